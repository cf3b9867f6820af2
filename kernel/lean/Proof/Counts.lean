import Proof.Store
/-! The counts are upper bounds, which is all that RAT needs. -/
open Std.Do

/-- One of the hints opens a group for the clause in slot `i`. -/
def Names (hints : List UInt32) (i : Nat) : Prop := ∃ hint ∈ hints, hint.toNat % 2 = 1 ∧ hint.toNat / 2 = i

@[spec] theorem copies_spec : ⦃⌜True⌝⦄ copies C c ⦃⇓? r => ⌜r = C.count c⌝⦄ := by
  mvcgen [copies] invariants
  · ⇓? ⟨at_, n⟩ => ⌜n = at_.prefix.count c⌝
  with grind

@[spec] theorem candidates_spec : ⦃⌜True⌝⦄ candidates hints ⦃⇓? r => ⌜∀ slot ∈ r, Names hints slot.toNat⌝⦄ := by
  mvcgen [candidates] invariants
  · ⇓? ⟨_, slots⟩ => ⌜∀ slot ∈ slots, Names hints slot.toNat⌝
  all_goals simp +zetaDelta [Rust.sort_unstable] at *
  all_goals grind [Names]

namespace Store
variable {s : Store}

/-- How often the first `n` slots hold `c`. -/
def tally (s : Store) (c : UInt32) (n : Nat) : Nat := (s.upTo n).flatten.count c

theorem tally_succ : s.tally c (n + 1) = s.tally c n + ((s.get n).getD []).count c := by
  cases h : s.get n <;> simp [tally, upTo_succ, h]

theorem tally_mono {m n} {s : Store} {c} (h : m ≤ n) : s.tally c m ≤ s.tally c n := by
  induction h with
  | refl => exact Nat.le_refl _
  | step _ ih => rw [tally_succ]; omega

/-- `named` counts only slots before `next`, and leaves out the one `i`, which holds `c`. -/
def Short (s : Store) (c : UInt32) (i named next : Nat) : Prop :=
  (∃ C, s.get i = some C ∧ c ∈ C) ∧ next ≤ s.spans.length ∧ named + (if i < next then 1 else 0) ≤ s.tally c next

theorem Short.later (h : s.Short c i named next) (le : next ≤ n) : named + (if i < n then 1 else 0) ≤ s.tally c n := by
  obtain ⟨⟨C, found, has⟩, _, short⟩ := h
  have := @tally_mono next n s c le
  have := @tally_mono next i s c
  have := @tally_mono (i + 1) n s c
  have := List.count_pos_iff.2 has
  have : s.tally c (i + 1) = s.tally c i + C.count c := by simp [tally_succ, found]
  split at short <;> split <;> omega

theorem Short.step (h : s.Short c i named next) (found : s.get slot = some D) (le : next ≤ slot) (other : slot ≠ i) :
    s.Short c i (named + D.count c) (slot + 1) := by
  have short := h.later le
  refine ⟨h.1, get_lt found, ?_⟩
  simp only [tally_succ, found, Option.getD_some]
  split at short <;> split <;> omega

theorem Short.finish (h : s.Short c i named next) : named < s.clauses.flatten.count c := by
  obtain ⟨_, found, _⟩ := h.1
  simpa [get_lt found, tally, clauses, Nat.lt_iff_add_one_le] using h.later h.2.1

end Store

namespace Counts

def lookup (table : List UInt32) (c : UInt32) : Nat := (table[c.toNat]?.getD 0).toNat

theorem lookup_found (h : table[c.toNat]? = some x) : lookup table c = x.toNat := by simp [lookup, h]

theorem lookup_beyond (h : table.length ≤ c.toNat) : lookup table c = 0 := by simp [lookup, h]

theorem lookup_set (lt : c.toNat < table.length) :
    lookup (table.set c.toNat x) d = if c = d then x.toNat else lookup table d := by
  by_cases same : c = d
  · simp [lookup, ← same, lt]
  · simp [lookup, same, UInt32.toNat_inj]

theorem lookup_resize (le : table.length ≤ size) : lookup (Rust.resize table size 0) c = lookup table c := by
  simp only [lookup]
  congr 1
  grind

abbrev get (n : Counts) : UInt32 → Nat := lookup n.occurrences

def Bounds (n : Counts) (F : List Clause) : Prop := n.is_counting → ∀ c, F.flatten.count c ≤ n.get c

variable {n : Counts} {s : Store}

@[spec] theorem new_spec : ⦃⌜True⌝⦄ Counts.new ⦃⇓? r => ⌜∀ F, r.Bounds F⌝⦄ := by
  mvcgen [Counts.new]; simp [Bounds]

@[spec] theorem count_of_spec : ⦃⌜True⌝⦄ n.count_of c ⦃⇓? r => ⌜r.toNat = n.get c⌝⦄ := by
  mvcgen [count_of] with grind [→ lookup_found, lookup_beyond, UInt32.toNat_zero]

@[spec] theorem enter_spec : ⦃⌜True⌝⦄ n.enter C
    ⦃⇓? r => ⌜r.1.is_counting = n.is_counting ∧ (n.is_counting → ∀ c, r.1.get c = n.get c + C.count c)⌝⦄ := by
  mvcgen [enter] invariants
  · ⇓? ⟨at_, now⟩ => ⌜now.is_counting = n.is_counting ∧ ∀ c, now.get c = n.get c + at_.prefix.count c⌝
  all_goals simp +zetaDelta [get, -Rust.resize] at *
  all_goals grind [→ lookup_found, lookup_set, lookup_resize, -Rust.resize]

@[spec] theorem leave_spec : ⦃⌜True⌝⦄ n.leave C
    ⦃⇓? r => ⌜r.1.is_counting = n.is_counting ∧ (n.is_counting → ∀ c, r.1.get c + C.count c = n.get c)⌝⦄ := by
  mvcgen [leave] invariants
  · ⇓? ⟨at_, now⟩ => ⌜now.is_counting = n.is_counting ∧ ∀ c, now.get c + at_.prefix.count c = n.get c⌝
  all_goals simp +zetaDelta [get, -Rust.resize] at *
  all_goals grind [→ lookup_found, lookup_set, lookup_resize, -Rust.resize]

@[spec] theorem start_counting_spec : ⦃⌜True⌝⦄ n.start_counting s
    ⦃⇓? r => ⌜r.1.is_counting ∧ (n.Bounds s.clauses → r.1.Bounds s.clauses)⌝⦄ := by
  mvcgen [start_counting] invariants
  · ⇓? ⟨at_, now⟩ => ⌜now.is_counting ∧ ∀ c, s.tally c at_.prefix.length ≤ now.get c⌝
  all_goals simp +zetaDelta [Store.tally_succ] at *
  all_goals first | (simp [Store.tally, Store.upTo]; done) | grind [Bounds, Store.tally, Store.clauses]

/-- A clause that no hint names keeps the sum short of the count. -/
theorem misses (e : s.get i = some C) (has : c ∈ C) (unnamed : ¬Names hints i) :
    Ensures (n.are_all_named s c hints) fun r => r = true → n.get c < s.clauses.flatten.count c := by
  have : s.Short c i 0 0 := ⟨⟨C, e, has⟩, by simp⟩
  mvcgen [are_all_named] invariants
  · ⇓? ⟨_, named, next⟩ => ⌜s.Short c i named next⌝
  all_goals simp +zetaDelta at *
  all_goals grind only [→ Store.Short.step, → Store.Short.finish, List.mem_append, List.mem_cons]

@[spec] theorem are_all_named_spec : ⦃⌜True⌝⦄ n.are_all_named s c hints ⦃⇓? r => ⌜r = true → n.is_counting →
    n.Bounds s.clauses → ∀ i C, s.get i = some C → c ∈ C → Names hints i⌝⦄ :=
  Ensures.of_result fun _ returns named counting bounds _ _ e has => Classical.byContradiction fun unnamed =>
    Nat.not_le.2 ((misses e has unnamed).result returns named) (bounds counting c)

end Counts

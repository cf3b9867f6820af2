import Proof.Counts
/-! Propagation: a model of the store that falsifies the trail goes on doing so, and never meets a conflict. -/
open Std.Do

/-- `M` satisfies a literal of `C` other than `spared`. -/
def SatisfiesBut (M : Assignment) (C : Clause) (spared : UInt32) : Prop := ∃ c ∈ C, c ≠ spared ∧ holds M c

def Falsifies (M : Assignment) (trail : List UInt32) : Prop := ∀ c ∈ trail, holds M c = false

namespace Values

/-- Every false code is on the trail. -/
def Listed (v : Values) : Prop := ∀ c : UInt32, v.is_false[c.toNat]? = some true → c ∈ v.trail

/-- `new` came from `old` by making more codes false. -/
def Grew (new old : Values) : Prop := new.Listed ∧ old.trail <+: new.trail

theorem Grew.refl {v : Values} (h : v.Listed) : v.Grew v := ⟨h, List.prefix_refl _⟩
theorem Grew.trans {a b c : Values} (h : a.Grew b) (g : b.Grew c) : a.Grew c := ⟨h.1, g.2.trans h.2⟩
theorem Grew.take {a b : Values} (h : a.Grew b) : a.trail.take b.trail.length = b.trail := (List.prefix_iff_eq_take.1 h.2).symm
theorem Grew.listed {a b : Values} (h : a.Grew b) : a.Listed := h.1
attribute [grind →] Grew.trans Grew.listed Grew.take
attribute [grind ←] Grew.refl

variable {v : Values} {s : Store}

@[spec] theorem new_spec : ⦃⌜True⌝⦄ Values.new n ⦃⇓? r => ⌜r.Listed ∧ r.trail = []⌝⦄ := by
  mvcgen [Values.new] with grind [Listed]

@[spec] theorem make_room_spec : ⦃⌜True⌝⦄ v.make_room n ⦃⇓? r => ⌜r.1.trail = v.trail ∧ (v.Listed → r.1.Listed)⌝⦄ := by
  mvcgen [make_room] with grind [Listed]

@[spec] theorem set_false_spec : ⦃⌜True⌝⦄ v.set_false c ⦃⇓? r => ⌜(v.Listed → r.1.Grew v) ∧
    ∀ M, Falsifies M v.trail → holds M c = false → Falsifies M r.1.trail⌝⦄ := by
  mvcgen [set_false]
  all_goals simp +zetaDelta [Grew, Listed, Falsifies] at *
  all_goals grind [UInt32.toNat_inj]

@[spec] theorem undo_spec : ⦃⌜True⌝⦄ v.undo n ⦃⇓? r => ⌜r.1.trail = v.trail.take n ∧ (v.Listed → r.1.Listed)⌝⦄ := by
  have parts (c) : c ∈ v.trail ↔ c ∈ v.trail.take n ∨ c ∈ v.trail.drop n := by rw [← List.mem_append, List.take_append_drop]
  mvcgen [undo] invariants
  · ⇓? ⟨at_, now⟩ => ⌜now.trail = v.trail ∧
      (v.Listed → ∀ c : UInt32, now.is_false[c.toNat]? = some true → c ∈ v.trail.take n ∨ c ∈ at_.suffix)⌝
  all_goals simp +zetaDelta [Listed] at *
  all_goals grind

@[spec] theorem falsify_spec : ⦃⌜True⌝⦄ v.falsify C spared ⦃⇓? r => ⌜v.Listed → r.1.Grew v ∧
    ∀ M, Falsifies M v.trail → ¬SatisfiesBut M C spared → r.2 = false ∧ Falsifies M r.1.trail⌝⦄ := by
  mvcgen [falsify] invariants
  · Invariant.withEarlyReturnNewDo (onExcept := ExceptConds.true)
      (onContinue := fun _ now => ⌜v.Listed → now.Grew v ∧
        ∀ M, Falsifies M v.trail → ¬SatisfiesBut M C spared → Falsifies M now.trail⌝)
      (onReturn := fun r _ => ⌜v.Listed → r.1.Grew v ∧ ∀ M, Falsifies M v.trail → SatisfiesBut M C spared⌝)
  all_goals simp +zetaDelta [-UInt32.toNat_xor] at *
  all_goals first | grind [SatisfiesBut] | grind [SatisfiesBut, Falsifies, Listed]

/-- The code is false, or lies within the bounds. -/
def Covers (v : Values) (b : Bounds) (c : UInt32) : Prop := v.is_false[c.toNat]? = some true ∨ b.and ≤ c ∧ c ≤ b.or

def Encloses (v : Values) (b : Bounds) (C : Clause) : Prop := ∀ c ∈ C, v.Covers b c

@[spec] theorem widened_spec : ⦃⌜True⌝⦄ v.widened b c ⦃⇓? r => ⌜v.Covers r c ∧ ∀ d, v.Covers b d → v.Covers r d⌝⦄ := by
  refine Ensures.of_result fun r returns => ?_
  obtain ⟨flag, found, rfl⟩ : ∃ flag, v.is_false[c.toNat]? = some flag ∧ _ = r := by
    simpa only [widened, Rust.index, Rust.cast_nat, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.pure_def,
      Option.some.injEq] using returns
  refine ⟨?_, fun d => Or.imp_right fun ⟨low, high⟩ =>
    ⟨UInt32.le_trans UInt32.and_le_left low, UInt32.le_trans high UInt32.left_le_or⟩⟩
  cases flag
  · exact .inr (by simp [Rust.wrapping_neg, Rust.cast, Rust.not, UInt32.and_le_right, UInt32.right_le_or])
  · exact .inl found

theorem short_clause {C : Clause} (short : C.length ≤ 4) (has : c ∈ C) (a : i + 2 = C.length) (b : j + 1 = C.length) :
    C[0]? = some c ∨ C[1]? = some c ∨ C[i]? = some c ∨ C[j]? = some c := by
  obtain ⟨n, lt, rfl⟩ := List.getElem_of_mem has
  obtain rfl | rfl | rfl | rfl : n = 0 ∨ n = 1 ∨ n = i ∨ n = j := by omega
  all_goals grind
local grind_pattern short_clause => c ∈ C, C[i]?, C[j]?

@[spec] theorem bounds_of_spec : ⦃⌜True⌝⦄ v.bounds_of C ⦃⇓? r => ⌜v.Encloses r C⌝⦄ := by
  mvcgen [bounds_of] invariants
  · ⇓? ⟨at_, b⟩ => ⌜v.Encloses b at_.prefix⌝
  all_goals simp +zetaDelta [Encloses] at *
  all_goals grind

/-- What a hint says about a model that falsifies the trail. -/
theorem Encloses.true_code (h : v.Encloses b C) (listed : v.Listed) (agrees : Falsifies M v.trail) (sat : Satisfies M C) :
    b.and ≤ b.or ∧ (¬b.and < b.or → holds M b.or) := by
  obtain ⟨c, has, true⟩ := sat
  have : b.and ≤ c ∧ c ≤ b.or := by have := h c has; grind [Covers, Listed, Falsifies]
  exact ⟨by grind, fun _ => (show c = b.or by grind) ▸ true⟩

@[spec] theorem follow_spec : ⦃⌜True⌝⦄ v.follow s f hints start ⦃⇓? r => ⌜f = s.formula → v.Listed → r.1.Grew v ∧
    r.2.outcome ≠ .Rat ∧ ∀ M, Models M s.clauses → Falsifies M v.trail → r.2.outcome ≠ .Rup ∧ Falsifies M r.1.trail⌝⦄ := by
  mvcgen [follow] invariants
  · Invariant.withEarlyReturnNewDo (onExcept := ExceptConds.true)
      (onContinue := fun _ now => ⌜f = s.formula → v.Listed → now.Grew v ∧
        ∀ M, Models M s.clauses → Falsifies M v.trail → Falsifies M now.trail⌝)
      (onReturn := fun r _ => ⌜f = s.formula → v.Listed → r.1.Grew v ∧ r.2.outcome ≠ .Rat ∧
        ∀ M, Models M s.clauses → Falsifies M v.trail → r.2.outcome ≠ .Rup ∧ Falsifies M r.1.trail⌝)
  all_goals simp +zetaDelta at *
  all_goals grind [→ Encloses.true_code, → Store.satisfies_get]

@[spec] theorem refute_spec : ⦃⌜True⌝⦄ v.refute s C spared hints start ⦃⇓? r => ⌜v.Listed → r.1.Grew v ∧
    r.2.outcome ≠ .Rat ∧ ∀ M, Models M s.clauses → Falsifies M v.trail → ¬SatisfiesBut M C spared →
      r.2.outcome ≠ .Rup ∧ Falsifies M r.1.trail⌝⦄ := by
  mvcgen [refute] with grind

/-- In a model of the store that falsifies the trail, the clause in slot `i` does not need `negated`. -/
def Resolves (s : Store) (trail : List UInt32) (negated : UInt32) (i : Nat) : Prop :=
  ∀ C M, s.get i = some C → Models M s.clauses → Falsifies M trail → SatisfiesBut M C negated

@[spec] theorem check_group_spec : ⦃⌜True⌝⦄ v.check_group s negated hints position ⦃⇓? r => ⌜v.Listed → r.1.Grew v ∧
    r.2.outcome ≠ .Rat ∧
    (r.2.outcome = .Rup → ∀ hint, hints[position]? = some hint → Resolves s v.trail negated (hint.toNat / 2))⌝⦄ := by
  mvcgen [check_group] with grind [Resolves]

@[spec] theorem check_groups_spec : ⦃⌜True⌝⦄ v.check_groups s negated hints ⦃⇓? r => ⌜v.Listed → r.1.Listed ∧
    r.2.outcome ≠ .Rat ∧ (r.2.outcome = .Rup → ∀ i, Names hints i → Resolves s v.trail negated i)⌝⦄ := by
  mvcgen [check_groups] invariants
  · Invariant.withEarlyReturnNewDo (onExcept := ExceptConds.true)
      (onContinue := fun at_ now => ⌜v.Listed → now.Listed ∧ now.trail = v.trail ∧ ∀ j < at_.prefix.length, ∀ hint,
        hints[j]? = some hint → hint.toNat % 2 = 1 → Resolves s v.trail negated (hint.toNat / 2)⌝)
      (onReturn := fun r _ => ⌜v.Listed → r.1.Listed ∧ r.2.outcome ≠ .Rat ∧ r.2.outcome ≠ .Rup⌝)
  all_goals simp +zetaDelta at *
  all_goals grind [Names, List.mem_iff_getElem?]

end Values

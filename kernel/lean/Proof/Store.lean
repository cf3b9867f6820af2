import Proof.Formula
/-! The store is a list of clauses, some of which can be looked up by slot. -/
open Std.Do

namespace Store

def inputs (s : Store) : Nat := s.formula.lengths.length

def get (s : Store) (i : Nat) : Option Clause :=
  s.spans[i]?.bind fun span => Rust.slice (if i < s.inputs then s.formula.codes else s.added) span.start.toNat span.end.toNat

/-- The clauses in the first `n` slots. -/
def upTo (s : Store) (n : Nat) : List Clause := (List.range n).filterMap s.get

def clauses (s : Store) : List Clause := s.upTo s.spans.length

/-- Appending codes cannot bring a span to life. -/
def Bounded (s : Store) : Prop :=
  s.inputs ≤ s.spans.length ∧ ∀ i span, s.spans[i]? = some span → s.inputs ≤ i → span.end.toNat ≤ s.added.length

variable {s t : Store}

theorem get_lt (h : s.get i = some C) : i < s.spans.length := by grind [get]

theorem upTo_succ : s.upTo (n + 1) = s.upTo n ++ (s.get n).toList := by
  cases h : s.get n <;> simp [upTo, List.range_succ, h]

theorem upTo_congr (h : ∀ i < n, t.get i = s.get i) : t.upTo n = s.upTo n := by
  induction n with
  | zero => rfl
  | succ n ih => simp only [upTo_succ, ih (by grind), h n (by omega)]

theorem mem_clauses : C ∈ s.clauses ↔ ∃ i, s.get i = some C := by
  simp only [clauses, upTo, List.mem_filterMap, List.mem_range]
  exact ⟨fun ⟨i, _, h⟩ => ⟨i, h⟩, fun ⟨i, h⟩ => ⟨i, get_lt h, h⟩⟩

theorem satisfies_get (h : Models M s.clauses) (e : s.get i = some C) : Satisfies M C := h C (mem_clauses.2 ⟨i, e⟩)

@[spec] theorem slots_spec : ⦃⌜True⌝⦄ s.slots ⦃⇓? r => ⌜r = s.spans.length⌝⦄ := by mvcgen [slots]

@[spec] theorem holds_spec : ⦃⌜True⌝⦄ s.holds i ⦃⇓? r => ⌜r = false →
    s.get i = none ∧ ∀ span, s.spans[i]? = some span → span.end.toNat < span.start.toNat⌝⦄ := by
  mvcgen [Store.holds] with grind [get, Rust.slice, UInt32.le_iff_toNat_le]

@[spec] theorem codes_at_spec : ⦃⌜True⌝⦄ s.codes_at f i ⦃⇓? r => ⌜f = s.formula → s.get i = some r⌝⦄ := by
  mvcgen [codes_at] with grind [get, Rust.slice, inputs]

@[spec] theorem codes_in_spec : ⦃⌜True⌝⦄ s.codes_in i ⦃⇓? r => ⌜s.get i = some r⌝⦄ := by
  mvcgen [codes_in] with grind

@[spec] theorem has_room_spec : ⦃⌜True⌝⦄ s.has_room n ⦃⇓? _ => ⌜True⌝⦄ := anything _

/-! ## Starting -/

def read (row : List UInt32) (span : Span) : Clause := (row.take span.end.toNat).drop span.start.toNat

theorem read_next {row : List UInt32} (h : stop.toNat = start.toNat + length.toNat) :
    split (length :: lengths) (row.drop start.toNat) = read row ⟨start, stop⟩ :: split lengths (row.drop stop.toNat) := by
  simp [split, read, h, List.drop_take]

theorem started {f : Formula} {spans : List Span} (h : spans.map (read f.codes) = f.clauses) (count : spans.length = f.lengths.length) :
    let s : Store := ⟨f, [], spans⟩; s.Bounded ∧ ∀ C ∈ s.clauses, C ∈ f.clauses := by
  refine ⟨by grind [Bounded, inputs], fun C live => ?_⟩
  obtain ⟨i, e⟩ := mem_clauses.1 live
  have := get_lt e
  exact h ▸ List.mem_map.2 ⟨spans[i], by simp, by grind [get, read, Rust.slice, inputs]⟩

@[spec] theorem new_spec : ⦃⌜True⌝⦄ Store.new f ⦃⇓? r => ⌜r.formula = f ∧ r.Bounded ∧ ∀ C ∈ r.clauses, C ∈ f.clauses⌝⦄ := by
  mvcgen [Store.new] invariants
  · ⇓? ⟨at_, spans, start⟩ => ⌜spans.length = at_.prefix.length ∧
      spans.map (read f.codes) ++ split at_.suffix (f.codes.drop start.toNat) = f.clauses⌝
  all_goals simp +zetaDelta [split.eq_1] at *
  all_goals first | rfl | (apply started <;> grind) | grind [read_next, UInt32.toNat_inj]

/-! ## Adding and deleting -/

theorem appended (h : s.Bounded) {start stop : UInt32} (a : start.toNat = s.added.length)
    (b : stop.toNat = s.added.length + C.length) :
    let t : Store := ⟨s.formula, s.added ++ C, s.spans ++ [⟨start, stop⟩]⟩; t.Bounded ∧ t.clauses = s.clauses ++ [C] := by
  intro t
  have old : ∀ i < s.spans.length, t.get i = s.get i := fun i lt => by
    have := h.2 i s.spans[i]
    simp only [get, t, inputs, Rust.slice] at *
    grind
  have new : t.get s.spans.length = some C := by
    have : ¬s.spans.length < s.formula.lengths.length := Nat.not_lt.2 h.1
    simp [get, t, inputs, this, Rust.slice, a, b, List.take_append]
  refine ⟨by grind [Bounded, inputs], ?_⟩
  show t.upTo (s.spans ++ [_]).length = _
  simp [upTo_succ, upTo_congr old, new, clauses]

@[spec] theorem append_spec : ⦃⌜True⌝⦄ s.append C
    ⦃⇓? r => ⌜r.1.formula = s.formula ∧ (s.Bounded → r.1.Bounded ∧ r.1.clauses = s.clauses ++ [C])⌝⦄ := by
  mvcgen [append]
  simp +zetaDelta [MAX_LITERALS] at *
  exact fun h => appended h (by grind) (by grind)

theorem upTo_without (gone : t.get slot = none) (was : s.get slot = some C) (rest : ∀ i ≠ slot, t.get i = s.get i)
    (h : slot < n) : (s.upTo n).Perm (C :: t.upTo n) := by
  induction n with
  | zero => omega
  | succ n ih =>
    rw [upTo_succ, upTo_succ]
    by_cases last : n = slot
    · subst last
      simp [gone, was, upTo_congr (t := t) (s := s) (n := n) (by grind)]
    · rw [rest n last]
      exact (ih (by omega)).append_right _

theorem vacated (h : s.Bounded) (was : s.get slot = some C) :
    let t : Store := ⟨s.formula, s.added, s.spans.set slot ⟨1, 0⟩⟩; t.Bounded ∧ s.clauses.Perm (C :: t.clauses) := by
  intro t
  have lt := get_lt was
  refine ⟨⟨by simpa [t, inputs] using h.1, fun i span found => ?_⟩, ?_⟩
  · by_cases same : slot = i
    · obtain rfl : ⟨1, 0⟩ = span := by grind
      simp
    · exact h.2 i span (by grind)
  simpa [clauses, t] using upTo_without (t := t) (by simp [get, t, lt, Rust.slice]) was (by grind [get, inputs]) lt

@[spec] theorem vacate_spec : ⦃⌜True⌝⦄ s.vacate slot ⦃⇓? r => ⌜r.1.formula = s.formula ∧
    ∀ C, s.Bounded → s.get slot = some C → r.1.Bounded ∧ s.clauses.Perm (C :: r.1.clauses)⌝⦄ := by
  mvcgen [vacate]
  simp +zetaDelta [*]
  exact fun C => vacated

end Store

import Proof.Store
/-! Closing the gaps in place keeps the list of clauses. -/
open Std.Do

namespace Store

/-- `t` is `s` with the clauses before `slot` moved into the first `kept` slots, and below the position `free`. -/
structure Moved (s t : Store) (slot kept free : Nat) : Prop where
  formula : t.formula = s.formula
  order : s.inputs ≤ kept ∧ kept ≤ slot ∧ slot ≤ s.spans.length ∧ free ≤ t.added.length
  lengths : t.spans.length = s.spans.length
  later_spans : ∀ i, slot ≤ i → t.spans[i]? = s.spans[i]?
  later_codes : t.added.length = s.added.length ∧ t.added.drop free = s.added.drop free
  below : ∀ i span, t.spans[i]? = some span → s.inputs ≤ i → i < kept → span.end.toNat ≤ free
  same : t.upTo kept = s.upTo slot

variable {s t : Store}

theorem Moved.start (h : s.Bounded) : Moved s s s.inputs s.inputs 0 := by
  constructor <;> grind [Bounded]

theorem Moved.skip (h : Moved s t slot kept free) (lt : slot < s.spans.length)
    (dead : ∀ span, t.spans[slot]? = some span → span.end.toNat < span.start.toNat) : Moved s t (slot + 1) kept free := by
  have := h.later_spans slot
  have none : s.get slot = none := by grind [get, Rust.slice]
  exact { h with
    order := by have := h.order; omega
    later_spans := fun i _ => h.later_spans i (by omega)
    same := by simp [upTo_succ, none, h.same] }

/-- Slots that end below `free` do not see what happens from there on. -/
theorem Moved.get_below {u : Store} (h : Moved s t slot kept free) (formula : u.formula = t.formula)
    (spans : ∀ i < kept, u.spans[i]? = t.spans[i]?) (room : free ≤ u.added.length)
    (codes : u.added.take free = t.added.take free) : u.upTo kept = s.upTo slot := by
  rw [← h.same]
  refine upTo_congr fun i lt => ?_
  simp only [get, inputs, formula, spans i lt]
  cases e : t.spans[i]? with
  | none => rfl
  | some span =>
    by_cases input : i < t.formula.lengths.length
    · simp [input]
    · have le := h.below i span e (by simpa [inputs, h.formula] using input) lt
      have same := congrArg (List.take span.end.toNat) codes
      simp only [List.take_take, Nat.min_eq_left le] at same
      simp [input, Rust.slice, same, Nat.le_trans le room, Nat.le_trans le h.order.2.2.2]

theorem Moved.move {free stop : UInt32} {span : Span} (h : Moved s t slot kept free.toNat) (e : t.spans[slot]? = some span)
    (a : free.toNat ≤ span.start.toNat) (b : span.start.toNat ≤ span.end.toNat) (c : span.end.toNat ≤ t.added.length)
    (d : stop.toNat = free.toNat + (span.end.toNat - span.start.toNat)) :
    Moved s ⟨t.formula, t.added.take free.toNat ++ read t.added span ++ t.added.drop stop.toNat,
      t.spans.set kept ⟨free, stop⟩⟩ (slot + 1) (kept + 1) stop.toNat := by
  have ⟨formula, order, lengths, later_spans, ⟨size, later_codes⟩, below, _⟩ := h
  have lt : slot < t.spans.length := by grind
  have front : (t.added.take free.toNat).length = free.toNat := by simp; omega
  have both : (t.added.take free.toNat ++ read t.added span).length = stop.toNat := by simp [read]; omega
  have beyond (n) (le : free.toNat ≤ n) : t.added.drop n = s.added.drop n := by
    simpa [Nat.add_sub_cancel' le] using congrArg (List.drop (n - free.toNat)) later_codes
  have old : s.get slot = some (read t.added span) := by
    have : ¬slot < s.inputs := by omega
    simp [get, ← later_spans slot, e, this, Rust.slice, b, ← size, c, read, List.drop_take, beyond _ a]
  generalize read t.added span = C at *
  generalize hu : Store.mk _ _ _ = u
  have total : u.added.length = t.added.length := by rw [← hu, List.length_append, both]; simp; omega
  have new : u.get kept = some C := by
    have : ¬kept < u.inputs := by simpa [← hu, inputs, formula] using order.1
    have found : u.spans[kept]? = some ⟨free, stop⟩ := by grind
    have codes : (u.added.take stop.toNat).drop free.toNat = C := by
      rw [← hu, List.take_left' both, List.drop_left' front]
    simp [get, found, this, Rust.slice, codes]; omega
  have earlier := h.get_below (u := u) (by grind) (by grind) (by omega)
    (by rw [← hu, List.append_assoc, List.take_left' front])
  exact {
    formula := by grind
    order := by omega
    lengths := by grind
    later_spans := by grind
    later_codes := ⟨by omega, by rw [← hu, List.drop_left' both, beyond _ (by omega)]⟩
    below := by grind
    same := by simp [upTo_succ, earlier, old, new] }

theorem Moved.finish (h : Moved s t s.spans.length kept free) :
    let u : Store := ⟨t.formula, t.added.take free, t.spans.take kept⟩; u.Bounded ∧ u.clauses = s.clauses := by
  intro u
  have ⟨formula, order, lengths, _, _, below, _⟩ := h
  have count : u.spans.length = kept := by grind
  refine ⟨by grind [Bounded, inputs], ?_⟩
  rw [clauses, count]
  exact h.get_below rfl (by grind) (by grind) (by simp [u, List.take_take])

theorem move_down_spec {free : UInt32} : ⦃⌜True⌝⦄ t.move_down slot kept free ⦃⇓? r => ⌜r.1.formula = t.formula ∧
    ∀ s, Moved s t slot kept free.toNat → Moved s r.1 (slot + 1) (kept + 1) r.2.toNat⌝⦄ := by
  mvcgen [move_down]
  simp +zetaDelta at *
  intro s h
  have := fun span stop => @Moved.move s t slot kept free stop span h
  simp only [read, List.append_assoc] at this
  grind [UInt32.le_iff_toNat_le]

@[spec] theorem close_gaps_spec : ⦃⌜True⌝⦄ s.close_gaps
    ⦃⇓? r => ⌜r.1.formula = s.formula ∧ (s.Bounded → r.1.Bounded ∧ r.1.clauses = s.clauses)⌝⦄ := by
  mvcgen [close_gaps, move_down_spec] invariants
  · ⇓? ⟨at_, t, kept, free⟩ => ⌜t.formula = s.formula ∧
      (s.Bounded → Moved s t (s.inputs + at_.prefix.length) kept free.toNat)⌝
  all_goals simp +zetaDelta [inputs] at *
  all_goals first
    | exact Moved.start
    | (have := Rust.range_at ‹_›; grind [Moved.skip])
    | (have := @Moved.finish s; grind [inputs, Bounded])

end Store

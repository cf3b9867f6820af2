import Proof.Values
/-! The two checks of a model. -/
open Std.Do

def MakesTrue (M : Assignment) (literals : List UInt32) : Prop := ∀ l ∈ literals, holds M l

theorem one_more_literal {done : List UInt32} (h : ∃ M, MakesTrue M done) (new : ∀ m ∈ done, m.toNat / 2 < l.toNat / 2) :
    ∃ M, MakesTrue M (done ++ [l]) := by
  obtain ⟨M, h⟩ := h
  refine ⟨fun v => if v = l.toNat / 2 then !Literal.isNegative l else M v, fun m has => ?_⟩
  rcases List.mem_append.1 has with old | last
  · simpa [holds, Literal.var, Nat.ne_of_lt (new m old)] using h m old
  · simp [List.mem_singleton.1 last, holds, Literal.var]

@[spec] theorem has_rising_variables_spec : ⦃⌜True⌝⦄ has_rising_variables model ⦃⇓? r => ⌜r → ∃ M, MakesTrue M model⌝⦄ := by
  mvcgen [has_rising_variables] invariants
  · Invariant.withEarlyReturnNewDo (onExcept := ExceptConds.true)
      (onContinue := fun at_ next => ⌜(∃ M, MakesTrue M at_.prefix) ∧ ∀ l ∈ at_.prefix, l.toNat / 2 < next.toNat⌝)
      (onReturn := fun r _ => ⌜r = false⌝)
  all_goals try simp +zetaDelta [UInt32.le_iff_toNat_le] at *
  all_goals first | grind | exact ⟨one_more_literal (by grind) (by grind), by grind⟩ | simp [MakesTrue]

@[spec] theorem values_of_spec : ⦃⌜True⌝⦄ values_of vs model
    ⦃⇓? r => ⌜r.Listed ∧ ∀ M, MakesTrue M model → ∃ A, vs.Fits A M ∧ Falsifies A r.trail⌝⦄ := by
  mvcgen [values_of] invariants
  · ⇓? ⟨_, now, v⟩ => ⌜now.Extends vs ∧ v.Listed ∧ ∀ A M, now.Fits A M → MakesTrue M model → Falsifies A v.trail⌝
  all_goals try simp +zetaDelta at *
  · grind [→ Variables.Extends.trans, → Variables.Extends.fits, MakesTrue]
  · grind [Variables.Extends.refl, Falsifies]
  · obtain ⟨grown, listed, agrees⟩ := ‹Variables.Extends _ _ ∧ _›
    refine ⟨listed, fun M true => ?_⟩
    exact (Variables.exists_fit _ M).imp fun A fits => ⟨grown.fits fits, agrees A M fits true⟩

@[spec] theorem Values.imply_spec {v : Values} : ⦃⌜True⌝⦄ v.imply C
    ⦃⇓? r => ⌜v.Listed → r.1.Listed ∧ r.1.trail = v.trail ∧ (r.2 → ∀ M, Falsifies M v.trail → Satisfies M C)⌝⦄ := by
  mvcgen [Values.imply] with grind [Satisfies, SatisfiesBut]

theorem Formula.accepts_spec {f : Formula} : Ensures (f.accepts model) fun r => r →
    (∃ M, MakesTrue M model) ∧ ∀ M, MakesTrue M model → ∃ A, f.variables.Fits A M ∧ Models A f.clauses := by
  mvcgen [Formula.accepts] invariants
  · Invariant.withEarlyReturnNewDo (onExcept := ExceptConds.true)
      (onContinue := fun at_ (v, rest) => ⌜v.Listed ∧ ∀ M, MakesTrue M model →
        ∃ A, f.variables.Fits A M ∧ Falsifies A v.trail ∧ (Models A (split at_.suffix rest) → Models A f.clauses)⌝)
      (onReturn := fun r _ => ⌜r = false⌝)
  all_goals try simp +zetaDelta [split, Formula.clauses] at *
  all_goals grind

@[spec] theorem has_true_literal_spec : ⦃⌜True⌝⦄ has_true_literal values C ⦃⇓? r => ⌜r → Satisfies (values.getD · false) C⌝⦄ := by
  mvcgen [has_true_literal] invariants
  · ⇓? ⟨_, found⟩ => ⌜found → Satisfies (values.getD · false) C⌝
  all_goals try simp +zetaDelta [Satisfies, holds, Literal.var, Literal.isNegative] at *
  all_goals grind

theorem satisfies_spec : Ensures (satisfies values literals lengths) fun r => r →
    Models (values.getD · false) (split lengths literals) := by
  generalize named : (values.getD · false) = M
  mvcgen [satisfies] invariants
  · Invariant.withEarlyReturnNewDo (onExcept := ExceptConds.true)
      (onContinue := fun at_ rest => ⌜Models M (split at_.suffix rest) → Models M (split lengths literals)⌝)
      (onReturn := fun r _ => ⌜r = false⌝)
  all_goals try simp +zetaDelta [split] at *
  all_goals grind

import Proof.Variables
/-! A formula's codes say what its literals said. -/
open Std.Do

def Formula.clauses (f : Formula) : List Clause := split f.lengths f.codes

def Formula.Denotes (f : Formula) (F : List Clause) : Prop :=
  ∀ A M, f.variables.Fits A M → (Models A f.clauses ↔ Models M F)

theorem satisfies_iff : Satisfies M C ↔ true ∈ C.map (holds M) := by simp [Satisfies]

@[simp, grind =] theorem models_cons : Models M (C :: F) ↔ Satisfies M C ∧ Models M F := by simp [Models]
@[simp, grind =] theorem models_append : Models M (F ++ G) ↔ Models M F ∧ Models M G := by grind [Models]
@[simp, grind ·] theorem models_nil : Models M [] := by simp [Models]

theorem models_split {codes literals : List UInt32} (same : codes.map (holds A) = literals.map (holds M)) :
    Models A (split lengths codes) ↔ Models M (split lengths literals) := by
  induction lengths generalizing codes literals with
  | nil => simp [split]
  | cons length lengths ih =>
    have rest := @ih (codes.drop length.toNat) (literals.drop length.toNat) (by simp [List.map_drop, same])
    simp only [split, models_cons, satisfies_iff, List.map_take, same, rest]

@[spec] theorem adds_up_spec : ⦃⌜True⌝⦄ adds_up lengths total ⦃⇓? _ => ⌜True⌝⦄ := anything _
@[spec] theorem twice_the_variables_spec : ⦃⌜True⌝⦄ twice_the_variables literals ⦃⇓? _ => ⌜True⌝⦄ := anything _

/-- The first `n` of the `literals` have been renamed. -/
def Renamed (vs : Variables) (codes literals : List UInt32) (n : Nat) : Prop :=
  (∀ i, n ≤ i → codes[i]? = literals[i]?) ∧
  ∀ A M, vs.Fits A M → ∀ i < n, codes[i]?.map (holds A) = literals[i]?.map (holds M)

theorem Renamed.next {vs new : Variables} (h : Renamed vs codes literals n) (old : codes[n]? = some l)
    (grown : new.Extends vs) (same : ∀ A M, new.Fits A M → holds A c = holds M l) :
    Renamed new (codes.set n c) literals (n + 1) := by
  refine ⟨by have := h.1; grind, fun A M fits i _ => ?_⟩
  have := h.2 A M (grown.fits fits) i
  have := h.1 n
  have := same A M fits
  grind

theorem Renamed.all (h : Renamed vs codes literals literals.length) :
    Formula.Denotes ⟨vs, codes, lengths⟩ (split lengths literals) := by
  refine fun A M fits => models_split (List.ext_getElem? fun i => ?_)
  have := h.1 i
  have := h.2 A M fits i
  grind

@[spec] theorem Formula.new_spec {lengths} : ⦃⌜True⌝⦄ Formula.new literals lengths spare
    ⦃⇓? r => ⌜∀ f, r = some f → f.Denotes (split lengths literals)⌝⦄ := by
  mvcgen [Formula.new] invariants
  · ⇓? ⟨at_, codes, vs⟩ => ⌜Renamed vs codes literals at_.prefix.length⌝
  all_goals simp +zetaDelta at *
  all_goals first | (simp [Renamed]; done) | grind [Renamed.all, Renamed.next]

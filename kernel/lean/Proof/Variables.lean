import Proof.Basic
/-! Renaming. All that matters is that each code stands for one literal, and keeps doing so. -/
open Std.Do

namespace Variables

/-- The variable that the renamed variable `v` stands for. -/
def name (vs : Variables) (v : Nat) : Option Nat :=
  if v < vs.direct.toNat then some v else vs.names[v - vs.direct.toNat]?.map UInt32.toNat

def Extends (new old : Variables) : Prop := ∀ v x, old.name v = some x → new.name v = some x

/-- `A` gives each code the value that `M` gives its literal. -/
def Fits (vs : Variables) (A M : Assignment) : Prop := ∀ v x, vs.name v = some x → A v = M x

theorem Extends.refl (vs : Variables) : vs.Extends vs := fun _ _ h => h
theorem Extends.trans {a b c : Variables} (h : a.Extends b) (g : b.Extends c) : a.Extends c :=
  fun v x e => h v x (g v x e)
theorem Extends.fits {new old : Variables} (h : new.Extends old) (f : new.Fits A M) : old.Fits A M :=
  fun v x e => f v x (h v x e)

theorem exists_fit (vs : Variables) (M) : ∃ A, vs.Fits A M :=
  ⟨fun v => M ((vs.name v).getD 0), fun v x e => by simp [e]⟩

variable {vs : Variables}

@[spec] theorem new_spec : ⦃⌜True⌝⦄ Variables.new n ⦃⇓? _ => ⌜True⌝⦄ := anything _
@[spec] theorem place_of_spec : ⦃⌜True⌝⦄ vs.place_of x ⦃⇓? _ => ⌜True⌝⦄ := anything _
@[spec] theorem code_count_spec : ⦃⌜True⌝⦄ vs.code_count ⦃⇓? r => ⌜∀ v, r ≤ 2 * v + 1 → vs.name v = none⌝⦄ := by
  mvcgen [code_count] with grind [name]

@[spec] theorem variable_of_spec : ⦃⌜True⌝⦄ vs.variable_of c ⦃⇓? r => ⌜vs.name (c.toNat / 2) = some r.toNat⌝⦄ := by
  mvcgen [variable_of] with grind [name, UInt32.lt_iff_toNat_lt]

@[spec] theorem double_table_spec :
    ⦃⌜True⌝⦄ vs.double_table ⦃⇓? r => ⌜r.1.direct = vs.direct ∧ r.1.names = vs.names⌝⦄ := by
  mvcgen [double_table] invariants
  · ⇓? ⟨_, now⟩ => ⌜now.direct = vs.direct ∧ now.names = vs.names⌝
  with grind

@[spec] theorem position_of_spec : ⦃⌜True⌝⦄ vs.position_of x
    ⦃⇓? r => ⌜r.1.direct = vs.direct ∧ (r.1.names = vs.names ∨ r.1.names = vs.names ++ [x]) ∧
      r.1.names[r.2.toNat]? = some x⌝⦄ := by
  mvcgen [position_of] with grind

@[spec] theorem code_of_spec : ⦃⌜True⌝⦄ vs.code_of l
    ⦃⇓? r => ⌜r.1.Extends vs ∧ ∀ A M, r.1.Fits A M → holds A r.2 = holds M l⌝⦄ := by
  suffices Ensures (vs.code_of l) fun r =>
      r.1.Extends vs ∧ r.1.name (r.2.toNat / 2) = some (l.toNat / 2) ∧ r.2.toNat % 2 = l.toNat % 2 from
    Ensures.of_result fun r e => by
      have := this.result e
      grind [Fits, holds, Literal.var, Literal.isNegative]
  mvcgen [code_of] with grind [Extends, name, UInt32.lt_iff_toNat_lt]

end Variables

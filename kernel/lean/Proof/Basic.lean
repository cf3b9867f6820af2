import Statements
import Std.Tactic.Do
/-! Partial correctness, and what the primitives give when they do not panic. -/
open Std.Do

/-- If `call` returns, its result has the property. -/
abbrev Ensures (call : Option α) (property : α → Prop) : Prop := ⦃⌜True⌝⦄ call ⦃⇓? result => ⌜property result⌝⦄

theorem Ensures.of_result {call : Option α} {property} (h : ∀ result, call = some result → property result) :
    Ensures call property := by
  match call with
  | none => exact fun _ => trivial
  | some result => exact fun _ => h result rfl

theorem Ensures.result {call : Option α} {property x} (h : Ensures call property) (returns : call = some x) :
    property x := by
  subst returns
  exact h trivial

/-- For a call whose result does not matter. -/
theorem anything (call : Option α) : Ensures call fun _ => True := .of_result fun _ _ => trivial

namespace Rust

@[simp, grind =] theorem cast_nat (x : UInt32) : (cast x : Nat) = x.toNat := rfl
@[simp, grind =] theorem cast_u32 (n : Nat) : (cast n : UInt32).toNat = n % 2 ^ 32 := UInt32.toNat_ofNat'
@[simp, grind =] theorem cast_bit (b : Bool) : (cast b : UInt32).toNat = b.toNat := by cases b <;> rfl
@[simp, grind =] theorem cast_byte (x : UInt8) : (cast x : UInt32).toNat = x.toNat := UInt8.toNat_toUInt32 x
@[simp, grind =] theorem not_bool (b : Bool) : not b = !b := rfl
@[simp, grind =] theorem shr_one (x : UInt32) : (shr x 1).toNat = x.toNat / 2 := by
  simp [shr, Nat.shiftRight_eq_div_pow]
@[simp, grind =] theorem value_nat (n : Nat) : Unsigned.value n = n := rfl
@[simp, grind =] theorem value_u32 (x : UInt32) : Unsigned.value x = x.toNat := rfl
attribute [simp, grind] len is_empty clone to_vec filled push extend_from_slice truncate resize reserve shrink_to

/-- `fit` gives the member with that value. -/
class Faithful (α : Type) [Unsigned α] : Prop where
  value_fit : ∀ n (x : α), Unsigned.fit n = some x → Unsigned.value x = n
instance : Faithful Nat := ⟨by simp [Unsigned.fit]⟩
instance : Faithful UInt32 := ⟨by simp [Unsigned.fit]⟩

section
open Unsigned
variable [Unsigned α] [Faithful α] {x y : α}
@[spec] theorem strict_add_spec : ⦃⌜True⌝⦄ strict_add x y ⦃⇓? r => ⌜value r = value x + value y⌝⦄ :=
  Ensures.of_result (Faithful.value_fit _)
@[spec] theorem strict_mul_spec : ⦃⌜True⌝⦄ strict_mul x y ⦃⇓? r => ⌜value r = value x * value y⌝⦄ :=
  Ensures.of_result (Faithful.value_fit _)
@[spec] theorem strict_sub_spec : ⦃⌜True⌝⦄ strict_sub x y ⦃⇓? r => ⌜value r + value y = value x⌝⦄ :=
  Ensures.of_result fun r => by have := Faithful.value_fit (value x - value y) r; grind [strict_sub]
end

variable {list : List α}
@[spec] theorem assert_spec : ⦃⌜True⌝⦄ assert b ⦃⇓? _ => ⌜b = true⌝⦄ := Ensures.of_result (by grind [assert])
@[spec] theorem index_spec : ⦃⌜True⌝⦄ index list i ⦃⇓? r => ⌜list[i]? = some r⌝⦄ := Ensures.of_result fun _ h => h
@[spec] theorem store_spec : ⦃⌜True⌝⦄ store list i x ⦃⇓? r => ⌜i < list.length ∧ r = list.set i x⌝⦄ :=
  Ensures.of_result (by grind [store])
@[spec] theorem slice_spec : ⦃⌜True⌝⦄ slice list i j ⦃⇓? r => ⌜i ≤ j ∧ j ≤ list.length ∧ r = (list.take j).drop i⌝⦄ :=
  Ensures.of_result (by grind [slice])
@[spec] theorem copy_within_spec : ⦃⌜True⌝⦄ copy_within list i j target ⦃⇓? r => ⌜i ≤ j ∧ j ≤ list.length ∧
    target + (j - i) ≤ list.length ∧ r = list.take target ++ (list.take j).drop i ++ list.drop (target + (j - i))⌝⦄ := by
  mvcgen [copy_within] with grind

/-- Where a loop over a range stands. -/
theorem range_at (h : range start stop = done ++ i :: rest) : i = start + done.length ∧ i < stop := by
  have := congrArg (·[done.length]?) h
  grind [range]
grind_pattern range_at => range start stop, done ++ i :: rest

@[simp, grind =] theorem range_length : (range start stop).length = stop - start := by simp [range]

end Rust

/-! ## Literals -/

@[simp, grind =] theorem low_bit (x : UInt32) : (x &&& 1).toNat = x.toNat % 2 := by simp [Nat.and_one_is_mod]
@[simp, grind =] theorem low_bit_set (x : UInt32) : (x &&& 1 = 1) = (x.toNat % 2 = 1) := by
  rw [← UInt32.toNat_inj, low_bit]; rfl

@[simp] theorem negated_var (l : UInt32) : (l ^^^ 1).toNat / 2 = l.toNat / 2 := by simp [Nat.xor_div_two]
theorem negated_sign (l : UInt32) : (l ^^^ 1).toNat % 2 = 1 - l.toNat % 2 := by
  have := @Nat.xor_mod_two_eq_one l.toNat 1
  simp only [UInt32.toNat_xor, UInt32.toNat_one]
  omega

@[simp, grind =] theorem holds_negated (M : Assignment) (l : UInt32) : holds M (l ^^^ 1) = !holds M l := by
  have := negated_sign l
  simp only [holds, Literal.var, Literal.isNegative, negated_var, this]
  rcases Nat.mod_two_eq_zero_or_one l.toNat with sign | sign <;> simp [sign]

theorem same_var {l m : UInt32} (h : m.toNat / 2 = l.toNat / 2) : m = l ∨ m = l ^^^ 1 := by
  have := negated_sign l
  have := negated_var l
  simp only [← UInt32.toNat_inj]
  omega

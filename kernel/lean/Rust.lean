/-!
What the primitives of the subset mean. `none` is a panic. A `Vec` or a slice is a `List`.

`usize` is `Nat`, and memory has no end. So Lean may go on where Rust panics, but never the other way round.
An integer whose type Rust leaves open is a `Nat` too, which has no operation here that could make it negative.
-/
namespace Rust

class Cast (α β : Type) where cast : α → β
instance : Cast Bool UInt32 := ⟨fun bit => if bit then 1 else 0⟩
instance : Cast UInt8 UInt32 := ⟨UInt8.toUInt32⟩
instance : Cast UInt32 Nat := ⟨UInt32.toNat⟩
instance : Cast Nat UInt32 := ⟨UInt32.ofNat⟩
class Not (α : Type) where not : α → α
instance : Not Bool := ⟨Bool.not⟩
instance : Not UInt32 := ⟨Complement.complement⟩
class Shr (α : Type) where shr : α → Nat → α
instance : Shr UInt32 := ⟨fun x bits => x >>> .ofNat bits⟩
export Cast (cast)
export Not (not)
export Shr (shr)

/-- An unsigned type, with its member for each number that fits. -/
class Unsigned (α : Type) where
  value : α → Nat
  fit : Nat → Option α
instance : Unsigned Nat := ⟨id, some⟩
instance : Unsigned UInt32 := ⟨UInt32.toNat, fun n => if n < 2 ^ 32 then some (.ofNat n) else none⟩
open Unsigned

def strict_add [Unsigned α] (x y : α) : Option α := fit (value x + value y)
def strict_mul [Unsigned α] (x y : α) : Option α := fit (value x * value y)
def strict_sub [Unsigned α] (x y : α) : Option α := if value y ≤ value x then fit (value x - value y) else none
def min [Unsigned α] (x y : α) : α := if value x ≤ value y then x else y
def max [Unsigned α] (x y : α) : α := if value x ≤ value y then y else x
def saturating_add (x y : UInt32) : UInt32 := (strict_add x y).getD 0xffffffff
def wrapping_neg (x : UInt32) : UInt32 := -x
def wrapping_mul (x y : UInt32) : UInt32 := x * y
def wrapping_sub (x y : UInt8) : UInt8 := x - y

def assert (holds : Bool) : Option Unit := if holds then some () else none
def range (start stop : Nat) : List Nat := List.range' start (stop - start)
def clone (x : α) : α := x
def to_vec (list : List α) : List α := list
def len (list : List α) : Nat := list.length
def is_empty (list : List α) : Bool := list.isEmpty
def filled (length : Nat) (x : α) : List α := List.replicate length x
def index (list : List α) (i : Nat) : Option α := list[i]?
def store (list : List α) (i : Nat) (x : α) : Option (List α) := if i < list.length then some (list.set i x) else none
def slice (list : List α) (start stop : Nat) : Option (List α) :=
  if start ≤ stop ∧ stop ≤ list.length then some ((list.take stop).drop start) else none
def push (list : List α) (x : α) : List α := list ++ [x]
def extend_from_slice (list more : List α) : List α := list ++ more
def truncate (list : List α) (length : Nat) : List α := list.take length
def resize (list : List α) (length : Nat) (x : α) : List α := list.take length ++ filled (length - list.length) x
def sort_unstable (list : List UInt32) : List UInt32 := list.mergeSort (· ≤ ·)
def reserve (list : List α) (_ : Nat) : List α := list
def shrink_to (list : List α) (_ : Nat) : List α := list
def copy_within (list : List α) (start stop target : Nat) : Option (List α) := do
  let part ← slice list start stop
  assert (target + part.length ≤ list.length)
  return list.take target ++ part ++ list.drop (target + part.length)

end Rust

import Code
/-!
What is proved about the kernel. `Code` is its translation. There, `Made history object` says that some sequence of public
calls returns `object`. `history` lists those calls on it and on its forebears, with their arguments.
-/

/-- Twice the variable, plus one if it is negative. -/
abbrev Literal := UInt32
abbrev Clause := List Literal
abbrev Assignment := Nat → Bool

def Literal.var (l : Literal) : Nat := l.toNat / 2
def Literal.isNegative (l : Literal) : Bool := l.toNat % 2 = 1
def holds (M : Assignment) (l : Literal) : Bool := M l.var != l.isNegative
def Satisfies (M : Assignment) (C : Clause) : Prop := ∃ l ∈ C, holds M l
def Models (M : Assignment) (F : List Clause) : Prop := ∀ C ∈ F, Satisfies M C

/-! ## The grammar of strict DIMACS -/

def ascii (text : String) : List UInt8 := text.toList.map Char.toUInt8

/-- The words of a line. A comment has none. -/
def wordsOfLine (line : List UInt8) : List (List UInt8) :=
  let words := (line.splitOnP (· ∈ ascii " \t")).filter (· ≠ [])
  if words.flatten.take 1 = ascii "c" then [] else words

def words (file : List UInt8) : List (List UInt8) := (file.splitOnP (· ∈ ascii "\r\n")).flatMap wordsOfLine

def natural (word : List UInt8) : Option Nat :=
  if word ≠ [] ∧ ∀ byte ∈ word, 48 ≤ byte.toNat ∧ byte.toNat ≤ 57
  then some (word.foldl (fun n byte => 10 * n + (byte.toNat - 48)) 0) else none

def integer (word : List UInt8) : Option Int :=
  if word.take 1 = ascii "-" then (natural word.tail).map (-Int.ofNat ·) else (natural word).map Int.ofNat

def Literal.toInt (l : Literal) : Int := if l.isNegative then -l.var else l.var

/-- The words of the file are `p cnf`, the two counts, and each clause of `F` with a 0 after it. -/
def IsDimacs (file : List UInt8) (F : List Clause) : Prop := ∃ (variables : Nat) (numbers : List (List UInt8)),
  words file = ascii "p" :: ascii "cnf" :: numbers ∧
  numbers.map integer = (↑variables :: ↑F.length :: F.flatMap (·.map Literal.toInt ++ [0])).map some ∧
  ∀ C ∈ F, ∀ l ∈ C, 1 ≤ l.var ∧ l.var ≤ variables

/-! ## What an object was given -/

def split : (lengths : List UInt32) → List α → List (List α)
  | [], _ => []
  | length :: lengths, row => row.take length.toNat :: split lengths (row.drop length.toNat)

def bytesRead (history : List Call) : List UInt8 := history.flatMap fun | .Reader_read _ bytes => bytes | _ => []

/-- A formula is made from a list of clauses, or else by a reader. -/
def WasGiven (history : List Call) (F : List Clause) : Prop := match history with
  | [.Formula_new literals lengths _] => F = split lengths literals
  | _ => IsDimacs (bytesRead history) F

def inputs (history : List Call) : List Clause := history.flatMap fun | .Kernel_add_input _ C => [C] | _ => []

/-! ## The theorems -/

structure Soundness : Prop where
  /-- The reader makes a formula only of a file in the grammar. -/
  reading : ∀ history formula, Made history (.Formula formula) → ∃ F, WasGiven history F
  /-- A refuted formula has no model, whichever kernels, teams, imports and cubes the refutation came from. -/
  refutation : ∀ history formula F, Made history (.Formula formula) → WasGiven history F →
    ∀ other evidence, Made other (.Refutation evidence) → evidence.refutes formula = some true → ∀ M, ¬Models M F
  /-- An accepted model can be completed, and then satisfies the formula in any case. -/
  model : ∀ history formula F, Made history (.Formula formula) → WasGiven history F →
    ∀ model, formula.accepts model = some true →
      (∃ M, ∀ l ∈ model, holds M l) ∧ ∀ M, (∀ l ∈ model, holds M l) → Models M F
  /-- The same for a model that has a value for every variable. -/
  values : ∀ values literals lengths, satisfies values literals lengths = some true →
    Models (values.getD · false) (split lengths literals)
  /-- A clause that a growing kernel finds implied, such as that of some negated assumptions, follows from its inputs. -/
  assumptions : ∀ history kernel C hints after, Made history (.Kernel kernel) →
    kernel.check_implied C hints = some after → after.outcome = some .Rup → ∀ M, Models M (inputs history) → Satisfies M C

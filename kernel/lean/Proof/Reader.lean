import Proof.Formula
import Proof.Words
/-! The reader follows the grammar. -/
open Std.Do

def Word.Spells (w : Word) (bytes : Bytes) : Prop := match w.spelling with
  | .Nothing => bytes = [] ∧ w.is_negative = false ∧ w.magnitude.toNat = 0
  | .Minus => bytes = [45] ∧ w.is_negative ∧ w.magnitude.toNat = 0
  | .Number => ∃ digits, natural digits = some w.magnitude.toNat ∧ bytes = if w.is_negative then 45 :: digits else digits
  | .P => bytes = [112]
  | .C => bytes = [99]
  | .Cn => bytes = [99, 110]
  | .Cnf => bytes = [99, 110, 102]
  | .Other => bytes ≠ []

theorem Word.Spells.number {w : Word} (h : w.Spells bytes) (isNumber : w.spelling = .Number) :
    integer bytes = some (if w.is_negative then -w.magnitude.toNat else w.magnitude.toNat : Int) := by
  obtain ⟨digits, value, rfl⟩ : ∃ digits, natural digits = _ ∧ bytes = _ := by simpa only [Spells, isNumber] using h
  split <;> simp [integer_negative value, integer_natural value]

theorem Word.Spells.nothing {w : Word} (h : w.Spells bytes) : w.spelling = .Nothing ↔ bytes = [] := by
  grind [Spells, → integer_natural]

theorem Word.Spells.digit {w : Word} (h : w.Spells bytes) (isDigit : 48 ≤ byte.toNat ∧ byte.toNat ≤ 57)
    (numeric : w.spelling = .Nothing ∨ w.spelling = .Minus ∨ w.spelling = .Number)
    (value : n.toNat = 10 * w.magnitude.toNat + (byte.toNat - 48)) : Spells ⟨.Number, w.is_negative, n⟩ (bytes ++ [byte]) := by
  obtain ⟨digits, old, rfl⟩ : ∃ digits, (natural digits = some w.magnitude.toNat ∨ digits = [] ∧ w.magnitude.toNat = 0) ∧
      bytes = if w.is_negative then 45 :: digits else digits := by
    obtain e | e | e := numeric <;> simp only [Spells, e] at h
    · exact ⟨[], by grind⟩
    · exact ⟨[], by grind⟩
    · grind
  exact ⟨digits ++ [byte], value ▸ natural_snoc old isDigit, by grind⟩

theorem digit_value (h : (Rust.cast (Rust.wrapping_sub byte 48) : UInt32) < 10) :
    (48 ≤ byte.toNat ∧ byte.toNat ≤ 57) ∧ (Rust.wrapping_sub byte 48).toNat = byte.toNat - 48 := by
  have := byte.toNat_lt
  simp [UInt32.lt_iff_toNat_lt, Rust.wrapping_sub, UInt8.toNat_sub] at *
  omega

@[spec] theorem Word.empty_spec : ⦃⌜True⌝⦄ Word.empty ⦃⇓? r => ⌜r.Spells []⌝⦄ := by
  mvcgen [Word.empty]

@[spec] theorem Word.lengthen_spec {w : Word} :
    ⦃⌜True⌝⦄ w.lengthen byte ⦃⇓? r => ⌜∀ bytes, w.Spells bytes → r.1.Spells (bytes ++ [byte])⌝⦄ := by
  have := @digit_value byte
  mvcgen [lengthen]
  all_goals intro bytes h; simp +zetaDelta at *
  · exact h.digit (by grind) (by grind) (by grind)
  all_goals simp_all [Spells]

namespace Parser

/-- The parser has had the header, the clauses `F` with their zeros, and the literals `C`. -/
structure Within (p : Parser) (numbers : List Bytes) (F : List Clause) (C : Clause) : Prop where
  values : numbers.map integer =
    (↑p.declared_variables.toNat :: ↑p.declared_clauses.toNat :: (numbersOf F ++ C.map Literal.toInt)).map some
  row : p.literals = F.flatten ++ C
  counts : p.lengths.map UInt32.toNat = F.map List.length ∧ p.open.toNat = C.length
  range : ∀ l ∈ p.literals, 1 ≤ Literal.var l ∧ Literal.var l ≤ p.declared_variables.toNat

def Parsed (p : Parser) (done : List Bytes) : Prop :=
  let fresh := p.literals = [] ∧ p.lengths = [] ∧ p.open = 0
  match p.expected with
  | .P => fresh ∧ done = []
  | .Cnf => fresh ∧ done = [[112]]
  | .Variables => fresh ∧ done = [[112], [99, 110, 102]]
  | .Clauses => fresh ∧ ∃ word, done = [[112], [99, 110, 102], word] ∧ integer word = some ↑p.declared_variables.toNat
  | .Literal => ∃ numbers F C, done = [112] :: [99, 110, 102] :: numbers ∧ p.Within numbers F C
  | .Nothing => True

variable {p : Parser} {w : Word}

@[spec] theorem take_header_word_spec : ⦃⌜True⌝⦄ p.take_header_word w
    ⦃⇓? r => ⌜∀ done bytes, p.Parsed done → w.Spells bytes → r.1.Parsed (done ++ [bytes])⌝⦄ := by
  mvcgen [take_header_word]
  all_goals intro done bytes parsed spells; have := spells.number; simp +zetaDelta at *
  · simp_all [Parsed, Word.Spells]
  · simp_all [Parsed, Word.Spells]
  · simp_all [Parsed]
  · obtain ⟨fresh, word, rfl, value⟩ := by simpa only [Parsed, show p.expected = .Clauses by grind] using parsed
    exact ⟨[word, bytes], [], [], rfl, by constructor <;> simp_all [numbersOf]⟩
  · trivial

theorem Within.literal {l count : UInt32} (h : p.Within numbers F C) (range : 1 ≤ n ∧ n ≤ p.declared_variables.toNat)
    (value : integer bytes = some (if isNegative then -n else n : Int)) (code : l.toNat = n * 2 + Bool.toNat isNegative)
    (more : count.toNat = p.open.toNat + 1) :
    Within { p with literals := p.literals ++ [l], «open» := count } (numbers ++ [bytes]) F (C ++ [l]) := by
  have var : Literal.var l = n := by grind [Literal.var]
  have sign : Literal.isNegative l = isNegative := by cases isNegative <;> simp [Literal.isNegative, code]
  have ⟨values, row, counts, _⟩ := h
  exact ⟨by simp [values, value, Literal.toInt, var, sign], by simp [row], by simp [counts, more], by grind⟩

@[spec] theorem take_word_spec : ⦃⌜True⌝⦄ p.take_word w
    ⦃⇓? r => ⌜∀ done bytes, p.Parsed done → w.Spells bytes → r.1.Parsed (done ++ [bytes])⌝⦄ := by
  mvcgen [take_word]
  all_goals try (intros; trivial; done)
  all_goals
    intro done bytes parsed spells
    have expected : p.expected = .Literal := by grind
    have value := spells.number (by grind)
    simp +zetaDelta only [Parsed, expected] at parsed ⊢
    obtain ⟨numbers, F, C, rfl, within⟩ := parsed
  · have ⟨_, _, _, _⟩ := within
    exact ⟨numbers ++ [bytes], F ++ [C], [], rfl, by constructor <;> simp_all +zetaDelta [numbersOf]⟩
  · simp +zetaDelta [UInt32.le_iff_toNat_le, ← UInt32.toNat_inj] at *
    refine ⟨F, _, expected ▸ within.literal (n := w.magnitude.toNat) ?_ value ?_ ?_⟩ <;> omega

theorem split_flatten {F : List Clause} {lengths : List UInt32} (h : lengths.map UInt32.toNat = F.map List.length) :
    split lengths F.flatten = F := by
  induction F generalizing lengths with
  | nil => simp_all [split]
  | cons C F ih => cases lengths <;> simp_all [split]

theorem Parsed.whole (h : p.Parsed (words file)) (expected : p.expected = .Literal) (closed : p.open = 0)
    (count : p.lengths.length = p.declared_clauses.toNat) : IsDimacs file (split p.lengths p.literals) := by
  obtain ⟨numbers, F, C, text, values, row, ⟨counts, pending⟩, range⟩ := by simpa only [Parsed, expected] using h
  obtain rfl : C = [] := by simpa [closed] using pending.symm
  have : F.length = p.declared_clauses.toNat := by simpa [count] using (congrArg List.length counts).symm
  rw [row, List.append_nil, split_flatten counts]
  exact ⟨p.declared_variables.toNat, numbers, by simpa using text, by simp [values, this, numbersOf],
    fun C live l has => range l (by simpa [row] using ⟨C, live, has⟩)⟩

end Parser

namespace Reader

/-- The reader has had `file`, whose last word may yet go on. -/
def HasRead (r : Reader) (file : Bytes) : Prop := ∃ done word, r.parser.Parsed done ∧ r.word.Spells word ∧
  (r.line ≠ .Words → word = []) ∧ ∀ rest, words (file ++ rest) = done ++ ahead r.line word rest

variable {r : Reader}

@[spec] theorem end_word_spec : ⦃⌜True⌝⦄ r.end_word ⦃⇓? s => ⌜s.1.line = r.line ∧ s.1.word.Spells [] ∧
    ∀ done word, r.parser.Parsed done → r.word.Spells word → s.1.parser.Parsed (done ++ ended word)⌝⦄ := by
  mvcgen [end_word] with grind [ended, → Word.Spells.nothing]

@[spec] theorem take_byte_spec : ⦃⌜True⌝⦄ r.take_byte byte ⦃⇓? s => ⌜∀ file, r.HasRead file → s.1.HasRead (file ++ [byte])⌝⦄ := by
  mvcgen [take_byte]
  all_goals intro file ⟨done, word, parsed, spells, idle, text⟩; simp +zetaDelta only [HasRead, List.append_assoc, text]
  · exact ⟨done ++ ended word, [], by grind, by grind, by simp, by grind [ahead_line_end]⟩
  · exact ⟨done ++ ended word, [], by grind, by grind, by simp, by grind [ahead_blank]⟩
  · exact ⟨done, word, parsed, spells, by grind, by grind [ahead_comment]⟩
  · exact ⟨done, word ++ [byte], parsed, by grind, by simp, by grind [ahead_letter]⟩

theorem start_sound : Ensures start (·.HasRead []) := by
  mvcgen [start]
  exact ⟨[], [], by simp +zetaDelta [Parser.Parsed], ‹_›, by simp, by simp [ahead_start]⟩

theorem read_sound (h : r.HasRead file) : Ensures (r.read bytes) (·.HasRead (file ++ bytes)) := by
  mvcgen [read] invariants
  · ⇓? ⟨at_, now⟩ => ⌜now.HasRead (file ++ at_.prefix)⌝
  with grind

theorem finish_sound (h : r.HasRead file) :
    Ensures (r.finish spare) fun s => ∀ f, s = some f → ∃ F, IsDimacs file F ∧ f.Denotes F := by
  obtain ⟨done, word, parsed, spells, idle, text⟩ := h
  have all : words file = done ++ ended word := by simpa [ahead_nil idle] using text []
  mvcgen [finish]
  all_goals simp +zetaDelta at *
  exact fun denotes f made => ⟨_, Parser.Parsed.whole (by grind) (by grind) (by grind) (by grind), denotes f made⟩

end Reader

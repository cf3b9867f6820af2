import Proof.Basic
/-! The words of a file, byte by byte. -/

abbrev Bytes := List UInt8

@[simp] theorem ascii_ends : ascii "\r\n" = [13, 10] := by decide
@[simp] theorem ascii_blanks : ascii " \t" = [32, 9] := by decide
@[simp] theorem ascii_c : ascii "c" = [99] := by decide
@[simp] theorem ascii_p : ascii "p" = [112] := by decide
@[simp] theorem ascii_cnf : ascii "cnf" = [99, 110, 102] := by decide
@[simp] theorem ascii_minus : ascii "-" = [45] := by decide

def ended (word : Bytes) : List Bytes := if word = [] then [] else [word]

/-- The words that the rest of a line gives, the first of which starts with `word`. -/
def Line.ahead (state : Line) (word rest : Bytes) : List Bytes := match state with
  | .Blank => wordsOfLine rest
  | .Comment => []
  | .Words => ((rest.splitOnP (· ∈ ascii " \t")).modifyHead (word ++ ·)).filter (· ≠ [])

/-- The same for the rest of a file. -/
def ahead (state : Line) (word rest : Bytes) : List Bytes :=
  let lines := rest.splitOnP (· ∈ ascii "\r\n")
  state.ahead word (lines.headD []) ++ lines.tail.flatMap wordsOfLine

theorem first_part (test : UInt8 → Bool) (bytes : Bytes) : ∃ part parts, bytes.splitOnP test = part :: parts :=
  List.exists_cons_of_ne_nil (List.splitOnP_ne_nil test bytes)

theorem ahead_start : ahead .Blank [] file = words file := by
  obtain ⟨line, lines, e⟩ := first_part (· ∈ ascii "\r\n") file
  simp only [ahead, words, e, Line.ahead, List.headD_cons, List.tail_cons, List.flatMap_cons]

variable {state : Line} {word rest : Bytes} {byte : UInt8}

theorem Line.ahead_nil (idle : state ≠ .Words → word = []) : state.ahead word [] = ended word := by
  by_cases word = [] <;> cases state <;> simp_all [Line.ahead, wordsOfLine, ended]

theorem ahead_nil (idle : state ≠ .Words → word = []) : ahead state word [] = ended word := by
  simp [ahead, Line.ahead_nil idle]

theorem ahead_line_end (idle : state ≠ .Words → word = []) (isEnd : byte = 10 ∨ byte = 13) :
    ahead state word (byte :: rest) = ended word ++ ahead .Blank [] rest := by
  rw [ahead_start]
  simp [ahead, List.splitOnP_cons_eq_if_modifyHead, isEnd.symm, Line.ahead_nil idle, words]

theorem ahead_within {next : Line} (inLine : ¬(byte = 10 ∨ byte = 13))
    (step : ∀ line, state.ahead word (byte :: line) = done ++ next.ahead longer line) :
    ahead state word (byte :: rest) = done ++ ahead next longer rest := by
  obtain ⟨line, lines, e⟩ := first_part (· ∈ ascii "\r\n") rest
  have : ¬byte ∈ ascii "\r\n" := by simpa [or_comm] using inLine
  simp [-ascii_ends, ahead, List.splitOnP_cons_eq_if_modifyHead, this, e, step]

theorem ahead_blank (idle : state ≠ .Words → word = []) (isBlank : byte = 32 ∨ byte = 9) :
    ahead state word (byte :: rest) = ended word ++ ahead state [] rest := by
  refine ahead_within (by grind) fun line => ?_
  obtain ⟨first, others, e⟩ := first_part (· ∈ ascii " \t") line
  have : byte ∈ ascii " \t" := by simpa using isBlank
  by_cases word = [] <;> cases state <;>
    simp_all [-ascii_blanks, Line.ahead, wordsOfLine, ended, List.splitOnP_cons_eq_if_modifyHead]

theorem ahead_comment (inLine : ¬(byte = 10 ∨ byte = 13)) (isComment : state = .Comment ∨ state = .Blank ∧ byte = 99) :
    ahead state word (byte :: rest) = ahead .Comment word rest := by
  refine (ahead_within (done := []) inLine fun line => ?_).trans (List.nil_append _)
  obtain ⟨first, others, e⟩ := first_part (· ∈ ascii " \t") line
  have : ¬99 ∈ ascii " \t" := by simp
  obtain rfl | ⟨rfl, rfl⟩ := isComment <;>
    simp [-ascii_blanks, Line.ahead, wordsOfLine, List.splitOnP_cons_eq_if_modifyHead, this, e]

theorem ahead_letter (idle : state ≠ .Words → word = []) (inLine : ¬(byte = 10 ∨ byte = 13)) (inWord : ¬(byte = 32 ∨ byte = 9))
    (noComment : ¬(state = .Comment ∨ state = .Blank ∧ byte = 99)) :
    ahead state word (byte :: rest) = ahead .Words (word ++ [byte]) rest := by
  refine (ahead_within (done := []) inLine fun line => ?_).trans (List.nil_append _)
  obtain ⟨first, others, e⟩ := first_part (· ∈ ascii " \t") line
  have : ¬byte ∈ ascii " \t" := by simpa using inWord
  cases state <;> simp_all [-ascii_blanks, Line.ahead, wordsOfLine, List.splitOnP_cons_eq_if_modifyHead]

/-! ## Numbers -/

theorem natural_snoc (h : natural digits = some n ∨ digits = [] ∧ n = 0) (isDigit : 48 ≤ byte.toNat ∧ byte.toNat ≤ 57) :
    natural (digits ++ [byte]) = some (10 * n + (byte.toNat - 48)) := by
  simp [natural] at *
  grind

theorem integer_natural (h : natural digits = some n) : digits ≠ [] ∧ integer digits = some (n : Int) := by
  match digits with
  | [] => simp [natural] at h
  | first :: _ =>
    have : first ≠ 45 := by rintro rfl; simp [natural] at h
    simp [integer, this, h]

theorem integer_negative (h : natural digits = some n) : integer (45 :: digits) = some (-n : Int) := by simp [integer, h]

/-! ## A file has at most one formula -/

def numbersOf (F : List Clause) : List Int := F.flatMap (·.map Literal.toInt ++ [0])

theorem toInt_inj {l m : Literal} (a : 1 ≤ l.var) (h : l.toInt = m.toInt) : l = m := by
  simp only [Literal.toInt, Literal.var, Literal.isNegative, decide_eq_true_eq] at *
  exact UInt32.toNat_inj.1 (by split at h <;> split at h <;> omega)

theorem first_clause {C D : Clause} (a : ∀ l ∈ C, 1 ≤ l.var) (b : ∀ l ∈ D, 1 ≤ l.var)
    (h : C.map Literal.toInt ++ 0 :: x = D.map Literal.toInt ++ 0 :: y) : C = D ∧ x = y := by
  induction C generalizing D with
  | nil => cases D <;> grind [Literal.toInt]
  | cons l C ih =>
    cases D with
    | nil => grind [Literal.toInt]
    | cons m D =>
      have := @toInt_inj l m
      have := ih (D := D) (by grind) (by grind) (List.cons.inj h).2
      have := (List.cons.inj h).1
      grind

theorem numbersOf_inj (a : ∀ C ∈ F, ∀ l ∈ C, 1 ≤ Literal.var l) (b : ∀ C ∈ G, ∀ l ∈ C, 1 ≤ Literal.var l)
    (h : numbersOf F = numbersOf G) : F = G := by
  induction F generalizing G with
  | nil => cases G <;> simp_all [numbersOf]
  | cons C F ih =>
    cases G with
    | nil => simp [numbersOf] at h
    | cons D G =>
      obtain ⟨rfl, rest⟩ := first_clause (a C (by simp)) (b D (by simp)) (by simpa [numbersOf] using h)
      rw [ih (G := G) (by grind) (by grind) rest]

theorem IsDimacs.unique (a : IsDimacs file F) (b : IsDimacs file G) : F = G := by
  obtain ⟨_, numbers, text, values, inF⟩ := a
  obtain ⟨_, others, same, also, inG⟩ := b
  obtain rfl : numbers = others := by simpa [text] using same
  have := (List.map_inj_right fun _ _ => Option.some.inj).1 (values.symm.trans also)
  exact numbersOf_inj (by grind) (by grind) (List.cons.inj (List.cons.inj this).2).2

/-- The grammar is not empty. -/
example : IsDimacs (ascii "c 1 0\r\np cnf 2 2\n1\t-2 0 0") [[2, 5], []] :=
  ⟨2, ["2", "2", "1", "-2", "0", "0"].map ascii, by decide, by decide, by decide⟩

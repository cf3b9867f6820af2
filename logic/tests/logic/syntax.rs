//! Reading and writing formulas.

use certsat_logic::forms::value_in;
use certsat_logic::{Entailment, Notation, Theory};
use certsat_proof_format::Lit;
use fastrand::Rng;

use crate::{models, random_theory, theory};

fn rewritten(text: &str) -> String {
    let theory = theory(text);
    theory.vocabulary.render(&theory.conjunction().marked(), Notation::Plain)
}

#[test]
fn precedence_and_spellings() {
    for (text, meaning) in [
        ("~a & b | c -> d <-> e", "(((~a & b) | c) -> d) <-> e"),
        ("a -> b -> c", "a -> (b -> c)"),
        ("a | b ^ c & d", "a | (b xor (c & d))"),
        ("a nand b & c", "(a nand b) & c"),
        ("a <-> b ↔ c", "a <-> (b <-> c)"),
        ("a ≡ (b ≡ c) -> d", "a <-> ((b <-> c) -> d)"),
        ("¬a ∧ b ∨ ⊤ → ⊥ ↔ c ⊕ d", "(((~a & b) | true) -> false) <-> (c xor d)"),
        ("NOT a and b Or !c implies -d iff e", "(((~a & b) | ~c) -> ~d) <-> e"),
        ("a && b || c => d <=> (e /\\ f \\/ g)", "(((a & b) | c) -> d) <-> ((e & f) | g)"),
        ("ite(a, \"b c\", “d#”) # why\r\n\r\n\u{feff}x' | é_1\rz", "ite(a, \"b c\", \"d#\") & (x' | é_1) & z"),
    ] {
        assert_eq!(rewritten(text), meaning);
    }
}

#[test]
fn the_connectives_have_their_usual_tables() {
    for (text, true_rows) in [
        ("a & b", "3"),
        ("a | b", "123"),
        ("a xor b", "12"),
        ("a nand b", "012"),
        ("a nor b", "0"),
        ("a -> b", "013"),
        ("a <-> b", "03"),
        ("ite(a, b, ~b)", "03"),
    ] {
        let number =
            |row: &Vec<Lit>| (2 * u8::from(!row[0].is_negative()) + u8::from(!row[1].is_negative())).to_string();
        assert_eq!(models(&theory(text), 2).iter().map(number).collect::<String>(), true_rows, "{text}");
    }
}

#[test]
fn kleenes_value_is_known_only_if_the_known_operands_decide_it() {
    for (text, value) in [
        ("a | b", Some(true)),
        ("a & b", None),
        ("~a & b", Some(false)),
        ("a -> b | ~b", None),
        ("~a -> b", Some(true)),
        ("a xor b", None),
    ] {
        assert_eq!(value_in(&theory(text).conjunction(), &[Lit::new(1, false)]), value, "{text}");
    }
}

#[test]
fn what_is_written_reads_back() {
    for seed in 0..300 {
        let mut theory = random_theory(&mut Rng::with_seed(seed), 1);
        for notation in [Notation::Plain, Notation::Symbols] {
            let text = theory.vocabulary.render(&theory.formulas[0].marked(), notation);
            assert_eq!(theory.parse("test", &text).unwrap(), theory.formulas, "{text}");
        }
    }
}

#[test]
fn an_error_points_at_its_column() {
    let error = |text: &str| Theory::default().read("f", text).unwrap_err().to_string();
    assert_eq!(error("a\n¬é ∧ | b"), "f:2:6: expected a name, `~` or `(`, but found `|`\n  ¬é ∧ | b\n       ^");
    for (text, start) in [
        ("(a", "f:1:3: expected a connective or `)`"),
        ("a b", "f:1:3:"),
        ("a & \"b", "f:1:5: this quote"),
        ("a + b", "f:1:3: `+`"),
        ("ite(a, b)", "f:1:1: `ite` takes three"),
        ("a & 1", "f:1:5: a name cannot"),
    ] {
        assert!(error(text).starts_with(start), "{}", error(text));
    }
}

#[test]
fn deep_nesting_is_refused_and_long_runs_are_not() {
    let nested = |opening: &str, closing: &str, depth: usize| {
        Theory::default().read("f", &format!("{}a{}", opening.repeat(depth), closing.repeat(depth)))
    };
    for (opening, closing) in [
        ("(", ")"),
        ("~", ""),
        ("a -> ", ""),
        ("a xor ", ""),
        ("ite(a, a, ", ")"),
        ("(a <-> a | a ^ a & ", ")"),
        ("{", "}"),
        ("\\bar{", "}"),
        ("\\underline{", "}"),
        ("(a <- ", ")"),
    ] {
        assert!(nested(opening, closing, Theory::MAX_DEPTH / 4).is_ok());
        assert!(nested(opening, closing, 100_000).unwrap_err().to_string().contains("limit of 256"));
    }
    assert!(nested("a & ", "", 100_000).is_ok());
}

#[test]
fn the_notations_of_lectures() {
    for (text, meaning) in [
        ("{{P, Q}, {¬P}, {}}", "(P | Q) & ~P & false"),
        (r"$$F = \{\{\underline{A}, \neg B\}, \{\underline{\neg A}, C\}\}$$", "(A | ~B) & (~A | C)"),
        (r"\{M \to I, \neg M \to (\neg I \land A), G\}", "(M -> I) & (~M -> (~I & A)) & G"),
        ("{p, q}, {~p}\n{(p), (q)}", "((p | q) & ~p) & (p & q)"),
        ("\\begin{array}{l}\n\\overline{A}, X \\\\\n\\bar x_1, \\bar{y}_{2}\n\\end{array}", "(~A | X) & (~x_1 | ~y_2)"),
        (r"$$6: \overline{A}, \underline{X}, \overline{Z \lor Y}$$", "~A & X & ~(Z | Y)"),
        (r"$c_2$ $=$ $(\neg c \vee \neg e)$ $\in \varphi$", "~c | ~e"),
        ("c1 = (a | b), c2 = ~a.\n(3) b\n4) a", "(a | b) & ~a & b & a"),
        (
            "(x_{1, 1} \\vee x_{12}) \\wedge\n\n (D_1^1 \\lor D^{2})\n\\land \\varphi",
            "(x_{1,1} | x_12) & (D_1^1 | D^2) & φ",
        ),
        (
            r#"\left( \text{"pass exam"} \text{ or } \text{get it} \right) \Rightarrow \text{false}"#,
            r#"("pass exam" | "get it") -> false"#,
        ),
        (r"\neg shift(q_i) \vee on(a, b) \equiv \top \uparrow \perp", "(~shift(q_i) | on(a,b)) <-> (true nand false)"),
        ("[p v q] ⊃ [v V ~v]", "(p | q) -> (v | ~v)"),
        ("wet <- rain, outside\nrain <-\n<- wet", "((rain & outside) -> wet) & rain & ~wet"),
        ("a :- b,\n  c. b. ?- a, b.", "((b & c) -> a) & b & ~(a & b)"),
        ("{p,\n q}\na^b & c", "(p | q) & (a xor (b & c))"),
    ] {
        assert_eq!(rewritten(text), meaning, "{text}");
        assert_eq!(rewritten(meaning), meaning);
    }
}

#[test]
fn a_notation_with_two_readings_is_refused() {
    for (text, cause) in [
        ("p, ~q", "unclear what these commas mean"),
        ("a ≡ b ≡ c", "all are equivalent"),
        ("a ⇔ (b <-> c) <-> d", "all are equivalent"),
        ("a nand b nand c", "one gate with three inputs"),
        ("a ↓ b ↓ c", "one gate with three inputs"),
        ("p.q | r", "for a conjunction"),
        ("\\text{a\0b}", "no part of the language"),
        ("a = b", "for an equivalence"),
        ("F = a\nF | b", "both a formula and a variable"),
        ("F = {}", "empty set of clauses"),
        ("{p <- q, r}", "may end the rule"),
        (r"A\overline{C}", "expected a connective"),
        (r"p_1 \vee \dots \vee p_k", "not written out"),
        ("(a | b\nc", "a bracket of line 1 is still open"),
    ] {
        let error = Theory::default().read("f", text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn connectives_may_be_written_as_functions_or_in_braces() {
    for (text, meaning) in [
        ("Implies(p & q, Or(p, r, Not(s)))", "p & q -> p | r | ~s"),
        ("Equivalent(p, q, r)", "(p <-> q) & (q <-> r)"),
        ("Nand(p, q, r) & Nor(p, q) & Xor(p, q, r)", "~(p & q & r) & (p nor q) & ((p xor q) xor r)"),
        ("p\nOr(q, r)\nAnd(q,\n r)", "p\nq | r\nq & r"),
        (r"p {\Rightarrow} {\neg}q", "p -> ~q"),
        ("{–p, _|_}", "~p & false"),
    ] {
        assert_eq!(theory(text).formulas, theory(meaning).formulas, "{text}");
    }
    for text in ["Or(p)", "Implies(p, q, r)", "p |- q", "p ⊨ q"] {
        assert!(Theory::default().read("f", text).is_err(), "{text}");
    }
}

#[test]
fn an_entailment_is_read_as_a_goal_or_as_what_refutes_it() {
    for (text, to_prove, to_refute) in [
        ("{p, q} ⊨ r", "p & q -> r", "p\nq\n~r"),
        ("p -> q, p |= q", "(p -> q) & p -> q", "p -> q\np\n~q"),
        (r"\{\{p, q\}, \{\neg p\}\} \vdash q", "(p | q) & ~p -> q", "p | q\n~p\n~q"),
        ("{p, q}, {¬p} ⊢ q", "(p | q) & ~p -> q", "p | q\n~p\n~q"),
        ("∅ ⊨ p", "p", "~p"),
        ("{} ⊨ p", "p", "~p"),
        ("⊨ p", "p", "~p"),
    ] {
        for (entailment, meaning) in [(Entailment::ToProve, to_prove), (Entailment::ToRefute, to_refute)] {
            let mut read = Theory::default();
            read.entailment = entailment;
            read.read("f", text).unwrap();
            assert_eq!(read.formulas, theory(meaning).formulas, "{text}");
        }
    }
}

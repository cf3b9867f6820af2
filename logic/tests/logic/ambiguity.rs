//! Words with two readings are refused, wherever the names are that give them the second.

use certsat_logic::classes::completeness;
use certsat_logic::{Grade, Mark, Notation, Theory, mark};
use certsat_proof_format::{Formula, Lit};

use crate::theory;

fn read_all<'a>(texts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Theory, String> {
    let mut theory = Theory::default();
    for (file, text) in texts {
        theory.read(file, text).map_err(|error| error.to_string())?;
    }
    Ok(theory)
}

fn printed(theory: &Theory) -> String {
    theory.vocabulary.render(&theory.conjunction().marked(), Notation::Plain)
}

/// A word, a formula beside which it has another reading, and how the message spells that.
const DOUBTFUL: [(&str, &str, &str); 14] = [
    ("pvt", "p", "`|`"),
    ("mVn", "m & n", "`|`"),
    ("rainvsnowvhail", "rain | snow | hail", "`|`"),
    ("lovevhate", "love -> hate", "`|`"),
    ("x1vx1", "x1", "`|`"),
    ("mΛn", "n", "`&`"),
    ("mˆn", "m", "`&`"),
    ("Same(p,q)", "q", "`<->`"),
    ("neg(p)", "p", "`~`"),
    ("𝑝", "p", "write `p`"),
    ("\u{440}", "p", "U+0440"),
    ("\u{391}", "A", "write `A`"),
    ("x₁", "x_1", "write `x_1`"),
    ("ﬁre", "fire", "write `fire`"),
];

#[test]
fn a_doubtful_word_is_refused_in_one_text_or_two_and_in_either_order() {
    for (word, beside, spelling) in DOUBTFUL {
        assert_eq!(printed(&theory(word)), word);
        let (before, after) = (format!("{word}\n{beside}"), format!("{beside}\n{word}"));
        for (texts, place) in [
            (vec![("f", &before[..])], "f:1:1: "),
            (vec![("f", &after[..])], "f:2:1: "),
            (vec![("g", beside), ("f", word)], "f:1:1: "),
            (vec![("f", word), ("h", "Z"), ("g", beside)], "f:1: "),
        ] {
            let error = read_all(texts).expect_err(word);
            let names_both = error.contains(spelling) && error.contains(&format!("`\"{word}\"`"));
            assert!(error.starts_with(place) && names_both, "{error}");
        }
    }
}

#[test]
fn in_quotes_it_is_a_name_and_is_printed_so() {
    for (word, beside, _) in DOUBTFUL {
        let quoted = theory(&format!("\"{word}\"\n{beside}"));
        assert_eq!(quoted.vocabulary.count(), theory(beside).vocabulary.count() + 1);
        assert!(printed(&quoted).starts_with(&format!("\"{word}\" & ")));
        assert_eq!(theory(&printed(&quoted)).conjunction(), quoted.conjunction());
    }
}

#[test]
fn some_words_are_doubtful_by_themselves() {
    for text in ["pvq -> qvp", "AvB", "~x1vx2", "Equiv(p, q)", "XNOR(a, b)", r"\mathbf{T} \land p", "𝑝 & 𝐩"] {
        assert!(read_all([("f", text)]).expect_err(text).contains("for a variable of that name"), "{text}");
    }
}

#[test]
fn t_and_f_are_variables_only_in_a_run_of_capitals() {
    for (text, word, constant) in [
        ("P ∨ ¬P ↔ T", "T", "`true`"),
        ("S ∧ ¬S ↔ F", "F", "`false`"),
        ("S ∨ ¬S ↔ T", "T", "`true`"),
        ("R & S & T -> F", "F", "`false`"),
        ("R & S & T & p", "T", "`true`"),
        ("F | Rain", "F", "`false`"),
        ("𝐓 & x1", "𝐓", "`true`"),
        ("T", "T", "`true`"),
    ] {
        let quoted = format!("\"{word}\"");
        let error = read_all([("f", text)]).expect_err(text);
        assert!(error.contains(constant) && error.contains(&quoted), "{error}");
        let named = theory(&text.replace(word, &quoted));
        assert_eq!(theory(&printed(&named)).conjunction(), named.conjunction());
    }
    assert!(read_all([("f", "R | S"), ("g", "T")]).is_ok());
    assert!(read_all([("f", "R | S | T"), ("g", "p")]).unwrap_err().starts_with("f:1: `T` may be a truth value"));
}

#[test]
fn ordinary_names_stay_names() {
    for text in [
        "P & Q & R & S & T",
        "A_i & D & E & F",
        "F & G & H",
        "eve & ava & ivy & dvd & cvs & v & v1 & over & p & q",
        "on(a,b) & on(b,a) & p",
        "α & a & ρ & p & ν & v",
        "l1 & ll & rn & m & x_1 & x1 & é",
        "дождь & снег & rain",
        "𝑝 & 𝑞",
    ] {
        assert_eq!(printed(&theory(text)), text);
    }
}

#[test]
fn the_names_of_a_dimacs_file_count_too() {
    let mut theory = theory("R | S | T");
    let error = theory.add_clauses(&Formula::from_iter([vec![Lit::new(1, false)]])).unwrap_err();
    assert!(error.to_string().starts_with("test:1: `T` may be a truth value beside `x1`"), "{error}");
}

#[test]
fn a_label_is_no_variable_of_a_later_text() {
    let error = read_all([("f", "c = a & b"), ("g", "c -> a")]).unwrap_err();
    assert!(error.starts_with("f:1: `c` names both a formula and a variable"), "{error}");
}

#[test]
fn a_caret_is_xor_only_beside_its_authors_own_and() {
    for (text, meaning) in
        [("(p ^ q) & p", "(p xor q) & p"), ("p ^ q\np \\land q", "(p xor q) & (p & q)"), ("D^2", "D^2")]
    {
        assert_eq!(printed(&theory(text)), meaning);
    }
    for texts in [&["(p v q) ^ ~p"][..], &["p ^ q # &"], &["\"a & b\" ^ q"], &["p & q", "p ^ q"], &["p ^ q xor r"]] {
        let error = read_all(texts.iter().map(|&text| ("f", text))).unwrap_err();
        assert!(error.contains("write `&` or `xor`"), "{error}");
    }
    assert!(completeness("~, ^").is_err_and(|error| error.to_string().contains("write `&` or `xor`")));
    assert_eq!(completeness("&, ^").unwrap().shared, ["keeps false"]);
}

#[test]
fn a_bullet_and_a_named_set_of_literals_have_two_readings() {
    for (text, cause) in [
        ("- p -> q\n- p", "a bullet or a negation"),
        ("Γ = {p, ¬q}", "one clause or a set of formulas"),
        ("KB = p, ~q", "unclear what these commas mean"),
    ] {
        assert!(read_all([("f", text)]).expect_err(text).contains(cause), "{text}");
    }
    for (text, meaning) in [
        ("-p | - q", "~p | ~q"),
        ("C = {p, ¬q}", "p | ~q"),
        ("S = {{p, ¬q}}", "p | ~q"),
        ("Γ = {p → q, p}", "(p -> q) & p"),
    ] {
        assert_eq!(printed(&theory(text)), meaning);
    }
}

#[test]
fn a_students_doubtful_word_is_unreadable_and_not_wrong() {
    let exercise = theory("p | q\n~p\n~q");
    for clause in ["pvq", "\u{440} | q", "p | q | F"] {
        let marking = mark(&exercise, "f", &format!("1. {clause} premise\n2. q from 1, 2")).unwrap();
        assert!(
            matches!(&marking.lines[0].mark, Mark::Unreadable(why) if why.to_string().contains("for that")),
            "{clause}"
        );
    }
    let italic = "1. 𝑝 ∨ 𝑞 premise\n2. ¬𝑝 premise\n3. ¬𝑞 premise\n4. 𝑞 from 1, 2 on 𝑝\n5. □ from 3, 4";
    assert!(matches!(mark(&exercise, "f", italic).unwrap().into_grade(), Ok(Grade::Refutation { resolutions: 2, .. })));
}

#[test]
fn long_names_and_many_texts_are_read() {
    for long in [format!("a{}", "\u{301}".repeat(200_000)), format!("e{}", "ve".repeat(100_000))] {
        assert_eq!(printed(&theory(&long)), long);
    }
    let texts = Vec::from_iter((0..20_000).map(|step| format!("move{step}(a) | é{step}")));
    assert_eq!(read_all(texts.iter().map(|text| ("f", &text[..]))).unwrap().vocabulary.count(), 40_000);
}

//! Each kind of mistake is named, whatever the style of the proof.

use certsat_logic::forms::{Form, convert};
use certsat_logic::generate::exercise;
use certsat_logic::methods::{Method, Outcome, Settings, explain};
use certsat_logic::{Clausal, Clause, Grade, Mark, Notation, Theory, mark, marked_literals};
use certsat_proof_format::Lit;
use fastrand::Rng;

use crate::{random_theory, theory};

fn graded(steps: &str) -> Result<Grade, String> {
    let premises = "1. a | b | c  premise\n2. {~a, ~b} [given]\n3) ~a | from  PREMISE # note\n";
    let marking = mark(&theory("a | b | c\n~a | ~b\n~a | from\na\nb"), "steps", &format!("{premises}{steps}"));
    marking.and_then(|marking| marking.into_grade()).map_err(|error| error.to_string())
}

#[test]
fn mistakes() {
    for (step, kind, words) in [
        ("4. c from 1, 2", "two-pivots", "two pivots at once: a and b"),
        (
            "4. b | from from 1, 3 on a",
            "dropped-literal",
            "c is missing; the resolvent of 1 and 3 on a is b | c | from",
        ),
        ("4. b | ~c | from from 1, 3", "wrong-sign", "~c should be c"),
        ("4. a | b | c | from from 1, 3", "pivot-kept", "the pivot a"),
        ("4. b | c | from | z from 1, 3", "extra-literal", "z is in neither"),
        ("4. a | c | from from 1, 3 on b", "wrong-pivot", "clash on a, not on b"),
        ("4. ~a from 2, 3", "no-pivot", "do not resolve"),
        ("4. ~a | b premise", "no-such-premise", "the closest is"),
        ("4. false from 1, 8", "no-such-step", "no step 8"),
        ("3. a premise", "number-reused", "earlier step"),
    ] {
        let Ok(Grade::Wrong(mistake)) = graded(&format!("{step}\n9. nonsense premise")) else { panic!("{step}") };
        assert!(
            mistake.line == 4 && mistake.kind == kind && mistake.message.contains(words),
            "{step}: {}",
            mistake.message
        );
    }
}

#[test]
fn right_steps() {
    assert!(matches!(graded("4. b | ~b | c from 1, 2 on a"), Ok(Grade::Unfinished)));
    for empty in ["false", "⊥", "{}", "()"] {
        let steps =
            format!("4. a premise\n5. (¬b) (from 4 and 2)\n7. b premise\n8. {empty} from 7, 5 on ~b\ns UNSATISFIABLE");
        assert!(matches!(graded(&steps), Ok(Grade::Refutation { resolutions: 2, .. })));
    }
}

#[test]
fn a_proof_may_cite_the_sheet_without_copying_it() {
    let clauses = ["{p, q}", "{¬p, q}", "{p, ¬q}", "{¬p, ¬q}"];
    for (label, proof) in [
        ("", "5. {q} from 1, 2\n6. {¬q} from 3, 4\n{} from 5, 6"),
        ("1#.", "2) Resolution\n15. q 11+12\n16. ~q 13+14\n17. _|_ 15+16"),
        ("C#:", "R1 = Res(C1, C2) = {q}\nR2 = Res(C3, C4) = {¬q}\nR3 = Res(R1, R2) = □"),
        ("(#)", "Exercise 3: refute it\nR1: q ∨ q (1, 2)\nR2: q (R1)\nR3: ¬q (3, 4)\nR4: ⊥ (R2, R3)"),
    ] {
        let numbered =
            (1..).zip(clauses).map(|(at, own): (u8, _)| format!("{} {own}\n", label.replace('#', &at.to_string())));
        let grade = mark(&theory(&String::from_iter(numbered)), "f", proof).unwrap().into_grade();
        assert!(matches!(grade, Ok(Grade::Refutation { resolutions: 3, .. })), "{proof}");
    }
}

#[test]
fn what_is_explained_is_accepted_for_every_form_of_name() {
    let names = r##"from on premise v s Res c1 "1" "false" "a b" nil f empty P(a) at(7,8) x_{1,1} "T" "pvq" "|" "#" Tōkyō 漢 p'"##;
    let names = Vec::from_iter(certsat_logic::files::split_unquoted(names, |between| between == ' '));
    for (a, b) in names.iter().flat_map(|a| names.iter().map(move |b| (a, b))).filter(|(a, b)| a != b) {
        let theory = theory(&format!("{a} | {b}\n~{a} | {b}\n{a} | ~{b}\n~{a}\n"));
        let shown = explain(Method::Resolution, &theory, &Clausal::of(&theory), &Settings::default()).unwrap();
        let lines =
            shown.steps.iter().filter_map(|step| Some(format!("{}. {}   {}\n", step.number?, step.text, step.reason)));
        let text = theory.vocabulary.render(&String::from_iter(lines), Notation::Plain);
        let marking = mark(&theory, "f", &text).unwrap();
        assert!(marking.proof.is_some() && marking.count(|mark| !matches!(mark, Mark::Right)) == 0, "{text}");
    }
}

#[test]
fn numbered_names_are_not_taken_for_labels() {
    let text = "1. x1 | x2 | x3\n2. ~X_1\n3. x2, x3 1,2\n4. ~x₂ given\n5. x3 R(3,4)\n6. -x3\n7. NIL 5 6";
    let marking = mark(&theory("x1 | x2 | x3\n~x1\n~x2\n~x3"), "f", text).unwrap();
    assert!(matches!(marking.into_grade(), Ok(Grade::Refutation { resolutions: 3, .. })));
}

#[test]
fn a_cited_line_that_cannot_be_read_is_pointed_at() {
    for (step, start) in [
        ("Clause No. 8 is a", "steps:4:1: a step starts"),
        ("8. c", "steps:4:5: a step ends"),
        ("8. c from 1", "steps:4:12: a step ends"),
        ("8. c from 1, 2, 3", "steps:4:18: a step ends"),
        ("8. a & b premise", "steps:4:4: expected a clause"),
        ("8. a b premise", "steps:4:4: expected a clause"),
        ("8. a + b premise", "steps:4:4: expected a clause"),
        ("8. {a b} premise", "steps:4:4: expected a clause"),
        ("8. ~(a | b) premise", "steps:4:4: expected a clause"),
        ("8. ⌐a premise", "steps:4:5: expected a clause"),
        ("8. what", "steps:4:4: expected a clause"),
    ] {
        let error = graded(&format!("{step}\n9. false from 8, 2")).err();
        assert!(error.as_ref().is_some_and(|error| error.starts_with(start)), "{step}: {error:?}");
    }
    assert!(graded("4. Widerspruch aus 1 und 2").is_err());
}

/// `#` stands for a number, `1` and `2` for the parents' labels, `@` for the literals and `?` for the pivot.
const LABELS: &[(&str, &str)] = &[
    ("#.", "#"),
    ("(#)", "(#)"),
    ("#)", "#"),
    ("#:", "#"),
    ("#", "#"),
    ("[#]", "[#]"),
    ("c# =", "c#"),
    ("C#:", "#"),
    ("$c_{#}$ $=$", "$c_{#}$"),
    ("Step #:", "step #"),
    ("Schritt #.", "Zeile #"),
    ("K#:", "K#"),
    ("# –", "#"),
    ("| # |", "#"),
];
const CLAUSES: &[(&str, &str, &str)] = &[
    ("@", " | ", "~"),
    ("(@)", " ∨ ", "¬"),
    ("{@}", ", ", "-"),
    ("{@}", ",", "–"),
    ("[@]", ", ", "!"),
    ("@", " v ", "~"),
    ("@", " or ", "not "),
    ("@", ", ", "¬"),
    ("$\\{@\\}$", ", ", "\\neg "),
    ("$@$", " \\lor ", "\\bar "),
];
const EMPTY: &[&str] =
    &["false", "⊥", "□", "{}", "{ }", "()", "[]", "NIL", "∅", "empty clause", "$\\Box$", "$\\emptyset$"];
const PREMISES: &[&str] = &[
    "premise",
    "[given]",
    "(axiom)",
    "∈ φ",
    "$\\in \\varphi$",
    "from F",
    "Assumption",
    "- negated goal",
    "",
    "Prämisse",
    "前提",
    "premise 2",
];
const RESOLVENTS: &[&str] = &[
    "from 1, 2 on ?",
    "Res(1,2)",
    "Res(1, 2, ?)",
    "resolvent of 1 and 2",
    "[1, 2]",
    "(from 1 and 2)",
    "1+2",
    "by resolution on ? from 1 & 2",
    "R 1,2",
    "1,2 R",
    "aus 1 und 2",
    "de 1 y 2",
    "z 1 i 2",
    "из 1 и 2 по ?",
    "由 1 和 2",
    "\\text{from 1 and 2}",
    "; resolve 1 with 2, pivot ~?.",
];

/// A refutation of the theory in a style by chance, with the step of the number `damaged` made wrong. Also gives the
/// numbers of its first resolvent and its last.
fn styled_proof(theory: &Theory, damaged: usize, rng: &mut Rng) -> (String, [usize; 2]) {
    let shown = explain(Method::Cdcl, theory, &Clausal::of(theory), &Settings::default()).unwrap();
    assert!(matches!(shown.outcome, Outcome::Refuted(_)));
    let ((label, citation), (frame, or, not)) = (*rng.choice(LABELS).unwrap(), *rng.choice(CLAUSES).unwrap());
    let [empty, premise, resolvent] = [EMPTY, PREMISES, RESOLVENTS].map(|choices| *rng.choice(choices).unwrap());
    let mut text = rng
        .choice([
            "",
            "20261234\n2) Resolution proof\n",
            "1. Show that p is false\n",
            "Homework 3, exercise 2\nName: A. Student\n\nProof:\n",
        ])
        .unwrap()
        .to_owned();
    let (mut numbers, is_reason_first) = (Vec::new(), rng.u8(..4) == 0);
    for (step, number) in shown.steps.iter().filter_map(|step| Some((step, step.number?))) {
        let plain = theory.vocabulary.render(&step.text, Notation::Plain);
        let mut literals =
            Vec::from_iter(plain.split(" | ").filter(|&own| own != "false").map(|own| own.replace('~', not)));
        literals.extend((number == damaged).then(|| "k".to_owned()));
        let clause = if literals.is_empty() { empty.to_owned() } else { frame.replace('@', &literals.join(or)) };
        let cite =
            |parent: usize| citation.replace('#', &shown.steps[step.parents[parent]].number.unwrap().to_string());
        let fill = |part: char| match part {
            '1' | '2' => cite(usize::from(part == '2')),
            '?' => theory.vocabulary.name(step.pivot.unwrap()),
            _ => part.to_string(),
        };
        let reason = if step.pivot.is_some() { resolvent.chars().map(fill).collect() } else { premise.to_owned() };
        numbers.extend(step.pivot.map(|_| number));
        let label = label.replace('#', &number.to_string());
        text += &match is_reason_first && step.pivot.is_some() {
            true => format!("{label} {reason} ⊢ {clause}\n"),
            false => format!("{label} {clause} {reason}\n"),
        };
    }
    (text + rng.choice(["", "QED\n", "So there is no model. ∎"]).unwrap(), [numbers[0], numbers[numbers.len() - 1]])
}

fn exercise_theory(steps: u32, seed: u64) -> Theory {
    let made = exercise(steps, seed).unwrap();
    let line = |clause| made.vocabulary.render(&Clause::new(clause).marked(), Notation::Plain) + "\n";
    theory(&String::from_iter(made.formula.clauses().map(line)))
}

#[test]
fn a_proof_is_correct_in_every_style_and_wrong_where_it_is_damaged() {
    let theories = Vec::from_iter((0..6).map(|seed| exercise_theory(4 + seed as u32, seed)));
    for seed in 0..1500 {
        let (theory, rng) = (&theories[seed as usize % theories.len()], &mut Rng::with_seed(seed));
        let (text, [first, last]) = styled_proof(theory, 0, &mut rng.clone());
        assert!(matches!(mark(theory, "f", &text).unwrap().into_grade(), Ok(Grade::Refutation { .. })), "{text}");
        let damaged = first + seed as usize % (last + 1 - first);
        let (text, _) = styled_proof(theory, damaged, rng);
        let grade = mark(theory, "f", &text).unwrap().into_grade();
        assert!(
            matches!(grade, Ok(Grade::Wrong(mistake)) if mistake.step == damaged as u64 && mistake.kind == "extra-literal"),
            "{text}"
        );
    }
}

#[test]
fn every_mistake_is_told_from_those_that_only_rest_on_it() {
    let text = "Sheet one\n1. a | b premise\n2. ~a | c premise\n3. b from 1, 2\n4. ~b premise\n5. false from 3, 4\n\
                6. ~c & a premise\n7. ~a from 2, 6\n8. b from 1, 4\n9. a from 1, 4\n";
    let marking = mark(&theory("a | b\n~a | c\n~b\n~c"), "f", text).unwrap();
    let brief = |mark: &Mark| match mark {
        Mark::Wrong(mistake) => mistake.kind.to_owned(),
        Mark::Unreadable(_) => "?".to_owned(),
        other => format!("{other:?}"),
    };
    let marks =
        Vec::from_iter(marking.lines.iter().map(|line| brief(&line.mark) + if line.is_unused { "*" } else { "" }));
    assert_eq!(
        marks.join(" "),
        "Remark Right Right dropped-literal Right RestsOn(4) ? RestsOn(7)* dropped-literal* Right*"
    );
    assert!(marking.proof.is_none() && marking.resolutions == 1);
}

#[test]
fn a_premise_may_come_from_any_clause_form_but_must_follow() {
    let is_premise = |theory: &Theory, clause: &str| {
        matches!(mark(theory, "f", &format!("1. {clause} premise")).unwrap().lines[0].mark, Mark::Right)
    };
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let theory = random_theory(rng, 2);
        for form in [Form::Cnf, Form::FullCnf] {
            let result = convert(&theory, form).unwrap().result;
            for clause in Clausal::of(&result).formula.clauses().filter(|_| form == Form::Cnf || seed % 10 == 0) {
                let text = theory.vocabulary.render(&Clause::new(clause).marked(), Notation::Plain);
                assert!(is_premise(&theory, &text), "seed {seed}, {form:?}: {text}");
            }
        }
        let guess = Vec::from_iter((1..=4).map(|variable| Lit::new(variable, rng.bool())));
        if is_premise(&theory, &theory.vocabulary.render(&marked_literals(&guess, " ∨ "), Notation::Plain)) {
            let satisfies = |model: &Vec<Lit>| guess.iter().any(|literal| model.contains(literal));
            assert!(crate::models(&theory, crate::VARIABLES).iter().all(satisfies), "seed {seed}");
        }
    }
    let nested = theory("(a & b) | c\n~c");
    assert!(is_premise(&nested, "~t1 | a") && !is_premise(&nested, "a") && !is_premise(&nested, "a | ~c"));
}

#[test]
fn an_exercise_has_no_unit_and_differs_by_its_seed() {
    for steps in [3, 6, 12, 30] {
        let theories = [0, 1].map(|seed| exercise_theory(steps, seed));
        let [first, second] =
            theories.each_ref().map(|own| own.vocabulary.render(&own.conjunction().marked(), Notation::Plain));
        assert_ne!(first, second);
        for theory in &theories {
            let outcome = |method| explain(method, theory, &Clausal::of(theory), &Settings::default()).unwrap().outcome;
            assert!(matches!(
                (outcome(Method::Units), outcome(Method::Dpll)),
                (Outcome::GaveUp(_), Outcome::Refuted(_))
            ));
        }
    }
}

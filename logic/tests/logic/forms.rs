//! Each conversion has its shape, and keeps what it claims to keep.

use certsat_logic::Connective::{self, *};
use certsat_logic::forms::{Form, convert, equivalent_clauses};
use certsat_logic::{Clausal, Error, Expr, Notation};
use fastrand::Rng;

use crate::{VARIABLES, models, random_theory, theory, theory_of};

fn members(formula: &Expr, connective: Connective) -> Vec<Expr> {
    formula
        .parts()
        .filter(|&(own, _)| own == connective)
        .map_or_else(|| vec![formula.clone()], |(_, operands)| operands.to_vec())
}

/// The lengths of the groups, if they hold only literals.
fn group_lengths(formula: &Expr, outer: Connective, inner: Connective) -> Option<Vec<usize>> {
    let length = |group: &Expr| {
        members(group, inner).iter().map(Expr::as_literal).collect::<Option<Vec<_>>>().map(|literals| literals.len())
    };
    if formula.variables().is_empty() { Some(Vec::new()) } else { members(formula, outer).iter().map(length).collect() }
}

#[test]
fn equivalent_forms() {
    for seed in 0..250 {
        let source = random_theory(&mut Rng::with_seed(seed), 1);
        let (expected, used) = (models(&source, VARIABLES), source.conjunction().variables().len());
        for form in [
            Form::Nnf,
            Form::Cnf,
            Form::Dnf,
            Form::FullCnf,
            Form::FullDnf,
            Form::Ite,
            Form::Implication,
            Form::Nand,
            Form::Nor,
        ] {
            let conversion = convert(&source, form).unwrap();
            let result = conversion.result.conjunction();
            let has_only = |allowed: &[Connective]| {
                result
                    .subformulas()
                    .iter()
                    .filter(|part| !allowed.contains(&Not) || part.as_literal().is_none())
                    .filter_map(Expr::parts)
                    .all(|(own, _)| own != Not && allowed.contains(&own))
            };
            let is_in_shape = match form {
                Form::Nnf => has_only(&[Not, And, Or]),
                Form::Cnf => group_lengths(&result, And, Or).is_some(),
                Form::Dnf => group_lengths(&result, Or, And).is_some(),
                Form::FullCnf => group_lengths(&result, And, Or).unwrap().iter().all(|&length| length == used),
                Form::FullDnf => group_lengths(&result, Or, And).unwrap().iter().all(|&length| length == used),
                Form::Ite => has_only(&[Ite]),
                Form::Implication => has_only(&[Implies]),
                Form::Nand => has_only(&[Nand]),
                _ => has_only(&[Nor]),
            };
            assert!(is_in_shape && form.is_equivalent(), "seed {seed}, {form:?}");
            for stage in
                conversion.steps.into_iter().map(|(_, stage)| stage).chain([result]).filter(|stage| stage.size() < 2000)
            {
                let mut staged = source.clone();
                staged.formulas = vec![stage];
                assert_eq!(models(&staged, VARIABLES), expected, "seed {seed}, {form:?}");
            }
        }
        assert_eq!(models(&theory_of(&equivalent_clauses(&source).unwrap()), VARIABLES), expected);
    }
}

#[test]
fn forms_with_new_variables_have_the_same_models_on_the_old_ones() {
    let mut compared = 0;
    for seed in 0..150 {
        let source = random_theory(&mut Rng::with_seed(seed), 1);
        let [tseitin, three] = [Form::Tseitin, Form::ThreeCnf].map(|form| convert(&source, form).unwrap().result);
        assert!(three.formulas.iter().all(|clause| members(clause, Or).len() <= 3));
        for (result, is_one_to_one) in
            [(tseitin, true), (theory_of(&Clausal::of(&source).formula), true), (three, false)]
        {
            if result.vocabulary.count() <= 11 {
                let mut projected: Vec<_> = models(&result, result.vocabulary.count())
                    .into_iter()
                    .map(|row| row[..VARIABLES as usize].to_vec())
                    .collect();
                projected.dedup_by(|later, earlier| !is_one_to_one && later == earlier);
                assert_eq!(projected, models(&source, VARIABLES), "seed {seed}");
                compared += 1;
            }
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn the_usual_results() {
    for (text, form, expected) in [
        ("~(~(a & b) & (c | d))", Form::Nnf, "(a & b) | (~c & ~d)"),
        ("a & b | ~c & ~d", Form::Cnf, "(a | ~c) & (a | ~d) & (b | ~c) & (b | ~d)"),
        (
            "p -> q & r",
            Form::Tseitin,
            "(q | ~t1) & (r | ~t1) & (~q | ~r | t1) & (~p | t1 | ~t2) & (p | t2) & (~t1 | t2) & t2",
        ),
        ("a | b", Form::Nand, "(a nand a) nand (b nand b)"),
    ] {
        let result = convert(&theory(text), form).unwrap().result;
        assert_eq!(result.vocabulary.render(&result.conjunction().marked(), Notation::Plain), expected);
    }
}

#[test]
fn a_form_that_explodes_is_refused_with_a_way_out() {
    let pairs = theory(&(0..40).map(|index| format!("p{index} & q{index}")).collect::<Vec<_>>().join(" | "));
    let chain = theory(&(0..60).map(|index| format!("p{index}")).collect::<Vec<_>>().join(" <-> "));
    for (source, form) in
        [(&pairs, Form::Cnf), (&pairs, Form::FullDnf), (&chain, Form::Nnf), (&chain, Form::Ite), (&chain, Form::Nand)]
    {
        assert!(matches!(convert(source, form), Err(Error::TooLarge(message)) if message.contains("tseitin")));
        assert!(Clausal::of(source).formula.literal_count() < 1000);
    }
}

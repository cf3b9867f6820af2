//! Where the textbook methods meet the checker: no outcome is shown before it has passed through here.

use certsat_checker::check_model;
use certsat_checker::steps::StepChecker;
use certsat_engine::{Answer, SolveOptions, SolverError, solve};
use certsat_logic::forms::{self, Conversion, Form};
use certsat_logic::methods::{Evidence, Explanation, Outcome};
use certsat_logic::{self as logic, Clausal, Connective, Expr, Grade, Marking, Theory};
use certsat_proof_format::{Formula, Lit, Model, Step, StepBatch};

use super::error::Error;

/// The normal forms by their names. DIMACS is none.
pub const FORMS: [(&str, Option<Form>); 12] = [
    ("nnf", Some(Form::Nnf)),
    ("cnf", Some(Form::Cnf)),
    ("dnf", Some(Form::Dnf)),
    ("full-cnf", Some(Form::FullCnf)),
    ("full-dnf", Some(Form::FullDnf)),
    ("tseitin", Some(Form::Tseitin)),
    ("3cnf", Some(Form::ThreeCnf)),
    ("ite", Some(Form::Ite)),
    ("implication", Some(Form::Implication)),
    ("nand", Some(Form::Nand)),
    ("nor", Some(Form::Nor)),
    ("dimacs", None),
];

/// Brings `theory` into a normal form. If that is [equivalent](Form::is_equivalent), the solver proves it so.
pub fn convert(theory: &Theory, form: Form, options: &SolveOptions) -> Result<Conversion, Error> {
    let conversion = forms::convert(theory, form)?;
    if form.is_equivalent() {
        let mut difference = Clausal::new(&theory.vocabulary);
        difference.assert(&Expr::apply(Connective::Xor, [theory.conjunction(), conversion.result.conjunction()]));
        refute(&difference.formula, options, "the result is not equivalent to the source")?;
    }
    Ok(conversion)
}

/// Marks the resolution proof in `text`, which messages call `name`, up to its first bad line. The kernel checks one
/// that passes. Its LRAT form refers to the [premises](Marking::premises) that [`mark`] gives.
pub fn grade(theory: &Theory, name: &str, text: &str) -> Result<Grade, Error> {
    Ok(mark(theory, name, text)?.into_grade()?)
}

/// Marks every line. A premise from another clause form than ours is checked too: where it is false, so is a formula.
pub fn mark(theory: &Theory, name: &str, text: &str) -> Result<Marking, Error> {
    let marking = logic::mark(theory, name, text)?;
    for premise in
        marking.premises.clauses().skip(marking.listed).filter(|clause| !logic::Clause::new(clause).is_tautology())
    {
        let value = |variable| {
            premise.iter().find(|literal| literal.variable() == variable).map(|literal| literal.is_negative())
        };
        if !theory.formulas.iter().any(|formula| formula.value(&value) == Some(false)) {
            return Err(Error::self_check("a premise does not follow from the formula"));
        }
    }
    if let Some(proof) = &marking.proof {
        check_refutation(&marking.premises, proof)?;
    }
    Ok(marking)
}

fn refute(formula: &Formula, options: &SolveOptions, otherwise: &str) -> Result<(), Error> {
    match solve(formula, options, None)?.answer {
        Answer::Unsatisfiable => Ok(()),
        Answer::Unknown => Err(SolverError::Interrupted.into()),
        Answer::Satisfiable(_) => Err(Error::self_check(otherwise)),
    }
}

fn check_refutation(formula: &Formula, proof: &StepBatch) -> Result<(), Error> {
    let mut kernel = StepChecker::new(formula).map_err(Error::self_check)?;
    for step in proof.steps() {
        if let Step::Add { id, literals, hints } = step {
            kernel.add(id, literals, hints).map_err(|fault| Error::self_check(format!("lemma {id}: {fault}")))?;
        }
    }
    let is_refuted = kernel.tally().refutation.is_some();
    is_refuted.then_some(()).ok_or_else(|| Error::self_check("the proof never reaches the empty clause"))
}

/// A model is evaluated on the formulas as they were written, and on their clauses.
pub(crate) fn check_outcome(explanation: &Explanation, theory: &Theory, options: &SolveOptions) -> Result<(), Error> {
    let formula = &explanation.clausal.formula;
    match &explanation.outcome {
        Outcome::Satisfied(model) => {
            check_values(theory, model).and(check_model(formula, model).map_err(Error::self_check))
        }
        Outcome::Refuted(Evidence::Proof(proof)) => check_refutation(formula, proof),
        Outcome::Refuted(Evidence::Core(positions)) => {
            let clauses = Vec::from_iter(formula.clauses());
            let core = positions.iter().map(|&position| clauses[position]);
            refute(&core.collect(), options, "the equations that were summed have a solution")
        }
        // The source of an explained proof has been through the kernel already.
        _ => Ok(()),
    }
}

fn check_values(theory: &Theory, model: &Model) -> Result<(), Error> {
    let value = |variable| Some(model.contains(Lit::new(variable, false)));
    let holds = theory.formulas.iter().all(|formula| formula.value(&value) == Some(true));
    holds.then_some(()).ok_or_else(|| Error::self_check("the model falsifies a formula"))
}

//! An answer together with the reasoning that leads to it.

use certsat_checker as checker;
use certsat_engine::{Answer, ProofTarget, SolveOptions, Technique, solve};
use certsat_logic::methods::{Explanation, Method, Outcome, Settings, explain, explain_model, explain_proof};
use certsat_logic::{self as logic, Clausal, Expr, Theory};
use certsat_proof_format::text::counted;
use certsat_proof_format::{Encoding, Input, Lit, Model};

use super::checking::check_outcome;
use super::document::Document;
use super::error::Error;

/// A refutation that takes more conflicts than this has too many steps to show.
const READABLE_CONFLICTS: u64 = 10_000;
/// The resolvents of a refutation that is shown have at most this many literals in all.
const READABLE_LITERALS: usize = 20_000_000;

/// Each textbook method, with its name on the command line, the title of its explanation, and a summary.
pub const METHODS: [(Method, &str, &str, &str); 13] = [
    (Method::Resolution, "resolution", "Resolution to saturation", "Saturation, with subsumption"),
    (
        Method::SemanticResolution,
        "semantic-resolution",
        "Semantic resolution",
        "Saturation, guided by a fixed assignment",
    ),
    (Method::Dp, "dp", "Variable elimination", "Variable elimination"),
    (Method::Units, "units", "Unit propagation", "Unit propagation alone, with the state of each clause"),
    (Method::Dpll, "dpll", "DPLL", "The unit, pure-literal and splitting rules"),
    (Method::Cdcl, "cdcl", "Conflict-driven clause learning", "Clause learning, with implication graphs"),
    (Method::Tableau, "tableau", "Tableau", "Analytic tableaux"),
    (Method::Horn, "horn", "The least model", "The least model, round by round"),
    (Method::Sld, "sld", "SLD resolution", "Goal-directed search on Horn clauses"),
    (Method::TwoSat, "2sat", "2-SAT by the implication graph", "The implication graph and its components"),
    (Method::Gauss, "gauss", "Gauss-Jordan elimination", "Gauss-Jordan elimination on XOR equations"),
    (Method::Gsat, "gsat", "GSAT", "Greedy local search"),
    (Method::Gwsat, "gwsat", "GWSAT", "Local search with random steps"),
];

/// A checked answer, with its explanation.
#[non_exhaustive]
pub struct Explained {
    /// Whether the formulas have a model.
    pub answer: Answer,
    /// The explanation, unless it would be too long.
    pub explanation: Option<Explanation>,
    /// The formulas as clauses.
    pub clausal: Clausal,
    /// A heading that says what kind of explanation this is.
    pub title: String,
}

impl Explained {
    /// Explains by one of the textbook methods. The literals in `settings` are numbered as in [`Clausal::of`].
    pub fn by_method(
        theory: &Theory,
        method: Method,
        settings: &Settings,
        options: &SolveOptions,
    ) -> Result<Explained, Error> {
        let clausal = Clausal::of(theory);
        let explained = Explained::checked(explain(method, theory, &clausal, settings)?, clausal, theory, options)?;
        let entry = METHODS.iter().find(|entry| entry.0 == method);
        Ok(Explained { title: entry.map_or(explained.title, |entry| entry.2.to_owned()), ..explained })
    }

    /// Explains by any solver's proof, which is checked and trimmed first.
    pub fn by_proof(theory: &Theory, proof: Input, options: &SolveOptions) -> Result<Explained, Error> {
        let clausal = Clausal::of(theory);
        let (_, trimmed) = checker::trim(&clausal.formula, proof, &checker::Options::default())?;
        let shown = explain_proof(&clausal, &trimmed.steps(), false, READABLE_LITERALS);
        Explained::by_steps(shown, clausal, theory, options)
    }

    /// Explains by a short resolution refutation, or by a model.
    pub fn by_solver(theory: &Theory, options: &SolveOptions) -> Result<Explained, Error> {
        Explained::by_search(theory, READABLE_CONFLICTS, READABLE_LITERALS, options)
    }

    /// Decides whether `goal` follows from `givens`, by looking for a model of the givens and the negated goal. If
    /// `is_brief`, little work goes into an explanation that would be long.
    pub(crate) fn entailment(
        givens: &Theory,
        goal: Expr,
        is_brief: bool,
        options: &SolveOptions,
    ) -> Result<Explained, Error> {
        const BRIEF_WORK: usize = 1_000_000;
        let mut theory = givens.clone();
        theory.formulas.push(!goal);
        if !is_brief {
            return Explained::by_solver(&theory, options);
        }
        // Each conflict may assign every variable anew.
        let conflicts = 2 * BRIEF_WORK as u64 / u64::from(theory.vocabulary.count().max(1));
        Explained::by_search(&theory, conflicts.clamp(200, READABLE_CONFLICTS), BRIEF_WORK, options)
    }

    /// The search alone goes first, since simplification makes proofs longer and harder to follow.
    fn by_search(theory: &Theory, conflicts: u64, max_literals: usize, options: &SolveOptions) -> Result<Self, Error> {
        let clausal = Clausal::of(theory);
        let mut plain = options.clone();
        plain.search.resolution_only = true;
        plain.search.conflict_limit = Some(conflicts);
        for &technique in Technique::ALL.iter().filter(|&&technique| technique != Technique::Reduce) {
            plain.search.disable(technique);
        }
        let mut proof = Vec::new();
        let target = ProofTarget::lrat(&mut proof, Encoding::Binary);
        let answer = match solve(&clausal.formula, &plain, Some(target))?.answer {
            Answer::Unknown => solve(&clausal.formula, options, None)?.answer,
            Answer::Unsatisfiable => {
                let proof = Input::from_bytes("the proof", proof).map_err(Error::self_check)?;
                let (_, trimmed) =
                    checker::trim(&clausal.formula, proof, &checker::Options::default()).map_err(Error::self_check)?;
                let shown = explain_proof(&clausal, &trimmed.steps(), true, max_literals);
                return Explained::by_steps(shown, clausal, theory, options);
            }
            model => model,
        };
        match answer {
            Answer::Satisfiable(model) => {
                Explained::checked(explain_model(&clausal, &model)?, clausal, theory, options)
            }
            answer => Ok(Explained::new(answer, None, clausal)),
        }
    }

    /// Wraps the explanation of a proof that the kernel has accepted.
    fn by_steps(
        shown: Result<Explanation, logic::Error>,
        clausal: Clausal,
        theory: &Theory,
        options: &SolveOptions,
    ) -> Result<Explained, Error> {
        match shown {
            Err(logic::Error::TooLarge(_)) => Ok(Explained::new(Answer::Unsatisfiable, None, clausal)),
            explanation => Explained::checked(explanation?, clausal, theory, options),
        }
    }

    fn checked(shown: Explanation, clausal: Clausal, theory: &Theory, options: &SolveOptions) -> Result<Self, Error> {
        check_outcome(&shown, theory, options)?;
        let answer = match &shown.outcome {
            Outcome::Satisfied(model) => Answer::Satisfiable(model.clone()),
            Outcome::Refuted(_) => Answer::Unsatisfiable,
            Outcome::GaveUp(_) => Answer::Unknown,
        };
        Ok(Explained::new(answer, Some(shown), clausal))
    }

    fn new(answer: Answer, explanation: Option<Explanation>, clausal: Clausal) -> Explained {
        let title = match (&answer, &explanation) {
            (Answer::Satisfiable(_), _) => "A model".to_owned(),
            (Answer::Unknown, _) => "No answer".to_owned(),
            (_, Some(shown)) => format!("A refutation in {}", counted(shown.resolutions(), "resolution step")),
            (_, None) => "A refutation that is too long to show".to_owned(),
        };
        Explained { answer, explanation, clausal, title }
    }

    /// Gives the answer and what was checked, in one line.
    pub fn conclusion(&self) -> String {
        match (&self.answer, self.explanation.as_ref().map(|shown| &shown.outcome)) {
            (Answer::Satisfiable(_), _) => "satisfiable: the model has been evaluated on the formula".to_owned(),
            (Answer::Unsatisfiable, _) => "unsatisfiable: the kernel has checked the refutation".to_owned(),
            (_, Some(Outcome::GaveUp(reason))) => format!("no answer: {reason}"),
            _ => "no answer: the search was stopped".to_owned(),
        }
    }

    /// The whole explanation as a document.
    pub fn render(&self, format: certsat_draw::Format) -> String {
        let (steps, figures, names) = match &self.explanation {
            Some(shown) => (&shown.steps[..], &shown.figures[..], &shown.clausal.vocabulary),
            None => (&[][..], &[][..], &self.clausal.vocabulary),
        };
        let model = if let Answer::Satisfiable(model) = &self.answer { Some(model) } else { None };
        let value = |model: &Model, input| Lit::new(input, !model.contains(Lit::new(input, false)));
        let values = model.map(|model| Vec::from_iter((1..=self.clausal.inputs).map(|input| value(model, input))));
        let title = &self.title;
        let conclusion = &self.conclusion();
        Document { title, names, steps, figures, conclusion, model: values.as_deref() }.render(format)
    }
}

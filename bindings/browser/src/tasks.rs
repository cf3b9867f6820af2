//! What the site can ask for. Each task gives what the command of its name gives.

use certsat_checker::{self as checker, CheckError, Conclusion};
use certsat_draw::Format;
use certsat_engine::SolveOptions;
use certsat_logic::files::{Spelling, read_theory};
use certsat_logic::methods::Settings;
use certsat_logic::{Clausal, Entailment, Theory};
use certsat_proof_format::{Input, Strictness, read_formula};
use certsat_teach::{self as teach, Explained, FORMS, METHODS, Proved, Submission, TruthTable, records};
use serde::{Deserialize, Serialize};

type Failure = Box<dyn std::error::Error>;

#[derive(Deserialize)]
#[serde(tag = "task", rename_all = "lowercase")]
enum Request {
    Choices,
    Exercise { steps: u32, seed: u64 },
    Parse,
    Explain { method: String, decide: String },
    Prove,
    Table,
    Convert { form: String },
    Practise,
    Grade,
    Check { names: [String; 2] },
}

#[derive(Default, Serialize)]
pub struct Reply {
    /// The answer in one line.
    status: String,
    /// What the command prints.
    text: String,
    page: String,
    error: String,
}

impl Reply {
    fn new(status: impl Into<String>, text: String, page: String) -> Reply {
        Reply { status: status.into(), text, page, error: String::new() }
    }

    pub fn failure(error: &Failure) -> Reply {
        Reply { error: error.to_string(), ..Reply::default() }
    }

    fn explaining(explained: &Explained) -> Reply {
        Reply::new(explained.conclusion(), explained.render(Format::Text), explained.render(Format::Html))
    }
}

fn read(formula: Vec<u8>, entailment: Entailment) -> Result<Theory, Failure> {
    let mut theory = Theory::default();
    theory.entailment = entailment;
    read_theory(Input::from_bytes("formula", formula)?, Strictness::Normal, &mut theory)?;
    Ok(theory)
}

pub fn answer(request: &[u8], formula: Vec<u8>, proof: Vec<u8>) -> Result<Reply, Failure> {
    let (options, none) = (&SolveOptions::default(), String::new);
    Ok(match serde_json::from_slice(request)? {
        Request::Choices => {
            let methods = METHODS.map(|(_, name, title, _)| [name, title]);
            Reply::new("", serde_json::to_string(&(methods, FORMS.map(|(name, _)| name)))?, none())
        }
        Request::Exercise { steps, seed } => Reply::new("", teach::numbered_exercise(steps, seed)?, none()),
        Request::Parse => read(formula, Entailment::ToProve).map(|_| Reply::default())?,
        Request::Explain { method, decide } => explain(&read(formula, Entailment::ToRefute)?, &method, &decide)?,
        Request::Prove => {
            let proved = Proved::of(read(formula, Entailment::ToProve)?, None, true, options)?;
            Reply::new(proved.verdict(), proved.text(false), proved.page())
        }
        Request::Table => {
            let table = TruthTable::of(&read(formula, Entailment::Refused)?, None)?;
            Reply::new(table.verdict(), table.to_string(), table.page())
        }
        Request::Convert { form } => {
            let theory = read(formula, Entailment::Refused)?;
            let (text, _) = match FORMS.iter().find(|entry| entry.0 == form).ok_or("there is no such form")?.1 {
                Some(form) => records::conversion(&teach::convert(&theory, form, options)?, form, true),
                None => records::clausal(&Clausal::of(&theory), true),
            };
            Reply::new("", text, none())
        }
        Request::Practise => {
            Reply::new("", none(), teach::practice_page(&read(formula, Entailment::ToRefute)?, options)?)
        }
        Request::Grade => {
            let (name, text) = ("proof".to_owned(), Ok(String::from_utf8(proof)?));
            let submission = Submission::of(&read(formula, Entailment::ToRefute)?, name, text)?;
            Reply::new(submission.verdict(), submission.faults().join("\n"), submission.page("Your proof", None, ""))
        }
        Request::Check { names } => check(&names, formula, proof)?,
    })
}

fn explain(theory: &Theory, method: &str, decide: &str) -> Result<Reply, Failure> {
    let options = &SolveOptions::default();
    let Some(&(method, ..)) = METHODS.iter().find(|entry| entry.1 == method) else {
        return Ok(Reply::explaining(&Explained::by_solver(theory, options)?));
    };
    let mut settings = Settings::default();
    settings.decisions = Spelling::named(&Clausal::of(theory).vocabulary).parse("decisions", decide)?;
    Ok(Reply::explaining(&Explained::by_method(theory, method, &settings, options)?))
}

fn check([formula_name, proof_name]: &[String; 2], formula: Vec<u8>, proof: Vec<u8>) -> Result<Reply, Failure> {
    let (formula, mut warnings) = read_formula(Input::from_bytes(formula_name, formula)?, Strictness::Normal)?;
    let open = || Input::from_bytes(proof_name, proof.clone());
    let report = match checker::check(&formula, open()?, &checker::Options::default()) {
        Err(CheckError::Rejected(why)) => return Ok(Reply::new("not verified", why.to_string(), String::new())),
        report => report?,
    };
    warnings.extend(report.warnings);
    let mut text = String::from_iter(warnings.iter().map(|warning| format!("warning: {warning}\n")));
    if report.conclusion != Conclusion::Unsatisfiable {
        return Ok(Reply::new("verified: the model satisfies the formula", text, String::new()));
    }
    let draw = || {
        let mut theory = Theory::default();
        theory.add_clauses(&formula)?;
        Ok::<_, Failure>(Explained::by_proof(&theory, open()?, &SolveOptions::default())?.render(Format::Html))
    };
    let page = draw().inspect_err(|why| text += &format!("The proof cannot be drawn: {why}\n")).unwrap_or_default();
    Ok(Reply::new("verified: the formula is unsatisfiable", text, page))
}

//! `certsat query`.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use certsat::format::{Input, OutputSet};
use certsat::knowledge::{
    Circuit, CircuitFile, KnowledgeBase, KnowledgeError, Question, QuestionKind, read_circuit, read_questions, verify,
};
use certsat::logic::Theory;
use certsat::logic::files::{Extras, Spelling};
use certsat::{Control, Lit};
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use super::{Work, declare, require_declared};
use crate::cli::console::{Failure, one_line, print_in_pieces, print_json};
use crate::cli::json::ModelStream;
use crate::cli::problem::{Formulas, read_into};

const AFTER_HELP: &str = "\
A query is `consistent`, `valid`, `count` or `models`, with any literals to assume, or `entails` and a clause:
  certsat query kb.nnf 'count rain' 'entails ~rain | wet'

Exit status: 0 all are answered, 1 the form is not that of --source, 2 out of time or other trouble";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Arguments {
    /// A .nnf file of certsat, c2d or d4, or - for standard input
    compiled: PathBuf,
    /// Queries, answered in order [default: consistent, valid, count]
    #[arg(value_name = "QUERY")]
    asked: Vec<String>,
    /// A file of further queries, one a line, or - for standard input
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    /// Assume these literals in every query, as in '1 -3' or 'a,~c'
    #[arg(long, value_name = "LITERALS", allow_hyphen_values = true)]
    assume: Option<String>,
    /// List at most this many models for each query
    #[arg(long, value_name = "N")]
    limit: Option<NonZeroUsize>,
    /// First verify that the form is equivalent to this formula
    #[arg(long, value_name = "FORMULA", conflicts_with = "no_check")]
    source: Option<PathBuf>,
    /// The number of variables of a form of d4, which does not declare it
    #[arg(long, value_name = "N")]
    variables: Option<u32>,
    #[command(flatten)]
    work: Work,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    OutputSet::beside([&arguments.compiled].into_iter().chain(&arguments.queries).chain(&arguments.source))?;
    arguments.work.run(move |options| {
        let name = Input::name_of(&arguments.compiled);
        let mut file = read_circuit(Input::open(&arguments.compiled)?, &options)?;
        let source = arguments.source.as_deref().map(|path| read_source(path, &file, arguments.work)).transpose()?;
        let of_source = source.as_ref().map(KnowledgeBase::variable_count);
        let implied = of_source.filter(|&count| !file.declares_variables && count >= file.circuit.variable_count());
        declare(&mut file, &name, arguments.variables.or(implied))?;
        let names = file.names.take().or_else(|| source.as_ref()?.names().cloned());
        let mut spelling = Spelling::new(file.circuit.variable_count(), names);
        spelling.labels = file.labels.clone();
        let questions = arguments.questions(&spelling)?;
        let mut assumed = questions.iter().flat_map(|question| &question.assumptions);
        if let Some(hidden) = assumed.find(|literal| file.circuit.projection().hides(literal.variable())) {
            let variable = spelling.word(Lit::new(hidden.variable(), false));
            return Err(Failure::new(format!(
                "{name}: variable {variable} was projected away, so the form says nothing of it"
            )));
        }
        if source.is_none()
            && questions.iter().any(|question| matches!(question.kind, QuestionKind::Count | QuestionKind::Models))
        {
            require_declared(&file, &name)?;
        }
        match source.iter().try_for_each(|source| verify(source, &file.circuit, &options)) {
            Err(KnowledgeError::Rejected(why)) => {
                return Err(Failure { message: format!("{name}: this is no form of the source: {why}"), code: 1 });
            }
            other => other?,
        }
        let answers =
            Answers { arguments: &arguments, circuit: &file.circuit, spelling, control: &options.solver.control };
        print_in_pieces(|out| answers.write(out, &questions)).map(|()| 0)
    })
}

/// Its names get the numbers that they have in the compiled form.
fn read_source(path: &Path, file: &CircuitFile, work: Work) -> Result<KnowledgeBase, Failure> {
    let Some(names) = &file.names else {
        let formulas = Formulas { file: Some(path.to_owned()), expression: Vec::new() };
        return Ok(formulas.load_with(false, |input| work.read_formula(input, Extras::None))?.0.base);
    };
    let mut theory = Theory::default();
    theory.vocabulary = names.clone();
    read_into(&mut theory, path, work.effort.reading).map(|()| theory.into())
}

impl Arguments {
    fn questions(&self, spelling: &Spelling) -> Result<Vec<Question>, Failure> {
        let assumed = spelling.parse("--assume", self.assume.as_deref().unwrap_or_default())?;
        let usual =
            ["consistent", "valid", "count"].into_iter().filter(|_| self.asked.is_empty() && self.queries.is_none());
        let texts = self.asked.iter().map(String::as_str).chain(usual);
        let mut all = texts.map(|text| Question::parse("query", text, spelling)).collect::<Result<Vec<_>, _>>()?;
        if let Some(path) = &self.queries {
            all.extend(read_questions(Input::open(path)?, spelling)?);
        }
        for question in &mut all {
            question.assumptions.extend(&assumed);
        }
        Ok(all)
    }
}

/// Answers are written as they come, since a list of models may be endless in practice.
struct Answers<'a> {
    arguments: &'a Arguments,
    circuit: &'a Circuit,
    spelling: Spelling,
    control: &'a Control,
}

#[derive(Serialize)]
struct Report<'a> {
    checked: Option<&'a str>,
    answers: Vec<Entry<'a>>,
}

/// A question, which is answered when it is printed.
struct Entry<'a>(&'a Answers<'a>, &'a Question);

impl Answers<'_> {
    fn write(&self, out: &mut dyn Write, questions: &[Question]) -> io::Result<()> {
        let effort = self.arguments.work.effort;
        let (checked, remark) = match self.arguments.source {
            Some(_) => (Some("equivalence"), "checked that the form is equivalent to the source"),
            None if effort.no_check => (None, "the form was not checked"),
            None => (Some("structure"), "checked only the form's structure; --source also checks what it says"),
        };
        if effort.json {
            return print_json(
                out,
                &Report { checked, answers: questions.iter().map(|question| Entry(self, question)).collect() },
            );
        }
        let comment = |out: &mut dyn Write, text: &str| if effort.quiet { Ok(()) } else { writeln!(out, "c {text}") };
        comment(out, remark)?;
        for question in questions.iter().take_while(|_| !self.control.is_stopped()) {
            comment(out, &one_line(&question.text))?;
            match question.decide(self.circuit) {
                Some((_, words)) => writeln!(out, "s {words}")?,
                None if question.kind == QuestionKind::Models => {
                    let (mut models, mut count) = (self.circuit.models(&question.assumptions).peekable(), 0);
                    while let Some(model) = models.next_if(|_| self.may_list_more(count)) {
                        self.spelling.write_literals(out, "v", model.literals())?;
                        count += 1;
                    }
                    writeln!(out, "s {} {count}", if models.peek().is_none() { "MODELS" } else { "FIRST MODELS" })?;
                }
                None => writeln!(out, "s COUNT {}", self.circuit.count(&question.assumptions))?,
            }
        }
        Ok(())
    }

    fn may_list_more(&self, count: usize) -> bool {
        self.arguments.limit.is_none_or(|limit| count < limit.get()) && !self.control.is_stopped()
    }
}

impl Serialize for Entry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Entry(answers, question), mut entry) = (self, serializer.serialize_map(None)?);
        entry.serialize_entry("query", &one_line(&question.text))?;
        if answers.control.is_stopped() {
            return entry.end();
        }
        match question.decide(answers.circuit) {
            Some((holds, _)) => entry.serialize_entry("answer", &holds)?,
            None if question.kind == QuestionKind::Models => {
                let (models, count) =
                    (RefCell::new(answers.circuit.models(&question.assumptions).peekable()), Cell::new(0));
                let next = || models.borrow_mut().next_if(|_| answers.may_list_more(count.replace(count.get() + 1)));
                entry.serialize_entry("answer", &ModelStream(&answers.spelling, next))?;
                entry.serialize_entry("complete", &models.into_inner().peek().is_none())?;
            }
            None => entry.serialize_entry("answer", &answers.circuit.count(&question.assumptions).to_string())?,
        }
        entry.end()
    }
}

//! `certsat query`.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use certsat::format::Input;
use certsat::knowledge::{Circuit, CircuitFile, KnowledgeBase, KnowledgeError, Options, verify};
use certsat::logic::Theory;
use certsat::{Control, Lit};
use serde_json::Value;

use super::{Content, Work, admit};
use crate::cli::console::{Failure, one_line, print_in_pieces};
use crate::cli::files::{Outputs, decode_text};
use crate::cli::problem::{Formulas, read_into};
use crate::cli::spelling::Spelling;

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Consistent,
    Valid,
    Entails,
    Count,
    Models,
}

const KINDS: [(&str, Kind); 5] = [
    ("consistent", Kind::Consistent),
    ("valid", Kind::Valid),
    ("entails", Kind::Entails),
    ("count", Kind::Count),
    ("models", Kind::Models),
];

struct Query {
    text: String,
    kind: Kind,
    /// For entailment, with the negation of the clause.
    assumptions: Vec<Lit>,
}

impl Query {
    fn parse(place: &str, text: &str, spelling: &Spelling, assumed: &[Lit]) -> Result<Query, Failure> {
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let kind =
            KINDS.iter().find(|(name, _)| word.eq_ignore_ascii_case(name)).map(|&(_, kind)| kind).ok_or_else(|| {
                Failure::new(format!(
                    "{place}: expected consistent, valid, entails, count or models, found `{}`",
                    one_line(word)
                ))
            })?;
        let (connectives, mut is_quoted) = (if kind == Kind::Entails { "|∨" } else { "&∧" }, false);
        let separated = rest.chars().map(|character| {
            is_quoted ^= character == '"';
            if !is_quoted && connectives.contains(character) { ' ' } else { character }
        });
        let literals = spelling.parse(place, &String::from_iter(separated))?;
        let own = literals.into_iter().map(|literal| if kind == Kind::Entails { !literal } else { literal });
        Ok(Query { text: one_line(text), kind, assumptions: own.chain(assumed.iter().copied()).collect() })
    }
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    Outputs::beside([&arguments.compiled].into_iter().chain(&arguments.queries).chain(&arguments.source))?;
    arguments.work.run(move |options| {
        let input = Input::open(&arguments.compiled)?;
        let name = input.name().to_owned();
        let mut file = CircuitFile::read(&name, &decode_text(input.into_bytes()?))?;
        let source = arguments.source.as_deref().map(|path| read_source(path, &file, &arguments)).transpose()?;
        let of_source = source.as_ref().map(KnowledgeBase::variable_count);
        let implied = of_source.filter(|&count| !file.declares_variables && count >= file.circuit.variable_count());
        admit(&mut file, &name, arguments.variables.or(implied), arguments.work.effort)?;
        let names = file.names.or_else(|| source.as_ref()?.names().cloned());
        let spelling = Spelling { variables: file.circuit.variable_count(), names };
        let queries = arguments.read_queries(&spelling)?;
        source.iter().try_for_each(|source| confirm(source, &file.circuit, &name, &options))?;
        let desk = Desk { arguments: &arguments, circuit: &file.circuit, spelling, control: &options.solver.control };
        print_in_pieces(|out| desk.answer_all(out, &queries)).map(|()| 0)
    })
}

/// Its names get the numbers that they have in the compiled form.
fn read_source(path: &Path, file: &CircuitFile, arguments: &Arguments) -> Result<KnowledgeBase, Failure> {
    let Some(names) = &file.names else {
        let formulas = Formulas { file: Some(path.to_owned()), expression: Vec::new() };
        let (content, facts) = Content::load(&formulas, arguments.work.effort, |_, _| Ok(()))?;
        return content.into_base(&facts);
    };
    let mut theory = Theory::default();
    theory.vocabulary = names.clone();
    read_into(&mut theory, path, arguments.work.effort.reading).map(|()| theory.into())
}

fn confirm(source: &KnowledgeBase, circuit: &Circuit, name: &str, options: &Options) -> Result<(), Failure> {
    verify(source, circuit, options).map_err(|error| match error {
        KnowledgeError::Rejected(why) => {
            Failure { message: format!("{name}: this is no form of the source: {why}"), code: 1 }
        }
        other => other.into(),
    })
}

impl Arguments {
    fn read_queries(&self, spelling: &Spelling) -> Result<Vec<Query>, Failure> {
        let assumed = spelling.parse("--assume", self.assume.as_deref().unwrap_or_default())?;
        let mut lines: Vec<(String, String)> =
            self.asked.iter().map(|text| ("query".to_owned(), text.clone())).collect();
        match &self.queries {
            Some(path) => {
                let text = decode_text(Input::open(path)?.into_bytes()?)
                    .replace("\r\n", "\n")
                    .replace(['\u{feff}', '\u{1a}'], "");
                let numbered = (1..).zip(text.split(['\n', '\r']).map(str::trim));
                let content = numbered.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
                lines.extend(
                    content.map(|(number, line)| (format!("{}:{number}", Input::name_of(path)), line.to_owned())),
                );
                if lines.is_empty() {
                    return Err(Failure::new(format!("{}: the file has no query", Input::name_of(path))));
                }
            }
            None if lines.is_empty() => {
                lines.extend(["consistent", "valid", "count"].map(|text| (String::new(), text.to_owned())))
            }
            None => {}
        }
        lines.iter().map(|(place, text)| Query::parse(place, text.trim(), spelling, &assumed)).collect()
    }
}

/// Answers are written as they come, since a list of models may be endless in practice.
struct Desk<'a> {
    arguments: &'a Arguments,
    circuit: &'a Circuit,
    spelling: Spelling,
    control: &'a Control,
}

impl Desk<'_> {
    fn answer_all(&self, out: &mut dyn Write, queries: &[Query]) -> io::Result<()> {
        let effort = self.arguments.work.effort;
        let checked = if self.arguments.source.is_some() {
            Some("equivalence")
        } else {
            (!effort.no_check).then_some("structure")
        };
        if effort.json {
            write!(out, "{{\"checked\":{},\"answers\":[", Value::from(checked))?;
        } else if effort.wants_comments() && self.arguments.source.is_some() {
            writeln!(out, "c checked that the form is equivalent to the source")?;
        }
        for (index, query) in queries.iter().enumerate().take_while(|_| !self.control.is_stopped()) {
            if effort.json {
                write!(
                    out,
                    "{}{{\"query\":{},\"answer\":",
                    if index > 0 { "," } else { "" },
                    Value::from(&*query.text)
                )?;
            } else if effort.wants_comments() {
                writeln!(out, "c {}", query.text)?;
            }
            self.answer(out, query)?;
        }
        if effort.json { writeln!(out, "]}}") } else { Ok(()) }
    }

    fn answer(&self, out: &mut dyn Write, Query { kind, assumptions, .. }: &Query) -> io::Result<()> {
        let as_json = self.arguments.work.effort.json;
        let (holds, [yes, no]) = match kind {
            Kind::Consistent => (self.circuit.is_consistent(assumptions), ["CONSISTENT", "INCONSISTENT"]),
            Kind::Valid => (self.circuit.is_valid(assumptions), ["VALID", "NOT VALID"]),
            Kind::Entails => (!self.circuit.is_consistent(assumptions), ["ENTAILED", "NOT ENTAILED"]),
            Kind::Count if as_json => return write!(out, "\"{}\"}}", self.circuit.count(assumptions)),
            Kind::Count => return writeln!(out, "s COUNT {}", self.circuit.count(assumptions)),
            Kind::Models => return self.list_models(out, assumptions),
        };
        if as_json { write!(out, "{holds}}}") } else { writeln!(out, "s {}", if holds { yes } else { no }) }
    }

    fn list_models(&self, out: &mut dyn Write, assumptions: &[Lit]) -> io::Result<()> {
        let (as_json, limit) = (self.arguments.work.effort.json, self.arguments.limit.map_or(usize::MAX, usize::from));
        let (mut models, mut listed) = (self.circuit.models(assumptions), 0u64);
        out.write_all(if as_json { b"[" } else { b"" })?;
        for model in models.by_ref().take(limit) {
            match as_json {
                true => write!(
                    out,
                    "{}{}",
                    if listed > 0 { "," } else { "" },
                    self.spelling.literals_json(model.literals())
                )?,
                false => self.spelling.write_literals(out, "v", model.literals())?,
            }
            listed += 1;
            if self.control.is_stopped() {
                break;
            }
        }
        match (as_json, models.next().is_none()) {
            (true, is_complete) => write!(out, "],\"complete\":{is_complete}}}"),
            (false, is_complete) => writeln!(out, "s {} {listed}", if is_complete { "MODELS" } else { "FIRST MODELS" }),
        }
    }
}

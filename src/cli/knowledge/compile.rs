//! `certsat compile`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use certsat::draw;
use certsat::format::text::written;
use certsat::format::{Output, OutputSet, is_standard_stream, uncompressed_name};
use certsat::knowledge::{self, Form, KnowledgeBase, Options, Task, holds_circuit, read_circuit};
use certsat::logic;
use certsat::logic::Vocabulary;
use certsat::logic::compile::Drawing;
use certsat::logic::files::Spelling;
use certsat::teach::Document;
use certsat::{Formula, Lit};
use serde::Serialize;

use super::{EXIT_STATUS, Work, declare, require_declared};
use crate::cli::console::{Failure, counted};
use crate::cli::files::{FormulaFacts, Replacing, document_kind};
use crate::cli::json::Literals;
use crate::cli::problem::{Annotated, pass_over, refusal};
use crate::cli::teach::Reply;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    Ddnnf,
    Obdd,
    PrimeImplicates,
    PrimeImplicants,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[value(alias = "nnf")]
    Text,
    Dot,
    Html,
}

#[derive(clap::Args)]
#[command(after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(flatten)]
    source: Annotated,
    /// The form. For ddnnf, FILE may also be a compiled form of c2d or d4, to be converted, smoothed or drawn
    #[arg(long, value_name = "FORM", default_value = "ddnnf")]
    to: Target,
    /// Write the form to this file, and print a report
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Text is c2d's .nnf, or a list of primes [default: by the output's suffix, else text]
    #[arg(long, value_name = "FORMAT")]
    format: Option<Format>,
    /// ddnnf: keep only these variables, as in '1-10' or 'a,b'; the form says which of their assignments extend to a model
    #[arg(long, value_name = "VARS")]
    project: Option<String>,
    /// ddnnf: give all cases of a disjunction the same variables
    #[arg(long)]
    smooth: bool,
    /// obdd, primes: the first variables of the diagram, as in 'b,a' or '3 1 2'; the rest follow as they are numbered
    #[arg(long, value_name = "VARS")]
    order: Option<String>,
    /// The number of variables of a compiled form of d4, which does not declare it
    #[arg(long, value_name = "N")]
    variables: Option<u32>,
    #[command(flatten)]
    work: Work,
    #[command(flatten)]
    replacing: Replacing,
}

#[derive(Default, Serialize)]
struct Report<'a> {
    form: Option<String>,
    #[serde(flatten)]
    circuit: Option<Sizes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    primes: Option<Vec<Literals<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
}

#[derive(Serialize)]
struct Sizes {
    nodes: usize,
    edges: usize,
    tests: Option<usize>,
    count: String,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let (work, to_file) = (arguments.work, arguments.output.as_deref().is_some_and(|path| !is_standard_stream(path)));
    let is_circuit = matches!(arguments.to, Target::Ddnnf | Target::Obdd);
    let misfits = [
        (arguments.smooth && arguments.to != Target::Ddnnf, "--smooth is for --to ddnnf"),
        (arguments.project.is_some() && arguments.to != Target::Ddnnf, "--project is for --to ddnnf"),
        (arguments.order.is_some() && arguments.to == Target::Ddnnf, "--order is for --to obdd and the primes"),
        (arguments.format() != Format::Text && !is_circuit, "only --to ddnnf and obdd can be drawn"),
    ];
    misfits.into_iter().try_for_each(|(is_given, why)| if is_given { Err(Failure::new(why)) } else { Ok(()) })?;
    let mut outputs = OutputSet::beside(&arguments.source.formulas.file)?.forced(arguments.replacing.force);
    let kind = match arguments.format() {
        Format::Html => document_kind(draw::Format::Html),
        Format::Dot => document_kind(draw::Format::Dot),
        Format::Text if is_circuit => knowledge::COMPILED_FORM,
        Format::Text => logic::files::FORMULA_FILE,
    };
    let file = outputs.create_if_named(arguments.output.as_ref().filter(|_| to_file), kind)?;
    let reply = work.run(move |options| compile(&arguments, file, &options))?;
    outputs.commit()?;
    reply.print(work.effort.json)
}

impl Arguments {
    fn format(&self) -> Format {
        let name = self.output.as_deref().map(uncompressed_name);
        self.format.unwrap_or(match draw::Format::choose(None, name.as_deref().map(Path::new)) {
            draw::Format::Html => Format::Html,
            draw::Format::Dot => Format::Dot,
            _ => Format::Text,
        })
    }
}

fn compile(arguments: &Arguments, file: Option<Output>, options: &Options) -> Result<Reply, Failure> {
    let (start, effort) = (Instant::now(), arguments.work.effort);
    let (form, spelling, facts, is_new) = obtain(arguments, options)?;
    let drawing = draw(&form, &spelling, arguments.format())?;
    let write = |out: &mut dyn Write| match &drawing {
        Some(text) => out.write_all(text.as_bytes()),
        None => form.write(out, &spelling),
    };
    let name = clap::ValueEnum::to_possible_value(&arguments.to).map(|value| value.get_name().to_owned());
    let (mut report, mut text) = (Report { form: name, ..Report::default() }, String::new());
    if let Some(circuit) = form.circuit() {
        let (tests, count) =
            ((arguments.to == Target::Obdd).then(|| circuit.test_count()), circuit.count(&[]).to_string());
        report.circuit = Some(Sizes { nodes: circuit.node_count(), edges: circuit.edge_count(), tests, count });
    } else {
        report.primes = Some(form.primes().iter().map(|prime| Literals::List(&spelling, prime)).collect());
    }
    match file {
        Some(file) => {
            report.file = Some(file.name().to_owned());
            file.fill(write)?;
            let checked = match is_new {
                _ if effort.no_check => "it was not checked",
                true if form.circuit().is_some_and(|circuit| !circuit.projection().is_whole()) => {
                    "checked its structure, and that it is equivalent to the formula's projection"
                }
                true => "checked its structure, and that it is equivalent to the formula",
                false => "checked its structure",
            };
            if effort.wants_comments() {
                text.extend(is_new.then(|| format!("c {}\n", facts.describe())));
                text +=
                    &format!("c wrote {} in {:.2} s\nc {checked}\n", form.describe(), start.elapsed().as_secs_f64());
            }
        }
        None if effort.json => report.text = Some(written(write)),
        // It is printed by the main thread, so that a time limit cannot cut it short.
        None => text = written(write),
    }
    Ok(Reply::new(text, &effort.complete(report, true, &facts, start), 0))
}

/// The last part says whether the form was compiled here, and not read.
fn obtain(arguments: &Arguments, options: &Options) -> Result<(Form, Spelling, FormulaFacts, bool), Failure> {
    let (Arguments { source, work, .. }, mut given) = (arguments, None);
    let (file, facts) = source.formulas.load_with(work.effort.json, |mut input| {
        if arguments.to != Target::Ddnnf || !holds_circuit(&mut input)? {
            return work.read_formula(input, source.extras());
        }
        let mut no_clauses = Formula::new();
        no_clauses.declare_variables(given.insert(read_circuit(input, options)?).circuit.variable_count());
        Ok((KnowledgeBase::from(no_clauses).into(), Vec::new()))
    })?;
    let smoothed =
        |circuit, base| if arguments.smooth { knowledge::smooth(&circuit, base, options) } else { Ok(circuit) };
    if let Some(mut given) = given {
        declare(&mut given, &facts.name, arguments.variables)?;
        require_declared(&given, &facts.name)?;
        if arguments.project.is_some() {
            return Err(Failure::new("--project is for a formula, not for a compiled form"));
        }
        let mut spelling = Spelling::new(given.circuit.variable_count(), given.names);
        spelling.labels = given.labels;
        return Ok((Form::Ddnnf(smoothed(given.circuit, None)?), spelling, facts, false));
    } else if arguments.variables.is_some() {
        return Err(Failure::new("--variables is for a compiled form of d4"));
    }
    let mut task = Task::of(&facts.name, &file)?;
    if let Some(projection) = task.unused_projection().filter(|_| arguments.to != Target::Ddnnf) {
        return Err(refusal(&projection));
    } else if let Some(text) = &arguments.project {
        task.override_projection("--project", text, &file.spelling)?;
    }
    pass_over(task.unused_factors(), work.effort.reading)?;
    let (base, order) = (&file.base, file.spelling.parse("--order", arguments.order.as_deref().unwrap_or_default())?);
    let order = Vec::from_iter(order.into_iter().map(Lit::variable));
    let form = match arguments.to {
        Target::Ddnnf => {
            let circuit = match &task.shown {
                Some(shown) => knowledge::compile_projection(base, shown, options)?,
                None => knowledge::compile_ddnnf(base, options)?,
            };
            Form::Ddnnf(smoothed(circuit, Some(base))?)
        }
        Target::Obdd => Form::Obdd(knowledge::compile_obdd(base, &order, options)?),
        Target::PrimeImplicates => Form::Implicates(knowledge::prime_implicates(base, &order, options)?),
        Target::PrimeImplicants => Form::Implicants(knowledge::prime_implicants(base, &order, options)?),
    };
    Ok((form, file.spelling, facts, true))
}

fn draw(form: &Form, spelling: &Spelling, format: Format) -> Result<Option<String>, Failure> {
    let (circuit, title, drawing) = match form {
        _ if format == Format::Text => return Ok(None),
        Form::Obdd(circuit) => (circuit, "Ordered binary decision diagram", Drawing::of_obdd(circuit)?),
        Form::Ddnnf(circuit) => (circuit, "Decision-DNNF", Drawing::of_ddnnf(circuit)?),
        _ => return Ok(None),
    };
    let (unnamed, conclusion) = (Vocabulary::default(), format!("it has {}", counted(circuit.count(&[]), "model")));
    let (names, steps, figures) = (spelling.names.as_ref().unwrap_or(&unnamed), &drawing.steps, &[drawing.figure]);
    let format = if format == Format::Dot { draw::Format::Dot } else { draw::Format::Html };
    Ok(Some(Document { title, names, steps, figures, conclusion: &conclusion, model: None }.render(format)))
}

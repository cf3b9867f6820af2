//! `certsat compile`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use certsat::Lit;
use certsat::format::Output;
use certsat::knowledge::{self, Circuit, Options};
use certsat::logic::{Clause, Expr, Notation, Vocabulary};
use serde_json::{Value, json};

use super::{Content, EXIT_STATUS, Work, admit, spelling_of};
use crate::cli::console::{Failure, counted};
use crate::cli::files::{Destination, FormulaFacts, Outputs, is_standard_stream};
use crate::cli::problem::Formulas;
use crate::cli::spelling::Spelling;
use crate::cli::teach::render::{self, Sheet};
use crate::cli::teach::{Reply, written};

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
    formulas: Formulas,
    /// The form. For ddnnf, FILE may also be a compiled form of c2d or d4, to be converted, smoothed or drawn
    #[arg(long, value_name = "FORM", default_value = "ddnnf")]
    to: Target,
    /// Write the form to this file, and print a report
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Text is c2d's .nnf, or a list of primes [default: by the output's suffix, else text]
    #[arg(long, value_name = "FORMAT")]
    format: Option<Format>,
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
}

enum Form {
    Circuit(Circuit),
    Primes(Vec<Clause>),
}

/// A form, and what is needed to write it.
struct Compiled<'a> {
    arguments: &'a Arguments,
    form: Form,
    spelling: Spelling,
    /// Whether it was compiled here, and not read.
    is_new: bool,
}

pub fn run(arguments: Arguments) -> Result<u8, Failure> {
    let (work, to_file) = (arguments.work, arguments.output.as_deref().is_some_and(|path| !is_standard_stream(path)));
    let is_circuit = matches!(arguments.to, Target::Ddnnf | Target::Obdd);
    let misfits = [
        (arguments.smooth && arguments.to != Target::Ddnnf, "--smooth is for --to ddnnf"),
        (arguments.order.is_some() && arguments.to == Target::Ddnnf, "--order is for --to obdd and the primes"),
        (arguments.format() != Format::Text && !is_circuit, "only --to ddnnf and obdd can be drawn"),
    ];
    misfits.into_iter().try_for_each(|(is_given, why)| if is_given { Err(Failure::new(why)) } else { Ok(()) })?;
    let mut outputs = Outputs::beside(&arguments.formulas.file)?;
    let file = outputs.create_if_named(arguments.output.as_ref().filter(|_| to_file))?;
    let reply = work.run(move |options| compile(&arguments, file, &options))?;
    outputs.commit()?;
    reply.print(work.effort.json)
}

impl Arguments {
    fn format(&self) -> Format {
        let name = self.output.as_deref().map(Output::uncompressed_name);
        self.format.unwrap_or(match render::Format::choose(None, name.as_deref().map(Path::new)) {
            render::Format::Html => Format::Html,
            render::Format::Dot => Format::Dot,
            _ => Format::Text,
        })
    }
}

fn compile(arguments: &Arguments, file: Option<Destination>, options: &Options) -> Result<Reply, Failure> {
    let (start, effort) = (Instant::now(), arguments.work.effort);
    let (content, facts) = Content::load(&arguments.formulas, effort, |_, _| Ok(()))?;
    let compiled = Compiled::new(arguments, content, &facts, options)?;
    let drawing = compiled.drawing()?;
    let write = |out: &mut dyn Write| match &drawing {
        Some(text) => out.write_all(text.as_bytes()),
        None => compiled.write(out),
    };
    let (mut json, mut text) = (compiled.to_json(&facts), String::new());
    match file {
        Some(file) => {
            json["file"] = file.name.clone().into();
            file.write(write)?;
            if effort.wants_comments() {
                text = compiled.report(&facts, start.elapsed().as_secs_f64());
            }
        }
        None if effort.json => json["text"] = written(write).into(),
        // It is printed by the main thread, so that a time limit cannot cut it short.
        None => text = written(write),
    }
    json["seconds"] = json!({ "total": start.elapsed().as_secs_f64() });
    Ok(Reply { text, json, code: 0 })
}

impl<'a> Compiled<'a> {
    fn new(
        arguments: &'a Arguments,
        content: Content,
        facts: &FormulaFacts,
        options: &Options,
    ) -> Result<Self, Failure> {
        let smoothed =
            |circuit, base| if arguments.smooth { knowledge::smooth(&circuit, base, options) } else { Ok(circuit) };
        let base = match content {
            Content::Compiled(mut file) if arguments.to == Target::Ddnnf => {
                admit(&mut file, &facts.name, arguments.variables, arguments.work.effort)?;
                let spelling = Spelling { variables: file.circuit.variable_count(), names: file.names };
                return Ok(Compiled {
                    arguments,
                    form: Form::Circuit(smoothed(file.circuit, None)?),
                    spelling,
                    is_new: false,
                });
            }
            _ if arguments.variables.is_some() => return Err(Failure::new("--variables is for a compiled form of d4")),
            other => other.into_base(facts)?,
        };
        let spelling = spelling_of(&base);
        let order = spelling.parse("--order", arguments.order.as_deref().unwrap_or_default())?;
        let order: Vec<u32> = order.into_iter().map(Lit::variable).collect();
        let form = match arguments.to {
            Target::Ddnnf => Form::Circuit(smoothed(knowledge::compile_ddnnf(&base, options)?, Some(&base))?),
            Target::Obdd => Form::Circuit(knowledge::compile_obdd(&base, &order, options)?),
            Target::PrimeImplicates => Form::Primes(knowledge::prime_implicates(&base, &order, options)?),
            Target::PrimeImplicants => Form::Primes(knowledge::prime_implicants(&base, &order, options)?),
        };
        Ok(Compiled { arguments, form, spelling, is_new: true })
    }

    fn describe(&self) -> String {
        match (&self.form, self.arguments.to) {
            (Form::Primes(primes), Target::PrimeImplicates) => counted(primes.len(), "prime implicate"),
            (Form::Primes(primes), _) => counted(primes.len(), "prime implicant"),
            (Form::Circuit(circuit), Target::Obdd) => format!("an OBDD with {}", counted(circuit.test_count(), "test")),
            (Form::Circuit(circuit), _) => {
                format!(
                    "a d-DNNF with {} and {}",
                    counted(circuit.node_count(), "node"),
                    counted(circuit.edge_count(), "edge")
                )
            }
        }
    }

    fn report(&self, facts: &FormulaFacts, seconds: f64) -> String {
        let checked = match self.is_new {
            _ if self.arguments.work.effort.no_check => "it was not checked",
            true => "checked its structure, and that it is equivalent to the formula",
            false => "checked its structure",
        };
        let source = if self.is_new { format!("c {}\n", facts.describe()) } else { String::new() };
        format!("{source}c wrote {} in {seconds:.2} s\nc {checked}\n", self.describe())
    }

    fn drawing(&self) -> Result<Option<String>, Failure> {
        let (circuit, format) = match (&self.form, self.arguments.format()) {
            (Form::Circuit(circuit), Format::Dot) => (circuit, render::Format::Dot),
            (Form::Circuit(circuit), Format::Html) => (circuit, render::Format::Html),
            _ => return Ok(None),
        };
        let (title, drawing) = match self.arguments.to {
            Target::Obdd => ("Ordered binary decision diagram", circuit.drawing_as_diagram()?),
            _ => ("Decision-DNNF", circuit.drawing()?),
        };
        let (unnamed, conclusion) = (Vocabulary::default(), format!("it has {}", counted(circuit.count(&[]), "model")));
        let names = self.spelling.names.as_ref().unwrap_or(&unnamed);
        let (steps, figures) = (&drawing.steps, &[drawing.figure]);
        Ok(Some(Sheet { title, names, steps, figures, conclusion: &conclusion, model: None }.render(format)))
    }

    /// In the language of the input, so that it can be read back.
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let are_clauses = self.arguments.to == Target::PrimeImplicates;
        match (&self.form, &self.spelling.names) {
            (Form::Circuit(circuit), names) => circuit.write(out, names.as_ref()),
            (Form::Primes(primes), None) => {
                writeln!(
                    out,
                    "p {} {} {}",
                    if are_clauses { "cnf" } else { "dnf" },
                    self.spelling.variables,
                    primes.len()
                )?;
                primes.iter().try_for_each(|prime| {
                    prime.iter().try_for_each(|literal| write!(out, "{literal} ")).and_then(|()| writeln!(out, "0"))
                })
            }
            (Form::Primes(clauses), Some(names)) if are_clauses && !clauses.is_empty() => clauses
                .iter()
                .try_for_each(|clause| writeln!(out, "{}", names.render(&clause.marked(), Notation::Plain))),
            (Form::Primes(terms), Some(names)) => {
                let each = terms.iter().map(|term| Expr::all(term.iter().copied().map(Expr::literal)));
                let whole = if are_clauses { Expr::constant(true) } else { Expr::any(each) };
                writeln!(out, "{}", names.render(&whole.marked(), Notation::Plain))
            }
        }
    }

    fn to_json(&self, facts: &FormulaFacts) -> Value {
        let name = clap::ValueEnum::to_possible_value(&self.arguments.to).map(|value| value.get_name().to_owned());
        let mut json =
            json!({ "form": name, "checked": !self.arguments.work.effort.no_check, "formula": facts.to_json() });
        match &self.form {
            Form::Circuit(circuit) => {
                (json["nodes"], json["edges"]) = (circuit.node_count().into(), circuit.edge_count().into());
                json["tests"] = (self.arguments.to == Target::Obdd).then(|| circuit.test_count()).into();
                json["count"] = circuit.count(&[]).to_string().into();
            }
            Form::Primes(primes) => {
                json["primes"] = primes.iter().map(|prime| self.spelling.literals_json(prime)).collect()
            }
        }
        json
    }
}

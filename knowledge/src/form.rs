//! Any of the compiled forms, and how it is read and written.

use std::io::{self, Write};

use certsat_logic::compile::{Circuit, CircuitFile};
use certsat_logic::files::Spelling;
use certsat_logic::{Clause, Error, Expr, Notation};
use certsat_proof_format::text::{counted, one_line};
use certsat_proof_format::{FileKind, Input};

use super::options::{Options, Outcome};

/// The kind of file that holds a circuit.
pub const COMPILED_FORM: FileKind = FileKind::new("a compiled form", CircuitFile::is_recognised);

/// The result of one of the compiling functions.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub enum Form {
    Ddnnf(Circuit),
    Obdd(Circuit),
    Implicates(Vec<Clause>),
    Implicants(Vec<Clause>),
}

impl Form {
    /// The circuit, unless the form is a list of primes.
    pub fn circuit(&self) -> Option<&Circuit> {
        if let Form::Ddnnf(circuit) | Form::Obdd(circuit) = self { Some(circuit) } else { None }
    }

    /// The list of primes, which is empty for a circuit.
    pub fn primes(&self) -> &[Clause] {
        if let Form::Implicates(primes) | Form::Implicants(primes) = self { primes } else { &[] }
    }

    /// Describes the form's kind and size, as in `an OBDD with 3 tests`.
    pub fn describe(&self) -> String {
        match self {
            Form::Implicates(primes) => counted(primes.len(), "prime implicate"),
            Form::Implicants(primes) => counted(primes.len(), "prime implicant"),
            Form::Obdd(circuit) => format!("an OBDD with {}", counted(circuit.test_count(), "test")),
            Form::Ddnnf(circuit) => {
                let nodes = counted(circuit.node_count(), "node");
                format!("a d-DNNF with {nodes} and {}", counted(circuit.edge_count(), "edge"))
            }
        }
    }

    /// Writes a circuit as `.nnf`, and primes in the language of their source, so that they can be read back.
    pub fn write(&self, out: &mut dyn Write, spelling: &Spelling) -> io::Result<()> {
        let lines = match (self, &spelling.names) {
            (Form::Ddnnf(circuit) | Form::Obdd(circuit), names) => {
                circuit.write(&mut *out, names.as_ref())?;
                let mut labels = Vec::from_iter(spelling.labels.all());
                labels.sort_unstable();
                return labels.iter().try_for_each(|(variable, name)| writeln!(out, "c {variable} {}", one_line(name)));
            }
            (Form::Implicates(primes) | Form::Implicants(primes), None) => {
                let kind = if matches!(self, Form::Implicates(_)) { "cnf" } else { "dnf" };
                writeln!(out, "p {kind} {} {}", spelling.variables, primes.len())?;
                return primes.iter().try_for_each(|prime| {
                    prime.iter().try_for_each(|literal| write!(out, "{literal} ")).and_then(|()| writeln!(out, "0"))
                });
            }
            (Form::Implicates(clauses), _) if clauses.is_empty() => vec![Expr::constant(true).marked()],
            (Form::Implicates(clauses), _) => clauses.iter().map(Clause::marked).collect(),
            (Form::Implicants(terms), _) => {
                vec![Expr::any(terms.iter().map(|term| Expr::all(term.iter().copied().map(Expr::literal)))).marked()]
            }
        };
        let mut named =
            spelling.names.iter().flat_map(|names| lines.iter().map(|line| names.render(line, Notation::Plain)));
        named.try_for_each(|line| writeln!(out, "{line}"))
    }
}

/// Whether `input` holds a compiled form. Nothing is consumed.
pub fn holds_circuit(input: &mut Input) -> Outcome<bool> {
    Ok(CircuitFile::is_recognised(&String::from_utf8_lossy(input.preview(1 << 16)?)))
}

/// Reads a compiled form, which any tool may have written, and confirms its structure unless checking is off.
pub fn read_circuit(input: Input, options: &Options) -> Outcome<CircuitFile> {
    let name = input.name().to_owned();
    let file = CircuitFile::read(&name, &input.into_text()?)?;
    match if options.solver.skip_check { Ok(()) } else { file.circuit.check_structure() } {
        Ok(()) => Ok(file),
        Err(fault) => Err(Error::Unsuitable(format!("{name}: this is no d-DNNF: {fault}")).into()),
    }
}

//! Writing the files of a certificate: a formula, what its variables mean, and its proof or model. No input is
//! replaced, nor any file that is not one of these.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use certsat_proof_format::{self as format, FileKind, OutputError, OutputSet, ProofFormat, write_formula};

use super::channels::Assignment;
use super::error::Error;
use super::folder::{MODEL, Names, PLAIN};
use super::manifest::FIRST_LINE;
use super::packing::{Encoding, Evidence};
use super::question::Question;

pub type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

const VARIABLES_HEADING: &str = "variable,station,channel";
const MEANINGS: FileKind =
    FileKind::new("a table of variables", |start| start.lines().next() == Some(VARIABLES_HEADING));
pub const PLAN: FileKind = FileKind::new("a channel plan", |start| start.lines().next() == Some("station,channel"));
pub const RECORD: FileKind = FileKind::new("an auction's manifest", |start| start.lines().next() == Some(FIRST_LINE));

/// The table of variables comes first.
pub const fn files(names: Names) -> [(&'static str, FileKind); 4] {
    [
        (names.variables, MEANINGS),
        (names.formula, FileKind::FORMULA),
        (MODEL, FileKind::ANSWER),
        (names.proof, FileKind::PROOF),
    ]
}

pub fn failed(path: &Path, error: io::Error) -> OutputError {
    OutputError::Io(path.display().to_string(), error)
}

pub fn outputs_beside(question: &Question) -> Result<OutputSet, OutputError> {
    OutputSet::beside(question.sources().iter().map(|source| &source.path))
}

/// Finds a file under one of a certificate's names that is not part of one. Our table of variables is what tells a
/// formula and a proof of ours from the user's.
fn foreign_file(folder: &Path, names: Names) -> Option<PathBuf> {
    let has_table = folder.join(names.variables).is_file();
    for (name, kind) in files(names) {
        let path = folder.join(name);
        if path.metadata().is_ok_and(|file| file.len() > 0) && !(has_table && kind.may_replace(&path)) {
            return Some(path);
        }
    }
    None
}

pub fn prepare_folder(folder: &Path, names: Names) -> Result<(), Error> {
    if let Some(path) = foreign_file(folder, names) {
        return Err(Error::ForeignFile(path.display().to_string()));
    }
    Ok(fs::create_dir_all(folder).map_err(|error| failed(folder, error))?)
}

/// Removes what an earlier run has written there, and the folder if that was all.
pub fn remove_files(question: &Question, folder: &Path, names: Names) -> Result<(), Error> {
    if foreign_file(folder, names).is_some() {
        return Ok(());
    }
    let mut outputs = outputs_beside(question)?;
    for (name, kind) in files(names).into_iter().rev() {
        outputs.supersede(&folder.join(name), kind);
    }
    outputs.commit()?;
    _ = fs::remove_dir(folder);
    Ok(())
}

pub fn write_plan(plan: &Assignment, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "station,channel")?;
    plan.iter().try_for_each(|(station, channel)| writeln!(out, "{station},{channel}"))
}

pub fn save_plan(question: &Question, plan: &Assignment, path: &Path) -> Result<(), Error> {
    let mut outputs = outputs_beside(question)?;
    outputs.create(path, PLAN)?.fill(|out| write_plan(plan, out))?;
    Ok(outputs.commit()?)
}

/// A plain proof is text, and a compressed one binary.
pub fn save_evidence(question: &Question, evidence: &Evidence, folder: &Path, names: Names) -> Result<(), Error> {
    let form = if names.proof == PLAIN.proof { format::Encoding::Text } else { format::Encoding::Binary };
    let proof = |out: &mut dyn Write| evidence.proof.write(out, ProofFormat::Lrat, form).map(drop);
    save(question, folder, names, &evidence.encoding, Some((names.proof, &proof)))
}

/// The files get their names once all are written, the table of variables first. Of a model and a proof, the one that
/// is not the `evidence` is removed, as it would contradict the rest.
///
/// The meanings are those of the formula's last variables, since a segment of a shared proof has only its new ones.
pub fn save(
    question: &Question,
    folder: &Path,
    names: Names,
    encoding: &Encoding,
    evidence: Option<(&str, Content<'_>)>,
) -> Result<(), Error> {
    let first = (encoding.formula.variable_count() as usize).saturating_sub(encoding.meanings.len()) + 1;
    let variables = |out: &mut dyn Write| {
        writeln!(out, "{VARIABLES_HEADING}")?;
        let mut rows = (first..).zip(&encoding.meanings);
        rows.try_for_each(|(variable, (station, channel))| writeln!(out, "{variable},{station},{channel}"))
    };
    let formula = |out: &mut dyn Write| write_formula(out, &encoding.formula);
    let contents = [evidence, Some((names.formula, &formula)), Some((names.variables, &variables))];
    prepare_folder(folder, names)?;
    let mut outputs = outputs_beside(question)?.for_keeping();
    for (name, kind) in files(names) {
        let path = folder.join(name);
        match contents.iter().flatten().find(|(written, _)| *written == name) {
            Some((_, content)) => outputs.create(&path, kind)?.fill(content)?,
            None => outputs.supersede(&path, kind),
        }
    }
    Ok(outputs.commit()?)
}

//! Writing a certificate folder: a formula, what its variables mean, and its proof or model. After an auction it holds
//! the final plan, which covers every bid that was kept, and a folder for each bid that was refused.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::error::Error;
use super::folder::{FORMULA, MODEL, PROOF, VARIABLES, refusal_folder};
use super::outcome::{Bid, Outcome, Verdict};
use super::packing::Encoding;
use super::question::Question;
use crate::format::{self, Output, ProofFormat, write_formula, write_model};

type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

impl Outcome {
    /// The names of the files that [`save`](Outcome::save) may write or remove in the folder itself.
    pub const FILES: &[&str] = &[FORMULA, VARIABLES, MODEL, PROOF];

    /// Writes the certificate to `folder`, for [`audit`](super::audit()). An unknown verdict has none. No file of the
    /// question is replaced.
    pub fn save(&self, folder: &Path) -> Result<(), Error> {
        self.bids.iter().try_for_each(|bid| bid.save(&self.question, folder))?;
        if !matches!(self.verdict, Verdict::Feasible) {
            return save_refutation(&self.verdict, &self.question, folder);
        }
        let members = Vec::from_iter(self.plan.keys().filter_map(|&station| self.network.index_of(station)));
        let encoding = Encoding::new(&self.network, &members);
        let model = |out: &mut dyn Write| {
            writeln!(out, "s SATISFIABLE")?;
            write_model(out, &encoding.model_of(&self.plan), encoding.formula.variable_count())
        };
        save(&self.question, folder, &encoding, (MODEL, &model), PROOF)
    }
}

impl Bid {
    /// Adds the proof of a refusal to the certificate in `folder`. Other bids need nothing.
    pub fn save(&self, question: &Question, folder: &Path) -> Result<(), Error> {
        save_refutation(&self.verdict, question, &refusal_folder(folder, self.station))
    }
}

fn save_refutation(verdict: &Verdict, question: &Question, folder: &Path) -> Result<(), Error> {
    let Verdict::Infeasible(blocking) = verdict else { return Ok(()) };
    let Some((encoding, proof)) = blocking.evidence.as_deref() else { return Ok(()) };
    save(
        question,
        folder,
        encoding,
        (PROOF, &|out| proof.write(out, ProofFormat::Lrat, format::Encoding::Text).map(drop)),
        MODEL,
    )
}

/// The files get their names once all are written. An earlier run's `stale` one would contradict them.
fn save(
    question: &Question,
    folder: &Path,
    encoding: &Encoding,
    evidence: (&str, Content<'_>),
    stale: &str,
) -> Result<(), Error> {
    let is_input = |path: &Path| {
        let is_same = |input: &PathBuf| input.is_file() && same_file::is_same_file(input, path).unwrap_or(false);
        path.is_file() && question.sources().iter().any(|source| is_same(&source.path))
    };
    let variables = |out: &mut dyn Write| {
        writeln!(out, "variable,station,channel")?;
        let mut rows = (1..).zip(&encoding.meanings);
        rows.try_for_each(|(variable, (station, channel))| writeln!(out, "{variable},{station},{channel}"))
    };
    let write = |path: &Path, content: Content<'_>| {
        if is_input(path) {
            return Err(io::Error::other("this output would replace an input"));
        }
        let (mut output, pending) = Output::create(path)?;
        content(&mut output).and_then(|()| output.finish()).map(|()| pending)
    };
    fs::create_dir_all(folder).map_err(writing(folder))?;
    let mut finished = Vec::new();
    for (name, content) in [evidence, (FORMULA, &|out| write_formula(out, &encoding.formula)), (VARIABLES, &variables)]
    {
        let path = folder.join(name);
        finished.push((write(&path, content).map_err(writing(&path))?, path));
    }
    let stale = folder.join(stale);
    if stale.is_file() && !is_input(&stale) {
        fs::remove_file(&stale).map_err(writing(&stale))?;
    }
    finished.into_iter().try_for_each(|(pending, path)| pending.commit().map_err(writing(&path)))
}

fn writing(path: &Path) -> impl FnOnce(io::Error) -> Error {
    |source| Error::Write { file: path.to_owned(), source }
}

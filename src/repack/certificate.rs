//! Writing a certificate folder: a formula, what its variables mean, and its proof or model. After an auction it holds
//! the final plan, which covers every bid that was kept, and a folder for each bid that was refused.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::error::Error;
use super::folder::{FORMULA, MODEL, PROOF, VARIABLES, refusal_folder};
use super::outcome::{Bid, Outcome, Verdict};
use super::packing::Encoding;
use super::question::Question;
use crate::format::{self, OutputError, OutputSet, ProofFormat, write_formula, write_model};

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
    let variables = |out: &mut dyn Write| {
        writeln!(out, "variable,station,channel")?;
        let mut rows = (1..).zip(&encoding.meanings);
        rows.try_for_each(|(variable, (station, channel))| writeln!(out, "{variable},{station},{channel}"))
    };
    let failed = |path: &Path, error| OutputError::Io(path.display().to_string(), error);
    fs::create_dir_all(folder).map_err(|error| failed(folder, error))?;
    let mut outputs = OutputSet::beside(question.sources().iter().map(|source| &source.path))?;
    for (name, content) in [evidence, (FORMULA, &|out| write_formula(out, &encoding.formula)), (VARIABLES, &variables)]
    {
        let path = folder.join(name);
        let mut output = outputs.create(&path, name == FORMULA)?;
        content(&mut output).and_then(|()| output.finish()).map_err(|error| failed(&path, error))?;
    }
    outputs.supersede(&folder.join(stale));
    Ok(outputs.commit()?)
}

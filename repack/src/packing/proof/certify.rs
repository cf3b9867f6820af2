//! Checking the written steps, either as a standalone refutation or as the next segment of a shared proof.

use std::collections::BTreeSet;
use std::io::{self, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

use certsat_checker as checker;
use certsat_engine::internal::lock;
use certsat_engine::{Control, SolverError};
use certsat_proof_format::{self as format, ClauseId, Hint, Input, ProofFormat, StepBatch};
use certsat_solver::extended::StepSink;
use rustc_hash::FxHashSet;

use super::sink::external;
use super::writer::{Context, LratWriter};
use crate::audit::shared_proof::{ProofSegment, SharedProofChecker};
use crate::packing::blockage::{Blockage, Evidence, Grounds};
use crate::packing::constraints::{ConstraintStore, Literal};
use crate::packing::encoding::Encoding;
use crate::packing::excerpt::{Excerpt, SharedProof, write_steps};
use crate::packing::lemmas::{LemmaRef, LemmaStore, Source};
use crate::packing::network::Network;
use crate::question::Question;

const SEGMENT_BYTES: usize = 1 << 20;

/// The goal of a refutation is the empty clause, or else the unit that a bidder is absent.
#[derive(Clone, Copy)]
pub struct Goal {
    pub lemma: LemmaRef,
    pub absence: Option<Literal>,
}

/// Writes the `cone` of `goal` as a formula and a refutation that need nothing else, and has the kernel check them.
pub fn standalone(context: Context, cone: &[LemmaRef], goal: Goal) -> Result<Blockage, SolverError> {
    let mut writer = LratWriter::new(context.network, false);
    // The formula reads best if it starts with the stations, in order.
    let mut stations = BTreeSet::new();
    for &lemma in cone {
        if let (Source::Count(index), ..) = context.lemmas.get(lemma) {
            stations.extend(context.store.constraints[index as usize].members.iter().copied());
        }
    }
    for station in stations.into_iter().filter(|&station| context.store.station(station).is_some()) {
        let choices = writer.builder.sink.choices(context.network, station);
        writer.builder.sink.demand(&choices);
    }
    for &lemma in cone {
        writer.write(context, lemma);
    }
    if let Some(absence) = goal.absence {
        let (mut hints, choices) = writer.rule_out(absence, goal.lemma);
        hints.push(writer.builder.sink.demand(&choices));
        writer.builder.sink.add_lemma(&[], &hints);
    }
    check_and_trim(context.network, writer.builder.sink.segment)
}

/// The segment must hold the empty clause.
pub fn check_and_trim(network: &Network, segment: ProofSegment) -> Result<Blockage, SolverError> {
    let mut encoding = Encoding { formula: segment.inputs, meanings: segment.meanings };
    encoding.formula.declare_variables(encoding.meanings.len() as u32);
    let mut bytes = Vec::new();
    write_steps(&mut bytes, &segment.steps)?;
    let mut options = checker::Options::default();
    options.format = Some(ProofFormat::Lrat);
    options.encoding = Some(format::Encoding::Binary);
    options.threads = 1;
    let checked = Input::from_bytes("the proof", bytes).map_err(checker::CheckError::from);
    let checked = checked.and_then(|input| checker::trim(&encoding.formula, input, &options));
    let (_, proof) = checked.map_err(|error| match error {
        checker::CheckError::Rejected(why) => SolverError::SelfCheck(why.to_string()),
        // A check that could not be done, as when no thread starts, says nothing against the proof.
        trouble => SolverError::Io(std::io::Error::other(trouble)),
    })?;
    Ok(Blockage::of(network, Evidence { encoding, proof }))
}

/// This extends one shared proof from bid to bid.
pub struct SharedProofWriter {
    writer: LratWriter,
    proof: Arc<Mutex<SharedProof>>,
}

impl SharedProofWriter {
    pub fn new(question: &Question, network: &Network, keeps_file: bool) -> io::Result<SharedProofWriter> {
        let checker = SharedProofChecker::new(question, network.choice_count());
        let file = keeps_file.then(tempfile::tempfile).transpose()?;
        let proof = SharedProof { checker, file, bytes: 0, process: std::process::id() };
        Ok(SharedProofWriter { writer: LratWriter::new(network, true), proof: Arc::new(Mutex::new(proof)) })
    }

    pub fn bytes(&self) -> u64 {
        lock(&self.proof).bytes
    }

    /// Writes out all that `goals` rest on, or as much as comes before the work is stopped.
    pub fn write(&mut self, context: Context, goals: &[LemmaRef], control: &Control) -> Result<(), SolverError> {
        for lemma in context.lemmas.cone(goals.iter().copied(), |lemma| self.writer.id(lemma).is_some()) {
            self.writer.write(context, lemma);
            if self.writer.builder.sink.segment.steps.bytes() > SEGMENT_BYTES {
                self.flush()?;
                if control.is_stopped() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), SolverError> {
        let segment = &mut self.writer.builder.sink.segment;
        let proof = &mut *lock(&self.proof);
        proof.checker.enter(segment).map_err(SolverError::SelfCheck)?;
        if let Some(file) = &mut proof.file {
            file.seek(SeekFrom::Start(proof.bytes))?;
            proof.bytes += write_steps(file, &segment.steps)?;
        }
        segment.meanings.clear();
        segment.inputs = Default::default();
        segment.steps.clear();
        Ok(())
    }

    /// Starts a new lemma store with the written lemmas `kept`, in their order, and deletes the rest.
    pub fn carry_over(&mut self, store: &ConstraintStore, kept: &[LemmaRef]) -> Result<LemmaStore, SolverError> {
        let ids = Vec::from_iter(kept.iter().filter_map(|&lemma| self.writer.id(lemma)));
        let mut lemmas = LemmaStore::default();
        for &id in &ids {
            lemmas.add(Source::Written(id), &[], &[]);
        }
        self.writer.delete_unused(store, &FxHashSet::from_iter(ids));
        self.flush().map(|()| lemmas)
    }

    /// Writes out `goal`. The blocking set is the one that the checker finds.
    pub fn refute(&mut self, context: Context, goal: Goal) -> Result<Blockage, SolverError> {
        let Context { network, store, .. } = context;
        self.write(context, &[goal.lemma], &Control::default())?;
        let units = goal.absence.map(|absence| self.writer.rule_out(absence, goal.lemma));
        self.flush()?;
        let SharedProof { checker, bytes, .. } = &*lock(&self.proof);
        let bidder = goal.absence.map(|absence| network.stations[store.constraint_of(absence).members[0]]);
        let stations =
            checker.blocking_set(bidder).ok_or(SolverError::SelfCheck("the proof refutes nothing".to_owned()))?;
        let clauses = checker.formula.clause_count();
        let closing = units.map(|(units, choices)| {
            let hints = units.into_iter().chain([ClauseId(clauses as u64 + 1)]).map(Hint::propagate);
            let mut step = StepBatch::default();
            step.add(self.writer.builder.sink.next_lemma, [], hints);
            (choices.iter().map(external).collect(), step)
        });
        let members = network.members(stations.iter().copied());
        let proof = Arc::clone(&self.proof);
        let variables = checker.meanings.len();
        let excerpt = Excerpt { proof, variables, clauses, bytes: *bytes, lemmas: checker.lemmas, stations, closing };
        Ok(Blockage { members, grounds: Grounds::Shared(Arc::new(excerpt)) })
    }
}

//! The released interface of `certsat-checker`.

use std::fmt::{Debug, Display};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::{error, io};

use certsat_checker::cubes::{CoverProof, JoinError, Joined, Joiner};
use certsat_checker::kernel::{Attestation, Fault, GrowingKernel, Kernel, Rule, Share, Verdict};
use certsat_checker::{
    CheckError, Conclusion, ModelFault, Options, Progress, ProofSummary, Report, TrimmedProof, UnitDeletion, check,
    check_model, cubes, trim,
};
use certsat_proof_format::{
    ClauseId, Diagnostic, Encoding, Formula, Hint, Input, Lit, Model, ProofFormat, ReadError, StepBatch,
};

use super::Plain;

fn free_items() {
    let _: fn(&Formula) -> String = cubes::fingerprint;
    let _: fn(&Formula, &[Lit]) -> Formula = cubes::formula_under;
    let _: fn(&Formula, &Path, &Options) -> Result<Report, CheckError> = cubes::check_folder;
    let _: fn(&Formula, Input, &Options) -> Result<Report, CheckError> = check;
    let _: fn(&Formula, Input, &Options) -> Result<(Report, TrimmedProof), CheckError> = trim;
    let _: fn(&Formula, &Model) -> Result<(), ModelFault> = check_model;
}

fn call_prove_cover<'a>(cubes: impl Iterator<Item = &'a [Lit]> + Clone) -> Result<CoverProof, String> {
    cubes::prove_cover(cubes)
}

fn call_join_folder<W: Write>(
    formula: &Formula,
    folder: &Path,
    options: &Options,
    joiner: Joiner<W>,
) -> Result<(Report, Joined), JoinError> {
    cubes::join_folder::<W>(formula, folder, options, joiner)
}

fn cover_proof_type(it: CoverProof) {
    let _: Formula = it.negations;
    let _: StepBatch = it.steps;
}

fn join_error_type() {
    let _: fn(CheckError) -> JoinError = JoinError::Check;
    let _: fn(io::Error) -> JoinError = JoinError::Write;
}

fn joined_type(it: Joined) {
    let _: u64 = it.lemmas;
    let _: u64 = it.bytes;
    let _: Vec<usize> = it.core_positions;
}

fn joiner_type<W: Write>() {
    let _: fn(&Formula, W, ProofFormat, Encoding) -> Result<Joiner<W>, JoinError> = Joiner::new;
    let _: fn(&mut Joiner<W>, &[Lit], &TrimmedProof) -> Result<(), JoinError> = Joiner::add;
    let _: fn(Joiner<W>) -> io::Result<u64> = Joiner::abandon;
    let _: fn(Joiner<W>) -> Result<Joined, JoinError> = Joiner::finish;
}

fn fault_type() {
    let _: fn(ClauseId) -> Fault = Fault::NotLive;
    let _ = |hint: ClauseId, literals: Vec<(Lit, Option<bool>)>| Fault::NotUnit { hint, literals };
    let _ = |candidate: ClauseId, literals: Vec<Lit>| Fault::NoCandidate { candidate, literals };
    let _ = |candidate: ClauseId, literals: Vec<Lit>| Fault::GroupFails { candidate, literals };
    let _ = |candidate: ClauseId, literals: Vec<Lit>| Fault::GroupMissing { candidate, literals };
    let _ = [Fault::IdInUse, Fault::NoContradiction, Fault::Reserved];
    let _ = [Fault::TooLarge];
}

fn growing_kernel_type() {
    let _: u32 = GrowingKernel::FIRST_RESERVED;
    let _: fn(&mut GrowingKernel, ClauseId, &[Lit]) -> Result<(), Fault> = GrowingKernel::add_input;
    let _: fn(&mut GrowingKernel, ClauseId, &[Lit], &[Hint]) -> Result<(), Fault> = GrowingKernel::add_lemma;
    let _: fn(&mut GrowingKernel, ClauseId) -> bool = GrowingKernel::delete;
    let _: fn(&GrowingKernel, ClauseId, &[Lit]) -> bool = GrowingKernel::refutes;
}

fn share_type() {
    let _: Share = Share::WHOLE;
}

fn share_split(count: usize) -> impl Iterator<Item = Share> + Send + Sync {
    Share::split(count)
}

fn verdict_type(it: Verdict) {
    let _: bool = it.refuted;
    let _: u64 = it.lemmas;
    let _: u64 = it.rat_lemmas;
    let _: fn(&[Attestation]) -> Option<Verdict> = Verdict::of;
}

fn rule_type() {
    let _: fn(usize) -> Rule = Rule::Rup;
    let _ = [Rule::Rat, Rule::Skipped];
}

fn kernel_type() {
    let _: fn(&Formula) -> Result<Kernel, Fault> = Kernel::new;
    let _: fn(&Formula, Share) -> Result<Kernel, Fault> = Kernel::for_share;
    let _: fn(&Kernel) -> bool = Kernel::checks_next_lemma;
    let _: fn(&mut Kernel, ClauseId, &[Lit], &[Hint]) -> Result<Rule, Fault> = Kernel::add;
    let _: fn(&mut Kernel, ClauseId) -> bool = Kernel::delete;
    let _: fn(&Kernel) -> Attestation = Kernel::attestation;
}

fn model_fault_type() {
    let _: fn(u32) -> ModelFault = ModelFault::Contradictory;
    let _ = |number: usize, literals: Vec<Lit>, is_open: bool| ModelFault::Unsatisfied { number, literals, is_open };
}

fn options_type(it: Options) {
    let _: Option<ProofFormat> = it.format;
    let _: Option<Encoding> = it.encoding;
    let _: bool = it.forward;
    let _: bool = it.derivation;
    let _: bool = it.rup_only;
    let _: bool = it.ignore_deletions;
    let _: UnitDeletion = it.unit_deletion;
    let _: usize = it.threads;
    let _: Arc<Progress> = it.progress;
}

fn progress_type() {
    let _: fn(&Progress) -> u64 = Progress::lemmas;
    let _: fn(&Progress) = Progress::cancel;
}

fn unit_deletion_type(it: UnitDeletion) {
    let (UnitDeletion::Operational | UnitDeletion::Specified) = it;
}

fn check_error_type() {
    let _: fn(Diagnostic) -> CheckError = CheckError::Rejected;
    let _: fn(ReadError) -> CheckError = CheckError::Unreadable;
    let _: fn(Diagnostic) -> CheckError = CheckError::TooLarge;
    let _ = [CheckError::Cancelled];
}

fn conclusion_type() {
    let _ = [Conclusion::Satisfiable, Conclusion::Unsatisfiable, Conclusion::Derivation];
}

fn proof_summary_type(it: ProofSummary) {
    let _: ProofFormat = it.format;
    let _: Encoding = it.encoding;
    let _: u64 = it.lemmas;
    let _: u64 = it.checked_lemmas;
    let _: u64 = it.rat_lemmas;
    let _: usize = it.threads;
    let _: usize = it.cubes;
}

fn report_type(it: Report) {
    let _: Conclusion = it.conclusion;
    let _: Option<ProofSummary> = it.proof;
    let _: Vec<Diagnostic> = it.warnings;
}

fn trimmed_proof_type() {
    let _: fn(&TrimmedProof) -> usize = TrimmedProof::lemma_count;
    let _: fn(&TrimmedProof, &Formula) -> Formula = TrimmedProof::core;
    let _: fn(&TrimmedProof) -> bool = TrimmedProof::has_rat_steps;
    let _: fn(&TrimmedProof) -> StepBatch = TrimmedProof::steps;
}

fn trimmed_proof_core_positions(this: &TrimmedProof) -> impl Iterator<Item = usize> + Send + Sync {
    TrimmedProof::core_positions(this)
}

fn trimmed_proof_write(
    this: &TrimmedProof,
    out: impl Write,
    format: ProofFormat,
    encoding: Encoding,
) -> io::Result<u64> {
    TrimmedProof::write(this, out, format, encoding)
}

fn implementations()
where
    CoverProof: Plain,
    JoinError: Send + Sync + Unpin + error::Error + From<CheckError> + From<io::Error>,
    Joined: Clone + Debug + Plain,
    Joiner<Vec<u8>>: Plain,
    Fault: Clone + Eq + error::Error + Plain,
    GrowingKernel: Default + Plain,
    Attestation: Clone + Debug + Plain,
    Share: Copy + Debug + Eq + Plain,
    Verdict: Copy + Debug + Eq + Plain,
    Rule: Copy + Debug + Eq + Plain,
    Kernel: Plain,
    ModelFault: Clone + Eq + error::Error + Plain,
    Options: Clone + Debug + Default + Plain,
    Progress: Debug + Default + Plain,
    UnitDeletion: Copy + Debug + Default + Eq + Plain,
    CheckError: Send + Sync + Unpin + error::Error + From<ReadError>,
    Conclusion: Copy + Debug + Eq + Plain,
    ProofSummary: Copy + Debug + Eq + Plain,
    Report: Clone + Debug + Display + Plain,
    TrimmedProof: Plain,
{
}

//! Certificates that come in pieces: the formula is split into cubes, and each cube has a refutation of its own.
//!
//! A cube's proof refutes [`formula_under`] it, so its RAT steps and fresh variables concern no other cube. The
//! kernel resolves the refutations of two siblings into that of their parent, up to the whole formula. So the manifest only
//! says where to look.

mod cover;
mod join;
mod manifest;

use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use certsat_proof_format::{Diagnostic, Encoding, Formula, Input, Lit, Place, ProofFormat, display_clause};

use crate::findings::{Evidence, Findings, strange_refutation};
use crate::kernel::Refutation;
use crate::parallel::in_parallel;
use crate::report::rejected;
use crate::{CheckError, Conclusion, Options, Premises, ProofSummary, Report, certificate};
pub use cover::{CoverProof, prove_cover, refutation_by_cubes};
pub use join::{JoinError, Joined, Joiner};
use manifest::{Cube, Manifest};
pub use manifest::{fingerprint, is_part_of_folder};

/// The cube's literals as unit clauses, in order, and then the clauses of `formula`.
pub fn formula_under(formula: &Formula, cube: &[Lit]) -> Formula {
    let mut under: Formula = cube.chunks(1).chain(formula.clauses()).collect();
    under.declare_variables(formula.variable_count());
    under
}

/// Checks the certificate in a folder, a cube on each thread.
pub(crate) fn examine_folder(
    premises: &Premises<'_>,
    folder: &Path,
    options: &Options,
) -> Result<Findings, CheckError> {
    let formula = premises.formula;
    let manifest = Manifest::read(folder, formula, options)?;
    let model = manifest.model()?;
    let kind = if model.is_some() { Conclusion::Satisfiable } else { Conclusion::Unsatisfiable };
    options.require(kind, &manifest.file)?;
    if let Some(model) = model {
        return match certificate::examine(premises, model, options)? {
            findings @ Findings { evidence: Evidence::Model(..), .. } => Ok(findings),
            _ => Err(rejected(&manifest.file, Place::File, "what it names as a model is none")),
        };
    }
    manifest.require_cover()?;
    let (threads, next, each) = (options.thread_count(formula), AtomicUsize::new(0), for_one_cube(options));
    let outcomes = in_parallel(0..threads, |_| {
        let mut parts = Vec::new();
        loop {
            let index = next.fetch_add(1, Relaxed);
            let Some(cube) = manifest.cubes.get(index) else { return Ok(parts) };
            let check = |under: &Premises<'_>, proof| Ok((certificate::examine(under, proof, &each)?, ()));
            match refute(premises, &manifest, cube, options, check) {
                Ok((findings, ())) => parts.push((index, findings)),
                Err(error) => {
                    next.fetch_max(manifest.cubes.len(), Relaxed);
                    return Err((index, error));
                }
            }
        }
    })?;
    // The earliest failure is the same on any number of threads, since all cubes before it were begun.
    let (accepted, failures): (Vec<_>, Vec<_>) = outcomes.into_iter().partition(Result::is_ok);
    if let Some((_, error)) = failures.into_iter().filter_map(Result::err).min_by_key(|(index, _)| *index) {
        return Err(error);
    }
    let mut parts = Vec::from_iter(accepted.into_iter().flatten().flatten());
    parts.sort_unstable_by_key(|(index, _)| *index);
    let refuted = parts.iter().filter_map(|(index, findings)| match &findings.evidence {
        Evidence::Refutation(refutation) => Some((manifest.cubes[*index].literals.clone(), refutation.clone())),
        _ => None,
    });
    let whole = refutation_by_cubes(refuted).ok_or_else(strange_refutation)?;
    Ok(summed(whole, parts.into_iter().map(|(_, findings)| findings), threads))
}

/// Checks the certificate in a folder, and gives all its proofs to `joiner`.
pub fn join_folder<W: Write>(
    premises: &Premises<'_>,
    folder: &Path,
    options: &Options,
    mut joiner: Joiner<W>,
) -> Result<(Report, Joined), JoinError> {
    let formula = premises.formula;
    let manifest = Manifest::read(folder, formula, options)?;
    if manifest.model()?.is_some() {
        return Err(
            rejected(&manifest.file, Place::File, "this run found a model, so there is no proof to trim").into()
        );
    }
    manifest.require_cover()?;
    let (threads, each, mut parts) = (options.thread_count(formula), for_one_cube(options), Vec::new());
    for cubes in manifest.cubes.chunks(threads) {
        let examine = |under: &Premises<'_>, proof| certificate::examine_and_trim(under, proof, &each);
        let trim = |cube| refute(premises, &manifest, cube, options, examine);
        for (cube, trimmed) in cubes.iter().zip(in_parallel(cubes, trim)?) {
            let (findings, proof) = trimmed?;
            joiner.add(&cube.literals, &proof)?;
            parts.push(findings);
        }
    }
    let joined = joiner.finish()?;
    Ok((summed(joined.refutation.clone(), parts, threads).conclude(premises)?, joined))
}

fn for_one_cube(options: &Options) -> Options {
    Options {
        threads: 1,
        format: Some(ProofFormat::Lrat),
        dialect: None,
        encoding: None,
        expected: None,
        ..options.clone()
    }
}

/// Has `judge` check a cube's proof, and says which cube a rejection is about.
fn refute<T>(
    premises: &Premises<'_>,
    manifest: &Manifest,
    cube: &Cube,
    options: &Options,
    judge: impl FnOnce(&Premises<'_>, Input) -> Result<(Findings, T), CheckError>,
) -> Result<(Findings, T), CheckError> {
    options.progress.advance(0)?;
    let under = formula_under(premises.formula, &cube.literals);
    match manifest.open(&cube.proof).and_then(|proof| judge(&premises.under(&under, &cube.literals), proof)) {
        Ok((findings, _)) if !matches!(findings.evidence, Evidence::Refutation(_)) => {
            Err(rejected(&manifest.file, Place::File, "a cube's certificate is no refutation"))
        }
        Err(CheckError::Rejected(Diagnostic { file, place, message, .. })) => Err(rejected(
            &file,
            place,
            format!("{message}\nit should refute the cube {}", display_clause(&cube.literals)),
        )),
        other => other,
    }
}

fn summed(whole: Refutation, parts: impl IntoIterator<Item = Findings>, threads: usize) -> Findings {
    let (mut sum, mut warnings) = (ProofSummary::empty(ProofFormat::Lrat, Encoding::Binary, threads), Vec::new());
    for (part, own_warnings) in parts.into_iter().filter_map(|part| Some((part.proof?, part.warnings))) {
        (sum.lemmas, sum.checked_lemmas) = (sum.lemmas + part.lemmas, sum.checked_lemmas + part.checked_lemmas);
        (sum.rat_lemmas, sum.cubes) = (sum.rat_lemmas + part.rat_lemmas, sum.cubes + 1);
        warnings.extend(own_warnings);
    }
    Findings { evidence: Evidence::Refutation(whole), proof: Some(sum), warnings }
}

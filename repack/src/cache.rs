//! Plans and refutations on disk, in `v1/DATA` of the user's folder, where DATA stands for the two constraint files.
//!
//! An entry is named by its content, and gets that name only once it is whole. So neither a kill nor a second process can
//! leave half of one. Nothing here is trusted.

use std::fs;
use std::hash::{BuildHasher, Hash};
use std::io;
use std::path::{Path, PathBuf};

use certsat_checker::{self as checker, CheckError};
use certsat_proof_format::{Formula, Input, OutputError, Strictness, read_formula};
use rustc_hash::FxBuildHasher;

use super::audit::rules::check_clauses;
use super::channels::{Assignment, Domains};
use super::data::{Notes, Table, read_assignment, read_meanings};
use super::error::Error;
use super::folder::{FORMULA, PLAIN, PROOF, VARIABLES};
use super::packing::{Encoding, Evidence};
use super::question::Question;
use super::saving::{save_evidence, save_plan};

const VERSION: &str = "v1";
const PLAN: &str = "plan-";
const REFUTATION: &str = "blocking-";

pub struct Cache(PathBuf);

impl Cache {
    pub fn open(folder: &Path, question: &Question) -> Result<Cache, Error> {
        let rules = question.sources().iter().filter(|source| matches!(source.role, "domain" | "interference"));
        let data = Vec::from_iter(rules.map(|source| &source.sha256[..12]).chain([question.dialect().name()]));
        let cache = Cache(folder.join(VERSION).join(data.join("-")));
        fs::create_dir_all(&cache.0).map_err(|error| cache.failed(error))?;
        Ok(cache)
    }

    fn failed(&self, error: io::Error) -> OutputError {
        OutputError::Io(self.0.display().to_string(), error)
    }

    /// Lists the entries of one kind, the oldest first.
    fn entries(&self, kind: &str) -> Result<Vec<PathBuf>, Error> {
        let listing = fs::read_dir(&self.0).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut entries = listing.map_err(|error| self.failed(error))?;
        entries.retain(|entry| entry.file_name().to_string_lossy().starts_with(kind));
        entries.sort_by_cached_key(|entry| entry.metadata().and_then(|about| about.modified()).ok());
        Ok(entries.iter().map(fs::DirEntry::path).collect())
    }

    pub fn plans(&self) -> Result<Vec<PathBuf>, Error> {
        self.entries(PLAN)
    }

    pub fn refutations(&self) -> Result<Vec<PathBuf>, Error> {
        self.entries(REFUTATION)
    }

    fn name(&self, kind: &str, content: impl Hash) -> PathBuf {
        self.0.join(format!("{kind}{:016x}", FxBuildHasher.hash_one(content)))
    }

    pub fn store_plan(&self, question: &Question, plan: &Assignment) -> Result<PathBuf, Error> {
        let path = self.name(PLAN, plan).with_extension("csv");
        save_plan(question, plan, &path).map(|()| path)
    }

    pub fn store_refutation(&self, question: &Question, evidence: &Evidence) -> Result<PathBuf, Error> {
        let draft =
            tempfile::Builder::new().prefix("draft-").tempdir_in(&self.0).map_err(|error| self.failed(error))?;
        let whole = draft.path().join("entry");
        let path = self.name(REFUTATION, &evidence.encoding.meanings);
        save_evidence(question, evidence, &whole, PLAIN)?;
        match fs::rename(whole, &path) {
            // Otherwise another process has stored the same.
            Err(error) if !path.exists() => Err(self.failed(error).into()),
            _ => Ok(path),
        }
    }
}

/// Removes an entry. If that fails, the entry only costs time.
pub fn remove(entry: &Path) {
    _ = fs::remove_file(entry).or_else(|_| fs::remove_dir_all(entry));
}

pub fn read_plan(path: &Path, question: &Question) -> Result<Assignment, Error> {
    Ok(read_assignment(&Table::read(path, "cache")?, &question.constraints, &mut Notes::default())?)
}

fn read_variables(folder: &Path, formula: Formula) -> Result<Encoding, Error> {
    let meanings = read_meanings(&Table::read(&folder.join(VARIABLES), "cache")?, 1, &mut Notes::default())?;
    if meanings.is_empty() {
        return Err(Error::Rejected("it names no station".to_owned()));
    }
    Ok(Encoding { formula, meanings })
}

pub fn read_domains(folder: &Path) -> Result<Domains, Error> {
    read_variables(folder, Formula::new()).map(|encoding| encoding.domains())
}

/// Checks the clauses against the rows for the stations that the entry names, and then the proof.
pub fn read_refutation(folder: &Path, question: &Question, asked: &Domains) -> Result<Evidence, Error> {
    let open = |name| Input::open(&folder.join(name)).map_err(CheckError::from);
    let encoding = read_variables(folder, read_formula(open(FORMULA)?, Strictness::Normal)?.0)?;
    let named = encoding.domains().into_keys().filter_map(|station| Some((station, *asked.get(&station)?))).collect();
    check_clauses(&question.constraints, &named, &encoding.formula, &encoding.meanings).map_err(Error::Rejected)?;
    // A thread that cannot start must not pass for a damaged entry.
    let mut options = checker::Options::default();
    options.threads = 1;
    let (_, proof) = checker::trim(&encoding.formula, open(PROOF)?, &options)?;
    Ok(Evidence { encoding, proof })
}

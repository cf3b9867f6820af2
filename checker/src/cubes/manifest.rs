//! The folder's `manifest.json`. Nothing in it is believed, and it can name no file outside the folder.

use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use certsat_proof_format::{Formula, Input, Lit, Place, ReadError, write_formula};
use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::report::{WRONG_FORMULA, rejected};
use crate::{CheckError, Options};

const NAME: &str = "manifest.json";
const FORMAT: &str = "certsat-cubes";
const VERSION: u64 = 1;

#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
struct Stored {
    formula: StoredFormula,
    cubes: Vec<Cube>,
    model: Option<String>,
}

#[derive(Deserialize)]
struct StoredFormula {
    sha256: String,
}

/// A leaf of the split tree.
#[derive(Deserialize)]
pub(super) struct Cube {
    #[serde(deserialize_with = "literals")]
    pub literals: Vec<Lit>,
    pub proof: String,
}

fn literals<'de, D: serde::Deserializer<'de>>(source: D) -> Result<Vec<Lit>, D::Error> {
    let literal =
        |number| Lit::from_dimacs(number).ok_or_else(|| serde::de::Error::custom(format!("{number} is no literal")));
    Vec::deserialize(source)?.into_iter().map(literal).collect()
}

/// The SHA-256 of `formula` as plain DIMACS, with a header and no comments. How its file was saved makes no difference.
pub fn fingerprint(formula: &Formula) -> String {
    struct Hashing(Sha256);
    impl Write for Hashing {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.update(bytes);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut hashing = Hashing(Sha256::new());
    write_formula(&mut hashing, formula).expect("a hash takes every write");
    hashing.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) struct Manifest {
    /// For messages.
    pub file: String,
    pub cubes: Vec<Cube>,
    folder: PathBuf,
    model: Option<String>,
}

impl Manifest {
    pub fn read(folder: &Path, formula: &Formula, options: &Options) -> Result<Manifest, CheckError> {
        let file = folder.join(NAME).display().to_string();
        let mut manifest = Manifest { file: file.clone(), cubes: Vec::new(), folder: folder.to_owned(), model: None };
        let refuse = |message: String| Err(rejected(&file, Place::File, message));
        if !folder.join(NAME).exists() {
            let source = io::Error::other(format!("it is a directory, and has no {NAME}"));
            return Err(CheckError::Unreadable(ReadError::Io { file: folder.display().to_string(), source }));
        } else if options.derivation {
            return refuse("this is a whole certificate, and no derivation".to_owned());
        }
        let text = manifest.open(NAME)?.into_bytes()?;
        let malformed = |error: serde_json::Error| {
            let why =
                if error.is_eof() { "it may have been cut short" } else { "it is not what certsat-cluster writes" };
            rejected(&file, Place::Line(error.line() as u64), format!("{error}\n{why}"))
        };
        let Heading { format, version } = serde_json::from_slice(&text).map_err(malformed)?;
        if format != FORMAT || version != VERSION {
            return refuse(format!(
                "this is version {version} of {format:?}, and only version {VERSION} of {FORMAT:?} is known"
            ));
        }
        let stored: Stored = serde_json::from_slice(&text).map_err(malformed)?;
        let mut literals = stored.cubes.iter().flat_map(|cube| &cube.literals);
        if !stored.formula.sha256.eq_ignore_ascii_case(&fingerprint(formula)) {
            return refuse(format!("the formula's hash is not the one that it states\n{WRONG_FORMULA}"));
        } else if let Some(stranger) = literals.find(|literal| literal.variable() > formula.variable_count()) {
            return refuse(format!("a cube has the literal {stranger}, whose variable is not the formula's"));
        }
        (manifest.cubes, manifest.model) = (stored.cubes, stored.model);
        Ok(manifest)
    }

    pub fn model(&self) -> Result<Option<Input>, CheckError> {
        self.model.as_deref().map(|name| self.open(name)).transpose()
    }

    pub fn require_cover(&self) -> Result<(), CheckError> {
        let cubes = self.cubes.iter().map(|cube| cube.literals.as_slice());
        super::prove_cover(cubes).map(drop).map_err(|why| rejected(&self.file, Place::File, why))
    }

    /// Only a regular file in the folder is opened, whatever links lie on the way.
    pub fn open(&self, name: &str) -> Result<Input, CheckError> {
        let (path, outside) = (self.folder.join(name), || {
            rejected(&self.file, Place::File, format!("{name:?} is no file inside the folder"))
        });
        if name.contains('\0')
            || !Path::new(name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
        {
            return Err(outside());
        }
        match path.canonicalize().and_then(|real| Ok(real.starts_with(self.folder.canonicalize()?) && real.is_file())) {
            Ok(true) => Ok(Input::open(&path)?),
            Ok(false) => Err(outside()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(rejected(&self.file, Place::File, format!("{name:?} is missing\nhas the run finished?")))
            }
            Err(source) => Err(CheckError::Unreadable(ReadError::Io { file: path.display().to_string(), source })),
        }
    }
}

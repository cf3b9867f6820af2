//! SATFC's question files, which name a folder of constraints and give each station its own channels.

use std::path::{Path, PathBuf};
use std::time::Duration;

use certsat::format::{Diagnostic, Place};

use super::table::{Record, Table};
use super::{Assignment, Constraints, Domains, describe_channels};
use crate::cli::console::{Failure, complain, one_line};

const KEYWORDS: [&str; 3] = ["INTERFERENCE", "CUTOFF", "SOURCE"];

pub struct Srpk {
    pub table: Table,
    /// The domain file, then the interference file.
    pub files: [PathBuf; 2],
    pub cutoff: Option<Duration>,
}

fn keyword(record: &Record<'_>) -> Option<&'static str> {
    KEYWORDS.into_iter().find(|word| word.eq_ignore_ascii_case(record.text(0)))
}

fn is_data(record: &Record<'_>) -> bool {
    keyword(record).is_some() || record.is_number(0)
}

impl Srpk {
    pub fn read(path: &Path) -> Result<Srpk, Failure> {
        let (table, mut files, mut cutoff) = (Table::read(path, "question")?, None, None);
        for record in table.records(is_data)? {
            match keyword(&record) {
                Some("INTERFERENCE") if files.is_some() => return Err(record.fault("a second INTERFERENCE row")),
                Some("INTERFERENCE") => files = Some(locate(&record, path.parent().unwrap_or(Path::new("")))?),
                Some("CUTOFF") => {
                    let seconds = crate::cli::supervise::seconds(&record.text(1).replace(',', "."));
                    cutoff = Some(seconds.map_err(|_| record.unexpected(1, "a number of seconds"))?);
                }
                None if record.text(0).eq_ignore_ascii_case("DOMAIN") => {
                    return Err(record.fault("this is a domain file; name the interference file after it"));
                }
                _ => {}
            }
        }
        let files = files.ok_or_else(|| table.fault("the question has no INTERFERENCE row to name its constraints"))?;
        Ok(Srpk { table, files, cutoff })
    }

    /// The stations with their channels, and their previous ones.
    pub fn stations(&self, constraints: &Constraints) -> Result<(Domains, Assignment), Failure> {
        let (mut domains, mut previous, mut warned) = (Domains::new(), Assignment::new(), false);
        for record in self.table.records(is_data)?.iter().filter(|record| keyword(record).is_none()) {
            let station = constraints.known_station(record, 0)?;
            if record.integer(1, "the previous channel")? > 0 {
                previous.insert(station, record.channel(1)?);
            }
            let listed =
                record.list_from(2)?.try_fold(0, |all, column| record.channel(column).map(|one| all | 1 << one))?;
            // The interference rows say nothing about other channels, so those would only seem to be free.
            let allowed = constraints.domains[&station];
            if listed & !allowed != 0 && !std::mem::replace(&mut warned, true) {
                let channels = describe_channels(listed & !allowed);
                let message = format!("the domain of station {station} lacks {channels}; such channels are left out");
                complain("warning", &Diagnostic::new(&self.table.source.name, Place::Line(record.line), message));
            }
            if domains.insert(station, listed & allowed).is_some() {
                return Err(record.fault(format!("station {station} is listed twice")));
            }
        }
        if domains.is_empty() {
            Err(self.table.fault("the question lists no station"))
        } else {
            Ok((domains, previous))
        }
    }
}

/// The folder is looked for beside the question, then from the working folder. Its files may be compressed.
fn locate(record: &Record<'_>, beside: &Path) -> Result<[PathBuf; 2], Failure> {
    let find = |folder: &Path, name: &str| {
        let spellings = ["", ".xz", ".gz", ".bz2", ".zst"].map(|suffix| folder.join(format!("{name}{suffix}")));
        spellings.into_iter().find(|path| path.is_file())
    };
    let both = |folder: PathBuf| Some([find(&folder, "Domain.csv")?, find(&folder, "Interference_Paired.csv")?]);
    let name = record.text(1);
    both(beside.join(name)).or_else(|| both(name.into())).ok_or_else(|| {
        let wanted = "with Domain.csv and Interference_Paired.csv";
        record.fault(format!(
            "there is no folder `{}` {wanted}, beside this file or in the working folder",
            one_line(name)
        ))
    })
}

//! Repacking through the library: its readers, and what earlier versions have stored.

mod coverage;
mod damage;
mod memory;
mod nearby;
mod reading;
mod shared;

use std::fs;
use std::path::{Path, PathBuf};

use certsat_checker as checker;
use certsat_repack::{Error, Files, Options, Question, Repacker, Verdict, audit, decide, export_refusals};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/repacking/written-by-0.1.0").join(name)
}

fn stored_town() -> Files {
    Files::new(stored("Domain.csv"), stored("Interference_Paired.csv"))
}

/// Three stations that cannot share two channels, with one file of each kind.
struct Town(tempfile::TempDir);

impl Town {
    const FILES: [(&str, &str); 6] = [
        ("Domain.csv", "DOMAIN,11,14,15\nDOMAIN,12,14,15\nDOMAIN,13,14,15\nDOMAIN,1,20,21\nDOMAIN,1200,14,16,17\n"),
        ("Interference_Paired.csv", "CO,14,15,11,12,13,1200\nCO,14,15,12,13\nADJ+1,15,16,13,1200\n"),
        ("stations", "11\n12\n1200\n"),
        ("bids", "12\n13\n1\n11\n"),
        ("previous", "station,channel\n11,15\n12,14\n1,21\n1200,17\n"),
        ("question", "INTERFERENCE,.\nCUTOFF,600\n11,15,14,15\n12,-1,14,15\n1200,17,16,17\n"),
    ];

    fn new() -> Town {
        let town = Town(tempfile::tempdir().unwrap());
        Town::FILES.iter().for_each(|(name, text)| fs::write(town.path(name), text).unwrap());
        town
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A question for which the file `name` matters, after that is given the content `text`.
    fn ask(&self, name: &str, text: &str) -> Result<Question, Error> {
        fs::write(self.path(name), text).unwrap();
        let mut files = match name {
            "question" => Files::srpk(self.path(name)),
            _ => Files::new(self.path("Domain.csv"), self.path("Interference_Paired.csv")),
        };
        match name {
            "question" => {}
            "stations" => files.stations = Some(self.path(name)),
            "previous" => (files.stations, files.previous) = (Some(self.path("stations")), Some(self.path(name))),
            _ => files.bids = Some(self.path("bids")),
        }
        Question::read(&files)
    }
}

#[test]
fn a_record_of_the_second_version_still_opens() {
    let path = |name| stored("../auction-2").join(name);
    let mut files = Files::new(path("Domain.csv"), path("Interference_Paired.csv"));
    (files.bids, files.dialect) = (Some(path("bids.txt")), Some(certsat_repack::Dialect::Compact));
    let finding = audit(&Question::read(&files).unwrap(), &path("record"), &checker::Options::default()).unwrap();
    assert_eq!(finding.refused, Some(vec![13, 16]));
}

#[test]
fn certificates_and_plans_of_the_first_release_still_open() {
    let (mut files, options) = (stored_town(), checker::Options::default());
    let refutation = audit(&Question::read(&files).unwrap(), &stored("infeasible"), &options).unwrap();
    assert_eq!((refutation.plan, refutation.warnings), (None, vec![]));

    (files.bids, files.previous) = (Some(stored("bids.txt")), Some(stored("plan.csv")));
    let question = Question::read(&files).unwrap();
    let finding = audit(&question, &stored("auction"), &options).unwrap();
    assert_eq!(finding.plan, Some([(11, 14), (12, 15), (21, 16)].into()));
    assert_eq!((finding.refused, &finding.warnings[..], question.warnings()), (Some(vec![13]), &[][..], &[][..]));
    let out = tempfile::tempdir().unwrap();
    let finding = audit(&question, &stored("auction"), &options).unwrap();
    assert_eq!(export_refusals(&question, &stored("auction"), &finding, None, out.path(), &options).unwrap(), 1);
    let mut plan = Vec::new();
    decide(&question, &Options::default()).unwrap().write_plan(&mut plan).unwrap();
    assert_eq!(plan, fs::read(stored("plan.csv")).unwrap());
}

#[test]
fn a_saved_auction_passes_the_audit_until_it_is_damaged() {
    let town = Town::new();
    let (question, folder) = (town.ask("bids", "11\n12\n13\n").unwrap(), town.path("certificate"));
    let outcome = decide(&question, &Options::default()).unwrap();
    assert!(matches!(&outcome.bids[2].verdict, Verdict::Infeasible(blocking) if blocking.stations == [11, 12, 13]));
    outcome.save(&folder).unwrap();
    let examine = || audit(&question, &folder, &checker::Options::default());
    assert_eq!(examine().unwrap().plan, Some(outcome.plan));

    fs::write(folder.join("proof.lrat"), "").unwrap();
    assert!(examine().unwrap().warnings[0].message.contains("not audited"));
    let variables = folder.join("variables.csv");
    let clean = fs::read_to_string(&variables).unwrap();
    for (row, cause) in [
        ("#REF!,11,15", ":3: expected a variable"),
        ("2,11,15,16", ":3: expected nothing in column 4"),
        ("# 2,11,15", ":4: expected variable 2"),
    ] {
        fs::write(&variables, clean.replace("2,11,15", row)).unwrap();
        assert!(matches!(examine(), Err(Error::Rejected(why)) if why.contains(cause)), "{row}");
    }
}

#[test]
fn a_simulator_may_hold_each_station_to_some_channels() {
    let town = Town::new();
    let mut repacker = Repacker::new(&town.ask("stations", "11\n12\n1200\n").unwrap(), &Options::default()).unwrap();
    let mut fits = |channels: [&str; 2]| {
        let listed = [11, 12].into_iter().zip(channels.map(|list| list.parse().unwrap())).collect();
        repacker.fits_on(&listed, &[(11, 14), (12, 15)].into(), None)
    };
    assert_eq!(fits(["14-15", "14-15"]).unwrap().plan, [(11, 14), (12, 15)].into());
    assert!(matches!(fits(["15", "15"]).unwrap().verdict, Verdict::Infeasible(_)));
    assert_eq!(fits(["15", "14-15"]).unwrap().plan, [(11, 15), (12, 14)].into());
    assert!(fits(["14-16", "14"]).unwrap_err().to_string().contains("station 11 does not have 16"));
}

#[test]
fn a_stopped_auction_does_not_pass_the_audit() {
    let (options, folder) = (Options::default(), tempfile::tempdir().unwrap());
    let town = Town::new();
    let question = town.ask("bids", "11\n12\n").unwrap();
    options.control.stop();
    let outcome = decide(&question, &options).unwrap();
    assert_eq!(outcome.describe_bids().unwrap(), "2 bids: 0 kept, 0 refused, 2 undecided");
    outcome.save(folder.path()).unwrap();
    assert!(matches!(audit(&question, folder.path(), &checker::Options::default()), Err(Error::Rejected(_))));
}

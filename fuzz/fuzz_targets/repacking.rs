//! The readers of the repacking files and of `.srpk`. The first byte says which file the rest replaces. Whatever is
//! read as a question gets an answer that passes the audit.
#![no_main]

use std::fs;

use certsat::repack::{Dialect, Error, Files, Options, Question, Verdict, audit, decide};

const TOWN: [(&str, &str); 6] = [
    ("Domain.csv", "DOMAIN,1,4,5\nDOMAIN,2,4,5\nDOMAIN,3,4,5\nDOMAIN,1200,4,6,7\n"),
    ("Interference_Paired.csv", "CO,4,5,1,2,3,1200\nCO,4,5,2,3\nADJ+1,5,6,3,1200\n"),
    ("stations", "1\n"),
    ("bids", "2\n3\n"),
    ("previous", "station,channel\n1,5\n"),
    ("question", "INTERFERENCE,.\nCUTOFF,60\n1,5,4,5\n"),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let ([mode, content @ ..], folder) = (bytes, certsat_fuzz::scratch()) else { return };
    let (path, chosen) = (|name: &str| folder.join(name), usize::from(mode & 7));
    for (index, (name, clean)) in TOWN.into_iter().enumerate() {
        // A file that goes on from a clean start reaches the later checks sooner.
        let start = if index != chosen || mode & 8 != 0 { clean.as_bytes() } else { &[] };
        fs::write(path(name), [start, if index == chosen { content } else { &[] }].concat()).unwrap();
    }
    let mut files = match chosen {
        5 => Files::srpk(path("question")),
        _ => Files::new(path("Domain.csv"), path("Interference_Paired.csv")),
    };
    if mode & 16 != 0 {
        (files.stations, files.bids) = (Some(path("stations")), Some(path("bids")));
    }
    files.previous = (chosen == 4).then(|| path("previous"));
    files.dialect = [None, None, Some(Dialect::Compact), Some(Dialect::Unabridged)][usize::from(mode >> 6)];
    let Ok(question) = Question::read(&files) else { return };
    if question.stations().len() > 8 {
        return;
    }
    let (outcome, certificate) = (decide(&question, &Options::default()).unwrap(), path("certificate"));
    let mut verdicts = outcome.bids.iter().map(|bid| &bid.verdict).chain([&outcome.verdict]);
    if verdicts.any(|verdict| matches!(verdict, Verdict::Unknown)) {
        return;
    }
    // What the last input left there may look like a formula, which no output replaces.
    _ = fs::remove_dir_all(&certificate);
    outcome.save(&certificate).unwrap();
    if chosen >= 6 {
        fs::write(certificate.join("variables.csv"), content).unwrap();
    }
    match audit(&question, &certificate, &Default::default()) {
        Ok(finding) => assert_eq!(finding.plan.is_some(), matches!(outcome.verdict, Verdict::Feasible)),
        Err(error) => assert!(chosen >= 6 && matches!(error, Error::Rejected(_)), "{error}"),
    }
});

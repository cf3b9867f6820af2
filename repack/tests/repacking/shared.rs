//! Refusals that build on each other's lemmas, and so share a proof.

use std::fmt::Write;
use std::fs;

use certsat_checker as checker;
use certsat_repack::{Assignment, Error, Files, Options, Question, Repacker, Verdict, audit, decide, export_refusals};
use fastrand::Rng;

use super::{Town, stored, stored_town};

const STATIONS: u32 = 190;

/// Random interference has no cliques to speak of, so each refusal takes a long proof about many stations.
fn crowded_town() -> (Town, Question) {
    let (town, mut random, mut domains, mut rows) = (Town::new(), Rng::with_seed(1), String::new(), String::new());
    for station in 1..=STATIONS {
        let channels = (14..=17).filter(|_| station % 5 != 0 || random.u8(..4) > 0);
        _ = writeln!(domains, "DOMAIN,{station},{}", Vec::from_iter(channels.map(|own| own.to_string())).join(","));
        rows.extend((1..station).filter(|_| random.u8(..) < 15).map(|other| format!("CO,14,17,{station},{other}\n")));
    }
    fs::write(town.path("Domain.csv"), domains).unwrap();
    fs::write(town.path("Interference_Paired.csv"), rows).unwrap();
    let question = town.ask("bids", &String::from_iter((1..=STATIONS).map(|station| format!("{station}\n")))).unwrap();
    (town, question)
}

#[test]
fn a_shared_proof_passes_the_audit_only_whole_and_for_its_own_order_of_bids() {
    let (town, question) = crowded_town();
    let (outcome, folder) = (decide(&question, &Options::default()).unwrap(), town.path("certificate"));
    outcome.save(&folder).unwrap();
    let examine = |question: &Question| audit(question, &folder, &checker::Options::default());
    let is_rejected = |question, cause| matches!(examine(question), Err(Error::Rejected(why)) if why.contains(cause));
    let refused = examine(&question).unwrap().refused.unwrap();
    assert_eq!(refused.len() + outcome.plan.len(), STATIONS as usize);

    // With the new hashes in its manifest, the record is held against the other files themselves.
    let manifest = fs::read_to_string(folder.join("manifest.txt")).unwrap();
    let rewrite = |text: &str, other: &Question| {
        let hashes = question.sources().iter().zip(other.sources());
        let text = hashes.fold(text.to_owned(), |text, (old, new)| text.replace(&old.sha256, &new.sha256));
        fs::write(folder.join("manifest.txt"), text).unwrap();
    };
    let line = manifest.lines().find(|line| line.ends_with("shared 1")).unwrap();
    let shared: u32 = line.split(' ').nth(1).unwrap().parse().unwrap();
    let order = [shared].into_iter().chain((1..=STATIONS).filter(|&station| station != shared));
    let early = town.ask("bids", &String::from_iter(order.map(|station| format!("{station}\n")))).unwrap();
    rewrite(&manifest.replace(&format!("{line}\n"), "").replace("start\n", &format!("start\n{line}\n")), &early);
    assert!(is_rejected(&early, "which was not kept before it"));

    rewrite(&manifest, &question);
    fs::write(folder.join(format!("bid-{shared}/proof.lrat.zst")), "d\0").unwrap();
    assert!(is_rejected(&question, "does not rule out all its channels"));
    outcome.save(&folder).unwrap();
    let (path, rows) = (town.path("Interference_Paired.csv"), fs::read_to_string(town.path("Interference_Paired.csv")));
    fs::write(path, rows.unwrap().replace("CO,14,17", "CO,14,16")).unwrap();
    let looser = town.ask("bids", &String::from_iter((1..=STATIONS).map(|station| format!("{station}\n")))).unwrap();
    rewrite(&manifest, &looser);
    assert!(is_rejected(&looser, "does not follow"));
}

#[test]
fn a_simulators_refusal_from_a_shared_proof_is_saved_as_a_whole_refutation_and_remembered() {
    let ((town, question), options) = (crowded_town(), Options::default());
    let (mut repacker, mut plan) = (Repacker::new(&question, &options).unwrap(), Assignment::new());
    let mut refusals = Vec::new();
    for bidder in 1..=STATIONS {
        let outcome = repacker.fits(&Vec::from_iter(plan.keys().copied().chain([bidder])), &plan, None).unwrap();
        if matches!(outcome.verdict, Verdict::Feasible) { plan = outcome.plan } else { refusals.push(outcome) }
    }
    let is_shared = |outcome: &certsat_repack::Outcome| {
        outcome.save(&town.path("one")).unwrap();
        assert_eq!(audit(outcome.question(), &town.path("one"), &checker::Options::default()).unwrap().plan, None);
        fs::read(town.path("one/proof.lrat")).unwrap()[0] == b'a'
    };
    assert!(refusals.iter().filter(|outcome| is_shared(outcome)).count() > 1);

    options.control.stop();
    for earlier in &refusals {
        let Verdict::Infeasible(blocking) = &earlier.verdict else { panic!("there is no limit") };
        let superset = Vec::from_iter(plan.keys().chain(&blocking.stations).copied());
        let again = repacker.fits(&superset, &plan, None).unwrap();
        assert_eq!(again.verdict.word(), "infeasible");
        is_shared(&again);
    }
}

#[test]
fn a_shared_proof_of_the_first_version_still_opens() {
    let (folder, mut files): (_, Files) = (tempfile::tempdir().unwrap(), stored_town());
    for name in ["formula.cnf", "variables.csv", "model.txt"] {
        fs::copy(stored("auction").join(name), folder.path().join(name)).unwrap();
    }
    // Stations 11 and 12 take the two channels between them, which rules out both for station 13.
    let clauses = "p cnf 6 8\n1 2 0\n3 4 0\n-1 -3 0\n-2 -4 0\n-1 -5 0\n-3 -5 0\n-2 -6 0\n-4 -6 0\n";
    let variables = "variable,station,channel\n1,11,14\n2,11,15\n3,12,14\n4,12,15\n5,13,14\n6,13,15\n";
    let proof = b"a\x14\x0b\0\x0a\x0c\x02\x04\x08\0a\x16\x0d\0\x0e\x10\x02\x04\x06\0";
    fs::create_dir(folder.path().join("shared-v1")).unwrap();
    for (name, content) in
        [("formula.cnf", clauses.as_bytes()), ("variables.csv", variables.as_bytes()), ("proof.lrat", proof)]
    {
        fs::write(folder.path().join("shared-v1").join(name), content).unwrap();
    }
    files.bids = Some(stored("bids.txt"));
    let (question, options) = (Question::read(&files).unwrap(), checker::Options::default());
    let finding = audit(&question, folder.path(), &options).unwrap();
    assert_eq!(finding.refused, Some(vec![13]));
    export_refusals(&question, folder.path(), &finding, None, &folder.path().join("out"), &options).unwrap();
    let everyone = Question::read(&stored_town()).unwrap();
    assert_eq!(audit(&everyone, &folder.path().join("out/refused-13"), &options).unwrap().plan, None);
}

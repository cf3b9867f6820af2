//! `repack`, against brute force on random towns and on the example.

use std::collections::BTreeSet;
use std::path::Path;

use fastrand::Rng;
use serde_json::json;

use crate::sandbox::Sandbox;

const TOWN: &str = "repack Domain.csv Interference_Paired.csv";

fn with_town() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["Domain.csv", "Interference_Paired.csv", "bids.txt"] {
        sandbox.write(
            name,
            std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/repack").join(name)).unwrap(),
        );
    }
    sandbox
}

/// Stations 0, 1, ... with their domains, and the banned pairs of a station and a channel.
struct Town {
    domains: Vec<Vec<usize>>,
    bans: BTreeSet<[(usize, usize); 2]>,
}

impl Town {
    /// Writes the CSV files too. The pairs of a compact row are spelt out as the format's description lists them.
    fn random(rng: &mut Rng, is_compact: bool, sandbox: &Sandbox) -> Town {
        let domains: Vec<Vec<usize>> = (0..8).map(|_| (1..=6).filter(|_| rng.u8(..4) > 0).collect()).collect();
        let (mut bans, mut rows) = (BTreeSet::new(), String::new());
        for _ in 0..if is_compact { rng.usize(40..130) } else { rng.usize(400..1200) } {
            let (subject, distance) =
                (rng.usize(..8), [0, 0, 1, 2, -1, -2][rng.usize(..if is_compact { 4 } else { 6 })]);
            let (target, first) = ((subject + rng.usize(1..8)) % 8, rng.usize(if distance < 0 { 3 } else { 1 }..6));
            let second = if is_compact { first + rng.usize(..5) } else { first.strict_add_signed(distance) };
            let key = if distance == 0 { "CO".to_owned() } else { format!("ADJ{distance:+}") };
            rows += &format!("{key},{first},{second},{subject},{target}\n");
            let implied = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)];
            let pairs: Vec<(usize, usize)> = match is_compact {
                true => (first..=second)
                    .flat_map(|c| implied[..[1, 3, 6][distance as usize]].iter().map(move |(a, b)| (c + a, c + b)))
                    .collect(),
                false => vec![(first, second)],
            };
            bans.extend(
                pairs.into_iter().flat_map(|(a, b)| [[(subject, a), (target, b)], [(target, b), (subject, a)]]),
            );
        }
        let line = |(station, domain): (usize, &Vec<usize>)| {
            format!("DOMAIN,{station}{}\n", domain.iter().map(|channel| format!(",{channel}")).collect::<String>())
        };
        sandbox.write("Domain.csv", domains.iter().enumerate().map(line).collect::<String>());
        sandbox.write("Interference_Paired.csv", rows);
        Town { domains, bans }
    }

    fn up_to(&self, top: usize) -> Town {
        let lower = |domain: &Vec<usize>| domain.iter().copied().filter(|&channel| channel <= top).collect();
        Town { domains: self.domains.iter().map(lower).collect(), bans: self.bans.clone() }
    }

    fn fits(&self, stations: &[usize], placed: &mut Vec<(usize, usize)>) -> bool {
        let Some((&station, rest)) = stations.split_first() else { return true };
        self.domains[station].iter().any(|&channel| {
            placed.push((station, channel));
            let fits = placed.iter().all(|&other| !self.bans.contains(&[(station, channel), other]))
                && self.fits(rest, placed);
            placed.pop();
            fits
        })
    }
}

#[test]
fn verdicts_and_bids_match_brute_force_and_their_certificates_pass_the_audit() {
    let mut feasible = 0;
    for seed in 0..40 {
        let (sandbox, dialect) = (Sandbox::new(), ["compact", "unabridged"][seed as usize % 2]);
        let town = Town::random(&mut Rng::with_seed(seed), dialect == "compact", &sandbox);
        let command = format!("{TOWN} --dialect {dialect} --json");
        let fits = town.fits(&[0, 1, 2, 3, 4, 5, 6, 7], &mut Vec::new());
        feasible += u32::from(fits);
        let report = sandbox.run(&format!("{command} --certificate all")).exits(if fits { 10 } else { 20 }).json();
        assert_eq!(sandbox.run(&format!("{command} --audit all")).exits(0).json()["verdict"], report["verdict"]);
        sandbox.run(&format!("check all/formula.cnf all/{}", if fits { "model.txt" } else { "proof.lrat" })).exits(0);
        if let Ok(blocking) = serde_json::from_value::<Vec<usize>>(report["blocking_stations"].clone()) {
            assert!(!town.fits(&blocking, &mut Vec::new()), "seed {seed}");
        }

        let report = sandbox.run(&format!("{command} --minimal --lowest --certificate least")).json();
        sandbox.run(&format!("{command} --minimal --lowest --audit least")).exits(0);
        if let Ok(blocking) = serde_json::from_value::<Vec<usize>>(report["blocking_stations"].clone()) {
            let without = |spared| Vec::from_iter(blocking.iter().copied().filter(|&station| station != spared));
            assert!(blocking.iter().all(|&spared| town.fits(&without(spared), &mut Vec::new())), "seed {seed}");
        }
        let lowest = (1..=6).find(|&top| town.up_to(top).fits(&[0, 1, 2, 3, 4, 5, 6, 7], &mut Vec::new()));
        assert_eq!(report["lowest"]["top"], json!(lowest), "seed {seed}");

        sandbox.write("bids", "3\n1\n4\n0\n5\n2\n7\n6\n");
        let (report, mut kept) =
            (sandbox.run(&format!("{command} --bids bids --certificate each")).exits(0).json(), Vec::new());
        for (index, station) in [3, 1, 4, 0, 5, 2, 7, 6].into_iter().enumerate() {
            let fits = town.fits(&[&kept[..], &[station]].concat(), &mut Vec::new());
            kept.extend(fits.then_some(station));
            assert_eq!(report["bids"][index]["verdict"], if fits { "feasible" } else { "infeasible" }, "seed {seed}");
        }
        sandbox.run(&format!("{command} --bids bids --audit each")).exits(0);
    }
    assert!((8..32).contains(&feasible), "{feasible}");
}

#[test]
fn a_clique_is_named_in_words_and_drawn() {
    let sandbox = with_town();
    sandbox.write("<b>.txt", "101\n102\n103\n104\n105\n203\n");
    let ran =
        sandbox.run(&format!("{TOWN} --channels 14-17 --stations <b>.txt --report page --assignment plan")).exits(20);
    let ending =
        "s INFEASIBLE\nc these 5 stations all interfere and have 4 channels between them:\nv 101 102 103 104 105\n";
    assert!(ran.stdout.ends_with(ending), "{}", ran.stdout);
    let page = sandbox.text("page");
    assert_eq!([page.matches("<circle").count(), page.matches("<line").count()], [5, 10]);
    assert!(page.contains("&lt;b&gt;.txt") && !page.contains("<b>") && !sandbox.path("plan").exists());
}

#[test]
fn every_station_without_a_channel_is_named() {
    let sandbox = with_town();
    let ending = "c these 8 stations can use none of the channels:\nv 101 102 103 104 105 201 202 203\n";
    assert!(sandbox.run(&format!("{TOWN} --channels 99")).exits(20).stdout.ends_with(ending));
    assert!(sandbox.run(&format!("{TOWN} --channels 99 --minimal")).exits(20).stdout.ends_with("\nv 101\n"));
}

#[test]
fn a_previous_plan_is_kept_where_it_works() {
    let sandbox = with_town();
    let plan = "station,channel\n101,19\n102,18\n103,17\n104,16\n105,15\n201,17\n202,15\n203,19\n";
    sandbox.write("previous", plan);
    sandbox.run(&format!("{TOWN} --previous previous --assignment plan")).exits(10);
    assert_eq!(sandbox.text("plan"), plan);
    sandbox.run(&format!("{TOWN} --previous previous --channels 14-18")).exits(10);
}

#[test]
fn the_audit_rejects_a_certificate_that_does_not_answer_the_question() {
    let sandbox = with_town();
    let rejected = |question: &str, cause: &str| {
        let ran = sandbox.run(&format!("{TOWN} {question} --audit c")).exits(1);
        assert!(ran.stdout == "s NOT VERIFIED\n" && ran.stderr.contains(cause), "{}", ran.stderr);
    };
    sandbox.write("few", "101\n102\n");
    sandbox.run(&format!("{TOWN} --channels 14-17 --certificate c")).exits(20);
    rejected("--channels 14-18", "clause 1, (1 2 3 4), does not follow");
    rejected("--channels 14-17 --stations few", "station 103 is not part of the question");
    let rows = sandbox.text("Interference_Paired.csv");
    sandbox.write("Interference_Paired.csv", rows.replace("CO,14,19,103,104,105", "CO,14,19,103,104"));
    rejected("--channels 14-17", "does not follow from the CSV files");
    sandbox.write("Interference_Paired.csv", &rows);
    sandbox.write("c/proof.lrat", "");
    rejected("--channels 14-17", "never reaches the empty clause");

    sandbox.run(&format!("{TOWN} --stations few --certificate c")).exits(10);
    assert!(!sandbox.path("c/proof.lrat").exists());
    rejected("", "station 103 has no channel");
    // A model of a formula that leaves out the bans.
    sandbox.write("c/formula.cnf", "p cnf 12 0\n");
    sandbox.write("c/model.txt", "s SATISFIABLE\nv 1 7 0\n");
    rejected("--stations few", "101 on channel 14 and 102 on channel 14 break Interference_Paired.csv:1");

    sandbox.run(&format!("{TOWN} --channels 14-17 --bids bids.txt --certificate c")).exits(0);
    let manifest = sandbox.text("c/manifest.txt");
    sandbox.write("c/manifest.txt", manifest.replace("refused clique 101 102 103 104 105", "undecided"));
    rejected("--channels 14-17 --bids bids.txt", "1 bid undecided; the plan and 0 refusals are verified");

    let ran = sandbox.run(&format!("{TOWN} --lowest --certificate c --report page")).exits(10);
    assert!(ran.stdout.contains("c the lowest top channel is 18\n"), "{}", ran.stdout);
    let page = sandbox.text("page");
    assert!(page.contains("Blocking stations, with channels up to 17") && page.contains("<td>101</td><td>14-17</td>"));
    rejected("--lowest --minimal", "without-101.csv: the certificate lacks this file");
    std::fs::rename(sandbox.path("c/up-to-17"), sandbox.path("c/up-to-16")).unwrap();
    rejected("--lowest", "a plan up to channel 18 is verified, and so is a refutation up to 16");
    sandbox.run(&format!("{TOWN} --channels 14-17 --minimal --certificate c")).exits(20);
    sandbox.write("c/without-101.csv", "102,14\n103,14\n104,16\n105,17\n");
    rejected("--channels 14-17 --minimal", "102 on channel 14 and 103 on channel 14 break");
}

#[test]
fn a_question_file_brings_its_own_domains_and_constraints() {
    let sandbox = with_town();
    sandbox.write("q.srpk", "INTERFERENCE,.\nCUTOFF,60\nSOURCE,a,b\n101,15,14,15\n102,-1,14,15\n");
    assert_eq!(sandbox.run("repack q.srpk --json").exits(10).json()["assignment"], json!({ "101": 15, "102": 14 }));
    sandbox.run("repack q.srpk --channels 14").exits(20);
    sandbox.run("repack q.srpk --assignment Domain.csv").fails_with("would replace a file that is not");
    sandbox.run("repack q.srpk --assignment Domain.csv --force").fails_with("would replace an input");
}

#[test]
fn files_from_a_spreadsheet_read_like_clean_ones() {
    let sandbox = with_town();
    let command = format!("{TOWN} -q --bids bids.txt --channels 14-17");
    let clean = sandbox.run(&command).exits(0).stdout;
    for (name, heading) in [
        ("Domain.csv", "Domain;Station;Channels"),
        ("Interference_Paired.csv", "Type"),
        ("bids.txt", "Facility ID;Note"),
    ] {
        let padded: String =
            sandbox.text(name).lines().map(|line| format!("\"{}\";;\r\n", line.replace(',', "\"; \""))).collect();
        let text =
            format!("\u{feff}sep=;\r\nAuction of March\r\n;;\r\n{heading}\r\n{}", padded.replace("\"101\"", "101,0"));
        sandbox.write(name, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    }
    assert_eq!(sandbox.run(&command).exits(0).stdout, clean);
}

#[test]
fn bad_input_is_named_with_its_place() {
    let sandbox = with_town();
    for (list, cause) in [
        ("101\n\n999\n", "list:3: unknown station 999"),
        ("1O1\n102\n", "list:1: expected a station id"),
        ("", "lists no station"),
    ] {
        sandbox.write("list", list);
        sandbox.run(&format!("{TOWN} --stations list")).fails_with(cause);
    }
    for (rows, cause) in [
        ("CO,7,7,101,102\nADJ+1,14,15,101,102\n", "rows:2: the file fits both dialects"),
        ("ADJ-1,8,7,101,102\nCO,14,15,101,102\n", "rows:2: the file fits neither dialect"),
        ("CO,14,14,101,102\nADJ+3,14,17,101,102\n", "rows:2: expected CO, ADJ+1"),
        ("CO,14,14,101,102,,103\n", "rows:1: column 6 is empty"),
        ("CO,14,140,101,102\n", "rows:1: expected a channel from 1 to 127 in column 3"),
    ] {
        sandbox.write("rows", rows);
        sandbox.run("repack Domain.csv rows").fails_with(cause);
    }
    sandbox.run("repack Interference_Paired.csv Domain.csv").fails_with("arguments swapped");
    sandbox
        .run(&format!("{TOWN} --dialect unabridged"))
        .fails_with("Interference_Paired.csv:1: in the unabridged dialect");
    sandbox.run(&format!("{TOWN} --channels 29-14")).fails_with("rising ranges");
}

#[test]
fn headings_and_warnings_reach_every_report() {
    let sandbox = with_town();
    sandbox.write("list", "Spring auction\nFacility ID,Call sign\n101,KAAA\n102,KBBB\n");
    let ignored = "list:3: `KAAA` in column 2 is ignored, like any other extra cell (and so in 1 more row)";
    for (flag, code) in [("--certificate c", 10), ("--audit c", 0)] {
        let command = format!("{TOWN} --stations list {flag}");
        let headings =
            "c list:1: taken as a heading: Spring auction\nc list:2: taken as a heading: Facility ID,Call sign\n";
        assert!(sandbox.run(&command).exits(code).stdout.starts_with(headings));
        assert_eq!(sandbox.run(&format!("{command} -q")).stderr, format!("warning: {ignored}\n"));
        let report = sandbox.run(&format!("{command} --json")).json();
        assert_eq!(report["warnings"], json!([ignored]));
        assert_eq!(
            report["inputs"]["stations"]["headings"][1],
            json!({ "line": 2, "cells": ["Facility ID", "Call sign"] })
        );
    }
}

#[test]
fn a_certificate_replaces_neither_an_input_nor_another_output() {
    let sandbox = with_town();
    sandbox.run(&format!("{TOWN} --certificate . --assignment model.txt")).fails_with("two outputs");
    sandbox.write("manifest.txt", sandbox.read("bids.txt"));
    sandbox.run(&format!("{TOWN} --bids manifest.txt --certificate . --json")).fails_with("would replace an input");
    sandbox
        .run(&format!("{TOWN} --bids bids.txt --certificate . --json"))
        .fails_with("would replace a file that is not");
    assert_eq!(sandbox.read("manifest.txt"), sandbox.read("bids.txt"));
}

#[test]
fn the_time_limit_ends_in_unknown() {
    let sandbox = with_town();
    let mut child = sandbox.command(&format!("{TOWN} --stations - --json -t 0.1 --assignment plan")).spawn().unwrap();
    let _open_stdin = child.stdin.take();
    assert_eq!(crate::sandbox::finish(child).exits(0).json()["verdict"], "unknown");
    assert!(!sandbox.path("plan").exists());
}

#[test]
fn a_thread_that_cannot_start_is_trouble_and_no_failed_check() {
    let sandbox = with_town();
    // No system has room for such a stack, which the prover's thread then asks for.
    let child =
        sandbox.command(&format!("{TOWN} --channels 14-17")).env("RUST_MIN_STACK", (1u64 << 60).to_string()).spawn();
    crate::sandbox::finish(child.unwrap()).fails_with("cannot start a thread");
}

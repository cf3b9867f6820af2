//! An auction's record: its audit against what was published, its export, and carrying on after a kill.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use fastrand::Rng;
use serde_json::json;

use crate::sandbox::{Sandbox, finish};
use crate::teaching::accepted_by;

const AUCTION: &str = "repack Domain.csv Interference_Paired.csv --dialect compact --bids bids";
const PUBLISHED: &str = "--verdicts verdicts.csv --assignment plan.csv";

/// Random interference needs long proofs. Five stations at the end all interfere.
fn town(stations: u32, density: u8, seed: u64) -> Sandbox {
    let (sandbox, mut random, mut domains, mut rows) =
        (Sandbox::new(), Rng::with_seed(seed), String::new(), String::new());
    for station in 1..=stations + 5 {
        _ = writeln!(domains, "DOMAIN,{station},14,15,16,17");
        let interferes = |&other: &u32| if station > stations { other > stations } else { random.u8(..) < density };
        rows.extend((1..station).filter(interferes).map(|other| format!("CO,14,17,{station},{other}\n")));
    }
    sandbox.write("Domain.csv", domains);
    sandbox.write("Interference_Paired.csv", rows + "ADJ+1,14,16,1,2\n");
    sandbox.write("bids", String::from_iter((1..=stations + 5).map(|station| format!("{station}\n"))));
    sandbox
}

fn held(sandbox: Sandbox) -> Sandbox {
    sandbox.run(&format!("{AUCTION} {PUBLISHED} --certificate c")).exits(0);
    sandbox
}

fn rejects(sandbox: &Sandbox, flags: &str, cause: &str) {
    let ran = sandbox.run(&format!("{AUCTION} --audit c {flags}")).exits(1);
    assert!(ran.stdout == "s NOT VERIFIED\n" && ran.stderr.contains(cause), "{cause}: {}", ran.stderr);
}

/// Declares these refused bids undecided, as if their time had run out.
fn reopen(sandbox: &Sandbox, count: usize) -> Vec<String> {
    let (mut manifest, mut stations) = (String::new(), Vec::new());
    for line in sandbox.text("c/manifest.txt").lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["bid", station, "refused", "proof" | "clique", ..] if stations.len() < count => {
                _ = fs::remove_dir_all(sandbox.path(&format!("c/bid-{station}")));
                _ = writeln!(manifest, "bid {station} undecided");
                stations.push(station.to_owned());
            }
            _ => _ = writeln!(manifest, "{line}"),
        }
    }
    sandbox.write("c/manifest.txt", manifest);
    stations
}

#[test]
fn every_kind_of_refusal_is_exported_and_convinces_the_second_opinion() {
    let sandbox = held(town(130, 23, 1));
    let manifest = sandbox.text("c/manifest.txt");
    for kind in ["refused shared 1", "bid 135 refused clique 131 132 133 134 135"] {
        assert!(manifest.contains(kind), "{kind}: {manifest}");
    }
    let report =
        sandbox.run(&format!("{AUCTION} {PUBLISHED} --audit c --export out --report page --json")).exits(0).json();
    let refused =
        Vec::from_iter(report["bids"].as_array().unwrap().iter().filter(|bid| bid["verdict"] == "infeasible"));
    assert_eq!(refused.len(), fs::read_dir(sandbox.path("out")).unwrap().count());
    assert_eq!(sandbox.text("page").matches("<td class=\"infeasible\">").count(), refused.len());
    for station in refused.iter().map(|bid| &bid["station"]) {
        sandbox
            .run(&format!("check out/refused-{station}/formula.cnf out/refused-{station}/proof.lrat --expect unsat"))
            .exits(0);
    }
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/repack/second_opinion.py");
    let files = ["Domain.csv", "Interference_Paired.csv", "verdicts.csv", "plan.csv", "out", "--dialect=compact"];
    let Some(printed) = accepted_by("python3", &[&[script.to_str().unwrap()][..], &files].concat(), &sandbox) else {
        return;
    };
    assert!(printed.contains(&format!("{0} of {0} refusals", refused.len())), "{printed}");
    for (name, right, wrong, cause) in [
        ("Interference_Paired.csv", "CO,14,17,135,131\n", "", "does not follow"),
        ("Domain.csv", "DOMAIN,135,14", "DOMAIN,135,18,14", "does not follow"),
        ("verdicts.csv", "131,feasible", "131,unknown", "does not follow"),
        (
            "Interference_Paired.csv",
            "ADJ+1,14,16,1,2",
            "ADJ+1,14,16,1,2\nADJ+2,14,15,132,131,133,134",
            "interfere in the plan",
        ),
        ("plan.csv", "\n131,", "\n135,", "wrong in the plan"),
    ] {
        let text = sandbox.text(name);
        sandbox.write(name, text.replace(right, wrong));
        let ran = finish(sandbox.command_of("python3", "").arg(&script).args(files).spawn().unwrap());
        assert!(ran.code == 1 && ran.stderr.contains(cause), "{wrong}: {}", ran.stderr);
        sandbox.write(name, text);
    }
    sandbox.run(&format!("{AUCTION} --audit c --export one --only 135")).exits(0);
    assert_eq!(fs::read_dir(sandbox.path("one")).unwrap().count(), 1);
    sandbox.run(&format!("{AUCTION} --audit c --export one --only 1")).fails_with("station 1 was not refused");
}

#[test]
fn the_audit_lists_the_verdicts_and_names_a_bid_that_differs() {
    let sandbox = held(town(3, 0, 0));
    let listed = sandbox.run(&format!("{AUCTION} --audit c")).exits(0).stdout;
    assert!(listed.starts_with("c FEASIBLE 1\n") && listed.contains("c INFEASIBLE 8\n"), "{listed}");
    for (name, right, wrong, cause) in [
        ("verdicts.csv", "8,infeasible\n", "", "bid 8 is missing"),
        ("verdicts.csv", "2,feasible\n", "", "verdicts.csv:3: bid 2 is missing"),
        ("verdicts.csv", "8,infeasible\n", "8,infeasible\n9,infeasible\n", "bid 9 has been added"),
        ("verdicts.csv", "2,feasible\n3,feasible", "3,feasible\n2,feasible", "bid 3 has moved"),
        ("verdicts.csv", "7,feasible", "7,refused", "bid 7 is infeasible here, but feasible"),
        ("plan.csv", "\n3,14", "\n3,15", "station 3 has channel 15, but channel 14"),
        ("bids", "8\n", "", "the record is for another question"),
        ("c/manifest.txt", "bid 8 refused clique 4 5 6 7 8\n", "", "bid 8 is missing"),
        ("c/manifest.txt", "clique 4 5", "clique 3 5", "bid 8: the stations of its clique are not too many"),
        (
            "c/manifest.txt",
            "bid 7 fits 7:17",
            "bid 7 refused clique 4 5 6 7 8",
            "rests on station 8, which was not kept",
        ),
        ("c/manifest.txt", "bid 7 fits 7:17", "bid 7 fits 7:16", "bid 7: 7 on channel 16 and 6 on channel 16 break"),
        ("c/manifest.txt", "bid 3 fits 3:14", "bid 3 fits 3:15", "the model and the manifest differ on station 3"),
        ("c/manifest.txt", "bid 3 fits 3:14\n", "", "bid 4 stands where the list of bids has bid 3"),
    ] {
        let text = sandbox.text(name);
        sandbox.write(name, text.replace(right, wrong));
        rejects(&sandbox, PUBLISHED, cause);
        sandbox.write(name, text);
    }
    fs::create_dir(sandbox.path("c/refused-7")).unwrap();
    sandbox.write("c/refused-7/proof.lrat", "");
    rejects(&sandbox, "", "the manifest names no such refusal of bid 7");
}

fn files_under(path: PathBuf, found: &mut Vec<PathBuf>) {
    match fs::read_dir(&path) {
        Ok(entries) => entries.for_each(|entry| files_under(entry.unwrap().path(), found)),
        Err(_) => found.push(path),
    }
}

/// Drops, repeats or moves a line, changes a digit, or cuts the file short.
fn changed(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut lines = Vec::from_iter(bytes.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec));
    let [first, second] = [(); 2].map(|()| rng.usize(..lines.len()));
    match rng.u8(..6) {
        0 => _ = lines.remove(first),
        1 => lines.insert(second, lines[first].clone()),
        2 => lines.swap(first, second),
        3 => return bytes[..rng.usize(..bytes.len())].to_vec(),
        _ => {
            let digits = Vec::from_iter(lines[first].iter_mut().filter(|byte| byte.is_ascii_digit()));
            if let Some(digit) = rng.choice(digits) {
                *digit = rng.u8(b'0'..=b'9');
            }
        }
    }
    lines.concat()
}

/// A change that passes must leave what the audit confirms as it was, and a list must still have the same rows.
#[test]
fn a_change_fails_the_audit_unless_the_meaning_stays() {
    let sandbox = held(town(32, 110, 2));
    let command = format!("{AUCTION} {PUBLISHED} --audit c --json");
    let verdicts = |report: &serde_json::Value| {
        Vec::from_iter(
            report["bids"].as_array().unwrap().iter().map(|bid| (bid["station"].clone(), bid["verdict"].clone())),
        )
    };
    let (confirmed, mut files, mut failures) = (verdicts(&sandbox.run(&command).exits(0).json()), Vec::new(), 0);
    files_under(sandbox.path(""), &mut files);
    files.retain(|file| file.extension().is_none_or(|suffix| suffix != "cnf"));
    files.sort();
    assert!(files.iter().any(|file| file.ends_with("proof.lrat.zst")));
    files.extend(["c/manifest.txt", "verdicts.csv", "plan.csv"].repeat(8).into_iter().map(|name| sandbox.path(name)));
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let file = &files[rng.usize(..files.len())];
        let before = fs::read(file).unwrap();
        let after = changed(&before, &mut rng);
        fs::write(file, &after).unwrap();
        let ran = sandbox.run(&command);
        if ran.code == 0 {
            assert_eq!(verdicts(&ran.json()), confirmed, "seed {seed}");
            let rows = |bytes: &[u8]| {
                let text = String::from_utf8_lossy(bytes).into_owned();
                std::collections::BTreeSet::from_iter(
                    text.lines().filter(|line| !line.starts_with("station")).map(str::to_owned),
                )
            };
            assert!(
                file.starts_with(sandbox.path("c")) || rows(&before) == rows(&after),
                "seed {seed}: {}",
                file.display()
            );
        } else {
            assert!(ran.stderr.contains("error: ") && !ran.stderr.contains("panic"), "seed {seed}: {}", ran.stderr);
            failures += 1;
        }
        fs::write(file, before).unwrap();
    }
    assert!(failures > 130, "{failures}");
}

#[test]
fn after_a_kill_at_any_moment_the_auction_is_resumed() {
    let (sandbox, mut rng) = (town(130, 23, 1), Rng::with_seed(0));
    let command = format!("{AUCTION} {PUBLISHED} --certificate c --resume");
    let mut heard = 0;
    for _ in 0..6 {
        let mut child = sandbox.command(&command).stdout(Stdio::null()).spawn().unwrap();
        let (wanted, count) = (heard + rng.usize(1..40), || {
            fs::read_to_string(sandbox.path("c/manifest.txt")).map_or(0, |text| text.lines().count())
        });
        while count() < wanted && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(rng.u64(1..20)));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(count() >= std::mem::replace(&mut heard, count()));
    }
    let whole = sandbox.text("c/manifest.txt");
    sandbox.write("c/manifest.txt", &whole[..whole.len() - 3]);
    rejects(&sandbox, "", "--resume");
    assert_eq!(sandbox.run(&format!("{command} -q")).exits(0).stdout.lines().count(), 135);
    assert!(sandbox.text("c/manifest.txt").starts_with(&whole[..whole.trim_end().rfind('\n').unwrap()]));
    sandbox.run(&format!("{AUCTION} {PUBLISHED} --audit c --export out")).exits(0);
    sandbox.run(&format!("{command} --channels 14-16")).fails_with("the record is for another question");
}

#[test]
fn undecided_bids_pass_only_if_that_is_allowed_and_can_be_settled() {
    let sandbox = held(town(32, 110, 2));
    let open = reopen(&sandbox, 3);
    rejects(&sandbox, "", "3 bids undecided");
    sandbox.run(&format!("{AUCTION} --audit c --allow-unknown")).exits(0);

    sandbox.run(&format!("{AUCTION} --settle c --export far --only {}", open[0])).exits(0);
    let far = format!("far/undecided-{}", open[0]);
    sandbox.write(&format!("{far}/proof.drat"), "0\n");
    sandbox.run(&format!("{AUCTION} --settle c --export far --only {}", open[0])).exits(2);
    sandbox.run(&format!("solve {far}/formula.cnf {far}/proof.drat --force")).exits(20);
    let ran = sandbox.run(&format!("{AUCTION} --settle c --export far --only {}", open[0])).exits(0);
    assert_eq!(ran.stdout, format!("s INFEASIBLE {}\n", open[0]));

    let report = sandbox.run(&format!("{AUCTION} --settle c --threads 4 --json")).exits(0).json();
    assert_eq!(report["bids"].as_array().unwrap().len(), 2);
    let listed = sandbox.run(&format!("{AUCTION} --audit c --export out")).exits(0).stdout;
    assert_eq!(listed.matches("(settled later: it does not fit)").count(), 3);
    assert!(open.iter().all(|station| sandbox.path(&format!("out/refused-{station}/proof.lrat")).exists()));
}

#[test]
fn a_bid_that_turns_out_to_fit_is_marked() {
    for goes_far in [false, true] {
        let sandbox = town(3, 0, 0);
        sandbox.write("bids", "4\n5\n");
        sandbox.run(&format!("{AUCTION} --certificate c")).exits(0);
        let manifest = sandbox.text("c/manifest.txt").replace("bid 5 fits 5:15", "bid 5 undecided");
        sandbox.write("c/manifest.txt", manifest);
        sandbox.run(&format!("{AUCTION} --certificate c --resume")).exits(0);
        if goes_far {
            sandbox.run(&format!("{AUCTION} --settle c --export far")).exits(0);
            sandbox.run("solve far/undecided-5/formula.cnf --model far/undecided-5/model.txt").exits(10);
        }
        let ran = sandbox.run(&format!("{AUCTION} --settle c {}", if goes_far { "--export far" } else { "" })).exits(0);
        assert_eq!(ran.stdout, "s FEASIBLE 5 (the auction would have gone another way)\n");
        let report = sandbox.run(&format!("{AUCTION} --audit c --json")).exits(0).json();
        assert_eq!(report["bids"][1], json!({ "station": 5, "verdict": "unknown", "settled": "feasible" }));
        let manifest = sandbox.text("c/manifest.txt");
        sandbox.write(
            "c/manifest.txt",
            format!("{}settled 5 fits 4:16 5:16\n", &manifest[..manifest.find("settled").unwrap()]),
        );
        rejects(&sandbox, "", "bid 5: 5 on channel 16 and 4 on channel 16 break");
    }
}

#[test]
fn a_plan_from_elsewhere_is_checked_as_it_stands() {
    let sandbox = town(3, 0, 0);
    sandbox.write("plan", "1,14\n2,15\n3,18\n4,14\n5,14\n6,15\n7,15\n");
    let ran =
        sandbox.run("repack Domain.csv Interference_Paired.csv --dialect compact --check-plan plan --json").exits(1);
    let faults = json!([
        "station 3 may not use channel 18",
        "station 8 has no channel",
        "1 on channel 14 and 2 on channel 15 break Interference_Paired.csv:11",
        "5 on channel 14 and 4 on channel 14 break Interference_Paired.csv:1",
        "7 on channel 15 and 6 on channel 15 break Interference_Paired.csv:6",
    ]);
    assert_eq!(ran.json()["faults"], faults);
    sandbox.write("plan", "1,14\n2,16\n");
    assert_eq!(sandbox.run(&format!("{AUCTION} --check-plan plan")).exits(0).stdout, "s VERIFIED\n");
}

//! `cube`, `solve --threads`, and `check` and `trim` on the folder of a cluster run.

use certsat::checker::cubes::fingerprint;
use certsat::cubes::{solve_and_trim, split};
use certsat::format::{Encoding, Input, Output, ProofFormat, Strictness, read_formula};
use serde_json::json;

use crate::sandbox::{Sandbox, hard_formula};

/// Makes `hard.cnf`, and its certificate in `work` in version 1 of the format.
fn with_folder() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("hard.cnf", hard_formula(90));
    let (formula, _) = read_formula(Input::open(&sandbox.path("hard.cnf")).unwrap(), Strictness::Normal).unwrap();
    std::fs::create_dir_all(sandbox.path("work/proofs")).unwrap();
    let cubes = split(&formula, &[], 4, &Default::default()).into_iter().enumerate().map(|(index, cube)| {
        let name = format!("proofs/{index}.lrat.zst");
        let (mut out, file) = Output::create(&sandbox.path("work").join(&name)).unwrap();
        let proof = solve_and_trim(&formula, &cube, &Default::default()).unwrap().1.unwrap();
        proof.write(&mut out, ProofFormat::Lrat, Encoding::Binary).and(out.finish()).and(file.commit()).unwrap();
        format!("cube {name} 1 {}0\n", String::from_iter(cube.iter().map(|literal| format!("{literal} "))))
    });
    let manifest = format!("certsat-cubes 1\nformula {}\n{}", fingerprint(&formula), String::from_iter(cubes));
    sandbox.write("work/manifest.txt", &manifest);
    (sandbox, manifest)
}

#[track_caller]
fn assert_rejected(sandbox: &Sandbox, cause: &str) {
    for command in ["check hard.cnf work", "check hard.cnf work --threads 1", "trim hard.cnf work out.lrat"] {
        let ran = sandbox.run(command).exits(1);
        assert!(ran.stderr.contains(cause) && ran.stdout.ends_with("s NOT VERIFIED\n"), "{}", ran.stderr);
    }
    assert!(!sandbox.path("out.lrat").exists());
}

#[test]
fn cubes_come_with_a_proof_that_they_cover_everything() {
    let sandbox = Sandbox::new();
    sandbox.write("hard.cnf", hard_formula(170));
    let report = sandbox.run("cube hard.cnf -n 12 -o cubes --cover cover --proof proof --json").exits(0).json();
    assert_eq!((&report["cubes"], sandbox.text("cubes").matches("\na ").count()), (&json!(12), 12));
    sandbox.run("check cover proof").exits(0);
    assert_eq!(sandbox.run("solve cubes -q").exits(20).stdout.matches("s UNSATISFIABLE").count(), 12);
    assert!(sandbox.run("cube four.cnf -q").exits(0).stdout.ends_with("-1 -2 0\na 0\n"));
}

#[test]
fn threads_write_one_ordinary_proof() {
    let sandbox = Sandbox::new();
    sandbox.write("hard.cnf", hard_formula(150));
    for proof in ["p.lrat", "p.drat"] {
        let report =
            sandbox.run(&format!("solve hard.cnf {proof} --threads 2 --cube-conflicts 5 --json")).exits(20).json();
        assert!(report["counts"]["cubes"].as_u64() > Some(10) && report["checked"] == "proof", "{report}");
        sandbox.run(&format!("check hard.cnf {proof} --forward")).exits(0);
    }
    for proof in ["", "never.lrat"] {
        let mut damaged = sandbox.command(&format!("solve hard.cnf --threads 2 {proof}"));
        crate::sandbox::finish(damaged.env("CERTSAT_TEST_DROP_HINTS", "1").spawn().unwrap()).exits(1);
    }
    sandbox.run("solve petersen.cnf --threads 3 --model m").exits(10);
    sandbox.run("check petersen.cnf m").exits(0);
    sandbox.run("solve petersen.cnf --threads 2 --assume 1").fails_with("--threads is for a plain formula");
    sandbox.write("hard.cnf", hard_formula(3000));
    assert!(sandbox.run("solve hard.cnf late.lrat --threads 2 -t 0.3").exits(0).stdout.ends_with("s UNKNOWN\n"));
    assert_eq!(sandbox.leftovers(), ["m", "p.drat", "p.lrat"]);
}

#[test]
fn a_folder_is_checked_and_joined() {
    let (sandbox, _) = with_folder();
    assert_eq!(sandbox.run("check hard.cnf work --json").exits(0).json()["counts"]["cubes"], 4);
    sandbox.write("saved.cnf", format!("c the same clauses\r\n{}", sandbox.text("hard.cnf").replace('\n', "\r\n")));
    for proof in ["joined.lrat", "joined.drat"] {
        sandbox.run(&format!("trim saved.cnf work {proof} --core core.cnf")).exits(0);
        sandbox.run(&format!("check hard.cnf {proof}")).exits(0);
        sandbox.run("solve core.cnf").exits(20);
    }
    sandbox.run("trim hard.cnf work work/manifest.txt").fails_with("would replace an input");
    sandbox.run("check hard.cnf work/proofs").fails_with("has no manifest.txt");
    assert!(sandbox.run("check four.cnf work").exits(1).stderr.contains("another formula"));
}

#[test]
fn a_missing_truncated_or_swapped_proof_is_rejected() {
    let ((sandbox, _), name) = (with_folder(), "work/proofs/2.lrat.zst");
    let whole = sandbox.read(name);
    sandbox.write(name, &whole[..whole.len() - 9]);
    assert_rejected(&sandbox, "cut short");
    sandbox.write(name, sandbox.read("work/proofs/3.lrat.zst"));
    assert_rejected(&sandbox, "it should refute the cube");
    sandbox.write(name, "");
    assert_rejected(&sandbox, "cut short");
    std::fs::remove_file(sandbox.path(name)).unwrap();
    assert_rejected(&sandbox, "is missing");
}

#[test]
fn the_manifest_is_not_believed() {
    let (sandbox, manifest) = with_folder();
    let rejected_with = |old: &str, new: &str, cause: &str| {
        sandbox.write("work/manifest.txt", manifest.replacen(old, new, 1));
        assert_rejected(&sandbox, cause);
    };
    rejected_with("cube proofs/1", "# proofs/1", "leave a gap");
    rejected_with(&manifest, "", "lists no cube");
    rejected_with("cubes 1", "cubes 2", "manifest.txt:1: expected `certsat-cubes 1`");
    rejected_with(" 0\n", " 91 0\n", "manifest.txt:3: \"91\" is no literal of the formula");
    rejected_with(" 0\n", "\n", "cut short");
    sandbox.write("work/claim", "s SATISFIABLE\nv 1 0\n");
    rejected_with("cube ", "model claim\ncube ", "model");
    // The file is the right proof, so only its place is wrong.
    std::fs::rename(sandbox.path("work/proofs/0.lrat.zst"), sandbox.path("outside")).unwrap();
    std::os::unix::fs::symlink(sandbox.path("outside"), sandbox.path("work/link")).unwrap();
    for name in ["../outside", sandbox.path("outside").to_str().unwrap(), "link", "proofs"] {
        rejected_with("proofs/0.lrat.zst", name, "is no file inside the folder");
    }
}

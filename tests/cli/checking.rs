//! `check` and `trim`.

use crate::sandbox::{Sandbox, hard_formula, pigeon_formula};

#[test]
fn trim_converts_between_all_forms_and_its_core_is_unsatisfiable() {
    let sandbox = Sandbox::new();
    sandbox.write("hard.cnf", hard_formula(140));
    sandbox.run("solve --resolution-only hard.cnf p0").exits(20);
    let mut previous = "p0";
    for (output, flags, format) in [
        ("p1", "", "lrat"),
        ("p2.drat", "--no-binary", "drat"),
        ("p3.lrat.gz", "--no-binary", "lrat"),
        ("p4", "--output-format drat", "drat"),
    ] {
        let trimmed =
            sandbox.run(&format!("trim hard.cnf {previous} {output} {flags} --core core.cnf --json")).exits(0).json();
        let checked = sandbox.run(&format!("check hard.cnf {output} --forward --json")).exits(0).json();
        // LRAT also has a copy of each needed clause that repeats a literal.
        let [written, kept] =
            [&checked["counts"], &trimmed["trimmed"]].map(|counts| counts["lemmas"].as_u64().unwrap());
        assert!(checked["certificate"]["format"] == format && (written == kept || format == "lrat" && written > kept));
        assert_eq!(
            sandbox.run("solve --strict --json core.cnf").exits(20).json()["formula"]["clauses"],
            trimmed["trimmed"]["core_clauses"]
        );
        previous = output;
    }
    sandbox.run("trim hard.cnf p4 p5.trace").exits(0);
    assert!(sandbox.text("p5.trace").lines().next().unwrap().ends_with(" 0 0"));
}

#[test]
fn backward_checking_skips_lemmas_and_forward_checking_does_not() {
    let sandbox = Sandbox::new();
    sandbox.write("f.cnf", "p cnf 4 5\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n-3 4 0\n");
    sandbox.write("proof", "3 0\n2 0\n0\n");
    let counts = &sandbox.run("check f.cnf proof --json").exits(0).json()["counts"];
    assert_eq!((&counts["checked_lemmas"], &counts["lemmas"]), (&2.into(), &3.into()));
    assert!(sandbox.run("check f.cnf proof --forward").exits(1).stderr.starts_with("error: proof:1: lemma 1"));
}

#[test]
fn a_derivation_is_never_verified() {
    let sandbox = Sandbox::new();
    sandbox.run("solve adders.cnf refutation").exits(20);
    sandbox.write("hard.cnf", hard_formula(40).replace(" 0\n", " 41 0\n").replace("cnf 40", "cnf 41"));
    sandbox.run("solve hard.cnf lemmas.lrat --plain").exits(10);
    for files in ["adders.cnf refutation", "hard.cnf lemmas.lrat"] {
        assert_eq!(sandbox.run(&format!("check -q --derivation {files}")).exits(1).stdout, "s DERIVATION\n");
    }
    assert_eq!(
        sandbox.pipe(b"-1 0\n-2 0\n-3 0\n", "check -q --derivation petersen.cnf -").exits(1).stdout,
        "s NOT VERIFIED\n"
    );
}

#[test]
fn a_rejected_proof_leaves_no_output() {
    let sandbox = Sandbox::new();
    let report = sandbox.pipe(b"0\n", "trim four.cnf - out --core core --json").exits(1).json();
    assert!(
        report["verdict"] == "not verified"
            && report["certificate"]["sha256"].is_string()
            && report["reason"].is_string()
    );
    assert_eq!(sandbox.leftovers(), [""; 0]);
}

#[test]
fn the_unit_deletion_flag_picks_the_reading() {
    let sandbox = Sandbox::new();
    sandbox.write("f.cnf", "p cnf 3 5\n3 0\n-3 1 2 0\n-3 -1 2 0\n-3 1 -2 0\n-3 -1 -2 0\n");
    sandbox.write("proof", "d 3 0\n2 0\n0\n");
    sandbox.run("check f.cnf proof").exits(0);
    sandbox.run("check f.cnf proof --unit-deletion specified").exits(1);
}

#[test]
fn lrat_from_a_pipe_is_rejected_before_the_pipe_ends() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.command("check four.cnf - --threads 2").spawn().unwrap();
    let mut open_stdin = child.stdin.take().unwrap();
    std::io::Write::write_all(&mut open_stdin, b"5 2 0 1 2 0\n6 0 5 0\n").unwrap();
    assert!(crate::sandbox::finish(child).exits(1).stderr.contains("<stdin>:2: lemma 6"));
}

#[test]
fn a_model_is_not_taken_for_a_proof() {
    let sandbox = Sandbox::new();
    sandbox.run("solve petersen.cnf --model model").exits(10);
    sandbox.write("p.drat", sandbox.read("model"));
    for (arguments, code) in [("model", 0), ("model --expect unsat", 1), ("p.drat", 1), ("p.drat --expect sat", 0)] {
        let ran = sandbox.run(&format!("check petersen.cnf {arguments}")).exits(code);
        assert_eq!(ran.stderr.contains("this is a model"), code == 1);
    }
    sandbox.pipe(b"2 0\n", "check four.cnf - --expect sat").exits(1);
}

#[test]
fn warnings_reach_the_user_in_every_interface() {
    let sandbox = Sandbox::new();
    sandbox.write("surplus.cnf", "p cnf 1 1\n1 0\n-1 0\n");
    sandbox.write("drat", "d 5 0\n0\n");
    sandbox.write("lrat", "2 d 9 0\n3 0 1 2 0\n");
    for (command, warnings) in [
        ("check -q surplus.cnf drat", 2),
        ("trim -q surplus.cnf lrat out", 2),
        ("drat-trim surplus.cnf drat", 2),
        ("drat-trim surplus.cnf drat -w", 1),
        ("lrat-trim -q --relax surplus.cnf lrat", 1),
    ] {
        assert_eq!(sandbox.run(command).stderr.matches("warning: ").count(), warnings, "{command}");
    }
    assert_eq!(sandbox.run("check --json surplus.cnf drat").json()["warnings"].as_array().unwrap().len(), 2);
}

#[test]
fn trim_keeps_witnesses_only_for_the_formats_that_have_them() {
    let sandbox = Sandbox::new();
    sandbox.write("holes.cnf", pigeon_formula(3));
    // Pigeon 4 gives hole 1 to pigeon 3, which gives it to pigeon 2, and so on; then the same for hole 2.
    let swaps = "-10 -10 7 -10 11 8 8 11 12 9 9 12 0\n-7 -7 4 -7 8 5 5 8 9 6 6 9 0\n-4 -4 1 -4 5 2 2 5 6 3 3 6 0\n";
    sandbox.write("given", format!("{swaps}-11 -11 8 -11 12 9 9 12 0\n0\n"));
    for (input, output, format) in
        [("given", "p.lsr", "lsr"), ("p.lsr", "p.dsr", "dsr"), ("p.dsr", "p.drat", "drat"), ("p.lsr", "p", "lrat")]
    {
        sandbox.run(&format!("trim holes.cnf {input} {output}")).exits(0);
        let report = sandbox.run(&format!("check --json holes.cnf {output}")).exits(0).json();
        assert!(
            report["certificate"]["format"] == format
                && (report["counts"]["witness_lemmas"] != 0) == format.ends_with("sr")
        );
        sandbox.run(&format!("check holes.cnf {output} --proof-format {format}")).exits(0);
    }
    assert!(sandbox.run("drat-trim holes.cnf given").exits(1).stderr.contains("PR or SR witness"));
}

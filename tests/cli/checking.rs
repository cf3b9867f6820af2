//! `check` and `trim`.

use crate::sandbox::{Sandbox, hard_formula};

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
        assert_eq!(
            (&checked["certificate"]["format"], &checked["counts"]["lemmas"]),
            (&format.into(), &trimmed["trimmed"]["lemmas"])
        );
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

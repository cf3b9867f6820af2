//! `verify` with MaxSAT solvers, counters and incremental solvers.

use crate::sandbox::{Ran, Sandbox, hard_formula};

fn verify(sandbox: &Sandbox, script: &str, rest: &str) -> Ran {
    sandbox.write("solver.sh", script);
    sandbox.run(&format!("verify --json --solver 'sh solver.sh {{cnf}} {{proof}}' {rest}"))
}

fn assert_results(sandbox: &Sandbox, rest: &str, cases: &[(&str, &str, &str)]) {
    for &(script, result, cause) in cases {
        let report = verify(sandbox, script, rest).exits(i32::from(result != "verified")).json();
        let case = &report["results"][0];
        assert!(case["result"] == result && case["reason"].to_string().contains(cause), "{script}: {case}");
    }
}

#[test]
fn a_model_its_cost_and_an_optimum_are_checked() {
    let sandbox = Sandbox::new();
    sandbox.write("f.wcnf", "h 1 2 0\nh -1 -2 0\n3 1 0\n5 2 0\n-0.5 1 -2 0\n");
    let cases = [
        ("echo o 2.5; echo s OPTIMUM FOUND; echo v 01; exit 30", "verified", ""),
        ("echo v 1 -2; echo o 5; echo v -1; echo v 2 0; echo o 2.50; echo s OPTIMUM FOUND; exit 30", "verified", ""),
        ("echo o 5; echo s SATISFIABLE; echo v 10; exit 10", "verified", ""),
        ("echo o 5; echo s OPTIMUM FOUND; echo v 10; exit 30", "wrong", "but a model costs 2.5"),
        ("echo o 2; echo s OPTIMUM FOUND; echo v 01; exit 30", "wrong", "the model costs 2.5"),
        ("echo o 0; echo s OPTIMUM FOUND; echo v 11; exit 30", "wrong", "falsifies clause 2"),
        ("echo s UNSATISFIABLE; exit 20", "wrong", "have a model"),
        ("echo o 2.5; echo s OPTIMUM FOUND; echo v 01", "wrong", "needs exit code 30"),
        ("echo o 2.5; echo s OPTIMUM FOUND; exit 30", "uncertified", "no model"),
    ];
    assert_results(&sandbox, "f.wcnf", &cases);
    verify(&sandbox, cases[7].0, "f.wcnf --exit-codes optimum=0").exits(0);
    verify(&sandbox, cases[7].0, "f.wcnf --exit-codes sat=0,1").exits(1);
    verify(&sandbox, "echo s UNSATISFIABLE; echo 1 0 > $2", "four.cnf --exit-codes 0").exits(0);
    verify(&sandbox, "", "four.cnf --exit-codes best=3").fails_with("is no exit code");
}

#[test]
fn a_count_is_held_against_ours_or_against_its_proof() {
    let sandbox = Sandbox::new();
    sandbox.write("f.cnf", "p cnf 3 1\nc p show 1 2 0\n1 2 0\n");
    let cases = [
        ("echo s SATISFIABLE; echo c s exact arb int 3", "verified", ""),
        ("echo s 3", "verified", ""),
        ("printf '# solutions\\n3\\n# END\\n'", "verified", ""),
        ("$CERTSAT count $1 $2", "verified", ""),
        ("echo s mc 6", "wrong", "but the count is `3`"),
        ("echo s UNSATISFIABLE; echo s mc 3", "wrong", "the formula is satisfiable"),
        ("echo s mc 3; echo r 0 > $2", "wrong", "never derived"),
        ("echo s SATISFIABLE; echo c s approx arb int 3", "uncertified", ""),
    ];
    assert_results(&sandbox, "f.cnf", &cases);
    sandbox.write("w.cnf", "p cnf 1 1\nc p weight 1 1/3 0\n1 0\n");
    let rounded = [
        ("echo c s exact double float 0.333333", "verified", ""),
        ("echo c s exact arb frac 1/3", "verified", ""),
        ("echo c s exact double float 0.3", "wrong", ""),
        ("echo c s exact arb float 0.333333400000", "wrong", ""),
    ];
    assert_results(&sandbox, "w.cnf", &rounded);
}

#[test]
fn what_we_cannot_settle_in_time_is_uncertified() {
    let sandbox = Sandbox::new();
    sandbox.write("f.cnf", hard_formula(600));
    assert_results(&sandbox, "f.cnf --time-limit 1", &[("echo s mc 0", "uncertified", "in the time given")]);
    sandbox.write("f.wcnf", String::from_iter(hard_formula(600).lines().skip(1).map(|clause| format!("h {clause}\n"))));
    assert_results(
        &sandbox,
        "f.wcnf --time-limit 1",
        &[("echo s UNSATISFIABLE; exit 20", "uncertified", "in the time given")],
    );
}

#[test]
fn a_session_is_held_against_its_proof() {
    let sandbox = Sandbox::new();
    sandbox.write("f.icnf", "p inccnf\n1 2 0\na -1 0\n-2 0\na -1 0\n");
    let cases = [
        ("$CERTSAT solve $1 $2 --proof-format lidrup", "verified", ""),
        ("$CERTSAT solve $1 $2 --proof-format lidrup | sed 's/s UNSAT/s SAT/'", "wrong", "for query 2"),
        ("$CERTSAT solve $1 $2 --proof-format lidrup | sed 's/v -1 2/v 1 2/'", "wrong", "for query 1"),
        ("$CERTSAT solve $1 $2 --proof-format lidrup; sed -i '$d' $2", "wrong", "ends too soon"),
        ("$CERTSAT solve $1", "uncertified", "no proof"),
    ];
    assert_results(&sandbox, "f.icnf", &cases);
}

/// Each solver is certsat behind a filter that plants a bug.
#[test]
fn fuzzing_passes_a_sound_solver_of_each_kind_and_finds_and_shrinks_a_planted_bug() {
    const SESSION: &str = "$CERTSAT solve - $2 --proof-format lidrup";
    let kinds = [
        ("maxsat", "$CERTSAT maxsat -", "sed '/^[0-9]* [-0-9]* [-0-9]* [-0-9]* 0/s/^[0-9]*/1/'", "the model costs"),
        ("count", "$CERTSAT count --relaxed -", "sed '/^-[0-9]* -[0-9]* 0/d'", "the count is"),
        ("projected", "$CERTSAT count -", "grep -v '^c'", "the count is"),
        ("incremental", SESSION, "sed -E '/^a /s/ -[0-9]+ 0$/ 0/'", "of the log is"),
        ("cubes", SESSION, "sed -E '/^a /s/ -[0-9]+ 0$/ 0/'", "of the log is"),
    ];
    for (kind, solver, bug, cause) in kinds {
        let sandbox = Sandbox::new();
        for seed in 0..3 {
            let sound = verify(&sandbox, &format!("{solver} < $1"), &format!("--kind {kind} --fuzz 0 --seed {seed}"));
            assert_eq!(sound.exits(0).json()["counts"]["verified"], 1);
        }
        let faulty = format!("{bug} $1 | {solver}");
        let report = verify(&sandbox, &faulty, &format!("--kind {kind} --fuzz 60 --shrink")).exits(1).json();
        let shrunk = &report["results"][0]["shrunk"];
        assert!(shrunk["clauses"].as_u64().unwrap() <= 4 && shrunk["reason"].to_string().contains(cause), "{report}");
        let again = verify(&sandbox, &faulty, &format!("--kind {kind} {}", shrunk["file"].as_str().unwrap()));
        assert_eq!(again.exits(1).json()["results"][0]["reason"], shrunk["reason"]);
    }
}

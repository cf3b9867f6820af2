//! The proofs of optima, counts and sessions, and the names in a feature model's comments.

use fastrand::Rng;

use crate::sandbox::{Sandbox, finish, hard_formula};

/// The bounds that VeriPB's checker confirms for `f.wcnf`. Outside CI, none if it is not installed.
fn confirmed_bounds(sandbox: &Sandbox) -> Option<[String; 2]> {
    let child = sandbox.command_of("veripb", "f.wcnf f.pbp").spawn();
    let ran =
        finish(child.inspect_err(|error| assert!(std::env::var_os("CI").is_none(), "veripb: {error}")).ok()?).exits(0);
    let bounds = ran.stdout.lines().find_map(|line| line.strip_prefix("s VERIFIED BOUNDS ")?.split_once(" <= obj <= "));
    Some(<[&str; 2]>::from(bounds.expect(&ran.stdout)).map(str::to_owned))
}

fn assert_proves(sandbox: &Sandbox, problem: &str, flags: &str) -> serde_json::Value {
    sandbox.write("f.wcnf", problem);
    let report = sandbox.run(&format!("maxsat --json f.wcnf f.pbp {flags}")).json();
    let bounds = ["lower_bound", "cost"].map(|key| report[key].to_string().replace("null", "INF"));
    assert!(confirmed_bounds(sandbox).is_none_or(|confirmed| confirmed == bounds), "{report}");
    report
}

#[test]
fn veripb_accepts_the_proof_of_an_optimum() {
    let (sandbox, mut cores) = (Sandbox::new(), 0);
    for seed in 0..24 {
        let (mut rng, mut problem) = (Rng::with_seed(seed), String::new());
        for _ in 0..90 {
            // Odd seeds give a vertex cover, whose cliques are counted at once.
            let is_hard = rng.u8(..3) == 0;
            let length =
                if seed % 2 == 1 { 1 + usize::from(is_hard) } else { rng.usize(..3) + 2 * usize::from(is_hard) };
            let weight = if length == 1 && seed % 4 == 0 { rng.i32(-9..9) } else { rng.i32(0..9) };
            problem += &if is_hard { "h ".to_owned() } else { format!("{weight} ") };
            for _ in 0..length {
                problem += &format!(
                    "{} ",
                    rng.i32(1..=10) * if seed % 2 == 1 && is_hard || seed % 2 == 0 && rng.bool() { 1 } else { -1 }
                );
            }
            problem += "0\n";
        }
        cores += assert_proves(&sandbox, &problem, "")["cores"].as_u64().unwrap_or(0);
    }
    assert!(cores > 50, "{cores}");
    assert_eq!(assert_proves(&sandbox, "h 1 0\n2 1 0\nh -1 0\n", "")["verdict"], "unsatisfiable");
}

#[test]
fn veripb_accepts_hardened_literals_and_the_bounds_at_a_time_limit() {
    let sandbox = Sandbox::new();
    let chain =
        String::from_iter((2..=1200).map(|variable| format!("h {} {variable} 0\n1 -{variable} 0\n", 1 - variable)));
    assert_eq!(assert_proves(&sandbox, &format!("100000 1 0\n{chain}"), "")["cost"], 1199);
    assert!(sandbox.text("f.pbp").contains("obji"));
    let all_soft = String::from_iter(hard_formula(500).lines().skip(1).map(|clause| format!("1 {clause}\n")));
    assert_eq!(assert_proves(&sandbox, &all_soft, "--time-limit 1")["verdict"], "satisfiable");
}

#[test]
fn weights_that_veripb_lacks_are_refused_and_its_other_form_is_named() {
    let sandbox = Sandbox::new();
    sandbox
        .pipe(b"h 1 2 0\n0.5 1 0\n", "maxsat - f.pbp")
        .fails_with("<stdin>:2: a VeriPB proof has whole weights only");
    sandbox
        .pipe(b"h 1 2 0\n-3 1 2 0\n", "maxsat - f.pbp")
        .fails_with("<stdin>:2: a VeriPB proof has negative weights only");
    assert!(sandbox.leftovers().is_empty());
    assert!(sandbox.run("maxsat four.cnf f.pbp").exits(30).stderr.contains("only the WCNF of 2022"));
    sandbox.run("maxsat four.cnf pigeons.cnf").fails_with("would replace a file that is not");
}

const CAR: &str = "c 1 Car\nc 2 Tow bar\nc 3$ CONFIG_RADIO=m\nc 4 GPS bool\nc 1 -2 0\np cnf 4 3\n1 0\n-2 1 0\n-4 3 0\n";

#[test]
fn a_count_is_proved_checked_and_projected_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("car.cnf", CAR);
    assert_eq!(sandbox.run("count --json car.cnf car.cpog").exits(0).json()["count"], "6");
    assert!(sandbox.run("check -q car.cnf car.cpog").exits(0).stdout.ends_with("\nc s exact arb int 6\n"));
    sandbox.run("check pigeons.cnf car.cpog").exits(1);
    let project = "--project '\"Tow bar\",GPS'";
    assert_eq!(sandbox.run(&format!("count --json car.cnf car.cpog {project}")).exits(0).json()["count"], "4");
    let report = sandbox.run(&format!("check --json car.cnf car.cpog {project}")).exits(0).json();
    assert!(report["count"] == "4" && report["checked"] == "count", "{report}");
    assert!(sandbox.run("check car.cnf car.cpog").exits(1).stderr.contains("another projection"));
    sandbox.run("check car.cnf car.cpog --expect unsat").fails_with("--expect is not for");
    sandbox.run("trim car.cnf car.cpog out.lrat").fails_with("a CPOG proof of a count");

    sandbox.run("count pigeons.cnf none.cpog").exits(0);
    assert_eq!(sandbox.run("check --json pigeons.cnf none.cpog").exits(0).json()["count"], "0");
}

#[test]
fn the_names_in_comments_serve_every_flag() {
    let sandbox = Sandbox::new();
    sandbox.write("car.cnf", CAR);
    assert!(sandbox.run("solve car.cnf --assume 'GPS,~CONFIG_RADIO=m'").exits(20).stdout.contains("4 -3 0"));
    assert_eq!(sandbox.run("models --json car.cnf --project GPS").exits(10).json()["count"], 2);
    assert_eq!(sandbox.run("count --json car.cnf --weight GPS=1/4").exits(0).json()["count"], "3.5");
    assert!(sandbox.run("diagnose car.cnf --observe '~CONFIG_RADIO=m' --healthy GPS").exits(0).stdout.contains("d x4"));
    sandbox.run("compile car.cnf --project Car,GPS -o car.nnf").exits(0);
    assert_eq!(
        sandbox.run("query -q car.nnf --source car.cnf count 'count GPS=0'").exits(0).stdout,
        "s COUNT 2\ns COUNT 1\n"
    );
    sandbox.run("query car.nnf 'count 3'").fails_with("variable 3 was projected away");
    sandbox.run("count car.cnf --project Boat").fails_with("no comment of the file names");
    sandbox.pipe(b"c 1 A\nc 2 A\np cnf 2 0\n", "count - --project A").fails_with("names variables 1 and 2");
}

#[test]
fn a_session_is_proved_and_checked_with_its_log_or_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("log.icnf", "p inccnf\n1 2 0\na -1 0\n-2 0\na -1 0\n3 0\n");
    sandbox.run("solve log.icnf log.lidrup.gz").exits(10);
    let report = sandbox.run("check --json log.icnf log.lidrup.gz").exits(0).json();
    assert_eq!(report["queries"], serde_json::json!(["satisfiable", "unsatisfiable"]));
    assert!(sandbox.run("check log.lidrup.gz").exits(0).stdout.contains("the proof's own queries"));
    assert!(sandbox.run("check four.cnf log.lidrup.gz").exits(1).stderr.contains("query 1 of the log"));
    sandbox.run("check four.cnf").fails_with("only a session's proof stands alone");

    let proof = sandbox.run("solve adders.cnf - --proof-format lidrup").exits(20).raw_stdout;
    sandbox.pipe(&proof, "check adders.cnf -").exits(0);
    sandbox.run("solve four.cnf four.drat").exits(20);
    sandbox.run("check log.icnf four.drat").fails_with("whose proof is LIDRUP or IDRUP");
}

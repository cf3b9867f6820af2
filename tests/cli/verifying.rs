//! `verify`, with certsat and with small scripts as the solver.

use std::process::Command;

use crate::sandbox::{CERTSAT, Sandbox, finish};

fn verify_script(sandbox: &Sandbox, script: &str, rest: &str) -> crate::sandbox::Ran {
    sandbox.write("solver.sh", script);
    sandbox.run(&format!("verify --solver 'sh solver.sh {{cnf}} {{proof}} {{model}}' {rest}"))
}

#[test]
fn file_names_reach_the_solver_untouched_and_the_reports_as_text() {
    let sandbox = Sandbox::new();
    let awkward = "-a <b> & \"$(touch x)\" {proof};\n.cnf";
    sandbox.write(awkward, sandbox.read("adders.cnf"));
    let solver = format!("{} solve {{cnf}} {{proof}}", shell_words::quote(CERTSAT));
    let arguments = shell_words::join([
        "verify",
        "--solver",
        &solver,
        "--jobs",
        "2",
        "--json",
        "--junit",
        "report.xml",
        "--",
        "petersen.cnf",
        awkward,
        "pigeons.cnf",
    ]);
    let report = sandbox.run(&arguments).exits(0).json();
    assert_eq!((&report["counts"]["verified"], &report["results"][1]["file"]), (&3.into(), &awkward.into()));
    let xml = sandbox.text("report.xml");
    assert!(
        xml.contains(r#"tests="3" skipped="0" failures="0""#)
            && xml.contains(r#"name="-a &lt;b&gt; &amp; &quot;$(touch x)&quot; {proof};\n.cnf""#),
        "{xml}"
    );
    assert_eq!(sandbox.leftovers(), ["report.xml"]);
}

#[test]
fn each_kind_of_failure_is_told_apart() {
    let sandbox = Sandbox::new();
    sandbox.write("one.cnf", "p cnf 1 1\n1 0\n");
    let cases = [
        ("echo s SATISFIABLE; echo v 1 0; exit 10", "verified", 0),
        ("printf 'SAT\\n1 0\\n' > \"$3\"; exit 10", "verified", 0),
        ("echo s SATISFIABLE; echo v -1 0; exit 10", "wrong", 1),
        ("echo s SATISFIABLE; echo c s exact arb int 9; echo v 1 0; exit 10", "wrong", 1),
        ("echo o 3; echo s SATISFIABLE; echo v 1 0; exit 10", "uncertified", 1),
        ("echo SATISFIABLE; printf 'SAT\\n1 0\\n' > \"$3\"; exit 10", "verified", 0),
        ("echo s UNSATISFIABLE; printf 'SAT\\n1 0\\n' > \"$3\"; exit 10", "wrong", 1),
        ("echo s SATISFIABLE; echo v -1 0; printf 'SAT\\n1 0\\n' > \"$3\"; exit 10", "wrong", 1),
        ("echo s SATISFIABLE; echo v 1 0; exit 20", "wrong", 1),
        ("echo s UNSATISFIABLE; echo 0 > \"$2\"; exit 20", "wrong", 1),
        ("echo s UNSATISFIABLE; echo v 1 0 > \"$2\"; exit 20", "wrong", 1),
        ("kill -SEGV $$", "wrong", 1),
        ("echo s SATISFIABLE; exit 10", "uncertified", 1),
        ("echo s UNSATISFIABLE; exit 20", "uncertified", 1),
        ("echo s UNKNOWN", "unknown", 1),
    ];
    for (script, result, code) in cases {
        assert_eq!(
            verify_script(&sandbox, script, "--json --junit r.xml one.cnf").exits(code).json()["results"][0]["result"],
            result,
            "{script}"
        );
        let report = sandbox.text("r.xml");
        assert_eq!(report.contains("<failure ") && report.contains(&format!("type=\"{result}\"")), code == 1);
    }
}

#[test]
fn proofs_with_witnesses_and_frat_count_too() {
    let sandbox = Sandbox::new();
    let frat = "o 1 1 2 0\no 2 -1 2 0\no 3 1 -2 0\no 4 -1 -2 0\na 5 2 0 l 1 2 0\na 6 0\n";
    for proof in ["3 3 4 0\n2 0\n0\n", "3 3 3 1 2 2 1 0\n2 0\n0\n", frat] {
        sandbox.write("proof", proof);
        verify_script(&sandbox, "echo s UNSATISFIABLE; cp proof \"$2\"; exit 20", "four.cnf").exits(0);
    }
}

#[test]
fn a_time_out_fails_unless_it_is_allowed() {
    let sandbox = Sandbox::new();
    assert!(
        verify_script(&sandbox, "sleep 600", "-t 0.1 four.cnf").exits(1).stdout.ends_with("1 formula: 1 timeout\n")
    );
    verify_script(&sandbox, "sleep 600", "-t 0.1 --allow-unknown four.cnf").exits(0);
}

#[test]
fn trouble_that_is_not_the_solvers_exits_2() {
    let sandbox = Sandbox::new();
    sandbox.run("verify --solver './absent {cnf}' four.cnf").fails_with("cannot run ./absent");
    sandbox.run("verify --solver 'kissat' four.cnf").fails_with("needs {cnf}");
    sandbox.run("verify --solver 'kissat {cnf} > log' four.cnf").fails_with("without a shell");
    assert!(verify_script(&sandbox, "exit 0", "missing.cnf").exits(2).stdout.contains("missing.cnf: cannot read"));
}

#[test]
fn what_a_solver_says_before_it_hangs_is_judged() {
    let sandbox = Sandbox::new();
    sandbox.write("one.cnf", "p cnf 1 1\n1 0\n");
    let cases = [
        ("echo s SATISFIABLE; echo v 1 2 0", "four.cnf", "wrong"),
        ("echo s SATISFIABLE", "four.cnf", "wrong"),
        ("echo s UNSATISFIABLE", "one.cnf", "wrong"),
        ("echo s UNSATISFIABLE; echo 5 0 1 0 > \"$2\"", "four.cnf", "wrong"),
        ("echo s SATISFIABLE; echo v 1 0", "one.cnf", "timeout"),
        ("echo s SATISFIABLE; printf 'v 1'", "one.cnf", "timeout"),
        ("echo s UNSATISFIABLE; : > \"$2\"", "four.cnf", "timeout"),
        ("echo s UNSATISFIABLE; printf '5 2 0 1 2 0\\n6 0 5' > \"$2\"", "four.cnf", "timeout"),
    ];
    std::thread::scope(|scope| {
        for (index, (script, formula, result)) in cases.into_iter().enumerate() {
            sandbox.write(&format!("{index}.sh"), format!("{script}; sleep 600"));
            let command =
                format!("verify --solver 'sh {index}.sh {{cnf}} {{proof}}' -t 2 --allow-unknown --json {formula}");
            let sandbox = &sandbox;
            scope.spawn(move || {
                let ran = sandbox.run(&command).exits((result == "wrong").into());
                assert_eq!(ran.json()["results"][0]["result"], result, "{script}");
            });
        }
    });
}

#[test]
fn a_misspelt_placeholder_is_refused_and_other_braces_are_not() {
    let sandbox = Sandbox::new();
    for slip in ["{prof}", "--drat={PROOF}", "{proof", "proof}", "{{proof}}", "{ proof }", "\"a {out} b\""] {
        sandbox.run(&format!("verify --solver 'true {{cnf}} {slip}' four.cnf")).fails_with("is no placeholder");
    }
    for meant in ["${HOME}", "{a:1}", "{print}", "{proof}.drat", "proof"] {
        sandbox.run(&format!("verify --solver 'true {{cnf}} {meant}' --allow-unknown four.cnf")).exits(0);
    }
}

#[test]
fn a_stopped_run_reports_what_it_has() {
    let sandbox = Sandbox::new();
    sandbox.write("solver.sh", "[ $1 = four.cnf ] && exit 3; kill -TERM $PPID; sleep 600");
    let ran =
        sandbox.run("verify --solver 'sh solver.sh {cnf}' --junit r.xml four.cnf pigeons.cnf adders.cnf").exits(2);
    assert!(ran.stdout.ends_with("3 formulas: 1 wrong, 2 error\n") && ran.stderr == "error: interrupted\n");
    assert!(sandbox.text("r.xml").contains(r#"tests="3" skipped="0" failures="1" errors="2""#));
    assert_eq!(sandbox.leftovers(), ["r.xml", "solver.sh"]);
    sandbox.run("verify --solver './absent {cnf}' --junit r.xml four.cnf").fails_with("cannot run");
    assert!(sandbox.text("r.xml").contains(r#"tests="1" skipped="0" failures="0" errors="1""#));
}

#[test]
fn each_failure_is_kept_with_a_command_that_repeats_it() {
    let sandbox = Sandbox::new();
    sandbox.write("it's.cnf", "p cnf 1 1\n1 0\n-1 2 0\n");
    let script = "echo s UNSATISFIABLE; echo oops >&2; [ -r \"$1\" ] && printf '2 0\\n0\\n' > \"$2\"; exit 20";
    for folder in ["kept/it_s", "kept/it_s-2"] {
        let report = verify_script(&sandbox, script, "--keep kept --json four.cnf \"it's.cnf\"").exits(1).json();
        assert!(report["results"][0]["kept"].is_null() && report["results"][1]["kept"] == folder, "{report}");
        assert!(report["warnings"][0].as_str().unwrap().starts_with("it's.cnf:"));
        let kept = |name: &str| sandbox.text(&format!("{folder}/{name}"));
        assert_eq!(
            ["formula.cnf", "stdout", "stderr"].map(kept),
            [&sandbox.text("it's.cnf"), "s UNSATISFIABLE\n", "oops\n"]
        );
        assert!(kept("reason").starts_with("wrong: proof"));
        std::fs::remove_file(sandbox.path(&format!("{folder}/proof"))).unwrap();
        finish(sandbox.command_of("sh", &format!("{folder}/command")).spawn().unwrap()).exits(20);
        assert_eq!(kept("proof"), "2 0\n0\n");
    }
    verify_script(&sandbox, script, "--keep four.cnf four.cnf").fails_with("four.cnf: cannot write");
}

#[test]
fn shrinking_keeps_the_kind_of_failure() {
    let sandbox = Sandbox::new();
    sandbox.write("f.cnf", "p cnf 9 4\n1 2 0\n3 -7 9 0\n4 5 0\n-6 8 0\n");
    let script = "[ $(grep -c -e - \"$1\") = 2 ] && exit 3; exit 4";
    let table = verify_script(&sandbox, script, "--shrink f.cnf").exits(1).stdout;
    assert_eq!(sandbox.text("certsat-failures/f/shrunk/formula.cnf"), "p cnf 2 2\n-2 0\n-1 0\n");
    assert!(
        table.contains("shrunk to 2 clauses, in certsat-failures/f/shrunk/formula.cnf\n      p cnf 2 2\n"),
        "{table}"
    );
}

#[test]
fn fuzzing_passes_a_sound_solver_and_finds_and_shrinks_three_planted_bugs() {
    let sandbox = Sandbox::new();
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/planted/solver.rs");
    let compiled =
        Command::new("rustc").args(["--edition=2024", "-O", source, "-o"]).arg(sandbox.path("solver")).status();
    assert!(compiled.unwrap().success());
    let fuzz = |bug: &str, flags: &str| {
        sandbox.run(&format!("verify --solver './solver {bug} {{cnf}} {{proof}}' --json {flags}"))
    };

    for seed in 0..12 {
        let report = fuzz("none", &format!("--fuzz 0 --seed {seed} --shrink --junit r.xml")).exits(0).json();
        assert!(report["counts"]["verified"] == 1 && report["fuzz"]["seed"] == seed, "{report}");
        assert!(
            sandbox.text("r.xml").contains(r#"tests="1" skipped="0" failures="0""#)
                && !sandbox.path("certsat-failures").exists()
        );
    }
    for (bug, answer) in
        [("dropped-literal", "unsatisfiable"), ("missing-line", "unsatisfiable"), ("wrong-model", "satisfiable")]
    {
        let report = fuzz(bug, "--fuzz 60 --shrink").exits(1).json();
        let (failure, shrunk) = (&report["results"][0], &report["results"][0]["shrunk"]);
        assert!(failure["answer"] == answer && shrunk["clauses"].as_u64().unwrap() <= 20, "{bug}: {report}");
        let file = shrunk["file"].as_str().unwrap();
        assert_eq!(fuzz(bug, file).exits(1).json()["results"][0]["reason"], shrunk["reason"]);
        fuzz("none", file).exits(0);
        let seed = failure["file"].as_str().unwrap().strip_prefix("fuzz-").unwrap();
        assert_eq!(
            fuzz(bug, &format!("--fuzz 0 --seed {seed}")).exits(1).json()["results"][0]["reason"],
            failure["reason"]
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn only_the_user_can_look_into_the_scratch_folders() {
    let sandbox = Sandbox::new();
    verify_script(&sandbox, "stat -c %a \"${2%/*}\" \"${2%/*/*}\" > modes", "four.cnf").exits(1);
    assert_eq!(sandbox.text("modes"), "700\n700\n");
}

/// Whether the process whose number is in the file `name` has ended.
#[cfg(target_os = "linux")]
fn has_ended(sandbox: &Sandbox, name: &str) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{}/status", sandbox.text(name).trim()));
    status.map_or(true, |status| status.contains("State:\tZ"))
}

#[cfg(target_os = "linux")]
fn wait_until(condition: impl Fn() -> bool) {
    for _ in 0..6000 {
        if condition() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    panic!("it never happened");
}

#[test]
#[cfg(target_os = "linux")]
fn nothing_that_a_wrapper_starts_outlives_its_run() {
    let child = "sh -c 'echo $$ > child; exec sleep 600'";
    for script in [
        format!("timeout 600 {child}; true"),
        format!("(setsid {child} &); sleep 600"),
        format!("timeout 600 {child} & until [ -s child ]; do :; done"),
    ] {
        let sandbox = Sandbox::new();
        verify_script(&sandbox, &script, "four.cnf --time-limit 2").exits(1);
        wait_until(|| has_ended(&sandbox, "child"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_solver_does_not_outlive_a_fatal_signal() {
    use rustix::process::{Pid, Signal, kill_process};
    use std::os::unix::process::ExitStatusExt;
    for signal in [Signal::HUP, Signal::QUIT, Signal::KILL] {
        let sandbox = Sandbox::new();
        sandbox.write("solver.sh", "echo $$ > child; exec sleep 600");
        // The tests themselves may run with these signals ignored.
        let arguments =
            "--default-signal sh -c 'ulimit -c 0; exec \"$CERTSAT\" verify --solver \"sh solver.sh {cnf}\" four.cnf'";
        let mut verify = sandbox.command_of("env", arguments).spawn().unwrap();
        wait_until(|| std::fs::read(sandbox.path("child")).is_ok_and(|number| !number.is_empty()));
        kill_process(Pid::from_child(&verify), signal).unwrap();
        assert_eq!(verify.wait().unwrap().signal(), Some(signal.as_raw()));
        wait_until(|| has_ended(&sandbox, "child"));
        assert!(signal == Signal::KILL || sandbox.leftovers() == ["child", "solver.sh"]);
    }
}

//! `verify`, with certsat and with small scripts as the solver.

use crate::sandbox::{CERTSAT, Sandbox};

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
        xml.contains(r#"tests="3" failures="0""#)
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
        assert_eq!(sandbox.text("r.xml").contains(&format!("<failure type=\"{result}\"")), code == 1);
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

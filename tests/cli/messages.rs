//! What users read: help, reports and errors. After a deliberate change, run the tests with `INSTA_UPDATE=always`.

use insta::assert_snapshot;

use crate::sandbox::{ALL_FOUR, Sandbox};

fn session(sandbox: &Sandbox, commands: &[&str]) -> String {
    commands.iter().map(|command| format!("$ certsat {command}\n{}\n", sandbox.run(command).transcript())).collect()
}

/// Runs `command` with each content in turn as the file `given`.
fn with_each(command: &str, contents: &[&[u8]]) -> String {
    let sandbox = Sandbox::new();
    let run = |content: &&[u8]| {
        sandbox.write("given", content);
        format!("given: {}\n{}\n", content.escape_ascii(), sandbox.run(command).transcript())
    };
    contents.iter().map(run).collect()
}

#[test]
fn help() {
    assert_snapshot!(session(&Sandbox::new(), &["--help"]));
    assert_snapshot!("solve_help", session(&Sandbox::new(), &["solve --help"]));
    assert_snapshot!("verify_help", session(&Sandbox::new(), &["verify --help"]));
    let checkers = ["check --help", "trim --help", "drat-trim --help", "lrat-trim --help"];
    assert_snapshot!("checker_help", session(&Sandbox::new(), &checkers));
}

#[test]
fn reports() {
    let sandbox = Sandbox::new();
    sandbox.write("unit.cnf", "p cnf 3 2\n1 0\n-1 -2 0\n");
    sandbox.write("chain.cnf", "p cnf 2 3\n-1 2 0\n-1 -2 0\n1 0\n");
    sandbox.write("four.drat", "2 0\nd 1 2 0\n0\n");
    let commands = [
        "solve unit.cnf --model model",
        "check unit.cnf model",
        "solve chain.cnf chain.lrat --no-binary --stats",
        "solve chain.cnf --no-check",
        "solve pigeons.cnf --conflicts 0",
        "check four.cnf four.drat",
        "trim four.cnf four.drat four.lrat",
        "check four.cnf four.lrat --derivation",
        "check four.drat four.cnf",
        "check - -",
        "solve missing.cnf",
        "solve four.cnf --time-limit soon",
    ];
    assert_snapshot!(session(&sandbox, &commands));
}

#[test]
fn formula_errors() {
    let transcript = with_each(
        "solve -q -n given",
        &[
            b"",
            b"1 2 0\n-1",
            b"1 2 0\n-1\n",
            b"p cnf 1 1\n1 2 0\n-1 0\n",
            b"p cnf 2 3\n1 2 0\n",
            b"p cnf 2 1\n1 2 0\n0\n",
            b"p cnf 2 1\n1 2 0\np cnf 2 1\n",
            b"1 2 0\np cnf 2 1\n",
            b"p cnf 2\n1 2 0\n",
            b"p cnf 2147483648 1\n1 0\n",
            b"p cnf 2 1\n1 99999999999999999999999 0\n",
            b"p cnf 2 1\n1 cat 2 0\n",
            b"p cnf 2 1\n1,2,0\n",
            b"p cnf 2 1\n1 -0\n",
            "p cnf 2 1\n1 \u{2212}2 0\n".as_bytes(),
            b"# note\np cnf 1 1\n1 0\n",
            b"p cnf 2 1\n2 x1 2 0\n",
            b"p cnf 2 2\nx1 2\n1 0\n",
            b"p cnf 2 2\n1 0\n%\n2 0\n",
            b"p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n",
            b"p wcnf 2 1 9\n9 1 2 0\n",
            b"h 1 2 0\n3 -1 0\n",
            b"p inccnf\n1 2 0\n",
            b"2 0\nd 1 2 0\n0\n",
            b"5 2 0 1 2 0\n6 0 5 3 4 0\n5 d 1 0\n",
            b"a\x04\x00a\x00",
            b"s SATISFIABLE\nv 1 0\n",
            b"\x00\x00\x00\x00\x00\x00\x00",
            b"\x1f\x8b\x08\x00",
        ],
    );
    assert_snapshot!(transcript);
}

#[test]
fn rejections() {
    let transcript = with_each(
        "check -q four.cnf given",
        &[
            b"",
            b"5 2 0 1 2 0\n",
            b"5 2 0 1 2 0\n6 0 5 3",
            b"5 2 0 1 2 0\n6 0 1 0\n",
            b"5 2 0 1 2 0\n5 d 3 9 0\n6 0 5 3 4 0\n",
            b"5 2 0 1 2 0\n5 0 5 3 4 0\n",
            b"9 2 0 1 7 0\n",
            b"5 1 0 -2 1 0\n",
            b"5 2 0 1 2 0\n6 0 5 9223372036854775808 0\n",
            b"a\x0a\x04\x00\x02\x04\x00a\x0c\x00\x0a\x06",
            b"a\x0a\x04\x00\x02\x04\x00a\x0c\x00\x0a\x00",
            b"0\n",
            b"d 1 2 0\n2 0\n0\n",
            b"d 1 2 0\n2 1 2 -3 0\n2 0\n0\n",
            b"2 0\nd 1 two 0\n",
            b"o 1 1 2 0\na 5 2 0 l 1 2 0\n",
            b"pseudo-Boolean proof version 2.0\n",
            ALL_FOUR.as_bytes(),
            b"c log\ns UNSATISFIABLE\n",
            b"UNSAT\n",
            b"s SATISFIABLE\n",
            b"s UNKNOWN\n",
            b"s SATISFIABLE\nv 1 2 0\n",
            b"s SATISFIABLE\nv 1 -2 3 0\n",
            b"s SATISFIABLE\nv 1\n",
            b"hello\n",
        ],
    );
    assert_snapshot!(transcript);
}

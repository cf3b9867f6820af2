//! Limits, signals, failed writes and a failed self-check: no false status line, and no partial file.

use std::path::PathBuf;
use std::process::Child;

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{Sandbox, finish, hard_formula};

fn with_endless_formula() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("endless.cnf", hard_formula(3000));
    sandbox
}

/// Once bytes reach the temporary file, which may have no name, the search is under way.
fn wait_for_proof_bytes(sandbox: &Sandbox, child: &mut Child) {
    let open_files = format!("/proc/{}/fd", child.id());
    let is_proof = |path: PathBuf| {
        let is_input = path.canonicalize().is_ok_and(|real| real.extension().is_some_and(|suffix| suffix == "cnf"));
        !is_input && path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
    };
    let files = || std::fs::read_dir(&open_files).into_iter().chain(std::fs::read_dir(sandbox.path(""))).flatten();
    while !files()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| {
            !path.starts_with("/proc") || path.read_link().is_ok_and(|own| own.starts_with(sandbox.path("")))
        })
        .any(is_proof)
    {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}

#[test]
fn limits_end_in_unknown() {
    let sandbox = with_endless_formula();
    for limit in ["--time-limit 0.2", "--conflicts 500", "--conflicts 0", "-t 0"] {
        assert_eq!(sandbox.run(&format!("solve -q endless.cnf p --model m {limit}")).exits(0).stdout, "s UNKNOWN\n");
        assert_eq!(sandbox.leftovers(), [""; 0]);
    }
}

#[test]
fn signals_end_in_unknown() {
    let sandbox = with_endless_formula();
    for signal in [Signal::INT, Signal::TERM] {
        let mut child = sandbox.command("solve endless.cnf p.lrat").spawn().unwrap();
        wait_for_proof_bytes(&sandbox, &mut child);
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert!(finish(child).exits(0).stdout.ends_with("c no answer: interrupted\ns UNKNOWN\n"));
        assert_eq!(sandbox.leftovers(), [""; 0]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_kill_leaves_nothing_behind() {
    let sandbox = with_endless_formula();
    let mut child = sandbox.command("solve endless.cnf p.lrat").spawn().unwrap();
    wait_for_proof_bytes(&sandbox, &mut child);
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(sandbox.leftovers(), [""; 0]);
}

#[test]
fn only_a_formula_replaces_a_formula() {
    let sandbox = Sandbox::new();
    sandbox.write("drat", "1 0\n");
    sandbox.write("lrat", "5 2 0 1 2 0\n6 0 5 3 4 0\n");
    for (name, content) in [("other", "c mine\np cnf 1 1\n1 0\n"), ("headless.cnf", "1 0\n")] {
        sandbox.write(name, content);
        for command in [
            "trim four.cnf drat",
            "lrat-trim four.cnf lrat",
            "drat-trim four.cnf drat -L",
            "solve petersen.cnf --model",
            "solve pigeons.cnf",
        ] {
            let ran = sandbox.run(&format!("{command} {name}"));
            assert!(ran.stderr.contains("would replace a formula") && sandbox.text(name) == content, "{command}");
        }
    }
    sandbox.run("check four.cnf drat --core other").exits(0);
    sandbox.run("trim -f four.cnf drat other").exits(0);
    sandbox.run("trim four.cnf lrat other").exits(0);
    sandbox.run("lrat-trim -f four.cnf lrat headless.cnf").exits(20);
}

#[test]
fn a_pipe_that_stalls_cannot_outlast_the_time_limit() {
    let sandbox = Sandbox::new();
    for (command, code, stdout) in
        [("solve -q - p", 0, "s UNKNOWN\n"), ("trim four.cnf - p", 2, ""), ("drat-trim four.cnf", 2, "s TIMEOUT\n")]
    {
        let mut child = sandbox.command(&format!("{command} -t 0.1")).spawn().unwrap();
        let _open_stdin = child.stdin.take();
        assert_eq!(finish(child).exits(code).stdout, stdout);
        assert_eq!(sandbox.leftovers(), [""; 0]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let sandbox = with_endless_formula();
    sandbox.write("proof", "1 0\n");
    let commands = [
        "solve pigeons.cnf",
        "solve endless.cnf",
        "solve petersen.cnf --model",
        "trim four.cnf proof",
        "trim four.cnf proof out --core",
    ];
    for command in commands {
        sandbox.run(&format!("{command} /dev/full")).fails_with("/dev/full: cannot write: No space left");
    }
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    finish(sandbox.command("solve petersen.cnf").stdout(full).spawn().unwrap()).fails_with("<stdout>: cannot write");
    assert_eq!(sandbox.leftovers(), ["proof"]);
}

#[test]
fn a_closed_standard_output_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("proof", "1 0\n");
    for command in ["solve petersen.cnf", "solve --json pigeons.cnf", "solve pigeons.cnf -", "check four.cnf proof"] {
        let (_, writer) = std::io::pipe().unwrap();
        finish(sandbox.command(command).stdout(writer).spawn().unwrap()).fails_with("<stdout>: cannot write");
    }
}

#[test]
fn an_output_never_replaces_an_input() {
    let sandbox = Sandbox::new();
    let original = sandbox.read("four.cnf");
    sandbox.write("proof", "1 0\n");
    std::os::unix::fs::symlink("four.cnf", sandbox.path("soft")).unwrap();
    std::fs::hard_link(sandbox.path("four.cnf"), sandbox.path("hard")).unwrap();
    for command in [
        "solve -f four.cnf ./four.cnf",
        "solve four.cnf soft",
        "solve four.cnf --model hard",
        "trim four.cnf proof proof",
        "check four.cnf proof --core soft",
    ] {
        sandbox.run(command).fails_with("would replace an input");
    }
    let as_stdin = std::fs::File::open(sandbox.path("four.cnf")).unwrap();
    finish(sandbox.command("solve -f - four.cnf").stdin(as_stdin).spawn().unwrap())
        .fails_with("would replace an input");
    sandbox.run("pigeons.cnf four.cnf").fails_with("would replace a formula");
    sandbox.run("trim four.cnf proof out --core ./out").fails_with("same place");
    assert_eq!(
        (sandbox.read("four.cnf"), sandbox.leftovers()),
        (original, ["hard", "proof", "soft"].map(String::from).into())
    );
    sandbox.run("pigeons.cnf four.cnf -f").exits(20);
}

#[test]
fn a_bad_output_path_fails_before_the_search() {
    let sandbox = with_endless_formula();
    sandbox.run("solve endless.cnf no/such/folder").fails_with("no/such/folder: cannot write");
    sandbox.run("solve endless.cnf .").fails_with("directory");
}

#[test]
#[cfg(debug_assertions)]
fn a_corrupted_proof_stream_gives_no_answer() {
    let sandbox = with_endless_formula();
    for formula in ["pigeons.cnf", "endless.cnf"] {
        let ran =
            finish(sandbox.command(&format!("solve {formula} p")).env("CERTSAT_TEST_DROP_HINTS", "1").spawn().unwrap())
                .exits(1);
        assert!(ran.stdout.is_empty() && ran.stderr.contains("the self-check failed"), "{}", ran.stderr);
        assert_eq!(sandbox.leftovers(), [""; 0]);
    }
}

#[test]
fn running_out_of_memory_is_a_message_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("big.cnf", crate::sandbox::hard_formula(100_000));
    sandbox.write("p.drat", "1 0\n0\n");
    for command in
        ["solve big.cnf out.lrat", "solve big.cnf --threads 2", "check big.cnf p.drat", "trim big.cnf p.drat out.lrat"]
    {
        sandbox.run(&format!("{command} --memory-limit 2")).fails_with("out of memory: the limit of 2 MiB was reached");
        assert!(!sandbox.path("out.lrat").exists());
    }
    sandbox.run("solve four.cnf --memory-limit 0.5G").exits(20);
}

//! Standing in for kissat, cadical, drat-trim and lrat-trim.

use crate::sandbox::{CERTSAT, Sandbox, finish, pigeon_formula};

#[test]
fn the_flags_of_kissat_and_cadical_work_before_and_after_the_files() {
    let sandbox = Sandbox::new();
    let flags = "-q --quiet -n -v -s -f -t=60 -c=9999 --time=60 --conflicts=9999 --seed=3 --sat --unsat --default --plain --relaxed --strict --lrat --no-binary --binary=true";
    for flag in
        flags.split(' ').map(|flag| if flag.starts_with("--") { flag.to_owned() } else { flag.replace('=', " ") })
    {
        sandbox.run(&format!("{flag} adders.cnf p")).exits(20);
        sandbox.run("check adders.cnf p").exits(0);
        sandbox.run(&format!("petersen.cnf {flag} {flag}")).exits(10);
    }
    assert_eq!(sandbox.run("-q -w solution petersen.cnf").exits(10).stdout, "s SATISFIABLE\n");
    sandbox.run("check petersen.cnf solution").exits(0);
    sandbox.run("pigeons.cnf -w solution").exits(20);
    assert_eq!(sandbox.text("solution"), "s UNSATISFIABLE\n");
}

#[test]
fn leans_call_gets_what_leans_checker_needs() {
    let sandbox = Sandbox::new();
    sandbox.write("holes.cnf", pigeon_formula(5));
    let call = |formula: &str| sandbox.run(&format!("{formula} out --lrat --binary=false --quiet --shrink=0 --unsat"));
    let model = call("petersen.cnf").exits(10).stdout;
    assert!(
        model.starts_with("s SATISFIABLE\nv ")
            && model.ends_with(" 0\n")
            && !model.contains(" \n")
            && !model.contains("  ")
    );
    assert_eq!(call("holes.cnf").exits(20).stdout, "s UNSATISFIABLE\n");
    let (proof, mut next_id) = (sandbox.text("out"), 82);
    for line in proof.lines().filter(|line| !line.contains('d')) {
        let numbers: Vec<i64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        let [literals, hints, []] = numbers[1..].split(|&number| number == 0).collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        assert!(
            numbers[0] == next_id
                && literals.iter().all(|literal| literal.abs() <= 30)
                && hints.iter().all(|&hint| hint > 0),
            "{line}"
        );
        next_id += 1;
    }
    assert!(proof.ends_with(" 0\n") && proof.lines().last().unwrap().starts_with(&format!("{} 0 ", next_id - 1)));
}

#[test]
fn drat_trim_by_link_and_by_command() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(CERTSAT, sandbox.path("drat-trim")).unwrap();
    sandbox.run("adders.cnf p --resolution-only").exits(20);
    let linked = sandbox
        .command_of(sandbox.path("drat-trim"), "adders.cnf p -c core -l lemmas -L hinted -r trace -t 100 -w -U -i")
        .spawn()
        .unwrap();
    assert!(finish(linked).exits(0).stdout.ends_with("s VERIFIED\n"));
    sandbox.run("solve core").exits(20);
    sandbox.pipe(&sandbox.read("lemmas"), "drat-trim adders.cnf -I -f -C -L packed").exits(0);
    for (name, encoding) in [("hinted", "text"), ("packed", "binary")] {
        assert_eq!(
            sandbox.run(&format!("check --json adders.cnf {name}")).exits(0).json()["certificate"]["encoding"],
            encoding
        );
    }
    assert!(sandbox.run("drat-trim adders.cnf p -S").exits(0).stdout.ends_with("s DERIVATION\n"));
    sandbox.run("drat-trim adders.cnf p -I").exits(1);
    sandbox.run("drat-trim p p").fails_with("not a DIMACS formula");
}

#[test]
fn drat_trims_switches_change_what_is_accepted() {
    let sandbox = Sandbox::new();
    for (proof, flag, without, with) in
        [("d -1 -2 0\n2 0\n", "-p", 1, 0), ("3 0\n2 0\n", "-U -f", 0, 1), ("d 1 0\n2 0\n", "-W", 0, 1)]
    {
        sandbox.pipe(proof.as_bytes(), "drat-trim four.cnf").exits(without);
        sandbox.pipe(proof.as_bytes(), &format!("drat-trim four.cnf {flag}")).exits(with);
    }
}

#[test]
fn lrat_trim_exits_20_and_never_0() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(CERTSAT, sandbox.path("lrat-trim")).unwrap();
    sandbox.run("adders.cnf p.lrat --lrat").exits(20);
    let linked = sandbox.command_of(sandbox.path("lrat-trim"), "-q -a adders.cnf p.lrat out core").spawn().unwrap();
    assert_eq!(finish(linked).exits(20).stdout, "s VERIFIED\n");
    sandbox.pipe(sandbox.text("out").as_bytes(), "lrat-trim -S -s --rup adders.cnf -").exits(20);
    sandbox.run("solve core").exits(20);
    sandbox.pipe(b"5 2 0 1 2 0\n", "lrat-trim four.cnf -").exits(1);
    sandbox.run("lrat-trim four.cnf missing").exits(1);
}

#[test]
fn the_drop_in_checkers_take_repeated_flags_and_tell_their_version() {
    let sandbox = Sandbox::new();
    sandbox.pipe(b"2 0\n", "drat-trim four.cnf -v -v -w -w -t 10 -t 20").exits(0);
    sandbox.pipe(b"5 2 0 1 2 0\n6 0 5 3 4 0\n", "lrat-trim -v -v -t -l --ascii -q -q four.cnf -").exits(20);
    for command in ["lrat-trim --version", "lrat-trim -V", "drat-trim --version"] {
        assert!(sandbox.run(command).exits(0).stdout.contains(env!("CARGO_PKG_VERSION")));
    }
}

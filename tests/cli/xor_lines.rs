//! The `x` lines of CryptoMiniSat.

use fastrand::Rng;

use crate::sandbox::Sandbox;

#[test]
fn they_have_the_right_models_and_a_proof_is_about_the_converted_clauses() {
    let (sandbox, mut refuted) = (Sandbox::new(), 0);
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let (mut text, mut models) = (String::new(), Vec::from_iter(0..1u32 << 8));
        let count = rng.usize(3..12);
        for index in 0..count {
            let length = if index % 3 == 0 { 3 } else { rng.usize(1..14) };
            let literals = Vec::from_iter((0..length).map(|_| rng.i32(1..=8) * if rng.bool() { 1 } else { -1 }));
            let holding = |values: u32| {
                literals.iter().filter(|&&literal| (values >> (literal.abs() - 1) & 1 == 1) == (literal > 0)).count()
            };
            models.retain(|&values| if index % 3 == 0 { holding(values) > 0 } else { holding(values) % 2 == 1 });
            text += ["", "x", "x "][index % 3];
            text.extend(literals.iter().map(|literal| format!("{literal} ")));
            text += "0\n";
        }
        sandbox.write("f.cnf", format!("p cnf 8 {}\n{text}", if seed % 2 == 0 { count } else { count.div_ceil(3) }));
        let counted = sandbox.run("count f.cnf").exits(0);
        assert!(counted.stdout.ends_with(&format!(" {}\n", models.len())) && counted.stderr.is_empty(), "seed {seed}");
        sandbox.write("plain.cnf", &sandbox.run("convert --to dimacs f.cnf").exits(0).stdout);
        let Some(&model) = models.first() else {
            sandbox.run("solve f.cnf f.lrat").exits(20);
            sandbox.run("check --strict plain.cnf f.lrat").exits(0);
            refuted += 1;
            continue;
        };
        // Another solver lists only the file's own variables.
        let other = (0..1 << 8).find(|values| !models.contains(values)).unwrap();
        for (values, code) in [(model, 0), (other, 1)] {
            let value =
                |variable: i32| format!("{} ", if values >> (variable - 1) & 1 == 1 { variable } else { -variable });
            sandbox.write("model.txt", format!("s SATISFIABLE\nv {}0\n", String::from_iter((1..=8).map(value))));
            sandbox.run("check f.cnf model.txt").exits(code);
        }
    }
    assert!((3..27).contains(&refuted), "{refuted}");
    sandbox.run("solve --strict f.cnf").fails_with("not with --strict");
}

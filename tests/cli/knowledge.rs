//! `count`, `compile`, `query`, `interpolate` and `diagnose`.

use serde_json::json;

use crate::sandbox::Sandbox;

const D4: &str = "o 1 0\no 2 0\no 3 0\nt 4 0\n3 4 -2 3 0\n3 4 2 0\n2 3 -1 0\n2 4 1 0\n1 2 0\n";

fn with_inverters() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("system", include_str!("../../examples/inverters.txt"));
    sandbox
}

#[test]
fn counts_have_the_form_of_the_competition() {
    let sandbox = Sandbox::new();
    let counted =
        |text: &str, flags: &str| sandbox.pipe(text.as_bytes(), &format!("count - -q {flags}")).exits(0).stdout;
    assert_eq!(
        counted("p cnf 1 1\n1 0\n", ""),
        "s SATISFIABLE\nc s type mc\nc s log10-estimate 0\nc s exact arb int 1\n"
    );
    assert!(counted("p cnf 100 1\n1 2 0\n", "").ends_with("int 950737950171172051122527404032\n"));
    assert_eq!(counted("a & ~a", ""), "s UNSATISFIABLE\nc s type mc\nc s log10-estimate -inf\nc s exact arb int 0\n");
    let weighted =
        "c t wmc\r\np cnf 3 1\r\nc p weight 1 0.25 0\r\nc p weight -2 4e-1 0\r\nc p weight 2 2 0\r\n1 2 0\r\n";
    for flags in ["", "--no-check"] {
        assert!(counted(weighted, flags).ends_with("c s exact arb float 4.2\n"));
    }
    assert!(counted(weighted, "--weight -1=1/3").ends_with("c s exact arb frac 68/15\n"));
    assert!(counted("rain | wet", "--weight rain,wet=0.5").contains("type wmc\nc s log10-estimate -0.12"));
    assert_eq!(sandbox.run("count petersen.cnf --json").exits(0).json()["checked"], true);
    for (text, cause) in [
        ("p cnf 2 1\nc p weight 1 half 0\n1 2 0\n", ":2: `half` is no weight"),
        ("p cnf 2 1\nc p weight 1 1/0 0\n1 2 0\n", ":2: `1/0` is no weight"),
        ("p cnf 2 1\nc p weight 3 0.5 0\n1 2 0\n", ":2: there is no variable 3"),
        ("p cnf 2000000000 1\n1 0\n", "more than the limit"),
        (D4, "certsat query"),
    ] {
        sandbox.pipe(text.as_bytes(), "count -").fails_with(cause);
    }
}

#[test]
fn a_compiled_form_answers_queries_by_name() {
    let sandbox = with_inverters();
    sandbox.write(
        "asked",
        "# is it normal?\nconsistent okX okY A ~C\n\nentails ~okX | ~A | ~B\nCount A\nvalid ~okX & ~okY\n",
    );
    for form in ["ddnnf", "ddnnf --smooth", "obdd --order C,B"] {
        sandbox.run(&format!("compile system --to {form} -o kb.nnf.gz")).exits(0);
        let answers = sandbox.run("query kb.nnf.gz --queries asked --source system -q").exits(0).stdout;
        assert_eq!(answers, "s INCONSISTENT\ns ENTAILED\ns COUNT 9\ns VALID\n");
    }
    let listed = sandbox.run("query kb.nnf.gz 'models okX okY' --assume A -q").exits(0).stdout;
    assert_eq!(listed, "v okX A ~B okY C\ns MODELS 1\n");
    let json = sandbox.run("query kb.nnf.gz models count --limit 2 --json").exits(0).json();
    assert_eq!((&json["answers"][0]["complete"], &json["answers"][1]["answer"]), (&json!(false), &json!("18")));
    sandbox.write("other", "okX -> (A <-> ~B)\n");
    assert!(
        sandbox.run("query kb.nnf.gz --source other").exits(1).stderr.contains("18 models, and the formula has 24")
    );
    sandbox
        .pipe(b"count\ncount D\n", "query kb.nnf.gz --queries -")
        .fails_with("<stdin>:2: the formula has no variable `D`");
}

#[test]
fn forms_of_other_compilers_are_read_and_not_trusted() {
    let sandbox = Sandbox::new();
    for command in ["query - count", "query - valid models", "query -", "compile -"] {
        sandbox.pipe(D4.as_bytes(), command).fails_with("give --variables 3");
    }
    assert_eq!(
        sandbox.pipe(D4.as_bytes(), "query - -q 'entails 1 2 3' valid").exits(0).stdout,
        "s ENTAILED\ns NOT VALID\n"
    );
    sandbox.write("source.cnf", "p cnf 5 1\n1 2 3 0\n");
    assert_eq!(sandbox.pipe(D4.as_bytes(), "query - count -q --source source.cnf").exits(0).stdout, "s COUNT 28\n");
    assert_eq!(sandbox.pipe(b"nnf 3 2 2\nL 1\nL 2\nA 2 0 1", "query - count -q").exits(0).stdout, "s COUNT 1\n");
    let leaves = String::from_iter((1..=11).map(|variable| format!("L {variable}\n")));
    sandbox.pipe(format!("nnf 12 2 11\n{leaves}A 2 0 1").as_bytes(), "query -").fails_with("node 10 is not used");
    assert_eq!(sandbox.pipe(D4.as_bytes(), "query - count -q --variables 4").exits(0).stdout, "s COUNT 14\n");
    let converted = sandbox.pipe(D4.as_bytes(), "compile - --smooth --variables 3").exits(0).stdout;
    assert_eq!(sandbox.pipe(converted.as_bytes(), "query - count -q").stdout, "s COUNT 7\n");
    for (text, cause) in [
        ("nnf 3 2 2\nL 1\nL 2\nO 0 2 0 1\n", "not visibly deterministic"),
        ("nnf 3 2 2\nL 1\nL -1\nA 2 0 1\n", "share variable 1"),
        ("nnf 3 2 2\nL 1\nL 2\n", ":3: there are 2 of 3 declared nodes"),
        ("nnf 2 1 2\nL 1\nA 1 1\n", ":3: node 1 has the child 1"),
        ("nnf 1 0 2\nL 3\n", ":2: 3 is no literal"),
        ("nnf 1 0 2\nL 1\nc name 1 a\n", ":3: some names are missing"),
        (&D4[..D4.len() - 6], "cut short"),
        ("o 1 0\no 2 0\n1 2 0\n2 1 0\n", "cycle"),
        ("p cnf 1 1\n1 0\n", ":1: this is no compiled form"),
    ] {
        sandbox.pipe(text.as_bytes(), "query -").fails_with(cause);
    }
}

#[test]
fn primes_are_written_in_the_language_of_their_source() {
    let sandbox = Sandbox::new();
    let primes =
        |text: &str, kind: &str| sandbox.pipe(text.as_bytes(), &format!("compile - --to prime-{kind}")).exits(0).stdout;
    assert_eq!(primes("a -> b\nb -> c", "implicates"), "~a | b\n~a | c\n~b | c\n");
    assert_eq!(primes("a -> b\nb -> c", "implicants"), "(~a & ~b) | (~a & c) | (b & c)\n");
    assert_eq!([primes("a | ~a", "implicates"), primes("a & ~a", "implicants")], ["true\n", "false\n"]);
    assert_eq!(primes("p cnf 2 2\n1 2 0\n1 -2 0\n", "implicants"), "p dnf 2 1\n1 0\n");
}

#[test]
fn names_stay_text_in_drawings() {
    let sandbox = Sandbox::new();
    for form in ["ddnnf", "obdd"] {
        let compile = format!(r#"compile -e '"<b>\"" xor y xor z' --to {form}"#);
        sandbox.run(&format!("{compile} -o page.html")).exits(0);
        assert!(sandbox.text("page.html").contains("&lt;b&gt;") && !sandbox.text("page.html").contains("<b>\\"));
        assert!(sandbox.run(&format!("{compile} --format dot")).exits(0).stdout.contains(r#"\"<b>\\\"\""#));
    }
}

#[test]
fn work_past_a_limit_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox.run("generate random 150 400 -o wide.cnf").exits(0);
    for form in ["ddnnf", "obdd", "prime-implicates"] {
        sandbox.run(&format!("compile wide.cnf --to {form} -o out --memory-limit 2")).fails_with("limit of 2 MiB");
        sandbox.run(&format!("compile wide.cnf --to {form} -o out -t 0.2")).fails_with("time limit");
    }
    let stopped = sandbox.run("count wide.cnf --no-check -t 0.2").exits(2);
    assert!(stopped.stdout == "s UNKNOWN\n" && stopped.stderr.contains("time limit"), "{}", stopped.stdout);
    assert_eq!(sandbox.run("count wide.cnf -t 0.1 --json").exits(2).json()["verdict"], "unknown");
    sandbox.write("free.cnf", "nnf 1 0 70\nA 0\n");
    let mut endless = sandbox.command("query free.cnf models -t 1");
    let ran = crate::sandbox::finish(endless.stdout(std::process::Stdio::null()).spawn().unwrap());
    assert!(ran.exits(2).stderr.contains("time limit"));
    assert_eq!(sandbox.leftovers(), [""; 0]);
}

#[test]
fn interpolants_are_simplified_and_read_back() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "p\np -> q\np -> r | s\n");
    assert_eq!(sandbox.run("interpolate a -e '(q -> t) & ~t' -q").exits(0).stdout, "q\n");
    let [odd, even] =
        ["x1 xor x2 xor x3 xor x4 xor x5 xor x6 xor x7", "~(x7 xor x2 xor x5 xor x4 xor x3 xor x6 xor x1)"];
    let parity = sandbox.run(&format!("interpolate '{odd}' '{even}'")).exits(0).stdout;
    assert_eq!(parity.matches(" xor ").count() + parity.matches("<->").count(), 6, "{parity}");
    sandbox.pipe(format!("{parity}{even}").as_bytes(), "solve").exits(20);
    assert_eq!(sandbox.run("interpolate a -e '~r' --json").exits(10).json()["model"]["s"], true);
    sandbox.run("interpolate a missing.cnf").fails_with("cannot read");
}

#[test]
fn one_of_two_inverters_is_to_blame() {
    let sandbox = with_inverters();
    let diagnosed = |seen: &str| {
        sandbox.run(&format!("diagnose system --healthy okX,okY --observe '{seen}' --json")).exits(0).json()
    };
    let mut either = diagnosed("A & ~C")["diagnoses"].as_array().unwrap().clone();
    either.sort_by_key(ToString::to_string);
    assert_eq!(either, [json!(["okX"]), json!(["okY"])]);
    assert_eq!(diagnosed("A & C")["verdict"], "normal");
    assert_eq!(diagnosed("A & ~A")["verdict"], "inexplicable");
    let both = "diagnose system --healthy 'okX okY' --observe 'A & B' --observe C -q";
    assert_eq!(sandbox.run(both).exits(0).stdout, "s ABNORMAL\nd okX okY\n");
    assert_eq!(sandbox.run(&format!("{both} --max-size 1 --json")).json()["complete"], false);
    sandbox.run("diagnose system --healthy okX --observe a").fails_with("the system has no variable `a`");
    sandbox.run("diagnose system --healthy okZ --observe A").fails_with("no variable `okZ`");
}

#[test]
fn the_comments_of_model_counters_are_honoured_or_refused_by_name() {
    let sandbox = Sandbox::new();
    let run = |comments: &str, command: &str| {
        sandbox.pipe(format!("p cnf 4 1\n1 2 3 0\n{comments}\n").as_bytes(), &format!("{command} - -q"))
    };
    for (comments, kind, sum) in [
        ("c ind 1 2 0", "pmc", "int 4"),
        ("c t pmc\nc p show 1 0\nc p show 4 0", "pmc", "int 4"),
        ("c p show 0", "pmc", "int 1"),
        ("c ind 1 2 3 0", "pmc", "int 7"),
        ("c t pwmc\nc p show 1 0\nc p weight 1 0.5 0\nc p weight -1 2 0", "pwmc", "float 2.5"),
        ("c weights 0.5 0.5 0.5 0.5 0.5 0.5 1 0", "wmc", "float 0.875"),
        ("c MUST MULTIPLY BY 2**3", "mc", "int 112"),
        ("%\n0\nc MUST MULTIPLY BY 1/4 0", "mc", "float 3.5"),
        ("c ind is short for independent\nc weights are not used\nc t = 3", "mc", "int 14"),
    ] {
        let printed = run(comments, "count").exits(0).stdout;
        assert!(printed.contains(&format!("type {kind}\n")) && printed.ends_with(&format!("{sum}\n")), "{printed}");
    }
    for command in ["count", "models", "compile"] {
        run("c t amc-complex", command).fails_with(":3: the type `amc-complex` is not supported");
        run("c t mc\nc p weight 1 0.5 0", command).fails_with(":3: the type `mc` is unweighted");
        run("c t mc\nc ind 1 0", command).fails_with("has a projection");
        run("c ind 1 5 0", command).fails_with(":3: there is no variable 5");
        run("c weights 0.5 0.5", command).fails_with("needs 8 weights");
        run("c MUST MULTIPLY BY many", command).fails_with("`many` is no multiplier");
        assert_ne!(run("c t amc-complex", &format!("{command} --ignore-comments")).code, 2);
    }
    run("c ind 1 0\nc p weight 2 0.5 0", "count").fails_with("not in the projection");
    assert_eq!(run("c ind 1 0", "compile").stdout, "nnf 1 0 4\nA 0\nc p show 1 0\n");
    assert_eq!(run("c ind 1 0", "models").exits(10).stdout.lines().count(), 3);
    for command in ["models", "compile"] {
        assert!(run("c MUST MULTIPLY BY 8", command).stderr.contains(":3: the multiplier bears only on `count`"));
        run("c p weight 1 0.5 0", &format!("{command} --strict")).fails_with("the weights bear only on `count`");
    }
}

#[test]
fn a_wide_gate_is_counted_in_little_memory() {
    let inputs = String::from_iter((2..=2001).map(|input| format!("{input} ")));
    let upward = String::from_iter((2..=2001).map(|input| format!("-{input} 1 0\n")));
    let gate = format!("p cnf 2001 2001\n-1 {inputs}0\n{upward}");
    let counted = Sandbox::new().pipe(gate.as_bytes(), "count - --memory-limit 20 --json").exits(0).json();
    assert_eq!(counted["count"], (certsat::knowledge::BigUint::from(1u8) << 2000u32).to_string());
}

#[test]
fn the_logarithm_has_fifteen_significant_digits() {
    let sandbox = Sandbox::new();
    for (text, line) in [
        ("p cnf 2 1\n1 2 0\n", "log10-estimate 0.477121254719662"),
        ("p cnf 3 0\n", "log10-estimate 0.903089986991944"),
        ("p cnf 5000 1\n1 2 0\n", "log10-estimate 1505.0250395833"),
        ("p cnf 1 1\n1 0\nc p weight 1 0.999999 0\n", "log10-estimate -0.000000434294699050638"),
        ("p cnf 1 1\n1 0\nc p weight 1 1e-400 0\n", "log10-estimate -400"),
        ("p cnf 1 1\n1 0\nc weights -1000 1\n", "neglog10-estimate 3"),
    ] {
        let printed = sandbox.pipe(text.as_bytes(), "count - -q").exits(0).stdout;
        assert!(printed.contains(&format!("c s {line}\n")), "{printed}");
    }
}

#[test]
fn a_counting_task_with_two_readings_is_refused() {
    let sandbox = Sandbox::new();
    let count = |comments: &str, flags: &str| {
        sandbox.pipe(format!("p cnf 2 1\n1 2 0\n{comments}\n").as_bytes(), &format!("count - -q {flags}"))
    };
    count("c t pmc", "").fails_with("`c t mc` to count over all variables, or add `c p show 0`");
    count("c t pwmc\nc p weight 1 0.5 0", "").fails_with(":3: the type `pwmc` is projected");
    count("c p weight 1 -0.5 0", "").fails_with("`c p weight -1 3/2 0` or `c p weight -1 1 0`");
    count("c p weight 1 0.5 0\nc p weight -2 3 0", "").fails_with(":4: a weight outside 0 to 1");
    count("c p weight -1 1 0", "--weight 1=2").fails_with("`-1=-1` or `-1=1`");
    sandbox.run("count -e 'a | b' --weight a=-2").fails_with("`~a=3` or `~a=1`");
    for (comments, flags, sum) in [
        ("c t pmc\nc p show 0", "", "int 1"),
        ("c t pmc\nc p show 1 2 0", "", "int 3"),
        ("c p weight 1 -0.5 0\nc p weight -1 3/2 0", "", "float 0.5"),
        ("c p weight 1 0 0", "", "float 1"),
        ("c p weight 1 1 0", "", "float 2"),
        ("", "--weight 1=2 --weight -1=1", "float 5"),
    ] {
        assert!(count(comments, flags).exits(0).stdout.ends_with(&format!("{sum}\n")), "{comments}");
    }
}

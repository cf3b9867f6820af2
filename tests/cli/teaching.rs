//! The classic examples of a logic course, and the documents that `explain` writes.

use std::process::Command;

use serde_json::json;

use crate::sandbox::Sandbox;

const SIX_CLAUSES: &str = "a | ~b\n~a | c | ~d\na | c | ~d\n~c | ~e\n~c | e\nc | d\n";
const METHODS: [&str; 6] = ["resolution", "semantic-resolution", "dp", "dpll", "cdcl", "tableau"];
/// Every character that means something to HTML, DOT or LaTeX, and some that they lack.
const AWKWARD: &str = r#""</script><b>&amp;" | "\"] \\N \\end{document} $%^_~#" | "é∨ 漢 α ⟨1⟩" | x_1
~"</script><b>&amp;" & ~"\"] \\N \\end{document} $%^_~#"
"é∨ 漢 α ⟨1⟩" <-> x_1
"é∨ 漢 α ⟨1⟩" nand x_1
"#;

#[test]
fn six_clauses_are_refuted_in_four_steps_that_grade_reads_back() {
    let sandbox = Sandbox::new();
    sandbox.write("six", SIX_CLAUSES);
    assert_eq!(sandbox.run("explain six --json").exits(20).json()["resolutions"], 4);
    sandbox.write("awkward", AWKWARD);
    for (formula, method) in
        [("six", ""), ("awkward", ""), ("pigeons.cnf", ""), ("six", "-m dpll"), ("pigeons.cnf", "-m cdcl")]
    {
        let steps = sandbox.run(&format!("explain {formula} {method}")).exits(20).stdout;
        assert!(sandbox.pipe(steps.as_bytes(), &format!("grade {formula} -")).exits(0).stdout.ends_with("s CORRECT\n"));
    }
    let wrong = sandbox
        .pipe(b"1. c | d premise\n2. ~c | e premise\n3. d from 1, 2 on c\n", "grade six - --json")
        .exits(1)
        .json();
    assert_eq!((&wrong["step"], &wrong["mistake"]), (&json!(3), &json!("dropped-literal")));
}

#[test]
fn the_unicorn_is_magical_and_horned_and_may_or_may_not_be_mythical() {
    let sandbox = Sandbox::new();
    sandbox.write("unicorn", include_str!("../../examples/unicorn.txt"));
    for (goal, code) in [("magical", 0), ("horned", 0), ("mythical", 1), ("~mythical", 1)] {
        let report = sandbox.run(&format!("prove --given unicorn -e {goal} --json")).exits(code).json();
        assert!(code == 0 || report["counterexample"]["mythical"] == goal.starts_with('~'));
    }
    assert_eq!(sandbox.run("models unicorn --json").exits(10).json()["count"], 3);
}

#[test]
fn peirces_law_and_the_if_then_else_chains() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("prove -e '((p -> q) -> p) -> p'").exits(0).stdout.ends_with("s VALID\n"));
    sandbox.run("prove -e 'ite(~a & ~b, h, ite(~a, g, f)) <-> ite(a, f, ite(b, g, h))'").exits(0);
    assert_eq!(sandbox.run("prove -q -e '(p -> q) -> (q -> p)'").exits(1).stdout, "s NOT VALID\nv ~p q\n");
}

#[test]
fn scripted_decisions_learn_the_textbook_clauses() {
    let sandbox = Sandbox::new();
    sandbox.write("first", "p cnf 5 7\n-1 2 0\n-1 3 5 0\n-2 4 0\n-3 -4 0\n1 5 -2 0\n2 3 0\n2 -3 0\n");
    sandbox.write("second", "A | B\nB | C\n~A | ~X | Y\n~A | X | Z\n~A | ~Y | Z\n~A | X | ~Z\n~A | ~Y | ~Z\n");
    for scheme in ["", "--propagation counters", "--propagation watches"] {
        for (question, learned, points) in
            [("first --decide '~x5,x1'", "~x1 | x5", "x1"), ("second --decide A,B,C,X", "~A | ~Y", "Y, X")]
        {
            let steps = sandbox.run(&format!("explain -m cdcl {question} {scheme}")).exits(10).stdout;
            let first = |opening: &str| steps.lines().find(|line| line.contains(opening)).unwrap();
            assert!(first("learn clause").ends_with(&format!(", {learned}, and jump back to level 1")), "{steps}");
            assert!(first("unique implication").ends_with(&format!(": {points}")), "{steps}");
        }
    }
}

#[test]
fn another_solvers_proof_is_explained_or_rejected() {
    let sandbox = Sandbox::new();
    sandbox.write("drat", "2 0\n0\n");
    assert_eq!(sandbox.run("explain four.cnf --proof drat --json").exits(20).json()["resolutions"], 3);
    sandbox.run("solve pigeons.cnf p.lrat").exits(20);
    sandbox.write("six.cnf", crate::sandbox::pigeon_formula(6));
    sandbox.run("solve six.cnf rat.lrat").exits(20);
    assert!(sandbox.run("explain six.cnf --proof rat.lrat").exits(20).stdout.contains("added by the RAT rule"));
    assert!(sandbox.run("explain four.cnf --proof p.lrat").exits(1).stderr.contains("does not follow"));
}

#[test]
fn solve_and_models_answer_in_names() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.run("solve -q -e 'a & ~\"b c\"' -e 'a -> c'").exits(10).stdout,
        "s SATISFIABLE\nv a ~\"b c\" c\n"
    );
    assert_eq!(sandbox.pipe(b"c & ~p\n", "solve --json").exits(10).json()["model"], json!({ "c": true, "p": false }));
    assert!(
        sandbox
            .run("solve -e 'a -> b' -e c --assume 'c a ~b'")
            .exits(20)
            .stdout
            .contains("c failed assumptions: a ~b\n")
    );
    let long_parity = (1..=8).map(|index| format!("v{index}")).collect::<Vec<_>>().join(" xor ");
    assert_eq!(sandbox.run(&format!("models --json -e '{long_parity}'")).exits(10).json()["count"], 128);
    sandbox.pipe(b"a\nb & (c\n", "solve").fails_with("<stdin>:2:7: expected a connective or `)`");
}

#[test]
fn tables_classes_and_families() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.run("table -e 'a & (b | ~a)' --assign a --json").exits(0).json()["rows"],
        json!([[true, null, false, null, null]])
    );
    let classes = sandbox.run("classify -e 'a | b' -e 'a | ~c' -e 'x xor y' --symmetries --json").exits(0).json();
    assert_eq!(
        [&classes["horn"], &classes["two_cnf"], &classes["renamable_horn"], &classes["affine"]],
        [false, true, true, false]
    );
    assert_eq!((&classes["pure_literals"], &classes["symmetries"]["order"]), (&json!(["a", "b", "~c"]), &json!("8")));
    assert_eq!(classes["autarky"].as_array().unwrap().len(), 5);
    for (family, code) in [
        ("php 4", 20),
        ("pebbling 4", 20),
        ("random 30 300 --plant", 10),
        ("parity 6", 20),
        ("colouring 4 6", 20),
        ("queens 5 --named", 10),
    ] {
        sandbox
            .pipe(sandbox.run(&format!("generate {family} --seed 3")).exits(0).stdout.as_bytes(), "solve")
            .exits(code);
    }
    let dimacs = sandbox.run("convert -e 'p -> \"q r\"' --to dimacs").exits(0).stdout;
    assert_eq!(dimacs, "c 1 p\nc 2 \"q r\"\np cnf 2 1\n-1 2 0\n");
    sandbox.run("explain -e a --lookahead").fails_with("--lookahead is for the method dpll");
}

/// Runs another program on a document. Outside CI, a program that is not installed is passed over.
pub fn accepted_by(program: &str, arguments: &[&str], sandbox: &Sandbox) -> Option<String> {
    let output = Command::new(program).args(arguments).current_dir(sandbox.path("")).output();
    let output = output.inspect_err(|error| assert!(std::env::var_os("CI").is_none(), "{program}: {error}")).ok()?;
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{program}: {printed}{}", String::from_utf8_lossy(&output.stderr));
    Some(printed)
}

#[test]
fn names_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write("awkward", AWKWARD);
    for method in METHODS {
        for output in ["page.html", "graph.dot", "slide.tex"] {
            assert_eq!(
                sandbox.run(&format!("explain awkward -m {method} -o {output}")).exits(20).stdout,
                "s UNSATISFIABLE\n"
            );
        }
        let page = sandbox.text("page.html");
        assert!(
            page.matches("</script>").count() == 1
                && page.contains("&lt;/script&gt;&lt;b&gt;&amp;amp;")
                && !page.contains("http")
        );
        assert!(
            accepted_by("dot", &["-Tsvg", "graph.dot"], &sandbox).is_none_or(|svg| svg.contains("&lt;b&gt;&amp;amp;"))
        );
        assert_eq!(sandbox.text("slide.tex").matches("\\end{document}").count(), 1);
        accepted_by("pdflatex", &["-halt-on-error", "slide.tex"], &sandbox);
    }
}

#[test]
fn the_page_steps_and_lights_up_ancestors_in_a_browser() {
    const USE: &str = r#"<script>
        const count = (selector) => document.querySelectorAll(selector).length, seen = [];
        const press = (key) => dispatchEvent(new KeyboardEvent("keydown", { key }));
        const note = () => seen.push(`${byId("place").value}: ${count(".node.later")} later, ${count(".step.lit")}+${count(".node.lit")} lit`);
        note(); press("End"); press("ArrowLeft"); byId("back").click(); note(); press("Home"); note();
        all(".node").at(-1).dispatchEvent(new MouseEvent("click", { bubbles: true })); note(); all(".step")[4].click(); note();
        document.body.textContent = seen.join("; ");
    </script>"#;
    let sandbox = Sandbox::new();
    let seen = "1 / 7: 6 later, 0+0 lit; 5 / 7: 2 later, 0+0 lit; 1 / 7: 6 later, 0+0 lit; 7 / 7: 0 later, 7+7 lit; 7 / 7: 0 later, 3+3 lit";
    browse(&sandbox, "explain four.cnf --format html", USE).inspect(|text| assert_eq!(text, seen));
}

#[test]
fn each_step_of_a_long_proof_brings_its_node_into_view_at_a_readable_size() {
    const USE: &str = r#"<script>
        const view = shownView(), frame = view.getBoundingClientRect(), sizes = [];
        for (const [position, step] of all(".step").entries()) {
            if (position % 7) continue;
            byId("whole").click();
            const fits = view.scrollWidth <= view.clientWidth && view.scrollHeight <= view.clientHeight;
            step.click();
            const label = view.querySelector(`.node[data-step="${position}"] text`), box = label.getBoundingClientRect();
            const isInside = box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
            sizes.push(fits && isInside ? parseFloat(getComputedStyle(label).fontSize) * label.getScreenCTM().a : 0);
        }
        document.body.textContent = `${steps.length} ${Math.floor(Math.min(...sizes))}`;
    </script>"#;
    let sandbox = Sandbox::new();
    sandbox.run("generate random 32 175 --seed 3 -o long.cnf").exits(0);
    browse(&sandbox, "explain long.cnf --format html", USE).inspect(|text| {
        let numbers = Vec::from_iter(text.split(' ').map(|number| number.parse::<u32>().unwrap()));
        assert!(numbers[0] >= 200 && numbers[1] >= 12, "{text}");
    });
}

#[test]
fn a_refutation_that_is_built_by_clicks_is_saved_and_accepted() {
    const USE: &str = r##"<script>
        const pick = (at) => all("#clauses button")[at].click(), pivot = () => byId("pivots").firstChild;
        const clashing = lines.flatMap((_, a) => lines.map((_, b) => [a, b])).find(([a, b]) => lines[a].literals.some((literal) => lines[b].literals.includes(-literal)));
        clashing.forEach(pick); pivot().click(); byId("undo").click();
        const wasUndone = lines.length === premiseCount && byId("undo").disabled;
        while (!byId("hint").disabled) { byId("hint").click(); pivot().click(); }
        window.Blob = class extends Blob { constructor(parts, options) { super(parts, options); window.saved = parts.join(""); } };
        HTMLAnchorElement.prototype.click = () => {};
        byId("save").click();
        document.body.textContent = wasUndone && document.documentElement.scrollWidth <= innerWidth ? saved : "";
    </script>"##;
    let sandbox = Sandbox::new();
    sandbox.run("generate exercise 8 -o set").exits(0);
    sandbox.write("awkward", AWKWARD);
    for formula in ["set", "awkward"] {
        let Some(proof) = browse(&sandbox, &format!("practise {formula}"), USE) else { return };
        assert!(sandbox.pipe(proof.as_bytes(), &format!("grade {formula} -")).exits(0).stdout.ends_with("s CORRECT\n"));
    }
    sandbox.run("practise -e a").fails_with("has a model");
}

/// The text of the page that `command` prints, after `script` has run in it. None if there is no browser.
fn browse(sandbox: &Sandbox, command: &str, script: &str) -> Option<String> {
    sandbox.write("page.html", sandbox.run(command).stdout.replace("</body>", script));
    let mut flags = vec!["--headless", "--disable-gpu", "--disable-background-networking", "--user-data-dir=profile"];
    flags.extend(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    let page = accepted_by("chromium", &[&flags[..], &["--dump-dom", "page.html"]].concat(), sandbox)?;
    let text = page.split_once("<body>").unwrap().1.split_once("</body>").unwrap().0;
    Some(text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&").trim().to_owned())
}

#[test]
fn a_decision_is_made_again_after_a_backjump() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "z | y\na | b | w\nc | d\nc | ~d\n");
    let decisions = |flags: &str| {
        let steps = sandbox.run(&format!("explain f -m cdcl --decide '~a,~c,~z' {flags}")).exits(10).stdout;
        Vec::from_iter(steps.lines().filter_map(|line| line.split_once("decide ")).map(|(_, made)| made)).join(" ")
    };
    assert_eq!(decisions(""), "~a@1 ~c@2 ~a@1 ~z@2 b@3");
    assert_eq!(decisions("--once"), "~a@1 ~c@2 ~z@1 a@2");
}

#[test]
fn an_entailment_is_proved_or_refuted_and_never_asserted() {
    let sandbox = Sandbox::new();
    sandbox.write("sheet", "{p → q, p} ⊨ q\n");
    sandbox.run("prove sheet").exits(0);
    sandbox.run("prove -e '{p, q} |= r'").exits(1);
    let steps = sandbox.run("explain sheet").exits(20).stdout;
    sandbox.pipe(steps.as_bytes(), "grade sheet -").exits(0);
    sandbox.run("solve sheet").fails_with("`certsat prove` takes an entailment");
}

#[test]
fn the_smaller_methods_of_the_lectures() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "a | b\n~b | c\n~b | d\n~c | ~d\n");
    let prints = |command: &str, code, wanted: &str| {
        let text = sandbox.run(command).exits(code).stdout;
        assert!(text.contains(wanted), "{text}");
    };
    prints("explain f -m units", 0, "clause 1 is open: a | b");
    prints("explain f -m units --decide ~a", 0, "the conflict rests on assuming ~a");
    prints("explain f -m units --decide ~b,~c", 10, "clause 1 is unit: a");
    prints("explain f -m dpll", 10, "pure-literal rule: only a");
    prints("explain f -m dpll --decide ~a --clause-sets", 10, "left: {{b}, {~b, c}, {~b, d}, {~c, ~d}}");
    prints("explain f -m cdcl --decide ~a --cuts", 10, "the cut before b@1 gives a, of decisions only");
    prints("connectives nand", 0, "~x is x nand x\n");
    prints("connectives xor,not", 1, "each of them is affine");
    for formula in ["pigeons.cnf", "awkward"] {
        sandbox.write("awkward", AWKWARD);
        sandbox.run(&format!("explain {formula} --format latex-tree -o tree.tex")).exits(20);
        assert!(sandbox.text("tree.tex").contains("\\infer{%"));
        accepted_by("pdflatex", &["-halt-on-error", "-interaction=nonstopmode", "tree.tex"], &sandbox);
    }
}

#[test]
fn a_large_proof_is_folded() {
    let sandbox = Sandbox::new();
    sandbox.write("big.cnf", crate::sandbox::pigeon_formula(5));
    let page = sandbox.run("explain big.cnf --format html").exits(20).stdout;
    assert!(page.matches("<details").count() > 1 && page.matches("<details open").count() == 1);
    assert!(page.contains("a dashed one folds more") && page.matches("<rect").count() <= 300);
}

#[test]
fn completions_and_the_man_page_know_the_commands() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("completions bash").exits(0).stdout.contains("--lookahead"));
    assert!(sandbox.run("man").exits(0).stdout.contains(".SH \"CERTSAT EXPLAIN\""));
}

#[test]
fn a_word_with_two_readings_is_refused_by_every_command_across_its_inputs() {
    let sandbox = Sandbox::new();
    sandbox.write("word", "R | S | T\n");
    sandbox.write("letters", "p | ~p\n");
    sandbox.write("steps", "1. p | ~p premise\n");
    for command in [
        "prove --given word letters",
        "prove --given letters word",
        "prove --given word four.cnf",
        "interpolate word letters",
        "interpolate -e T -e p",
        "diagnose word --healthy T --observe p",
        "grade -e p word steps",
        "table word -e p",
        "explain word -e p",
        "classify word -e p",
        "convert --to cnf word -e p",
        "solve -e T -e p",
        "models -e T -e p",
        "count -e T -e p",
    ] {
        sandbox.run(command).fails_with("`T` may be a truth value");
    }
    sandbox.write("quoted", "\"T\" & ~p\n");
    assert!(sandbox.run("solve quoted").exits(10).stdout.ends_with("v \"T\" ~p\n"));
    sandbox.run("compile quoted -o quoted.nnf").exits(0);
    sandbox.run("query quoted.nnf --assume T").exits(0);
}

#[test]
fn a_clause_of_twenty_thousand_literals_is_tabulated_and_refuted() {
    let sandbox = Sandbox::new();
    let names = Vec::from_iter((1..=20_000).map(|number| format!("x{number}")));
    sandbox.write("long", names.join(" | ") + "\n");
    assert!(sandbox.run("table long --assign x1").exits(0).stdout.ends_with("the formula is true\n"));
    sandbox.write("denials", String::from_iter(names.iter().map(|name| format!("~{name}\n"))));
    let proved = sandbox.run("prove --given long --given denials -e false").exits(0).stdout;
    assert!(proved.contains("too long to show") && proved.ends_with("s ENTAILED\n"), "{proved}");
}

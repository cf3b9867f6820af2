//! One proof for a whole session, and its check in each of the four formats.

use std::collections::HashMap;

use certsat::checker::{CheckError, SessionReport, check_session};
use certsat::format::{Input, Strictness, read_session_log};
use certsat::{Solver, SolverError, SolverOptions, Verdict};
use fastrand::Rng;

use crate::{Clause, all_models, damaged, random_clause, random_options};

const VARIABLES: i32 = 10;

fn checked(log: Option<&str>, proof: impl Into<Vec<u8>>) -> Result<SessionReport, CheckError> {
    let log =
        log.map(|log| read_session_log(Input::from_bytes("log", log.into()).unwrap(), Strictness::Normal).unwrap());
    check_session(log.as_ref(), Input::from_bytes("proof", proof.into()).unwrap(), &Default::default())
}

fn proof_of(options: SolverOptions, work: impl FnOnce(&mut Solver)) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("session.lidrup");
    work(&mut Solver::with_session_file(options, &path).unwrap());
    std::fs::read_to_string(path).unwrap()
}

fn line(letter: &str, numbers: &[impl ToString]) -> String {
    format!("{letter} {}0\n", String::from_iter(numbers.iter().map(|number| number.to_string() + " ")))
}

fn without_ids(lidrup: &str) -> String {
    let (mut clauses, mut idrup) = (HashMap::new(), String::new());
    for text in lidrup.lines().skip(1) {
        let words = Vec::from_iter(text.split(' '));
        let list = |from: usize| Vec::from_iter(words[from..].iter().copied().take_while(|&word| word != "0"));
        match words[0] {
            "i" | "l" => idrup += &line(words[0], clauses.entry(words[1]).or_insert(list(2))),
            "d" => idrup.extend(list(1).iter().map(|id| line("d", &clauses[id]))),
            "u" => idrup += &line("u", &list(1)),
            _ => idrup += &format!("{text}\n"),
        }
    }
    idrup
}

/// As CaDiCaL writes it, without a header.
fn in_binary(proof: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for word in proof.strip_prefix("p lidrup").unwrap_or(proof).split_whitespace() {
        let Ok(number) = word.parse::<i64>() else {
            bytes.extend(word.bytes());
            continue;
        };
        let mut code = 2 * number.unsigned_abs() + u64::from(number < 0);
        while code >= 0x80 {
            bytes.push(code as u8 | 0x80);
            code >>= 7;
        }
        bytes.push(code as u8);
    }
    bytes
}

#[test]
fn a_sessions_proof_shows_the_right_answers_or_none() {
    let (mut lemmas, mut refused) = (0, 0);
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (mut log, mut clauses, mut answers) = ("p icnf\n".to_owned(), Vec::<Clause>::new(), Vec::new());
        let proof = proof_of(random_options(rng), |solver| {
            for _ in 0..8 {
                for _ in 0..rng.usize(1..14) {
                    clauses.push(random_clause(rng, VARIABLES, 3));
                    solver.add_clause(&clauses[clauses.len() - 1]).unwrap();
                    log += &line("i", &clauses[clauses.len() - 1]);
                }
                let assumptions = random_clause(rng, VARIABLES, seed as usize % 4);
                log += &line("q", &assumptions);
                let units = assumptions.iter().map(|&literal| vec![literal]);
                let has_model =
                    all_models(&Vec::from_iter(clauses.iter().cloned().chain(units)), VARIABLES).next().is_some();
                assert_eq!(solver.solve_assuming(&assumptions).unwrap() == Verdict::Satisfiable, has_model);
                answers.push(Some(has_model));
            }
        });
        let idrup = without_ids(&proof);
        for form in [in_binary(&proof), in_binary(&idrup), proof.clone().into(), idrup.clone().into()] {
            let report = checked(Some(&log), form).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert!(report.answers == answers && report.warnings.is_empty(), "seed {seed}");
            lemmas += report.lemmas;
        }
        for text in [&proof, &idrup].repeat(3) {
            match checked(Some(&log), damaged(text, rng)) {
                Ok(report) => assert_eq!(report.answers, answers, "seed {seed}"),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(lemmas > 4000 && refused > 700, "{lemmas} {refused}");
}

#[test]
fn the_largest_variables_are_renamed_so_that_the_proof_can_be_checked() {
    let proof = proof_of(SolverOptions::default(), |solver| {
        solver.add_clause([i32::MAX, 1]).unwrap();
        assert_eq!(solver.solve_assuming([-i32::MAX, -1]).unwrap(), Verdict::Unsatisfiable);
        assert_eq!(solver.solve_assuming([-1, -2]).unwrap(), Verdict::Satisfiable);
    });
    assert!(proof.contains("c variable 2147483647 is written as 2\n"), "{proof}");
    assert_eq!(checked(None, proof).unwrap().answers, [Some(false), Some(true)]);
}

#[test]
fn helpers_and_later_variables_stay_apart_and_the_last_clauses_are_written() {
    let proof = proof_of(SolverOptions::default(), |solver| {
        solver.add_at_most(1..=8, 3).unwrap();
        assert_eq!(solver.solve_assuming(1..=4).unwrap(), Verdict::Unsatisfiable);
        solver.add_xor(9..=20, true).unwrap();
        assert_eq!(solver.solve_assuming(9..=19).unwrap(), Verdict::Satisfiable);
        solver.add_clause([-1, -2]).unwrap();
    });
    assert!(proof.contains("c variable 9 is written as ") && proof.contains(" -1 -2 0\n"), "{proof}");
    assert_eq!(checked(None, proof).unwrap().answers, [Some(false), Some(true)]);
}

#[test]
fn a_proof_that_cannot_be_written_is_an_error() {
    let mut solver = Solver::with_session_proof(SolverOptions::default(), std::io::Cursor::new([0; 16]));
    solver.add_clause([1, 2]).unwrap();
    assert!(matches!(solver.solve(), Err(SolverError::Io(_))) && solver.flush_session_proof().is_err());
}

#[test]
fn each_rule_of_a_sessions_proof_has_a_proof_that_only_it_refuses() {
    const LOG: &str = "p icnf/i 1 2 0/i 1 -2 0/q -1 3 0/s UNSATISFIABLE/u -1 0/i 3 0/q 2 0/s SATISFIABLE/v 3 0";
    const PROOF: &str = "p lidrup/i 1 1 2 0/i 2 1 -2 0/q -1 3 0/l 3 1 0 1 2 0/w 1 0/s UNSATISFIABLE/u -1 0 3 0/\
                         r 1 0/i 4 3 0/q 2 0/s SATISFIABLE/m 1 2 3 0";
    let verdict = |log: &str, proof: &str| {
        let result = checked(Some(&log.replace('/', "\n")), proof.replace('/', "\n"));
        result.map_or_else(|error| error.to_string(), |report| report.tally())
    };
    assert_eq!(verdict(LOG, PROOF), "of the log's queries, 1 satisfiable, 1 unsatisfiable and 0 unknown");
    let in_proof = [
        ("i 4 3 0", "i 5 1 0/i 4 3 0", "1 satisfiable"),
        ("i 4 3 0", "i 5 2 0/i 4 3 0", "proof:10: the input is (2), but clause 3 of the log is (3)"),
        ("q -1 3 0", "i 9 3 0/q -1 3 0", "no further clause at this point"),
        ("i 4 3 0/", "", "about 3 clauses, but the proof has had 2"),
        ("i 4 3", "i 3 3", "its id belongs to a clause"),
        ("q 2 0", "q 0", "query 2 of the log is (2)"),
        ("m 1 2 3 0", "m 1 2 3 0/q 0", "no further query"),
        ("0 1 2 0/w", "0 1 0/w", "the lemma (1) does not follow"),
        ("w 1 0", "d 3 0", "hint 3 is not a live clause"),
        ("u -1 0 3 0", "u -1 0 1 0", "the assumptions (-1) are not refuted"),
        ("u -1 0", "u -1 2 0", "2 is said to fail"),
        ("m 1 2 3", "m -1 2 3", "falsifies clause 2"),
        ("m 1 2 3", "m 1 -2 3", "lacks the assumption 2"),
        ("m 1 2 3", "m 1 2 -2 3", "both 2 and -2"),
        ("/m 1 2 3 0", "", "has yet to get its model"),
        ("s SATISFIABLE/", "", "out of turn"),
        ("/q 2 0/s SATISFIABLE/m 1 2 3 0", "", "only 1 of 2 queries"),
    ];
    for (right, wrong, cause) in in_proof {
        assert!(
            verdict(LOG, &PROOF.replace(right, wrong)).contains(cause),
            "{}",
            verdict(LOG, &PROOF.replace(right, wrong))
        );
    }
    let in_log = [
        ("u -1 0", "f -1 -3 0", "1 satisfiable"),
        ("u -1 0", "f 1 3 0", "the refutation needs -1"),
        ("u -1 0", "u 3 0", "the refutation needs -1"),
        ("u -1 0", "u -1 2 0", "which was not assumed"),
        ("s SATISFIABLE/v 3 0", "s UNKNOWN", "line 9 of the log has another status"),
        ("v 3 0", "v -1 0", "the log has -1"),
        ("v 3 0", "m 2 3 0", "the model after line 9 of the log"),
    ];
    for (right, wrong, cause) in in_log {
        assert!(
            verdict(&LOG.replace(right, wrong), PROOF).contains(cause),
            "{}",
            verdict(&LOG.replace(right, wrong), PROOF)
        );
    }
    const CUBES: &str = "p inccnf/1 2 0/a 1 0/a -1 0";
    assert!(verdict(CUBES, "i 1 2 0/q 1 0/s SATISFIABLE/m 1 0").contains("1 satisfiable"));
    assert!(verdict(CUBES, "i 1 2 0/q 1 0/s UNKNOWN/q -1 0/s UNKNOWN").contains("answers no query"));
    assert!(verdict(CUBES, "i 1 2 0/q 1 0/l -1 0").contains("unit propagation ends without a conflict"));
    assert!(checked(None, "i 1 2 0\n").unwrap_err().to_string().contains("an id or a literal"));
}

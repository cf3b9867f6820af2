//! Files that version 0.1.0 wrote, and that users keep. They are never written again by a later version.

use std::fs;

use tempfile::TempDir;

use crate::running::{certsat, copy_of};

/// Four cubes from two rounds of splitting, in version 1 of the manifest.
const CUBES: &str = "tests/fixtures/cubes-v1";
const COMPILED: &str = "tests/released/compiled";

#[test]
fn a_cube_folder_is_verified_and_joined() {
    let folder = copy_of(CUBES);
    let report: serde_json::Value = certsat(&folder, "check waerden.cnf work --json", 0).parse().unwrap();
    assert!(report["answer"] == "unsatisfiable" && report["counts"]["cubes"] == 4, "{report}");
    for joined in ["joined.lrat", "joined.drat"] {
        certsat(&folder, &format!("trim waerden.cnf work {joined}"), 0);
        assert_eq!(certsat(&folder, &format!("check -q waerden.cnf {joined}"), 0), "s VERIFIED\n");
    }
}

#[track_caller]
fn assert_refused_with(file: &str, damage: impl Fn(Vec<u8>) -> Vec<u8>) {
    let folder = copy_of(CUBES);
    let path = folder.path().join(file);
    fs::write(&path, damage(fs::read(&path).unwrap())).unwrap();
    for command in ["check -q waerden.cnf work", "trim -q waerden.cnf work joined.lrat"] {
        assert_eq!(certsat(&folder, command, 1), "s NOT VERIFIED\n");
    }
    assert!(!folder.path().join("joined.lrat").exists());
}

#[test]
fn a_damaged_cube_folder_is_refused() {
    let (first, last) = ("proofs/23/2e394829c05610dd06c5e7.lrat.zst", "proofs/3f/dba35f04dc8c462986c992.lrat.zst");
    let replacing = |old: String, new| move |text| String::from_utf8(text).unwrap().replacen(&old, new, 1).into_bytes();
    assert_refused_with(&format!("work/{last}"), |proof| proof[..proof.len() / 2].to_vec());
    assert_refused_with("work/manifest.txt", replacing(format!("cube {last} 1 13 0\n"), ""));
    assert_refused_with("work/manifest.txt", replacing(last.into(), first));
    assert_refused_with("waerden.cnf", replacing("\n1 2 3 4 0".into(), "\n1 2 3 5 0"));
}

/// Asks each query of each form of `source`, which must also still be found equivalent to it.
#[track_caller]
fn assert_answers(folder: &TempDir, source: &str, answers: &[(&str, &str)]) {
    let queries: String = answers.iter().map(|(query, _)| format!("{query}\n")).collect();
    let expected: String = answers.iter().map(|(_, answer)| format!("{answer}\n")).collect();
    fs::write(folder.path().join("queries"), queries).unwrap();
    let (name, _) = source.split_once('.').unwrap();
    for form in ["ddnnf", "smooth", "obdd"] {
        let command = format!("query -q {name}-{form}.nnf --queries queries");
        assert_eq!(certsat(folder, &command, 0), expected, "{form}");
        certsat(folder, &format!("{command} --source {source}"), 0);
    }
}

#[test]
fn compiled_forms_give_the_same_answers() {
    let folder = copy_of(COMPILED);
    let named = [
        ("count", "s COUNT 8"),
        ("valid", "s NOT VALID"),
        ("consistent slippery ~frost", "s INCONSISTENT"),
        ("entails ~slippery | rain | sprinkler", "s ENTAILED"),
        ("models slippery ~rain", "v ~rain wet sprinkler slippery frost\ns MODELS 1"),
    ];
    assert_answers(&folder, "lawn.txt", &named);
    // Variable 6 is in no clause, and doubles the count.
    let numbered = [
        ("count", "s COUNT 16"),
        ("entails 1", "s NOT ENTAILED"),
        ("models 1 -2 3 6", "v 1 -2 3 4 -5 6 0\ns MODELS 1"),
    ];
    assert_answers(&folder, "chain.cnf", &numbered);
}

#[test]
fn lists_of_primes_are_read_as_formulas() {
    let folder = copy_of(COMPILED);
    for (primes, count) in [("lawn-implicates.txt", 8), ("lawn-implicants.txt", 8), ("chain-implicates.cnf", 16)] {
        let report = certsat(&folder, &format!("count -q {primes}"), 0);
        assert!(report.ends_with(&format!("c s exact arb int {count}\n")), "{primes}: {report}");
    }
}

//! A damaged manifest is an error, or means what a naive reader takes it to mean.

use certsat_checker::cubes::{JoinError, Joiner, fingerprint, join_folder};
use certsat_checker::{CheckError, Options};
use certsat_checker::{Premises, check_path};
use certsat_proof_format::{Encoding, Formula, ProofFormat};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{formula, strict};

/// The file of each cube, and its literals. Each proof refutes its own cube alone.
const CUBES: [(&str, &[i32]); 3] = [("a", &[-1]), ("b", &[1, 2]), ("c", &[1, -2])];
/// The first defines a variable, with a negated input that nothing else holds, and cites a clause with a repeat.
const PROOFS: [&str; 3] = ["7 -4 3 0 0\n8 4 -3 0 -7 0\n9 0 1 6 8 2 2 3 0\n", "8 0 1 2 6 0\n", "8 0 1 2 5 0\n"];

fn folder() -> (tempfile::TempDir, Formula, String) {
    let (folder, formula) = (tempfile::tempdir().unwrap(), formula("1 2 2 / 1 -2 / -1 2 / -1 -2 / 3 /"));
    CUBES.iter().zip(PROOFS).for_each(|((name, _), proof)| std::fs::write(folder.path().join(name), proof).unwrap());
    let cubes = "cube a 0 -1 0\n# the rest were split again\ncube b 1 1 2 0\n\ncube c 1 1 -2 0\n";
    let manifest = format!("certsat-cubes 1\nformula {}\n{cubes}", fingerprint(&formula));
    (folder, formula, manifest)
}

/// The cubes; none if the text is no manifest of `formula`.
fn read_naively(text: &str, formula: &Formula) -> Option<Vec<(String, Vec<i32>)>> {
    let (text, trailer) = text.split_once('\x1a').unwrap_or((text, ""));
    let is_content = |line: &&str| !line.trim().is_empty() && !line.trim().starts_with('#');
    let mut lines = text.split(['\n', '\r']).filter(is_content).map(|line| Vec::from_iter(line.split_whitespace()));
    let heading = [lines.next()?.join(" "), lines.next()?.join(" ")];
    let is_right = heading == ["certsat-cubes 1".to_owned(), format!("formula {}", fingerprint(formula))];
    let cube = |words: Vec<&str>| {
        let ["cube", name, round, literals @ .., "0"] = &words[..] else { return None };
        round.parse::<u64>().ok()?;
        Some(((*name).to_owned(), literals.iter().map(|word| word.parse().ok()).collect::<Option<_>>()?))
    };
    lines
        .map(cube)
        .collect::<Option<_>>()
        .filter(|_| is_right && trailer.trim_matches(['\x1a', '\n', '\r', ' ', '\t', '\0']).is_empty())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damage_gives_an_error_or_the_naive_meaning(damage in prop::collection::vec(any::<(usize, usize, u8)>(), 1..3)) {
        let (folder, formula, mut text) = folder();
        for (position, choice, kind) in damage {
            // The hash is most of the text, and of little interest.
            let position = Some(position % (text.len() - 60)).map_or(0, |at| if at < 28 { at } else { at + 60 });
            let alphabet = ["\n", "\r", " ", "\t", "#", "\x1a", "\0", "0", "1", "2", "-", "+", "b", ",", "x"];
            let end = position + usize::from(kind % 3 > 0);
            text.replace_range(position..end, if kind % 3 == 2 { "" } else { alphabet[choice % alphabet.len()] });
        }
        std::fs::write(folder.path().join("manifest.txt"), &text).unwrap();
        let original = Vec::from_iter(CUBES.map(|(name, literals)| (name.to_owned(), literals.to_vec())));
        let is_intact = read_naively(&text, &formula) == Some(original);
        match check_path(&formula, folder.path(), &Options::default()) {
            Ok(report) => prop_assert!(is_intact && report.proof.unwrap().cubes == 3, "{text:?}"),
            Err(CheckError::Rejected(reason)) => prop_assert!(!is_intact || text.contains('\r'), "{text:?}: {reason}"),
            Err(other) => prop_assert!(false, "{text:?}: {other}"),
        }
    }
}

#[test]
fn nothing_in_a_manifest_is_passed_over() {
    let (folder, formula, text) = folder();
    for (from, to, reason) in [
        ("cube a 0", "cube a first", "manifest.txt:3: \"first\" is no round"),
        ("\n\n", "\nmodel a\nmodel b\n", "manifest.txt:7: a second model"),
        ("again\n", "again\r", "manifest.txt:4:"),
        ("\n\n", "\n\x1a", "Ctrl-Z"),
    ] {
        std::fs::write(folder.path().join("manifest.txt"), text.replace(from, to)).unwrap();
        let error = check_path(&formula, folder.path(), &Options::default()).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_joined_proof_travels() -> Result<(), JoinError> {
    let ((folder, formula, text), mut joined) = (folder(), Vec::new());
    std::fs::write(folder.path().join("manifest.txt"), text.replace('\n', "\r\n"))?;
    let joiner = Joiner::new(&formula, &mut joined, ProofFormat::Lrat, Encoding::Text)?;
    join_folder(&Premises::of(&formula), folder.path(), &Options::default(), joiner)?;
    assert_eq!(strict::check_file(&formula, &joined), Ok(()));
    Ok(())
}

//! Whatever is written reads back the same: in each format and compression, from a file or a trickling pipe.

use std::io::{self, Read, Write};

use certsat_proof_format::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Yields a few bytes at a time, so that every record is cut somewhere.
struct Trickle(io::Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

fn trickle(bytes: &[u8], at_a_time: usize) -> Input {
    Input::from_reader("file", Trickle(io::Cursor::new(bytes.to_vec()), at_a_time)).unwrap()
}

/// Numbers of every length.
fn magnitude(bits: u32) -> impl Strategy<Value = u64> + Clone {
    (any::<u64>(), 64 - bits..64).prop_map(|(number, shift)| (number >> shift).max(1))
}

fn clause() -> impl Strategy<Value = Vec<Lit>> {
    prop::collection::vec(
        (magnitude(31), any::<bool>()).prop_map(|(variable, negative)| Lit::new(variable as u32, negative)),
        0..8,
    )
}

type OwnedStep = (ClauseId, Vec<Lit>, Option<Vec<Hint>>);

fn steps() -> impl Strategy<Value = Vec<OwnedStep>> {
    let id = magnitude(63).prop_map(ClauseId);
    let hint = (id.clone(), any::<bool>())
        .prop_map(|(id, opens)| if opens { Hint::candidate(id) } else { Hint::propagate(id) });
    prop::collection::vec((id, clause(), prop::option::of(prop::collection::vec(hint, 0..8))), 0..20)
}

fn write_proof(steps: &[OwnedStep], format: ProofFormat, encoding: Encoding) -> Vec<u8> {
    let mut batch = StepBatch::default();
    for (id, literals, hints) in steps.iter().cloned() {
        match hints {
            Some(hints) => batch.add(id, literals, hints),
            None => batch.delete(id, literals),
        }
    }
    let mut writer = ProofWriter::new(Vec::new(), format, encoding, 0);
    batch.steps().for_each(|step| writer.write(step).unwrap());
    writer.finish().unwrap().0
}

fn encoding() -> impl Strategy<Value = Encoding> {
    prop_oneof![Just(Encoding::Text), Just(Encoding::Binary)]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn formulas(clauses in prop::collection::vec(clause(), 0..20), at_a_time in 1..60usize, line_end in prop::sample::select(vec!["\n", "\r\n", "\r"])) {
        let formula: Formula = clauses.iter().collect();
        let mut bytes = Vec::new();
        write_formula(&mut bytes, &formula).unwrap();
        let text = String::from_utf8(bytes).unwrap().replace('\n', line_end);
        prop_assert_eq!(read_formula(trickle(text.as_bytes(), at_a_time), Strictness::Strict).unwrap(), (formula, vec![]));
        let error = read_formula(trickle(format!("{text}y").as_bytes(), at_a_time), Strictness::Strict).unwrap_err();
        let place = format!("file:{}: ", clauses.len() + 2);
        prop_assert!(error.to_string().starts_with(&place), "{}", error);
    }

    #[test]
    fn models(values in prop::collection::vec(any::<bool>(), 0..200), at_a_time in 1..60usize) {
        let model: Model = (1..).zip(&values).map(|(variable, &negative)| Lit::new(variable, negative)).collect();
        let mut bytes = Vec::new();
        write_model(&mut bytes, &model, values.len() as u32).unwrap();
        prop_assert!(bytes.split(|&byte| byte == b'\n').all(|line| line.len() < 80 && !line.ends_with(b" ")));
        prop_assert_eq!(read_solver_output(trickle(&bytes, at_a_time), &Formula::new()).unwrap(), Some(Claim::Satisfiable(Some(model))));
    }

    #[test]
    fn drat_proofs(steps in steps(), encoding in encoding(), at_a_time in 1..60usize) {
        let mut input = trickle(&write_proof(&steps, ProofFormat::Drat, encoding), at_a_time);
        prop_assert!(steps.is_empty() || detect_content(&mut input, 1000).unwrap() == Content::Proof(ProofFormat::Drat, encoding));
        let mut reader = DratReader::new(input, encoding);
        for (_, literals, hints) in &steps {
            let expected = if hints.is_some() { DratStep::Add(literals) } else { DratStep::Delete(literals) };
            prop_assert_eq!(reader.next_step().unwrap().unwrap().0, expected);
        }
        prop_assert_eq!(reader.next_step().unwrap(), None);
    }

    #[test]
    fn lrat_proofs(steps in steps(), encoding in encoding(), at_a_time in 1..60usize) {
        let as_lrat = |(id, literals, hints): OwnedStep| (id, if hints.is_some() { literals } else { vec![] }, hints);
        let expected: Vec<OwnedStep> = steps.iter().cloned().map(as_lrat).collect();
        let input = trickle(&write_proof(&steps, ProofFormat::Lrat, encoding), at_a_time);
        prop_assert_eq!(read_lrat(input, encoding), expected);
    }
}

fn read_lrat(input: Input, encoding: Encoding) -> Vec<OwnedStep> {
    let (mut reader, mut steps) = (LratReader::new(input, encoding), Vec::new());
    while let Some((step, _)) = reader.next_step().unwrap() {
        match step {
            LratStep::Add { id, literals, hints } => steps.push((id, literals.to_vec(), Some(hints.to_vec()))),
            LratStep::Delete(ids) => steps.extend(ids.iter().map(|&id| (id, vec![], None))),
        }
    }
    steps
}

#[test]
fn binary_lrat_is_recognised_even_when_it_parses_as_drat() {
    // The hint 50 is the byte `d`.
    let hints = vec![Hint::propagate(ClauseId(50)), Hint::propagate(ClauseId(7))];
    let bytes = write_proof(&[(ClauseId(61), vec![], Some(hints))], ProofFormat::Lrat, Encoding::Binary);
    assert_eq!(
        detect_content(&mut trickle(&bytes, 1), 60).unwrap(),
        Content::Proof(ProofFormat::Lrat, Encoding::Binary)
    );
}

fn large_formula() -> Formula {
    let long_clause: Vec<Lit> = (1..200_000).map(|variable| Lit::new(variable, variable % 3 == 0)).collect();
    long_clause.chunks(3).chain([&long_clause[..]]).collect()
}

#[test]
fn files_in_every_compression_and_damage_to_them() {
    let (folder, formula) = (tempfile::tempdir().unwrap(), large_formula());
    let mut sizes = Vec::new();
    for name in ["f.cnf", "f.cnf.gz", "f.cnf.bz2", "f.cnf.xz", "f.cnf.zst"] {
        let path = folder.path().join(name);
        let (mut output, pending) = Output::create(&path).unwrap();
        write_formula(&mut output, &formula).unwrap();
        output.finish().unwrap();
        assert!(!path.exists());
        pending.commit().unwrap();
        assert_eq!(read_formula(Input::open(&path).unwrap(), Strictness::Strict).unwrap().0, formula);
        let bytes = std::fs::read(&path).unwrap();
        assert_eq!(read_formula(trickle(&bytes, 4093), Strictness::Strict).unwrap().0, formula);
        let cut = read_formula(trickle(&bytes[..bytes.len() - 3], usize::MAX), Strictness::Strict).unwrap_err();
        assert!(matches!(cut, ReadError::Malformed(_)) && cut.to_string().contains("cut short"), "{name}: {cut}");
        sizes.push(bytes.len());
    }
    assert!(sizes[1..].iter().all(|&size| size < sizes[0] / 2), "{sizes:?}");
}

#[test]
fn an_abandoned_output_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof");
    std::fs::write(&path, "old").unwrap();
    let (mut output, pending) = Output::create(&path).unwrap();
    output.write_all(b"new").unwrap();
    output.finish().unwrap();
    drop(pending);
    assert_eq!((std::fs::read_dir(&folder).unwrap().count(), std::fs::read(&path).unwrap()), (1, b"old".to_vec()));
}

#[test]
fn a_formula_reads_the_same_however_it_was_saved() {
    let read = |bytes: &[u8]| {
        [1, usize::MAX].map(|at_a_time| read_formula(trickle(bytes, at_a_time), Strictness::Strict).unwrap())
    };
    let clean = "c café 😀\np cnf 10 2\n1 -10 0\n-2 3 0\n";
    let marked = format!("\u{feff}{clean}");
    let variants: Vec<Vec<u8>> = vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.replace(' ', "\u{a0}").into(),
        b"c \xff\x00\x1a\nP  CNF\t10 2 c note\n\n +1\n-010 0 c 5 0\ncomment\n-2 3 00".to_vec(),
        format!("{clean}%\n0\n\n").into(),
        format!("{}\x1a\0\0", clean.trim_end()).into(),
    ];
    for variant in variants {
        assert_eq!(read(&variant), read(clean.as_bytes()), "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn a_foreign_format_is_told_however_slowly_it_arrives() {
    for bytes in [&b"pseudo-Boolean proof version 2.0\n"[..], b"* #variable= 1\n", b"o\x02 \x04\x06\x08\x0a\x0c\0"] {
        assert!(matches!(detect_content(&mut trickle(bytes, 1), 1), Ok(Content::Foreign(_))), "{bytes:?}");
    }
}

#[test]
fn binary_lsr_gives_a_deletion_its_leading_id() {
    let [a, b] = [1, 2].map(|variable| Lit::new(variable, false));
    let literals = &Witness::new(vec![a, !b], vec![]).unwrap().after(&[a]).unwrap();
    let mut writer =
        ProofWriter::new(Vec::new(), ProofFormat::Lrat, Encoding::Binary, 4).in_dialect(Dialect::Sr, &Formula::new());
    writer.write(Step::Add { id: ClauseId(5), literals, hints: &[] }).unwrap();
    writer.write(Step::Delete { id: ClauseId(1), literals: &[] }).unwrap();
    assert_eq!(writer.finish().unwrap().0, b"\x03\x0a\x02\x02\x05\0\0\x04\x0a\x02\0");
}

#[test]
fn dsr_leaves_the_empty_clause_implicit_only_beside_a_tautology() {
    let [a, b] = [1, 2].map(|variable| Lit::new(variable, false));
    for (clause, dialect, expected) in
        [([a, b, !a], Dialect::Sr, ""), ([a, b, a], Dialect::Sr, "0\n"), ([a, b, !a], Dialect::Plain, "0\n")]
    {
        let writer = ProofWriter::new(Vec::new(), ProofFormat::Drat, Encoding::Text, 1);
        let mut writer = writer.in_dialect(dialect, &Formula::from_iter([clause]));
        writer.write(Step::Add { id: ClauseId(2), literals: &[], hints: &[] }).unwrap();
        assert_eq!(writer.finish().unwrap().0, expected.as_bytes());
    }
}

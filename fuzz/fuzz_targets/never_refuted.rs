//! No certificate, in any mode, refutes a formula that has a model: neither raw bytes, nor well-formed steps of
//! DSR, LSR or FRAT, which bytes alone would seldom spell.
#![no_main]

use certsat_checker::{Conclusion, Options, UnitDeletion, check};
use certsat_proof_format::{Formula, Input, Lit};

/// Draws the parts of a proof from the fuzzer's bytes. Variables 9 and 10 are new to every formula.
struct Speller<'a>(std::slice::Iter<'a, u8>);

impl Speller<'_> {
    fn below(&mut self, bound: u8) -> i32 {
        self.0.next().map_or(0, |byte| i32::from(byte % bound))
    }

    /// From 1 to `most`, with either sign.
    fn signed(&mut self, most: u8) -> i32 {
        let drawn = self.below(2 * most);
        (drawn / 2 + 1) * (1 - drawn % 2 * 2)
    }

    fn several(&mut self, count: i32, most: u8) -> String {
        (0..count).map(|_| format!("{} ", self.signed(most))).collect()
    }

    fn up_to(&mut self, count: u8, most: u8) -> String {
        let count = self.below(count + 1);
        self.several(count, most)
    }

    /// A lemma, which may go on to a witness that sets literals, and that to one that renames them.
    fn lemma(&mut self) -> String {
        let (pivot, parts) = (self.signed(10), self.below(5));
        let mut words = if parts > 0 { format!("{pivot} {}", self.up_to(2, 10)) } else { String::new() };
        if parts > 2 {
            words += &format!("{pivot} {}", self.up_to(3, 10));
        }
        if parts > 3 {
            let pairs = self.below(5);
            words += &format!("{pivot} {}", self.several(2 * pairs, 10));
        }
        words
    }

    fn proof(&mut self, dialect: u8, formula: &Formula) -> String {
        let listed = |clause: &[Lit]| clause.iter().map(|literal| format!("{literal} ")).collect::<String>();
        let mut clauses = Vec::from_iter(formula.clauses().map(listed));
        let originals = (1..).zip(&clauses).map(|(id, clause)| format!("o {id} {clause}0\n"));
        let mut text: String = originals.filter(|_| dialect == 3).collect();
        while self.0.len() > 0 {
            let (id, ids) = (clauses.len() + 1, clauses.len().clamp(1, 100) as u8);
            let old = self.below(ids) as usize;
            if self.below(6) == 0 && old < clauses.len() {
                text += &match dialect {
                    1 => format!("d {}0\n", clauses[old]),
                    2 => format!("{} d {} 0\n", id - 1, old + 1),
                    _ => format!("d {} {}0\n", old + 1, clauses[old]),
                };
                continue;
            }
            let lemma = if dialect == 3 { self.up_to(3, 10) } else { self.lemma() };
            text += &match dialect {
                1 => format!("{lemma}0\n"),
                2 => format!("{id} {lemma}0 {}0\n", self.up_to(8, ids + 1)),
                _ if self.below(2) == 0 => format!("a {id} {lemma}0\n"),
                _ => format!("a {id} {lemma}0 l {}0\n", self.up_to(8, ids)),
            };
            clauses.push(lemma);
        }
        text + if dialect == 1 { "0\n" } else { "" }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [model, mode, length, rest @ ..] = bytes else { return };
    let (clauses, certificate) = rest.split_at(rest.len().min(usize::from(length % 64)));
    let literal = |byte: &u8| Lit::new(u32::from(byte >> 1 & 7) + 1, byte & 1 == 1);
    let holds = |literal: &Lit| (model >> (literal.variable() - 1) & 1 == 1) != literal.is_negative();
    let clauses =
        clauses.split_inclusive(|byte| byte & 16 != 0).map(|clause| clause.iter().map(literal).collect::<Vec<_>>());
    let formula: Formula = clauses.filter(|clause| clause.iter().any(holds)).collect();

    let mut options = Options::default();
    (options.forward, options.ignore_deletions, options.threads) =
        (mode & 1 != 0, mode & 2 != 0, if mode & 56 == 0 { 2 } else { 1 });
    options.unit_deletion = if mode & 4 == 0 { UnitDeletion::Operational } else { UnitDeletion::Specified };
    let certificate = match mode >> 6 {
        0 => certificate.to_vec(),
        dialect => Speller(certificate.iter()).proof(dialect, &formula).into_bytes(),
    };
    let Ok(input) = Input::from_bytes("certificate", certificate) else { return };
    match check(&formula, input, &options) {
        Ok(report) => assert_eq!(report.conclusion, Conclusion::Satisfiable),
        Err(error) => assert!(!error.to_string().contains("the kernel refuses"), "the hint search was wrong: {error}"),
    }
});

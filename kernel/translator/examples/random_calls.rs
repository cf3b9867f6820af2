//! Makes seeded random calls on the compiled kernel, and prints each with what it gave, for `lean/Replay.lean` to repeat on
//! the translation. No call may panic. A line is a name and lists of numbers, the last of which is the result.

use std::collections::BTreeSet;
use std::sync::Arc;

use certsat_kernel::{Attested, FIRST_RESERVED, Formula, Kernel, Reader, Refutation, satisfies};
use fastrand::Rng;

const ROUNDS: usize = 600;
const CALLS_PER_ROUND: usize = 60;
const SLOTS: usize = 9;

struct Caller {
    random: Rng,
    formula: Arc<Formula>,
    kernels: [Box<Kernel>; 2],
    refutations: Vec<Refutation>,
    attested: Option<Attested>,
    /// The names and first results so far, which show how much was reached.
    seen: BTreeSet<(&'static str, u32)>,
}

fn observed(kernel: &Kernel) -> Vec<u32> {
    let mut numbers = [vec![kernel.outcome() as u32, kernel.position() as u32], kernel.false_literals()].concat();
    for clause in (0..SLOTS).map(|slot| kernel.clause(slot)) {
        numbers.push(clause.as_ref().map_or(0, |literals| literals.len() as u32 + 1));
        numbers.extend(clause.unwrap_or_default());
    }
    numbers
}

impl Caller {
    fn print(&mut self, name: &'static str, arguments: &[&[u32]], result: &[u32]) {
        let spelled = |list: &&[u32]| Vec::from_iter(list.iter().map(u32::to_string)).join(" ");
        println!("{name}|{}", Vec::from_iter(arguments.iter().chain([&result]).map(spelled)).join("|"));
        self.seen.insert((name, result[0]));
    }

    fn literals(&mut self, most: usize) -> Vec<u32> {
        let rare = [0, 4, 77, FIRST_RESERVED, FIRST_RESERVED + 1, u32::MAX >> 1];
        let length = if self.random.u8(..20) == 0 { self.random.usize(..7) } else { self.random.usize(1..=most) };
        let mut variable =
            || if self.random.u8(..6) == 0 { rare[self.random.usize(..6)] } else { self.random.u32(1..4) };
        let variables = Vec::from_iter((0..length).map(|_| variable()));
        Vec::from_iter(variables.iter().map(|variable| 2 * variable + self.random.u32(..2)))
    }

    fn clauses(&mut self) -> (Vec<u32>, Vec<u32>) {
        let clauses = Vec::from_iter((0..self.random.usize(..6)).map(|_| self.literals(2)));
        let error = u32::from(self.random.u8(..30) == 0);
        (clauses.concat(), clauses.iter().map(|clause| clause.len() as u32 + error).collect())
    }

    fn make_formula(&mut self) {
        let ((literals, lengths), spare) = (self.clauses(), self.random.u32(..4));
        let formula = Formula::new(literals.clone(), lengths.clone(), spare);
        self.print("formula", &[&literals, &lengths, &[spare]], &[formula.is_some().into()]);
        self.formula = formula.map_or(self.formula.clone(), Arc::new);
    }

    fn read_formula(&mut self) {
        let words = ["1", "-1", "2", "-2", "003", "0", "0", "-0", "2147483647", "-2147483648", "99999999999", "x", "c"];
        let spaces = [" ", " ", "\t", "\n", "\r\n", "\r", "  ", "\nc 1 0\n"];
        let body = Vec::from_iter((0..self.random.usize(..9)).map(|_| {
            let choices = if self.random.u8(..8) == 0 { words.len() } else { 9 };
            words[self.random.usize(..choices)]
        }));
        let count = (body.iter().filter(|word| word.ends_with('0')).count() + 1).to_string();
        let mut text = Vec::new();
        for word in [&["p", "cnf", "2147483647", &count][..], &body, &["0"]].concat() {
            text.extend([spaces[self.random.usize(..spaces.len())], word].concat().bytes());
        }
        if self.random.u8(..5) == 0 {
            let place = self.random.usize(..text.len());
            text[place] = self.random.u8(..);
        }
        let (first, second) = text.split_at(self.random.usize(..text.len()));
        let reader = Reader::start().read(first).read(second);
        let (has_refused, formula) = (reader.has_refused(), reader.finish(1));
        let [first, second] = [first, second].map(|bytes| Vec::from_iter(bytes.iter().map(|&byte| u32::from(byte))));
        self.print("read", &[&first, &second], &[formula.is_some().into(), has_refused.into()]);
        self.formula = formula.map_or(self.formula.clone(), Arc::new);
    }

    fn change(&mut self, name: &'static str, arguments: &[&[u32]], call: impl FnOnce(Box<Kernel>) -> Box<Kernel>) {
        self.kernels[0] = call(self.kernels[0].clone());
        self.print(name, arguments, &observed(&self.kernels[0]));
    }

    fn start_kernel(&mut self, cube: &[u32]) {
        let formula = self.formula.clone();
        self.change("new", &[cube], |_| Kernel::new(formula, cube));
    }

    fn conclude(&mut self, name: &'static str, slot: u32, refutation: Option<Refutation>) {
        let result = refutation.as_ref().map_or(0, |refutation| 1 + u32::from(refutation.refutes(&self.formula)));
        self.print(name, &[&[slot]], &[result]);
        self.refutations.extend(refutation);
    }

    /// Two kernels under sibling cubes get the empty clause, if the formula has it or a unit does it.
    fn split(&mut self) {
        let literal = self.random.u32(2..8);
        for cube in [[literal], [literal ^ self.random.u32(..2)]] {
            self.start_kernel(&cube);
            for hints in (0..6).flat_map(|first| [[2 * first, 2 * first + 2], [2 * first, 0]]) {
                self.change("add_lemma", &[&[], &hints], |kernel| kernel.add_lemma(&[], &hints));
            }
            for slot in 0..SLOTS {
                let refutation = self.kernels[0].refutation(slot);
                if refutation.is_some() {
                    self.conclude("refutation", slot as u32, refutation);
                    break;
                }
            }
        }
        if let [.., first, second] = &self.refutations[..] {
            self.conclude("resolve", 0, second.resolve(first));
        }
    }

    fn call(&mut self) {
        let (literals, slot) = (self.literals(2), self.random.usize(..SLOTS));
        let mut hint = || 2 * self.random.u32(..SLOTS as u32 - 2) + u32::from(self.random.u8(..4) == 0);
        let hints = Vec::from_iter((0..slot % 4).map(|_| hint()));
        let (number, both) = (&[slot as u32][..], [&literals[..], &hints]);
        match self.random.u8(..24) {
            0..10 => self.change("add_lemma", &both, |kernel| kernel.add_lemma(&literals, &hints)),
            10..13 => self.change("delete", &[number], |kernel| kernel.delete(slot)),
            13 => self.change("compact", &[], Kernel::compact),
            14 | 15 => self.change("add_input", &[&literals], |kernel| kernel.add_input(&literals)),
            16 => self.change("check_implied", &both, |kernel| kernel.check_implied(&literals, &hints)),
            17 => self.conclude("refutation", slot as u32, self.kernels[0].refutation(slot)),
            18 => {
                self.kernels.swap(0, 1);
                self.print("swap", &[], &[0]);
            }
            19 | 20 => {
                let attested = self.kernels[0].attest(slot);
                self.print("attest", &[number], &[attested.as_ref().map_or(0, |own| own.length() as u32 + 1)]);
                self.attested = attested.or(self.attested.take());
            }
            21 => {
                if let Some(attested) = self.attested.clone() {
                    self.change("import", &[], |kernel| kernel.import(&attested));
                }
            }
            22 => {
                let mut model = self.literals(5);
                model.sort_unstable();
                self.print("accepts", &[&model], &[self.formula.accepts(&model).into()]);
            }
            _ => {
                let (values, (row, lengths)) = (Vec::from_iter((0..slot).map(|_| self.random.bool())), self.clauses());
                let bits = Vec::from_iter(values.iter().map(|&value| u32::from(value)));
                self.print("satisfies", &[&bits, &row, &lengths], &[satisfies(&values, &row, &lengths).into()]);
            }
        }
    }

    fn round(&mut self, number: usize) {
        if self.random.bool() {
            self.make_formula()
        } else {
            self.read_formula()
        }
        self.split();
        let small = self.random.u32(..5);
        if number.is_multiple_of(3) {
            self.change("growing", &[&[small]], |_| Kernel::growing(small));
        } else {
            self.start_kernel(&[]);
        }
        for call in 0..CALLS_PER_ROUND {
            if call == 10 && number.is_multiple_of(2) {
                self.change("found_team", &[&[small + 2]], |kernel| kernel.found_team(small + 2));
                self.kernels[1] = self.kernels[0].clone();
                self.print("clone", &[], &[0]);
            }
            self.call();
        }
    }
}

fn main() {
    let formula = Arc::new(Formula::new(Vec::new(), Vec::new(), 0).expect("nothing adds up"));
    let (random, kernels) = (Rng::with_seed(1), [Kernel::growing(0), Kernel::growing(0)]);
    let mut caller =
        Caller { random, formula, kernels, refutations: Vec::new(), attested: None, seen: BTreeSet::new() };
    for number in 0..ROUNDS {
        caller.round(number);
    }
    let outcomes = (1..=9).map(|outcome| ("add_lemma", outcome));
    let others =
        [("add_input", 10), ("import", 0), ("import", 11), ("check_implied", 1), ("resolve", 0), ("resolve", 2)];
    let both_ways = ["read", "formula", "accepts", "satisfies"].into_iter().flat_map(|name| [(name, 0), (name, 1)]);
    for wanted in outcomes.chain(others).chain(both_ways) {
        assert!(caller.seen.contains(&wanted), "no call has reached {wanted:?}");
    }
}

#[test]
fn no_call_panics_and_every_outcome_is_reached() {
    main();
}

//! Random formulas that wake a solver's inprocessing. Gates and equivalences define variables; clauses, XORs and
//! cardinalities are then added until no model is left, which finds the threshold whatever the mix is.

use fastrand::Rng;

use super::instance::{Instance, Line, Role};
use super::kind::Kind;
use crate::{Formula, Lit, Solver, SolverError, SolverOptions, Verdict};

type Clauses = Vec<Vec<Lit>>;

/// The formula of `seed`. It has up to about 170 variables, and is as likely to have a model as not.
pub fn random_formula(seed: u64) -> Result<Formula, SolverError> {
    formula_near_threshold(seed, 24.0)
}

/// Counting and optimising are harder, so their formulas are smaller, and mostly have models to spare.
pub(super) fn random_instance(kind: Kind, seed: u64) -> Result<Instance, SolverError> {
    let is_decision = matches!(kind, Kind::Sat | Kind::Incremental | Kind::Cubes);
    let mut instance =
        Instance::with_clauses(kind, &formula_near_threshold(seed, if is_decision { 24.0 } else { 4.0 })?);
    let (lines, mut maker) = (&mut instance.lines, Maker { rng: Rng::with_seed(!seed), variables: instance.variables });
    if !is_decision && maker.rng.u8(..8) > 0 {
        lines.truncate(maker.rng.usize(..=lines.len()));
    }
    match kind {
        Kind::Sat | Kind::Count => {}
        Kind::Projected => {
            let shown = (1..=maker.variables).filter(|_| maker.rng.bool()).map(|variable| Lit::new(variable, false));
            lines.insert(0, Line { role: Role::Shown, literals: shown.collect() });
        }
        Kind::MaxSat => {
            let heaviest = [1, 10, 1000, 1 << 40][maker.rng.usize(..4)];
            for _ in 0..maker.rng.u32(1..=2 * maker.variables) {
                let (width, weight) = (maker.rng.usize(1..=3), maker.rng.u64(1..=heaviest));
                lines.push(Line { role: Role::Soft(weight), literals: maker.literals(width) });
            }
        }
        Kind::Incremental | Kind::Cubes => {
            for _ in 0..maker.rng.usize(1..=12) {
                let place = if kind == Kind::Cubes { lines.len() } else { maker.rng.usize(..=lines.len()) };
                let width = maker.rng.usize(..8);
                lines.insert(place, Line { role: Role::Query, literals: maker.literals(width) });
            }
        }
    }
    Ok(instance)
}

/// The largest formulas have `spread` times as many free variables as the smallest.
fn formula_near_threshold(seed: u64, spread: f64) -> Result<Formula, SolverError> {
    let mut rng = Rng::with_seed(seed);
    // Small formulas find shallow faults sooner, and large ones last until the first restarts and reductions.
    let inputs = (5.0 * spread.powf(rng.f64())) as u32;
    let mut maker = Maker { rng, variables: inputs };
    let gates = if maker.rng.u8(..4) == 0 { 0 } else { maker.rng.u32(..inputs.min(40)) };
    let mut groups: Vec<Clauses> = (0..gates).map(|_| maker.gates()).collect();

    let mut options = SolverOptions::default();
    options.skip_check = true;
    let mut solver = Solver::with_options(options);
    groups.iter().flatten().try_for_each(|clause| solver.add_clause(clause.iter().copied()))?;
    let shares = [12, 12, 12].map(|most| if maker.rng.bool() { maker.rng.u8(..most) } else { 0 });
    while solver.solve()? == Verdict::Satisfiable {
        let group = maker.constraint(shares);
        group.iter().try_for_each(|clause| solver.add_clause(clause.iter().copied()))?;
        groups.push(group);
    }
    if maker.rng.bool() {
        let spared = 1 + maker.rng.usize(..=groups.len() / 8);
        groups.truncate(groups.len() - spared);
    }
    Ok(maker.disguised(groups.concat()))
}

struct Maker {
    rng: Rng,
    variables: u32,
}

impl Maker {
    /// Of different variables.
    fn literals(&mut self, count: usize) -> Vec<Lit> {
        let mut variables = self.rng.choose_multiple(1..=self.variables, count);
        self.rng.shuffle(&mut variables);
        variables.into_iter().map(|variable| Lit::new(variable, self.rng.bool())).collect()
    }

    /// A gate with a new output. Some come twice, for congruence closure and sweeping to merge.
    fn gates(&mut self) -> Clauses {
        let (kind, copies, width) = (self.rng.u8(..5), 1 + u8::from(self.rng.u8(..4) == 0), self.rng.usize(2..=4));
        let inputs = self.literals(4);
        let gate = |_| {
            self.variables += 1;
            let (output, [a, b, c]) = (Lit::new(self.variables, self.rng.bool()), [inputs[0], inputs[1], inputs[2]]);
            match kind {
                0 => parity(&[output, a]),
                1 => parity(&[output, a, b]),
                2 => vec![vec![!a, !b, output], vec![!a, b, !output], vec![a, !c, output], vec![a, c, !output]],
                _ => {
                    let all = inputs[..width].iter().map(|&input| !input).chain([output]).collect();
                    inputs[..width].iter().map(|&input| vec![!output, input]).chain([all]).collect()
                }
            }
        };
        (0..copies).flat_map(gate).collect()
    }

    /// The shares are the percentages of XORs, cardinalities, and clauses that do not have three literals.
    fn constraint(&mut self, [xors, cardinalities, others]: [u8; 3]) -> Clauses {
        let (draw, width) = (self.rng.u8(..100), self.rng.usize(3..=5));
        if draw < xors {
            parity(&self.literals(width))
        } else if draw < xors + cardinalities {
            let (members, most) = (self.literals(width), self.rng.u32(1..=2));
            let subsets = (0..1u32 << width).filter(|subset| subset.count_ones() == most + 1);
            let not_all =
                |subset: u32| (0..width).filter(|bit| subset >> bit & 1 == 1).map(|bit| !members[bit]).collect();
            subsets.map(not_all).chain(self.rng.bool().then(|| members.clone())).collect()
        } else {
            let width =
                if draw < xors + cardinalities + others { [1, 2, 2, 2, 2, 4, 5, 9][self.rng.usize(..8)] } else { 3 };
            vec![self.literals(width)]
        }
    }

    /// The same formula as careless encoders write it: with repeats, tautologies and unused variables, in any order.
    fn disguised(&mut self, mut clauses: Clauses) -> Formula {
        for _ in 0..if self.rng.bool() { self.rng.usize(..=clauses.len() / 8) } else { 0 } {
            let index = self.rng.usize(..clauses.len());
            let (clause, literal) = (clauses[index].clone(), clauses[index][0]);
            match self.rng.u8(..3) {
                0 => clauses[index].push(literal),
                1 => clauses.push(clause),
                _ => clauses.push([clause, vec![!literal]].concat()),
            }
        }
        let declared = self.variables + if self.rng.bool() { self.rng.u32(1..=8) } else { 0 };
        let mut numbers = Vec::from_iter(1..=declared);
        if self.rng.bool() {
            self.rng.shuffle(&mut numbers);
            self.rng.shuffle(&mut clauses);
            for clause in clauses.iter_mut() {
                self.rng.shuffle(clause);
            }
        }
        let renamed = |literal: &Lit| Lit::new(numbers[literal.variable() as usize - 1], literal.is_negative());
        let mut formula: Formula = clauses.iter().map(|clause| Vec::from_iter(clause.iter().map(renamed))).collect();
        formula.declare_variables(declared);
        formula
    }
}

/// An odd number of the `literals` is true.
fn parity(literals: &[Lit]) -> Clauses {
    let flipped = |flips: u32| {
        (0..).zip(literals).map(|(bit, &literal)| if flips >> bit & 1 == 1 { !literal } else { literal }).collect()
    };
    (0..1u32 << literals.len()).filter(|flips| flips.count_ones() % 2 == 0).map(flipped).collect()
}

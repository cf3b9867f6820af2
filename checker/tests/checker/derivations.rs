//! Random derivations with every kind of step: lowered, they travel, and leave the source's clauses and no others.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use certsat_checker::Lowering;
use certsat_checker::steps::StepChecker;
use certsat_proof_format::{ClauseId, Formula, Hint, Lit, Step, StepBatch, Witness};

use crate::strict;

const GIVEN_VARIABLES: u32 = 5;
const VARIABLES: u32 = 8;

type Live = BTreeMap<ClauseId, Vec<Lit>>;

/// Propagates on top of `falsified`, appends the reasons, and says whether that ends in a conflict.
fn propagate(live: &Live, falsified: &mut BTreeSet<Lit>, hints: &mut Vec<Hint>) -> bool {
    loop {
        let open = |clause: &[Lit]| BTreeSet::from_iter(clause.iter().copied().filter(|own| !falsified.contains(own)));
        let is_due = |open: &BTreeSet<Lit>| open.len() < 2 && open.iter().all(|&own| !falsified.contains(&!own));
        let Some((id, open)) = live.iter().map(|(id, clause)| (*id, open(clause))).find(|(_, open)| is_due(open))
        else {
            return false;
        };
        hints.push(Hint::propagate(id));
        let Some(&unit) = open.first() else { return true };
        falsified.insert(!unit);
    }
}

/// The hints of a lemma whose witness makes its first literal true, and exchanges the literals of `swap`.
fn find_hints(live: &Live, lemma: &[Lit], swap: Option<(Lit, Lit)>, shares_hints: bool) -> Option<Vec<Hint>> {
    let (mut falsified, mut hints) = (BTreeSet::from_iter(lemma.iter().copied()), Vec::new());
    let is_contradictory = |falsified: &BTreeSet<Lit>| falsified.iter().any(|&own| falsified.contains(&!own));
    if is_contradictory(&falsified) || shares_hints && propagate(live, &mut falsified, &mut hints) {
        return Some(hints);
    }
    let moves = Vec::from_iter(swap.into_iter().flat_map(|(a, b)| [(a, b), (b, a), (!a, !b), (!b, !a)]));
    let image = |&own: &Lit| moves.iter().find(|(from, _)| *from == own).map_or(own, |&(_, to)| to);
    for (&id, clause) in live {
        let is_touched = clause.iter().any(|own| *own == !lemma[0] || image(own) != *own);
        if is_touched && (swap.is_none() || !clause.contains(&lemma[0])) {
            hints.push(Hint::candidate(id));
            let mut falsified = falsified.clone();
            falsified.extend(clause.iter().filter(|&&own| own != !lemma[0]).map(image));
            if !is_contradictory(&falsified) && !propagate(live, &mut falsified, &mut hints) {
                return None;
            }
        }
    }
    Some(hints)
}

/// A formula, valid steps, and the clauses that are live after them.
fn derivation(seed: u64) -> (Formula, StepBatch, Live) {
    let mut random = fastrand::Rng::with_seed(seed);
    let literal = |random: &mut fastrand::Rng, variables| Lit::new(random.u32(1..=variables), random.bool());
    let clause = |random: &mut fastrand::Rng, lengths, variables| {
        Vec::from_iter((0..random.usize(lengths)).map(|_| literal(random, variables)))
    };
    let given = Vec::from_iter((0..random.usize(2..8)).map(|_| clause(&mut random, 2..4, GIVEN_VARIABLES)));
    let mut live: Live = (1..).map(ClauseId).zip(given.iter().cloned()).collect();
    let (mut steps, mut planned) = (StepBatch::default(), Vec::new());
    for id in (10..10 + random.u64(4..30)).map(ClauseId) {
        let [output, a, b] = [(); 3].map(|()| literal(&mut random, VARIABLES));
        let doomed = live.extract_if(.., |_, own| planned.is_empty() && own.contains(&a) && own.contains(&b));
        doomed.for_each(|(id, _)| steps.delete(id, []));
        if planned.is_empty() && random.u8(..4) == 0 {
            planned = vec![vec![output, !a, !b], vec![!output, a], vec![!output, b]];
            random.shuffle(&mut planned);
        }
        let lemma = planned.pop().unwrap_or_else(|| clause(&mut random, 1..4, VARIABLES));
        let witness = Witness::new(vec![lemma[0]], vec![(a, b), (b, a)]).ok().filter(|_| random.u8(..4) == 0);
        let spelled = witness.and_then(|witness| witness.after(&lemma));
        if !lemma[1..].contains(&lemma[0])
            && let Some(hints) = find_hints(&live, &lemma, spelled.is_some().then_some((a, b)), random.bool())
        {
            steps.add(id, spelled.unwrap_or_else(|| lemma.clone()), hints);
            live.insert(id, lemma);
        }
    }
    (given.iter().collect(), steps, live)
}

fn lower(lowering: &mut Lowering, steps: &StepBatch, seed: u64) -> StepBatch {
    let mut plain = StepBatch::default();
    for step in steps.steps() {
        let lowered = lowering.lower(step).unwrap_or_else(|error| panic!("seed {seed}, {step:?}: {error}"));
        lowered.steps().for_each(|step| plain.append(step));
    }
    plain
}

fn assert_same_clauses(lowering: &Lowering, formula: &Formula, plain: &StepBatch, source: &Live, seed: u64) {
    let as_set = |clause: &[Lit]| BTreeSet::from_iter(clause.iter().copied());
    let mut left: BTreeMap<_, _> = (1..).map(ClauseId).zip(formula.clauses().map(as_set)).collect();
    for step in plain.steps() {
        match step {
            Step::Add { id, literals, .. } => left.insert(id, as_set(literals)),
            Step::Delete { id, .. } => left.remove(&id),
        };
    }
    let names: HashMap<u32, Lit> = lowering.present_names().collect();
    let name = |own: &Lit| if own.is_negative() { !names[&own.variable()] } else { names[&own.variable()] };
    let renamed = lowering.present_ids().map(|(old, new)| (new, source[&old].iter().map(name).collect()));
    assert_eq!(left, renamed.collect(), "seed {seed}");
    let is_tautology = |clause: &[Lit]| clause.iter().any(|&own| clause.contains(&!own));
    assert_eq!(left.len(), source.values().filter(|clause| !is_tautology(clause)).count(), "seed {seed}");
}

#[test]
fn lowered_derivations_travel_and_leave_the_same_clauses() {
    for seed in 0..1000 {
        let (formula, steps, live) = derivation(seed);
        if !steps.steps().any(|step| matches!(step, Step::Add { .. })) {
            continue;
        }
        let mut lowering = Lowering::new(&formula);
        let plain = lower(&mut lowering, &steps, seed);
        strict::check_derivation(&formula, plain.steps()).unwrap_or_else(|why| panic!("seed {seed}: {why}"));
        assert_same_clauses(&lowering, &formula, &plain, &live, seed);

        let (mut lowering, mut kernel) = (Lowering::for_kernel(&formula), StepChecker::new(&formula).unwrap());
        let plain = lower(&mut lowering, &steps, seed);
        for step in plain.steps() {
            match step {
                Step::Add { id, literals, hints } => assert!(kernel.add(id, literals, hints).is_ok(), "seed {seed}"),
                Step::Delete { id, .. } => assert!(kernel.delete(id), "seed {seed}"),
            }
        }
        assert_same_clauses(&lowering, &formula, &plain, &live, seed);
    }
}

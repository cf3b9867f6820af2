//! Splitting what is left of a formula into parts that share no variable. The key of a component is that of sharpSAT
//! (Thurley, SAT 2006), hashed as in GANAK (Sharma, Roy, Soos and Meel, IJCAI 2019).

use certsat_proof_format::Lit;

use super::clauses::Clauses;
use super::pure::PureLiterals;
use super::trail::Trail;
use crate::compile::Projection;

/// A 128-bit hash of a component's variables and of its clauses that have lost a literal. Those determine it: its
/// other clauses are the ones that lie within the variables.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Key([u64; 2]);

impl std::hash::Hash for Key {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(self.0[0]);
    }
}

impl Key {
    fn random(rng: &mut fastrand::Rng) -> Key {
        Key([rng.u64(..), rng.u64(..)])
    }

    #[inline]
    fn add(&mut self, member: Key) {
        self.0 = [self.0[0].wrapping_add(member.0[0]), self.0[1].wrapping_add(member.0[1])];
    }
}

/// Open variables, and the clauses on them that are not yet satisfied.
#[derive(Default)]
pub(super) struct Component {
    pub variables: Vec<u32>,
    /// The variables of the binary clauses that have no hidden one. A variable that must not be free is paired with itself.
    pub pairs: Vec<[u32; 2]>,
    /// The other clauses.
    pub clauses: Vec<u32>,
    pub key: Key,
}

impl Component {
    pub fn bytes(&self) -> usize {
        4 * (self.variables.capacity() + 2 * self.pairs.capacity() + self.clauses.capacity())
    }

    fn clear(&mut self) {
        self.variables.clear();
        self.pairs.clear();
        self.clauses.clear();
        self.key = Key::default();
    }
}

#[derive(Default)]
pub(super) struct Split {
    /// The values that the component's variables have got, with the decision first, and then the pure literals.
    pub literals: Vec<Lit>,
    /// The shown variables that are open and in no clause.
    pub free: Vec<u32>,
    /// The smallest part comes first, so that a failure shows early.
    pub parts: Vec<Component>,
}

/// A variable's place in the sets that the clauses join.
#[derive(Clone, Copy, Default)]
struct Member {
    set: u32,
    /// The members of a set form a ring.
    next: u32,
    /// The size of the set that this variable names, if it names one. Later it is the index of the set's part.
    size: u32,
    occurrences: u32,
}

#[derive(Default)]
pub(super) struct Splitter {
    members: Vec<Member>,
    variable_keys: Vec<Key>,
    clause_keys: Vec<Key>,
    /// The clauses that are left: each with one of its open variables, and whether it has lost a literal.
    left: Vec<(u32, u32, bool)>,
    unsatisfied: Vec<u32>,
    open: Vec<u32>,
    projection: Projection,
    /// None if no variable is hidden.
    pure: Option<PureLiterals>,
    spare_components: Vec<Component>,
    spare_splits: Vec<Split>,
}

impl Splitter {
    /// Makes a splitter, and gives the whole formula as one component. The `bound` variables are never free.
    pub fn new(clauses: &Clauses, variables: u32, projection: &Projection, bound: &[u32]) -> (Splitter, Component) {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut whole = Component { variables: (1..=variables).collect(), ..Component::default() };
        for clause in 0..clauses.original_count() {
            match *clauses.literals(clause) {
                [first, second] if !projection.hides(first.variable()) && !projection.hides(second.variable()) => {
                    whole.pairs.push([first.variable(), second.variable()]);
                }
                [_, _, ..] => whole.clauses.push(clause),
                _ => {}
            }
        }
        let mut may_be_pure = Vec::from_iter((0..=variables).map(|variable| projection.hides(variable)));
        for &variable in bound {
            whole.pairs.push([variable; 2]);
            may_be_pure[variable as usize] = false;
        }
        for pair in &mut whole.pairs {
            pair.sort_unstable();
        }
        whole.pairs.sort_unstable();
        whole.pairs.dedup();
        let mut keys = |count: u32| (0..count).map(|_| Key::random(&mut rng)).collect();
        let splitter = Splitter {
            members: vec![Member::default(); variables as usize + 1],
            variable_keys: keys(variables + 1),
            clause_keys: keys(clauses.original_count()),
            projection: projection.clone(),
            pure: (!projection.is_whole()).then(|| PureLiterals::new(clauses, may_be_pure)),
            ..Splitter::default()
        };
        (splitter, whole)
    }

    /// How often `variable` occurs in the clauses of its component. The number holds until that component is split.
    #[inline]
    pub fn occurrences(&self, variable: u32) -> f64 {
        self.members[variable as usize].occurrences.into()
    }

    pub fn split(&mut self, component: &Component, clauses: &Clauses, trail: &Trail) -> Split {
        let mut split = self.spare_splits.pop().unwrap_or_default();
        let mut rest = self.spare_component();
        let decision = trail.latest_decision();
        split.literals.extend(decision);
        for &variable in &component.variables {
            match trail.true_literal(variable) {
                None => {
                    self.members[variable as usize] = Member { set: variable, next: variable, size: 1, occurrences: 0 };
                    rest.variables.push(variable);
                }
                literal if literal == decision => {}
                literal => split.literals.extend(literal),
            }
        }
        self.left.clear();
        if !rest.variables.is_empty() {
            self.join_by_pairs(component, trail, &mut rest.pairs);
            let is_satisfied = |clause| clauses.literals(clause).iter().any(|&literal| trail.is_true(literal));
            self.unsatisfied.clear();
            self.unsatisfied.extend(component.clauses.iter().copied().filter(|&clause| !is_satisfied(clause)));
            if let Some(pure) = &mut self.pure {
                pure.eliminate(&mut self.unsatisfied, &rest.variables, (clauses, trail), &mut split.literals);
            }
            self.join_by_clauses(clauses, trail);
        }
        rest.variables.retain(|&variable| {
            let is_free = self.members[variable as usize].occurrences == 0;
            split.free.extend((is_free && !self.projection.hides(variable)).then_some(variable));
            !is_free
        });
        let first_size = |variable: &u32| self.members[self.members[*variable as usize].set as usize].size as usize;
        if rest.variables.first().map(first_size) == Some(rest.variables.len()) {
            for &variable in &rest.variables {
                rest.key.add(self.variable_keys[variable as usize]);
            }
            for &clause in &self.left {
                self.place(clause, &mut rest);
            }
            split.parts.push(rest);
        } else {
            self.distribute(&rest, &mut split.parts);
            self.spare_components.push(rest);
        }
        split
    }

    /// A binary clause with an assigned variable is satisfied, or it would have propagated.
    fn join_by_pairs(&mut self, component: &Component, trail: &Trail, left: &mut Vec<[u32; 2]>) {
        left.resize(component.pairs.len(), [0; 2]);
        let mut count = 0;
        for &pair in &component.pairs {
            left[count] = pair;
            count += usize::from(trail.is_open(pair[0]) & trail.is_open(pair[1]));
        }
        left.truncate(count);
        for &[first, second] in left.iter() {
            self.members[first as usize].occurrences += 1;
            join(&mut self.members, first, second);
        }
    }

    fn join_by_clauses(&mut self, clauses: &Clauses, trail: &Trail) {
        for &clause in &self.unsatisfied {
            let literals = clauses.literals(clause);
            self.open.clear();
            self.open
                .extend(literals.iter().map(|literal| literal.variable()).filter(|&variable| trail.is_open(variable)));
            self.members[self.open[0] as usize].occurrences += 1;
            for &other in &self.open[1..] {
                join(&mut self.members, self.open[0], other);
            }
            self.left.push((clause, self.open[0], self.open.len() < literals.len()));
        }
    }

    #[inline]
    fn place(&self, (clause, _, is_shortened): (u32, u32, bool), part: &mut Component) {
        part.clauses.push(clause);
        if is_shortened {
            part.key.add(self.clause_keys[clause as usize]);
        }
    }

    fn distribute(&mut self, rest: &Component, parts: &mut Vec<Component>) {
        for &variable in &rest.variables {
            if self.members[variable as usize].set == variable {
                self.members[variable as usize].size = parts.len() as u32;
                parts.push(self.spare_component());
            }
        }
        let index = |variable: u32| self.members[self.members[variable as usize].set as usize].size as usize;
        for &variable in &rest.variables {
            parts[index(variable)].variables.push(variable);
            parts[index(variable)].key.add(self.variable_keys[variable as usize]);
        }
        for &pair in &rest.pairs {
            parts[index(pair[0])].pairs.push(pair);
        }
        for &clause in &self.left {
            self.place(clause, &mut parts[index(clause.1)]);
        }
        parts.sort_by_key(|part| part.variables.len());
    }

    fn spare_component(&mut self) -> Component {
        let mut component = self.spare_components.pop().unwrap_or_default();
        component.clear();
        component
    }

    /// Keeps the storage for later splits.
    pub fn recycle(&mut self, mut split: Split) {
        const MAX_SPARE: usize = 256;
        split.literals.clear();
        split.free.clear();
        self.spare_components.append(&mut split.parts);
        self.spare_components.truncate(MAX_SPARE);
        self.spare_splits.push(split);
    }
}

/// Counts an occurrence of `second`, and merges the two sets. Renaming the smaller keeps every lookup to one step.
#[inline(always)]
fn join(members: &mut [Member], first: u32, second: u32) {
    members[second as usize].occurrences += 1;
    let mut larger = members[first as usize].set as usize;
    let mut smaller = members[second as usize].set as usize;
    if larger == smaller {
        return;
    } else if members[larger].size < members[smaller].size {
        std::mem::swap(&mut larger, &mut smaller);
    }
    members[larger].size += members[smaller].size;
    let mut member = smaller;
    while std::mem::replace(&mut members[member].set, larger as u32) != larger as u32 {
        member = members[member].next as usize;
    }
    (members[larger].next, members[smaller].next) = (members[smaller].next, members[larger].next);
}

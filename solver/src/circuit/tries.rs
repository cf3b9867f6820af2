//! Sets of keys as binary tries without single children (Morrison, JACM 1968). Equal sets have one number, so that what
//! is defined or proved about a set serves every larger one that has it as a branch.

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Set(u32);

pub(super) const EMPTY: Set = Set(0);

#[derive(Clone, Copy, Default)]
struct Node {
    /// Any of its keys.
    key: u64,
    /// Its keys agree in all but this many bits.
    height: u32,
    size: u32,
    branches: [Set; 2],
}

pub(super) struct Tries {
    nodes: Vec<Node>,
    by_branches: FxHashMap<[Set; 2], Set>,
}

impl Tries {
    pub fn new() -> Tries {
        Tries { nodes: vec![Node::default()], by_branches: FxHashMap::default() }
    }

    fn node(&self, set: Set) -> Node {
        self.nodes[set.0 as usize]
    }

    /// Each key may be used once.
    pub fn single(&mut self, key: u64) -> Set {
        self.nodes.push(Node { key, size: 1, ..Node::default() });
        Set(self.nodes.len() as u32 - 1)
    }

    pub fn size(&self, set: Set) -> u32 {
        self.node(set).size
    }

    /// None for a set of at most one key.
    pub fn branches(&self, set: Set) -> Option<[Set; 2]> {
        Some(self.node(set).branches).filter(|branches| branches[0] != EMPTY)
    }

    /// Splits two different sets, neither empty, at the highest bit in which any of their keys differ.
    pub fn halves(&self, sets: [Set; 2]) -> [[Set; 2]; 2] {
        let [first, second] = sets.map(|set| self.node(set));
        let height = (u64::BITS - (first.key ^ second.key).leading_zeros()).max(first.height).max(second.height);
        sets.map(|set| match self.node(set) {
            node if node.height == height => node.branches,
            node if node.key >> (height - 1) & 1 == 0 => [set, EMPTY],
            _ => [EMPTY, set],
        })
    }

    /// The keys that are in just one of two sets. For disjoint sets that is their union.
    pub fn toggle(&mut self, first: Set, second: Set) -> Set {
        if first == EMPTY || second == EMPTY || first == second {
            return Set(first.0 ^ second.0);
        }
        let [first, second] = self.halves([first, second]);
        let branches @ [low, high] = [0, 1].map(|side| self.toggle(first[side], second[side]));
        if low == EMPTY || high == EMPTY {
            return low.max(high);
        }
        let [low, high] = branches.map(|set| self.node(set));
        *self.by_branches.entry(branches).or_insert_with(|| {
            let height = u64::BITS - (low.key ^ high.key).leading_zeros();
            self.nodes.push(Node { key: low.key, height, size: low.size + high.size, branches });
            Set(self.nodes.len() as u32 - 1)
        })
    }
}

#[cfg(test)]
#[test]
fn equal_sets_have_one_number() {
    let (mut tries, mut random) = (Tries::new(), fastrand::Rng::with_seed(1));
    let singles = [0, 1, 2, 7, 8, 100, 1 << 40, u64::MAX].map(|key| tries.single(key));
    let mut known = vec![(0u8, EMPTY)];
    for _ in 0..3000 {
        let ((bits, set), index) = (known[random.usize(..known.len())], random.usize(..8));
        let (more, other) =
            if random.bool() { (1 << index, singles[index]) } else { known[random.usize(..known.len())] };
        let new = (bits ^ more, tries.toggle(set, other));
        assert!(
            known.iter().all(|old| (old.0 == new.0) == (old.1 == new.1)) && tries.size(new.1) == new.0.count_ones()
        );
        known.push(new);
    }
}

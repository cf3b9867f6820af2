//! A column: on each side, the tree of adders below an output. Its leaves, less the carries that come in, must cancel.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::recognise::{Adder, Adders};
use super::rules::{LinearForm, Rules};
use crate::circuit::clauses::{FALSE, TRUE, is_constant};
use crate::circuit::pairs::Pair;
use crate::literal::{Lit, Var};

/// A column past one of these limits is not one.
const MAX_NODES: usize = 4000;
const MAX_ODD_LEAVES: usize = 600;
const MAX_REMAINDER: i32 = 1000;

pub(super) struct Node {
    pub sum: Lit,
    /// A leaf has none.
    pub adder: Option<Adder>,
    /// These are the adder's inputs but for the false ones, the largest tree first.
    pub inputs: Vec<usize>,
    size: usize,
}

/// Each node comes after its inputs.
#[derive(Default)]
pub(super) struct Tree(pub Vec<Node>);

impl Tree {
    fn push(&mut self, sum: Lit, adder: Option<Adder>, mut inputs: Vec<usize>) -> usize {
        inputs.sort_by_key(|&input| Reverse(self.0[input].size));
        let size = 1 + inputs.iter().map(|&input| self.0[input].size).sum::<usize>();
        self.0.push(Node { sum, adder, inputs, size });
        self.0.len() - 1
    }

    pub fn root(&self) -> usize {
        self.0.len() - 1
    }

    /// The nodes from the leaves up, the largest branch first, so that a chain meets its tokens in the order of their
    /// keys.
    pub fn walk(&self) -> Vec<usize> {
        let (mut pending, mut order) = (vec![self.root()], Vec::new());
        while let Some(node) = pending.pop() {
            order.push(node);
            pending.extend(&self.0[node].inputs);
        }
        order.reverse();
        order
    }

    fn leaves(&self) -> impl Iterator<Item = Lit> {
        self.0.iter().filter(|node| node.adder.is_none()).map(|node| node.sum)
    }

    /// Adds a literal twice, which leaves the sum as it is and makes it a carry.
    fn pass_on(&mut self, literal: Lit) {
        let (root, sum) = (self.root(), self.0[self.root()].sum);
        let inputs = vec![root, self.push(literal, None, Vec::new()), self.push(literal, None, Vec::new())];
        self.push(sum, Some(Adder { inputs: [sum, literal, literal], carry: literal, facts: Rc::default() }), inputs);
    }
}

/// Finds the columns of a miter, one after another.
pub(super) struct Columns<'s, 'a, 'p> {
    pub adders: Adders<'s, 'a, 'p>,
    pub rules: Rules,
    /// By side, these came out of the latest column.
    carries: [Vec<Lit>; 2],
    carried: FxHashSet<Var>,
    opened: FxHashSet<Var>,
    expands: bool,
}

impl<'s, 'a, 'p> Columns<'s, 'a, 'p> {
    /// It uses polynomials only if it `expands`, since they also hide small adders.
    pub fn new(adders: Adders<'s, 'a, 'p>, expands: bool) -> Columns<'s, 'a, 'p> {
        let (rules, carries, carried, opened) = Default::default();
        Columns { adders, rules, carries, carried, opened, expands }
    }

    pub fn set_carries(&mut self, carries: [Vec<Lit>; 2]) {
        self.carried = carries.iter().flatten().map(|carry| carry.var()).collect();
        self.carries = carries;
    }

    fn grow(&mut self, tree: &mut Tree, sum: Lit, depth: usize) -> usize {
        self.adders.signals.prover.meter.tick(4);
        let is_known = self.carried.contains(&sum.var()) || self.rules.by_signal.contains_key(&sum.var());
        let is_leaf = is_constant(sum) || is_known || tree.0.len() + 3 * depth > MAX_NODES;
        let Some(mut adder) = (!is_leaf).then(|| self.adders.of(sum)).flatten() else {
            return tree.push(sum, None, Vec::new());
        };
        if adder.inputs[1..] == [TRUE; 2] {
            (adder.inputs, adder.carry) = ([adder.inputs[0], FALSE, FALSE], FALSE);
        }
        let inputs = adder.inputs.into_iter().filter(|&input| input != FALSE);
        let inputs = inputs.map(|input| self.grow(tree, input, depth + 1)).collect();
        tree.push(sum, Some(adder), inputs)
    }

    fn trees(&mut self, pair: Pair) -> [Tree; 2] {
        pair.map(|output| {
            let mut tree = Tree::default();
            self.grow(&mut tree, output, 0);
            tree
        })
    }

    /// Counts the carries that a pair would leave unused, for each way round that it may go. The best one comes back.
    pub fn misfit(&mut self, pair: Pair) -> (usize, Pair) {
        let leaves = self.trees(pair).map(|tree| FxHashSet::from_iter(tree.leaves().map(Lit::var)));
        let unused = |side: usize, tree: usize| {
            self.carries[side]
                .iter()
                .filter(|&&carry| !is_constant(carry) && !leaves[tree].contains(&carry.var()))
                .count()
        };
        (unused(0, 0) + unused(1, 1), pair).min((unused(0, 1) + unused(1, 0), [pair[1], pair[0]]))
    }

    fn difference(&self, trees: &[Tree; 2]) -> LinearForm {
        let mut form = LinearForm::default();
        for (side, sign) in [(0, 1), (1, -1)] {
            for (literal, factor) in trees[side]
                .leaves()
                .map(|leaf| (leaf, sign))
                .chain(self.carries[side].iter().map(|&carry| (carry, -sign)))
            {
                self.rules.add_to(&mut form, literal, factor);
            }
        }
        form
    }

    /// Returns two trees whose leaves differ by just what the carries do. Their sums are the pair, or its negation.
    pub fn balance(&mut self, pair: Pair) -> Option<[Tree; 2]> {
        loop {
            let trees = self.trees(pair);
            let form = self.difference(&trees);
            let mut odd = Vec::from_iter(
                form.0.iter().filter(|&(&var, factor)| var != Var(0) && factor % 2 != 0).map(|(&var, _)| var),
            );
            odd.sort_by_key(|&leaf| Reverse(self.adders.signals[leaf].position));
            let is_too_large = odd.len() > MAX_ODD_LEAVES || trees.iter().any(|tree| tree.0.len() > MAX_NODES);
            if odd.is_empty() && !is_too_large {
                break;
            } else if is_too_large || self.adders.signals.is_out_of_time() || !self.open_one_of(&odd, &form) {
                return None;
            }
        }
        // The wrong sign of the outputs shows in a large remainder.
        let choices = [pair, pair.map(|output| !output)].map(|pair| self.trees(pair));
        let weighed = choices.into_iter().map(|trees| (self.difference(&trees), trees));
        let (form, mut trees) = weighed.min_by_key(|(form, trees)| {
            let ones = trees.iter().flat_map(Tree::leaves).filter(|&leaf| leaf == TRUE).count() as i32;
            ones + form.0.iter().map(|(&var, factor)| factor.abs() * if var == Var(0) { 1 } else { 100 }).sum::<i32>()
        })?;
        if form.0.values().any(|factor| factor % 2 != 0)
            || form.0.values().map(|factor| factor.abs()).sum::<i32>() > MAX_REMAINDER
        {
            return None;
        }
        for (&var, &factor) in &form.0 {
            for _ in 0..factor.abs() / 2 {
                trees[usize::from(factor > 0)].pass_on(if var == Var(0) { TRUE } else { var.positive() });
            }
        }
        Some(trees)
    }

    /// The ways come in the order of how little they assume.
    fn open_one_of(&mut self, odd: &[Var], form: &LinearForm) -> bool {
        let is_small = |columns: &Self, leaf: Var| columns.expands && columns.adders.signals[leaf].support.is_some();
        self.rules.equate_leaves(&mut self.adders, odd)
            || odd.iter().filter(|&&leaf| self.rules.equate_with_earlier(&mut self.adders, leaf)).count() > 0
            || self.rules.split_leaf(&mut self.adders, odd)
            || odd.iter().any(|&leaf| self.adders.signals[leaf].parities().next().is_some() && self.open(leaf))
            || self.rules.halve_on_a_cut(self.adders.signals, odd, form)
            || self.rules.expand_siblings(self.adders.signals, odd)
            || odd.iter().any(|&leaf| !is_small(self, leaf) && self.open(leaf))
            || self.expands && odd.iter().filter(|&&leaf| self.rules.expand(self.adders.signals, leaf)).count() > 0
            || odd.iter().any(|&leaf| self.open(leaf) || self.rules.use_adder(&mut self.adders, leaf))
    }

    /// Makes a leaf the sum of an adder that the circuit does not have.
    fn open(&mut self, leaf: Var) -> bool {
        let is_closed = self.carried.contains(&leaf) || self.rules.monomials.contains(&leaf);
        if is_closed || self.adders.of(leaf.positive()).is_some() || !self.opened.insert(leaf) {
            return false;
        }
        let is_carry = |literal| self.carries.iter().any(|carries| carries.contains(&literal));
        self.adders.define_missing_carry(leaf, is_carry) || self.adders.open_conjunction(leaf, is_carry)
    }
}

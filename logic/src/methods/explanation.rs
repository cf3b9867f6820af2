//! What a method did, in no particular format. All text is [marked](crate::Vocabulary::render).

use certsat_proof_format::{Model, StepBatch};

use crate::Clausal;

/// The record of one run.
#[non_exhaustive]
pub struct Explanation {
    /// The clauses that the outcome is about.
    pub clausal: Clausal,
    /// What happened, in order.
    pub steps: Vec<Step>,
    /// The graphs that go with it.
    pub figures: Vec<Figure>,
    /// How the run ended.
    pub outcome: Outcome,
}

/// How a run ended. Nothing in this crate has checked it.
pub enum Outcome {
    /// The run found this model, which has values for all variables of the clauses.
    Satisfied(Model),
    /// The run showed that there is no model.
    Refuted(Evidence),
    /// The run gave no answer, for this reason.
    GaveUp(String),
}

/// Why there is no model.
#[non_exhaustive]
pub enum Evidence {
    /// An LRAT proof that ends in the empty clause.
    Proof(StepBatch),
    /// The clauses at these positions have no model by themselves. A resolution proof of that can be exponential.
    Core(Vec<usize>),
    /// The proof that was explained. It has RAT steps, so the resolution steps do not stand alone.
    Source,
}

/// One line of an explanation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// The number by which later steps cite it; none for a remark.
    pub number: Option<usize>,
    /// How far the line is indented.
    pub depth: usize,
    /// The clause, formula or remark.
    pub text: String,
    /// Why the line holds.
    pub reason: String,
    /// The positions of the steps that it rests on.
    pub parents: Vec<usize>,
    /// The variable on which the step's parents are resolved.
    pub pivot: Option<u32>,
    /// The figure to look at from here on.
    pub figure: Option<usize>,
}

/// A directed graph that illustrates a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Figure {
    /// What the figure shows.
    pub title: String,
    /// The nodes, which edges refer to by position.
    pub nodes: Vec<Node>,
    /// The edges between the nodes.
    pub edges: Vec<Edge>,
    /// Whether what matters most is at the end, as in a proof, and not at the start, as in a search tree.
    pub is_root_last: bool,
    /// What the roles mean here, where the figure has words of its own for them.
    pub key: &'static [(Role, &'static str)],
}

/// A node of a [`Figure`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// The text in the node.
    pub label: String,
    /// What the node stands for.
    pub role: Role,
    /// The position of the step that brings it about.
    pub step: usize,
}

/// What a [`Node`] is, and so how it is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A premise or a decision.
    Given,
    /// A consequence.
    Derived,
    /// A node that the method singles out, such as a unique implication point.
    Special,
    /// A contradiction.
    Failure,
    /// A model, or a goal that is reached.
    Success,
}

/// An edge of a [`Figure`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edge {
    /// The position of the node where the edge starts.
    pub from: usize,
    /// The position of the node where the edge ends.
    pub to: usize,
    /// The text beside the edge, which may be empty.
    pub label: String,
    /// Whether the edge stands out, as the edges of a cut do.
    pub is_special: bool,
}

impl Figure {
    pub(crate) fn new(title: impl Into<String>) -> Figure {
        Figure { title: title.into(), ..Figure::default() }
    }

    /// Makes a figure that leads up to its last node.
    pub(super) fn of_proof(title: impl Into<String>) -> Figure {
        Figure { is_root_last: true, ..Figure::new(title) }
    }

    pub(crate) fn add(&mut self, label: String, role: Role, step: usize) -> usize {
        self.nodes.push(Node { label, role, step });
        self.nodes.len() - 1
    }

    pub(crate) fn join(&mut self, from: usize, to: usize, label: String, is_special: bool) {
        self.edges.push(Edge { from, to, label, is_special });
    }

    /// Adds a node of a tree.
    pub(super) fn grow(&mut self, parent: Option<(usize, String)>, label: String, role: Role, step: usize) -> usize {
        let node = self.add(label, role, step);
        if let Some((parent, edge)) = parent {
            self.join(parent, node, edge, false);
        }
        node
    }
}

impl Explanation {
    /// Counts the steps that are resolutions.
    pub fn resolutions(&self) -> usize {
        self.steps.iter().filter(|step| step.pivot.is_some()).count()
    }
}

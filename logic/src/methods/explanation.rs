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
    /// How it ended.
    pub outcome: Outcome,
}

/// How a run ended. Nothing in this crate has checked it.
pub enum Outcome {
    /// With values for all variables of the clauses.
    Satisfied(Model),
    /// With no model.
    Refuted(Evidence),
    /// With no answer, for this reason.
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

/// One line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// The number by which later steps cite it; none for a remark.
    pub number: Option<usize>,
    /// How far it is indented.
    pub depth: usize,
    /// The clause, formula or remark.
    pub text: String,
    /// Why it holds.
    pub reason: String,
    /// The positions of the steps that it rests on.
    pub parents: Vec<usize>,
    /// The variable that its parents are resolved on.
    pub pivot: Option<u32>,
    /// The figure to look at from here on.
    pub figure: Option<usize>,
}

/// A directed graph.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Figure {
    /// What it shows.
    pub title: String,
    /// Its nodes.
    pub nodes: Vec<Node>,
    /// Its edges.
    pub edges: Vec<Edge>,
    /// Whether what matters most is at the end, as in a proof, and not at the start, as in a search tree.
    pub ends_in_its_point: bool,
}

/// A node of a [`Figure`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// Its text.
    pub label: String,
    /// What it is.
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
    /// One that the method singles out, such as a unique implication point.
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
    /// The position of its tail.
    pub from: usize,
    /// The position of its head.
    pub to: usize,
    /// Its text, which may be empty.
    pub label: String,
    /// Whether it stands out, as the edges of a cut do.
    pub is_special: bool,
}

impl Figure {
    pub(crate) fn new(title: impl Into<String>) -> Figure {
        Figure { title: title.into(), ..Figure::default() }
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
        parent.into_iter().for_each(|(parent, edge)| self.join(parent, node, edge, false));
        node
    }
}

impl Explanation {
    /// How many of its steps are resolutions.
    pub fn resolutions(&self) -> usize {
        self.steps.iter().filter(|step| step.pivot.is_some()).count()
    }
}

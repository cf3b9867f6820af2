//! The certificate of a count: a graph of products and sums, with a proof that the formula implies it. That is CPOG
//! (Bryant, Nawrocki, Avigad and Heule, SAT 2023). SCPOG adds Skolem nodes, which say how to extend a model of the graph
//! to the variables that a projection leaves out (Bryant, Tan and Heule, SAT 2025).

mod check;
mod write;

pub(crate) use check::certified_circuit;
pub(crate) use write::CpogWriter;

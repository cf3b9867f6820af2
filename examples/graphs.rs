//! Counts the graphs on six vertices up to isomorphism, as SAT modulo symmetries does (Kirchweger and Szeider, CP 2021).
//! A variable says whether an edge is there, and a propagator allows only the least numbering of each graph.

use certsat::{AddedClause, Lit, Propagator, Solver, SolverError, Verdict};

const VERTICES: usize = 6;

fn edges() -> impl Iterator<Item = [usize; 2]> {
    (0..VERTICES).flat_map(|high| (0..high).map(move |low| [low, high]))
}

fn position([first, second]: [usize; 2]) -> usize {
    first.max(second) * (first.max(second) - 1) / 2 + first.min(second)
}

fn permutations(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else { return vec![Vec::new()] };
    let with_last = |shorter: Vec<usize>| (0..count).map(move |at| [&shorter[..at], &[last], &shorter[at..]].concat());
    permutations(last).into_iter().flat_map(with_last).collect()
}

struct Least {
    /// For each renumbering of the vertices, this has the edge that takes each edge's place.
    images: Vec<Vec<usize>>,
    clause: Option<AddedClause>,
}

impl Propagator for Least {
    /// A renumbering that first differs by lacking an edge does so for all graphs that agree on the edges up to there.
    fn check_model(&mut self, model: &[Lit]) -> bool {
        let has = |edge: usize| !model[edge].is_negative();
        let against = |image: &Vec<usize>| {
            let first = (0..model.len()).find(|&edge| has(edge) != has(image[edge])).filter(|&edge| has(edge))?;
            let moved = (0..=first).filter(|&edge| image[edge] != edge);
            Some(Vec::from_iter(moved.flat_map(|edge| [!model[edge], !model[image[edge]]])))
        };
        let shortest = self.images.iter().filter_map(against).min_by_key(Vec::len);
        self.clause = shortest.map(|literals| AddedClause { literals, is_forgettable: true });
        self.clause.is_none()
    }

    fn next_clause(&mut self) -> Option<AddedClause> {
        self.clause.take()
    }
}

fn main() -> Result<(), SolverError> {
    let image = |renumbered: Vec<usize>| edges().map(|ends| position(ends.map(|end| renumbered[end]))).collect();
    let mut least = Least { images: permutations(VERTICES).into_iter().map(image).collect(), clause: None };
    let (mut solver, mut graphs) = (Solver::new(), 0);
    solver.observe(1..=edges().count() as i32)?;
    while solver.solve_with::<Lit>(&mut least, [])? == Verdict::Satisfiable {
        graphs += 1;
        solver.add_clause(solver.model()?.literals().iter().map(|&literal| !literal))?;
    }
    println!("There are {graphs} graphs, if the propagator's {} clauses hold.", solver.assumed_count());
    assert_eq!(graphs, 156);
    Ok(())
}

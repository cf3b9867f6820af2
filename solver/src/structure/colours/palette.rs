//! Finding interchangeable colours. The longest clauses are taken for vertices, and the conflicts between them sort
//! their literals into colours. Then each swap of two colours must map the formula onto itself.

use rustc_hash::FxHashMap;

use crate::clauses::Clauses;
use crate::literal::{Lit, Var};
use crate::meter::Meter;
use crate::options::Tuning;
use crate::storage::{ClauseRef, Table};

#[derive(Clone, Copy)]
struct Cell {
    vertex: usize,
    colour: usize,
}

pub(crate) struct Palette {
    /// By vertex and colour: the literal that says that it has it.
    pub grid: Vec<Vec<Lit>>,
    pub neighbours: Vec<Vec<usize>>,
    cells: Table<Var, Option<Cell>>,
    /// Every clause on the grid's variables, once, with its literals in order.
    pub clauses: Vec<(ClauseRef, Vec<Lit>)>,
    pub duplicates: Vec<ClauseRef>,
    positions: FxHashMap<Vec<Lit>, usize>,
    /// By colour: the clauses that mention it.
    pub mentions: Vec<Vec<usize>>,
}

impl Palette {
    pub fn find(formula: &Clauses, meter: &mut Meter, tuning: &Tuning) -> Option<Palette> {
        let mut palette = Palette::guess(formula, tuning)?;
        for clause in formula.irredundant() {
            let mut literals = formula.literals(clause).to_vec();
            literals.sort_unstable();
            let mut colours: Vec<usize> =
                literals.iter().filter_map(|literal| Some(palette.cells[literal.var()]?.colour)).collect();
            colours.sort_unstable();
            colours.dedup();
            if palette.positions.contains_key(&literals) {
                palette.duplicates.push(clause);
            } else if !colours.is_empty() {
                colours.into_iter().for_each(|colour| palette.mentions[colour].push(palette.clauses.len()));
                palette.positions.insert(literals.clone(), palette.clauses.len());
                palette.clauses.push((clause, literals));
            }
        }
        meter.tick(10 * palette.clauses.len() as u64);
        // The swaps of neighbouring colours generate all others.
        let is_symmetry = |pair: [usize; 2]| {
            pair.iter()
                .flat_map(|&colour| &palette.mentions[colour])
                .all(|&clause| palette.image(clause, pair).is_some())
        };
        (1..palette.colours()).all(|colour| is_symmetry([colour - 1, colour])).then_some(palette)
    }

    /// Spreads the colours of the vertex with most conflicts over all that it is connected to.
    fn guess(formula: &Clauses, tuning: &Tuning) -> Option<Palette> {
        let is_small = formula.irredundant_count() * tuning.symmetry_colours <= tuning.symmetry_clauses;
        let colours = formula.irredundant().take_while(|_| is_small).map(|clause| formula.len(clause)).max()?;
        // Each clause is copied in all the swaps of its colours.
        let copies = formula.irredundant_count() * colours as u64;
        if (colours as u64) < tuning.symmetry_colours || copies > tuning.symmetry_clauses {
            return None;
        }
        let longest = || formula.irredundant().filter(|&clause| formula.len(clause) == colours);
        let mut owners = Table::new(formula.variable_count(), None);
        for clause in longest() {
            for &literal in formula.literals(clause) {
                owners[literal.var()].replace((clause, literal)).is_none().then_some(())?;
            }
        }
        let first = longest().max_by_key(|&clause| formula.watches().of(!formula.pair(clause)[0]).len())?;
        let mut cells = Table::new(formula.variable_count(), None);
        let (mut vertices, mut grid) = (FxHashMap::from_iter([(first, 0)]), vec![formula.literals(first).to_vec()]);
        (0..).zip(&grid[0]).for_each(|(colour, literal)| cells[literal.var()] = Some(Cell { vertex: 0, colour }));
        let mut neighbours: Vec<Vec<usize>> = Vec::new();
        while neighbours.len() < grid.len() {
            let (current, mut adjacent) = (neighbours.len(), Vec::new());
            for colour in 0..colours {
                let literal = Some(grid[current][colour]).filter(|&literal| literal != Lit::NONE)?;
                for other in
                    formula.watches().of(!literal).iter().filter(|watch| watch.is_binary()).map(|watch| !watch.blocker)
                {
                    let Some((clause, _)) = owners[other.var()].filter(|&(_, own)| own == other) else { continue };
                    let vertex = *vertices.entry(clause).or_insert_with(|| {
                        grid.push(vec![Lit::NONE; colours]);
                        grid.len() - 1
                    });
                    if vertex != current {
                        let cell = *cells[other.var()].get_or_insert(Cell { vertex, colour });
                        (cell.colour == colour && [Lit::NONE, other].contains(&grid[vertex][colour])).then_some(())?;
                        grid[vertex][colour] = other;
                        adjacent.push(vertex);
                    }
                }
            }
            adjacent.sort_unstable();
            adjacent.dedup();
            neighbours.push(adjacent);
        }
        let mentions = vec![Vec::new(); colours];
        let (clauses, duplicates, positions) = Default::default();
        (grid.len() > colours).then_some(Palette { grid, neighbours, cells, clauses, duplicates, positions, mentions })
    }

    pub fn colours(&self) -> usize {
        self.grid[0].len()
    }

    /// The position of the clause with these literals, in any order.
    pub fn position(&self, mut literals: Vec<Lit>) -> Option<usize> {
        literals.sort_unstable();
        self.positions.get(&literals).copied()
    }

    /// What becomes of a clause when two colours trade places.
    pub fn image(&self, clause: usize, pair: [usize; 2]) -> Option<usize> {
        let swapped = |&literal: &Lit| match self.cells[literal.var()] {
            Some(Cell { vertex, colour }) if pair.contains(&colour) => {
                self.grid[vertex][pair[0] + pair[1] - colour].negated_if(literal != self.grid[vertex][colour])
            }
            _ => literal,
        };
        self.position(self.clauses[clause].1.iter().map(swapped).collect())
    }

    /// A large clique if there is one, and then the vertices that are most tied to it; one fewer than there are colours.
    pub fn anchors(&self) -> Vec<usize> {
        const STARTS: usize = 32;
        let mut starts: Vec<usize> = (0..self.grid.len()).collect();
        starts.sort_by_key(|&vertex| std::cmp::Reverse(self.neighbours[vertex].len()));
        let attempts = starts.into_iter().take(STARTS).map(|start| self.grow_clique(start));
        attempts.max_by_key(|(edges, _)| *edges).map(|(_, anchors)| anchors).unwrap_or_default()
    }

    fn grow_clique(&self, start: usize) -> (usize, Vec<usize>) {
        let (mut anchors, mut ties, mut edges) = (vec![start], vec![0; self.grid.len()], 0);
        while anchors.len() < self.colours() {
            self.neighbours[anchors[anchors.len() - 1]].iter().for_each(|&neighbour| ties[neighbour] += 1);
            let others = || (0..self.grid.len()).filter(|vertex| !anchors.contains(vertex));
            let most = others().map(|vertex| ties[vertex]).max().unwrap_or(0);
            let company =
                |&vertex: &usize| self.neighbours[vertex].iter().filter(|&&other| ties[other] == most).count();
            let next = others().filter(|&vertex| ties[vertex] == most).max_by_key(company);
            edges += most;
            anchors.extend(next);
        }
        anchors.pop();
        (edges, anchors)
    }
}

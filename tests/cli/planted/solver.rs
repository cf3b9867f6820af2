//! A small solver for `verify` to find fault with: variable elimination and then DPLL, with a DRAT proof.
//!
//! `solver BUG CNF PROOF`, where BUG is `none`, `dropped-literal`, `missing-line` or `wrong-model`.

type Clause = Vec<i32>;

struct Solver {
    bug: String,
    clauses: Vec<Clause>,
    /// Each eliminated variable, with the clauses in which it was positive.
    eliminated: Vec<(i32, Vec<Clause>)>,
    proof: String,
}

/// None for a tautology.
fn normalised(mut clause: Clause) -> Option<Clause> {
    clause.sort_unstable();
    clause.dedup();
    clause.iter().all(|literal| !clause.contains(&-literal)).then_some(clause)
}

fn line(clause: &[i32]) -> String {
    clause.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0\n"
}

impl Solver {
    fn eliminate(&mut self, variable: i32) {
        let with = |literal| Vec::from_iter(self.clauses.iter().filter(|clause| clause.contains(&literal)).cloned());
        let (positive, negative) = (with(variable), with(-variable));
        let pairs = positive.iter().flat_map(|first| negative.iter().map(move |second| first.iter().chain(second)));
        let resolve = |both: Clause| normalised(both.into_iter().filter(|other| other.abs() != variable).collect());
        let resolvents = Vec::from_iter(pairs.filter_map(|both| resolve(both.copied().collect())));
        if resolvents.len() > positive.len() + negative.len() {
            return;
        }
        self.clauses.retain(|clause| clause.iter().all(|literal| literal.abs() != variable));
        for (index, mut resolvent) in resolvents.into_iter().enumerate() {
            if self.bug == "dropped-literal" && resolvent.len() == 4 {
                resolvent.pop();
            }
            if !(self.bug == "missing-line" && index == 2) {
                self.proof += &line(&resolvent);
            }
            self.clauses.push(resolvent);
        }
        positive.iter().chain(&negative).for_each(|parent| self.proof += &format!("d {}", line(parent)));
        self.eliminated.push((variable, positive));
    }

    /// The true literals of a model. If there is none, the negation of the decisions enters the proof.
    fn search(&mut self, mut clauses: Vec<Clause>, negated_decisions: &[i32]) -> Option<Vec<i32>> {
        let mut model = Vec::new();
        while let Some(&[unit]) = clauses.iter().map(Vec::as_slice).min_by_key(|clause| clause.len()) {
            clauses.retain(|clause| !clause.contains(&unit));
            clauses.iter_mut().for_each(|clause| clause.retain(|&literal| literal != -unit));
            model.push(unit);
        }
        let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return Some(model) };
        let uses = |own: &i32| clauses.iter().flatten().filter(|other| other.abs() == own.abs()).count();
        for decision in shortest.iter().copied().max_by_key(uses).into_iter().flat_map(|own| [own, -own]) {
            let deeper = [negated_decisions, &[-decision]].concat();
            if let Some(rest) = self.search([&clauses[..], &[vec![decision]]].concat(), &deeper) {
                return Some([model, rest].concat());
            }
        }
        self.proof += &line(negated_decisions);
        None
    }

    /// A variable is false unless it is in `model`, or a clause that was eliminated with it needs it.
    fn extend(&mut self, model: &mut Vec<i32>) {
        if self.bug != "wrong-model" {
            self.eliminated.reverse();
        }
        for (variable, clauses) in &self.eliminated {
            let holds = |literal: &i32| model.contains(&literal.abs()) == (*literal > 0);
            if !clauses.iter().all(|clause| clause.iter().any(holds)) {
                model.push(*variable);
            }
        }
    }
}

fn main() {
    let [_, bug, formula, proof] = <[String; 4]>::try_from(Vec::from_iter(std::env::args())).unwrap();
    let text = std::fs::read_to_string(formula).unwrap();
    let numbers = Vec::from_iter(text.split_whitespace().skip(2).map(|word| word.parse::<i32>().unwrap()));
    let (variables, clauses) = (numbers[0], numbers[2..].split_inclusive(|&number| number == 0));
    let clauses = clauses.filter_map(|clause| normalised(clause[..clause.len() - 1].to_vec())).collect();
    let mut solver = Solver { bug, clauses, eliminated: Vec::new(), proof: String::new() };
    (1..=variables).for_each(|variable| solver.eliminate(variable));
    let Some(mut model) = solver.search(solver.clauses.clone(), &[]) else {
        std::fs::write(proof, solver.proof).unwrap();
        println!("s UNSATISFIABLE");
        std::process::exit(20);
    };
    solver.extend(&mut model);
    let values = (1..=variables).map(|variable| if model.contains(&variable) { variable } else { -variable });
    print!("s SATISFIABLE\nv {}", line(&Vec::from_iter(values)));
    std::process::exit(10);
}

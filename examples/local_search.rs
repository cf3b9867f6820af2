//! How often GSAT and GWSAT find a model of a satisfiable random 3-CNF in one try of 100 flips for each variable.
//! Forced formulas have a planted model. Unforced ones are drawn freely, and kept if the solver finds a model in time.
//! The argument is the number of formulas for each entry of the table.

use certsat::logic::generate::random;
use certsat::logic::methods::local_search;
use certsat::{Answer, Formula, Lit, SolveOptions, solve};

const CLAUSES_PER_VARIABLE: f64 = 4.3;
const CONFLICT_LIMIT: u64 = 20_000;

fn satisfiable_formulas(variables: u32, forced: bool) -> impl Iterator<Item = Formula> {
    let mut options = SolveOptions::default();
    options.search.conflict_limit = Some(CONFLICT_LIMIT);
    let clauses = (CLAUSES_PER_VARIABLE * f64::from(variables)) as u32;
    let has_model = move |formula: &Formula| {
        forced || matches!(solve(formula, &options, None).expect("the check passes").answer, Answer::Satisfiable(_))
    };
    (0..)
        .map(move |seed| random(variables, clauses, 3, forced, seed).expect("the size is modest").formula)
        .filter(has_model)
}

fn percent_solved(formulas: &[Formula], noise: f64) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let is_solved = |formula: &&Formula| {
        let start = (1..=formula.variable_count()).map(|variable| Lit::new(variable, rng.bool())).collect();
        local_search(formula, &start, 100 * u64::from(formula.variable_count()), noise, rng.u64(..), |_| {}).is_some()
    };
    (100 * formulas.iter().filter(is_solved).count())
        .checked_div(formulas.len())
        .map_or("-".to_owned(), |percent| format!("{percent}%"))
}

fn main() {
    let count = std::env::args().nth(1).map_or(50, |text| text.parse().expect("the argument is a number of formulas"));
    println!("| Variables | GSAT, forced | GWSAT, forced | GSAT, unforced | GWSAT, unforced |\n|---|---|---|---|---|");
    for variables in [100, 200, 300, 500] {
        let forced: Vec<Formula> = satisfiable_formulas(variables, true).take(count).collect();
        // At 500 variables no solver can tell which formulas have a model.
        let unforced: Vec<Formula> =
            satisfiable_formulas(variables, false).take(if variables < 500 { count } else { 0 }).collect();
        let cells = [(&forced, 0.0), (&forced, 0.5), (&unforced, 0.0), (&unforced, 0.5)]
            .map(|(formulas, noise)| percent_solved(formulas, noise));
        println!("| {variables} | {} |", cells.join(" | "));
    }
}

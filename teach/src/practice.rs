//! A page on which a student practises resolution.

use certsat_draw::head;
use certsat_engine::SolveOptions;
use certsat_logic::methods::{Evidence, Outcome};
use certsat_logic::{self as logic, Clause, Notation, Theory};
use certsat_proof_format::{Lit, Step};
use maud::{DOCTYPE, PreEscaped, html};

use super::error::Error;
use super::explained::Explained;

const STYLE: &str = include_str!("pages/pages.css");
const SCRIPT: &str = include_str!("pages/practise.js");
const HINTS: &str = include_str!("pages/hints.js");
/// Nobody searches a longer list by eye.
const MAX_CLAUSES: usize = 200;

fn numbers(literals: &[Lit]) -> String {
    Vec::from_iter(literals.iter().map(Lit::to_string)).join(" ")
}

/// Makes an offline page on which a student builds a refutation of `theory`, and saves it for [`grade`](super::grade).
/// Its hints come from a checked refutation, which is in the page.
pub fn practice_page(theory: &Theory, options: &SolveOptions) -> Result<String, Error> {
    exercise_page(theory, "Practise resolution", true, options)
}

/// The same under a `title`. Without hints it is fit for assessment, as it then holds nothing but the clauses.
pub fn exercise_page(theory: &Theory, title: &str, has_hints: bool, options: &SolveOptions) -> Result<String, Error> {
    let Explained { explanation, clausal, answer, .. } = Explained::by_solver(theory, options)?;
    let refuse = |why: String| Err(logic::Error::Unsuitable(why).into());
    let proof = match explanation.map(|shown| shown.outcome) {
        _ if clausal.formula.clause_count() > MAX_CLAUSES => {
            return refuse(format!("a page takes at most {MAX_CLAUSES} clauses"));
        }
        Some(Outcome::Refuted(Evidence::Proof(proof))) => proof,
        _ if matches!(answer, certsat_engine::Answer::Satisfiable(_)) => {
            return refuse("the formula has a model, so it has no refutation".to_owned());
        }
        _ => return refuse("no refutation is short enough to practise".to_owned()),
    };
    let names = &clausal.vocabulary;
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            (head(title, STYLE))
            body {
                h1 { (title) ": derive the empty clause" }
                @for definition in &clausal.definitions { p.faint { (names.render(&definition.marked(), Notation::Symbols)) } }
                ol #clauses aria-label="Clauses" {}
                section #desk {
                    p #message role="status" {}
                    div #pivots {}
                    nav {
                        button #undo { "Undo" }
                        @if has_hints { button #hint { "Hint" } }
                        button #save { "Save proof" }
                        button #clear { "Start again" }
                    }
                }
                details { summary { "The proof as text" } pre #text {} }
                div hidden {
                    @for variable in 1..=names.count() { i.name data-text=(names.spell(Lit::new(variable, false))) {} }
                    @for clause in clausal.formula.clauses() { i.premise data-literals=(numbers(&Clause::new(clause))) {} }
                    @for step in proof.steps().filter(|_| has_hints) {
                        @if let Step::Add { literals, hints, .. } = step {
                            i.lemma data-literals=(numbers(literals)) data-first=(hints[0].clause().0) data-second=(hints[1].clause().0) {}
                        }
                    }
                }
                script { (PreEscaped(SCRIPT)) @if has_hints { (PreEscaped(HINTS)) } }
            }
        }
    };
    Ok(page.into_string())
}

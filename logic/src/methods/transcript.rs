//! The transcript of a run, to which every method adds its numbered clauses, remarks and figures.

use certsat_proof_format::{Lit, Model};

use super::derivation::{Derivation, Origin};
use super::settings::{Halt, MAX_STEPS};
use super::{Evidence, Explanation, Figure, Outcome, Role, Step};
use crate::syntax::marked_variable;
use crate::{Clausal, Clause, Error};

#[derive(Default)]
pub(super) struct Transcript {
    pub clausal: Clausal,
    /// Line `i` is shown with the number `i + 1`.
    pub derivation: Derivation,
    pub steps: Vec<Step>,
    pub figures: Vec<Figure>,
    /// The indentation of the next step.
    pub depth: usize,
    step_of_line: Vec<usize>,
}

impl Transcript {
    pub fn new(clausal: Clausal) -> Transcript {
        Transcript { clausal, ..Transcript::default() }
    }

    pub fn variables(&self) -> std::ops::RangeInclusive<u32> {
        1..=self.clausal.formula.variable_count()
    }

    pub fn clause(&self, line: usize) -> &Clause {
        self.derivation.clause(line)
    }

    /// Adds a step, and returns its position.
    pub fn write(&mut self, step: Step) -> Result<usize, Halt> {
        if self.steps.len() >= MAX_STEPS {
            return Err(Halt::GaveUp(format!("the explanation is longer than the limit of {MAX_STEPS} steps")));
        }
        self.steps.push(Step { depth: self.depth, ..step });
        Ok(self.steps.len() - 1)
    }

    pub fn remark(&mut self, text: impl Into<String>) -> Result<usize, Halt> {
        self.write(Step { text: text.into(), ..Step::default() })
    }

    /// A remark that rests on some lines.
    pub fn remark_on(&mut self, lines: &[usize], text: String) -> Result<usize, Halt> {
        let parents = lines.iter().map(|&line| self.step_of_line[line]).collect();
        self.write(Step { text, parents, ..Step::default() })
    }

    /// Adds a step that later ones cite by `number`.
    pub fn numbered(
        &mut self,
        number: usize,
        text: String,
        reason: String,
        parents: Vec<usize>,
    ) -> Result<usize, Halt> {
        self.write(Step { number: Some(number), text, reason, parents, ..Step::default() })
    }

    /// Adds a figure, to be looked at from `step` on, and returns its position.
    pub fn draw(&mut self, figure: Figure, step: usize) -> usize {
        self.steps[step].figure = Some(self.figures.len());
        self.figures.push(figure);
        self.figures.len() - 1
    }

    pub fn list_definitions(&mut self) -> Result<(), Halt> {
        for definition in self.clausal.definitions.clone() {
            self.remark(format!("new variable: {}", definition.marked()))?;
        }
        Ok(())
    }

    /// Writes the formula's clauses as the first lines, and returns those that are no tautologies.
    pub fn list_premises(&mut self) -> Result<Vec<usize>, Halt> {
        self.list_definitions()?;
        let premises: Vec<Clause> = self.clausal.formula.clauses().map(Clause::new).collect();
        for (position, clause) in premises.into_iter().enumerate() {
            self.add_line(clause, Origin::Premise(position))?;
        }
        let (tautologies, others): (Vec<usize>, Vec<usize>) =
            (0..self.step_of_line.len()).partition(|&line| self.clause(line).is_tautology());
        for line in tautologies {
            self.remark_on(&[line], format!("clause {} is a tautology, and is set aside", line + 1))?;
        }
        Ok(others)
    }

    /// Halts at the empty clause.
    pub fn add_line(&mut self, clause: Clause, origin: Origin) -> Result<usize, Halt> {
        let mut step = Step { number: Some(self.step_of_line.len() + 1), text: clause.marked(), ..Step::default() };
        step.reason = match origin {
            Origin::Premise(_) => "premise".to_owned(),
            Origin::Rat(pivot) => format!("added by the RAT rule on {}", marked_variable(pivot.variable())),
            Origin::Resolvent([first, second], pivot) => {
                let [earlier, later] = [first.min(second), first.max(second)];
                step.parents = vec![self.step_of_line[earlier], self.step_of_line[later]];
                step.pivot = Some(pivot.variable());
                format!("from {}, {} on {}", earlier + 1, later + 1, marked_variable(pivot.variable()))
            }
        };
        let position = self.write(step)?;
        self.step_of_line.push(position);
        let line = self.derivation.push(clause, origin);
        if self.clause(line).is_empty() { Err(Halt::Refuted) } else { Ok(line) }
    }

    /// Resolves two lines on `variable`, which has one sign in each.
    pub fn resolve(&mut self, first: usize, second: usize, variable: u32) -> Result<usize, Halt> {
        let pivot = Lit::new(variable, !self.clause(first).contains(&Lit::new(variable, false)));
        self.add_line(self.clause(first).resolve(self.clause(second), pivot), Origin::Resolvent([first, second], pivot))
    }

    /// Ends with the model in which the variables that `is_true` picks are true.
    pub fn satisfied(&self, is_true: impl Fn(u32) -> bool) -> Halt {
        Halt::Satisfied(self.variables().map(|variable| Lit::new(variable, !is_true(variable))).collect::<Model>())
    }

    fn draw_refutation(&mut self) {
        let needed = self.derivation.needed();
        let mut figure = Figure::of_proof("Resolution refutation");
        figure.key = &[(Role::Derived, "resolvent"), (Role::Special, "RAT step"), (Role::Failure, "empty clause")];
        for &line in &needed {
            let (clause, origin) = &self.derivation.lines[line];
            let role = match origin {
                _ if clause.is_empty() => Role::Failure,
                Origin::Premise(_) => Role::Given,
                Origin::Resolvent(..) => Role::Derived,
                Origin::Rat(_) => Role::Special,
            };
            let node = figure.add(format!("{}. {}", line + 1, clause.marked()), role, self.step_of_line[line]);
            if let Origin::Resolvent(parents, _) = origin {
                for parent in parents {
                    figure.join(needed.partition_point(|line| line < parent), node, String::new(), false);
                }
            }
        }
        self.draw(figure, if self.figures.is_empty() { 0 } else { self.steps.len() - 1 });
    }

    pub fn finish(mut self, halt: Halt) -> Result<Explanation, Error> {
        let outcome = match halt {
            Halt::Satisfied(model) => Outcome::Satisfied(model),
            Halt::Refuted => {
                self.draw_refutation();
                let proof = self.derivation.refutation(self.clausal.formula.clause_count());
                Outcome::Refuted(proof.map_or(Evidence::Source, Evidence::Proof))
            }
            Halt::RefutedBy(evidence) => Outcome::Refuted(evidence),
            Halt::GaveUp(reason) => Outcome::GaveUp(reason),
            Halt::Unsuitable(marked) => {
                return Err(Error::Unsuitable(self.clausal.vocabulary.render(&marked, crate::Notation::Plain)));
            }
        };
        Ok(Explanation { clausal: self.clausal, steps: self.steps, figures: self.figures, outcome })
    }

    /// Refuses a formula whose clause at `offender` keeps it out of the `class` that the method needs.
    pub fn require(&self, class: &str, offender: Option<usize>) -> Result<(), Halt> {
        let Some(position) = offender else { return Ok(()) };
        let clause = Clause::new(self.clausal.formula.clauses().nth(position).unwrap_or_default()).marked();
        Err(Halt::Unsuitable(format!("this method needs {class}, and clause {}, {clause}, does not fit", position + 1)))
    }
}

/// Lists lines by the numbers that they are shown with.
pub(super) fn line_numbers(lines: &[usize]) -> String {
    Vec::from_iter(lines.iter().map(|line| (line + 1).to_string())).join(", ")
}

//! Answering one question after another on the same stations. No verdict leaves here before the referee has accepted it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::auction::Options;
use super::audit::referee::{check_assignment, check_blocking, check_clauses};
use super::channels::{Assignment, Station};
use super::error::Error;
use super::memory::Memory;
use super::outcome::{BlockingSet, Outcome, Verdict};
use super::packing::{self, Blockage, Layout, NOWHERE, Network};
use super::question::Question;
use crate::format::Diagnostic;
use crate::{SolverError, SolverOptions};

/// A feasibility checker for a simulator's own loop. It loads the rules once, and remembers its plans and blocking sets.
///
/// ```
/// use certsat::repack::{Assignment, Files, Options, Question, Repacker, Verdict};
///
/// let mut files = Files::new("examples/repack/Domain.csv", "examples/repack/Interference_Paired.csv");
/// files.channels = Some("14-17".parse()?);
/// let mut repacker = Repacker::new(&Question::read(&files)?, &Options::default())?;
/// let four = repacker.fits(&[101, 102, 103, 104], &Assignment::new(), None)?;
/// assert_eq!(four.plan.len(), 4);
/// let five = repacker.fits(&[101, 102, 103, 104, 105], &four.plan, None)?;
/// assert!(matches!(five.verdict, Verdict::Infeasible(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Repacker {
    question: Question,
    network: Arc<Network>,
    /// The latest plan that was accepted.
    layout: Layout,
    pub(super) memory: Memory,
    solving: SolverOptions,
}

impl Repacker {
    /// For any of the [stations](Question::stations) of `question`, on their channels there. Of `options`, the time limit
    /// is not used.
    pub fn new(question: &Question, options: &Options) -> Result<Repacker, Error> {
        let network = Arc::new(Network::new(&question.constraints, &question.domains));
        let mut solving = SolverOptions { control: Arc::clone(&options.control), ..SolverOptions::default() };
        solving.search.seed = options.seed;
        let memory = Memory::open(question, options.cache.as_deref())?;
        Ok(Repacker { question: question.clone(), layout: network.empty_layout(), network, memory, solving })
    }

    /// Whether `stations` fit together. The search starts from `previous`, and elsewhere from the latest plan.
    pub fn fits(
        &mut self,
        stations: &[Station],
        previous: &Assignment,
        time_limit: Option<Duration>,
    ) -> Result<Outcome, Error> {
        let question = self.question.about(stations)?;
        let mut wishes = self.plan();
        wishes.extend(previous);
        let latest = std::mem::replace(&mut self.layout, self.network.empty_layout());
        let verdict = self.ask(&question.required, &wishes, time_limit);
        if !matches!(verdict, Ok(Verdict::Feasible)) {
            self.layout = latest;
        }
        Ok(self.outcome(question, verdict?))
    }

    pub(super) fn outcome(&mut self, question: Question, verdict: Verdict) -> Outcome {
        let plan = if matches!(verdict, Verdict::Feasible) { self.plan() } else { Assignment::new() };
        let (network, warnings) = (Arc::clone(&self.network), self.take_warnings());
        Outcome { verdict, bids: Vec::new(), plan, lowest: None, warnings, question, network }
    }

    pub(super) fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.memory.warnings)
    }

    pub(super) fn plan(&self) -> Assignment {
        self.network.plan_of(&self.layout)
    }

    /// `stations` must include all of the latest plan, which changes only if they fit.
    pub(super) fn ask(
        &mut self,
        stations: &[Station],
        previous: &Assignment,
        time_limit: Option<Duration>,
    ) -> Result<Verdict, Error> {
        self.solving.control.set_deadline(time_limit.and_then(|limit| Instant::now().checked_add(limit)));
        let verdict = self.answer(stations, previous);
        self.solving.control.set_deadline(None);
        verdict
    }

    fn answer(&mut self, stations: &[Station], previous: &Assignment) -> Result<Verdict, Error> {
        let (members, mut start) = (self.network.members(stations.iter().copied()), self.layout.clone());
        if packing::settle(&self.network, &mut start, &members, previous) {
            return self.accept(stations, start);
        }
        let asked = self.question.restricted_to(stations);
        if let Some(plan) = self.memory.plan_for(&self.question, &asked) {
            let layout = self.network.stations.iter().map(|station| *plan.get(station).unwrap_or(&NOWHERE)).collect();
            return self.accept(stations, layout);
        }
        let (verdict, is_new) = match self.memory.refutation_for(&self.question, &asked) {
            Some(evidence) => {
                let members = self.network.members(evidence.encoding.domains().into_keys());
                (packing::Verdict::Infeasible(Blockage { members, evidence }), false)
            }
            None => (packing::pack(&self.network, &members, &start, &self.solving)?, true),
        };
        match verdict {
            packing::Verdict::Feasible(layout) => {
                self.accept(stations, layout)?;
                self.memory.remember_plan(&self.question, self.plan()).map(|()| Verdict::Feasible)
            }
            packing::Verdict::Infeasible(blockage) => {
                let (blockage, witnesses) = match self.question.wants_minimal {
                    true => packing::minimise(&self.network, blockage, &self.solving)?,
                    false => (blockage, None),
                };
                let blocking = self.refuse(stations, &blockage, witnesses)?;
                if is_new {
                    self.memory.remember_refutation(&self.question, blockage.evidence)?;
                }
                Ok(Verdict::Infeasible(blocking))
            }
            packing::Verdict::Unknown => Ok(Verdict::Unknown),
        }
    }

    fn accept(&mut self, stations: &[Station], layout: Layout) -> Result<Verdict, Error> {
        self.check_plan(stations, &self.network.plan_of(&layout))?;
        self.layout = layout;
        Ok(Verdict::Feasible)
    }

    fn check_plan(&self, stations: &[Station], plan: &Assignment) -> Result<(), SolverError> {
        let asked = self.question.restricted_to(stations);
        check_assignment(&self.question.constraints, &asked, plan).map_err(SolverError::SelfCheck)
    }

    /// The kernel has checked the proof already.
    fn refuse(
        &self,
        stations: &[Station],
        blockage: &Blockage,
        witnesses: Option<Vec<Assignment>>,
    ) -> Result<BlockingSet, SolverError> {
        let (asked, packing::Evidence { encoding, proof }) =
            (self.question.restricted_to(stations), &*blockage.evidence);
        check_clauses(&self.question.constraints, &asked, &encoding.formula, &encoding.meanings)
            .map_err(SolverError::SelfCheck)?;
        let stations = Vec::from_iter(blockage.members.iter().map(|&member| self.network.stations[member]));
        let core = proof.core(&encoding.formula);
        check_blocking(&self.question.restricted_to(&stations), core.clauses(), &encoding.meanings)
            .map_err(SolverError::SelfCheck)?;
        if let Some(witnesses) = &witnesses {
            for (position, left_out) in stations.iter().enumerate() {
                let rest = Vec::from_iter(stations.iter().copied().filter(|station| station != left_out));
                self.check_plan(&rest, &witnesses[position])?;
            }
        }
        let (explanation, evidence) = (blockage.explanation(&self.network), Some(Arc::clone(&blockage.evidence)));
        Ok(BlockingSet { stations, explanation, witnesses, lemmas: proof.lemma_count(), evidence })
    }
}

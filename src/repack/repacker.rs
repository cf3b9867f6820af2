//! Answering one question after another on the same stations. No verdict leaves here before the referee has accepted it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::auction::Options;
use super::audit::referee::{check_assignment, check_blocking, check_clauses};
use super::channels::{Assignment, Station};
use super::error::Error;
use super::memory::Memory;
use super::outcome::{BlockingSet, Outcome, Verdict};
use super::packing::{self, Blockage, Grounds, Layout, NOWHERE, Network, Prover, Task};
use super::question::Question;
use crate::format::Diagnostic;
use crate::{SolverError, SolverOptions};

/// A feasibility checker for a simulator's own loop. It loads the rules once, and remembers its plans, blocking sets
/// and lemmas.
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
    prover: Prover,
    solving: SolverOptions,
    keeps_proof: bool,
    /// An auction's certificate has only one shared proof.
    pub(super) may_forget: bool,
}

impl Repacker {
    /// For any of the [stations](Question::stations) of `question`, on their channels there. Of `options`, the time limit
    /// is not used.
    pub fn new(question: &Question, options: &Options) -> Result<Repacker, Error> {
        let network = Arc::new(Network::new(&question.constraints, &question.domains));
        let mut solving = SolverOptions { control: Arc::clone(&options.control), ..SolverOptions::default() };
        solving.search.seed = options.seed;
        let memory = Memory::open(question, options.cache.as_deref())?;
        let (layout, prover, keeps_proof) = (network.empty_layout(), Prover::default(), !options.skip_certificate);
        Ok(Repacker {
            question: question.clone(),
            network,
            layout,
            memory,
            prover,
            solving,
            keeps_proof,
            may_forget: true,
        })
    }

    /// Whether `stations` fit together. The search starts from `previous`, and elsewhere from the latest plan.
    ///
    /// Lemmas last for as long as each question has the stations of the one before, but for the one that is new to it.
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
        let new_to =
            |plan: &Assignment| Vec::from_iter(question.required.iter().copied().filter(|own| !plan.contains_key(own)));
        let bidder = [new_to(previous), new_to(&wishes)].into_iter().find(|new| new.len() == 1).map(|new| new[0]);
        let verdict = self.ask(&question.required, bidder, &wishes, time_limit);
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
        bidder: Option<Station>,
        previous: &Assignment,
        time_limit: Option<Duration>,
    ) -> Result<Verdict, Error> {
        self.solving.control.set_deadline(time_limit.and_then(|limit| Instant::now().checked_add(limit)));
        let verdict = self.answer(stations, bidder, previous);
        self.solving.control.set_deadline(None);
        verdict
    }

    fn answer(
        &mut self,
        stations: &[Station],
        bidder: Option<Station>,
        previous: &Assignment,
    ) -> Result<Verdict, Error> {
        let (members, mut start) = (self.network.members(stations.iter().copied()), self.layout.clone());
        if packing::settle(&self.network, &mut start, &members, previous) {
            return self.accept(stations, start);
        }
        let asked = self.question.restricted_to(stations);
        if let Some(plan) = self.memory.plan_for(&self.question, &asked) {
            let layout = self.network.stations.iter().map(|station| *plan.get(station).unwrap_or(&NOWHERE)).collect();
            return self.accept(stations, layout);
        }
        let task = Task {
            question: &self.question,
            network: &self.network,
            members: &members,
            start: &start,
            bidder: bidder.and_then(|bidder| self.network.index_of(bidder)),
            seed: self.solving.search.seed,
            keeps_proof: self.keeps_proof,
            may_forget: self.may_forget,
        };
        let (verdict, is_new) = match self.memory.refutation_for(&self.question, &asked) {
            Some(grounds) => {
                let members = match &grounds {
                    Grounds::Own(own) => self.network.members(own.encoding.domains().into_keys()),
                    Grounds::Shared(excerpt) => self.network.members(excerpt.stations.iter().copied()),
                };
                (packing::Verdict::Infeasible(Blockage { members, grounds }), false)
            }
            None => (packing::pack(&task, &mut self.prover, &self.solving.control)?, true),
        };
        match verdict {
            packing::Verdict::Feasible(layout) => {
                self.accept(stations, layout)?;
                self.memory.remember_plan(&self.question, self.plan()).map(|()| Verdict::Feasible)
            }
            packing::Verdict::Infeasible(blockage) => {
                let (blockage, witnesses) = match self.question.wants_minimal {
                    true => packing::minimise(&task, blockage, &self.solving)?,
                    false => (blockage, None),
                };
                let blocking = self.refuse(stations, &blockage, witnesses)?;
                if is_new {
                    self.memory.remember_refutation(&self.question, blockage.grounds)?;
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
        asked: &[Station],
        blockage: &Blockage,
        witnesses: Option<Vec<Assignment>>,
    ) -> Result<BlockingSet, SolverError> {
        let stations = Vec::from_iter(blockage.members.iter().map(|&member| self.network.stations[member]));
        if let Some(stranger) = stations.iter().find(|station| !asked.contains(station)) {
            return Err(SolverError::SelfCheck(format!(
                "the proof needs station {stranger}, which is not asked about"
            )));
        }
        let lemmas = match &blockage.grounds {
            Grounds::Own(own) => {
                let packing::Evidence { encoding, proof } = &**own;
                let (asked, blocking) = (self.question.restricted_to(asked), self.question.restricted_to(&stations));
                check_clauses(&self.question.constraints, &asked, &encoding.formula, &encoding.meanings)
                    .and_then(|()| {
                        check_blocking(&blocking, proof.core(&encoding.formula).clauses(), &encoding.meanings)
                    })
                    .map_err(SolverError::SelfCheck)?;
                proof.lemma_count()
            }
            Grounds::Shared(excerpt) if excerpt.stations == stations => excerpt.lemmas,
            Grounds::Shared(_) => return Err(SolverError::SelfCheck("the ledger names other stations".to_owned())),
        };
        if let Some(witnesses) = &witnesses {
            for (position, left_out) in stations.iter().enumerate() {
                let rest = Vec::from_iter(stations.iter().copied().filter(|station| station != left_out));
                self.check_plan(&rest, &witnesses[position])?;
            }
        }
        let (explanation, grounds) = (blockage.explanation(&self.network), Some(blockage.grounds.clone()));
        Ok(BlockingSet { stations, explanation, witnesses, lemmas, grounds })
    }
}

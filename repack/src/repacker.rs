//! Answering one question after another on the same stations. No verdict leaves here before it has passed the audit.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use certsat_engine::{Control, SolverError, SolverOptions};

use super::audit::growing_plan::GrowingPlan;
use super::audit::rules::{check_assignment, check_blocking, check_clauses};
use super::channels::{Assignment, Channel, ChannelSet, Domains, Station};
use super::error::Error;
use super::memory::Memory;
use super::outcome::{BlockingSet, Outcome, Verdict};
use super::packing::{self, Blockage, Finding, Grounds, Layout, NOWHERE, Network, Prover, Task};
use super::question::Question;

/// The settings of [`decide`](crate::decide) and of a [`Repacker`](crate::Repacker).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Seeds the random choices.
    pub seed: u64,
    /// The time for the stations that must fit, and again for each bid or top channel. By default it is the `CUTOFF` of
    /// a `.srpk`.
    pub time_limit: Option<Duration>,
    /// Lets another thread watch and stop the work. Its deadline is set from the time limit.
    pub control: Arc<Control>,
    /// A folder that keeps plans and blocking sets between runs. What comes from it is checked again.
    pub cache: Option<PathBuf>,
    /// Says that nothing will be [saved](Outcome::save). Long proofs, which are checked all the same, then need no
    /// temporary file.
    pub skip_certificate: bool,
    /// An auction writes each bid to the certificate in this folder as it goes. [`Outcome::save`] completes that.
    pub record: Option<PathBuf>,
    /// Checks the bids that the [`record`](Options::record) has, and carries on after them.
    pub resume: bool,
}

/// A feasibility checker for a simulator's own loop. It loads the rules once, and remembers its plans, blocking sets
/// and lemmas.
///
/// ```
/// use certsat_repack::{Assignment, Files, Options, Question, Repacker, Verdict};
///
/// let mut files = Files::new("../examples/repack/Domain.csv", "../examples/repack/Interference_Paired.csv");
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
    pub(super) network: Arc<Network>,
    /// The latest plan that was accepted.
    layout: Layout,
    pub(super) memory: Memory,
    prover: Prover,
    /// The process that the prover's temporary file belongs to.
    process: u32,
    solving: SolverOptions,
    keeps_proof: bool,
    /// An auction's certificate has only one shared proof.
    pub(super) may_forget: bool,
}

impl Repacker {
    /// Makes a checker for any of the [stations](Question::stations) of `question`, on their channels there. The time
    /// limit of `options` is not used.
    pub fn new(question: &Question, options: &Options) -> Result<Repacker, Error> {
        let network = Arc::new(Network::new(&question.constraints, &question.domains));
        let mut solving = SolverOptions::default();
        solving.control = Arc::clone(&options.control);
        solving.search.seed = options.seed;
        let memory = Memory::open(question, options.cache.as_deref())?;
        let layout = network.empty_layout();
        let prover = Prover::default();
        let keeps_proof = !options.skip_certificate;
        Ok(Repacker {
            question: question.clone(),
            network,
            layout,
            memory,
            prover,
            process: std::process::id(),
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
        let new_to = |plan: &Assignment| {
            Vec::from_iter(question.required.iter().copied().filter(|station| !plan.contains_key(station)))
        };
        let bidder = [new_to(previous), new_to(&wishes)].into_iter().find(|new| new.len() == 1).map(|new| new[0]);
        let verdict = self.ask(&question.required, bidder, &wishes, time_limit);
        if !matches!(verdict, Ok(Verdict::Feasible)) {
            self.layout = latest;
        }
        Ok(self.outcome(question, verdict?))
    }

    /// The same for stations that may each use only some of their channels, as in a `.srpk`.
    ///
    /// Plans and blocking sets are remembered as ever, but lemmas only where no station loses a channel.
    pub fn fits_on(
        &mut self,
        channels: &BTreeMap<Station, ChannelSet>,
        previous: &Assignment,
        time_limit: Option<Duration>,
    ) -> Result<Outcome, Error> {
        let stations = Vec::from_iter(channels.keys().copied());
        let question = self.question.narrowed(channels)?;
        if question.domains == self.question.restricted_to(&stations) {
            return self.fits(&stations, previous, time_limit);
        }
        let mut options = Options { seed: self.solving.search.seed, ..Options::default() };
        (options.control, options.skip_certificate) = (Arc::clone(&self.solving.control), !self.keeps_proof);
        let (mut narrow, mut wishes) = (Repacker::new(&question, &options)?, self.plan());
        wishes.extend(previous);
        std::mem::swap(&mut narrow.memory, &mut self.memory);
        let outcome = narrow.fits(&stations, &wishes, time_limit);
        self.memory = narrow.memory;
        if let Ok(Outcome { verdict: Verdict::Feasible, plan, .. }) = &outcome {
            self.set_plan(plan);
        }
        outcome
    }

    /// The plan must have been checked.
    pub(super) fn set_plan(&mut self, plan: &Assignment) {
        self.layout = self.network.stations.iter().map(|station| *plan.get(station).unwrap_or(&NOWHERE)).collect();
    }

    pub(super) fn outcome(&mut self, question: Question, verdict: Verdict) -> Outcome {
        let plan = if matches!(verdict, Verdict::Feasible) { self.plan() } else { Assignment::new() };
        let network = Arc::clone(&self.network);
        let warnings = std::mem::take(&mut self.memory.warnings);
        Outcome {
            verdict,
            bids: Vec::new(),
            plan,
            lowest: None,
            warnings,
            question,
            network,
            start: Assignment::new(),
            record: None,
        }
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

    /// Whether `bidder` fits beside `kept`, the stations of the latest plan. If so, it joins them.
    pub(super) fn bid(
        &mut self,
        bidder: Station,
        kept: &mut GrowingPlan,
        time_limit: Option<Duration>,
    ) -> Result<Verdict, Error> {
        self.solving.control.set_deadline(time_limit.and_then(|limit| Instant::now().checked_add(limit)));
        let verdict = self.answer_bid(bidder, kept);
        self.solving.control.set_deadline(None);
        verdict
    }

    /// Only a bid that nothing near it decides takes work in proportion to the whole plan.
    fn answer_bid(&mut self, bidder: Station, kept: &mut GrowingPlan) -> Result<Verdict, Error> {
        let index = self.network.members([bidder])[0];
        let finding = match packing::settle(&self.network, &mut self.layout, &[index], &self.question.previous) {
            true => Some(Finding::Moves([(bidder, self.layout[index])].into())),
            false => {
                packing::decide_nearby(&self.task(&self.network, &[], &self.layout), index, &self.solving.control)?
            }
        };
        let moves = match finding {
            Some(Finding::Moves(moves)) => moves,
            Some(Finding::Refusal(part, blockage)) => return self.refuse_nearby(&part, blockage, index),
            None => {
                let stations = [kept.stations(), &[bidder]].concat();
                // The bidder could not take its previous channel, and the others have had their turn at theirs.
                match self.answer(&stations, Some(bidder), &Assignment::new())? {
                    Verdict::Feasible => self.plan(),
                    other => return Ok(other),
                }
            }
        };
        kept.apply(&self.question.domains, &[bidder], &moves).map_err(SolverError::SelfCheck)?;
        for (member, channel) in self.network.members(moves.keys().copied()).into_iter().zip(moves.into_values()) {
            self.layout[member] = channel;
        }
        Ok(Verdict::Feasible)
    }

    fn refuse_nearby(&mut self, part: &Network, blockage: Blockage, bidder: usize) -> Result<Verdict, Error> {
        let is_asked = |&member: &usize| member == bidder || self.layout[member] != NOWHERE;
        let asked = self.network.members(part.stations.iter().copied()).into_iter().filter(is_asked);
        let asked = self.question.restricted_to(&Vec::from_iter(asked.map(|member| self.network.stations[member])));
        let (blocking, grounds) = self.refuse(part, &asked, blockage)?;
        self.memory.remember_refutation(&self.question, grounds)?;
        Ok(Verdict::Infeasible(blocking))
    }

    /// Describes a search in which no station is the bidder.
    fn task<'a>(&'a self, network: &'a Network, members: &'a [usize], start: &'a [Channel]) -> Task<'a> {
        let Repacker { ref question, keeps_proof, may_forget, .. } = *self;
        Task {
            question,
            network,
            members,
            start,
            bidder: None,
            seed: self.solving.search.seed,
            keeps_proof,
            may_forget,
        }
    }

    fn answer(
        &mut self,
        stations: &[Station],
        bidder: Option<Station>,
        previous: &Assignment,
    ) -> Result<Verdict, Error> {
        let members = self.network.members(stations.iter().copied());
        let mut start = self.layout.clone();
        if packing::settle(&self.network, &mut start, &members, previous) {
            return self.accept(stations, start);
        }
        let asked = self.question.restricted_to(stations);
        if let Some(plan) = self.memory.plan_for(&self.question, &asked) {
            let layout = self.network.stations.iter().map(|station| *plan.get(station).unwrap_or(&NOWHERE)).collect();
            return self.accept(stations, layout);
        }
        let (verdict, is_new) = match self.memory.refutation_for(&self.question, &asked) {
            Some(grounds) => {
                let members = match &grounds {
                    Grounds::Standalone(evidence) => self.network.members(evidence.encoding.domains().into_keys()),
                    Grounds::Shared(excerpt) => self.network.members(excerpt.stations.iter().copied()),
                };
                (packing::Verdict::Infeasible(Blockage { members, grounds }), false)
            }
            None => {
                if std::mem::replace(&mut self.process, std::process::id()) != self.process {
                    self.prover = Prover::default();
                }
                let mut prover = std::mem::take(&mut self.prover);
                let bidder = bidder.and_then(|bidder| self.network.index_of(bidder));
                let task = Task { bidder, ..self.task(&self.network, &members, &start) };
                let verdict = packing::pack(&task, &mut prover, &self.solving.control);
                self.prover = prover;
                (verdict?, true)
            }
        };
        match verdict {
            packing::Verdict::Feasible(layout) => {
                self.accept(stations, layout)?;
                self.memory.remember_plan(&self.question, self.plan()).map(|()| Verdict::Feasible)
            }
            packing::Verdict::Infeasible(blockage) => {
                let (blocking, grounds) = self.refuse(&self.network, &asked, blockage)?;
                if is_new {
                    self.memory.remember_refutation(&self.question, grounds)?;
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

    /// `blockage` is by the indices of `network`. The kernel has checked its proof already.
    fn refuse(
        &self,
        network: &Network,
        asked: &Domains,
        blockage: Blockage,
    ) -> Result<(BlockingSet, Grounds), SolverError> {
        let (blockage, witnesses) = match self.question.wants_minimal {
            true => packing::minimise(&self.task(network, &[], &[]), blockage, &self.solving)?,
            false => (blockage, None),
        };
        let stations = Vec::from_iter(blockage.members.iter().map(|&member| network.stations[member]));
        if let Some(stranger) = stations.iter().find(|station| !asked.contains_key(station)) {
            let fault = format!("the proof needs station {stranger}, which is not asked about");
            return Err(SolverError::SelfCheck(fault));
        }
        let lemmas = match &blockage.grounds {
            Grounds::Standalone(evidence) => {
                let packing::Evidence { encoding, proof } = &**evidence;
                let blocking = self.question.restricted_to(&stations);
                let packing::Encoding { formula, meanings } = encoding;
                check_clauses(&self.question.constraints, asked, formula, meanings).map_err(SolverError::SelfCheck)?;
                check_blocking(&blocking, proof.core(formula).clauses(), meanings).map_err(SolverError::SelfCheck)?;
                proof.lemma_count()
            }
            Grounds::Shared(excerpt) if excerpt.stations == stations => excerpt.lemmas,
            Grounds::Shared(_) => {
                return Err(SolverError::SelfCheck("the shared proof names other stations".to_owned()));
            }
        };
        if let Some(witnesses) = &witnesses {
            for (position, left_out) in stations.iter().enumerate() {
                let rest = Vec::from_iter(stations.iter().copied().filter(|station| station != left_out));
                self.check_plan(&rest, &witnesses[position])?;
            }
        }
        let explanation = packing::explanation(network, &blockage.members);
        let grounds = Some(blockage.grounds.clone());
        Ok((BlockingSet { stations, explanation, witnesses, lemmas, grounds }, blockage.grounds))
    }
}

//! An outage point whose draws answer questions about its slopes.

use super::evidence::Evidence;
use super::probe::Probe;
use crate::channel::{Fading, Network, Variables};
use crate::error::Result;
use crate::outage::event::Outage;
use crate::outage::study::footprint::{fitting, working_bytes};
use crate::outage::{Condition, Rule, Source};
use crate::parallel::Workers;
use crate::rare::{self, Drawing, Plan, Tally};

/// A pilot ends with this many effective failures, or else with this many blocks.
const PILOT: (f64, u64) = (200.0, 64);
/// Each try shortens the steps by half or more.
const MAX_TRIES: usize = 40;

/// The slope of the outage in the mean gain of some links, which share one variable.
pub struct Question {
    /// The variable.
    pub variable: usize,
    /// The links that move. A score answers only for all of the variable's.
    pub links: Vec<(usize, usize)>,
    /// The half-width of a central difference on common draws, in the logarithm of the mean gain.
    /// Without one, the law's score gives the answer.
    pub step: Option<f64>,
}

/// A planned point.
pub struct Survey<'a> {
    pub(super) network: &'a Network,
    pub(super) rule: Rule<'a>,
    pub(super) condition: Condition,
    pub(super) seed: u64,
    pub(super) drawing: Drawing,
    /// How it is drawn.
    pub plan: Plan,
    /// The variables of the links that the protocol reads.
    pub variables: Variables,
    /// The probability of the event that draws are conditioned on.
    pub given: f64,
    direct: Option<usize>,
    /// The blocks so far. None is used twice.
    blocks: u64,
}

impl<'a> Survey<'a> {
    /// Plans the point, taking in `known` rounds of searches.
    pub fn new(
        network: &'a Network,
        rule: Rule<'a>,
        condition: Condition,
        (seed, known): (u64, u64),
        workers: Workers,
    ) -> Result<Self> {
        let source = Source::Network(network);
        fitting(workers, working_bytes(source, rule, true))?;
        let mut event = Outage::new(source, rule, condition);
        let plan = match source.may_tilt(rule) {
            true => workers.once(|watch| rare::plan(&mut event, seed, true, known, watch))?,
            false => Plan::plain(Tally::default()),
        };
        let (variables, given, drawing) = (source.variables(rule), event.given(), plan.drawing());
        let direct = variables.of((0, network.nodes() - 1));
        Ok(Self {
            network,
            rule,
            condition,
            seed,
            drawing,
            plan,
            variables,
            given,
            direct,
            blocks: 0,
        })
    }

    /// A variable's law.
    pub fn law(&self, variable: usize) -> &'a Fading {
        self.network.fading(self.variables.all[variable].drawn)
    }

    pub(super) fn is_direct(&self, variable: usize) -> bool {
        self.direct == Some(variable)
    }

    /// The lowest share of its law that a variable is drawn from.
    pub(super) fn given_for(&self, variable: usize) -> f64 {
        if self.is_direct(variable) { self.given } else { 1.0 }
    }

    /// Whether its plan found no failure, by searches or by plain draws.
    pub fn found_nothing(&self) -> bool {
        let was_sought = self.plan.fitted_rounds > 0 || self.plan.pilot.draws > 0;
        was_sought && self.drawing.density.is_none() && self.plan.pilot.hits == 0
    }

    /// The logarithm of the outage, by a tally of its draws.
    pub fn log_outage(&self, tally: &Tally) -> f64 {
        libm::log(self.given) + libm::log(self.plan.unit * tally.mean())
    }

    /// Whether a tally of its draws shows no success, and the direct link promises none.
    pub fn always_fails(&self, tally: &Tally) -> bool {
        self.drawing.density.is_none() && tally.hits == tally.draws && self.given > 1.0 - 1e-4
    }

    /// Adds `blocks` new blocks to the evidence, with their failing draws if it `keeps` those.
    pub fn extend(
        &mut self,
        evidence: &mut Evidence,
        questions: &[Question],
        (blocks, keeps): (u64, bool),
        workers: Workers,
    ) -> Result<()> {
        let numbers: Vec<u64> = (self.blocks..self.blocks + blocks).collect();
        self.blocks += blocks;
        let workers =
            fitting(workers, 2 * working_bytes(Source::Network(self.network), self.rule, false))?;
        let threads = if self.rule.facts().thread_safe { workers.threads } else { 1 };
        let found = Workers { threads, ..workers }.map(
            &numbers,
            || Probe::new(self),
            |probe, &block, watch| probe.block(block, questions, keeps, watch),
        )?;
        found.into_iter().for_each(|block| evidence.merge(block));
        (workers.poll)(1.0)
    }

    /// Answers the questions roughly. It shortens their steps until none would change `ln P` by more
    /// than about `reach` at the steepest slope.
    pub fn pilot(
        &mut self,
        questions: &mut [Question],
        reach: f64,
        workers: Workers,
    ) -> Result<Evidence> {
        let mut evidence = Evidence::default();
        for _ in 0..MAX_TRIES {
            evidence = Evidence::default();
            let mut blocks = 0;
            while evidence.tally.effective_hits() < PILOT.0 && blocks < PILOT.1 {
                self.extend(&mut evidence, questions, (blocks.max(1), false), workers)?;
                blocks += blocks.max(1);
            }
            let slopes = evidence.slopes(questions, 1.0);
            let steepest = slopes[..questions.len()]
                .iter()
                .fold(0.0, |most, slope| slope.value.abs().max(most));
            let steps = questions.iter_mut().filter_map(|question| question.step.as_mut());
            // A step far too long can jump over the whole of a steep slope, so it falls by stages.
            let too_long = steps.filter(|step| **step * steepest > 2.0 * reach);
            if too_long.map(|step| *step = (reach / steepest).max(*step / 16.0)).count() == 0 {
                break;
            }
        }
        Ok(evidence)
    }

    /// Audits the plan as far as a tally calls for. Returns how many times the variance that the
    /// draws show is to be allowed for.
    pub fn audit(&mut self, tally: &Tally, workers: Workers) -> Result<f64> {
        while self.plan.awaits_audit(tally) {
            let mut event = Outage::new(Source::Network(self.network), self.rule, self.condition);
            self.plan.audit = workers.once(|watch| {
                self.plan.audit_further(&mut event, &self.drawing, self.seed, watch)
            })?;
        }
        Ok(((tally.variance(self.plan.weights()) + 1.0) / (tally.relative_variance() + 1.0))
            .max(1.0))
    }

    /// Whether the draws of a search stand in for some, where differences cannot follow them.
    pub fn is_split(&self) -> bool {
        self.drawing.splitting.is_some()
    }
}

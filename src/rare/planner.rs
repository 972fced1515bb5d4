//! Chooses how an event is drawn, on searches and pilot draws that the estimate never sees.

use super::pool::Pool;
use super::search::{self, Aim, Found, likeliest};
use super::splitting::Splitting;
use super::{Audit, Drawing, Event, Plan, Points, Proposal, Sampler, Scheme, Tail, Tally, Z_95};
use crate::error::Result;
use crate::parallel::Watch;
use crate::streams::{BLOCK_DRAWS, Purpose, Streams};

/// From this share of failures on, plain draws need no more work than a search does. The second is
/// for unknown tails, which take more searches.
const COMMON: [f64; 2] = [0.06, 0.01];
/// Ways are tried on up to this many variables of known tails.
const FEW_VARIABLES: usize = 28;
/// Chains are fitted again to their own draws while their relative variance is above this.
const GOOD: f64 = 10.0;
const MAX_FITS: usize = 3;
/// The effective failures that a pilot needs to judge a proposal, and to improve it.
const JUDGING_HITS: f64 = 120.0;
const FITTING_HITS: f64 = 600.0;
const SPLIT_PILOT_BLOCKS: usize = 8;
/// The precision that a new proposal is audited for. Tighter goals bring further audits.
const AUDITED_ERROR: f64 = 0.03;

/// A try at a proposal.
struct Attempt {
    /// Whether to fit ways, or else chains.
    ways: bool,
    /// The audit passes with this relative variance, or with twice that of the pilot.
    enough: f64,
    /// The pilot passes with this one.
    most: f64,
}

const WITH_WAYS: [Attempt; 2] = [
    Attempt { ways: true, enough: 16.0, most: 30.0 },
    Attempt { ways: true, enough: 30.0, most: 50.0 },
];
const WITH_CHAINS: [Attempt; 2] = [
    Attempt { ways: false, enough: 60.0, most: 300.0 },
    Attempt { ways: false, enough: 150.0, most: 600.0 },
];
/// Beyond this, repeated searches estimate faster than weighted draws.
const LAST: Attempt = Attempt { ways: false, enough: 3000.0, most: 3000.0 };

/// Plans an event's draws. They are plain if `may_be_plain` and failure is common, or if no search
/// finds a failure. The first fit takes in the `known` rounds of searches that refuted a plan.
pub fn plan(
    event: &mut dyn Event,
    seed: u64,
    may_be_plain: bool,
    known: u64,
    watch: &Watch,
) -> Result<Plan> {
    let (variables, tails) = (event.shape().lanes.len(), event.shape().tails.clone());
    let (sampler, pool) = (Sampler::new(variables), Pool::new(variables));
    let mut planner =
        Planner { event, seed, watch, sampler, pool, searches: vec![], blocks: 0, rounds: 0 };
    let mut pilot = Pilot::default();
    planner.extend(&mut pilot, &Drawing::default(), 1.0, f64::INFINITY, 1)?;
    let plain = pilot.tally;
    if variables == 0 || (may_be_plain && plain.mean() >= COMMON[usize::from(tails.is_none())]) {
        return Ok(Plan::plain(plain));
    }
    let read = |tails: Vec<Tail>| tails.iter().filter(|&&tail| tail != Tail::Idle).count();
    let tries_ways = known == 0 && tails.map(read).is_some_and(|read| read <= FEW_VARIABLES);
    while planner.rounds < known.max(1) || (planner.pool.is_empty() && planner.rounds < 2) {
        let is_last = planner.rounds + 1 >= known;
        planner.gather(if is_last && !tries_ways { Aim::Fit } else { Aim::Sketch })?;
    }
    if planner.pool.is_empty() {
        return Ok(Plan { fitted_rounds: planner.rounds, ..Plan::plain(plain) });
    }
    planner.fit_until_audited(tries_ways)
}

struct Planner<'a> {
    event: &'a mut dyn Event,
    seed: u64,
    watch: &'a Watch<'a>,
    sampler: Sampler,
    pool: Pool,
    /// Those in the pool.
    searches: Vec<Found>,
    /// The pilot blocks and the rounds of searches so far.
    blocks: u64,
    rounds: u64,
}

/// Draws of a proposal, with those that failed.
#[derive(Default)]
struct Pilot {
    tally: Tally,
    blocks: Vec<Points>,
    weights: Vec<f64>,
}

impl Planner<'_> {
    /// Each failed audit adds its draws to the pool, for the next fit.
    fn fit_until_audited(&mut self, tries_ways: bool) -> Result<Plan> {
        // Known tails seldom hide a thin set, so a proposal deserves more tries there.
        let last_tries = if self.event.shape().tails.is_some() { 3 } else { 1 };
        let attempts = WITH_WAYS.iter().filter(|_| tries_ways).chain(&WITH_CHAINS);
        let mut failed = None;
        for attempt in attempts.chain(std::iter::repeat_n(&LAST, last_tries)) {
            if !attempt.ways && matches!(failed, Some(Proposal::Tilted(_))) {
                self.gather(Aim::Fit)?;
            }
            let (unit, fitted_rounds) = (likeliest(&self.searches), self.rounds);
            let (proposal, pilot) =
                if attempt.ways { self.fit_ways(unit)? } else { self.fit_chains(unit)? };
            let probability = if pilot.hits > 0 { unit * pilot.mean() } else { unit };
            let (density, round) = (proposal.density(), self.search(Aim::Check)?);
            let audit = Audit::about(probability).with(&round, &*density);
            let seen = pilot.relative_variance();
            let allowed = attempt.enough.max(2.0 * seen);
            let draws = allowed * (Z_95 / AUDITED_ERROR).powi(2);
            // A fresh round may lose a thin set that an earlier one found, and no fit has reached.
            let recalled = || Audit::about(probability).with(&self.searches, &*density);
            let is_recalled =
                || attempt.ways || recalled().variance(draws, probability) <= 4.0 * allowed;
            if seen <= attempt.most
                && audit.variance(draws, probability) <= allowed
                && is_recalled()
            {
                let scheme = Scheme::Weighted(proposal);
                return Ok(Plan { scheme, unit, pilot, fitted_rounds, audit });
            }
            let missed_by = Some((&*density, probability * seen.clamp(1.0, 100.0)));
            let top = likeliest(&round).max(probability);
            round.iter().for_each(|found| self.pool.add_search(found, top, missed_by));
            self.searches.extend(round);
            failed = Some(proposal);
        }
        self.split(failed.expect("there was an attempt"))
    }

    /// Ways, with a pilot in multiples of `unit`.
    fn fit_ways(&mut self, unit: f64) -> Result<(Proposal, Tally)> {
        let (proposal, mut pilot) = (self.pool.fit_ways(self.event.shape()), Pilot::default());
        self.extend(&mut pilot, &Drawing::of(&proposal), unit, JUDGING_HITS, 4)?;
        Ok((proposal, pilot.tally))
    }

    /// Autoregressive, fitted again to their own draws while that pays, with a pilot in multiples of `unit`.
    fn fit_chains(&mut self, unit: f64) -> Result<(Proposal, Tally)> {
        let (mut fits, mut last) = (0, f64::INFINITY);
        loop {
            let proposal = self.pool.fit_chains(self.event.shape(), self.watch)?;
            let (drawing, mut pilot) = (Drawing::of(&proposal), Pilot::default());
            self.extend(&mut pilot, &drawing, unit, JUDGING_HITS, 32)?;
            fits += 1;
            let variance = pilot.tally.relative_variance();
            if variance <= GOOD || variance >= 0.75 * last || fits == MAX_FITS {
                return Ok((proposal, pilot.tally));
            }
            self.extend(&mut pilot, &drawing, unit, FITTING_HITS, 32)?;
            last = pilot.tally.relative_variance();
            self.pool.add_weighted(&pilot.blocks, &pilot.weights);
        }
    }

    /// Leaves to repeated searches what `proposal` does not reach.
    fn split(&mut self, proposal: Proposal) -> Result<Plan> {
        let unit = likeliest(&self.searches);
        let search = Splitting::new(&self.searches, &*proposal.density(), unit);
        let (scheme, mut pilot) = (Scheme::Split(proposal, search), Pilot::default());
        let plan = Plan { scheme, unit, ..Plan::default() };
        self.extend(&mut pilot, &plan.drawing(), unit, f64::INFINITY, SPLIT_PILOT_BLOCKS)?;
        Ok(Plan { pilot: pilot.tally, ..plan })
    }

    /// Adds blocks to a pilot until it has `hits` effective failures, or `blocks` blocks.
    fn extend(
        &mut self,
        pilot: &mut Pilot,
        drawing: &Drawing,
        unit: f64,
        hits: f64,
        blocks: usize,
    ) -> Result<()> {
        while pilot.tally.effective_hits() < hits && pilot.blocks.len() < blocks {
            let streams = Streams { seed: self.seed, purpose: Purpose::Pilot, block: self.blocks };
            self.blocks += 1;
            self.sampler.draw(self.event, drawing, streams, BLOCK_DRAWS, self.watch)?;
            self.sampler.count(drawing, 0..BLOCK_DRAWS, unit, &mut pilot.tally);
            pilot.blocks.push(self.sampler.hit_points.trimmed());
            pilot.weights.extend(self.sampler.hits.iter().map(|hit| hit.weight));
        }
        Ok(())
    }

    /// Adds the next round of searches to the pool.
    fn gather(&mut self, aim: Aim) -> Result<()> {
        let round = self.search(aim)?;
        round.iter().for_each(|found| self.pool.add_search(found, likeliest(&round), None));
        self.searches.extend(round);
        Ok(())
    }

    fn search(&mut self, aim: Aim) -> Result<Vec<Found>> {
        self.rounds += 1;
        search::round(self.event, self.seed, self.rounds - 1, aim, self.watch)
    }
}

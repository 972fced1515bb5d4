//! Chooses how an event is drawn, on searches and pilot draws that the estimate never sees.

use super::pool::{Family, Pool};
use super::search::{self, Aim, Found, likeliest};
use super::settings::planner::*;
use super::settings::splitting::MATTERS;
use super::splitting::Splitting;
use super::{Audit, Drawing, Event, Plan, Points, Proposal, Sampler, Scheme, Tail, Tally, Z_95};
use crate::error::Result;
use crate::parallel::Watch;
use crate::streams::{BLOCK_DRAWS, Purpose, Streams};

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
    let (sampler, pool) = (Sampler::new(variables), Pool::new(event.shape()));
    let mut planner =
        Planner { event, seed, watch, sampler, pool, searches: vec![], blocks: 0, rounds: 0 };
    let mut pilot = Pilot::default();
    planner.extend(&mut pilot, &Drawing::default(), 1.0, f64::INFINITY, 1)?;
    let plain = pilot.tally;
    if variables == 0 || (may_be_plain && plain.mean() >= COMMON[usize::from(tails.is_none())]) {
        return Ok(Plan::plain(plain));
    }
    let read = |tails: Vec<Tail>| tails.iter().filter(|&&tail| tail != Tail::Idle).count();
    let tries_tilted = known == 0 && tails.map(read).is_some_and(|read| read <= TILTED_VARIABLES);
    while planner.rounds < known.max(1) || (planner.searches.is_empty() && planner.rounds < 2) {
        let is_last = planner.rounds + 1 >= known;
        planner.gather(if is_last && !tries_tilted { Aim::Fit } else { Aim::Sketch })?;
    }
    if planner.searches.is_empty() {
        return Ok(Plan { fitted_rounds: planner.rounds, ..Plan::plain(plain) });
    }
    planner.fit_until_audited(if tries_tilted { &TILTED_TRIES } else { &[] })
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

/// A fitted proposal.
struct Candidate {
    proposal: Proposal,
    pilot: Tally,
    audit: Audit,
    /// Whether it failed, and its relative variance by all that is known. The least is the best.
    fault: (bool, f64),
}

impl Planner<'_> {
    /// Each failed audit adds its draws to the pool, for the next fit.
    fn fit_until_audited(&mut self, tilted_tries: &[(f64, f64)]) -> Result<Plan> {
        let is_known = self.event.shape().tails.is_some();
        // Known tails hide no thin set, so a proposal deserves more tries there.
        let last_tries = std::iter::repeat_n(&TRIES[2], 2 * usize::from(is_known));
        let mut failed = None;
        for (index, &limits) in tilted_tries.iter().chain(&TRIES).chain(last_tries).enumerate() {
            let families: &[Family] = match is_known {
                true if index < tilted_tries.len() => &[Family::Tilted],
                true => &[Family::Autoregressive],
                false => &[Family::Alike, Family::Autoregressive, Family::Normal],
            };
            if index > 0 && index == tilted_tries.len() {
                self.gather(Aim::Fit)?;
            }
            let (unit, fitted_rounds) = (likeliest(&self.searches), self.rounds);
            let (round, mut best) = (self.search(Aim::Check)?, None::<Candidate>);
            for &family in families {
                let is_good = best.as_ref().is_some_and(|best| best.fault <= (false, GOOD[1]));
                if !is_good && self.pool.suits(family, self.event.shape()) {
                    let other = self.try_family(family, unit, &round, limits)?;
                    best = best.filter(|best| best.fault <= other.fault).or(Some(other));
                }
            }
            let Candidate { proposal, pilot, audit, fault } = best.expect("one family suits");
            // A normal mixture can close in on the very draws that it was fitted to, so a mode that
            // an exclusion found should be found afresh.
            let excludes = |all: &[Found]| {
                all.iter().any(|f| !f.recipe.fixed.is_empty() && f.probability > MATTERS * unit)
            };
            let is_unchecked = excludes(&self.searches) && !excludes(&round);
            if !(fault.0 || is_unchecked && matches!(proposal, Proposal::Normal(_))) {
                let scheme = Scheme::Weighted(proposal);
                return Ok(Plan { scheme, unit, pilot, fitted_rounds, audit });
            }
            let (density, top) = (proposal.density(), likeliest(&round).max(audit.reference));
            let missed = (&*density, audit.reference * pilot.relative_variance().clamp(1.0, 100.0));
            round.iter().for_each(|found| self.pool.add_search(found, top, Some(missed)));
            let fitted = self.searches.len() * usize::from(matches!(proposal, Proposal::Normal(_)));
            self.searches.extend(round);
            failed = Some((proposal, fitted));
            let may_end = index > 0 || !self.pool.suits(Family::Normal, self.event.shape());
            if !is_known && may_end && pilot.relative_variance() > UNFIT {
                break;
            }
        }
        self.split(failed.expect("there was a try"))
    }

    /// Fits a proposal, again to its own draws while that pays, and audits it by a `round`.
    fn try_family(
        &mut self,
        family: Family,
        unit: f64,
        round: &[Found],
        (enough, most): (f64, f64),
    ) -> Result<Candidate> {
        let (mut pool, mut last) = (self.pool.clone(), f64::INFINITY);
        let (mut fits, blocks) = if family == Family::Tilted { (1, 4) } else { (MAX_FITS, 32) };
        loop {
            let proposal = pool.fit(family, self.event.shape(), self.watch)?;
            let (drawing, mut pilot) = (Drawing::of(&proposal), Pilot::default());
            self.extend(&mut pilot, &drawing, unit, JUDGING_HITS, blocks)?;
            let probability = if pilot.tally.hits > 0 { unit * pilot.tally.mean() } else { unit };
            let (density, seen) = (proposal.density(), pilot.tally.relative_variance());
            let allowed = enough.max(2.0 * seen.min(most));
            let draws = allowed * (Z_95 / AUDITED_ERROR).powi(2);
            let audit_by = |round| Audit::about(probability).with(round, &*density);
            let audit = audit_by(round);
            let variance = seen.max(audit.variance(draws, probability));
            fits -= 1;
            if fits == 0 || !(GOOD[0]..HOPELESS.min(0.75 * last)).contains(&variance) {
                // A fresh round may lose a thin set that an earlier one found, and no fit has reached.
                let is_recalled = family == Family::Tilted
                    || audit_by(&self.searches).variance(draws, probability) <= 4.0 * allowed;
                let fault = (seen > most || variance > allowed || !is_recalled, variance);
                return Ok(Candidate { proposal, pilot: pilot.tally, audit, fault });
            }
            self.extend(&mut pilot, &drawing, unit, FITTING_HITS, blocks)?;
            last = variance;
            pool.add_weighted(pilot.blocks, &pilot.weights);
        }
    }

    /// Leaves to repeated searches what `proposal` does not reach. If they cannot be counted on, it
    /// stays alone, and an audit by all searches keeps it from being trusted.
    fn split(&mut self, (proposal, fitted): (Proposal, usize)) -> Result<Plan> {
        let (unit, density) = (likeliest(&self.searches), proposal.density());
        let scheme =
            match Splitting::new(self.event, (&self.searches, fitted), &*density, self.watch)? {
                Some(splitting) => Scheme::Split(proposal, splitting),
                None => Scheme::Weighted(proposal),
            };
        let (audit, mut pilot) =
            (Audit::about(unit).with(&self.searches, &*density), Pilot::default());
        let plan = Plan { scheme, unit, audit, fitted_rounds: self.rounds, ..Plan::default() };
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
            // With a coin nearly every draw fails by some chance, and most would only slow a fit.
            let (hits, all) = (&self.sampler.hits, &self.sampler.hit_points);
            let least = self.event.shape().coin.map_or(0.0, |_| LEAST_WEIGHT * unit);
            let kept = Vec::from_iter((0..all.count()).filter(|&hit| hits[hit].weight >= least));
            let mut points = Points::new(all.variables(), kept.len());
            points.gather(all, &kept);
            pilot.blocks.push(points);
            pilot.weights.extend(kept.iter().map(|&hit| hits[hit].weight));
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

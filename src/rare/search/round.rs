//! The searches that make up a round.
//!
//! Subsets in the SNR, and the searches at a far higher SNR, do not depend on the point. The points
//! of a curve share them, and each takes the population of the stage that suits it.

use std::collections::VecDeque;

use super::exclusion::{exclude, needed};
use super::population::Population;
use super::shared::Key;
use super::{Fixed, Found, Path, Recipe, Search, survey, underflow};
use crate::error::{Error, Result};
use crate::parallel::Watch;
use crate::rare::settings::rounds::*;
use crate::rare::{Event, Tail};
use crate::streams::{BLOCK_DRAWS, Lane, Purpose, Streams};

/// What a round of searches is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Many draws, to fit a proposal of any shape.
    Fit,
    /// Some, to fit a tilted mixture.
    Sketch,
    /// A few, to audit a proposal.
    Check,
    /// The fewest, for the rough probability.
    Size,
}

/// Runs round `number` of the searches that `event` calls for. Rounds are independent.
pub fn round(
    event: &mut dyn Event,
    seed: u64,
    number: u64,
    aim: Aim,
    watch: &Watch,
) -> Result<Vec<Found>> {
    let streams = Streams { seed, purpose: Purpose::Search, block: number };
    let (known, snr) = (event.shape().tails.clone(), event.snr());
    let mut round = Round { event, watch, streams, aim, tails: Vec::new(), found: Vec::new() };
    if let Some(tails) = known {
        round.tails = tails;
        round.search(Path::Along, &[], snr)?;
        if round.read() > FEW_VARIABLES {
            round.search(Path::Both, &[], snr)?;
        }
    } else {
        round.search_everywhere()?;
    }
    let floor = NEGLIGIBLE * likeliest(&round.found);
    round.found.retain(|found| found.probability >= floor);
    Ok(round.found)
}

struct Round<'a> {
    event: &'a mut dyn Event,
    watch: &'a Watch<'a>,
    streams: Streams,
    aim: Aim,
    tails: Vec<Tail>,
    found: Vec<Found>,
}

impl Round<'_> {
    fn read(&self) -> usize {
        self.tails.iter().filter(|&&tail| tail != Tail::Idle).count()
    }

    fn key(&self, snr: f64, search: Option<Recipe>) -> Key {
        let Streams { seed, block: round, .. } = self.streams;
        Key { seed, round, threshold: self.event.threshold(), snr, search }
    }

    /// Takes every path, and again with all that was found excluded, while that finds more.
    fn search_everywhere(&mut self) -> Result<()> {
        let (snr, knee) = (self.event.snr(), self.survey()?);
        // Far above the point only floors are left, unless outcomes can fall as the SNR rises.
        let far = if knee.is_some() { far_above(snr) } else { snr };
        let (mut fixed, is_even) = (Vec::new(), self.streams.block.is_multiple_of(2));
        for _ in 0..=MAX_EXCLUSIONS {
            let (known, before) = (self.found.len(), fixed.len());
            self.search(Path::Snr, &fixed, 0.0)?;
            if knee.is_none() || fixed.is_empty() {
                self.search(Path::Along, &fixed, snr)?;
            }
            if knee.is_none() || (fixed.is_empty() && !is_even) {
                self.search(Path::Both, &fixed, snr)?;
            }
            if fixed.is_empty() {
                (knee.is_none() || is_even)
                    .then(|| self.search(Path::Plain, &[], snr))
                    .transpose()?;
                knee.map(|knee| self.search(Path::Plain, &[], far_above(knee))).transpose()?;
            }
            self.search(Path::Levels, &fixed, far)?;
            let least = CROWDING * likeliest(&self.found);
            for found in self.found[known..].iter().filter(|found| found.probability >= least) {
                exclude(self.event, found, &mut fixed, is_even, self.watch)?;
            }
            if self.aim == Aim::Size || fixed.len() == before || fixed.len() == self.tails.len() {
                break;
            }
        }
        if self.aim != Aim::Size {
            self.search_without_each_needed_variable()?;
        }
        match self.event.shape().coin {
            Some(coin) => self.search_with_coin_fixed(coin, knee, &fixed),
            None => Ok(()),
        }
    }

    /// Rules the main mode out in each way that takes one variable. Rounds start at different ones.
    fn search_without_each_needed_variable(&mut self) -> Result<()> {
        let Some(main) = self.found.iter().find(|found| found.recipe.fixed.is_empty()) else {
            return Ok(());
        };
        let mut needed = needed(self.event, main, self.watch)?;
        needed.retain(|&each| self.found.iter().all(|found| found.recipe.fixed != [each]));
        let first = MAX_NEEDED * self.streams.block as usize % needed.len().max(1);
        needed.rotate_left(first);
        needed.iter().take(MAX_NEEDED).try_for_each(|&each| self.search(Path::Snr, &[each], 0.0))
    }

    /// Seeks the modes that only error probabilities have. In one kind they are tiny but the
    /// channels are likely, and the other lies where they round to 0.
    fn search_with_coin_fixed(
        &mut self,
        coin: usize,
        knee: Option<f64>,
        excluded: &[Fixed],
    ) -> Result<()> {
        self.search(Path::Snr, &[(coin, Tail::Lower)], 0.0)?;
        let Some(knee) = knee else { return Ok(()) };
        let (known, tails) =
            (Vec::from_iter(excluded.iter().map(|each| each.0)), self.tails.clone());
        let recipe =
            Recipe { path: Path::Plain, tails, fixed: excluded.into(), stages: Vec::new() };
        let (key, shared) = (self.key(0.0, Some(recipe)), self.event.shared());
        let rng = self.streams.get(Lane::Choices(1));
        let prepared = match shared.take(&key) {
            Some(prepared) => prepared,
            None => underflow::prepare(
                self.event,
                (&self.tails, &known),
                (coin, knee),
                rng,
                self.watch,
            )?,
        };
        shared.keep(key, prepared.clone(), 0);
        prepared.map_or(Ok(()), |(fixed, snr)| self.search(Path::Levels, &fixed, snr))
    }

    /// Finds the tails, and the knee if outcomes rise with the SNR. The points then share a survey.
    fn survey(&mut self) -> Result<Option<f64>> {
        let round = if self.event.shape().lanes.len() > SURVEYED { 0 } else { self.streams.block };
        let (key, shared) = (Key { round, ..self.key(0.0, None) }, self.event.shared());
        let streams = Streams { block: round, ..self.streams };
        let [first, second] = [0, 1].map(|lane| streams.get(Lane::Choices(lane)));
        let turn = shared.turn(&key, self.watch)?;
        let mut common: Option<(Option<f64>, Vec<Tail>)> = shared.take(&key);
        if common.is_none() {
            let knee = survey::knee(self.event, first, self.watch)?;
            let snrs = knee.map(|knee| ABOVE_KNEE.map(|factor| factor * knee));
            let tails =
                snrs.map(|snrs| survey::tails(self.event, &snrs, second.clone(), self.watch));
            common = Some((knee, tails.transpose()?.unwrap_or_default()));
        }
        let (knee, tails) = common.unwrap_or_default();
        shared.keep(key, (knee, tails.clone()), 0);
        drop(turn);
        let snr = self.event.snr();
        self.tails = if knee.is_some() {
            tails
        } else {
            survey::tails(self.event, &[snr], second, self.watch)?
        };
        Ok(knee)
    }

    /// The size of a search's population, and the sweeps whose draws it collects at the end.
    fn effort(&self, path: Path, fixed: &[Fixed]) -> (usize, usize) {
        let (shape, read) = (self.event.shape(), self.read());
        // A third round follows a failed audit, or serves a tight goal.
        let is_thorough = shape.tails.is_none() && self.aim != Aim::Size && self.streams.block >= 2;
        let sweeps = match self.aim {
            Aim::Fit if shape.tails.is_none() => (read / 3).clamp(1, 6),
            // A sweep evaluates each draw once for every variable, and a pilot only once.
            Aim::Fit if shape.costly => 7,
            Aim::Fit => (7 + read / 2).min(40),
            Aim::Sketch => 3,
            Aim::Check | Aim::Size => usize::from(shape.tails.is_some()),
        };
        match path {
            Path::Plain => (BLOCK_DRAWS, 0),
            _ if is_thorough => (SUBSET_DRAWS, 2),
            Path::Snr if fixed.is_empty() => (SUBSET_DRAWS, sweeps),
            Path::Both if shape.tails.is_some() => (DRAWS, sweeps.min(1)),
            _ => (DRAWS, sweeps),
        }
    }

    /// Runs a search at `snr`, or takes up a shared one, and keeps what it finds if that may matter.
    fn search(&mut self, path: Path, fixed: &[Fixed], snr: f64) -> Result<()> {
        let (own, known) = (self.event.snr(), likeliest(&self.found));
        let is_minor = path == Path::Levels || !fixed.is_empty();
        let floor = known * if is_minor { SLIVER } else { NEGLIGIBLE };
        // Until this holds, no population can serve the point.
        let is_ripe = |now: &Population| match (path, now.next) {
            _ if now.probability <= floor => true,
            (Path::Snr, Some(next)) => next.snr > own,
            (Path::Levels, Some(_)) => known == 0.0 || now.probability <= known / ENOUGH_FAILING,
            (_, next) => next.is_none(),
        };
        let ((size, sweeps), tails) = (self.effort(path, fixed), self.tails.clone());
        let recipe = Recipe { path, tails, fixed: fixed.to_vec(), stages: Vec::new() };
        let (key, shared) = (self.key(snr, Some(recipe.clone())), self.event.shared());
        let turn = (snr != own).then(|| shared.turn(&key, self.watch)).transpose()?;
        let mut trail: VecDeque<Population> = shared.take(&key).unwrap_or_default();
        if trail.front().is_some_and(|first| first.recipe.stages.len() > 1 && is_ripe(first)) {
            trail.clear();
        }
        let lane = 2 + 2 * (5 * fixed.len() + path as usize) + usize::from(snr != own);
        let rng = self.streams.get(Lane::Choices(lane));
        let mut search = Search::new(self.event, &recipe, size, rng, self.watch);
        let bytes = 2 * size * recipe.tails.len() * size_of::<f64>();
        let room = if snr == own { 1 } else { (SHARED_BYTES / 8 / bytes.max(1)).max(1) };
        let mut place = 0;
        let is_found = loop {
            if place == trail.len() {
                match trail.back() {
                    Some(last) => search.now.clone_from(last),
                    None => search.look_ahead(snr)?,
                }
                if let Some(stage) = search.now.next {
                    search.advance(stage)?;
                    search.look_ahead(snr)?;
                }
                place -= usize::from(trail.len() == room && trail.pop_front().is_some());
                trail.push_back(search.now.clone());
            }
            let now = &trail[place];
            place += 1;
            if now.probability <= floor {
                break false;
            } else if is_ripe(now) {
                search.now.clone_from(now);
                let share = search.conclude()?;
                if path != Path::Levels || share >= ENOUGH_FAILING || now.next.is_none() {
                    // A few lucky draws would make a sliver of a known mode seem large.
                    break search.now.probability > floor && (fixed.is_empty() || share > RELEASED);
                }
            }
        };
        let Population { probability, start, recipe, .. } = &trail[place - 1];
        if path == Path::Snr
            && *probability == 0.0
            && *start > 0
            && start + 1 == recipe.stages.len()
        {
            // Nothing failed past a cliff, which may hide all that a variable does.
            let all = || self.found.iter().map(|found| &found.recipe).chain([recipe]);
            let is_seen = |v: usize| all().any(|recipe| recipe.tails[v] != Tail::Idle);
            if let Some(variable) = search.event.shape().masked(is_seen) {
                return Err(Error::Fault(Some(search.event.shape().arrays[variable] - 1)));
            }
        }
        if snr != own {
            let bytes = bytes * trail.len();
            shared.keep(key, trail, bytes);
        }
        drop(turn);
        if is_found {
            self.found.push(search.harvest(sweeps)?);
        }
        Ok(())
    }
}

/// One of a few SNRs that all curves have, from one to two times [`FAR`] above `snr`.
fn far_above(snr: f64) -> f64 {
    libm::pow(FAR, (libm::log(snr) / libm::log(FAR) + 1.0).ceil())
}

/// The largest probability that any search found.
pub fn likeliest(round: &[Found]) -> f64 {
    round.iter().map(|found| found.probability).fold(0.0, f64::max)
}

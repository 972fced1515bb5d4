//! The searches that make up a round.

use super::pins::{Pin, shut_out};
use super::{Effort, Found, Path, Recipe, survey};
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::{Event, Tail};
use crate::streams::{Lane, Purpose, Streams};

/// A search that finds this much less than another has found nothing that matters.
const NEGLIGIBLE: f64 = 1e-4;
/// The same for a search with pins, which often finds a sliver of a known way.
const SLIVER: f64 = 2e-3;
/// A smaller find is not shut out. It may be the end of a thin set, which levels must be free to follow.
const CROWDING: f64 = 0.05;
/// Up to this many variables of known tails, no way of failing is crowded out by one of many parts.
const FEW_VARIABLES: usize = 12;
/// How often to shut out what was found and search again.
const MAX_PINNINGS: usize = 4;

/// What a round of searches is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Many draws, to fit chains.
    Fit,
    /// Some, to fit ways.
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
    let known = event.shape().tails.clone();
    let is_known = known.is_some();
    let tails = match known {
        Some(tails) => tails,
        None => survey::tails(event, streams.get(Lane::Choices(0)), watch)?,
    };
    let read = tails.iter().filter(|&&tail| tail != Tail::Idle).count();
    let is_even = number.is_multiple_of(2);
    let (paths, size): (&[Path], usize) = match (is_known, aim) {
        (true, Aim::Fit) if read <= FEW_VARIABLES => (&[Path::Along], 512),
        (true, _) if read <= FEW_VARIABLES => (&[Path::Along], 192),
        (true, _) => (&[Path::Along, Path::Both], 256),
        (false, _) => (&[Path::Along, Path::Against, Path::Both, Path::Plain], 320),
    };
    let harvests = match aim {
        // A sweep evaluates each draw once for every variable, and a pilot only once.
        Aim::Fit if event.shape().costly => 8,
        Aim::Fit if is_known => (8 + read / 2).min(40),
        Aim::Fit => (6 + read / 4).min(24),
        Aim::Sketch => 4,
        Aim::Check => 2,
        Aim::Size => 1,
    };
    let mut round = Round { event, watch, streams, tails, size, lanes: 0, found: Vec::new() };
    for &path in paths {
        let is_minor = path == Path::Plain || (is_known && path == Path::Both);
        round.search(path, &[], if is_minor { harvests.min(2) } else { harvests })?;
    }
    if !is_known {
        let pins = round.search_with_pins(is_even, harvests)?;
        // Levels are the dearest path, so the first two rounds take one kind each.
        let is_pinned = number > 0 && aim != Aim::Size && (1..read).contains(&pins.len());
        if is_pinned {
            round.search(Path::Levels, &pins, harvests)?;
        }
        if is_even || !is_pinned {
            round.search(Path::Levels, &[], harvests)?;
        }
    }
    let floor = NEGLIGIBLE * likeliest(&round.found);
    round.found.retain(|found| found.probability >= floor);
    Ok(round.found)
}

struct Round<'a> {
    event: &'a mut dyn Event,
    watch: &'a Watch<'a>,
    streams: Streams,
    tails: Vec<Tail>,
    size: usize,
    /// The streams that were used.
    lanes: usize,
    found: Vec<Found>,
}

impl Round<'_> {
    /// Whether the search finds anything that may matter.
    fn search(&mut self, path: Path, pins: &[Pin], harvests: usize) -> Result<bool> {
        self.lanes += 1;
        let recipe =
            Recipe { path, tails: self.tails.clone(), pins: pins.to_vec(), stages: Vec::new() };
        let floor = likeliest(&self.found) * if pins.is_empty() { NEGLIGIBLE } else { SLIVER };
        let (effort, rng) = (
            Effort { size: self.size, harvests, floor },
            self.streams.get(Lane::Choices(self.lanes)),
        );
        let found = recipe.run(self.event, effort, rng, self.watch)?;
        Ok(found.map(|found| self.found.push(found)).is_some())
    }

    /// Widens again with all that was found shut out, for as long as that finds more. Returns the pins.
    fn search_with_pins(&mut self, takes_first: bool, harvests: usize) -> Result<Vec<Pin>> {
        let read = self.tails.iter().filter(|&&tail| tail != Tail::Idle).count();
        let mut pins = Vec::new();
        for _ in 0..MAX_PINNINGS {
            let before = pins.len();
            let least = CROWDING * likeliest(&self.found);
            for found in self.found.iter().filter(|found| found.probability >= least) {
                shut_out(found, &mut pins, takes_first);
            }
            if pins.len() == before || pins.len() == read {
                break;
            }
            for path in [Path::Along, Path::Against, Path::Both] {
                if self.search(path, &pins, harvests)? {
                    break;
                }
            }
        }
        Ok(pins)
    }
}

/// The largest probability that any search found.
pub fn likeliest(round: &[Found]) -> f64 {
    round.iter().map(|found| found.probability).fold(0.0, f64::max)
}

//! Chooses and adapts the law of a point's draws, on pilot draws that the estimate never sees.

use serde::{Deserialize, Serialize};

use super::fit::{Outages, refit, split_ways};
use super::outline::outline;
use super::probe::probe;
use super::proposal::Proposal;
use crate::channel::{BLOCK_DRAWS, Network, Purpose, Streams};
use crate::error::Result;
use crate::outage::sampler::Sampler;
use crate::outage::tally::{Scale, Tally};
use crate::parallel::Watch;

/// From this share of outages on, plain draws need no more work than adapting does.
const COMMON: f64 = 0.12;
/// A weighted draw costs about this many plain ones.
const WEIGHTED_COST: f64 = 2.0;
/// Adapting ends once a round has this many effective outages, and 10 more for each part.
const ENOUGH: f64 = 100.0;
/// A relative variance above this calls for more ways.
const POOR: f64 = 25.0;
const MAX_ROUNDS: usize = 14;
/// The most blocks in a round, times the number of variables; this bounds the memory.
const MAX_ROWS: usize = 2048;

/// How a point's draws are made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    /// `None` for plain draws.
    pub proposal: Option<Proposal>,
    /// The last round of pilot draws, from which their number can be foreseen.
    pub pilot: Tally,
}

impl Plan {
    /// How to read this plan's tallies, if draws are conditioned on an event of probability `given`.
    pub fn scale(&self, given: f64) -> Scale {
        let proposal = self.proposal.as_ref();
        Scale {
            given,
            unit: proposal.map(|proposal| proposal.unit),
            complete: proposal.is_none_or(|proposal| proposal.complete),
        }
    }
}

/// Plans importance sampling at the sampler's operating point, or plain draws if `may_be_plain` and
/// those are cheaper.
pub fn plan(
    sampler: &mut Sampler,
    network: &Network,
    seed: u64,
    may_be_plain: bool,
    watch: &Watch,
) -> Result<Plan> {
    let mut blocks = (0..).map(|block| Streams { seed, purpose: Purpose::Pilot, block });
    let mut plain = Plan { proposal: None, pilot: Tally::of(BLOCK_DRAWS as u64) };
    if let Some(streams) = blocks.next().filter(|_| may_be_plain) {
        sampler.draw(streams, None, BLOCK_DRAWS, watch)?;
        sampler.weights.iter().for_each(|&weight| plain.pilot.hit(weight));
        if sampler.hits.len() as f64 >= COMMON * BLOCK_DRAWS as f64 {
            return Ok(plain);
        }
    }
    let findings = probe(sampler, network, watch)?;
    let mut proposal = outline(&sampler.layout, sampler.facts.reach, findings);
    let enough = ENOUGH + 10.0 * proposal.parts.len() as f64;
    let most_blocks = (MAX_ROWS / sampler.variables.all.len().max(1)).clamp(1, 32);
    let (mut pilot, mut size) = (Tally::default(), 1);
    for round in 0..MAX_ROUNDS {
        let mut outages = Vec::new();
        for streams in blocks.by_ref().take(size) {
            sampler.draw(streams, Some(&proposal), BLOCK_DRAWS, watch)?;
            outages.push(Outages {
                quantiles: sampler.hit_quantiles.clone(),
                weights: sampler.weights.clone(),
            });
        }
        let largest =
            outages.iter().flat_map(|block| &block.weights).fold(0.0, |a: f64, &b| a.max(b));
        proposal.unit = largest.max(1e-290);
        outages
            .iter_mut()
            .flat_map(|block| &mut block.weights)
            .for_each(|weight| *weight /= proposal.unit);
        pilot = tally(&outages);
        if largest > 0.0 {
            temper(&mut outages);
            refit(&mut proposal, &sampler.layout, &outages);
        } else {
            proposal.unit = 1.0;
        }
        if round > 0 {
            if pilot.effective_hits() >= enough {
                break;
            }
            size = (2 * size).min(most_blocks);
            if round % 2 == 0 && round + 2 < MAX_ROUNDS && pilot.relative_variance() > POOR {
                split_ways(&mut proposal);
            }
        }
    }
    let weighted = Plan { proposal: Some(proposal), pilot };
    let plain_variance = 1.0 / pilot.estimate(weighted.scale(1.0)).probability - 1.0;
    let pays = WEIGHTED_COST * pilot.relative_variance() < plain_variance;
    Ok(if may_be_plain && !pays { plain } else { weighted })
}

fn tally(outages: &[Outages]) -> Tally {
    let mut tally = Tally::of((outages.len() * BLOCK_DRAWS) as u64);
    outages.iter().flat_map(|block| &block.weights).for_each(|&weight| tally.hit(weight));
    tally
}

/// Flattens uneven weights, so that the fit takes a shorter step and does not collapse on a few.
fn temper(outages: &mut [Outages]) {
    for _ in 0..8 {
        let tally = tally(outages);
        if tally.effective_hits() >= (0.25 * tally.hits as f64).min(40.0) {
            break;
        }
        let weights = outages.iter_mut().flat_map(|block| &mut block.weights);
        weights.for_each(|weight| *weight = (*weight * weight.sqrt()).sqrt());
    }
}

//! Draws blocks of channels at one operating point, and finds those in outage.

use std::ops::Range;

use rand::RngExt;

use super::Condition;
use super::importance::{Layout, Proposal, Quantiles};
use super::tally::Tally;
use crate::channel::{BLOCK_DRAWS, Block, Draws, Network, Purpose, Streams, Variables};
use crate::error::Result;
use crate::numeric::simd::vectorized;
use crate::numeric::{exp_m1, ln_1p_ratio};
use crate::parallel::Watch;
use crate::protocols::{Evaluator, Facts, Protocol};

/// Where channels come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// Drawn at random, without end.
    Network(&'a Network),
    /// The caller's own draws, in order.
    Measured(Draws<'a>),
}

impl Source<'_> {
    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        match self {
            Self::Network(network) => network.nodes(),
            Self::Measured(draws) => draws.nodes(),
        }
    }

    /// Checks that `protocols` can run on these channels at transmit SNRs up to `snr`.
    pub fn admit(&self, protocols: &[&dyn Protocol], snr: f64) -> Result<()> {
        let mut has_phases = true;
        if let Self::Measured(draws) = self {
            draws.check(0..draws.count(), snr)?;
            has_phases = draws.has_phases();
        }
        protocols.iter().try_for_each(|protocol| protocol.facts().admit(self.nodes(), has_phases))
    }

    /// The probability of a direct link weak enough for an outage. Draws are conditioned on it.
    pub(super) fn weak_direct_link(&self, facts: &Facts, condition: Condition) -> f64 {
        match self {
            Self::Network(network) if facts.direct_share > 0.0 => {
                let link = (0, network.nodes() - 1);
                let threshold = exp_m1(condition.rate / facts.direct_share);
                let gain = threshold / (condition.snr * network.mean_gain(link));
                // Conditioning on a larger event is still exact, and keeps the quantiles in range.
                network.fading(link).law.at(gain).below.max(1e-250)
            }
            _ => 1.0,
        }
    }
}

/// One thread's working memory for one protocol.
pub struct Sampler<'a> {
    source: Source<'a>,
    pub facts: Facts,
    evaluator: Box<dyn Evaluator + 'a>,
    block: Block,
    links: Vec<(usize, usize)>,
    pub variables: Variables,
    pub layout: Layout,
    /// The variables' quantiles. That of the direct link is within its conditioned law.
    pub quantiles: Quantiles,
    /// The quantiles of the last block's hits, if it had a proposal.
    pub hit_quantiles: Quantiles,
    /// For each draw of the last block, its rate or a stand-in on the same side of the target.
    pub outcomes: Vec<f64>,
    /// The last block's draws in outage, and their likelihood ratios.
    pub hits: Vec<usize>,
    pub weights: Vec<f64>,
    gains: Vec<f64>,
    pub condition: Condition,
    /// The probability of the event that draws are conditioned on.
    pub given: f64,
    /// Whether `outcomes` must be the rates themselves.
    pub needs_rates: bool,
}

impl<'a> Sampler<'a> {
    pub fn new(source: Source<'a>, protocol: &'a dyn Protocol) -> Self {
        let (facts, nodes) = (protocol.facts(), source.nodes());
        let variables = match source {
            Source::Network(network) => Variables::new(network, facts.reach),
            Source::Measured(_) => Variables::default(),
        };
        Self {
            source,
            facts,
            evaluator: protocol.evaluator(nodes),
            block: Block::new(nodes, BLOCK_DRAWS, facts.needs_phases),
            links: facts.reach.links(nodes),
            layout: Layout::new(&variables, nodes),
            quantiles: Quantiles::new(variables.all.len()),
            hit_quantiles: Quantiles::new(variables.all.len()),
            variables,
            outcomes: vec![0.0; BLOCK_DRAWS],
            hits: Vec::with_capacity(BLOCK_DRAWS),
            weights: Vec::with_capacity(BLOCK_DRAWS),
            gains: vec![0.0; BLOCK_DRAWS],
            condition: Condition { snr: 1.0, rate: f64::INFINITY },
            given: 1.0,
            needs_rates: false,
        }
    }

    /// Moves to an operating point.
    pub fn aim(&mut self, condition: Condition) {
        self.condition = condition;
        self.given = self.source.weak_direct_link(&self.facts, condition);
    }

    /// Counts the outages among a range of the estimate's draws.
    pub fn tally(
        &mut self,
        seed: u64,
        proposal: Option<&Proposal>,
        draws: Range<u64>,
        watch: &Watch,
    ) -> Result<Tally> {
        let mut tally = Tally::of(draws.end - draws.start);
        let unit = proposal.map_or(1.0, |proposal| proposal.unit);
        for block in draws.start / BLOCK_DRAWS as u64..draws.end.div_ceil(BLOCK_DRAWS as u64) {
            let first = block * BLOCK_DRAWS as u64;
            let count = (draws.end - first).min(BLOCK_DRAWS as u64) as usize;
            let streams = Streams { seed, purpose: Purpose::Estimate, block };
            tally.uncertified += self.draw(streams, proposal, count, watch)?;
            for (&hit, weight) in self.hits.iter().zip(&self.weights) {
                if first + hit as u64 >= draws.start {
                    tally.hit(weight / unit);
                }
            }
        }
        Ok(tally)
    }

    /// Takes the first `count` draws of a block, and returns how many are not certified.
    pub fn draw(
        &mut self,
        streams: Streams,
        proposal: Option<&Proposal>,
        count: usize,
        watch: &Watch,
    ) -> Result<u64> {
        for (index, variable) in self.variables.all.iter().enumerate() {
            let mut rng = streams.gain(variable.drawn);
            self.quantiles.row_mut(index).fill_with(|| rng.random());
        }
        if let Some(proposal) = proposal {
            proposal.tilt(&self.layout, &mut self.quantiles, streams.choices());
        }
        let uncertified = self.evaluate(streams, count, watch)?;
        self.hits.resize(count, 0);
        let mut found = 0;
        for (draw, &outcome) in self.outcomes[..count].iter().enumerate() {
            self.hits[found] = draw;
            found += usize::from(outcome < self.condition.rate);
        }
        self.hits.truncate(found);
        self.weights.clear();
        self.weights.resize(found, 1.0);
        if let Some(proposal) = proposal {
            self.hit_quantiles.gather(&self.quantiles, &self.hits);
            proposal.weigh(&self.layout, &self.hit_quantiles, &mut self.weights);
        }
        Ok(uncertified)
    }

    /// Sets `outcomes` from the first `count` of `quantiles`, or from the measured draws of a block.
    pub fn evaluate(&mut self, streams: Streams, count: usize, watch: &Watch) -> Result<u64> {
        let Condition { snr, rate } = self.condition;
        self.block.set_draws(count);
        match self.source {
            Source::Measured(draws) => {
                let first = streams.block as usize * BLOCK_DRAWS;
                draws.load(&self.links, first..first + count, snr, &mut self.block);
            }
            Source::Network(network) => {
                for (index, variable) in self.variables.all.iter().enumerate() {
                    watch.check()?;
                    let given = self.given_for(index);
                    let (gains, quantiles) = (&mut self.gains[..count], self.quantiles.row(index));
                    vectorized!(for (level, quantile) in gains.iter_mut().zip(quantiles) {
                        *level = ln_1p_ratio(given * quantile, 1.0 - given * quantile);
                    });
                    variable.write(network, gains, snr, &streams, &mut self.block);
                }
            }
        }
        let outcomes = &mut self.outcomes[..count];
        if self.needs_rates {
            self.evaluator.rates(&self.block, outcomes, watch)
        } else {
            self.evaluator.compare(&self.block, rate, outcomes, watch)
        }
    }

    /// The quantile at which a variable's stronger link receives `received`, at most 1.
    pub fn quantile_for(&self, network: &Network, variable: usize, received: f64) -> f64 {
        let links = &self.variables.all[variable].links;
        let mean = links.iter().map(|&link| network.mean_gain(link)).fold(0.0, f64::max);
        let tails = network.fading(links[0]).law.at(received / (self.condition.snr * mean));
        (tails.below / self.given_for(variable)).min(1.0)
    }

    /// The share of a variable's law that its quantiles span.
    fn given_for(&self, variable: usize) -> f64 {
        if self.layout.direct == Some(variable) { self.given } else { 1.0 }
    }
}

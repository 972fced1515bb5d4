//! Finds the ways in which a protocol fails, on made-up channels.
//!
//! A pattern fades some links to one received SNR and leaves the rest typical. Bisection finds the
//! highest SNR at which the protocol fails; links that make no difference then leave the pattern.

use super::cuts;
use crate::channel::{BLOCK_DRAWS, Network, Purpose, Reach, Streams};
use crate::error::Result;
use crate::numeric::exp_m1;
use crate::outage::sampler::Sampler;
use crate::parallel::Watch;

/// The quantile of a link that does not fade.
pub const TYPICAL: f64 = 0.55;
const BISECTIONS: usize = 14;
/// Each rung of the ladder makes the direct link's fade this many times as rare.
const RUNG: f64 = 4.0;
const MAX_RUNGS: usize = 48;

/// Every variable's quantile at the edge of outage, and a last entry for no variable.
#[derive(Clone)]
pub struct Edge(pub Vec<f64>);

impl Edge {
    /// The logarithm of the rough probability of lying beyond the edge.
    pub fn log_probability(&self) -> f64 {
        self.0.iter().map(|quantile| libm::log(quantile / TYPICAL)).sum()
    }
}

/// The edges that the probes found.
pub struct Findings {
    /// Those of the [outer sets](cuts::outer_sets), for ever deeper fades of the direct link.
    pub ladder: Vec<[Option<Edge>; 3]>,
    /// Those of the [inner sets](cuts::inner_sets).
    pub inner: Vec<Edge>,
}

/// The variables that fade, and the highest quantile of the direct link.
type Pattern<'a> = (&'a [usize], f64);

struct Prober<'a, 'b> {
    sampler: &'a mut Sampler<'b>,
    network: &'a Network,
    watch: &'a Watch<'a>,
}

/// Probes the sampler's protocol at its operating point.
pub fn probe(sampler: &mut Sampler, network: &Network, watch: &Watch) -> Result<Findings> {
    let (outer, inner) = (cuts::outer_sets(sampler, network), cuts::inner_sets(sampler, network));
    let direct = sampler.layout.direct;
    let mut prober = Prober { sampler, network, watch };

    // A deeper fade of the direct link lets the other links fail at a higher SNR. Descend while it
    // does: once the others stay put, a rung only repeats the one above at lower odds.
    let (mut ladder, mut rungs, mut limit) = (Vec::new(), Vec::<(f64, f64)>::new(), TYPICAL);
    while ladder.len() < MAX_RUNGS {
        let edges = prober.edges(&outer.each_ref().map(|set| (&set[..], limit)))?;
        let found = edges.iter().flatten();
        let odds = found.clone().map(Edge::log_probability).fold(f64::NEG_INFINITY, f64::max);
        if rungs.last().is_some_and(|above| odds < above.1 - 0.85 * RUNG.ln()) {
            break;
        }
        let highest = direct.and_then(|direct| found.map(|edge| edge.0[direct]).reduce(f64::max));
        rungs.push((limit, odds));
        ladder.push([0, 1, 2].map(|set| edges[set].clone()));
        let Some(highest) = highest else { break };
        limit = highest.min(limit) / RUNG;
    }

    let likeliest = rungs.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    let mut limits: Vec<_> =
        [rungs.first(), likeliest, rungs.last()].iter().flatten().map(|rung| rung.0).collect();
    limits.dedup();
    let patterns: Vec<Pattern> =
        limits.iter().flat_map(|&limit| inner.iter().map(move |set| (&set[..], limit))).collect();
    let mut inner = Vec::new();
    for patterns in patterns.chunks(BLOCK_DRAWS) {
        inner.extend(prober.edges(patterns)?.into_iter().flatten());
    }
    Ok(Findings { ladder, inner })
}

impl Prober<'_, '_> {
    /// Each pattern's edge, or `None` if no fade of its links leads to outage.
    fn edges(&mut self, patterns: &[Pattern]) -> Result<Vec<Option<Edge>>> {
        let links = self.sampler.variables.all.iter().flat_map(|variable| &variable.links);
        let strongest =
            links.map(|&link| self.network.mean_gain(link)).fold(f64::MIN_POSITIVE, f64::max);
        let top = libm::log(2.0 * strongest * self.sampler.condition.snr);
        let bottom = libm::log(exp_m1(self.sampler.condition.rate)).min(top) - 40.0;
        let (mut edges, mut lows, mut step) =
            (vec![None; patterns.len()], vec![bottom; patterns.len()], top - bottom);
        for _ in 0..BISECTIONS {
            step *= 0.5;
            let trials = patterns
                .iter()
                .zip(&lows)
                .map(|(pattern, low)| Some(self.fade(pattern, libm::exp(low + step))));
            let trials = trials.collect();
            for index in self.keep_failing(trials, &mut edges)? {
                lows[index] += step;
            }
        }
        // A built-in protocol needs every link of a cut that it reads.
        if self.sampler.facts.reach == Reach::All {
            for place in 0..patterns.iter().map(|pattern| pattern.0.len()).max().unwrap_or(0) {
                let released = |(pattern, edge): (&Pattern, &Option<Edge>)| {
                    let (variable, mut edge) = (*pattern.0.get(place)?, edge.clone()?);
                    edge.0[variable] = TYPICAL;
                    Some(edge)
                };
                self.keep_failing(patterns.iter().zip(&edges).map(released).collect(), &mut edges)?;
            }
        }
        Ok(edges)
    }

    /// The channel in which a pattern's links receive `received`, where that is a fade.
    fn fade(&self, &(faded, limit): &Pattern, received: f64) -> Edge {
        let mut quantiles = vec![TYPICAL; self.sampler.variables.all.len() + 1];
        for &variable in faded {
            let limit = if self.sampler.layout.direct == Some(variable) { limit } else { TYPICAL };
            quantiles[variable] =
                self.sampler.quantile_for(self.network, variable, received).min(limit).max(1e-100);
        }
        Edge(quantiles)
    }

    /// Moves the trials that are in outage into `edges`, and returns their indices.
    fn keep_failing(
        &mut self,
        mut trials: Vec<Option<Edge>>,
        edges: &mut [Option<Edge>],
    ) -> Result<Vec<usize>> {
        let tried: Vec<_> = (0..trials.len()).filter(|&index| trials[index].is_some()).collect();
        if tried.is_empty() {
            return Ok(tried);
        }
        for variable in 0..self.sampler.variables.all.len() {
            let row = self.sampler.quantiles.row_mut(variable);
            row.iter_mut()
                .zip(trials.iter().flatten())
                .for_each(|(quantile, trial)| *quantile = trial.0[variable]);
        }
        let phases = Streams { seed: 0, purpose: Purpose::Pilot, block: u64::MAX };
        self.sampler.evaluate(phases, tried.len(), self.watch)?;
        let outcomes = tried.into_iter().zip(&self.sampler.outcomes);
        let failing: Vec<_> = outcomes
            .filter(|(_, rate)| **rate < self.sampler.condition.rate)
            .map(|trial| trial.0)
            .collect();
        failing.iter().for_each(|&index| edges[index] = trials[index].take());
        Ok(failing)
    }
}

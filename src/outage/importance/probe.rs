//! A first proposal, from the ways in which a protocol fails on made-up channels.
//!
//! A pattern fades some links to one received SNR and leaves the rest typical. Bisection finds the
//! highest SNR at which the protocol fails; links that make no difference then leave the pattern.

use super::fit::normalise;
use super::proposal::{Part, Proposal, Way};
use crate::channel::{BLOCK_DRAWS, Network, Purpose, Reach, Streams};
use crate::error::Result;
use crate::numeric::exp_m1;
use crate::outage::sampler::Sampler;
use crate::parallel::Watch;

/// The quantile of a link that does not fade.
const TYPICAL: f64 = 0.55;
const BISECTIONS: usize = 13;
/// The most cuts to probe, for a cheap protocol and for a costly one.
const MAX_CUTS: [usize; 2] = [256, 32];
/// The most patterns that become parts, and how unlikely they may be beside the likeliest.
const MAX_PARTS: usize = 12;
const LEAST_ODDS: f64 = 1e-4;

#[derive(Clone, PartialEq)]
struct Pattern {
    /// The variables that fade.
    faded: Vec<usize>,
    /// The direct link receives no more than this.
    direct_limit: f64,
    /// Every variable's quantile at the edge of outage, and a last entry for no variable.
    edge: Vec<f64>,
}

impl Pattern {
    fn log_probability(&self) -> f64 {
        self.edge.iter().map(|quantile| libm::log(quantile / TYPICAL)).sum()
    }
}

struct Prober<'a, 'b> {
    sampler: &'a mut Sampler<'b>,
    network: &'a Network,
    watch: &'a Watch<'a>,
}

/// The first proposal for the sampler's protocol and operating point.
pub fn first_proposal(sampler: &mut Sampler, network: &Network, watch: &Watch) -> Result<Proposal> {
    let threshold = exp_m1(sampler.condition.rate);
    // A deeper fade of the direct link lets the other links fail at a higher SNR.
    let mut limits = vec![f64::INFINITY];
    limits.extend([threshold / 4.0, threshold / 16.0].iter().filter(|_| threshold > 2.0));
    limits.extend((threshold > 200.0).then_some(0.5));
    let mut prober = Prober { sampler, network, watch };
    let sets = prober.fading_sets(threshold);
    let mut patterns: Vec<_> = (limits.iter())
        .flat_map(|&direct_limit| {
            sets.iter().map(move |set| Pattern {
                faded: set.clone(),
                direct_limit,
                edge: Vec::new(),
            })
        })
        .collect();
    for patterns in patterns.chunks_mut(BLOCK_DRAWS) {
        prober.find_edges(patterns, threshold)?;
    }

    let mut candidates = Vec::new();
    for patterns in patterns.chunks(sets.len()) {
        let (by_relay, whole) = patterns.split_at(3);
        candidates.push(part(prober.sampler, by_relay));
        let cuts = if prober.sampler.facts.reach == Reach::TwoHop { &[] } else { &by_relay[..2] };
        candidates.extend(
            cuts.iter()
                .chain(whole)
                .map(|pattern| part(prober.sampler, std::slice::from_ref(pattern))),
        );
    }
    let mut candidates: Vec<_> = candidates.into_iter().flatten().collect();
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let likeliest = candidates.first().map_or(0.0, |candidate| candidate.0);
    let mut parts = vec![Part { share: 0.0, groups: Vec::new() }];
    for (log_probability, groups) in candidates {
        let odds = libm::exp(log_probability - likeliest);
        if odds >= LEAST_ODDS
            && parts.len() <= MAX_PARTS
            && parts.iter().all(|part| part.groups != groups)
        {
            parts.push(Part { share: odds.sqrt().sqrt(), groups });
        }
    }
    let mut proposal = Proposal { parts, unit: 1.0 };
    normalise(&mut proposal);
    Ok(proposal)
}

/// The groups of a part in which each relay fails as in any of `patterns`, with the logarithm of its
/// rough probability. `None` if no pattern leads to outage.
fn part(sampler: &Sampler, patterns: &[Pattern]) -> Option<(f64, Vec<(usize, Vec<Way>)>)> {
    let patterns: Vec<_> = patterns.iter().filter(|pattern| !pattern.edge.is_empty()).collect();
    let likeliest =
        patterns.iter().max_by(|a, b| a.log_probability().total_cmp(&b.log_probability()))?;
    let (mut log_probability, mut groups) = (0.0, Vec::new());
    for (group, rows) in sampler.layout.groups.iter().enumerate() {
        let sources = if group < sampler.layout.pairs {
            &patterns[..]
        } else {
            std::slice::from_ref(likeliest)
        };
        let mut edges: Vec<_> =
            sources.iter().map(|pattern| rows.map(|row| pattern.edge[row] / TYPICAL)).collect();
        // At high rates two mild fades fail like one deep one, all along a curve between the edges.
        if let [first, second, both] = edges[..] {
            edges.pop();
            if both[0] > 2.0 * first[0] || both[1] > 2.0 * second[1] {
                let between = |end: [f64; 2]| [0, 1].map(|side| (end[side] * both[side]).sqrt());
                edges.push(both);
                edges.extend([between(first), between(second)]);
            }
        }
        let total = edges.iter().map(|edge| edge[0] * edge[1]).sum::<f64>().max(f64::MIN_POSITIVE);
        log_probability += libm::log(total.min(1.0));
        // Deep fades of the direct link weigh more than a single way can follow.
        if sampler.layout.direct == Some(rows[0]) && edges[0][0] < 1.0 {
            edges.push([edges[0][0] / 8.0, 1.0]);
        }
        let tilt = |part: f64| if part < 1.0 { Way::tilt_for(0.7 * TYPICAL * part) } else { 0.0 };
        let mut ways = vec![Way::free(0.0)];
        ways.extend(
            edges
                .iter()
                .map(|edge| Way { share: 0.1 + edge[0] * edge[1] / total, tilts: edge.map(tilt) }),
        );
        if ways.iter().any(|way| way.tilts != [0.0; 2]) {
            groups.push((group, ways));
        }
    }
    Some((log_probability, groups))
}

impl Prober<'_, '_> {
    /// The sets of variables to fade. The first three are the source's links, the destination's, and
    /// both, from which the relays can fail one by one.
    fn fading_sets(&self, threshold: f64) -> Vec<Vec<usize>> {
        let (sampler, last) = (&*self.sampler, self.network.nodes() - 1);
        let variables = &sampler.variables.all;
        let select = |test: &dyn Fn(usize, usize) -> bool| -> Vec<usize> {
            (0..variables.len())
                .filter(|&v| variables[v].links.iter().any(|&(from, to)| test(from, to)))
                .collect()
        };
        let mut sets = vec![select(&|from, _| from == 0), select(&|_, to| to == last)];
        sets.push(select(&|from, to| from == 0 || to == last));
        sets.push(sampler.layout.direct.into_iter().collect());
        if !matches!(sampler.facts.reach, Reach::Forward | Reach::All) {
            return sets;
        }
        let costs: Vec<_> = (0..variables.len())
            .map(|v| {
                -libm::log(
                    sampler.quantile_for(self.network, v, 2.0 * threshold).clamp(1e-300, 1.0),
                )
            })
            .collect();
        let backward = sampler.facts.reach == Reach::All;
        let mut cuts: Vec<_> = (self.near_sides().into_iter())
            .map(|near| {
                let is_near = |node: usize| node == 0 || near >> node & 1 == 1;
                select(&|from, to| is_near(from) != is_near(to) && (backward || is_near(from)))
            })
            .map(|set| (set.iter().map(|&v| costs[v]).sum::<f64>(), set))
            .collect();
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        sets.extend(
            cuts.into_iter().take(MAX_CUTS[usize::from(sampler.facts.costly)]).map(|cut| cut.1),
        );
        if backward {
            // The caller's own protocol may hang on any one link, or on no cut at all.
            sets.extend((0..variables.len().min(MAX_CUTS[0])).map(|variable| vec![variable]));
            sets.push((0..variables.len()).collect());
        }
        sets
    }

    /// The relays on the source's side of each cut between its own and the destination's, as bits.
    /// A large network has too many, so there the relays cross in order of nearness to the source.
    fn near_sides(&self) -> Vec<u64> {
        let last = self.network.nodes() - 1;
        if last <= 11 {
            return (2..(1 << last) - 2).step_by(2).collect();
        }
        let farness = |relay: usize| {
            self.network.mean_gain((relay, last)) / self.network.mean_gain((0, relay))
        };
        let mut relays: Vec<_> = (1..last).collect();
        relays.sort_by(|&a, &b| farness(a).total_cmp(&farness(b)));
        (1..relays.len())
            .map(|count| relays[..count].iter().map(|relay| 1 << relay).sum())
            .collect()
    }

    /// Sets each pattern's edge, which stays empty if no fade leads to outage.
    fn find_edges(&mut self, patterns: &mut [Pattern], threshold: f64) -> Result<()> {
        let links = self.sampler.variables.all.iter().flat_map(|variable| &variable.links);
        let strongest =
            links.map(|&link| self.network.mean_gain(link)).fold(f64::MIN_POSITIVE, f64::max);
        let top = libm::log(2.0 * strongest * self.sampler.condition.snr);
        let mut brackets = vec![(libm::log(threshold).min(top) - 40.0, top); patterns.len()];
        for _ in 0..BISECTIONS {
            let middle = |bracket: &(f64, f64)| 0.5 * (bracket.0 + bracket.1);
            let trials: Vec<_> = patterns
                .iter()
                .zip(&brackets)
                .map(|(p, b)| self.quantiles(p, libm::exp(middle(b))))
                .collect();
            let failures = self.fail(&trials)?;
            for (index, (quantiles, fails)) in trials.into_iter().zip(failures).enumerate() {
                if fails {
                    (brackets[index].0, patterns[index].edge) =
                        (middle(&brackets[index]), quantiles);
                } else {
                    brackets[index].1 = middle(&brackets[index]);
                }
            }
        }
        // A built-in protocol needs every link of a cut that it reads.
        if self.sampler.facts.reach == Reach::All {
            self.release_idle_links(patterns)?;
        }
        Ok(())
    }

    fn release_idle_links(&mut self, patterns: &mut [Pattern]) -> Result<()> {
        for place in 0.. {
            let mut open: Vec<_> = patterns
                .iter_mut()
                .filter(|p| place < p.faded.len() && !p.edge.is_empty())
                .collect();
            if open.is_empty() {
                break;
            }
            let mut trials: Vec<_> = open.iter().map(|pattern| pattern.edge.clone()).collect();
            trials
                .iter_mut()
                .zip(&open)
                .for_each(|(quantiles, pattern)| quantiles[pattern.faded[place]] = TYPICAL);
            let failures = self.fail(&trials)?;
            for ((pattern, quantiles), fails) in open.iter_mut().zip(trials).zip(failures) {
                if fails {
                    pattern.edge = quantiles;
                }
            }
        }
        Ok(())
    }

    /// The quantiles at which a pattern's links receive `received`, where that is a fade.
    fn quantiles(&self, pattern: &Pattern, received: f64) -> Vec<f64> {
        let mut quantiles = vec![TYPICAL; self.sampler.variables.all.len() + 1];
        for &variable in &pattern.faded {
            let is_direct = self.sampler.layout.direct == Some(variable);
            let received = if is_direct { received.min(pattern.direct_limit) } else { received };
            quantiles[variable] =
                self.sampler.quantile_for(self.network, variable, received).clamp(1e-100, TYPICAL);
        }
        quantiles
    }

    /// Which of the channels with these quantiles are in outage.
    fn fail(&mut self, trials: &[Vec<f64>]) -> Result<Vec<bool>> {
        for variable in 0..self.sampler.variables.all.len() {
            let row = self.sampler.quantiles.row_mut(variable);
            row.iter_mut()
                .zip(trials)
                .for_each(|(quantile, quantiles)| *quantile = quantiles[variable]);
        }
        let phases = Streams { seed: 0, purpose: Purpose::Pilot, block: u64::MAX };
        self.sampler.evaluate(phases, trials.len(), self.watch)?;
        Ok(self.sampler.outcomes[..trials.len()]
            .iter()
            .map(|&rate| rate < self.sampler.condition.rate)
            .collect())
    }
}

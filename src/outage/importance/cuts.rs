//! The sets of links whose joint fade may cause an outage.

use crate::channel::{Network, Reach};
use crate::numeric::exp_m1;
use crate::outage::sampler::Sampler;

/// Every cut is ranked up to this many nodes, and the likeliest are kept.
const MAX_RANKED_NODES: usize = 12;
const MAX_CUTS: usize = 128;
/// The most single links to try for a protocol of unknown habits.
const MAX_SINGLES: usize = 256;

fn select(sampler: &Sampler, test: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let variables = sampler.variables.all.iter().enumerate();
    variables
        .filter(|(_, variable)| variable.links.iter().any(|&(from, to)| test(from, to)))
        .map(|(index, _)| index)
        .collect()
}

/// The variables of the source's links, of the destination's, and of both.
pub fn outer_sets(sampler: &Sampler, network: &Network) -> [Vec<usize>; 3] {
    let last = network.nodes() - 1;
    [
        select(sampler, |from, _| from == 0),
        select(sampler, |_, to| to == last),
        select(sampler, |from, to| from == 0 || to == last),
    ]
}

/// The variables of the other cuts. A protocol that ignores links between relays needs none.
pub fn inner_sets(sampler: &Sampler, network: &Network) -> Vec<Vec<usize>> {
    let (reach, nodes) = (sampler.facts.reach, network.nodes());
    if !matches!(reach, Reach::Forward | Reach::All) {
        return Vec::new();
    }
    // A link costs the negative logarithm of the probability that it is too weak for the rate.
    let (threshold, mut costs) =
        (2.0 * exp_m1(sampler.condition.rate), vec![vec![0.0; nodes]; nodes]);
    for (index, variable) in sampler.variables.all.iter().enumerate() {
        let cost = -libm::log(sampler.quantile_for(network, index, threshold).max(1e-300));
        variable.links.iter().for_each(|&(from, to)| costs[from][to] = cost);
    }
    // Bit n of a cut is set if node n is on the source's side.
    let crosses = |cut: u64, from: usize, to: usize| cut >> from & 1 > cut >> to & 1;
    let cost = |cut: u64| -> f64 {
        let rows = costs.iter().enumerate().filter(|(from, _)| cut >> from & 1 == 1);
        rows.flat_map(|(_, row)| row.iter().enumerate())
            .filter(|(to, _)| cut >> to & 1 == 0)
            .map(|link| link.1)
            .sum()
    };
    let all_but_last = u64::MAX >> (65 - nodes);
    let mut cuts: Vec<u64> = if nodes <= MAX_RANKED_NODES {
        (3..all_but_last).step_by(2).collect()
    } else {
        // Too many to rank: from either end, move across the relay that leaves the likeliest cut.
        let step = |start: u64, cut: u64| {
            let moves =
                (1..nodes - 1).map(|relay| 1 << relay).filter(|bit| (cut ^ start) & bit == 0);
            moves
                .map(|bit| (cost(cut ^ bit), cut ^ bit))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|best| best.1)
        };
        let walk = |start| {
            std::iter::successors(Some(start), move |&cut| step(start, cut)).skip(1).take(nodes - 3)
        };
        walk(1).chain(walk(all_but_last)).collect()
    };
    cuts.sort_by_cached_key(|&cut| (cost(cut).abs().to_bits(), cut));
    cuts.dedup();
    cuts.truncate(MAX_CUTS);
    let either_way = reach == Reach::All;
    let across = |cut| {
        select(sampler, |from, to| crosses(cut, from, to) || (either_way && crosses(cut, to, from)))
    };
    let mut sets: Vec<_> = cuts.into_iter().map(across).collect();
    if either_way {
        // The caller's own protocol may hang on any one link, or on no cut at all.
        let count = sampler.variables.all.len();
        sets.extend((0..count.min(MAX_SINGLES)).map(|variable| vec![variable]));
        sets.push((0..count).collect());
    }
    sets
}

//! Which chains a proposal gets: the order of each, and the draws that it is fitted to.

use super::grid::Grid;
use crate::rare::Shape;
use crate::rare::settings::autoregressive::{BANDS, LEAST_WEIGHT};

/// Indices into the variables, and a weight for each draw.
pub type Training = (Vec<usize>, Vec<f32>);

/// The variables to tilt among those that are read, which have `cells`, and the chains for them.
pub fn choose(shape: &Shape, cells: &[Vec<u16>], weights: &[f32]) -> (Vec<usize>, Vec<Training>) {
    let hops = shape.groups.iter().filter_map(|group| Some([group[0]?, group[1]?]));
    let hops = Vec::from_iter(hops.filter(|hops| hops.iter().all(|&v| !cells[v].is_empty())));
    let mut variables = Vec::from_iter(shape.groups.iter().flatten().flatten().copied());
    variables.retain(|&variable| !cells[variable].is_empty());
    let mut order = Vec::from_iter(0..variables.len());
    if !shape.costly || shape.tails.is_none() || hops.is_empty() {
        let forwards = (order.clone(), weights.to_vec());
        // Only a known structure makes the first variable worth keeping first.
        order[usize::from(shape.tails.is_some()).min(variables.len())..].reverse();
        return (variables, vec![forwards, (order, weights.to_vec())]);
    }
    // Most links between relays keep their true law, and a fit would only add noise to it.
    variables.retain(|&v| hops.as_flattened().contains(&v) || Grid::fit(&cells[v], weights).1);
    order.truncate(variables.len());
    let mut chains = vec![(order.clone(), weights.to_vec())];

    // Flows can fail by all first hops, by all second hops, or by any balance between the two. The
    // rarer balances, in which the usually weak hops are strongest, get chains of their own.
    let strengths = |side: usize| {
        let strength = |draw| hops.iter().map(move |hops| f32::from(cells[hops[side]][draw]));
        Vec::from_iter((0..weights.len()).map(|draw| strength(draw).sum::<f32>()))
    };
    let strengths = [strengths(0), strengths(1)];
    let mean = |side: usize| strengths[side].iter().zip(weights).map(|(s, w)| s * w).sum::<f32>();
    let weak = usize::from(mean(1) < mean(0));
    order[1..].sort_by_key(|&index| !hops.iter().any(|hops| hops[weak] == variables[index]));
    let mut draws = Vec::from_iter(0..weights.len());
    draws.sort_by(|&a, &b| strengths[weak][b].total_cmp(&strengths[weak][a]));
    for share in BANDS {
        let mut left = (share * weights.iter().sum::<f32>()).max(LEAST_WEIGHT);
        let mut band = vec![1e-6; weights.len()];
        for &draw in &draws {
            if left > 0.0 {
                (band[draw], left) = (weights[draw], left - weights[draw]);
            }
        }
        chains.push((order.clone(), band));
    }
    (variables, chains)
}

//! A first mixture, from slices of the failing draws.

use super::{MAX_TILTS, Mixture, Part, Quantiles, Tilt};
use crate::numeric::rough_ln;
use crate::rare::Group;
use crate::rare::settings::tilted::*;

/// How the draws are sliced into parts, and within a part into the tilts of a pair or of one variable.
const DEPTHS: Slicing = Slicing { count: 3, spread: 0.3 };
const SIDES: Slicing = Slicing { count: 3, spread: 0.3 };
const PAIR: Slicing = Slicing { count: MAX_TILTS - 1, spread: 0.8 };
const SINGLE: Slicing = Slicing { count: 2, spread: 0.8 };

struct Slicing {
    count: usize,
    /// At 0 the slices hold equal numbers of draws. At 1 they span equal ranges of the key, which
    /// gives a rare failure mode a slice of its own.
    spread: f64,
}

/// A draw, as the logarithms of each group's values.
type Logs = Vec<[f64; 2]>;

/// Sorts the draws into parts: by the first group, which acts on all others, and then by whether
/// the pairs fail in their first or their second variables.
pub fn initial(groups: &[Group], blocks: &[(Quantiles, Vec<f64>)]) -> Mixture {
    let total: usize = blocks.iter().map(|block| block.1.len()).sum();
    let mut draws: Vec<Logs> = Vec::new();
    for (quantiles, weights) in blocks {
        let logs = |draw: usize| -> Logs {
            (0..groups.len())
                .map(|group| quantiles.of(group).map(|row| rough_ln(row[draw])))
                .collect()
        };
        draws.extend((0..weights.len()).step_by(total.div_ceil(DRAWS)).map(logs));
    }
    let is_pair = |group: &usize| groups[*group].iter().all(Option::is_some);
    let lean = |draw: &Logs| -> f64 {
        (0..groups.len()).filter(is_pair).map(|pair| draw[pair][0] - draw[pair][1]).sum()
    };
    let mut draws: Vec<&Logs> = draws.iter().collect();
    let part = |draws: &mut [&Logs]| {
        let share = draws.len() as f64;
        let tilted = |(index, &group)| Some((index, tilts(draws, index, group)?));
        Part { share, groups: groups.iter().enumerate().filter_map(tilted).collect() }
    };
    let mut parts = vec![Part { share: 0.0, groups: Vec::new() }];
    for depth in slices(&mut draws, DEPTHS, |draw| draw[0][0]) {
        parts.extend(slices(depth, SIDES, lean).into_iter().map(part));
    }
    Mixture { groups: groups.to_vec(), parts }
}

/// Sorts draws by a key, and cuts them into slices.
fn slices<'a, 'b>(
    draws: &'a mut [&'b Logs],
    Slicing { count, spread }: Slicing,
    key: impl Fn(&Logs) -> f64,
) -> Vec<&'a mut [&'b Logs]> {
    draws.sort_by_cached_key(|draw| (1e3 * key(draw)) as i64);
    let (low, span) = (key(draws[0]), key(draws[draws.len() - 1]) - key(draws[0]));
    let slice = |(rank, draw): (usize, &&Logs)| {
        let place = spread * (key(draw) - low) / (span + 1e-9)
            + (1.0 - spread) * rank as f64 / draws.len() as f64;
        (place * count as f64) as usize
    };
    let numbers: Vec<usize> = draws.iter().enumerate().map(slice).collect();
    let mut rest = draws;
    numbers.chunk_by(|a, b| a >= b).filter_map(|run| rest.split_off_mut(..run.len())).collect()
}

/// A tilt for each slice of a group's draws, unless those follow the true law.
fn tilts(draws: &mut [&Logs], index: usize, group: Group) -> Option<Vec<Tilt>> {
    let sides = (0..2).filter(|&side| group[side].is_some());
    let total = draws.len() as f64;
    let depth = |side: usize| -> f64 { draws.iter().map(|draw| -draw[index][side]).sum() };
    // A true depth has the mean 1 and the variance 1.
    if sides.clone().all(|side| depth(side) < total + 3.0 * total.sqrt()) {
        return None;
    }
    let slicing = if sides.count() == 2 { PAIR } else { SINGLE };
    let tilt = |slice: &mut [&Logs]| {
        let strength = |side: usize| {
            let middle = slice.len() / 2;
            let by_side = |a: &&Logs, b: &&Logs| a[index][side].total_cmp(&b[index][side]);
            let median = slice.select_nth_unstable_by(middle, by_side).1[index][side];
            group[side].map_or(0.0, |_| Tilt::strength_for(WIDENING * libm::exp(median)))
        };
        Tilt { strengths: [0, 1].map(strength), share: slice.len() as f64 / total }
    };
    let tilted =
        slices(draws, slicing, |draw| draw[index][0] - draw[index][1]).into_iter().map(tilt);
    Some(
        [Tilt { share: 0.02, strengths: [0.0; 2] }]
            .into_iter()
            .chain(tilted)
            .take(MAX_TILTS)
            .collect(),
    )
}

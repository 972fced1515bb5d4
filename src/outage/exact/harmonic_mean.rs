//! Selection by the score `g_sb g_bd / (g_sb + g_bd)`: an integral over the chosen relay's two hops,
//! against the probability that every other relay scores less.

use super::TOLERANCE;
use super::link::{Link, Links, NEAREST, relay_fails};
use super::table::Table;
use crate::error::Result;
use crate::numeric::exp_m1;
use crate::parallel::Watch;

/// With `T = e^(2R) - 1`, an outage needs `g_sd < T`, and `g_sb < T` or `g_sd + g_bd < T`. Either
/// way the score is below `T`.
pub fn outage(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    links.need_fading(&[0, 1])?;
    let (threshold, kinds) = (exp_m1(2.0 * rate), links.kinds());
    if kinds.is_empty() {
        return Ok(links.direct.below(threshold));
    }
    let hops = kinds.iter().flat_map(|kind| kind.0);
    let least = hops.map(|hop| hop.bottom(threshold)).fold(threshold, f64::min);
    let (span, tolerance) = ((0.5 * least, threshold), TOLERANCE / links.relays.len() as f64);
    let scores = kinds.iter().map(|kind| score_law(kind.0, span, tolerance, watch));
    let scores = scores.collect::<Result<Vec<_>>>()?;
    let mut total = 0.0;
    for (chosen, &(hops, count)) in kinds.iter().enumerate() {
        let others_score_less = |score: f64| {
            let others = kinds.iter().zip(&scores).enumerate().map(|(kind, ((_, count), law))| {
                f64::from(count - i32::from(kind == chosen)) * law.log_at(libm::log(score))
            });
            Ok(libm::exp(others.sum()))
        };
        let wins = Table::new(others_score_less, span, TOLERANCE)?;
        total += f64::from(count) * wins_and_fails(hops, &wins, links.direct, threshold, watch)?;
    }
    Ok(total)
}

/// The distribution function of one relay's score.
fn score_law(hops: [Link; 2], span: (f64, f64), tolerance: f64, watch: &Watch) -> Result<Table> {
    let below = |score: f64| {
        watch.check()?;
        relay_fails(hops, score, |heard| score * (heard / (heard - score)), 0.1 * tolerance)
    };
    Table::new(below, span, tolerance)
}

/// The probability that a relay is chosen and fails, given its chance to win with each score.
fn wins_and_fails(
    [first, second]: [Link; 2],
    wins: &Table,
    direct: Link,
    threshold: f64,
    watch: &Watch,
) -> Result<f64> {
    // The chance to win, with one hop at `known` and the other drawn over a span.
    let wins_with = |known: f64, other: Link, span| {
        watch.check()?;
        let wins = |snr: f64| Ok(wins.at(1.0 / (1.0 / known + 1.0 / snr)));
        other.expect(wins, span, 0.0, 0.1 * TOLERANCE)
    };
    let direct_fails = direct.below(threshold);
    let unheard = |heard| {
        Ok(direct_fails * wins_with(heard, second, (0.0, second.bottom(threshold), f64::INFINITY))?)
    };
    let falls_short = |forwarded: f64| {
        let decodes = (threshold, NEAREST * threshold, f64::INFINITY);
        let direct_is_short = direct.below((threshold - forwarded).max(NEAREST * threshold));
        Ok(direct_is_short * wins_with(forwarded, first, decodes)?)
    };
    let either =
        first.expect(unheard, (0.0, first.bottom(threshold), threshold), 0.0, TOLERANCE)?;
    second.expect(falls_short, (0.0, second.bottom(threshold), threshold), either, TOLERANCE)
}

//! Max-min selection: an integral over the weaker hop of the chosen relay.

use super::TOLERANCE;
use super::link::{Links, NEAREST};
use crate::error::Result;
use crate::numeric::exp_m1;
use crate::parallel::Watch;

/// With `T = e^(2R) - 1`, an outage needs `g_sd < T`, and `g_sb < T` or `g_sd + g_bd < T`.
pub fn outage(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    links.need_fading(&[0, 1])?;
    let (threshold, kinds) = (exp_m1(2.0 * rate), links.kinds());
    let direct_fails = links.direct.below(threshold);
    if kinds.is_empty() {
        return Ok(direct_fails);
    }
    let hops = kinds.iter().flat_map(|kind| kind.0);
    let span = (0.0, hops.map(|hop| hop.bottom(threshold)).fold(threshold, f64::min), threshold);
    let mut total = 0.0;
    for (chosen, ([first, second], count)) in kinds.iter().enumerate() {
        watch.check()?;
        let others_are_weaker = |snr: f64| -> f64 {
            let weaker = kinds.iter().enumerate().map(|(kind, ([first, second], count))| {
                (first.below(snr) + first.above(snr) * second.below(snr))
                    .powi(count - i32::from(kind == chosen))
            });
            weaker.product()
        };
        let first_is_weaker = |snr| Ok(others_are_weaker(snr) * second.above(snr) * direct_fails);
        let second_is_weaker = |snr| {
            let unheard = first.between(snr, threshold) * direct_fails;
            let short = first.above(threshold)
                * links.direct.below((threshold - snr).max(NEAREST * threshold));
            Ok(others_are_weaker(snr) * (unheard + short))
        };
        let either = first.expect(first_is_weaker, span, 0.0, 0.1 * TOLERANCE)?;
        total +=
            f64::from(*count) * second.expect(second_is_weaker, span, either, 0.1 * TOLERANCE)?;
    }
    Ok(total)
}

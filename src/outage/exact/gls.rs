//! GLS: given the direct link, the relays fail independently.

use super::TOLERANCE;
use super::link::Links;
use crate::error::Result;
use crate::numeric::{exp_m1, ln_1p_ratio};
use crate::parallel::Watch;
use crate::protocols::three_node::Detour;

/// A relay fails if `g_sr` is below the threshold, or else if `g_rd` is below what that `g_sr` needs.
pub fn outage(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    let (threshold, kinds) = (exp_m1(rate), links.kinds());
    let inner_tolerance = 0.2 * TOLERANCE / links.relays.len() as f64;
    let all_fail = |direct: f64| {
        let wanted = ln_1p_ratio((threshold - direct).max(1e-16 * threshold), 1.0 + direct);
        let mut product = 1.0;
        for ([first, second], count) in &kinds {
            watch.check()?;
            let second_fails = |heard: f64| {
                let needed = Detour::decoding(direct, heard, 0.0).forward_rate_for(wanted);
                Ok(second.below((1.0 + direct) * exp_m1(needed)))
            };
            let span = (threshold, 1e-8 * threshold, f64::INFINITY);
            product *= first
                .expect(second_fails, span, first.below(threshold), inner_tolerance)?
                .powi(*count);
        }
        Ok(product)
    };
    links.direct.expect(all_fail, (0.0, 1e-11 * threshold.min(1.0), threshold), 0.0, TOLERANCE)
}

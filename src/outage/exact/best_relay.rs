//! Protocols that take the best single relay: given the direct link, the relays fail independently.
//!
//! Each protocol says what a relay's second hop needs, given its first hop and the direct link.
//! `T` is the SNR at which the direct link alone is enough.

use super::TOLERANCE;
use super::link::{Link, Links, NEAREST, relay_fails};
use crate::error::Result;
use crate::numeric::{capacity, exp_m1, ln_1p_ratio};
use crate::parallel::Watch;
use crate::protocols::three_node::Detour;

/// A direct link below `T`.
#[derive(Clone, Copy)]
struct Direct {
    snr: f64,
    /// `T - g_sd`.
    shortfall: f64,
}

impl Direct {
    /// The rate that a relay must add, `C(T) - C(g_sd)`.
    fn missing_rate(self) -> f64 {
        ln_1p_ratio(self.shortfall, 1.0 + self.snr)
    }

    /// The `g_bd` at which a relay forwards at the rate `k` beside the source.
    fn snr_to_forward(self, forward_rate: f64) -> f64 {
        (1.0 + self.snr) * exp_m1(forward_rate)
    }
}

pub fn gls(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    let threshold = exp_m1(rate);
    all_fail(links, threshold, watch, |direct, hops, tolerance| {
        let wanted = direct.missing_rate();
        let needed = |heard| {
            direct.snr_to_forward(Detour::decoding(direct.snr, heard, 0.0).forward_rate_for(wanted))
        };
        relay_fails(hops, threshold, needed, tolerance)
    })
}

/// The relay adds at most `C(g_sb / (1 + g_sd))`, so its first hop must make up the shortfall.
pub fn compress_forward(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    all_fail(links, exp_m1(rate), watch, |direct, hops, tolerance| {
        let wanted = direct.missing_rate();
        let needed = |heard| {
            let detour = Detour::compressing(direct.snr, heard, 0.0);
            direct.snr_to_forward(detour.forward_rate_for(wanted))
        };
        relay_fails(hops, direct.shortfall, needed, tolerance)
    })
}

/// The relay needs `k >= (R - C(g_sd)) C(g_sb) / (C(g_sb) - R)`.
pub fn dynamic_df(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    let threshold = exp_m1(rate);
    all_fail(links, threshold, watch, |direct, hops, tolerance| {
        let wanted = direct.missing_rate();
        let needed = |heard: f64| {
            let spare = ln_1p_ratio(heard - threshold, 1.0 + threshold);
            direct.snr_to_forward(wanted * capacity(heard) / spare)
        };
        relay_fails(hops, threshold, needed, tolerance)
    })
}

/// The relay needs `g_sb g_bd / (g_sb + g_bd + 1) >= T - g_sd`.
pub fn amplify_forward(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    all_fail(links, exp_m1(2.0 * rate), watch, |Direct { shortfall, .. }, hops, tolerance| {
        let needed = |heard: f64| shortfall * ((heard + 1.0) / (heard - shortfall));
        relay_fails(hops, shortfall, needed, tolerance)
    })
}

/// The relay needs `g_sb >= T` and `g_bd >= T - g_sd`.
pub fn selection_cooperation(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    let threshold = exp_m1(2.0 * rate);
    all_fail(links, threshold, watch, |direct, [first, second], _| {
        Ok(first.below(threshold) + first.above(threshold) * second.below(direct.shortfall))
    })
}

/// The probability that the direct link is below `threshold` and every relay fails. `fails` gives
/// one relay's chance of that, to a relative tolerance.
fn all_fail(
    links: &Links,
    threshold: f64,
    watch: &Watch,
    fails: impl Fn(Direct, [Link; 2], f64) -> Result<f64>,
) -> Result<f64> {
    let kinds = links.kinds();
    let inner_tolerance = 0.2 * TOLERANCE / links.relays.len() as f64;
    let given_direct = |snr: f64| {
        let direct = Direct { snr, shortfall: (threshold - snr).max(NEAREST * threshold) };
        let mut product = 1.0;
        for &(hops, count) in &kinds {
            watch.check()?;
            product *= fails(direct, hops, inner_tolerance)?.powi(count);
        }
        Ok(product)
    };
    links.direct.expect_below(given_direct, threshold, TOLERANCE)
}

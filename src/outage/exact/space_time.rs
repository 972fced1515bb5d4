//! Space-time coding: the law of the sum of the second hops of the relays that decode.
//!
//! With `T = e^(2R) - 1`, a relay decodes if `g_sb >= T`, and an outage is a sum below
//! `(T - g_sd) / (1 + g_sd)`. The relays join the sum one at a time. Each is a convolution with its
//! second hop's law, plus an atom at zero for not decoding.

use super::TOLERANCE;
use super::link::{Links, NEAREST};
use super::table::Table;
use crate::error::Result;
use crate::numeric::exp_m1;
use crate::parallel::Watch;

pub fn outage(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    links.need_fading(&[1])?;
    let threshold = exp_m1(2.0 * rate);
    let least = NEAREST * threshold.min(1.0);
    let tolerance = TOLERANCE / links.relays.len().max(1) as f64;
    let mut sum = Table::new(|_| Ok(1.0), (least, threshold), tolerance)?;
    for [first, second] in links.connected() {
        let (silent, decodes) = (first.below(threshold), first.above(threshold));
        let with_relay = |snr: f64| {
            watch.check()?;
            // Adding `least` keeps the argument inside the table, whose edge would be a kink.
            let rest = |forwarded: f64| Ok(decodes * sum.at((snr - forwarded).max(0.0) + least));
            let span = (0.0, NEAREST * snr, snr.min(second.top()));
            second.expect(rest, span, silent * sum.at(snr), 0.1 * tolerance)
        };
        sum = Table::new(with_relay, (least, threshold), tolerance)?;
    }
    let given_direct = |snr: f64| Ok(sum.at((threshold - snr).max(0.0) / (1.0 + snr)));
    links.direct.expect_below(given_direct, threshold, TOLERANCE)
}

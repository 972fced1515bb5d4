//! Compress-and-forward through the best relay, which listens for the best share `t` of the time.
//!
//! The rate is the largest `t C(g_sd + g_sb / (1 + w)) + (1 - t) C(g_sd)`, with the quantisation
//! noise `w = (1 + g_sd + g_sb) / ((1 + g_sd)(e^s - 1))` and `s = k (1 - t) / t`. In terms of `s`
//! that is the [three-node problem](super::three_node) with `rho = (1 + g_sd) / (1 + g_sd + g_sb)`
//! and no limit on `s`.

use super::formula::{Formula, best_relay};
use super::three_node::{Detour, forwarding_slopes};
use super::{Facts, Slopes, tradeoff};
use crate::channel::{Channel, Reach};
use crate::numeric::capacity;

pub static COMPRESS_FORWARD: Formula = Formula {
    facts: Facts {
        direct_share: 1.0,
        relay: Some(|channel| best(channel).0),
        tradeoff: Some(tradeoff::link_selection),
        ..Facts::new("compress_forward", Reach::TwoHop)
    },
    rate: |channel| capacity(channel.direct()) + best(channel).1,
    slopes,
};

fn best(channel: Channel) -> (usize, f64) {
    let direct = channel.direct();
    best_relay(channel, 0.0, |heard, forwarded| {
        if heard == 0.0 || forwarded == 0.0 {
            return 0.0;
        }
        Detour::compressing(direct, heard, forwarded).solve(capacity(direct)).gain
    })
}

fn slopes(channel: Channel, slopes: &mut Slopes) {
    let (direct, relay) = (channel.direct(), best(channel).0);
    if relay == 0 {
        return slopes.add_detour(0, forwarding_slopes(direct, 0.0, 0.0));
    }
    let (heard, forwarded) = channel.hops(relay);
    let [by_forward_rate, by_ratio, _] =
        Detour::compressing(direct, heard, forwarded).slopes(capacity(direct));
    let [sd, _, rd] = forwarding_slopes(direct, forwarded, by_forward_rate);
    let sr = by_ratio * heard / (1.0 + direct + heard);
    slopes.add_detour(relay, [sd - sr * direct / (1.0 + direct), sr, rd]);
}

//! Distributed space-time coding: the `m` relays that hear best decode, and then send together.

use super::Facts;
use super::formula::Formula;
use super::selection::half_rate;
use crate::channel::Channel;
use crate::numeric::capacity;

pub static SPACE_TIME: Formula =
    Formula { facts: Facts { monotone: true, ..half_rate("space_time", None) }, rate };

/// The largest `min(C(g_s,m), C(g_sd) + C(sum of the first m g_bd)) / 2`, at least `C(g_sd) / 2`.
fn rate(channel: Channel) -> f64 {
    let direct = channel.direct();
    let best = channel.relays().fold(direct, |best, weakest| {
        let heard = channel.hops(weakest).0;
        if heard <= best {
            return best;
        }
        let decoders =
            channel.relays().map(|relay| channel.hops(relay)).filter(|hops| hops.0 >= heard);
        let forwarded: f64 = decoders.map(|hops| hops.1).sum();
        best.max(heard.min(direct + forwarded * (1.0 + direct)))
    });
    0.5 * capacity(best)
}

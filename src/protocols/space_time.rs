//! Distributed space-time coding: the `m` relays that hear best decode, and then send together.

use super::formula::Formula;
use super::selection::half_rate;
use super::{Facts, Slopes};
use crate::channel::Channel;
use crate::numeric::capacity;

/// The largest `min(C(g_s,m), C(g_sd) + C(sum of the first m g_bd)) / 2`, at least `C(g_sd) / 2`.
pub static SPACE_TIME: Formula = Formula {
    facts: Facts { monotone: true, ..half_rate("space_time", None) },
    rate: |channel| 0.5 * capacity(best(channel).1),
    slopes,
};

/// The relays that hear at least this well.
fn decoders(channel: Channel, heard: f64) -> impl Iterator<Item = usize> {
    channel.relays().filter(move |&relay| channel.hops(relay).0 >= heard)
}

fn forwarded(channel: Channel, heard: f64) -> f64 {
    decoders(channel, heard).map(|relay| channel.hops(relay).1).sum()
}

/// The weakest relay that decodes, or 0 for none, and the SNR that the rate is worth.
fn best(channel: Channel) -> (usize, f64) {
    let direct = channel.direct();
    channel.relays().fold((0, direct), |best, weakest| {
        let heard = channel.hops(weakest).0;
        if heard <= best.1 {
            return best;
        }
        let snr = heard.min(direct + forwarded(channel, heard) * (1.0 + direct));
        if snr > best.1 { (weakest, snr) } else { best }
    })
}

fn slopes(channel: Channel, slopes: &mut Slopes) {
    let ((weakest, snr), last) = (best(channel), channel.nodes() - 1);
    let heard = if weakest == 0 { f64::INFINITY } else { channel.hops(weakest).0 };
    if snr == heard {
        return slopes.add(0, weakest, 0.5 * heard / (1.0 + heard));
    }
    slopes.add(0, last, 0.5 * channel.direct() / (1.0 + channel.direct()));
    let scale = 0.5 / (1.0 + forwarded(channel, heard));
    decoders(channel, heard)
        .for_each(|relay| slopes.add(relay, last, scale * channel.hops(relay).1));
}

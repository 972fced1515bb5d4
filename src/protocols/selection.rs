//! Decode-and-forward through one relay in two equal halves, under three rules of selection.
//!
//! Relay `b` carries `df(b) = C(max(g_sd, min(g_sb, g_sd + g_bd))) / 2`.

use super::formula::{Formula, best_relay};
use super::{Facts, Slopes, tradeoff};
use crate::channel::{Channel, Reach};
use crate::numeric::{capacity, larger, smaller};

/// The facts of every protocol that sends each message twice, in two equal halves.
pub const fn half_rate(name: &'static str, relay: Option<fn(Channel) -> usize>) -> Facts {
    Facts {
        direct_share: 0.5,
        relay,
        tradeoff: Some(tradeoff::half_rate),
        ..Facts::new(name, Reach::TwoHop)
    }
}

pub static MAX_MIN: Formula = Formula {
    facts: half_rate("max_min", Some(strongest_weak_hop)),
    rate: |channel| through(channel, strongest_weak_hop(channel)),
    slopes: |channel, slopes| slopes_through(channel, strongest_weak_hop(channel), slopes),
};

pub static HARMONIC_MEAN: Formula = Formula {
    facts: half_rate("harmonic_mean", Some(highest_harmonic_mean)),
    rate: |channel| through(channel, highest_harmonic_mean(channel)),
    slopes: |channel, slopes| slopes_through(channel, highest_harmonic_mean(channel), slopes),
};

pub static SELECTION_COOPERATION: Formula = Formula {
    facts: Facts { monotone: true, ..half_rate("selection_cooperation", Some(fastest)) },
    rate: |channel| through(channel, fastest(channel)),
    slopes: |channel, slopes| slopes_through(channel, fastest(channel), slopes),
};

fn strongest_weak_hop(channel: Channel) -> usize {
    best_relay(channel, 0.0, smaller).0
}

fn highest_harmonic_mean(channel: Channel) -> usize {
    best_relay(channel, 0.0, |heard, forwarded| 1.0 / (1.0 / heard + 1.0 / forwarded)).0
}

fn fastest(channel: Channel) -> usize {
    let direct = channel.direct();
    best_relay(channel, direct, |heard, forwarded| smaller(heard, direct + forwarded)).0
}

fn through(channel: Channel, relay: usize) -> f64 {
    let direct = channel.direct();
    let (heard, forwarded) = if relay == 0 { (0.0, 0.0) } else { channel.hops(relay) };
    0.5 * capacity(larger(direct, smaller(heard, direct + forwarded)))
}

fn slopes_through(channel: Channel, relay: usize, slopes: &mut Slopes) {
    let direct = channel.direct();
    let (heard, forwarded) = if relay == 0 { (0.0, 0.0) } else { channel.hops(relay) };
    let binding = match heard {
        _ if heard <= direct => [direct, 0.0, 0.0],
        _ if heard < direct + forwarded => [0.0, heard, 0.0],
        _ => [direct, 0.0, forwarded],
    };
    let scale = 0.5 / (1.0 + binding.iter().sum::<f64>());
    slopes.add_detour(relay, binding.map(|snr| scale * snr));
}

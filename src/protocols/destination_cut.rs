//! The bound of the cut around the destination: `C(sum of g into D)`.

use super::formula::Formula;
use super::{Facts, tradeoff};
use crate::channel::{Channel, Reach};
use crate::numeric::capacity;

pub static DESTINATION_CUT: Formula = Formula {
    facts: Facts {
        monotone: true,
        direct_share: 1.0,
        is_bound: true,
        tradeoff: Some(tradeoff::full),
        ..Facts::new("destination_cut", Reach::Destination)
    },
    rate: |channel| capacity(total(channel)),
    slopes: |channel, slopes| {
        let (last, noise) = (channel.nodes() - 1, 1.0 + total(channel));
        (0..last).for_each(|sender| slopes.add(sender, last, channel.snr(sender, last) / noise));
    },
};

fn total(channel: Channel) -> f64 {
    let last = channel.nodes() - 1;
    (0..last).map(|sender| channel.snr(sender, last)).sum()
}

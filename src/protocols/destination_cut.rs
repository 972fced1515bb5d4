//! The bound of the cut around the destination: `C(sum of g into D)`.

use super::formula::Formula;
use super::{Facts, tradeoff};
use crate::channel::Reach;
use crate::numeric::capacity;

pub static DESTINATION_CUT: Formula = Formula {
    facts: Facts {
        monotone: true,
        direct_share: 1.0,
        tradeoff: Some(tradeoff::full),
        ..Facts::new("destination_cut", Reach::Destination)
    },
    rate: |channel| {
        let last = channel.nodes() - 1;
        capacity((0..last).map(|sender| channel.snr(sender, last)).sum())
    },
};

//! No relay: `C(g_sd)`.

use super::formula::Formula;
use super::{Facts, tradeoff};
use crate::channel::Reach;
use crate::numeric::capacity;

pub static DIRECT: Formula = Formula {
    facts: Facts {
        monotone: true,
        direct_share: 1.0,
        relay: Some(|_| 0),
        tradeoff: Some(tradeoff::single_link),
        ..Facts::new("direct", Reach::Direct)
    },
    rate: |channel| capacity(channel.direct()),
    slopes: |channel, slopes| {
        slopes.add(0, channel.nodes() - 1, channel.direct() / (1.0 + channel.direct()))
    },
};

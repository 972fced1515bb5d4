//! Dynamic decode-and-forward through the best relay, which listens until it can decode.

use super::formula::{Formula, best_relay};
use super::{Facts, tradeoff};
use crate::channel::{Channel, Reach};
use crate::numeric::{capacity, ln_1p_ratio};

pub static DYNAMIC_DF: Formula = Formula {
    facts: Facts {
        monotone: true,
        direct_share: 1.0,
        relay: Some(|channel| best(channel).0),
        tradeoff: Some(tradeoff::dynamic),
        ..Facts::new("dynamic_df", Reach::TwoHop)
    },
    rate: |channel| capacity(channel.direct()) + best(channel).1,
};

/// The relay and its gain over the direct link: `C(g_sb) C(g_sd + g_bd) / (C(g_sb) + k) - C(g_sd)`.
fn best(channel: Channel) -> (usize, f64) {
    let direct = channel.direct();
    best_relay(channel, 0.0, |heard, forwarded| {
        if heard <= direct {
            return 0.0;
        }
        let forward_rate = ln_1p_ratio(forwarded, 1.0 + direct);
        forward_rate * ln_1p_ratio(heard - direct, 1.0 + direct) / (capacity(heard) + forward_rate)
    })
}

//! Amplify-and-forward through the best relay: `C(g_sd + g_sb g_bd / (g_sb + g_bd + 1)) / 2`.

use super::Facts;
use super::formula::{Formula, best_relay};
use super::selection::half_rate;
use crate::channel::Channel;
use crate::numeric::capacity;

pub static AMPLIFY_FORWARD: Formula = Formula {
    facts: Facts {
        monotone: true,
        ..half_rate("amplify_forward", Some(|channel| best(channel).0))
    },
    rate: |channel| 0.5 * capacity(channel.direct() + best(channel).1),
};

fn best(channel: Channel) -> (usize, f64) {
    best_relay(channel, 0.0, |heard, forwarded| heard * forwarded / (heard + forwarded + 1.0))
}

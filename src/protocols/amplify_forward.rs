//! Amplify-and-forward through the best relay: `C(g_sd + g_sb g_bd / (g_sb + g_bd + 1)) / 2`.

use super::formula::{Formula, best_relay};
use super::selection::half_rate;
use super::{Facts, Slopes};
use crate::channel::Channel;
use crate::numeric::capacity;

pub static AMPLIFY_FORWARD: Formula = Formula {
    facts: Facts {
        monotone: true,
        ..half_rate("amplify_forward", Some(|channel| best(channel).0))
    },
    rate: |channel| 0.5 * capacity(channel.direct() + best(channel).1),
    slopes,
};

fn best(channel: Channel) -> (usize, f64) {
    best_relay(channel, 0.0, |heard, forwarded| heard * forwarded / (heard + forwarded + 1.0))
}

fn slopes(channel: Channel, slopes: &mut Slopes) {
    let (direct, (relay, relayed)) = (channel.direct(), best(channel));
    let ((heard, forwarded), scale) = (channel.hops(relay), 0.5 / (1.0 + direct + relayed));
    let share = scale * relayed / (heard + forwarded + 1.0);
    slopes.add_detour(relay, [scale * direct, share * (forwarded + 1.0), share * (heard + 1.0)]);
}

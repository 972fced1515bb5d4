//! Dynamic decode-and-forward through the best relay, which listens until it can decode.

use super::formula::{Formula, best_relay};
use super::three_node::forwarding_slopes;
use super::{Facts, Slopes, tradeoff};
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
    slopes,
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

/// With the share `t = k / (C(g_sb) + k)` of forwarding, the gain is `t (C(g_sb) - C(g_sd))`.
fn slopes(channel: Channel, slopes: &mut Slopes) {
    let (direct, (relay, gain)) = (channel.direct(), best(channel));
    if relay == 0 {
        return slopes.add_detour(0, forwarding_slopes(direct, 0.0, 0.0));
    }
    let (heard, forwarded) = channel.hops(relay);
    let (listening, forward_rate) = (capacity(heard), ln_1p_ratio(forwarded, 1.0 + direct));
    let total = listening + forward_rate;
    let [sd, _, rd] = forwarding_slopes(direct, forwarded, gain / forward_rate * listening / total);
    let share = forward_rate / total;
    let sr = share * (forward_rate + capacity(direct)) / total * heard / (1.0 + heard);
    slopes.add_detour(relay, [sd - share * direct / (1.0 + direct), sr, rd]);
}

//! The Gaussian broadcast region, by superposition coding.
//!
//! The sender's power is a stack of layers on `[0, 1]`, the strongest listener's at the bottom. A
//! listener with noise `n = 1/g` that owns `[u1, u2]` gets the rate `ln((n + u2) / (n + u1))`.

use super::{Links, Prices};
use crate::numeric::{Real, capacity, exp_m1, ln_1p_ratio};

/// Passes on the listeners of the best broadcast with their rates, from the weakest. Each level `u`
/// goes to the listener with the largest `w / (n + u)`, where `w` is its price less the sender's `own`.
/// At most `M` listeners come `by_strength`, from the strongest.
#[inline(always)]
pub fn best_layers<const M: usize>(
    (by_strength, snr): (&[u8], &[f64]),
    (prices, own): (&[f64], f64),
    mut take: impl FnMut(usize, f64),
) {
    let (mut owners, mut starts, mut layers) = ([0u8; M], [0.0; M], 0);
    let mut dearest = own;
    for &listener in by_strength {
        let (price, weak) = (prices[usize::from(listener)], snr[usize::from(listener)]);
        // A weaker listener wins a level only by paying more, and then it wins all those above.
        if price <= dearest || weak == 0.0 {
            continue;
        }
        dearest = price;
        let mut start = 0.0;
        while layers > 0 {
            let top = usize::from(owners[layers - 1]);
            let lead = (prices[top] - own) * snr[top] - (price - own) * weak;
            let crossing = lead / ((price - prices[top]) * snr[top] * weak);
            if crossing > starts[layers - 1] {
                start = crossing;
                break;
            }
            layers -= 1;
        }
        if start < 1.0 {
            (owners[layers], starts[layers]) = (listener, start);
            layers += 1;
        }
    }
    let mut end = 1.0;
    for layer in (0..layers).rev() {
        let listener = usize::from(owners[layer]);
        take(listener, layer_rate(snr[listener], starts[layer], end));
        end = starts[layer];
    }
}

/// The best net flows of one message's broadcast, and their earning. `None` if no listener is dearer
/// than the sender.
#[inline(always)]
pub fn best<const M: usize>(
    links: &Links<M>,
    sender: usize,
    prices: &Prices<M>,
) -> Option<([f64; M], f64)> {
    let own = prices.of_sender(sender);
    let (mut net, mut sent, mut earning, mut is_used) = ([0.0; M], 0.0, 0.0, false);
    best_layers::<M>(
        (&links.by_strength[sender][..links.size], &links.snr[sender]),
        (&prices.of, own),
        #[inline(always)]
        |listener, rate| {
            (net[listener], is_used) = (rate, true);
            sent += rate;
            earning += rate * (prices.of[listener] - own);
        },
    );
    if sender != 0 {
        net[sender] = -sent;
    }
    is_used.then_some((net, earning))
}

/// The rate of the layer `[start, end]` at a listener that receives `snr` at full power.
#[inline(always)]
pub fn layer_rate<T: Real>(snr: T, start: T, end: T) -> T {
    ln_1p_ratio(snr * (end - start), snr * start + 1.0)
}

/// The power share that a layer from `start` needs for `rate`, at a listener with `noise = 1/g`.
#[inline(always)]
pub fn layer_power<T: Real>(noise: T, start: T, rate: T) -> T {
    (noise + start) * exp_m1(rate)
}

/// At least the earning of [`best`], without sorting. It is exact if one listener owns all levels.
///
/// The reciprocal of `max w / (n + u)` is concave in `u`, so it lies above its chord.
#[inline(always)]
pub fn ceiling<T: Real>(snrs: &[T], prices: &[T], own: T) -> T {
    let (mut bottom, mut top) = (own.splat(1e-200), own.splat(1e-200));
    for (&snr, &price) in snrs.iter().zip(prices) {
        let paid = (price - own) * snr;
        (bottom, top) = (paid.larger(bottom), (paid / (snr + 1.0)).larger(top));
    }
    let fall = ((bottom - top) / top).at_least(1e-30);
    bottom * capacity(fall) / fall
}

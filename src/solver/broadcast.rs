//! The Gaussian broadcast region, by superposition coding.
//!
//! The sender's power is a stack of layers on `[0, 1]`, the strongest listener's at the bottom. A
//! listener with noise `n = 1/g` that owns `[u1, u2]` gets the rate `ln((n + u2) / (n + u1))`.

use super::{Links, Prices};
use crate::numeric::{Real, capacity, exp_m1, ln_1p_ratio};

/// The best net flows of a broadcast, and their earning: each level `u` goes to the listener with the largest
/// `w / (n + u)`, where `w` is the rise in price. `None` if no listener is dearer than the sender.
#[inline(always)]
pub fn best<const M: usize>(
    links: &Links<M>,
    sender: usize,
    prices: &Prices<M>,
) -> Option<([f64; M], f64)> {
    let (snr, own) = (&links.snr[sender], prices.of_sender(sender));
    let (mut owners, mut starts, mut layers) = ([0u8; M], [0.0; M], 0);
    let mut dearest = own;
    for &listener in &links.by_strength[sender][..links.size] {
        let (price, weak) = (prices.of[usize::from(listener)], snr[usize::from(listener)]);
        // A weaker listener wins a level only by paying more, and then it wins all those above.
        if price <= dearest || weak == 0.0 {
            continue;
        }
        dearest = price;
        let mut start = 0.0;
        while layers > 0 {
            let top = usize::from(owners[layers - 1]);
            let lead = (prices.of[top] - own) * snr[top] - (price - own) * weak;
            let crossing = lead / ((price - prices.of[top]) * snr[top] * weak);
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
    if layers == 0 {
        return None;
    }
    let (mut net, mut end, mut sent, mut earning) = ([0.0; M], 1.0, 0.0, 0.0);
    for layer in (0..layers).rev() {
        let listener = usize::from(owners[layer]);
        net[listener] = layer_rate(snr[listener], starts[layer], end);
        sent += net[listener];
        earning += net[listener] * (prices.of[listener] - own);
        end = starts[layer];
    }
    if sender != 0 {
        net[sender] = -sent;
    }
    Some((net, earning))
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

//! The Gaussian multiple-access region, by successive decoding.

use super::{Links, Prices};
use crate::numeric::{Real, ln_1p_ratio};

/// The most that senders with a total of `snr` deliver together, over `noise`. That is 1 plus the
/// SNRs of the senders who are decoded later.
#[inline(always)]
pub fn rate<T: Real>(snr: T, noise: T) -> T {
    ln_1p_ratio(snr, noise)
}

/// Every listener's best rates from the `senders`, which come from the cheapest.
///
/// The cheapest sender earns most, so it is decoded last: each gets `C(g / (1 + those before))`.
/// `take` receives each sender with its rate to every listener, zero where that one is no dearer.
#[inline(always)]
pub fn best<const M: usize>(
    links: &Links<M>,
    prices: &Prices<M>,
    senders: impl Iterator<Item = usize>,
    mut take: impl FnMut(usize, &[f64; M]),
) {
    let mut noise = [1.0; M];
    for sender in senders {
        let own = prices.of_sender(sender);
        if own == 1.0 {
            break;
        }
        let mut rates = [0.0; M];
        for listener in 0..M {
            let snr = if prices.of[listener] > own { links.snr[sender][listener] } else { 0.0 };
            rates[listener] = rate(snr, noise[listener]);
            noise[listener] += snr;
        }
        take(sender, &rates);
    }
}

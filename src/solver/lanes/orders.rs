//! Every listener's best multiple access, where each lane has its own order of prices.

use super::ranked::Ranked;
use crate::numeric::Real;
use crate::numeric::vectors::add_weighted;
use crate::solver::multiple_access;

/// The answers to some prices.
pub struct Accesses<T> {
    /// By rows of relays: the rate to each listener. One more row is room to work in.
    rates: Vec<T>,
}

impl<T: Real> Accesses<T> {
    pub fn new(size: usize, zero: T) -> Self {
        Self { rates: vec![zero; size * size] }
    }

    /// Answers the listeners' `prices`. Cheaper senders are decoded later, and of two relays at one
    /// price the first in rank counts as the cheaper.
    #[inline(always)]
    pub fn respond(&mut self, links: &Ranked<T>, prices: &[T]) {
        let (size, relays) = (prices.len(), prices.len() - 1);
        let (zero, one) = (prices[0].splat(0.0), prices[0].splat(1.0));
        let (table, later) = self.rates[..relays * size + relays].split_at_mut(relays * size);
        // First the table holds the noise over which each relay is decoded. `later` is 1 for
        // the relays that are decoded after the one at hand, and 0 for the others.
        for relay in 0..relays {
            for other in 0..relays {
                later[other] = if other < relay {
                    prices[relay].if_below(prices[other], zero, one)
                } else {
                    prices[other].if_below(prices[relay], one, zero)
                };
            }
            let noises = &mut table[relay * size..][..size];
            for (noise, &from_source) in noises.iter_mut().zip(links.sent_by(size, 0)) {
                *noise = from_source + 1.0;
            }
            add_weighted(&links.snrs[size..], later, noises);
        }
        // Between two relays only the cheaper sends, which halves the logarithms.
        for a in 0..relays {
            let from_a = links.sent_by(size, a + 1);
            for b in a + 1..relays {
                let (forth, back, price) = (a * size + b, b * size + a, prices[b]);
                let snr = price.if_below(prices[a], links.sent_by(size, b + 1)[a], from_a[b]);
                let rate = multiple_access::rate(
                    snr,
                    price.if_below(prices[a], table[back], table[forth]),
                );
                table[forth] = price.if_below(prices[a], zero, rate);
                table[back] = price.if_below(prices[a], rate, zero);
            }
            table[a * size + a] = zero;
            table[a * size + relays] =
                multiple_access::rate(from_a[relays], table[a * size + relays]);
        }
    }

    /// Writes the net flow into each listener in the access at one of them, and returns its
    /// earning. That is summed link by link, since the net flows times the prices can cancel.
    #[inline(always)]
    pub fn column(&self, links: &Ranked<T>, prices: &[T], listener: usize, net: &mut [T]) -> T {
        let (size, price, zero) = (prices.len(), prices[listener], prices[0].splat(0.0));
        let mut received = multiple_access::rate(links.sent_by(size, 0)[listener], zero + 1.0);
        let mut earning = received * price;
        for relay in 0..size - 1 {
            let rate = self.rates[relay * size + listener];
            earning = earning + rate * zero.larger(price - prices[relay]);
            (net[relay], received) = (zero - rate, received + rate);
        }
        net[size - 1] = zero;
        net[listener] = received;
        earning
    }
}

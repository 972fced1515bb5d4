//! The flow-optimized protocol: a broadcast by each sender and a multiple access at each listener.

use super::destination_cut::DESTINATION_CUT;
use super::gls::LinkSelection;
use super::priced::{Family, priced};
use super::{Evaluator, Facts, Protocol, tradeoff};
use crate::channel::{Channel, Reach};
use crate::numeric::{capacity, larger, smaller};
use crate::solver::{Links, Origin, Prices, Slots, broadcast, multiple_access};

pub struct FlowOptimized;

impl Protocol for FlowOptimized {
    fn facts(&self) -> Facts {
        Facts {
            costly: true,
            monotone: true,
            direct_share: 1.0,
            tradeoff: Some(tradeoff::link_selection),
            ..Facts::new("fo", Reach::Forward)
        }
    }

    fn evaluator(&self, nodes: usize) -> Box<dyn Evaluator> {
        if nodes <= 3 {
            return LinkSelection.evaluator(nodes);
        }
        priced!(FlowSlots, nodes, [4, 8, 16, 32, 64])
    }
}

#[derive(Default)]
pub struct FlowSlots;

impl Family for FlowSlots {
    const IS_BOUND: bool = false;

    /// The source sends no faster than its best link allows.
    fn ceiling(channel: Channel) -> f64 {
        let strongest = (1..channel.nodes()).fold(0.0, |most, to| larger(channel.snr(0, to), most));
        smaller(capacity(strongest), (DESTINATION_CUT.rate)(channel))
    }
}

impl<const M: usize> Slots<M> for FlowSlots {
    #[inline(always)]
    fn respond(
        &mut self,
        links: &Links<M>,
        prices: &Prices<M>,
        mut offer: impl FnMut(Origin, &[f64; M], f64),
    ) {
        for sender in 0..links.size {
            if let Some((net, earning)) = broadcast::best(links, sender, prices) {
                offer(Origin::Broadcast(sender as u8), &net, earning);
            }
        }
        let (mut sent, mut received, mut earnings) = ([[0.0; M]; M], [0.0; M], [0.0; M]);
        multiple_access::best(
            links,
            prices,
            prices.senders(links.size),
            #[inline(always)]
            |sender, rates| {
                let own = prices.of_sender(sender);
                for listener in 0..M {
                    received[listener] += rates[listener];
                    earnings[listener] += rates[listener] * (prices.of[listener] - own);
                }
                if sender != 0 {
                    sent[sender] = *rates;
                }
            },
        );
        for listener in 0..links.size {
            let mut net: [f64; M] = std::array::from_fn(|sender| -sent[sender][listener]);
            net[listener] = received[listener];
            offer(Origin::Access(listener as u8), &net, earnings[listener]);
        }
    }
}

//! The flow-optimized protocol: a broadcast by each sender and a multiple access at each listener.

use super::gls::LinkSelection;
use super::priced::{Family, priced};
use super::schedule::{self, Schedule};
use super::three_node::Detour;
use super::{Evaluator, Facts, Protocol, tradeoff};
use crate::channel::{Block, Channel, Reach};
use crate::error::Result;
use crate::numeric::simd::vectorized;
use crate::numeric::{capacity, larger, smaller};
use crate::parallel::Watch;
use crate::solver::lanes::Method;
use crate::solver::{Goal, Links, Origin, Prices, Slots, broadcast, multiple_access};

/// The draws whose relays are merged together.
const RUN: usize = 128;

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

    fn schedule(&self, channel: Channel, watch: &Watch) -> Result<Schedule> {
        if channel.nodes() <= 3 {
            return LinkSelection.schedule(channel, watch);
        }
        schedule::flow_optimized::<FlowSlots>(channel, watch)
    }
}

#[derive(Default)]
pub struct FlowSlots;

impl Family for FlowSlots {
    const IS_BOUND: bool = false;

    /// At one price for all relays, only the source's broadcast and the destination's multiple
    /// access matter. So the relays do no better than a single one that hears as well as the best
    /// of them and sends as strongly as all together.
    fn ceilings(block: &Block, goal: Goal, out: &mut [f64]) {
        let last = block.nodes() - 1;
        vectorized!(for (run, out) in out.chunks_mut(RUN).enumerate() {
            let (first, count) = (run * RUN, out.len().min(RUN));
            let link = |from, to| &block.link(from, to)[first..][..count];
            let (direct, mut heard, mut forwarded) = (link(0, last), [0.0; RUN], [0.0; RUN]);
            for relay in 1..last {
                let (to_relay, from_relay) = (link(0, relay), link(relay, last));
                for draw in 0..count {
                    heard[draw] = larger(heard[draw], to_relay[draw]);
                    forwarded[draw] += from_relay[draw];
                }
            }
            for draw in 0..count {
                let (sd, sr, rd) = (direct[draw], heard[draw], forwarded[draw]);
                out[draw] = capacity(larger(smaller(sr, sd + rd), sd));
            }
            if let Goal::Compare(target) = goal {
                let short = target.next_down();
                for draw in 0..count {
                    let (sd, sr, rd) = (direct[draw], heard[draw], forwarded[draw]);
                    let carries = Detour::decoding(sd, sr, rd).reaches(target - capacity(sd));
                    out[draw] = if carries { out[draw] } else { smaller(out[draw], short) };
                }
            }
        });
    }

    fn methods(_: usize) -> &'static [Method] {
        &[Method::TwoSlots, Method::Flows]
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

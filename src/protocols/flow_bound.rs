//! The paper's bound on FO.
//!
//! It time-shares the states in which the source and some relays send while the rest listen. With
//! no relay sending, that is the source's broadcast. In every other state each listener has its own
//! multiple-access region, and nothing ties the listeners together.

use super::gls::LinkSelection;
use super::priced::{Family, priced};
use super::{Evaluator, Facts, Protocol, tradeoff};
use crate::channel::Reach;
use crate::solver::lanes::Method;
use crate::solver::{Links, Origin, Prices, Slopes, Slots, broadcast, multiple_access};

/// Beyond this, the table of cuts and states costs more than the price loop.
const MAX_NODES_IN_LANES: usize = 6;

pub struct FlowBound;

impl Protocol for FlowBound {
    fn facts(&self) -> Facts {
        Facts {
            max_nodes: 12,
            costly: true,
            monotone: true,
            direct_share: 1.0,
            is_bound: true,
            tradeoff: Some(tradeoff::full),
            ..Facts::new("flow_bound", Reach::Forward)
        }
    }

    fn evaluator(&self, nodes: usize) -> Box<dyn Evaluator> {
        if nodes <= 3 {
            return LinkSelection.evaluator(nodes);
        }
        priced!(States, nodes, [4, 8, 12])
    }
}

#[derive(Default)]
pub struct States;

impl Family for States {
    const IS_BOUND: bool = true;

    fn methods(nodes: usize) -> &'static [Method] {
        if nodes <= MAX_NODES_IN_LANES { &[Method::Cuts] } else { &[] }
    }
}

impl<const M: usize> Slots<M> for States {
    #[inline(always)]
    fn respond(
        &mut self,
        links: &Links<M>,
        prices: &Prices<M>,
        mut offer: impl FnMut(Origin, &[f64; M], f64),
    ) {
        if let Some((net, earning)) = broadcast::best(links, 0, prices) {
            offer(Origin::Broadcast(0), &net, earning);
        }
        // Bit r of a state is set if relay r sends.
        for state in (2..1usize << links.size).step_by(2) {
            let sends = |relay: usize| state >> relay & 1 == 1;
            let senders = prices.senders(links.size).filter(|&sender| sender == 0 || sends(sender));
            let (mut net, mut earning) = ([0.0; M], 0.0);
            multiple_access::best(
                links,
                prices,
                senders,
                #[inline(always)]
                |sender, rates| {
                    let (own, mut sent) = (prices.of_sender(sender), 0.0);
                    for listener in 0..M {
                        let rate = if sends(listener) { 0.0 } else { rates[listener] };
                        net[listener] += rate;
                        sent += rate;
                        earning += rate * (prices.of[listener] - own);
                    }
                    if sender != 0 {
                        net[sender] = -sent;
                    }
                },
            );
            offer(Origin::State(state as u16), &net, earning);
        }
    }

    fn add_state_slopes(&mut self, state: usize, time: f64, slopes: &mut Slopes) {
        let sends = |node: usize| (state | 1) >> node & 1 == 1;
        for listener in (1..slopes.block.nodes()).filter(|&node| !sends(node)) {
            slopes.add_access(listener, sends, time);
        }
    }
}

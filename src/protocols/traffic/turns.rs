//! Messages that take turns, each by one protocol with all other nodes as its relays.
//!
//! A message of weight `w` and rate `r` needs the share `w R / r` of the time, so `1 / R` is the sum
//! of the `w / r`.

use ndarray::{Array3, Axis};

use super::Message;
use crate::channel::{Block, Channel, Reach};
use crate::error::Result;
use crate::parallel::Watch;
use crate::protocols::schedule::{Schedule, Slot};
use crate::protocols::{Evaluator, Facts, Protocol, Slopes};

pub struct Turns {
    pub messages: Vec<Message>,
    pub protocol: &'static dyn Protocol,
}

impl Message {
    /// The nodes in the order in which a protocol expects them: sender, relays and receiver.
    fn roles(&self, nodes: usize) -> Vec<usize> {
        let relays = (0..nodes).filter(|&node| node != self.from && node != self.to);
        [self.from].into_iter().chain(relays).chain([self.to]).collect()
    }
}

impl Protocol for Turns {
    fn facts(&self) -> Facts {
        let Facts { max_nodes, costly, monotone, .. } = self.protocol.facts();
        Facts { max_nodes, costly, monotone, ..Facts::new("Traffic", Reach::All) }
    }

    fn links(&self, nodes: usize) -> Vec<(usize, usize)> {
        let (read, mut links) = (self.protocol.links(nodes), std::collections::BTreeSet::new());
        for roles in self.messages.iter().map(|message| message.roles(nodes)) {
            links.extend(read.iter().map(|&(from, to)| (roles[from], roles[to])));
        }
        links.into_iter().collect()
    }

    fn evaluator(&self, nodes: usize) -> Box<dyn Evaluator + '_> {
        Box::new(InTurn {
            turns: self.messages.iter().map(|m| (m.roles(nodes), m.weight)).collect(),
            links: self.protocol.links(nodes),
            inner: self.protocol.evaluator(nodes),
            seen: Block::new(nodes, 0, false),
            rates: Vec::new(),
        })
    }

    fn schedule(&self, channel: Channel, watch: &Watch) -> Result<Schedule> {
        let (nodes, count) = (channel.nodes(), self.messages.len());
        let (mut slots, mut time, mut least_time) = (Vec::new(), 0.0, 0.0);
        let mut seen = Block::new(nodes, 1, false);
        for (place, message) in self.messages.iter().enumerate() {
            let roles = message.roles(nodes);
            for (from, to) in self.protocol.links(nodes) {
                seen.link_mut(from, to)[0] = channel.snr(roles[from], roles[to]);
            }
            let turn = self.protocol.schedule(seen.channel(0), watch)?;
            let length = message.weight / turn.rate;
            (time, least_time) = (time + length, least_time + message.weight / turn.upper_bound);
            for slot in turn.slots {
                let mut flows = Array3::zeros((count, nodes, nodes));
                for ((from, to), flow) in slot.flows.index_axis(Axis(0), 0).indexed_iter() {
                    flows[[place, roles[from], roles[to]]] = flow * length;
                }
                let mut orders = slot.orders;
                orders.iter_mut().flat_map(|order| &mut order.0).for_each(|n| *n = roles[*n]);
                let (node, duration) = (roles[slot.node], slot.duration * length);
                slots.push(Slot { node, duration, flows, orders, ..slot });
            }
        }
        if time == f64::INFINITY {
            slots.clear();
        }
        Ok(Schedule::filling(slots, channel, 1.0 / time, 1.0 / least_time))
    }
}

struct InTurn<'a> {
    /// Each message's roles and weight.
    turns: Vec<(Vec<usize>, f64)>,
    /// Those that the protocol reads.
    links: Vec<(usize, usize)>,
    inner: Box<dyn Evaluator + 'a>,
    /// The channels as one message sees them.
    seen: Block,
    /// That message's.
    rates: Vec<f64>,
}

impl InTurn<'_> {
    /// Sets `seen` and `rates` for one message.
    fn take_turn(&mut self, turn: usize, block: &Block, watch: &Watch) -> Result<u64> {
        if self.seen.capacity() < block.draws() {
            self.seen = Block::new(block.nodes(), block.draws(), false);
        }
        self.seen.set_draws(block.draws());
        let roles = &self.turns[turn].0;
        for &(from, to) in &self.links {
            self.seen.link_mut(from, to).copy_from_slice(block.link(roles[from], roles[to]));
        }
        self.rates.resize(block.draws(), 0.0);
        self.inner.rates(&self.seen, &mut self.rates, watch)
    }
}

impl Evaluator for InTurn<'_> {
    fn rates(&mut self, block: &Block, out: &mut [f64], watch: &Watch) -> Result<u64> {
        let mut uncertified = 0;
        out.fill(0.0);
        for turn in 0..self.turns.len() {
            uncertified = uncertified.max(self.take_turn(turn, block, watch)?);
            let weight = self.turns[turn].1;
            out.iter_mut().zip(&self.rates).for_each(|(time, rate)| *time += weight / rate.abs());
        }
        out.iter_mut().for_each(|time| *time = 1.0 / *time);
        Ok(uncertified)
    }

    fn slopes(&mut self, slopes: &mut Slopes, watch: &Watch) -> Result<u64> {
        let (block, nodes) = (slopes.block, slopes.block.nodes());
        let (mut common, mut own) =
            (vec![0.0; block.draws()], vec![0.0; block.draws() * nodes * nodes]);
        let uncertified = self.rates(block, &mut common, watch)?;
        for turn in 0..self.turns.len() {
            self.take_turn(turn, block, watch)?;
            self.inner.slopes(&mut Slopes::new(&self.seen, &mut own), watch)?;
            let (roles, weight) = &self.turns[turn];
            for (draw, own) in own.chunks(nodes * nodes).enumerate().filter(|d| common[d.0] > 0.0) {
                let factor = weight * (common[draw] / self.rates[draw]).powi(2);
                slopes.turn_to(draw);
                for &(from, to) in &self.links {
                    slopes.add(roles[from], roles[to], factor * own[from * nodes + to]);
                }
            }
        }
        Ok(uncertified)
    }
}

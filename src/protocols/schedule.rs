//! Slots, flows and radio settings that achieve a rate.

use ndarray::{Array2, Array3, Axis};

use super::three_node::{Detour, TOLERANCE};
use crate::channel::Channel;
use crate::error::Result;
use crate::numeric::capacity;
use crate::parallel::Watch;
use crate::solver::broadcast::{layer_power, layer_rate};
use crate::solver::{Goal, MAX_SIZE, OneMessage, Origin, Slots, Solver, multiple_access};

/// A flow below this share of the rate only breaks ties in the solver.
pub(super) const TRACE: f64 = 1e-11;

/// The messages, the senders and the listeners.
type Shape = (usize, usize, usize);

/// A feasible schedule. Rates are in nats.
pub struct Schedule {
    /// What each message gets, over its weight.
    pub rate: f64,
    /// No schedule of the protocol carries more.
    pub upper_bound: f64,
    /// The slots in use; their durations sum to 1.
    pub slots: Vec<Slot>,
}

/// A broadcast by one node, or a multiple access at one node.
pub struct Slot {
    /// Whether `node` sends.
    pub is_broadcast: bool,
    /// The sender or the listener.
    pub node: usize,
    /// The share of the interval.
    pub duration: f64,
    /// `[message, from, to]`, over the whole interval.
    pub flows: Array3<f64>,
    /// For a broadcast: the share of the power for each node's layer.
    pub power_shares: Vec<f64>,
    /// For a multiple access: senders from the first decoded, with each order's share of the slot.
    pub orders: Vec<(Vec<usize>, f64)>,
}

impl Slot {
    fn new(is_broadcast: bool, node: usize, duration: f64, shape: Shape) -> Self {
        let flows = Array3::zeros(shape);
        Self { is_broadcast, node, duration, flows, power_shares: Vec::new(), orders: Vec::new() }
    }

    fn link_flows(&self) -> Array2<f64> {
        self.flows.sum_axis(Axis(0))
    }

    /// Derives the radio settings from the final flows. `orders` come with their times.
    fn tune(&mut self, channel: Channel) {
        let (node, flows) = (self.node, self.link_flows());
        if self.is_broadcast {
            let mut listeners: Vec<_> =
                (0..channel.nodes()).filter(|&to| flows[[node, to]] > 0.0).collect();
            listeners.sort_by(|&a, &b| channel.snr(node, b).total_cmp(&channel.snr(node, a)));
            self.power_shares = vec![0.0; channel.nodes()];
            let mut level = 0.0;
            for to in listeners {
                let share = layer_power(
                    1.0 / channel.snr(node, to),
                    level,
                    flows[[node, to]] / self.duration,
                );
                self.power_shares[to] = share.min(1.0 - level).max(0.0);
                level += self.power_shares[to];
            }
        }
        let total: f64 = self.orders.iter().map(|order| order.1).sum();
        for (mut order, time) in std::mem::take(&mut self.orders) {
            order.retain(|&from| flows[[from, node]] > 0.0);
            match self.orders.iter_mut().find(|known| known.0 == order) {
                Some(known) => known.1 += time / total,
                None => self.orders.push((order, time / total)),
            }
        }
    }
}

impl Schedule {
    /// Stretches the slots to fill the interval, at which they carry `rate`.
    pub(super) fn filling(
        mut slots: Vec<Slot>,
        channel: Channel,
        rate: f64,
        upper_bound: f64,
    ) -> Self {
        let total: f64 = slots.iter().map(|slot| slot.duration).sum();
        for slot in &mut slots {
            slot.duration /= total;
            slot.flows /= total;
            slot.tune(channel);
        }
        Self { rate, upper_bound: upper_bound.max(rate), slots }
    }

    /// The same for one message, whose rate is what reaches the destination.
    fn of_one_message(mut slots: Vec<Slot>, channel: Channel, upper_bound: f64) -> Self {
        slots.retain(|slot| slot.flows.sum() > 0.0);
        let mut slots = Self::filling(slots, channel, 0.0, 0.0).slots;
        slots.sort_by_key(|slot| (slot.node, slot.is_broadcast));
        let delivered = |slot: &Slot| slot.link_flows().column(channel.nodes() - 1).sum();
        let rate = slots.iter().fold(0.0, |rate, slot| rate + delivered(slot));
        Self { rate, upper_bound: upper_bound.max(rate), slots }
    }
}

/// The slot of this kind at `node`, which is added with flows of `shape` if there is none.
pub(super) fn slot_for(
    slots: &mut Vec<Slot>,
    is_broadcast: bool,
    node: usize,
    shape: Shape,
) -> &mut Slot {
    let known =
        slots.iter().position(|slot| (slot.is_broadcast, slot.node) == (is_broadcast, node));
    let place = known.unwrap_or_else(|| {
        slots.push(Slot::new(is_broadcast, node, 0.0, shape));
        slots.len() - 1
    });
    &mut slots[place]
}

/// GLS's schedule, from its relay and its rate.
pub(super) fn link_selection(channel: Channel, (relay, rate): (usize, f64)) -> Schedule {
    let (nodes, direct) = (channel.nodes(), channel.direct());
    let shape = (1, nodes, nodes);
    let (mut first, mut second) =
        (Slot::new(true, 0, 1.0, shape), Slot::new(false, nodes - 1, 0.0, shape));
    if relay == 0 {
        first.flows[[0, 0, nodes - 1]] = rate;
        return Schedule::of_one_message(vec![first], channel, rate);
    }
    let (heard, forwarded) = channel.hops(relay);
    let detour = Detour::decoding(direct, heard, forwarded);
    let x = detour.solve(capacity(direct)).layer_snr;
    let (s, k) = (capacity(x), detour.forward_rate);
    (first.duration, second.duration) = (k / (k + s), s / (k + s));
    first.flows[[0, 0, relay]] = first.duration * s;
    first.flows[[0, 0, nodes - 1]] = first.duration * layer_rate(direct, x / heard, 1.0);
    second.flows[[0, relay, nodes - 1]] = first.duration * s;
    second.flows[[0, 0, nodes - 1]] = second.duration * capacity(direct);
    second.orders.push((vec![relay, 0], 1.0));
    Schedule::of_one_message(vec![first, second], channel, rate * (1.0 + TOLERANCE))
}

/// The schedule of one message over broadcasts and multiple accesses.
pub(super) fn flow_optimized<S: Slots<MAX_SIZE>>(
    channel: Channel,
    watch: &Watch,
) -> Result<Schedule> {
    let mut solver = Box::new(Solver::new(OneMessage::<MAX_SIZE, S>::default()));
    let bounds = solver.solve(channel, Goal::Schedule, watch)?;
    let (links, mut slots) = (&solver.routing.links, Vec::<Slot>::new());
    for (column, amount) in solver.record.mix.iter().filter(|(_, amount)| *amount > 0.0) {
        let (is_broadcast, index) = match column.origin {
            Origin::Broadcast(sender) => (true, usize::from(sender)),
            Origin::Access(listener) => (false, usize::from(listener)),
            _ => continue,
        };
        let node = if is_broadcast { index } else { links.listener_node(index) };
        let slot = slot_for(&mut slots, is_broadcast, node, (1, channel.nodes(), channel.nodes()));
        let time = amount * column.time;
        slot.duration += time;
        if is_broadcast {
            for (to, flow) in column.net.iter().enumerate().filter(|(_, flow)| **flow > 0.0) {
                slot.flows[[0, node, links.listener_node(to)]] += amount * flow;
            }
        } else {
            let (prices, mut order) = (&solver.record.history[column.round as usize], Vec::new());
            multiple_access::best(links, prices, prices.senders(links.size), |from, rates| {
                if rates[index] > 0.0 {
                    slot.flows[[0, from, node]] += time * rates[index];
                    order.insert(0, from);
                }
            });
            slot.orders.push((order, time));
        }
    }
    conserve(&mut slots, channel.nodes());
    Ok(Schedule::of_one_message(slots, channel, bounds.upper))
}

/// Cuts the flows down to a maximum flow, so that each relay sends exactly what it receives. The
/// solver's mix delivers about one unit.
fn conserve(slots: &mut [Slot], nodes: usize) {
    let offered: Array2<f64> =
        slots.iter().fold(Array2::zeros((nodes, nodes)), |sum, slot| sum + slot.link_flows());
    let mut used = Array2::zeros((nodes, nodes));
    augment(&offered, &mut used, (0, nodes - 1), f64::INFINITY, TRACE);
    for slot in slots {
        for ((_, from, to), flow) in slot.flows.indexed_iter_mut().filter(|(_, flow)| **flow > 0.0)
        {
            *flow *= (used[[from, to]] / offered[[from, to]]).min(1.0);
        }
    }
}

/// Adds up to `amount` to the flow `used` between two nodes, within what is `offered`, and returns
/// how much it added. It takes no link with less room than `trace`.
pub(super) fn augment(
    offered: &Array2<f64>,
    used: &mut Array2<f64>,
    (sender, receiver): (usize, usize),
    amount: f64,
    trace: f64,
) -> f64 {
    let (nodes, mut sent) = (offered.nrows(), 0.0);
    while amount - sent > trace {
        let room = |from, to| offered[[from, to]] - used[[from, to]] + used[[to, from]];
        let (mut parents, mut reached, mut next) = (vec![None; nodes], vec![sender], 0);
        while let Some(&from) = reached.get(next) {
            for to in (0..nodes).filter(|&to| to != sender) {
                if parents[to].is_none() && room(from, to) > trace {
                    parents[to] = Some(from);
                    reached.push(to);
                }
            }
            next += 1;
        }
        let link_into = |to: usize| parents[to].map(|from| (from, to));
        let path: Vec<_> =
            std::iter::successors(link_into(receiver), |link| link_into(link.0)).collect();
        let Some(step) = path.iter().map(|&(from, to)| room(from, to)).reduce(f64::min) else {
            break;
        };
        let step = step.min(amount - sent);
        for (from, to) in path {
            let cancelled = step.min(used[[to, from]]);
            used[[to, from]] -= cancelled;
            used[[from, to]] += step - cancelled;
        }
        sent += step;
    }
    sent
}

//! From the solver's mix of commodities to slots in which each message gets exactly its weight.

use ndarray::{Array2, Array3, Axis};

use super::Message;
use crate::channel::Channel;
use crate::error::Result;
use crate::numeric::capacity;
use crate::parallel::Watch;
use crate::protocols::schedule::{Schedule, Slot, TRACE, augment, slot_for};
use crate::solver::{Goal, MAX_ROWS, Messages, Origin, Routing, Solver};

type Large = Solver<MAX_ROWS, Messages<MAX_ROWS>>;

pub fn schedule(
    solver: &mut Large,
    messages: &[Message],
    channel: Channel,
    watch: &Watch,
) -> Result<Schedule> {
    let bounds = solver.solve(channel, Goal::Schedule, watch)?;
    if bounds.upper == 0.0 {
        return Ok(Schedule::filling(Vec::new(), channel, 0.0, 0.0));
    }
    let (mut slots, nodes) = (commodity_slots(solver), channel.nodes());
    let lightest = messages.iter().fold(f64::MAX, |least, message| least.min(message.weight));
    slots.retain(|slot| slot.flows.sum() > TRACE * lightest);
    let shape = (messages.len(), nodes, nodes);
    let offers: Vec<_> = slots
        .iter_mut()
        .map(|slot| std::mem::replace(&mut slot.flows, Array3::zeros(shape)))
        .collect();
    let (layout, mut lacking) = (&solver.routing.layout, Vec::new());
    for (number, commodity) in layout.all.iter().enumerate() {
        let offer = |flows: &Array3<f64>| flows.index_axis(Axis(0), number).to_owned();
        let offered = offers.iter().fold(Array2::zeros((nodes, nodes)), |sum, o| sum + offer(o));
        for (place, flows, lack) in by_message(&offered, messages, &commodity.messages) {
            let shares =
                ndarray::Zip::from(&flows).and(&offered).map_collect(|f, o| (f / o).min(1.0));
            for (slot, offers) in slots.iter_mut().zip(&offers) {
                slot.flows.index_axis_mut(Axis(0), place).assign(&(offer(offers) * &shares));
            }
            if lack > TRACE * messages[place].weight {
                lacking.push((number, place, lack));
            }
        }
    }
    slots.retain(|slot| slot.flows.sum() > 0.0);
    for (commodity, place, lack) in lacking {
        let arcs = layout.arcs.iter().filter(|arc| usize::from(arc.commodity) == commodity);
        let links: Vec<_> = arcs.map(|arc| (arc.link.0.into(), arc.link.1.into())).collect();
        for (from, to) in quickest_path(channel, &links, messages[place]) {
            let slot = slot_for(&mut slots, true, from, shape);
            slot.duration += lack / capacity(channel.snr(from, to));
            slot.flows[[place, from, to]] += lack;
        }
    }
    slots.sort_by_key(|slot| (slot.node, slot.is_broadcast));
    let time: f64 = slots.iter().map(|slot| slot.duration).sum();
    Ok(Schedule::filling(slots, channel, 1.0 / time, bounds.upper))
}

/// The slots of the mix, with their flows by commodity.
fn commodity_slots(solver: &mut Large) -> Vec<Slot> {
    let (routing, mut slots) = (&mut solver.routing, Vec::new());
    let shape = (routing.layout.all.len(), routing.layout.nodes, routing.layout.nodes);
    let index = |routing: &Messages<MAX_ROWS>, arc: usize| {
        let arc = routing.layout.arcs[arc];
        [arc.commodity, arc.link.0, arc.link.1].map(usize::from)
    };
    for (column, amount) in solver.record.mix.iter().filter(|(_, amount)| *amount > 0.0) {
        let time = amount * column.time;
        match column.origin {
            Origin::Broadcast(sender) => {
                let slot = slot_for(&mut slots, true, sender.into(), shape);
                slot.duration += time;
                routing.split(sender.into(), &column.net, |arc, flow| {
                    slot.flows[index(routing, arc)] += amount * flow;
                });
            }
            Origin::Access(listener) => {
                let (slot, mut order) =
                    (slot_for(&mut slots, false, listener.into(), shape), vec![]);
                routing.appraise(&solver.record.history[column.round as usize]);
                routing.access(listener.into(), 1, |routing, arc, rate, _| {
                    slot.flows[index(routing, arc)] += time * rate;
                    order.insert(0, index(routing, arc)[1]);
                });
                slot.duration += time;
                slot.orders.push((order, time));
            }
            _ => {}
        }
    }
    slots
}

/// Parts a commodity's flows among its messages. Gives each one's place, its flows and what it lacks.
fn by_message(
    offered: &Array2<f64>,
    messages: &[Message],
    places: &[usize],
) -> Vec<(usize, Array2<f64>, f64)> {
    // Light messages go first, or the rounding errors of heavy ones could swallow them.
    let mut places = places.to_vec();
    places.sort_by(|&a, &b| messages[a].weight.total_cmp(&messages[b].weight));
    let send = |offered: &Array2<f64>, used: &mut Array2<f64>, place: usize, amount: f64| {
        let Message { from, to, weight } = messages[place];
        augment(offered, used, (from, to), amount, 1e-3 * TRACE * weight)
    };
    // One flow must serve all, since the first paths of a message may block another's.
    let mut left = Array2::zeros(offered.dim());
    let sent: Vec<_> = places
        .iter()
        .map(|&place| send(offered, &mut left, place, messages[place].weight))
        .collect();
    let part = |(place, amount): (usize, f64)| {
        let mut own = Array2::zeros(offered.dim());
        let lack = messages[place].weight - send(&left, &mut own, place, amount);
        left -= &own;
        (place, own, lack)
    };
    places.into_iter().zip(sent).map(part).collect()
}

/// The hops by which one nat reaches its receiver soonest.
fn quickest_path(
    channel: Channel,
    links: &[(usize, usize)],
    message: Message,
) -> Vec<(usize, usize)> {
    let (mut times, mut hops) = (vec![f64::INFINITY; channel.nodes()], vec![None; channel.nodes()]);
    times[message.from] = 0.0;
    for &(from, to) in links.iter().cycle().take(links.len() * channel.nodes()) {
        let time = times[from] + 1.0 / capacity(channel.snr(from, to));
        if time < times[to] {
            (times[to], hops[to]) = (time, Some((from, to)));
        }
    }
    std::iter::successors(hops[message.to], |hop| hops[hop.0]).collect()
}

//! Several messages over FO's slots, in which any node may broadcast and any node may listen.
//!
//! A link is worth what its best arc is, and with those worths the slots answer as for one message.
//! Each row is scaled by the time of its slow path, so that a weak user with a small weight is solved
//! as accurately as a strong one.

use std::ops::Range;

use super::commodities::{Arc, Commodities, ROOT};
use super::simplex::Demand;
use super::{Column, Origin, Prices, Routing, Slopes, broadcast, multiple_access};
use crate::channel::Channel;
use crate::numeric::linear::{add_scaled, dot, insertion_sort};
use crate::numeric::{capacity, larger, smaller};

/// A slow path takes this many times as long as the quickest hop by hop, so no optimum uses it.
const SLOWNESS: f64 = 1.25;
/// An arc's worth leaves out this share of the price that it feeds. See [`Prices::set`] for the reason.
const NARROWING: f64 = 4e-12;
/// Two arcs of one link have a flat border, which Newton's method gives this share of their price as
/// a curvature. A smaller one would leave the flows out of balance by more than the target gap.
const LEAST_CURVATURE: f64 = 1e-6;

/// A number for each row, and a zero at [`ROOT`].
type ByRow = [f64; ROOT as usize + 1];

/// A link that some message may use.
struct Link {
    /// `from * nodes + to`.
    place: usize,
    arcs: Range<usize>,
}

/// The [`Routing`] of a traffic. Matrices are `(N, N)`, in row order.
pub struct Messages<const M: usize> {
    /// The rows and the arcs.
    pub layout: Commodities,
    links: Vec<Link>,
    /// For each node, those that it may send to, from the strongest.
    listeners: Vec<Vec<u8>>,
    /// For each node, those that may send to it.
    senders: Vec<Vec<u8>>,
    /// The arcs of each link.
    arcs: Vec<Range<usize>>,
    snr: Vec<f64>,
    /// The time of one nat on each of `links` alone.
    times: Vec<f64>,
    /// What one nat adds to each row.
    scales: ByRow,
    demand: Demand<M>,
    /// The last prices, for one nat.
    prices: ByRow,
    /// Each link's worth at those prices.
    worths: Vec<f64>,
    /// The arc that has that worth.
    best_arcs: Vec<usize>,
    order: Vec<(f64, usize)>,
}

impl<const M: usize> Messages<M> {
    /// For a layout of at most `M` rows.
    pub fn new(layout: Commodities) -> Self {
        let (nodes, mut links, mut first) = (layout.nodes, Vec::new(), 0);
        let (mut listeners, mut senders) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        let mut arcs = vec![0..0; nodes * nodes];
        for run in layout.arcs.chunk_by(|a, b| a.link == b.link) {
            let (from, to) = run[0].link;
            let place = usize::from(from) * nodes + usize::from(to);
            listeners[usize::from(from)].push(to);
            senders[usize::from(to)].push(from);
            arcs[place] = first..first + run.len();
            links.push(Link { place, arcs: arcs[place].clone() });
            first += run.len();
        }
        Self {
            layout,
            times: vec![0.0; links.len()],
            links,
            listeners,
            senders,
            arcs,
            snr: vec![0.0; nodes * nodes],
            scales: [0.0; _],
            demand: Demand { by_row: [0.0; M], slow_rate: 0.0, first_is_dearest: false },
            prices: [0.0; _],
            worths: vec![0.0; nodes * nodes],
            best_arcs: vec![0; nodes * nodes],
            order: Vec::with_capacity(nodes),
        }
    }

    /// Sets `scales` to the least time in which one nat reaches each row, hop by hop.
    #[inline(always)]
    fn find_quickest_paths(&mut self) {
        for time in &mut self.times {
            *time = 1.0 / capacity(*time);
        }
        self.scales[..M].fill(f64::INFINITY);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (link, time) in self.links.iter().zip(&self.times) {
                for arc in &self.layout.arcs[link.arcs.clone()] {
                    let through = self.scales[usize::from(arc.drains)] + time;
                    let known = &mut self.scales[usize::from(arc.feeds)];
                    changed |= through < *known;
                    *known = smaller(through, *known);
                }
            }
        }
    }

    /// Finds each link's worth and best arc.
    #[inline(always)]
    pub fn appraise(&mut self, prices: &Prices<M>) {
        for row in 0..M {
            self.prices[row] = prices.of[row] * self.scales[row];
        }
        for link in &self.links {
            let (mut best, mut most) = (link.arcs.start, 0.0);
            for number in link.arcs.clone() {
                let Arc { feeds, drains, .. } = self.layout.arcs[number];
                let worth = (1.0 - NARROWING) * self.prices[usize::from(feeds)]
                    - self.prices[usize::from(drains)];
                best = std::hint::select_unpredictable(worth > most, number, best);
                most = larger(worth, most);
            }
            (self.worths[link.place], self.best_arcs[link.place]) = (most, best);
        }
    }

    /// Passes on the arcs of the best multiple access at the last prices, from the last decoded, each
    /// with its rate and worth. It passes on nothing unless at least `least` nodes send.
    #[inline(always)]
    pub fn access(
        &mut self,
        listener: usize,
        least: usize,
        mut take: impl FnMut(&Self, usize, f64, f64),
    ) {
        self.order.clear();
        for &sender in &self.senders[listener] {
            let place = usize::from(sender) * self.layout.nodes + listener;
            if self.worths[place] * self.snr[place] > 0.0 {
                self.order.push((self.worths[place], place));
            }
        }
        if self.order.len() < least {
            return;
        }
        insertion_sort(&mut self.order, |(worth, _)| -worth);
        let mut noise = 1.0;
        for &(worth, place) in &self.order {
            take(self, self.best_arcs[place], multiple_access::rate(self.snr[place], noise), worth);
            noise += self.snr[place];
        }
    }

    #[inline(always)]
    fn carry(&self, arc: usize, flow: f64, net: &mut [f64; M]) {
        let Arc { feeds, drains, .. } = self.layout.arcs[arc];
        net[usize::from(feeds)] += flow * self.scales[usize::from(feeds)];
        if let Some(row) = net.get_mut(usize::from(drains)) {
            *row -= flow * self.scales[usize::from(drains)];
        }
    }

    /// An arc's flow in a broadcast, which is the change at its listener.
    #[inline(always)]
    fn flow_on(&self, arc: Arc, net: &[f64; M]) -> f64 {
        let commodity = &self.layout.all[usize::from(arc.commodity)];
        let nats = |row: usize| net[row] / self.scales[row];
        match arc.drains {
            _ if commodity.root_sends => nats(arc.feeds.into()),
            ROOT => {
                let flow: f64 = commodity.rows.clone().map(nats).sum();
                if flow > 16.0 * f64::EPSILON * nats(arc.feeds.into()) { flow } else { 0.0 }
            }
            row => -nats(row.into()),
        }
    }

    /// An arc's two rows, with what `flow` adds to each. For a root, it adds 0 to the last row.
    #[inline(always)]
    fn ends(&self, arc: usize, flow: f64) -> [(usize, f64); 2] {
        let Arc { feeds, drains, .. } = self.layout.arcs[arc];
        let (feeds, drains) = (usize::from(feeds), usize::from(drains));
        let in_use = drains.min(self.size() - 1);
        [(feeds, flow * self.scales[feeds]), (in_use, -flow * self.scales[drains])]
    }
}

impl<const M: usize> Routing<M> for Messages<M> {
    type Tangent = [(usize, f64); 4];

    #[inline(always)]
    fn load(&mut self, channel: Channel) -> Option<Demand<M>> {
        let nodes = self.layout.nodes;
        for (link, time) in self.links.iter().zip(&mut self.times) {
            let (from, to) = self.layout.arcs[link.arcs.start].link;
            *time = channel.snr(from.into(), to.into());
            self.snr[link.place] = *time;
        }
        for (listeners, snr) in self.listeners.iter_mut().zip(self.snr.chunks_exact(nodes)) {
            // Starting from one order makes ties, and so results, independent of earlier draws.
            insertion_sort(listeners, f64::from);
            insertion_sort(listeners, |listener| -snr[usize::from(listener)]);
        }
        self.find_quickest_paths();
        let (weights, mut longest) = (&self.layout.weights, 0.0);
        for commodity in &self.layout.all {
            // What a relay lacks may be brought to the ends of the messages instead.
            let ends = commodity.rows.clone().filter(|&row| weights[row] > 0.0);
            let farthest = ends.fold(0.0, |most, row| larger(self.scales[row], most));
            for row in commodity.rows.clone() {
                self.scales[row] = SLOWNESS * smaller(self.scales[row], farthest);
                longest = larger(weights[row] * self.scales[row], longest);
            }
        }
        self.demand.slow_rate = 1.0 / longest;
        for (row, weight) in weights.iter().enumerate() {
            self.scales[row] *= self.demand.slow_rate;
            self.demand.by_row[row] = weight * self.scales[row];
        }
        self.scales[weights.len()..M].fill(0.0);
        (longest < f64::INFINITY).then_some(self.demand)
    }

    #[inline(always)]
    fn size(&self) -> usize {
        self.layout.weights.len()
    }

    #[inline(always)]
    fn senders(&self) -> usize {
        self.layout.nodes
    }

    /// Those of sending hop by hop.
    #[inline(always)]
    fn first_prices(&self) -> [f64; M] {
        [1.0; M]
    }

    /// Narrowing takes at most its share of a message's price at each hop, which the scale makes up for.
    #[inline(always)]
    fn prices(&self, wanted: &[f64; M]) -> Prices<M> {
        let mut prices = Prices::default();
        let kept = wanted.map(|price| smaller(larger(price, 0.0), 1e100));
        if dot(&self.demand.by_row, &kept) > 1e-100 {
            prices.of = kept;
        }
        let lost = NARROWING * self.layout.nodes as f64;
        let scale = 1.0 / (dot(&self.demand.by_row, &prices.of) * (1.0 - lost));
        prices.of = prices.of.map(|price| price * scale);
        prices
    }

    #[inline(always)]
    fn respond(&mut self, prices: &Prices<M>, mut offer: impl FnMut(Origin, &[f64; M], f64)) {
        self.appraise(prices);
        let nodes = self.layout.nodes;
        for node in 0..nodes {
            let (row, mut net, mut earning) = (node * nodes..(node + 1) * nodes, [0.0; M], 0.0);
            broadcast::best_layers::<M>(
                (&self.listeners[node], &self.snr[row.clone()]),
                (&self.worths[row.clone()], 0.0),
                #[inline(always)]
                |listener, rate| {
                    self.carry(self.best_arcs[row.start + listener], rate, &mut net);
                    earning += rate * self.worths[row.start + listener];
                },
            );
            offer(Origin::Broadcast(node as u8), &net, earning);
            // A single sender earns no more than by its broadcast.
            (net, earning) = ([0.0; M], 0.0);
            self.access(
                node,
                2,
                #[inline(always)]
                |routing, arc, rate, worth| {
                    routing.carry(arc, rate, &mut net);
                    earning += rate * worth;
                },
            );
            offer(Origin::Access(node as u8), &net, earning);
        }
    }

    /// The slow paths bring whatever a row lacks, and the rounding error of its sum.
    #[inline(always)]
    fn certified_rate(&self, columns: &[Column<M>], amounts: &[f64]) -> f64 {
        let (mut net, mut time) = ([0.0; M], 0.0);
        for (column, &amount) in columns.iter().zip(amounts) {
            let amount = if column.origin == Origin::Waste { 0.0 } else { amount };
            let sure = column.net.map(|flow| flow - 16.0 * f64::EPSILON * flow.abs());
            add_scaled(&mut net, amount, &sure);
            time += amount * column.time;
        }
        // In this order a NaN is kept, and the last step turns it into no bound.
        let lacks = (0..M).map(|row| larger(0.0, self.demand.by_row[row] - net[row]));
        larger(1.0 / (time + lacks.sum::<f64>() / self.demand.slow_rate), 0.0)
    }

    #[inline(always)]
    fn split(&self, sender: usize, net: &[f64; M], mut take: impl FnMut(usize, f64)) {
        for &listener in &self.listeners[sender] {
            let place = sender * self.layout.nodes + usize::from(listener);
            for arc in self.arcs[place].clone() {
                let flow = self.flow_on(self.layout.arcs[arc], net);
                if flow > 0.0 && self.snr[place] > 0.0 {
                    take(arc, flow);
                }
            }
        }
    }

    #[inline(always)]
    fn join(&self, _sender: usize, flows: impl Iterator<Item = (usize, f64)>) -> [f64; M] {
        let mut net = [0.0; M];
        for (arc, flow) in flows {
            self.carry(arc, flow, &mut net);
        }
        net
    }

    fn listener(&self, arc: usize) -> usize {
        self.layout.arcs[arc].link.1.into()
    }

    fn add_slopes(
        &mut self,
        prices: &Prices<M>,
        slots: impl Iterator<Item = (Origin, f64)>,
        out: &mut Slopes,
    ) {
        self.appraise(prices);
        for (origin, time) in slots {
            if let Origin::Access(listener) = origin {
                let worth =
                    |sender| self.worths[sender * self.layout.nodes + usize::from(listener)];
                out.set_worths(listener.into(), worth);
                out.add_access(listener.into(), |sender| worth(sender) > 0.0, time);
            }
        }
    }

    #[inline(always)]
    fn snr(&self, sender: usize, arc: usize) -> f64 {
        self.snr[sender * self.layout.nodes + usize::from(self.layout.arcs[arc].link.1)]
    }

    #[inline(always)]
    fn worth(&self, _sender: usize, arc: usize, duals: &[f64; M]) -> f64 {
        let [fed, drained] = self.ends(arc, 1.0);
        fed.1 * duals[fed.0] + drained.1 * duals[drained.0]
    }

    #[inline(always)]
    fn tangent(&self, _sender: usize, arcs: [usize; 2], ratio: f64) -> Self::Tangent {
        let (below, above) = (self.ends(arcs[0], 1.0), self.ends(arcs[1], -ratio));
        [below[0], below[1], above[0], above[1]]
    }

    #[inline(always)]
    fn least_curvature(&self, arc: usize, duals: &[f64; M]) -> f64 {
        let scale = self.scales[usize::from(self.layout.arcs[arc].feeds)];
        LEAST_CURVATURE * scale * dot(&self.demand.by_row, duals)
    }
}

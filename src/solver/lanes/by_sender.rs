//! A traffic with one or two senders as a [`Program`]. Each sender's messages are one commodity.
//!
//! The nodes take *places*, with the senders first. A commodity has a row for every place but its
//! sender's. Its sender's broadcast carries it alone, and is ranked in each lane. The accesses keep
//! a few columns each, as in [`super::flows`].

use super::certificate::{highest, lowest};
use super::copy_lane;
use super::program::{Point, Program};
use super::source::FAINT;
use crate::channel::Block;
use crate::numeric::symmetric::Symmetric;
use crate::numeric::vectors::{add_outer_products, add_weighted, dots};
use crate::numeric::{Real, larger};
use crate::solver::slopes::{IDLE_TIME, Layer};
use crate::solver::{Bounds, Message, Slopes, broadcast, multiple_access};

/// The first price of a node that is no message's receiver. A receiver's is 1.
const FIRST_RELAY_PRICE: f64 = 0.8;
/// At the start, the best slot costs this many times what it earns.
const START_MARGIN: f64 = 1.2;
/// The first products are this share of the demands' value, over `size`.
const FIRST_PRODUCT: f64 = 0.3;
/// A column is new if it earns this much more than all that are kept. Slots in use earn 1.
const NEW_COLUMN_GAIN: f64 = 1e-12;

/// The distinct senders of some messages.
pub fn senders(messages: &[Message]) -> Vec<usize> {
    let distinct: std::collections::BTreeSet<_> = messages.iter().map(|m| m.from).collect();
    distinct.into_iter().collect()
}

pub struct BySender<T, const SENDERS: usize> {
    /// The node at each place.
    nodes: Vec<usize>,
    /// For each row, over the heaviest weight.
    weights: Vec<f64>,
    heaviest: f64,
    /// By the places of the sender and the listener.
    snrs: Vec<T>,
    /// For each sender and rank, 1 at the row of that listener and 0 at the sender's other rows.
    ranks: Vec<T>,
    /// The net flows of each listener's columns.
    table: Vec<T>,
    net: Vec<T>,
    /// Room for a value for each pair of places.
    room: Vec<T>,
}

impl<T: Real, const SENDERS: usize> BySender<T, SENDERS> {
    /// Nothing is sent to a sole sender.
    const FIRST_LISTENER: usize = (SENDERS == 1) as usize;
    /// The columns of one listener. Commodities tie as well as decoding orders.
    const KEPT: usize = SENDERS + 1;

    pub fn new(messages: &[Message], size: usize, zero: T) -> Self {
        let mut nodes = senders(messages);
        nodes.extend(Vec::from_iter((0..=size).filter(|node| !nodes.contains(node))));
        let place = |node| nodes.iter().position(|&other| other == node).expect("all have a place");
        let heaviest = messages.iter().fold(0.0, |most, message| larger(message.weight, most));
        let (rows, pairs) = (Self::rows(size), (size + 1) * (size + 1));
        let mut weights = vec![0.0; rows];
        for message in messages {
            weights[Self::row(size, place(message.from), place(message.to))] =
                message.weight / heaviest;
        }
        Self {
            nodes,
            weights,
            heaviest,
            snrs: vec![zero; pairs],
            ranks: vec![zero; rows * size],
            table: vec![zero; rows * Self::slots(size)],
            net: vec![zero; rows],
            room: vec![zero; pairs],
        }
    }

    #[inline(always)]
    fn row(size: usize, commodity: usize, place: usize) -> usize {
        commodity * size + place - usize::from(place > commodity)
    }

    /// What a link earns by each commodity.
    #[inline(always)]
    fn rises(size: usize, prices: &[T], from: usize, to: usize) -> [T; SENDERS] {
        let mut rises = [prices[0].splat(0.0); SENDERS];
        for (commodity, rise) in rises.iter_mut().enumerate() {
            if to != commodity {
                *rise = prices[Self::row(size, commodity, to)];
                if from != commodity {
                    *rise = *rise - prices[Self::row(size, commodity, from)];
                }
            }
        }
        rises
    }

    #[inline(always)]
    fn worth(size: usize, prices: &[T], from: usize, to: usize) -> T {
        let rises = Self::rises(size, prices, from, to);
        rises[0].larger(rises[SENDERS - 1]).at_least(0.0)
    }

    /// The time of the demands at these prices.
    #[inline(always)]
    fn value(&self, prices: &[T]) -> T {
        let mut value = prices[0].splat(0.0);
        for (&price, &weight) in prices.iter().zip(&self.weights) {
            value = value + price * weight;
        }
        value
    }

    /// Takes the channels, ranks each sender's listeners, and sets up its broadcast.
    #[inline(always)]
    fn load(&mut self, size: usize, (block, draws): (&Block, &[usize]), point: &mut Point<T>) {
        let (places, zero) = (size + 1, self.net[0].splat(0.0));
        for from in 0..places {
            for to in (Self::FIRST_LISTENER..places).filter(|&to| to != from) {
                let link = block.link(self.nodes[from], self.nodes[to]);
                for (snr, &draw) in self.snrs[from * places + to].lanes_mut().iter_mut().zip(draws)
                {
                    *snr = link[draw];
                }
            }
        }
        for sender in 0..SENDERS {
            let (heard, sorted) = self.room[..2 * size].split_at_mut(size);
            for (index, snr) in heard.iter_mut().enumerate() {
                *snr = self.snrs[sender * places + index + usize::from(index >= sender)];
            }
            let ranks = &mut self.ranks[sender * size * size..][..size * size];
            for index in 0..size {
                let mut own = zero;
                for other in (0..size).filter(|&other| other != index) {
                    own = own + comes_before(heard, other, index, zero + 1.0);
                }
                for rank in 0..size {
                    let apart = (own - rank as f64) * (own - rank as f64);
                    ranks[rank * size + index] = apart.if_below(zero + 0.5, zero + 1.0, zero);
                }
            }
            dots(ranks, heard, sorted);
            point.broadcasts[sender].load(
                #[inline(always)]
                |rank| sorted[rank].at_least(FAINT),
                &mut point.primal[sender * size..][..size],
            );
        }
    }

    /// Puts a listener's best access in `net`, and returns its earning, summed link by link.
    #[inline(always)]
    fn access(&mut self, size: usize, prices: &[T], listener: usize) -> T {
        let (places, zero) = (size + 1, prices[0].splat(0.0));
        let (worths, heard) = self.room[..2 * size].split_at_mut(size);
        let place = |index: usize| index + usize::from(index >= listener);
        for index in 0..size {
            worths[index] = Self::worth(size, prices, place(index), listener);
            heard[index] =
                zero.if_below(worths[index], self.snrs[place(index) * places + listener], zero);
        }
        let (net, mut earning) = (&mut self.net[..Self::rows(size)], zero);
        net.fill(zero);
        for index in 0..size {
            let mut noise = zero + 1.0;
            for other in (0..size).filter(|&other| other != index) {
                noise = noise + comes_before(worths, other, index, heard[other]);
            }
            let (rate, from) = (multiple_access::rate(heard[index], noise), place(index));
            earning = earning + rate * worths[index];
            let rises = Self::rises(size, prices, from, listener);
            let mut flows = [rate; SENDERS];
            if SENDERS > 1 {
                flows[0] = rises[0].if_below(rises[SENDERS - 1], zero, rate);
                flows[SENDERS - 1] = rate - flows[0];
            }
            for commodity in (0..SENDERS).filter(|&commodity| commodity != listener) {
                let row = Self::row(size, commodity, listener);
                net[row] = net[row] + flows[commodity];
                if from != commodity {
                    net[Self::row(size, commodity, from)] = zero - flows[commodity];
                }
            }
        }
        earning
    }

    /// The best earning of the senders' broadcasts, from the `earnings` of their flows.
    #[inline(always)]
    fn broadcasts_earn(size: usize, point: &Point<T>) -> T {
        let mut best = point.profits[0].splat(0.0);
        for sender in 0..SENDERS {
            let earnings = &point.profits[sender * size..][..size];
            best = highest(point.broadcasts[sender].best_earning(earnings), best);
        }
        best
    }

    /// The least that a message gets, over its weight. What nodes send without having received it
    /// may be any message's, and so may rounding errors and the flows on absent links.
    #[inline(always)]
    fn delivered(&mut self, size: usize, amounts: &[T], time: T) -> T {
        let (rows, zero) = (Self::rows(size), time.splat(0.0));
        let mut net = std::mem::take(&mut self.net);
        self.carried(size, amounts, &mut net);
        let mut traffic = zero;
        for (column, &amount) in amounts[rows..][..Self::slots(size)].iter().enumerate() {
            let listener = Self::FIRST_LISTENER + column / Self::KEPT;
            for commodity in (0..SENDERS).filter(|&commodity| commodity != listener) {
                let received = self.table[column * rows + Self::row(size, commodity, listener)];
                traffic = traffic + amount * received;
            }
        }
        let doubt = (traffic * (16.0 * f64::EPSILON) + time * FAINT) * size as f64;
        let mut least = zero + f64::MAX;
        for (net, weights) in net[..rows].chunks(size).zip(self.weights.chunks(size)) {
            let mut unreceived = doubt;
            for &surplus in net {
                unreceived = unreceived - lowest(zero, surplus);
            }
            for (&received, &weight) in net.iter().zip(weights) {
                if weight > 0.0 {
                    least = lowest((received - unreceived) * (1.0 / weight), least);
                }
            }
        }
        self.net = net;
        least
    }

    /// Answers the point's prices, lets each access that gains replace its least used column, and
    /// puts the columns' earnings in the profits. Returns the best slot's earning.
    #[inline(always)]
    fn reprice(&mut self, size: usize, point: &mut Point<T>) -> T {
        let (rows, columns) = (Self::rows(size), Self::columns(size));
        let prices = &point.dual[columns..][..rows];
        self.earned(size, prices, &mut point.profits);
        let mut best = Self::broadcasts_earn(size, point);
        let zero = best.splat(0.0);
        for listener in Self::FIRST_LISTENER..=size {
            let earning = self.access(size, prices, listener);
            best = highest(earning, best);
            let first = rows + Self::KEPT * (listener - Self::FIRST_LISTENER);
            let times = &point.primal[first..][..Self::KEPT];
            let earnings = &mut point.profits[first..][..Self::KEPT];
            let (mut known, mut shortest) = (earnings[0], times[0]);
            for own in 1..Self::KEPT {
                (known, shortest) = (known.larger(earnings[own]), shortest.smaller(times[own]));
            }
            let mut unplaced = earning - known - NEW_COLUMN_GAIN;
            for own in 0..Self::KEPT {
                let gain = shortest.if_below(times[own], zero, unplaced);
                unplaced = unplaced - gain;
                let kept = &mut self.table[(first - rows + own) * rows..][..rows];
                for (flow, &new) in kept.iter_mut().zip(&self.net[..rows]) {
                    *flow = zero.if_below(gain, new, *flow);
                }
                earnings[own] = zero.if_below(gain, earning, earnings[own]);
            }
        }
        best
    }
}

/// `value` where entry `first` comes before entry `second` from the largest, and 0 elsewhere.
#[inline(always)]
fn comes_before<T: Real>(keys: &[T], first: usize, second: usize, value: T) -> T {
    if first < second {
        keys[first].if_below(keys[second], value.splat(0.0), value)
    } else {
        keys[second].if_below(keys[first], value, value.splat(0.0))
    }
}

impl<T: Real, const SENDERS: usize> Program<T> for BySender<T, SENDERS> {
    const SOURCES: usize = SENDERS;

    #[inline(always)]
    fn rows(size: usize) -> usize {
        SENDERS * size
    }
    #[inline(always)]
    fn slots(size: usize) -> usize {
        Self::KEPT * (size + 1 - Self::FIRST_LISTENER)
    }
    #[inline(always)]
    fn columns(size: usize) -> usize {
        Self::rows(size) + Self::slots(size)
    }
    #[inline(always)]
    fn demand(&self, _: usize, row: usize) -> f64 {
        self.weights[row]
    }

    /// The amounts only make all products equal, so they prove no lower bound yet.
    #[inline(always)]
    fn start(&mut self, size: usize, draws: (&Block, &[usize]), point: &mut Point<T>) -> Bounds<T> {
        let (rows, columns, zero) = (Self::rows(size), Self::columns(size), self.net[0].splat(0.0));
        self.load(size, draws, point);
        for (price, &weight) in point.dual[columns..][..rows].iter_mut().zip(&self.weights) {
            *price = zero + if weight > 0.0 { 1.0 } else { FIRST_RELAY_PRICE };
        }
        let mut best = zero;
        for listener in Self::FIRST_LISTENER..=size {
            best = best.larger(self.access(size, &point.dual[columns..][..rows], listener));
            for own in 0..Self::KEPT {
                let column = Self::KEPT * (listener - Self::FIRST_LISTENER) + own;
                self.table[column * rows..][..rows].copy_from_slice(&self.net[..rows]);
            }
        }
        self.earned(size, &point.dual[columns..], &mut point.profits);
        best = best.larger(Self::broadcasts_earn(size, point));
        point.shrink_weights::<Self>(size, (best * START_MARGIN).inverse());
        let product = self.value(&point.dual[columns..][..rows]) * (FIRST_PRODUCT / size as f64);
        point.centre(self, size, product)
    }

    #[inline(always)]
    fn assess(&mut self, size: usize, point: &mut Point<T>) -> Bounds<T> {
        let time = point.fit_time::<Self>(size);
        let delivered = self.delivered(size, &point.primal, time);
        let best = self.reprice(size, point);
        point.charge_costs::<Self>(size);
        let value = self.value(&point.dual[Self::columns(size)..][..Self::rows(size)]);
        Bounds::widened(delivered / (time * self.heaviest), best / (value * self.heaviest))
    }

    /// The broadcasts of relays, and those of senders with the other's messages.
    #[inline(always)]
    fn other_slots(&mut self, size: usize, point: &Point<T>) -> Option<T> {
        let prices = &point.dual[Self::columns(size)..][..Self::rows(size)];
        let (places, zero) = (size + 1, prices[0].splat(0.0));
        let (mut best, (worths, heard)) = (zero, self.room[..2 * size].split_at_mut(size));
        for from in Self::FIRST_LISTENER..places {
            for index in 0..size {
                let to = index + usize::from(index >= from);
                worths[index] = Self::worth(size, prices, from, to);
                heard[index] = self.snrs[from * places + to];
            }
            let earning = if from < SENDERS {
                dots(&self.ranks[from * size * size..], worths, heard);
                point.broadcasts[from].best_earning(heard)
            } else {
                broadcast::ceiling(heard, worths, zero)
            };
            best = highest(earning, best);
        }
        Some(best / (self.value(prices) * self.heaviest))
    }

    fn write_slopes(
        &self,
        size: usize,
        point: &Point<T>,
        (lane, rate): (usize, f64),
        out: &mut Slopes,
    ) {
        let (of, rows) = (|value: &T| value.lanes()[lane], Self::rows(size));
        let (broadcasts, slots) = point.time_shares::<Self>(size, lane);
        for (sender, time) in broadcasts.enumerate().filter(|(_, time)| *time > IDLE_TIME) {
            let ranks = self.ranks[sender * size * size..].chunks(size);
            let layers = point.broadcasts[sender].source.layers.iter().zip(ranks.take(size));
            let layers = layers.rev().map(|(own, rank)| {
                let index =
                    rank.iter().position(|mark| of(mark) > 0.0).expect("each rank is taken");
                let listener = self.nodes[index + usize::from(index >= sender)];
                Layer { listener, noise: of(&own.noise), rate: of(&own.rate), rise: of(&own.rise) }
            });
            let heard = layers.filter(|layer| layer.noise < 0.5 / FAINT);
            out.set_broadcast(self.nodes[sender], heard, rate * time);
        }
        let prices = &point.dual[Self::columns(size)..][..rows];
        let scale = 1.0 / (of(&self.value(prices)) * self.heaviest);
        let prices = Vec::from_iter(prices.iter().map(|price| of(price) * scale));
        let mut worths = vec![0.0; size + 1];
        for (slot, time) in slots.enumerate().filter(|(_, time)| *time > IDLE_TIME) {
            let to = Self::FIRST_LISTENER + slot / Self::KEPT;
            for (from, &node) in self.nodes.iter().enumerate() {
                worths[node] = BySender::<f64, SENDERS>::worth(size, &prices, from, to);
            }
            out.set_worths(self.nodes[to], |node| worths[node]);
            out.add_access(self.nodes[to], |node| worths[node] > 0.0, time);
        }
    }

    #[inline(always)]
    fn carried(&self, size: usize, amounts: &[T], out: &mut [T]) {
        let (rows, zero) = (Self::rows(size), amounts[0].splat(0.0));
        let out = &mut out[..rows];
        out.fill(zero);
        for first in (0..SENDERS).map(|sender| sender * size) {
            let flows = &amounts[first..][..size];
            add_weighted(&self.ranks[first * size..], flows, &mut out[first..][..size]);
        }
        add_weighted(&self.table, &amounts[rows..Self::columns(size)], out);
    }

    #[inline(always)]
    fn earned(&self, size: usize, weights: &[T], out: &mut [T]) {
        let rows = Self::rows(size);
        for first in (0..SENDERS).map(|sender| sender * size) {
            dots(&self.ranks[first * size..], &weights[first..][..size], &mut out[first..][..size]);
        }
        dots(&self.table, &weights[..rows], &mut out[rows..Self::columns(size)]);
    }

    #[inline(always)]
    fn gram(&mut self, size: usize, sources: &[Symmetric<T>], responses: &[T], out: &mut [T]) {
        let (rows, zero) = (Self::rows(size), responses[0].splat(0.0));
        let (out, part) = (&mut out[..rows * rows], &mut self.room[..size]);
        out.fill(zero);
        for sender in 0..SENDERS {
            let (first, response) = (sender * size, &sources[sender].entries[..size * size]);
            let ranks = &self.ranks[first * size..][..size * size];
            for rank in 0..size {
                part.fill(zero);
                add_weighted(ranks, &response[rank * size..][..size], part);
                for i in 0..size {
                    let row = &mut out[(first + i) * rows + first..][..size];
                    for j in i..size {
                        row[j] = row[j] + ranks[rank * size + i] * part[j];
                    }
                }
            }
        }
        add_outer_products(&self.table, rows, &responses[..Self::slots(size)], out);
    }

    #[inline(always)]
    fn copy_lane(&mut self, to: usize, other: &Self, from: usize) {
        copy_lane(&mut self.snrs, to, &other.snrs, from);
        copy_lane(&mut self.ranks, to, &other.ranks, from);
        copy_lane(&mut self.table, to, &other.table, from);
    }
}

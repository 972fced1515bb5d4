//! The half-duplex cut-set bound, for independent inputs and a fixed schedule.
//!
//! In one state, a cut carries `ln det(I + H H*)` from the senders on its near side to the listeners
//! on its far side. That is submodular in the near side, so the state's best earning is its Lovász
//! extension: move the nodes across from the cheapest, and give each the change that it makes.

use num_complex::Complex64;

use super::priced::{Family, priced};
use super::{Evaluator, Facts, Protocol, tradeoff};
use crate::channel::{Channel, Reach};
use crate::numeric::{capacity, exp_m1};
use crate::solver::{Links, Origin, Prices, Slopes, Slots};

const MAX_NODES: usize = 12;
const SIDE: usize = MAX_NODES - 1;

pub struct CutSet;

impl Protocol for CutSet {
    fn facts(&self) -> Facts {
        Facts {
            max_nodes: MAX_NODES,
            needs_phases: true,
            costly: true,
            direct_share: 1.0,
            is_bound: true,
            tradeoff: Some(tradeoff::full),
            ..Facts::new("cutset", Reach::Forward)
        }
    }

    fn evaluator(&self, nodes: usize) -> Box<dyn Evaluator> {
        priced!(Cuts, nodes, [4, 8, 12])
    }
}

/// Sets of senders and listeners are bit masks over the solver's indices.
#[derive(Default)]
struct Cuts {
    coefficients: [[Complex64; SIDE]; SIDE],
    /// The values found so far, NaN elsewhere. Each relay is a ternary digit of the index.
    known: Vec<f64>,
    /// Each set of relays as a ternary number of ones.
    ternary: Vec<usize>,
}

fn members(set: usize) -> impl Iterator<Item = usize> {
    let rest = |set: &usize| Some(set & (set - 1)).filter(|&rest| rest != 0);
    std::iter::successors(Some(set).filter(|&set| set != 0), rest)
        .map(|set| set.trailing_zeros() as usize)
}

impl Cuts {
    #[inline(always)]
    fn value(&mut self, senders: usize, listeners: usize) -> f64 {
        // Only the empty sets lack the source or the destination.
        if senders == 0 || listeners == 0 {
            return 0.0;
        }
        let index = self.ternary[senders >> 1] + 2 * self.ternary[listeners >> 1];
        if self.known[index].is_nan() {
            self.known[index] = self.log_det(senders, listeners);
        }
        self.known[index]
    }

    /// `ln det(I + H H*)`, by one update of `L D L*` for each sender. It forms no product `H H*`
    /// and keeps `D - I`, so it is accurate at any mix of strong and weak links.
    fn log_det(&self, senders: usize, listeners: usize) -> f64 {
        let size = listeners.count_ones() as usize;
        let (mut lower, mut excess) = ([[Complex64::ZERO; SIDE]; SIDE], [0.0; SIDE]);
        for sender in members(senders) {
            let mut vector = [Complex64::ZERO; SIDE];
            members(listeners)
                .enumerate()
                .for_each(|(i, to)| vector[i] = self.coefficients[sender][to]);
            let mut weight = 1.0;
            for i in 0..size {
                let (lead, before) = (vector[i], 1.0 + excess[i]);
                excess[i] += weight * lead.norm_sqr();
                let scale = 1.0 / (1.0 + excess[i]);
                let (kept, taken) = (before * scale, lead.conj() * (weight * scale));
                weight *= kept;
                for j in i + 1..size {
                    (vector[j], lower[i][j]) =
                        (vector[j] - lead * lower[i][j], lower[i][j] * kept + taken * vector[j]);
                }
            }
        }
        excess[..size].iter().map(|&excess| capacity(excess)).sum()
    }

    /// The slope of a cut in one of its links, at a fixed phase. The determinant is a quadratic in
    /// the link's amplitude, so its central difference is exact.
    fn slope(&mut self, (senders, listeners): (usize, usize), (from, to): (usize, usize)) -> f64 {
        const STEP: f64 = 1.0 / 64.0;
        let (middle, coefficient) = (self.value(senders, listeners), self.coefficients[from][to]);
        let [above, below] = [1.0 + STEP, 1.0 - STEP].map(|scale| {
            self.coefficients[from][to] = coefficient * scale;
            exp_m1(self.log_det(senders, listeners) - middle)
        });
        self.coefficients[from][to] = coefficient;
        (above - below) / (4.0 * STEP)
    }
}

impl Family for Cuts {
    const IS_BOUND: bool = true;
}

impl<const M: usize> Slots<M> for Cuts {
    fn load(&mut self, channel: Channel) {
        let size = channel.nodes() - 1;
        for from in 0..size {
            for to in (1..=size).filter(|&to| to != from) {
                let (sine, cosine) = libm::sincos(channel.phase(from, to));
                self.coefficients[from][to % size] =
                    Complex64::new(cosine, sine) * channel.snr(from, to).sqrt();
            }
        }
        if self.ternary.is_empty() {
            let as_ternary = |set| members(set).map(|digit| 3usize.pow(digit as u32)).sum();
            self.ternary = (0..1 << (size - 1)).map(as_ternary).collect();
        }
        self.known.clear();
        self.known.resize(3usize.pow(size as u32 - 1), f64::NAN);
    }

    #[inline(always)]
    fn respond(
        &mut self,
        links: &Links<M>,
        prices: &Prices<M>,
        mut offer: impl FnMut(Origin, &[f64; M], f64),
    ) {
        // The nodes of each price, as a set of senders and a set of listeners.
        let (mut ties, mut count) = ([(0.0, 0, 0); MAX_NODES], 1);
        let nodes = prices
            .senders(links.size)
            .map(|node| (prices.of_sender(node), 1 << node, 1 << node & !1));
        for (price, sender, listener) in nodes.chain([(1.0, 0, 1)]) {
            count += usize::from(price > ties[count - 1].0);
            ties[count - 1] = (price, ties[count - 1].1 | sender, ties[count - 1].2 | listener);
        }
        let everyone = (1usize << links.size) - 1;
        for state in (0..=everyone).step_by(2) {
            let (mut senders, mut listeners) = (0, everyone & !state);
            let (mut net, mut earning, mut crossing, mut previous) = ([0.0; M], 0.0, 0.0, 0.0);
            for &(price, may_send, may_listen) in &ties[..count] {
                earning += crossing * (price - previous);
                previous = price;
                // Listeners cross first, so that nothing flows between nodes of one price. The
                // destination is the last of them, as the source is the first of the senders.
                for listener in members(may_listen & !state & !1).chain(members(may_listen & 1)) {
                    listeners &= !(1 << listener);
                    let after = self.value(senders, listeners);
                    (net[listener], crossing) = (crossing - after, after);
                }
                for sender in members(may_send & (state | 1)) {
                    senders |= 1 << sender;
                    let after = self.value(senders, listeners);
                    if sender != 0 {
                        net[sender] = crossing - after;
                    }
                    crossing = after;
                }
            }
            offer(Origin::State(state as u16), &net, earning);
        }
    }

    fn add_state_slopes(&mut self, state: usize, time: f64, slopes: &mut Slopes) {
        let (size, mut near) = (slopes.senders().len(), 0);
        for place in 0..size {
            let sender = slopes.senders()[place];
            let above = slopes.senders().get(place + 1).map_or(1.0, |next| next.price);
            near |= 1 << sender.node;
            let cut = (near & (state | 1), ((1 << size) - 1) & !(near | state) | 1);
            for from in members(cut.0).filter(|_| above > sender.price) {
                for to in members(cut.1) {
                    let slope = time * (above - sender.price) * self.slope(cut, (from, to));
                    slopes.add(from, if to == 0 { size } else { to }, slope);
                }
            }
        }
    }
}

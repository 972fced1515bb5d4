//! The slopes `g dR/dg` of a rate, from the schedule and the prices that certify it.
//!
//! By the envelope theorem, a link's slope is the sum over the slots in use of their time, times the
//! slope of their earning at the final prices.

use crate::channel::{Block, Channel};
use crate::numeric::linear::insertion_sort;
use crate::numeric::{exp_m1, smaller};

/// A slot with less than this share of the time adds less than that share of the rate to any slope.
/// The interior-point method leaves such traces in the slots that it does not use.
pub const IDLE_TIME: f64 = 1e-8;

/// A node that may send, with its price.
#[derive(Clone, Copy)]
pub struct Sender {
    /// Its number.
    pub node: usize,
    /// Its `q`.
    pub price: f64,
    /// Room for its term in an access.
    term: f64,
}

/// A matrix of slopes in nats for each draw of a block, one of which is at hand.
pub struct Slopes<'a> {
    /// The channels.
    pub block: &'a Block,
    out: &'a mut [f64],
    draw: usize,
    /// From the cheapest.
    senders: Vec<Sender>,
}

impl<'a> Slopes<'a> {
    /// Clears `out`, which is `(draws, N, N)`.
    pub fn new(block: &'a Block, out: &'a mut [f64]) -> Self {
        out.fill(0.0);
        Self { block, out, draw: 0, senders: Vec::new() }
    }

    /// Turns to a draw, and returns its channel.
    pub fn turn_to(&mut self, draw: usize) -> Channel<'a> {
        self.draw = draw;
        self.channel()
    }

    /// The channel at hand.
    pub fn channel(&self) -> Channel<'a> {
        self.block.channel(self.draw)
    }

    fn row(&mut self, from: usize) -> &mut [f64] {
        let nodes = self.block.nodes();
        &mut self.out[(self.draw * nodes + from) * nodes..][..nodes]
    }

    /// Adds to one link's slope.
    pub fn add(&mut self, from: usize, to: usize, slope: f64) {
        self.row(from)[to] += slope;
    }

    /// Adds to the slopes of the direct link, and of a relay's two hops. Relay 0 is none.
    pub fn add_detour(&mut self, relay: usize, [direct, heard, forwarded]: [f64; 3]) {
        let last = self.block.nodes() - 1;
        self.add(0, last, direct);
        if relay != 0 {
            self.add(0, relay, heard);
            self.add(relay, last, forwarded);
        }
    }

    /// Sets the slopes of a sender's links from its broadcast, so it comes before any other slot.
    /// `layers` are listeners with their rates, from the weakest, and `worth` is the slot's share
    /// of the time, times the network's rate.
    ///
    /// This takes the flows and not the prices, which hardly fix the layers at a low SNR. The
    /// power is a sum of one part for each layer, and a part is inversely proportional to its `g`.
    pub fn set_broadcast(
        &mut self,
        sender: usize,
        layers: impl Iterator<Item = (usize, f64)>,
        worth: f64,
    ) {
        let (channel, row) = (self.channel(), self.row(sender));
        // `stretch` is the rise of the power as all rates rise in proportion.
        let (mut growth, mut rate_above, mut stretch) = (1.0, 0.0, 0.0);
        for (listener, rate) in layers {
            let snr = channel.snr(sender, listener);
            if rate > 0.0 && snr > 0.0 {
                let (noise, rise) = (growth / snr, exp_m1(rate));
                row[listener] += noise * rise;
                stretch += noise * (rate + rise * (rate + rate_above));
                (growth, rate_above) = (growth * (1.0 + rise), rate_above + rate);
            }
        }
        let scale = if stretch > 0.0 { worth / stretch } else { 0.0 };
        row.iter_mut().for_each(|slope| *slope *= scale);
    }

    /// Takes the relays' prices, by node.
    pub fn set_prices(&mut self, relays: impl Iterator<Item = (usize, f64)>) {
        let sender = |(node, price)| Sender { node, price: smaller(price, 1.0), term: 0.0 };
        self.senders.clear();
        self.senders.push(sender((0, 0.0)));
        self.senders.extend(relays.map(sender));
        insertion_sort(&mut self.senders[1..], |sender| sender.price);
    }

    /// The source and the relays, from the cheapest.
    pub fn senders(&self) -> &[Sender] {
        &self.senders
    }

    /// Adds a multiple access by the nodes for which `sends` holds.
    ///
    /// Its earning is the integral, over the prices up to the listener's, of the capacity of all
    /// senders that are cheaper.
    pub fn add_access(&mut self, listener: usize, sends: impl Fn(usize) -> bool, time: f64) {
        let channel = self.channel();
        let end = self.senders.iter().position(|sender| sender.node == listener);
        let (count, top) =
            end.map_or((self.senders.len(), 1.0), |end| (end, self.senders[end].price));
        let snr = |node| if sends(node) { channel.snr(node, listener) } else { 0.0 };
        let mut noise = 1.0;
        for sender in &mut self.senders[..count] {
            noise += snr(sender.node);
            sender.term = time / noise;
        }
        let (mut integral, mut above) = (0.0, top);
        for place in (0..count).rev() {
            let Sender { node, price, term } = self.senders[place];
            (integral, above) = (integral + (above - price) * term, price);
            self.add(node, listener, snr(node) * integral);
        }
    }
}

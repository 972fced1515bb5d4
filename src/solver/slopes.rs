//! The slopes `g dR/dg` of a rate, from the schedule and the prices that certify it.
//!
//! By the envelope theorem, a link's slope is the sum over the slots in use of their time, times the
//! slope of their earning at the final prices.

use crate::channel::{Block, Channel};
use crate::numeric::linear::insertion_sort;
use crate::numeric::smaller;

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
    /// Room for its SNR and its term in an access.
    heard: (f64, f64),
}

/// One listener's part in a broadcast.
pub struct Layer {
    /// Its node.
    pub listener: usize,
    /// `1 / g`.
    pub noise: f64,
    /// In nats.
    pub rate: f64,
    /// `e^rate - 1`.
    pub rise: f64,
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
    /// `layers` are those in use, from the weakest listener's, and `worth` is the slot's share
    /// of the time, times the network's rate.
    ///
    /// This takes the flows and not the prices, which hardly fix the layers at a low SNR. The
    /// power is a sum of one part for each layer, and a part is inversely proportional to its `g`.
    #[inline]
    pub fn set_broadcast(
        &mut self,
        sender: usize,
        layers: impl Iterator<Item = Layer>,
        worth: f64,
    ) {
        let row = self.row(sender);
        // `stretch` is the rise of the power as all rates rise in proportion.
        let (mut growth, mut rate_above, mut stretch) = (1.0, 0.0, 0.0);
        for Layer { listener, noise, rate, rise } in layers {
            row[listener] += growth * noise * rise;
            stretch += growth * noise * (rate + rise * (rate + rate_above));
            (growth, rate_above) = (growth * (1.0 + rise), rate_above + rate);
        }
        let scale = if stretch > 0.0 { worth / stretch } else { 0.0 };
        row.iter_mut().for_each(|slope| *slope *= scale);
    }

    /// Takes the relays' prices, by node.
    #[inline]
    pub fn set_prices(&mut self, relays: impl Iterator<Item = (usize, f64)>) {
        let sender = |(node, price)| Sender { node, price: smaller(price, 1.0), heard: (0.0, 0.0) };
        self.senders.clear();
        self.senders.push(sender((0, 0.0)));
        self.senders.extend(relays.map(sender));
        insertion_sort(&mut self.senders[1..], |sender| sender.price);
    }

    /// Takes what each node's link to `listener` is worth, in place of prices.
    pub fn set_worths(&mut self, listener: usize, worth: impl Fn(usize) -> f64) {
        let price = |node| if node == listener { 0.0 } else { -worth(node) };
        let sender = |node| Sender { node, price: price(node), heard: (0.0, 0.0) };
        self.senders.clear();
        self.senders.extend((0..self.block.nodes()).map(sender));
        insertion_sort(&mut self.senders, |sender| sender.price);
    }

    /// The source and the relays, from the cheapest.
    pub fn senders(&self) -> &[Sender] {
        &self.senders
    }

    /// Adds a multiple access by the nodes for which `sends` holds.
    ///
    /// Its earning is the integral, over the prices up to the listener's, of the capacity of all
    /// senders that are cheaper.
    #[inline]
    pub fn add_access(&mut self, listener: usize, sends: impl Fn(usize) -> bool, time: f64) {
        let channel = self.channel();
        let end = self.senders.iter().position(|sender| sender.node == listener);
        let (count, top) =
            end.map_or((self.senders.len(), 1.0), |end| (end, self.senders[end].price));
        let (senders, mut noise) = (&mut self.senders[..count], 1.0);
        for sender in senders.iter_mut() {
            let snr = if sends(sender.node) { channel.snr(sender.node, listener) } else { 0.0 };
            noise += snr;
            sender.heard = (snr, time / noise);
        }
        let (nodes, mut integral, mut above) = (channel.nodes(), 0.0, top);
        let column = &mut self.out[self.draw * nodes * nodes + listener..];
        for &Sender { node, price, heard: (snr, term) } in senders.iter().rev() {
            (integral, above) = (integral + (above - price) * term, price);
            column[node * nodes] += snr * integral;
        }
    }
}

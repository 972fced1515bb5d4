//! Messages as commodities: which rows the linear program has, and how each link can feed them.
//!
//! Messages with one sender, or with one receiver, form a commodity, and that node is its root. Each
//! other node has a row for it: inflow less outflow if the root sends, and the reverse if it receives.
//! Either way a message asks that the row of its other end reach its weight.

use std::ops::Range;

/// The most rows of a linear program.
pub const MAX_ROWS: usize = 128;
/// Stands for the row that a root does not have. It lies outside every vector.
pub const ROOT: u8 = u8::MAX;

/// Data that one node must get from another, at `weight` times the rate.
#[derive(Clone, Copy, Debug)]
pub struct Message {
    /// The sender.
    pub from: usize,
    /// The receiver.
    pub to: usize,
    /// Positive.
    pub weight: f64,
}

/// Messages that share their prices.
#[derive(Clone)]
pub struct Commodity {
    /// Their places among all messages.
    pub messages: Vec<usize>,
    /// Its rows.
    pub rows: Range<usize>,
    /// Whether its root is their sender.
    pub root_sends: bool,
}

/// One commodity's use of one link.
#[derive(Clone, Copy)]
pub struct Arc {
    /// The sender and the listener.
    pub link: (u8, u8),
    /// The commodity's number.
    pub commodity: u8,
    /// The row that its flow adds to.
    pub feeds: u8,
    /// The row that its flow takes from, or [`ROOT`].
    pub drains: u8,
}

/// The part of a linear program that is the same on every channel.
#[derive(Clone)]
pub struct Commodities {
    /// The number of nodes.
    pub nodes: usize,
    /// The commodities.
    pub all: Vec<Commodity>,
    /// What each row must receive at the rate 1.
    pub weights: Vec<f64>,
    /// In the row order of their links.
    pub arcs: Vec<Arc>,
}

/// Covers the messages with few roots, by taking the one that serves the most each time. Gives each
/// root with whether it sends, and with its messages.
fn roots(messages: &[Message]) -> Vec<(usize, bool, Vec<usize>)> {
    let (mut left, mut found) = (Vec::from_iter(0..messages.len()), Vec::new());
    let end = |place: usize, sends| if sends { messages[place].from } else { messages[place].to };
    while !left.is_empty() {
        let served = |(root, sends)| {
            (root, sends, Vec::from_iter(left.iter().copied().filter(|&m| end(m, sends) == root)))
        };
        let ends = [false, true].map(|sends| left.iter().map(move |&m| (end(m, sends), sends)));
        let best = ends.into_iter().flatten().map(served).max_by_key(|root| root.2.len());
        let best = best.expect("some message is left");
        left.retain(|place| !best.2.contains(place));
        found.push(best);
    }
    found
}

impl Commodities {
    /// Without `relaying`, each message has one row and its own link. The error is the number of
    /// commodities, if they need more than [`MAX_ROWS`].
    pub fn new(messages: &[Message], nodes: usize, relaying: bool) -> Result<Self, usize> {
        let alone = |(place, message): (usize, &Message)| (message.from, true, vec![place]);
        let roots = if relaying {
            roots(messages)
        } else {
            messages.iter().enumerate().map(alone).collect()
        };
        if roots.len() * if relaying { nodes - 1 } else { 1 } > MAX_ROWS {
            return Err(roots.len());
        }
        let mut layout = Self { nodes, all: Vec::new(), weights: Vec::new(), arcs: Vec::new() };
        for (root, root_sends, places) in roots {
            let (first, mut rows) = (layout.weights.len(), vec![(root, ROOT)]);
            for node in (0..nodes).filter(|&node| node != root) {
                let ends_here = |m: &Message| node == if root_sends { m.to } else { m.from };
                let message = places.iter().map(|&place| messages[place]).find(ends_here);
                if relaying || message.is_some() {
                    rows.push((node, layout.weights.len() as u8));
                    layout.weights.push(message.map_or(0.0, |message| message.weight));
                }
            }
            for &(far, feeds) in &rows[1..] {
                for &(near, drains) in rows.iter().filter(|row| row.0 != far) {
                    let (near, far, commodity) = (near as u8, far as u8, layout.all.len() as u8);
                    let link = if root_sends { (near, far) } else { (far, near) };
                    layout.arcs.push(Arc { link, commodity, feeds, drains });
                }
            }
            let rows = first..layout.weights.len();
            layout.all.push(Commodity { messages: places, rows, root_sends });
        }
        layout.arcs.sort_by_key(|arc| arc.link);
        Ok(layout)
    }

    /// The links that some message may use, in row order.
    pub fn links(&self) -> Vec<(usize, usize)> {
        let runs = self.arcs.chunk_by(|a, b| a.link == b.link);
        runs.map(|run| (run[0].link.0.into(), run[0].link.1.into())).collect()
    }
}

//! Received SNRs of many draws, stored link by link so that kernels can run along the draws.

use crate::numeric::{Lookahead, smaller};

/// The most nodes in a network.
pub const MAX_NODES: usize = 64;
/// A received SNR below this counts as an absent link, which keeps every product in range.
pub const MIN_SNR: f64 = 1e-100;
/// The largest received SNR that the kernels take.
pub const MAX_SNR: f64 = 1e100;

/// The numbers in a cache line.
const LINE: usize = 8;

/// A received SNR within the range of the kernels.
#[inline(always)]
pub fn in_range(snr: f64) -> f64 {
    if snr < MIN_SNR { 0.0 } else { smaller(snr, MAX_SNR) }
}

/// The links that a protocol reads. No other link is drawn or copied for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Source to destination.
    Direct,
    /// Every link into the destination.
    Destination,
    /// The direct link, and each relay's links from the source and to the destination.
    TwoHop,
    /// All but the links into the source and out of the destination.
    Forward,
    /// The whole matrix.
    All,
}

impl Reach {
    /// The links as `(from, to)`, in row order.
    pub fn links(self, nodes: usize) -> Vec<(usize, usize)> {
        let last = nodes - 1;
        let reads = |&(from, to): &(usize, usize)| match self {
            _ if from == to => false,
            Self::Direct => from == 0 && to == last,
            Self::Destination => to == last,
            Self::TwoHop => from == 0 || to == last,
            Self::Forward => from != last && to != 0,
            Self::All => true,
        };
        let mut links: Vec<_> =
            (0..nodes * nodes).map(|link| (link / nodes, link % nodes)).collect();
        links.retain(reads);
        links
    }
}

/// Received SNRs, and for some protocols phases, of up to a fixed number of draws.
pub struct Block {
    nodes: usize,
    len: usize,
    stride: usize,
    /// Where the first row starts.
    origin: usize,
    snr: Vec<f64>,
    phase: Vec<f64>,
    /// The transmit SNR, which the caller's function may read.
    pub transmit_snr: f64,
    /// The other variables that it reads, each in a row of the draws in use.
    pub inputs: Vec<f64>,
    /// The gains that will probably be loaded next.
    pub(crate) upcoming: Lookahead,
}

impl Block {
    /// A full block of `capacity` draws in which every link is absent.
    pub fn new(nodes: usize, capacity: usize, phases: bool) -> Self {
        // Padding keeps the rows of one draw out of a single cache set. Rows start on cache lines,
        // since a vector that straddles two takes twice as long to load.
        let stride =
            if capacity > LINE { capacity.next_multiple_of(LINE) + LINE } else { capacity };
        let size = nodes * nodes * stride + LINE;
        let (snr, phase) = (vec![0.0; size], vec![0.0; if phases { size } else { 0 }]);
        let origin = snr.as_ptr().addr().wrapping_neg() / size_of::<f64>() % LINE;
        Self {
            nodes,
            len: capacity,
            stride,
            origin,
            snr,
            phase,
            transmit_snr: 1.0,
            inputs: Vec::new(),
            upcoming: Lookahead::default(),
        }
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The number of draws in use.
    pub fn draws(&self) -> usize {
        self.len
    }

    /// The most draws that it can hold.
    pub fn capacity(&self) -> usize {
        self.stride
    }

    /// Uses the first `draws` draws.
    pub fn set_draws(&mut self, draws: usize) {
        assert!(draws <= self.stride);
        self.len = draws;
    }

    /// Whether the block stores phases.
    pub fn has_phases(&self) -> bool {
        !self.phase.is_empty()
    }

    #[inline(always)]
    fn row(&self, from: usize, to: usize) -> std::ops::Range<usize> {
        let start = self.origin + (from * self.nodes + to) * self.stride;
        start..start + self.len
    }

    /// One link's received SNR in every draw.
    #[inline(always)]
    pub fn link(&self, from: usize, to: usize) -> &[f64] {
        &self.snr[self.row(from, to)]
    }

    /// One link's received SNRs, to fill.
    #[inline(always)]
    pub fn link_mut(&mut self, from: usize, to: usize) -> &mut [f64] {
        let row = self.row(from, to);
        &mut self.snr[row]
    }

    /// One link's phases in radians, to fill.
    pub fn phase_mut(&mut self, from: usize, to: usize) -> &mut [f64] {
        let row = self.row(from, to);
        &mut self.phase[row]
    }

    /// One draw.
    #[inline(always)]
    pub fn channel(&self, draw: usize) -> Channel<'_> {
        Channel { block: self, draw }
    }
}

/// One draw of a [`Block`]. Node 0 is the source and the last node is the destination.
#[derive(Clone, Copy)]
pub struct Channel<'a> {
    block: &'a Block,
    draw: usize,
}

impl Channel<'_> {
    /// The number of nodes.
    #[inline(always)]
    pub fn nodes(&self) -> usize {
        self.block.nodes
    }

    /// The relays' node numbers.
    #[inline(always)]
    pub fn relays(&self) -> std::ops::Range<usize> {
        1..self.nodes() - 1
    }

    /// The received SNR `g` of a link.
    #[inline(always)]
    pub fn snr(&self, from: usize, to: usize) -> f64 {
        self.block.snr[self.block.row(from, to).start + self.draw]
    }

    /// The phase of a link.
    pub fn phase(&self, from: usize, to: usize) -> f64 {
        self.block.phase[self.block.row(from, to).start + self.draw]
    }

    /// `g_sd`.
    #[inline(always)]
    pub fn direct(&self) -> f64 {
        self.snr(0, self.nodes() - 1)
    }

    /// `(g_sr, g_rd)` of a relay.
    #[inline(always)]
    pub fn hops(&self, relay: usize) -> (f64, f64) {
        (self.snr(0, relay), self.snr(relay, self.nodes() - 1))
    }
}

//! The protocols. A new one is a file that implements [`Protocol`] and a line in [`TABLE`].

mod amplify_forward;
mod compress_forward;
mod cutset;
mod destination_cut;
mod direct;
mod dynamic_df;
mod flow_bound;
mod fo;
mod formula;
mod gls;
mod priced;
pub mod schedule;
mod selection;
mod space_time;
#[cfg(test)]
mod tests;
pub mod three_node;
mod tradeoff;
pub mod traffic;

use crate::channel::{Block, Channel, MAX_NODES, Reach};
use crate::error::{Result, invalid};
use crate::parallel::Watch;
pub use crate::solver::Slopes;
use schedule::Schedule;

/// Every built-in protocol.
pub static TABLE: &[&dyn Protocol] = &[
    &fo::FlowOptimized,
    &gls::LinkSelection,
    &flow_bound::FlowBound,
    &cutset::CutSet,
    &destination_cut::DESTINATION_CUT,
    &direct::DIRECT,
    &selection::MAX_MIN,
    &selection::HARMONIC_MEAN,
    &selection::SELECTION_COOPERATION,
    &space_time::SPACE_TIME,
    &amplify_forward::AMPLIFY_FORWARD,
    &dynamic_df::DYNAMIC_DF,
    &compress_forward::COMPRESS_FORWARD,
];

/// The built-in protocol of this name.
pub fn find(name: &str) -> Result<&'static dyn Protocol> {
    match TABLE.iter().find(|protocol| protocol.facts().name == name) {
        Some(protocol) => Ok(*protocol),
        None => invalid!("unknown protocol {name:?}; the known ones are {}", names(|_| true)),
    }
}

/// The names of the protocols that pass `test`, for messages.
pub fn names(test: impl Fn(&Facts) -> bool) -> String {
    let facts = TABLE.iter().map(|protocol| protocol.facts());
    facts.filter(test).map(|facts| facts.name).collect::<Vec<_>>().join(", ")
}

/// The diversity, from a multiplexing gain and the number of nodes.
pub type Tradeoff = fn(f64, usize) -> f64;

/// What the rest of the crate may assume of a protocol.
#[derive(Clone, Copy)]
pub struct Facts {
    /// The name that users give.
    pub name: &'static str,
    /// The links that it reads, unless [`Protocol::links`] names fewer.
    pub reach: Reach,
    /// Whether it only bounds what protocols carry.
    pub is_bound: bool,
    /// The largest network that it takes.
    pub max_nodes: usize,
    /// Whether it needs coefficients rather than power gains.
    pub needs_phases: bool,
    /// Whether a draw takes microseconds or more, not nanoseconds.
    pub costly: bool,
    /// Whether it may run off the calling thread.
    pub thread_safe: bool,
    /// Whether its rate never falls as a link gets stronger.
    pub monotone: bool,
    /// The rate is at least this share of `C(g_sd)`; zero promises nothing.
    pub direct_share: f64,
    /// The relay that it picks, or 0 for none, if it uses at most one.
    pub relay: Option<fn(Channel) -> usize>,
    /// Its diversity-multiplexing tradeoff under Rayleigh fading.
    pub tradeoff: Option<Tradeoff>,
}

impl Facts {
    /// The facts of a cheap protocol that promises nothing.
    pub const fn new(name: &'static str, reach: Reach) -> Self {
        Self {
            name,
            reach,
            is_bound: false,
            max_nodes: MAX_NODES,
            needs_phases: false,
            costly: false,
            thread_safe: true,
            monotone: false,
            direct_share: 0.0,
            relay: None,
            tradeoff: None,
        }
    }

    /// Checks that the protocol can run on such channels.
    pub fn admit(&self, nodes: usize, has_phases: bool) -> Result<()> {
        let Self { name, max_nodes, .. } = self;
        if nodes > *max_nodes {
            invalid!(
                "protocol {name} takes at most {max_nodes} nodes, and this channel has {nodes}; \
                 use fewer relays or another protocol"
            );
        }
        if self.needs_phases && !has_phases {
            invalid!(
                "protocol {name} needs complex coefficients, and power gains have no phases; \
                 pass a complex array, such as network.sample_coefficients() gives"
            );
        }
        Ok(())
    }
}

/// A way to carry data across a network, or a bound on such ways.
pub trait Protocol: Send + Sync {
    /// What may be assumed of it.
    fn facts(&self) -> Facts;

    /// The links that it reads, in row order. No other is drawn or copied for it.
    fn links(&self, nodes: usize) -> Vec<(usize, usize)> {
        self.facts().reach.links(nodes)
    }

    /// The slots that carry its rate on one channel.
    fn schedule(&self, _channel: Channel, _watch: &Watch) -> Result<Schedule> {
        invalid!("protocol {} has no schedule; use fo or gls", self.facts().name)
    }

    /// One thread's working memory, for channels with `nodes` nodes.
    fn evaluator(&self, nodes: usize) -> Box<dyn Evaluator + '_>;
}

/// Computes a protocol on blocks of draws. Rates are in nats, and `out` has one for each draw.
/// All methods return the number of draws whose answer could not be certified.
pub trait Evaluator {
    /// Writes each draw's rate.
    fn rates(&mut self, block: &Block, out: &mut [f64], watch: &Watch) -> Result<u64>;

    /// Writes a number that is below `target` exactly where the rate is, which may take less work.
    fn compare(
        &mut self,
        block: &Block,
        _target: f64,
        out: &mut [f64],
        watch: &Watch,
    ) -> Result<u64> {
        self.rates(block, out, watch)
    }

    /// Writes each draw's slopes. At a kink, they are those of one side or a mix.
    fn slopes(&mut self, _slopes: &mut Slopes, _watch: &Watch) -> Result<u64> {
        invalid!("protocol has no slopes of its own; take differences of its rate")
    }
}

//! Several messages as one protocol. Its rate is the largest at which each gets its weight times that.

mod schedule;
mod sharing;
mod turns;

use super::{Protocol, find, names};
use crate::error::{Result, invalid};
pub use crate::solver::Message;
use crate::solver::lanes::Method;
use crate::solver::{Commodities, MAX_ROWS};

/// The protocol for distinct `messages` between distinct nodes, on channels of that many `nodes`.
/// They share FO's slots, or take turns by the protocol of any other `name`.
pub fn traffic(
    messages: Vec<Message>,
    nodes: usize,
    name: &str,
    relaying: bool,
) -> Result<Box<dyn Protocol>> {
    let protocol = find(name)?;
    if protocol.facts().is_bound {
        let others = names(|facts| !facts.is_bound);
        invalid!(
            "protocol {name} is a bound, so messages cannot take turns by it; use one of {others}"
        );
    }
    if name != "fo" {
        if !relaying && name != "direct" {
            invalid!(
                "relaying is False, but protocol {name} uses relays; leave out protocol to let the \
                 messages share slots, or give 'direct' to let them take turns"
            );
        }
        return Ok(Box::new(turns::Turns { messages, protocol }));
    }
    match Commodities::new(&messages, nodes, relaying) {
        Ok(layout) => {
            let methods = if relaying {
                Method::for_traffic(&messages, layout.all.len())
            } else {
                Vec::new()
            };
            Ok(Box::new(sharing::Sharing { messages, layout, methods }))
        }
        Err(count) if relaying => invalid!(
            "demands has messages in {count} groups with a common sender or receiver, and {nodes} \
             nodes allow {}; use fewer messages or nodes, or let them take turns by protocol='gls'",
            MAX_ROWS / (nodes - 1)
        ),
        Err(count) => invalid!(
            "demands has {count} messages, and at most {MAX_ROWS} can share slots; use fewer, or let \
             them take turns by protocol='direct'"
        ),
    }
}

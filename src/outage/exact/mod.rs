//! Outage probabilities by quadrature, for independent links of any law.

mod destination_cut;
mod gls;
mod link;
mod max_min;

use super::Condition;
use crate::channel::Network;
use crate::error::{Result, invalid};
use crate::numeric::exp_m1;
use crate::parallel::{Watch, Workers};
use link::Links;

/// The relative error that each integral aims for. The promise to users is ten times this.
const TOLERANCE: f64 = 1e-6;

/// The outage probability of the protocol `name` at each condition.
pub fn exact_outage(
    network: &Network,
    name: &str,
    conditions: &[Condition],
    workers: Workers,
) -> Result<Vec<f64>> {
    let outage: fn(&Links, f64, &Watch) -> Result<f64> = match name {
        "direct" => |links, rate, _| Ok(links.direct.below(exp_m1(rate))),
        "destination_cut" => destination_cut::outage,
        "max_min" => max_min::outage,
        "gls" => gls::outage,
        "fo" | "flow_bound" if network.nodes() <= 3 => gls::outage,
        _ => invalid!(
            "protocol {name} has no exact outage on {} nodes; estimate it with outage(). exact_outage \
             covers direct, destination_cut, max_min and gls, and fo on up to 3 nodes",
            network.nodes()
        ),
    };
    workers.map(
        conditions,
        || (),
        |_, condition, watch| {
            Ok(outage(&Links::new(network, condition.snr), condition.rate, watch)?.min(1.0))
        },
    )
}

//! Outage probabilities by quadrature, for independent links of any law.

mod best_relay;
mod destination_cut;
mod harmonic_mean;
mod link;
mod max_min;
mod space_time;
mod table;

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
        "harmonic_mean" => harmonic_mean::outage,
        "space_time" => space_time::outage,
        "selection_cooperation" => best_relay::selection_cooperation,
        "amplify_forward" => best_relay::amplify_forward,
        "dynamic_df" => best_relay::dynamic_df,
        "compress_forward" => best_relay::compress_forward,
        "gls" => best_relay::gls,
        "fo" | "flow_bound" if network.nodes() <= 3 => best_relay::gls,
        _ => invalid!(
            "protocol {name} has no exact outage on {} nodes; estimate it with outage(). exact_outage \
             covers fo and flow_bound on up to 3 nodes, and every other protocol except cutset",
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

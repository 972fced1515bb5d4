//! Diversity-multiplexing tradeoffs under Rayleigh fading, as lower and upper bounds at a
//! multiplexing gain `r` in `[0, 1]`.

/// `(N - 1)(1 - r)`: all the links into the destination fade together.
pub fn full(r: f64, nodes: usize) -> (f64, f64) {
    exactly((nodes - 1) as f64 * (1.0 - r))
}

/// `1 - r`.
pub fn single_link(r: f64, _nodes: usize) -> (f64, f64) {
    full(r, 2)
}

/// `(N - 1)(1 - 2r)`, for protocols that repeat each message in two equal halves.
pub fn half_rate(r: f64, nodes: usize) -> (f64, f64) {
    full((2.0 * r).min(1.0), nodes)
}

/// GLS and best-relay compress-and-forward.
pub fn link_selection(r: f64, nodes: usize) -> (f64, f64) {
    best_single_relay(r, nodes, 2.0 * (1.0 - r))
}

/// Best-relay dynamic decode-and-forward.
pub fn dynamic(r: f64, nodes: usize) -> (f64, f64) {
    best_single_relay(r, nodes, (1.0 - r) / r)
}

/// The likelier of two ways to fail: a whole cut fades to the rate, or the direct link fades deeper.
/// Below `r = 1/2` that takes all of it, and a part of one hop of each relay. From there on the
/// direct link alone is enough, at the exponent `direct_alone`.
fn best_single_relay(r: f64, nodes: usize, direct_alone: f64) -> (f64, f64) {
    let deep_fade =
        if r < 0.5 { 1.0 + (nodes - 2) as f64 * (1.0 - 2.0 * r) / (1.0 - r) } else { direct_alone };
    exactly(deep_fade.min(full(r, nodes).0))
}

/// Anything between GLS and the destination cut.
pub fn above_link_selection(r: f64, nodes: usize) -> (f64, f64) {
    (link_selection(r, nodes).0, full(r, nodes).1)
}

/// FO. From `r = 1/2`, relay prices of 1/2 show that it fails with the direct link as GLS does.
pub fn flow_optimized(r: f64, nodes: usize) -> (f64, f64) {
    if r < 0.5 { above_link_selection(r, nodes) } else { link_selection(r, nodes) }
}

fn exactly(diversity: f64) -> (f64, f64) {
    (diversity, diversity)
}

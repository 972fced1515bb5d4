//! Diversity-multiplexing tradeoffs under Rayleigh fading, at a multiplexing gain `r` in `[0, 1]`.

/// `(N - 1)(1 - r)`: all the links into the destination fade together.
pub fn full(r: f64, nodes: usize) -> f64 {
    (nodes - 1) as f64 * (1.0 - r)
}

/// `1 - r`.
pub fn single_link(r: f64, _nodes: usize) -> f64 {
    full(r, 2)
}

/// `(N - 1)(1 - 2r)`, for protocols that repeat each message in two equal halves.
pub fn half_rate(r: f64, nodes: usize) -> f64 {
    full((2.0 * r).min(1.0), nodes)
}

/// GLS, FO and best-relay compress-and-forward.
pub fn link_selection(r: f64, nodes: usize) -> f64 {
    best_single_relay(r, nodes, 2.0 * (1.0 - r))
}

/// Best-relay dynamic decode-and-forward.
pub fn dynamic(r: f64, nodes: usize) -> f64 {
    best_single_relay(r, nodes, (1.0 - r) / r)
}

/// The likelier of two ways to fail: a whole cut fades to the rate, or the direct link fades deeper.
/// Below `r = 1/2` that takes all of it, and a part of one hop of each relay. From there on the
/// direct link alone is enough, at the exponent `direct_alone`.
fn best_single_relay(r: f64, nodes: usize, direct_alone: f64) -> f64 {
    let deep_fade =
        if r < 0.5 { 1.0 + (nodes - 2) as f64 * (1.0 - 2.0 * r) / (1.0 - r) } else { direct_alone };
    deep_fade.min(full(r, nodes))
}

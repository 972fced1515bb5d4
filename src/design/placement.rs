//! The places of the relays. A design lists the coordinates of those that are free.

use ndarray::{Array2, ArrayView1};

use super::{Link, Space};
use crate::error::{Result, invalid};

/// The sweeps in which a repair pushes nodes apart.
const MAX_SWEEPS: i32 = 300;
/// Starts lie off their places by up to this share of the span, since a symmetric one would stay so.
const JITTER: f64 = 0.05;
/// The first this many routes get a start of their own.
const MAX_ROUTES: usize = 4;

/// Nodes whose mean gains fall with a power of the distance.
pub struct Placement {
    /// The caller's own, by node.
    positions: Array2<f64>,
    exponent: f64,
    /// The nodes that move.
    free: Vec<usize>,
    /// Each node's place among those.
    slots: Vec<Option<usize>>,
    /// The limits on each axis.
    bounds: Vec<(f64, f64)>,
    min_distance: f64,
    /// The sender and the receiver of each message.
    routes: Vec<Link>,
    /// The longest of those.
    span: f64,
    /// Whether the free relays can trade places without changing the outage.
    is_symmetric: bool,
}

fn distance(a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// A fixed scatter from -1 to 1.
fn scatter(relay: usize, axis: usize) -> f64 {
    libm::sin(2.4 * (relay * (axis + 1)) as f64 + axis as f64)
}

impl Placement {
    /// The `free` nodes stay within `bounds`, and `min_distance` from all others. `routes` come from
    /// the longest.
    pub fn new(
        positions: Array2<f64>,
        exponent: f64,
        (free, routes): (Vec<usize>, Vec<Link>),
        bounds: Vec<(f64, f64)>,
        min_distance: f64,
    ) -> Self {
        let length = |&(from, to): &Link| distance(positions.row(from), positions.row(to));
        let span = routes.iter().map(length).fold(0.0, f64::max);
        let slots =
            (0..positions.nrows()).map(|node| free.iter().position(|&own| own == node)).collect();
        // Nearer than this, a mean gain would leave the range of a network.
        let min_distance = min_distance.max(span * 1e-4f64.max(libm::pow(1e-30, 1.0 / exponent)));
        Self {
            positions,
            exponent,
            free,
            slots,
            bounds,
            min_distance,
            routes,
            span,
            is_symmetric: false,
        }
    }

    /// Says whether the free relays can trade places, which spares a start.
    pub fn symmetric(self, is_symmetric: bool) -> Self {
        Self { is_symmetric, ..self }
    }

    fn coordinates(&self, slot: usize) -> std::ops::Range<usize> {
        slot * self.bounds.len()..(slot + 1) * self.bounds.len()
    }

    fn place<'a>(&'a self, design: &'a [f64], node: usize) -> ArrayView1<'a, f64> {
        self.slots[node]
            .map_or(self.positions.row(node), |slot| design[self.coordinates(slot)].into())
    }

    fn length(&self, design: &[f64], (a, b): Link) -> f64 {
        distance(self.place(design, a), self.place(design, b)).max(1e-9 * self.span)
    }

    /// Adds `factor` times the gradient of the logarithm of a link's length.
    fn add_stretch(&self, design: &[f64], (a, b): Link, factor: f64, gradient: &mut [f64]) {
        let scale = factor / self.length(design, (a, b)).powi(2);
        for (own, other) in [(a, b), (b, a)] {
            let Some(slot) = self.slots[own] else { continue };
            for (index, other) in self.coordinates(slot).zip(self.place(design, other)) {
                gradient[index] += scale * (design[index] - other);
            }
        }
    }

    /// Each pair of nodes of which one or both move.
    fn pairs(&self) -> impl Iterator<Item = Link> {
        let pairs = (0..self.slots.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.filter(|&link| self.mover(link).is_some())
    }

    /// The free relays at these shares of the way along the `routes`, which they take in turn.
    fn along(&self, routes: &[Link], share: impl Fn(usize) -> f64) -> Vec<f64> {
        let coordinate = |index: usize| {
            let (relay, axis) = (index / self.bounds.len(), index % self.bounds.len());
            let (from, to) = routes[relay % routes.len()];
            let (source, destination) = (self.positions.row(from), self.positions.row(to));
            source[axis]
                + share(relay) * (destination[axis] - source[axis])
                + JITTER * self.span * scatter(relay, axis)
        };
        (0..self.free.len() * self.bounds.len()).map(coordinate).collect()
    }
}

impl Space for Placement {
    /// Beside the caller's: all in the middle of a route, and spread along the routes in either order.
    fn starts(&self) -> Result<Vec<Vec<f64>>> {
        let own = self.free.iter().flat_map(|&node| self.positions.row(node).to_vec()).collect();
        let count = self.free.len() as f64;
        let spread =
            |relay: usize| (relay as f64 + if count > 1.0 { 1.0 } else { 0.3 }) / (count + 1.0);
        let mut all = vec![own];
        all.extend(
            self.routes.iter().take(MAX_ROUTES).map(|&route| self.along(&[route], |_| 0.45)),
        );
        all.push(self.along(&self.routes, spread));
        if !self.is_symmetric || count == 1.0 {
            all.push(self.along(&self.routes, |relay| 1.0 - spread(relay)));
        }
        let starts: Vec<_> = all.into_iter().filter_map(|start| self.repaired(start)).collect();
        if starts.is_empty() {
            invalid!(
                "min_distance is {}, and no layout within bounds was found that keeps it; lower it or \
                 widen bounds",
                self.min_distance
            );
        }
        Ok(starts)
    }

    fn scale(&self) -> f64 {
        0.05 * self.span
    }

    fn mover(&self, (a, b): Link) -> Option<usize> {
        (a != b && self.slots[a].or(self.slots[b]).is_some()).then_some(0)
    }

    fn log_gain(&self, design: &[f64], (a, b): Link) -> f64 {
        let before = distance(self.positions.row(a), self.positions.row(b));
        self.exponent * libm::log(before / self.length(design, (a, b)))
    }

    fn add_gradient(&self, design: &[f64], link: Link, factor: f64, gradient: &mut [f64]) {
        self.add_stretch(design, link, -self.exponent * factor, gradient);
    }

    fn penalty(&self, design: &[f64], stiffness: f64, gradient: &mut [f64]) -> f64 {
        let mut total = 0.0;
        for (index, (&value, &(low, high))) in
            design.iter().zip(self.bounds.iter().cycle()).enumerate()
        {
            let excess = (value - value.clamp(low, high)) / self.scale();
            total += excess * excess;
            gradient[index] += 2.0 * stiffness * excess / self.scale();
        }
        for link in self.pairs() {
            let shortfall = libm::log(self.min_distance / self.length(design, link));
            if shortfall > 0.0 {
                total += shortfall * shortfall;
                self.add_stretch(design, link, -2.0 * stiffness * shortfall, gradient);
            }
        }
        stiffness * total
    }

    fn repaired(&self, mut design: Vec<f64>) -> Option<Vec<f64>> {
        for sweep in 0..MAX_SWEEPS {
            for (value, &(low, high)) in design.iter_mut().zip(self.bounds.iter().cycle()) {
                *value = value.clamp(low, high);
            }
            let is_close = |design: &[f64], link| self.length(design, link) < self.min_distance;
            if !self.pairs().any(|link| is_close(&design, link)) {
                return Some(design);
            }
            // A growing margin ends the pushing to and fro, and a scatter parts nodes that coincide.
            let margin = (1e-6 * 1.2f64.powi(sweep)).min(0.05) * self.min_distance;
            for (a, b) in self.pairs() {
                if is_close(&design, (a, b)) {
                    let slot = self.slots[b].or(self.slots[a])?;
                    for (axis, index) in self.coordinates(slot).enumerate() {
                        design[index] += margin * scatter(a + b + sweep as usize, axis);
                    }
                    let (length, before) = (self.length(&design, (a, b)), design.clone());
                    let movers = [a, b].iter().filter(|&&node| self.slots[node].is_some()).count();
                    let push = (self.min_distance + margin - length) * length / movers as f64;
                    self.add_stretch(&before, (a, b), push, &mut design);
                }
            }
        }
        None
    }
}

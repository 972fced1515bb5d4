//! The source's broadcast at given rates: the power that they need, and the tangent plane there.
//!
//! The power `P(r)` is convex and `P(0) = 0`, which gives both halves of a certificate. The rates
//! `r` can be sent in the time `max(P, 1)`. And all feasible rates `r'` lie under the tangent plane
//! `P'(r) . r' <= P'(r) . r + 1 - P(r)`.

use super::ranked::Ranked;
use crate::numeric::{Real, exp_m1};
use crate::solver::broadcast::layer_power;

/// An absent link from the source counts as this SNR, which adds no more than this to any rate.
pub const FAINT: f64 = 1e-40;

/// One listener's layer.
#[derive(Clone, Copy)]
pub struct Layer<T> {
    /// `1 / g`.
    pub noise: T,
    /// In nats.
    pub rate: T,
    /// `dP / d rate`. The second derivative in two rates is the slope of the lower layer.
    pub slope: T,
    /// `e^rate - 1`.
    pub rise: T,
}

/// A layer for each listener, from the strongest.
pub struct Source<T> {
    pub layers: Vec<Layer<T>>,
}

impl<T: Real> Source<T> {
    pub fn new(size: usize, zero: T) -> Self {
        Self { layers: vec![Layer { noise: zero, rate: zero, slope: zero, rise: zero }; size] }
    }

    /// The SNR that a listener's layer is built for.
    ///
    /// A relay that is weaker than the destination counts as just as strong. That changes no
    /// optimum, since the destination could take that layer itself.
    #[inline(always)]
    pub fn snr(size: usize, links: &Ranked<T>, listener: usize) -> T {
        let snrs = links.sent_by(size, 0);
        snrs[listener].larger(snrs[size - 1]).at_least(FAINT)
    }

    #[inline(always)]
    pub fn load(&mut self, size: usize, links: &Ranked<T>) {
        for (listener, layer) in self.layers[..size].iter_mut().enumerate() {
            layer.noise = Self::snr(size, links, listener).inverse();
        }
    }

    /// The power of the first `count` layers at their rates. Sets their slopes.
    #[inline(always)]
    pub fn stack(&mut self, count: usize) -> T {
        let layers = &mut self.layers[..count];
        let mut power = layers[0].noise.splat(0.0);
        for layer in layers.iter_mut() {
            power = power + layer_power(layer.noise, power, layer.rate);
            (layer.slope, layer.rise) = (layer.noise + power, exp_m1(layer.rate));
        }
        let mut growth_above = power.splat(1.0);
        for layer in layers.iter_mut().rev() {
            layer.slope = layer.slope * growth_above;
            growth_above = growth_above * (layer.rise + 1.0);
        }
        power
    }

    /// The right-hand side of the tangent plane, given the `power` of all layers.
    #[inline(always)]
    pub fn reach(&self, size: usize, power: T) -> T {
        let mut reach = power.splat(1.0) - power;
        for layer in &self.layers[..size] {
            reach = reach + layer.slope * layer.rate;
        }
        reach
    }

    /// Takes the noises and the rates of one lane of `other`.
    #[inline(always)]
    pub fn copy_lane(&mut self, to: usize, other: &Self, from: usize) {
        for (layer, other) in self.layers.iter_mut().zip(&other.layers) {
            layer.noise.lanes_mut()[to] = other.noise.lanes()[from];
            layer.rate.lanes_mut()[to] = other.rate.lanes()[from];
        }
    }
}

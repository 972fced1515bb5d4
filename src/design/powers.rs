//! The powers of the senders, whose sum is fixed. A design lists their logarithms, up to a common term.

use super::{Link, Space};
use crate::error::Result;
use crate::numeric::exp;

/// A sender keeps at least this share of the mean power, which leaves it as good as silent.
const FLOOR: f64 = 1e-6;

/// The nodes that share the power.
pub struct Powers {
    senders: Vec<usize>,
    /// Whether each has data of its own, and so cannot be silent.
    sources: Vec<bool>,
    /// The logarithms of the caller's own.
    own: Vec<f64>,
    /// The limits on each logarithm.
    limits: Vec<(f64, f64)>,
    log_total: f64,
}

fn log_sum(logarithms: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = logarithms.clone().fold(f64::MIN, f64::max);
    top + libm::log(logarithms.map(|logarithm| libm::exp(logarithm - top)).sum())
}

impl Powers {
    /// From the logarithms of the `senders`' powers and of their caps, which sum to no less.
    pub fn new(senders: Vec<usize>, sources: &[usize], own: Vec<f64>, caps: &[f64]) -> Self {
        let sources = senders.iter().map(|sender| sources.contains(sender)).collect();
        let log_total = log_sum(own.iter().copied());
        let floor = log_total + libm::log(FLOOR / own.len() as f64);
        let limits = caps.iter().map(|&cap| (floor.min(cap), cap)).collect();
        Self { senders, sources, own, limits, log_total }
    }

    /// What turns a design into the logarithms of its powers.
    fn offset(&self, design: &[f64]) -> f64 {
        self.log_total - log_sum(design.iter().copied())
    }

    /// Adds `factor` times the gradient of the logarithm of a sender's power.
    fn add_rise(&self, design: &[f64], sender: usize, factor: f64, gradient: &mut [f64]) {
        let offset = self.offset(design) - self.log_total;
        gradient[sender] += factor;
        for (slope, logarithm) in gradient.iter_mut().zip(design) {
            *slope -= factor * exp((logarithm + offset).max(-300.0));
        }
    }
}

impl Space for Powers {
    /// Beside the caller's: equal powers, most of the power at the sources, and each relay silent.
    fn starts(&self) -> Result<Vec<Vec<f64>>> {
        let relays = Vec::from_iter((0..self.own.len()).filter(|&sender| !self.sources[sender]));
        let with_sources = |logarithm: f64| -> Vec<f64> {
            self.sources.iter().map(|&is_source| if is_source { logarithm } else { 0.0 }).collect()
        };
        let most = libm::log(3.0 * relays.len().max(1) as f64);
        let mut all = vec![self.own.clone(), with_sources(0.0), with_sources(most)];
        for relay in relays {
            let mut start = with_sources(0.0);
            start[relay] = libm::log(FLOOR / self.own.len() as f64);
            all.push(start);
        }
        let mut starts: Vec<_> = all.into_iter().filter_map(|start| self.repaired(start)).collect();
        starts.dedup_by(|a, b| a.iter().zip(b).all(|(a, b)| (a - *b).abs() < 0.01));
        Ok(starts)
    }

    fn scale(&self) -> f64 {
        0.5
    }

    fn mover(&self, (from, _): Link) -> Option<usize> {
        self.senders.iter().position(|&sender| sender == from)
    }

    fn log_gain(&self, design: &[f64], link: Link) -> f64 {
        self.mover(link)
            .map_or(0.0, |sender| design[sender] + self.offset(design) - self.own[sender])
    }

    fn add_gradient(&self, design: &[f64], link: Link, factor: f64, gradient: &mut [f64]) {
        if let Some(sender) = self.mover(link) {
            self.add_rise(design, sender, factor, gradient);
        }
    }

    fn penalty(&self, design: &[f64], stiffness: f64, gradient: &mut [f64]) -> f64 {
        let (offset, mut total) = (self.offset(design), 0.0);
        for (sender, &(floor, cap)) in self.limits.iter().enumerate() {
            let power = design[sender] + offset;
            let excess = power - power.clamp(floor, cap);
            total += stiffness * excess * excess;
            self.add_rise(design, sender, 2.0 * stiffness * excess, gradient);
        }
        total
    }

    /// Shifts all powers alike within their limits, until they have the right sum.
    fn repaired(&self, design: Vec<f64>) -> Option<Vec<f64>> {
        let shifted = |shift: f64| {
            design
                .iter()
                .zip(&self.limits)
                .map(move |(power, limits)| (power + shift).clamp(limits.0, limits.1))
        };
        let (mut low, mut high) = (self.offset(&design) - 1.0, self.offset(&design) + 1e3);
        for _ in 0..80 {
            let middle = 0.5 * (low + high);
            *(if log_sum(shifted(middle)) < self.log_total { &mut low } else { &mut high }) =
                middle;
        }
        Some(shifted(high).collect())
    }
}

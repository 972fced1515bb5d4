//! Certificates, and when they suffice.

/// The relative gap between the bounds within which a rate counts as certified.
pub const CERTIFIED_GAP: f64 = 1e-8;
/// The gap that solvers aim for, which leaves room for rounding in what callers derive.
pub const TARGET_GAP: f64 = 4e-9;

/// When to stop.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Once the bounds meet.
    Rate,
    /// Once the bounds meet or this rate lies outside them.
    Compare(f64),
    /// Once the bounds meet, keeping the mix that gives the lower one.
    Schedule,
}

/// Proven bounds on a rate, in nats.
#[derive(Clone, Copy, Debug)]
pub struct Bounds<T = f64> {
    /// The rate of a feasible schedule.
    pub lower: T,
    /// The best earning at some prices.
    pub upper: T,
}

impl Bounds {
    /// Whether the bounds lie within a relative `gap`, or settle a comparison.
    #[inline(always)]
    pub fn settle(&self, goal: Goal, gap: f64) -> bool {
        let decided = match goal {
            Goal::Compare(rate) => (self.lower >= rate) | (self.upper < rate),
            _ => false,
        };
        decided | (self.upper - self.lower <= gap * self.lower)
    }
}

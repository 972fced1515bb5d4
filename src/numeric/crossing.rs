//! Where a rising function crosses zero, by a search that its caller feeds one value at a time.
//!
//! That lets many searches advance together, with their values computed in one batch. The method
//! is the secant, from a slope of 1, with bisection where that is slow.

use super::roots::Crossing;

/// A value counts as past zero from here on, which leaves room for rounding in the argument.
const CLEARANCE: f64 = 1e-13;
/// A bracket this narrow ends the search.
const NARROWEST: f64 = 1e-9;
/// After this many steps, every other one widens or halves the bracket regardless of the secant.
const TRUSTED_STEPS: u32 = 8;

/// One search.
#[derive(Clone, Copy)]
pub struct Search {
    /// Where the next value is wanted.
    pub at: f64,
    limits: (f64, f64),
    /// The nearest arguments known to lie short of zero and past it, or infinities.
    bracket: (f64, f64),
    /// The previous argument and value.
    last: (f64, f64),
    /// The longest next step while the bracket is open.
    reach: f64,
    steps: u32,
}

impl Search {
    pub fn new(start: f64, limits: (f64, f64)) -> Self {
        let (at, bracket) = (start.clamp(limits.0, limits.1), (f64::NEG_INFINITY, f64::INFINITY));
        Self { at, limits, bracket, last: (f64::NAN, f64::NAN), reach: 8.0, steps: 0 }
    }

    /// Takes the value at [`Self::at`]. The search ends past zero, and by at most `tolerance` unless
    /// the function jumps there.
    pub fn advance(&mut self, value: f64, tolerance: f64) -> Option<Crossing> {
        let (at, is_past) = (self.at, value >= CLEARANCE);
        *(if is_past { &mut self.bracket.1 } else { &mut self.bracket.0 }) = at;
        let (short, past) = self.bracket;
        if (is_past && value <= tolerance) || past - short <= NARROWEST {
            return Some(Crossing::At(past));
        } else if short == self.limits.1 {
            return Some(Crossing::Above);
        } else if past == self.limits.0 {
            return Some(Crossing::Below);
        }
        let slope = if self.steps == 0 { 1.0 } else { (value - self.last.1) / (at - self.last.0) };
        let secant = at - (value - 0.5 * tolerance) / slope;
        let is_trusted = self.steps < TRUSTED_STEPS || self.steps.is_multiple_of(2);
        let next = if is_trusted && short < secant && secant < past {
            secant.clamp(at - self.reach, at + self.reach)
        } else if (past - short).is_finite() {
            0.5 * (short + past)
        } else {
            at + if is_past { -self.reach } else { self.reach }
        };
        self.at = next.clamp(self.limits.0, self.limits.1);
        (self.last, self.reach, self.steps) = ((at, value), 2.0 * self.reach, self.steps + 1);
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(function: impl Fn(f64) -> f64) -> Crossing {
        let mut search = Search::new(1.0, (-200.0, 200.0));
        (0..120).find_map(|_| search.advance(function(search.at), 1e-9)).unwrap()
    }

    #[test]
    fn ends_just_past_a_root_or_a_jump() {
        let functions: [fn(f64) -> f64; 3] = [
            |x| 0.1 * (x - 37.0),
            |x| (x - 37.0).exp() - 1.0,
            |x| if x < 37.0 { -1.0 } else { 1.0 },
        ];
        for function in functions {
            assert!(matches!(run(function), Crossing::At(x) if (37.0..37.0 + 1e-8).contains(&x)));
        }
    }

    #[test]
    fn reports_a_crossing_beyond_the_limits() {
        assert!(matches!(run(|_| -1e3), Crossing::Above));
        assert!(matches!(run(|x| x + 300.0), Crossing::Below));
    }
}

//! A law's score: the slope of the logarithm of the density of `ln gain`.
//!
//! With `f` that density and `F` the distribution function, the score is `df / dF`. The table holds
//! its mean over each short span of quantiles, which is a secant and needs no derivative.

use super::Fading;
use crate::numeric::capacity;

/// The bits of some odds below those that name their span, of which each octave has sixteen.
const SHIFT: u32 = 48;
/// The table covers odds from 2^-100 to 2^28.
const FIRST: u64 = (1023 - 100) << 4;
const SPANS: u64 = 2048;
/// Smooth laws stay well within this relative error in either test of a span.
const ROUGH: f64 = 0.01;

/// The scores of one law.
pub struct Scores {
    table: Vec<f64>,
    /// Whether the density has no end, jump, gap or kink. Else scores miss a part of a slope.
    pub is_smooth: bool,
}

/// One span of quantiles.
struct Span {
    score: f64,
    /// `ln gain` in its middle.
    place: f64,
    /// Its probability by the density at its ends, over the true one.
    fill: f64,
}

impl Span {
    fn new(law: &Fading, span: u64) -> Self {
        let gains = [span, span + 1].map(|end| law.gain(capacity(f64::from_bits(end << SHIFT))));
        let ([low, high], [from, to]) = (gains.map(|gain| law.at(gain)), gains.map(libm::log));
        let mass = if high.below < 0.5 { high.below - low.below } else { low.above - high.above };
        Self {
            score: (high.log_density - low.log_density) / mass,
            place: 0.5 * (from + to),
            fill: 0.5 * (low.log_density + high.log_density) * (to - from) / mass,
        }
    }
}

impl Scores {
    pub(super) fn new(law: &Fading) -> Self {
        let spans: Vec<_> = (FIRST..FIRST + SPANS).map(|span| Span::new(law, span)).collect();
        let typical = 1.0 / law.spread();
        let is_even = |spans: &[Span]| {
            let (before, own, after) = (&spans[0], &spans[1], &spans[2]);
            let share = (own.place - before.place) / (after.place - before.place);
            let bump = own.score - (before.score + share * (after.score - before.score));
            bump.abs() <= ROUGH * (own.score.abs() + typical) && (own.fill - 1.0).abs() <= ROUGH
        };
        let is_smooth = law.support() == (0.0, f64::INFINITY) && spans.windows(3).all(is_even);
        Self { table: spans.iter().map(|span| span.score).collect(), is_smooth }
    }

    /// The score at the quantile with these odds.
    pub(super) fn at(&self, law: &Fading, odds: f64) -> f64 {
        let span = odds.to_bits() >> SHIFT;
        let score = self.table.get(span.wrapping_sub(FIRST) as usize).copied();
        let score = score.unwrap_or_else(|| Span::new(law, span).score);
        // Beyond the end of a law's own table, the last score that it gave stands.
        if score.is_finite() {
            score
        } else {
            self.table[if odds < 1.0 { 0 } else { self.table.len() - 1 }]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channel::laws::named;

    #[test]
    fn a_gamma_law_has_the_score_of_its_formula() {
        for m in [0.5, 3.0, 200.0] {
            let law = Fading::new(named("Nakagami", &[m]).unwrap());
            assert!(law.is_smooth());
            for odds in (-400..120).map(|step| (f64::from(step) / 4.0).exp()) {
                let exact = m * (1.0 - law.gain(capacity(odds)));
                assert!(
                    (law.score(odds) - exact).abs() < 0.035 * m.sqrt().max(1.0),
                    "{m} {odds:e}"
                );
            }
        }
    }
}

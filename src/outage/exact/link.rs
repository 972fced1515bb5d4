//! The law of a link's received SNR, and integrals against it.

use crate::channel::{Fading, Network};
use crate::error::{Result, invalid};
use crate::numeric::quadrature::integrate;

/// Levels whose gains mark where a law has its mass, however narrow it is. The last leaves 4e-18.
const LANDMARKS: [f64; 9] = [1e-290, 1e-200, 1e-100, 1e-30, 1e-10, 1e-3, 0.5, 5.0, 40.0];
/// A relative change of an SNR that is too small to matter, even in the tail of the narrowest law.
pub const NEAREST: f64 = 1e-11;
/// A constant SNR this near to a threshold, relative to it, meets it but for rounding.
const TIE: f64 = 1e-13;
/// The longest first piece of an integral, in the logarithm of the SNR.
const LONGEST_PIECE: f64 = 6.0;

/// The received SNR of one link.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    fading: &'a Fading,
    /// Zero if the link is absent.
    pub mean: f64,
}

impl PartialEq for Link<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.fading, other.fading) && self.mean == other.mean
    }
}

impl Link<'_> {
    /// Whether the SNR is always its mean.
    pub fn is_constant(&self) -> bool {
        self.fading.is_constant()
    }

    /// The probability of an SNR below `snr > 0`.
    pub fn below(&self, snr: f64) -> f64 {
        if self.is_constant() {
            return f64::from(self.mean < snr * (1.0 - TIE));
        }
        self.fading.at(snr / self.mean).below
    }

    /// The probability of an SNR of `snr > 0` or more.
    pub fn above(&self, snr: f64) -> f64 {
        if self.is_constant() {
            return 1.0 - self.below(snr);
        }
        self.fading.at(snr / self.mean).above
    }

    /// The probability of an SNR between two others, from the tail that does not cancel.
    pub fn between(&self, low: f64, high: f64) -> f64 {
        let mass = match low {
            0.0 => self.below(high),
            _ if low < self.mean => self.below(high) - self.below(low),
            _ => self.above(low) - self.above(high),
        };
        mass.max(0.0)
    }

    /// The SNR at a level.
    pub fn at_level(&self, level: f64) -> f64 {
        self.mean * self.fading.gain(level)
    }

    /// Where the integral of a falling function may end.
    pub fn top(&self) -> f64 {
        if self.is_constant() {
            f64::INFINITY
        } else {
            self.at_level(LANDMARKS[LANDMARKS.len() - 1])
        }
    }

    /// Where the integral of a rising function up to `threshold` may start.
    pub fn bottom(&self, threshold: f64) -> f64 {
        self.at_level(1e-9 * self.below(threshold)).min(NEAREST * threshold).max(1e-300)
    }

    /// An SNR beyond which every law's density underflows. The table of levels ends before it.
    fn end(&self) -> f64 {
        if self.mean > 0.0 { self.top() * (self.top() / self.at_level(5.0)).powi(6) } else { 0.0 }
    }

    /// The expectation of a falling `function` of the SNR, over SNRs below `threshold`.
    pub fn expect_below(
        &self,
        function: impl FnMut(f64) -> Result<f64>,
        threshold: f64,
        tolerance: f64,
    ) -> Result<f64> {
        let span = (0.0, NEAREST * threshold.min(1.0), threshold.min(self.top()));
        self.expect(function, span, 0.0, tolerance)
    }

    /// The expectation of `function` of the SNR over `from < snr < to`, plus `base`. The function is
    /// taken as constant within `nearest` of `from`.
    pub fn expect(
        &self,
        mut function: impl FnMut(f64) -> Result<f64>,
        (from, nearest, to): (f64, f64, f64),
        base: f64,
        tolerance: f64,
    ) -> Result<f64> {
        if self.is_constant() {
            let is_inside = self.between(from, to) > 0.0;
            return Ok(
                base + if is_inside { function(self.mean.max(from + nearest))? } else { 0.0 }
            );
        }
        let base = base + self.between(from, from + nearest) * function(from + nearest)?;
        let landmarks = LANDMARKS.map(|level| self.at_level(level) - from);
        let farthest = to.min(self.end()) - from;
        if farthest <= nearest {
            return Ok(base);
        }
        let inside = landmarks.into_iter().filter(|&mark| nearest < mark && mark < farthest);
        let mut breaks = vec![nearest.ln()];
        for mark in inside.chain([farthest]).map(f64::ln) {
            let start = breaks[breaks.len() - 1];
            let pieces = ((mark - start) / LONGEST_PIECE).ceil().max(1.0);
            breaks.extend(
                (1..=pieces as u32).map(|piece| start + (mark - start) * f64::from(piece) / pieces),
            );
        }
        let integrand = |log_offset: f64| {
            let offset = log_offset.exp();
            let snr = from + offset;
            let density = self.fading.at(snr / self.mean).log_density * offset / snr;
            Ok(if density > 0.0 { density * function(snr)? } else { 0.0 })
        };
        integrate(integrand, &breaks, base, tolerance)
    }
}

/// The probability that a relay's first hop is below `least`, or else its second hop is below what
/// that first hop needs. A stronger first hop must not need more.
pub fn relay_fails(
    [first, second]: [Link; 2],
    least: f64,
    needed: impl Fn(f64) -> f64,
    tolerance: f64,
) -> Result<f64> {
    let span = (least, NEAREST * least, first.top());
    first.expect(|heard| Ok(second.below(needed(heard))), span, first.below(least), tolerance)
}

/// The links that the protocols of one relay read.
pub struct Links<'a> {
    pub direct: Link<'a>,
    /// Each relay's links from the source and to the destination.
    pub relays: Vec<[Link<'a>; 2]>,
}

impl<'a> Links<'a> {
    pub fn new(network: &'a Network, snr: f64) -> Self {
        let last = network.nodes() - 1;
        let link =
            |link| Link { fading: network.fading(link), mean: snr * network.mean_gain(link) };
        Self {
            direct: link((0, last)),
            relays: (1..last).map(|relay| [(0, relay), (relay, last)].map(link)).collect(),
        }
    }

    /// The relays that have both hops.
    pub fn connected(&self) -> impl Iterator<Item = [Link<'a>; 2]> {
        self.relays.iter().copied().filter(|hops| hops.iter().all(|hop| hop.mean > 0.0))
    }

    /// Refuses constant gains on these hops, of which 0 is from the source and 1 to the destination.
    /// They would make ties between relays, or steps in a table.
    pub fn need_fading(&self, hops: &[usize]) -> Result<()> {
        if self.connected().any(|relay| hops.iter().any(|&hop| relay[hop].is_constant())) {
            invalid!(
                "this protocol has no exact outage where a relay's link has NoFading(); estimate it \
                 with outage()"
            );
        }
        Ok(())
    }

    /// The distinct kinds of connected relay, each with its number.
    pub fn kinds(&self) -> Vec<([Link<'a>; 2], i32)> {
        let mut kinds: Vec<([Link; 2], i32)> = Vec::new();
        for hops in self.connected() {
            match kinds.iter_mut().find(|kind| kind.0 == hops) {
                Some(kind) => kind.1 += 1,
                None => kinds.push((hops, 1)),
            }
        }
        kinds
    }
}

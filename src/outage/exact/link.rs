//! The law of a link's received SNR, and integrals against it.

use crate::channel::{Fading, Network};
use crate::error::Result;
use crate::numeric::quadrature::integrate;

/// Levels whose gains mark where a law has its mass, however narrow it is. The last leaves 4e-18.
const LANDMARKS: [f64; 7] = [1e-100, 1e-30, 1e-10, 1e-3, 0.5, 5.0, 40.0];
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
        (self.fading.law, self.mean) == (other.fading.law, other.mean)
    }
}

impl Link<'_> {
    /// The probability of an SNR below `snr > 0`.
    pub fn below(&self, snr: f64) -> f64 {
        self.fading.law.at(snr / self.mean).below
    }

    /// The probability of an SNR above `snr > 0`.
    pub fn above(&self, snr: f64) -> f64 {
        self.fading.law.at(snr / self.mean).above
    }

    /// The SNR at a level.
    pub fn at_level(&self, level: f64) -> f64 {
        self.mean * self.fading.gain(level)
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
        let skipped = self.below(from + nearest) - if from > 0.0 { self.below(from) } else { 0.0 };
        let base = base + skipped.max(0.0) * function(from + nearest)?;
        let landmarks = LANDMARKS.map(|level| self.at_level(level) - from);
        let farthest = (to - from).min(landmarks[LANDMARKS.len() - 1]);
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
            let density = self.fading.law.at(snr / self.mean).log_density * offset / snr;
            Ok(if density > 0.0 { density * function(snr)? } else { 0.0 })
        };
        integrate(integrand, &breaks, base, tolerance)
    }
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

    /// The distinct kinds of relay that have both hops, each with its number.
    pub fn kinds(&self) -> Vec<([Link<'a>; 2], i32)> {
        let mut kinds: Vec<([Link; 2], i32)> = Vec::new();
        for hops in self.relays.iter().filter(|hops| hops.iter().all(|hop| hop.mean > 0.0)) {
            match kinds.iter_mut().find(|kind| kind.0 == *hops) {
                Some(kind) => kind.1 += 1,
                None => kinds.push((*hops, 1)),
            }
        }
        kinds
    }
}

//! The least SNR at which each channel carries a rate.

use std::f64::consts::{LN_2, LN_10};

use super::{Batch, Scratch};
use crate::channel::{MAX_SNR, MIN_SNR};
use crate::error::{Result, invalid};
use crate::numeric::crossing::Search;
use crate::numeric::roots::Crossing;
use crate::parallel::{Watch, Workers};
use crate::solver::CERTIFIED_GAP;

impl Batch<'_> {
    /// Writes the least SNRs in dB that carry the rates, and returns how many are not certified.
    pub fn required_snrs_db(&self, out: &mut [f64], workers: Workers) -> Result<u64> {
        self.draws.check(0..self.draws.count(), 1.0)?;
        let links = self.protocol.links(self.draws.nodes());
        self.run((out, 1), workers, |scratch, first, out, watch| {
            self.search_snrs(&links, scratch, first, out, watch)
        })
    }

    /// Searches for all of a tile's SNRs in step, so that each round is one block of rates.
    fn search_snrs(
        &self,
        links: &[(usize, usize)],
        Scratch { block, evaluator }: &mut Scratch,
        first: usize,
        out: &mut [f64],
        watch: &Watch,
    ) -> Result<u64> {
        // A solver's rate jitters within its gap as the last bits of the SNR change.
        let jitter = if self.protocol.facts().costly { 0.5 * CERTIFIED_GAP } else { 0.0 };
        let start = |place| SnrSearch::new(self, links, first, place);
        let mut searches: Vec<_> = (0..out.len()).map(start).collect();
        let (mut rates, mut doubtful) = (vec![0.0; out.len()], vec![false; out.len()]);
        while !searches.is_empty() {
            let count = searches.len();
            self.draws.load_picked(links, count, |index| searches[index].pick(), block);
            if evaluator.rates(block, &mut rates[..count], watch)? > 0 {
                // The count does not say which draws it means.
                for search in &searches {
                    self.draws.load_picked(links, 1, |_| search.pick(), block);
                    doubtful[search.place] |= evaluator.rates(block, &mut [0.0], watch)? > 0;
                }
            }
            let mut kept = 0;
            for index in 0..count {
                let mut search = searches[index];
                match search.advance(rates[index], jitter)? {
                    Some(snr_db) => out[search.place] = snr_db,
                    None => (searches[kept], kept) = (search, kept + 1),
                }
            }
            searches.truncate(kept);
        }
        Ok(doubtful.into_iter().map(u64::from).sum())
    }
}

/// The search for one answer's SNR. It runs on the logarithm of the strongest received SNR, in
/// which the miss is close to linear.
#[derive(Clone, Copy)]
struct SnrSearch {
    search: Search,
    /// The answer's place in its tile.
    place: usize,
    draw: usize,
    /// In bit/s/Hz.
    target: f64,
    strongest_gain: f64,
    /// The transmit SNR to try.
    snr: f64,
}

impl SnrSearch {
    fn new(batch: &Batch, links: &[(usize, usize)], first: usize, place: usize) -> Self {
        let ((draw, target), nodes) = (batch.pick(first + place), batch.draws.nodes());
        let gains = links.iter().map(|&(from, to)| batch.draws.matrix(draw)[from * nodes + to]);
        let strongest_gain = gains.fold(MIN_SNR, f64::max);
        let limits = (MIN_SNR.ln() + 1.0, MAX_SNR.ln());
        let search = Search::new(log_snr_for(target * LN_2) + 1.0, limits);
        Self { search, place, draw, target, strongest_gain, snr: search.at.exp() / strongest_gain }
    }

    fn pick(&self) -> (usize, f64) {
        (self.draw, self.snr)
    }

    /// Takes the rate at the SNR that was tried, and returns the answer in dB once there is one.
    fn advance(&mut self, rate: f64, jitter: f64) -> Result<Option<f64>> {
        let Self { draw, target, .. } = *self;
        let wanted = (1.0 + jitter) * target * LN_2;
        let miss = log_snr_for(rate).max(-1e3) - log_snr_for(wanted);
        let crossing = self.search.advance(miss, 1e-9 + jitter * wanted.max(1.0));
        self.snr = self.search.at.exp() / self.strongest_gain;
        Ok(match crossing {
            None => None,
            Some(Crossing::At(log_snr)) => {
                Some((log_snr - self.strongest_gain.ln()) * 10.0 / LN_10)
            }
            Some(Crossing::Above) if rate == 0.0 => Some(f64::INFINITY),
            _ => invalid!(
                "rate {target} needs a received SNR outside {MIN_SNR:e} to {MAX_SNR:e} in draw \
                 {draw}; give the rate in bit/s/Hz"
            ),
        })
    }
}

/// `ln(e^rate - 1)`, without overflow.
fn log_snr_for(rate: f64) -> f64 {
    rate + (-(-rate).exp_m1()).ln()
}

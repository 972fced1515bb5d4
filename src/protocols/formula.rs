//! Protocols whose rate is a formula in one draw's SNRs.

use super::{Evaluator, Facts, Protocol, Slopes};
use crate::channel::{Block, Channel};
use crate::error::Result;
use crate::parallel::Watch;

/// A protocol that needs no working memory.
pub struct Formula {
    pub facts: Facts,
    /// The rate in nats.
    pub rate: fn(Channel) -> f64,
    /// Adds `g dR/dg` for each link that the rate rests on.
    pub slopes: fn(Channel, &mut Slopes),
}

impl Protocol for Formula {
    fn facts(&self) -> Facts {
        self.facts
    }

    fn evaluator(&self, _nodes: usize) -> Box<dyn Evaluator + '_> {
        Box::new(self)
    }
}

impl Evaluator for &Formula {
    fn rates(&mut self, block: &Block, out: &mut [f64], _: &Watch) -> Result<u64> {
        for (draw, rate) in out.iter_mut().enumerate() {
            *rate = (self.rate)(block.channel(draw));
        }
        Ok(0)
    }

    fn slopes(&mut self, slopes: &mut Slopes, _: &Watch) -> Result<u64> {
        (0..slopes.block.draws()).for_each(|draw| (self.slopes)(slopes.turn_to(draw), slopes));
        Ok(0)
    }
}

/// The first relay with the highest `score` of `(g_sr, g_rd)`, and that score. Where no score is
/// above `floor`, gives `(0, floor)`.
#[inline]
pub fn best_relay(
    channel: Channel,
    floor: f64,
    mut score: impl FnMut(f64, f64) -> f64,
) -> (usize, f64) {
    channel.relays().fold((0, floor), |best, relay| {
        let (heard, forwarded) = channel.hops(relay);
        let score = score(heard, forwarded);
        std::hint::select_unpredictable(score > best.1, (relay, score), best)
    })
}

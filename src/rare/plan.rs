//! How an event is drawn.

use serde::{Deserialize, Serialize};

use super::search::{self, Aim};
use super::splitting::Splitting;
use super::{Audit, Drawing, Event, Proposal, Tally, Weights};
use crate::error::Result;
use crate::parallel::Watch;

/// The law of the counted draws.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum Scheme {
    /// The true law.
    #[default]
    Plain,
    /// A proposal.
    Weighted(Proposal),
    /// A proposal, and searches in each block for what it does not reach.
    Split(Proposal, Splitting),
}

/// How an event's draws are made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    /// Their law.
    pub scheme: Scheme,
    /// A typical weight. Tallies count in this unit, so that their squares stay in range.
    pub unit: f64,
    /// The last pilot draws, from which the number of draws can be foreseen.
    pub pilot: Tally,
    /// The rounds of searches that the proposal was fitted to.
    pub fitted_rounds: u64,
    /// The audit of the proposal, by the rounds of searches after those.
    pub audit: Audit,
}

impl Plan {
    /// Plain draws.
    pub fn plain(pilot: Tally) -> Self {
        Self { unit: 1.0, pilot, ..Self::default() }
    }

    /// Whether a stored plan is for an event of this many variables.
    pub fn fits(&self, variables: usize) -> bool {
        match &self.scheme {
            Scheme::Plain => true,
            Scheme::Weighted(proposal) => proposal.fits(variables),
            Scheme::Split(proposal, search) => proposal.fits(variables) && search.fits(variables),
        }
    }

    /// The scheme, ready to be drawn from.
    pub fn drawing(&self) -> Drawing {
        match &self.scheme {
            Scheme::Plain => Drawing::default(),
            Scheme::Weighted(proposal) => Drawing::of(proposal),
            Scheme::Split(proposal, search) => {
                Drawing { splitting: Some(search.clone()), ..Drawing::of(proposal) }
            }
        }
    }

    /// How to read its tallies.
    pub fn weights(&self) -> Weights<'_> {
        match self.scheme {
            Scheme::Plain => Weights::Counts { inflation: 1.0 },
            Scheme::Weighted(_) => Weights::Ratios { unit: self.unit, audit: Some(&self.audit) },
            Scheme::Split(..) => Weights::Blocks { unit: self.unit, is_wary: false },
        }
    }

    /// Whether a tally is too precise for the audits so far.
    pub fn awaits_audit(&self, tally: &Tally) -> bool {
        matches!(self.scheme, Scheme::Weighted(_)) && self.audit.rounds < Audit::due(tally)
    }

    /// Its audit with the next round of searches. `drawing` is its own.
    pub fn audit_further(
        &self,
        event: &mut dyn Event,
        drawing: &Drawing,
        seed: u64,
        watch: &Watch,
    ) -> Result<Audit> {
        let round =
            search::round(event, seed, self.fitted_rounds + self.audit.rounds, Aim::Check, watch)?;
        Ok(drawing
            .density
            .as_ref()
            .map_or_else(Audit::default, |density| self.audit.with(&round, &**density)))
    }
}

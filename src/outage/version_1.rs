//! Reads the points of a checkpoint of version 1.

use serde::Deserialize;

use super::point::Record;
use crate::channel::Variables;
use crate::rare::tilted::{Mixture, Part};
use crate::rare::{Audit, Plan, Proposal, Scheme, Tally};

/// A point.
#[derive(Deserialize)]
pub struct OldRecord {
    plan: Option<OldPlan>,
    tally: Tally,
}

#[derive(Deserialize)]
struct OldPlan {
    /// `None` for plain draws.
    proposal: Option<OldProposal>,
    pilot: Tally,
}

/// A mixture whose groups are each relay's hops, and then every other variable alone.
#[derive(Deserialize)]
struct OldProposal {
    parts: Vec<Part>,
    unit: f64,
    /// False if it was known to leave out failure modes.
    complete: bool,
}

impl OldRecord {
    /// The point in today's form, with its audit still to come. A proposal that cannot pass one is
    /// dropped, which leaves draws without a plan.
    pub fn migrate(self, variables: &Variables, nodes: usize) -> Record {
        let (tally, mut inherited) = (self.tally, false);
        let plan = self.plan.and_then(|OldPlan { proposal, pilot }| {
            let Some(OldProposal { parts, unit, complete }) = proposal else {
                return Some(Plan::plain(pilot));
            };
            let mut groups: Vec<_> =
                variables.hops(nodes).filter(|&hops| hops != [None; 2]).collect();
            let paired = groups.concat();
            let others = (0..variables.all.len()).map(Some).filter(|other| !paired.contains(other));
            groups.extend(others.map(|other| [other, None]));
            let scheme = Scheme::Weighted(Proposal::Tilted(Mixture { groups, parts }));
            inherited = complete && pilot.mean() > 0.0 && tally.draws > 0;
            let audit = Audit::about(unit * pilot.mean());
            inherited.then_some(Plan { scheme, unit, pilot, audit, fitted_rounds: 0 })
        });
        Record { plan, tally, inherited, ..Record::default() }
    }
}

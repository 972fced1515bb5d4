//! The outage at one design, and its slope in every link that moves, each by its best means.

use std::sync::Arc;

use super::descent::Effort;
use super::{Link, Problem, Space};
use crate::channel::{Network, Variables};
use crate::error::Result;
use crate::numeric::exp;
use crate::outage::{
    Curve, Goal, Inquiry, Ledger, Method, Question, Source, Statistic, Stopping, Study,
};
use crate::parallel::Workers;
use crate::rare::Z_95;
use crate::streams::BLOCK_DRAWS;

const JOB_SECONDS: f64 = 0.5;
/// A point gets at most this many draws for each effective failure that it should have.
const MAX_COST: f64 = 2000.0;

/// A variable of which some link moves.
pub struct Moving {
    /// Those links, with the slopes of `-ln P`.
    pub slopes: Vec<(Link, f64)>,
    /// Its level in each kept draw.
    pub levels: Vec<f64>,
    /// The spread of its law.
    pub spread: f64,
}

/// What a point showed.
pub struct Measured {
    /// `ln P`, which is 0 if no draw succeeded.
    pub log_outage: f64,
    /// Its standard error.
    pub error: f64,
    /// Whether it has the effective failures that were asked for.
    pub is_sound: bool,
    /// The weights of the kept draws.
    pub weights: Vec<f64>,
    pub variables: Vec<Moving>,
}

/// Draws until there are the effective failures of an effort. `None` if no failure is found.
pub fn measure(
    problem: Problem,
    design: &[f64],
    &Effort { hits, reach, .. }: &Effort,
    workers: Workers,
) -> Result<Option<Measured>> {
    let Problem { space, rule, condition, seed, .. } = problem;
    let network = problem
        .network
        .scaled(|link| space.mover(link).map_or(1.0, |_| exp(space.log_gain(design, link))));
    let variables = Variables::new(&network, &rule.protocol().links(network.nodes()));
    let questions = questions(&network, &variables, space, reach);
    let blocks = [MAX_COST * hits / BLOCK_DRAWS as f64, 10.0 * hits.sqrt()];
    let most_draws = [0, 0, 1].map(|kind| (blocks[kind] as usize * BLOCK_DRAWS) as u64);
    let stopping = Stopping { tolerance: hits.sqrt().recip(), exhaust: false, most_draws };
    let statistic =
        Statistic::Slopes(Some(Arc::new(Inquiry { questions: questions.clone(), reach })));
    let goal = &Goal { statistic, crossing: None, stopping, seed, method: Method::Auto };
    let (source, conditions) = (Source::Network(&network), &[condition]);
    let study = Study(vec![Curve { source, rule, conditions, goal, shared: Default::default() }]);
    let mut ledger = Ledger::new(&study)?;
    while ledger.progress() < 1.0 {
        ledger.advance(&study, JOB_SECONDS, workers)?;
        (workers.poll)(ledger.progress())?;
    }
    let Some(found) = ledger.results().find(|found| found.value > 0.0).cloned() else {
        return Ok(None);
    };
    let evidence = ledger.into_evidence();
    let moving = |(variable, levels): (usize, _)| {
        let own = questions.iter().zip(&found.slopes).filter(|each| each.0.variable == variable);
        let shared = own.flat_map(|(Question { links, .. }, (_, slope))| {
            links.iter().map(|&link| (link, slope.value / links.len() as f64))
        });
        let spread = network.fading(variables.all[variable].drawn).spread();
        Moving { slopes: shared.collect(), levels, spread }
    };
    let moving = evidence.levels.into_iter().enumerate().map(moving);
    Ok(Some(Measured {
        log_outage: libm::log(found.value),
        error: (found.upper / found.value - 1.0) / Z_95 + 1e-3,
        is_sound: found.converged,
        weights: evidence.weights,
        variables: moving.filter(|variable| !variable.slopes.is_empty()).collect(),
    }))
}

/// A score serves a smooth law whose links move alike. The two directions of a reciprocal link share
/// a draw but not a sender's power, so then each takes a difference.
fn questions(
    network: &Network,
    variables: &Variables,
    space: &dyn Space,
    reach: f64,
) -> Vec<Question> {
    let mut questions = Vec::new();
    for (variable, each) in variables.all.iter().enumerate() {
        let law = network.fading(each.drawn);
        for moving in each.links.chunk_by(|&a, &b| space.mover(a) == space.mover(b)) {
            let has_score = law.is_smooth() && moving.len() == each.links.len();
            if space.mover(moving[0]).is_some() {
                let step = (!has_score).then(|| reach * law.spread());
                questions.push(Question { variable, links: moving.to_vec(), step });
            }
        }
    }
    questions
}

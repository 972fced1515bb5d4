//! The outage at one design, and its slope in every link that moves, each by its best means.

use super::descent::Heat;
use super::{Link, Problem, Space};
use crate::error::Result;
use crate::numeric::exp;
use crate::outage::{Evidence, Question, Survey};
use crate::parallel::Workers;
use crate::streams::BLOCK_DRAWS;

/// The step of a weak link with a smooth law, in units of that law.
const LONG_STEP: f64 = 0.25;
/// Below this slope, in units of its law, a difference is far less noisy than a score.
const WEAK: f64 = 0.15;
/// The failing draws that are kept for reweighting.
const KEPT: usize = 4096;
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

/// Draws until the heat has its effective failures. `None` if no failure is found.
pub fn measure(
    problem: Problem,
    design: &[f64],
    &Heat { hits, reach, .. }: &Heat,
    workers: Workers,
) -> Result<Option<Measured>> {
    let Problem { space, rule, condition, seed, .. } = problem;
    let network = problem
        .network
        .scaled(|link| space.mover(link).map_or(1.0, |_| exp(space.log_gain(design, link))));
    let mut survey = Survey::new(&network, rule, condition, (seed, 0), workers)?;
    if survey.found_nothing() {
        return Ok(None);
    }
    let mut questions = questions(&survey, space, reach);
    let pilot = survey.pilot(&mut questions, reach, workers)?;
    difference_weak_links(&survey, &pilot, &mut questions);
    // A search of its own makes each block worth many failures, and counts as one.
    let hits = if survey.is_split() { hits.sqrt() } else { hits };
    let most =
        if survey.is_split() { 10.0 * hits } else { MAX_COST * hits / BLOCK_DRAWS as f64 } as u64;
    let (mut evidence, mut done) = (Evidence::default(), 0);
    while evidence.tally.effective_hits() < hits && done < most {
        let basis = if done == 0 { &pilot.tally } else { &evidence.tally };
        let each = basis.effective_hits() * BLOCK_DRAWS as f64 / basis.draws as f64;
        let keeps = evidence.weights.len() < KEPT;
        let wanted = (hits - evidence.tally.effective_hits()).min(if keeps {
            0.25 * KEPT as f64
        } else {
            hits
        });
        let blocks = ((wanted / each).ceil() as u64).clamp(1, 256);
        survey.extend(&mut evidence, &questions, (blocks, keeps), workers)?;
        done += blocks;
    }
    let (tally, slopes) = (evidence.tally, evidence.slopes(&questions, 1.0));
    if tally.hits == 0 {
        return Ok(None);
    }
    let moving = |(variable, levels)| {
        let own =
            questions.iter().zip(&slopes).filter(|(question, _)| question.variable == variable);
        let shared = own.flat_map(|(Question { links, .. }, slope)| {
            links.iter().map(|&link| (link, slope.value / links.len() as f64))
        });
        Moving { slopes: shared.collect(), levels, spread: survey.law(variable).spread() }
    };
    let variables = evidence.levels.into_iter().enumerate().map(moving);
    Ok(Some(Measured {
        log_outage: if survey.always_fails(&tally) {
            0.0
        } else {
            survey.log_outage(&tally).min(-f64::EPSILON)
        },
        error: (tally.variance(survey.plan.weights()) / tally.draws as f64).sqrt() + 1e-3,
        is_sound: tally.effective_hits() >= hits,
        weights: evidence.weights,
        variables: variables.filter(|variable| !variable.slopes.is_empty()).collect(),
    }))
}

/// A score serves a smooth law whose links move alike. The two directions of a reciprocal link share
/// a draw but not a sender's power, so then each takes a difference.
fn questions(survey: &Survey, space: &dyn Space, reach: f64) -> Vec<Question> {
    let mut questions = Vec::new();
    for (variable, links) in survey.variables.all.iter().map(|variable| &variable.links).enumerate()
    {
        let law = survey.law(variable);
        for moving in links.chunk_by(|&a, &b| space.mover(a) == space.mover(b)) {
            let has_score = law.is_smooth() && moving.len() == links.len();
            if space.mover(moving[0]).is_some() {
                let step = (!has_score).then(|| reach * law.spread());
                questions.push(Question { variable, links: moving.to_vec(), step });
            }
        }
    }
    questions
}

fn difference_weak_links(survey: &Survey, pilot: &Evidence, questions: &mut [Question]) {
    let slopes = pilot.slopes(questions, 1.0);
    let steepest =
        slopes[..questions.len()].iter().fold(0.0, |most, slope| slope.value.abs().max(most));
    for (question, slope) in questions.iter_mut().zip(slopes) {
        let spread = survey.law(question.variable).spread();
        if slope.value.abs() * spread < WEAK && !survey.is_split() {
            question.step.get_or_insert(LONG_STEP * spread.min(1.0 / steepest));
        }
    }
}

//! The slopes of `-ln P` in the logarithms of the mean gains, from the draws that estimate `P`.
//!
//! A link's slope is the mean of its law's score over the outages. A law whose density jumps has no
//! score there, so its draws are evaluated again with the mean a little lower and a little higher.

mod evidence;
mod probe;
mod survey;

use ndarray::Array2;

use super::{Condition, Rule};
use crate::channel::Network;
use crate::error::{Result, invalid};
use crate::parallel::Workers;
use crate::rare::Scale;
pub use evidence::{Evidence, Slope};
pub use survey::{Question, Survey};

/// A step changes `ln P` by about this much at most.
const REACH: f64 = 0.04;
/// The most blocks of plain or weighted draws, and of repeated searches.
const MOST_BLOCKS: [u64; 2] = [20_000, 2_000];
/// Plain draws that all fail are taken for an outage of 1 after this many blocks.
const HOPELESS_BLOCKS: u64 = 64;
/// A plan is made again, from all its searches, if its audits show this many times the variance.
const REFUTED: f64 = 4.0;
const MAX_FITTED_ROUNDS: u64 = 16;

/// The slopes of one outage point.
pub struct Sensitivity {
    /// By link. Both directions of a reciprocal link hold the slope of the pair.
    pub links: Array2<Slope>,
    /// The sum over the independent links.
    pub diversity: Slope,
    /// Whether the draws are trusted, and every link's interval is as narrow as was asked.
    pub converged: bool,
}

/// Draws until every margin is within `tolerance`, times the steepest slope if that is above 1.
pub fn sensitivity(
    network: &Network,
    rule: Rule,
    condition: Condition,
    (seed, tolerance): (u64, f64),
    workers: Workers,
) -> Result<Sensitivity> {
    let mut known = 0;
    loop {
        let searching = Workers { poll: &|_| (workers.poll)(0.0), ..workers };
        let mut survey = Survey::new(network, rule, condition, (seed, known), searching)?;
        let mut questions = questions(&survey);
        if questions.iter().any(|question| question.step.is_some()) && !survey.found_nothing() {
            survey.pilot(&mut questions, REACH, searching)?;
        }
        if let Some((slopes, converged)) = answer(&mut survey, &questions, tolerance, workers)? {
            let mut links = Array2::default((network.nodes(), network.nodes()));
            for (link, slope) in links.indexed_iter_mut() {
                let is_drawn = |question: &Question| {
                    survey.variables.all[question.variable].drawn == network.drawn_as(link)
                };
                *slope = questions.iter().position(is_drawn).map_or(*slope, |place| slopes[place]);
            }
            return Ok(Sensitivity { links, diversity: slopes[questions.len()], converged });
        }
        known = survey.plan.fitted_rounds + survey.plan.audit.rounds;
    }
}

fn questions(survey: &Survey) -> Vec<Question> {
    let question = |(variable, links): (usize, &Vec<_>)| {
        let law = survey.law(variable);
        Question {
            variable,
            links: links.clone(),
            step: (!law.is_smooth()).then(|| REACH * law.spread()),
        }
    };
    survey.variables.all.iter().map(|variable| &variable.links).enumerate().map(question).collect()
}

/// The slopes with their sum, and whether they converged. `None` if the audits refute the plan.
fn answer(
    survey: &mut Survey,
    questions: &[Question],
    tolerance: f64,
    workers: Workers,
) -> Result<Option<(Vec<Slope>, bool)>> {
    let most = MOST_BLOCKS[usize::from(survey.is_split())];
    let is_sound = !survey.is_split() || questions.iter().all(|question| question.step.is_none());
    let (mut evidence, mut done, mut needed) = (Evidence::default(), 0, 8);
    while !survey.found_nothing() && done < most {
        let blocks = (needed - done).clamp(4, 4 * done.max(2)).min(256).min(most - done);
        let share = if done == 0 { 0.0 } else { 1.0 / needed as f64 };
        let poll = |part: f64| (workers.poll)(share * (done as f64 + part * blocks as f64));
        survey.extend(
            &mut evidence,
            questions,
            (blocks, false),
            Workers { poll: &poll, ..workers },
        )?;
        done += blocks;
        let tally = evidence.tally;
        if survey.always_fails(&tally) && done >= HOPELESS_BLOCKS {
            invalid!(
                "the outage is 1: all of {} draws fail, so it has no slopes; raise snr_db, lower \
                 rate, or connect the source to the destination",
                tally.draws
            );
        }
        if tally.hits == 0 || survey.always_fails(&tally) {
            needed = 2 * done;
            continue;
        }
        let inflation =
            survey.audit(&tally, Workers { poll: &|_| (workers.poll)(0.0), ..workers })?;
        if inflation > REFUTED && done >= 128 && survey.plan.fitted_rounds < MAX_FITTED_ROUNDS {
            return Ok(None);
        }
        let slopes = evidence.slopes(questions, inflation);
        let (steepest, widest) =
            slopes[..questions.len()].iter().fold((1.0, 0.0), |most, slope| {
                (slope.value.abs().max(most.0), slope.margin.max(most.1))
            });
        let excess = widest / (tolerance * steepest);
        let is_trusted =
            tally.estimate(Scale { given: 1.0, weights: survey.plan.weights() }).trusted
                && tally.effective_hits() >= 100.0;
        if (excess <= 1.0 && is_trusted) || done == most {
            return Ok(Some((slopes, excess <= 1.0 && is_trusted && is_sound)));
        }
        needed =
            ((done as f64 * excess * excess) as u64).clamp(done + 1 + done / 8, most.max(2 * done));
    }
    invalid!(
        "the outage is 0, or too rare to be found, so it has no slopes; lower snr_db or raise rate"
    )
}

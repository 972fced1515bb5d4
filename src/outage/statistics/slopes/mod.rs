//! The slopes of `-ln P` in the logarithms of the mean gains, from the draws that estimate `P`.
//!
//! A link's slope is the mean of its law's score over the outages. A law whose density jumps has no
//! score there, so its draws are evaluated again with the mean a little lower and a little higher.

mod evidence;
mod probe;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::outage::event::Outage;
use crate::outage::summary::{Drawn, Slope, Summary};
use crate::parallel::Watch;
use crate::rare::{Plan, Sampler, Scheme, Tally, Z_95};
use crate::streams::BLOCK_DRAWS;
pub use evidence::{Evidence, Question};
pub(super) use probe::Probe;

/// In a sensitivity, a step changes `ln P` by about this much at most.
const REACH: f64 = 0.04;
/// In a design, the step of a weak link with a smooth law, in units of that law. Below the second
/// slope, in the same units, a difference is far less noisy than a score.
const LONG_STEP: f64 = 0.25;
const WEAK: f64 = 0.15;
/// The failing draws that a design keeps for reweighting.
const KEPT: f64 = 4096.0;
/// A pilot ends with this many effective failures, or else with this many blocks.
const PILOT: (f64, u64) = (200.0, 64);
/// Its blocks lie beyond all that count.
const FIRST_PILOT_BLOCK: u64 = 1 << 40;
/// Each try shortens the steps by half or more.
const MAX_TRIES: usize = 40;
/// Only a jump of the outage makes a constant link's step as short as this.
const JUMP_STEP: f64 = 5e-4;
/// Plain draws that all fail are taken for an outage of 1 after this many.
const HOPELESS_DRAWS: u64 = 1 << 16;
/// The effective failures from which a sensitivity is trusted.
const LEAST_HITS: f64 = 100.0;

/// What a design asks of a point. Its tolerance is on `ln P`, as one over the root of the
/// effective failures.
pub struct Inquiry {
    /// The questions, with their longest steps.
    pub questions: Vec<Question>,
    /// A step changes `ln P` by about this much at most.
    pub reach: f64,
}

/// The questions with their final steps.
#[derive(Clone, Serialize, Deserialize)]
pub struct Questions {
    pub all: Vec<Question>,
    /// The failures among so many draws are kept.
    pub kept_draws: u64,
    /// Whether a constant link lies next to a jump of the outage, which no step can pass.
    pub is_at_jump: bool,
}

/// Shortens the steps, by pilots, until none would change `ln P` by more than its reach at the
/// steepest slope.
pub(super) fn prepare(
    inquiry: Option<&Inquiry>,
    event: &mut Outage,
    sampler: &mut Sampler,
    (plan, seed): (&Plan, u64),
    watch: &Watch,
) -> Result<Questions> {
    let reach = inquiry.map_or(REACH, |inquiry| inquiry.reach);
    let mut all = inquiry.map_or_else(|| of_all_links(event), |given| given.questions.clone());
    let is_needless = inquiry.is_none() && all.iter().all(|question| question.step.is_none());
    if is_needless || found_nothing(plan) {
        return Ok(Questions { all, kept_draws: 0, is_at_jump: false });
    }
    let (drawing, mut block) = (plan.drawing(), FIRST_PILOT_BLOCK);
    let (mut tally, mut slopes) = (Tally::default(), Vec::new());
    for _ in 0..MAX_TRIES {
        let (mut evidence, last) = (Evidence::default(), block + PILOT.1);
        tally = Tally::default();
        while tally.effective_hits() < PILOT.0 && block < last {
            event.draw(sampler, &drawing, (seed, block), u64::MAX, watch)?;
            sampler.count(&drawing, 0..BLOCK_DRAWS, plan.unit, &mut tally);
            evidence
                .merge(Probe::new(event, sampler, &drawing, plan.unit).answer(&all, false, watch)?);
            block += 1;
        }
        slopes = evidence.slopes(&tally, &all, 1.0);
        slopes.pop();
        let (steps, steepest) =
            (all.iter_mut().filter_map(|each| each.step.as_mut()), steepest(&slopes));
        // A step far too long can jump over the whole of a steep slope, so it falls by stages.
        let too_long = steps.filter(|step| **step * steepest > 2.0 * reach);
        if too_long.map(|step| *step = (reach / steepest).max(*step / 16.0)).count() == 0 {
            break;
        }
    }
    let is_cramped =
        |each: &Question| each.step < Some(JUMP_STEP) && event.law(each.variable).is_constant();
    if inquiry.is_none() {
        return Ok(Questions { is_at_jump: all.iter().any(is_cramped), all, kept_draws: 0 });
    }
    for (question, slope) in all.iter_mut().zip(&slopes) {
        let spread = event.law(question.variable).spread();
        if slope.value.abs() * spread < WEAK && drawing.splitting.is_none() {
            question.step.get_or_insert(LONG_STEP * spread.min(1.0 / steepest(&slopes)));
        }
    }
    Ok(Questions {
        all,
        is_at_jump: false,
        kept_draws: (KEPT * tally.draws as f64 / tally.hits as f64) as u64,
    })
}

fn of_all_links(event: &Outage) -> Vec<Question> {
    let question = |variable: usize| {
        let (law, links) = (event.law(variable), event.variables.all[variable].links.clone());
        Question { variable, links, step: (!law.is_smooth()).then(|| REACH * law.spread()) }
    };
    (0..event.variables.all.len()).map(question).collect()
}

fn steepest(slopes: &[Slope]) -> f64 {
    slopes.iter().fold(0.0, |most, slope| slope.value.abs().max(most))
}

/// Whether a plan found no failure, by searches or by plain draws.
fn found_nothing(plan: &Plan) -> bool {
    let was_sought = plan.fitted_rounds > 0 || plan.pilot.draws > 0;
    was_sought && matches!(plan.scheme, Scheme::Plain) && plan.pilot.hits == 0
}

/// The slopes. The value is their sum or, for a design, the outage. A sensitivity's margins must be
/// within `tolerance`, times the steepest slope if that is above 1.
pub(super) fn judge(
    is_for_design: bool,
    Questions { all, is_at_jump, .. }: &Questions,
    evidence: &Evidence,
    Drawn { plan, tally, scale, .. }: Drawn,
    tolerance: f64,
) -> Summary {
    if tally.hits == 0 || found_nothing(plan) {
        let refusal = "the outage is 0, or too rare to be found, so it has no slopes; lower snr_db or raise rate";
        return Summary { is_final: found_nothing(plan), ..Summary::refused(0.0, refusal.into()) };
    }
    let is_split = matches!(plan.scheme, Scheme::Split(..));
    let always_fails = matches!(plan.scheme, Scheme::Plain)
        && tally.hits == tally.draws
        && scale.given > 1.0 - 1e-4;
    let (variance, hits) = (tally.variance(scale.weights), tally.effective_hits());
    let inflation = ((variance + 1.0) / (tally.relative_variance() + 1.0)).max(1.0);
    let mut slopes = evidence.slopes(tally, all, inflation);
    let (sum, estimate) = (slopes.pop().unwrap_or_default(), tally.estimate(scale));
    let (Slope { value, margin }, excess, trusted) = if is_for_design {
        let value = if always_fails { 1.0 } else { estimate.probability.min(1.0 - f64::EPSILON) };
        let margin = Z_95 * value * (variance / tally.draws as f64).sqrt();
        // A search of its own makes each block worth many failures, and counts as one.
        let wanted = if is_split { tolerance.recip() } else { tolerance.powi(-2) };
        (Slope { value, margin }, (wanted / hits).sqrt(), true)
    } else if always_fails {
        let refusal = format!(
            "the outage is 1: all of {} draws fail, so it has no slopes; raise snr_db, lower rate, or \
             connect the two ends of each message",
            tally.draws
        );
        return Summary {
            is_final: tally.draws >= HOPELESS_DRAWS,
            ..Summary::refused(0.0, refusal)
        };
    } else {
        let widest = slopes.iter().fold(0.0, |most, slope| slope.margin.max(most));
        let excess = widest / (tolerance * steepest(&slopes).max(1.0));
        (sum, excess, estimate.trusted && hits >= LEAST_HITS)
    };
    // Differences cannot follow the draws of a search.
    let is_sound = is_for_design || !is_split || all.iter().all(|each| each.step.is_none());
    let (is_final, lower, upper) = (excess <= 1.0 && trusted, value - margin, value + margin);
    let slopes = all.iter().map(|question| question.links[0]).zip(slopes).collect();
    let converged = is_final && is_sound && !is_at_jump;
    Summary {
        value,
        lower,
        upper,
        excess,
        is_final,
        trusted,
        converged,
        slopes,
        ..Summary::default()
    }
}

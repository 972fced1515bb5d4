//! Chooses the question that tells most about a variable's bin.

use crate::numeric::simd::vectorized;
use crate::rare::settings::autoregressive::*;

/// A question is judged by how it sorts the draws into this many classes of bins.
const CLASSES: usize = 8;

/// A draw at a node of a tree.
#[derive(Clone, Copy)]
pub struct Member {
    pub draw: u32,
    pub weight: f32,
    pub bin: u8,
    pub class: u8,
}

/// An earlier variable's bin, or the surprise.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub id: usize,
    /// Each draw's answer.
    pub answers: &'a [u8],
    /// The number of answers that there can be.
    pub kinds: usize,
}

/// Each question with its best chi-square and the limit that gives it, from the best. `counts` has
/// the members' weight in each bin.
pub fn rank<'a>(
    members: &mut [Member],
    counts: &[f64],
    questions: &[Question<'a>],
) -> Vec<(f32, Question<'a>, u8)> {
    if questions.is_empty() {
        return Vec::new();
    }
    // Classes hold equal sums of square roots, so that a small but distant mode gets its own.
    let roots: Vec<f32> = counts.iter().map(|&count| (count as f32).sqrt()).collect();
    let scale = CLASSES as f32 / roots.iter().sum::<f32>();
    let (mut class_of, mut totals, mut reached) = ([0; 256], [0.0; CLASSES], 0.0);
    for (bin, root) in roots.iter().enumerate() {
        let class = (((reached + 0.5 * root) * scale) as usize).min(CLASSES - 1);
        (class_of[bin], reached) = (class as u8, reached + root);
        totals[class] += root * root;
    }
    members.iter_mut().for_each(|member| member.class = class_of[usize::from(member.bin)]);
    let mut table = Vec::new();
    let judge = |question: &Question<'a>| {
        table.clear();
        table.resize(question.kinds, [0.0; CLASSES]);
        for &Member { draw, weight, class, .. } in &*members {
            table[usize::from(question.answers[draw as usize])][usize::from(class) % CLASSES] +=
                weight;
        }
        let (score, limit) = vectorized!(best_limit(&table, &totals));
        (score, *question, limit)
    };
    let mut ranked: Vec<_> = questions.iter().map(judge).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked
}

#[inline(always)]
fn sum(x: [f32; CLASSES]) -> f32 {
    ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
}

/// The split of a table's rows with the largest chi-square. Within a gap it lies in the middle.
#[inline(always)]
fn best_limit(table: &[[f32; CLASSES]], totals: &[f32; CLASSES]) -> (f32, u8) {
    let (total, least) = (sum(*totals), LEAST_WEIGHT);
    let (mut scales, mut shares) = (*totals, *totals);
    for class in 0..CLASSES {
        (scales[class], shares[class]) = (1.0 / (totals[class] + 1.0), totals[class] / total);
    }
    let (mut lower, mut best, mut span) = ([0.0; CLASSES], 0.0, (0, 0));
    for (limit, row) in table.iter().enumerate() {
        let mut terms = [0.0; CLASSES];
        (0..CLASSES).for_each(
            #[inline(always)]
            |class| lower[class] += row[class],
        );
        let weight = sum(lower);
        for class in 0..CLASSES {
            let miss = lower[class] - weight * shares[class];
            terms[class] = miss * miss * scales[class];
        }
        let is_fair = (weight >= least) & (total - weight >= least);
        let score = if is_fair { sum(terms) / (weight * (total - weight)) } else { -1.0 };
        span.0 = std::hint::select_unpredictable(score > best, limit, span.0);
        span.1 = std::hint::select_unpredictable(score >= best, limit, span.1);
        best = score.max(best);
    }
    (best * total * total, usize::midpoint(span.0, span.1) as u8)
}

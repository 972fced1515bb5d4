//! Metropolis moves that keep a population's law.
//!
//! A variable is drawn afresh, and takes a local step where that is rejected. The odds of that
//! rejection do not depend on the variable's own value, so the pair of moves keeps the law too.

use rand::seq::SliceRandom;

use super::axis::Axis;
use super::population::Population;
use crate::error::Result;
use crate::numeric::exp;
use crate::streams::Stream;

/// The window of a local step, in mean depths.
const WIDTH: f64 = 3.0;
const FINE_STEPS: usize = 3;
/// Up to this many variables move one by one.
const FEW_VARIABLES: usize = 6;
/// Variables that seldom matter move together, up to this share of rejections.
const GROUP_STIFFNESS: f64 = 0.2;

/// What earlier sweeps showed of each variable.
pub struct Habits {
    /// The share of its fresh draws that were rejected.
    stiffness: Vec<f64>,
    /// The window of a step that suits draws in a thin set.
    fine_widths: Vec<f64>,
}

impl Habits {
    pub fn new(axes: &[Axis]) -> Self {
        Self { stiffness: vec![f64::NAN; axes.len()], fine_widths: vec![1.0; axes.len()] }
    }

    fn groups(&self, axes: &[Axis], rng: &mut Stream) -> Vec<Vec<usize>> {
        let those =
            |test: fn(Axis) -> bool| Vec::from_iter((0..axes.len()).filter(|&v| test(axes[v])));
        let (idle, mut read) = (those(|axis| axis == Axis::Idle), those(Axis::is_widened));
        read.shuffle(rng);
        let (mut groups, mut loose, mut load) = (Vec::new(), Vec::new(), 0.0);
        for &variable in &read {
            let stiffness = self.stiffness[variable] + 0.005;
            if read.len() > FEW_VARIABLES && stiffness < 0.5 * GROUP_STIFFNESS {
                loose.push(variable);
                load += stiffness;
            } else {
                groups.push(vec![variable]);
            }
            if load > GROUP_STIFFNESS {
                groups.push(std::mem::take(&mut loose));
                load = 0.0;
            }
        }
        groups.extend([loose, idle].into_iter().filter(|group| !group.is_empty()));
        groups
    }

    /// Shares a group's rejections among its variables, as their past suggests.
    fn learn(&mut self, group: &[usize], rejected: f64) {
        let expected: f64 = group.iter().map(|&variable| self.stiffness[variable] + 0.002).sum();
        for &variable in group {
            let old = self.stiffness[variable];
            let blame = rejected * (old + 0.002) / expected;
            self.stiffness[variable] = if old.is_nan() { rejected } else { 0.5 * (old + blame) };
        }
    }
}

impl Population<'_> {
    /// Moves every variable of every draw.
    pub fn sweep(&mut self) -> Result<()> {
        let everyone: Vec<usize> = (0..self.size).collect();
        for group in self.habits.groups(&self.axes, &mut self.rng) {
            let held = self.attempt(&group, &everyone, None)?;
            self.habits.learn(&group, held.len() as f64 / self.size as f64);
            let stuck = self.attempt(&group, &held, Some(WIDTH))?;
            if self.habits.fine_widths[group[0]] < 0.3 || 3 * stuck.len() > 2 * held.len() {
                self.step_finely(&group, &held, &stuck)?;
            }
        }
        self.watch.creep();
        Ok(())
    }

    /// Moves the `held` draws by steps whose width adapts to the `stuck` ones among them.
    fn step_finely(&mut self, group: &[usize], held: &[usize], stuck: &[usize]) -> Result<()> {
        let mut width = self.habits.fine_widths[group[0]];
        for _ in 0..if stuck.len() < 3 { 0 } else { FINE_STEPS } {
            let still = self.attempt(group, held, Some(width))?;
            let freed = stuck.iter().filter(|draw| still.binary_search(draw).is_err()).count();
            let surplus = (freed as f64 - 0.6 * stuck.len() as f64) / (stuck.len() + 2) as f64;
            width = (width * exp(3.0 * surplus)).clamp(1e-15, 1.0);
            if width > 0.3 {
                break;
            }
        }
        group.iter().for_each(|&variable| self.habits.fine_widths[variable] = width);
        Ok(())
    }

    /// Tries a step of a given width, or else a fresh draw, in each of the rising `draws`. Returns
    /// those in which it is rejected.
    fn attempt(
        &mut self,
        group: &[usize],
        draws: &[usize],
        width: Option<f64>,
    ) -> Result<Vec<usize>> {
        let count = draws.len();
        if count == 0 {
            return Ok(Vec::new());
        }
        let (mut depths, mut odds) =
            (vec![0.0; group.len() * count], vec![0.0; group.len() * count]);
        let mut in_doubt = vec![!self.event.shape().monotone; count];
        for (&variable, (depths, odds)) in
            group.iter().zip(depths.chunks_mut(count).zip(odds.chunks_mut(count)))
        {
            let (axis, now) = (self.axes[variable], self.depths.row(variable));
            match width {
                None => axis.draw(self.decay, &mut self.rng, depths),
                Some(width) => {
                    depths.iter_mut().zip(draws).for_each(|(depth, &draw)| *depth = now[draw]);
                    axis.step(self.decay, width, &mut self.rng, depths);
                }
            }
            axis.odds(depths, odds);
            let now = self.odds.row(variable);
            for place in 0..count {
                in_doubt[place] |= odds[place] > now[draws[place]];
            }
        }
        let passed = self.judge(group, draws, &odds, &in_doubt)?;
        for (index, &variable) in group.iter().enumerate() {
            for (new, old) in [(&depths, &mut self.depths), (&odds, &mut self.odds)] {
                let (new, old) = (&new[index * count..][..count], old.row_mut(variable));
                for (place, &draw) in draws.iter().enumerate() {
                    old[draw] =
                        std::hint::select_unpredictable(passed[place], new[place], old[draw]);
                }
            }
        }
        Ok(select(draws.iter().copied(), passed.iter().map(|passed| !passed)))
    }

    /// Whether each draw stays below the level with the group's variables at `odds`.
    fn judge(
        &mut self,
        group: &[usize],
        draws: &[usize],
        odds: &[f64],
        in_doubt: &[bool],
    ) -> Result<Vec<bool>> {
        let mut passed = vec![true; draws.len()];
        let places = select(0..draws.len(), in_doubt.iter().copied());
        if places.is_empty() {
            return Ok(passed);
        }
        let tested: Vec<usize> = places.iter().map(|&place| draws[place]).collect();
        if tested.len() == self.size {
            self.trial.odds.copy(&self.odds);
        } else {
            self.trial.odds.gather(&self.odds, &tested);
        }
        for (&variable, odds) in group.iter().zip(odds.chunks(draws.len())) {
            let row = self.trial.odds.row_mut(variable);
            row.iter_mut().zip(&places).for_each(|(value, &place)| *value = odds[place]);
        }
        self.evaluate_trial()?;
        for ((&place, &draw), &outcome) in places.iter().zip(&tested).zip(&self.trial.outcomes) {
            passed[place] = outcome < self.level;
            self.outcomes[draw] =
                std::hint::select_unpredictable(passed[place], outcome, self.outcomes[draw]);
        }
        Ok(passed)
    }
}

/// The flagged items, without a branch that would be mispredicted half the time.
fn select(
    items: impl ExactSizeIterator<Item = usize>,
    flags: impl Iterator<Item = bool>,
) -> Vec<usize> {
    let (mut chosen, mut count) = (vec![0; items.len()], 0);
    for (item, flag) in items.zip(flags) {
        chosen[count] = item;
        count += usize::from(flag);
    }
    chosen.truncate(count);
    chosen
}

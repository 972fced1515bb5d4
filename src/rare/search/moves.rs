//! Metropolis moves of all sizes, which keep a population's law.
//!
//! Some variables are drawn afresh, and take a local step where that is rejected. The odds of that
//! rejection do not depend on their own values, so the pair of moves keeps the law too. Each draw
//! takes its own size of step, since one size for all would freeze the draws in a thin set.

use std::hint::select_unpredictable;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::axis::Axis;
use super::{Path, Search};
use crate::error::Result;
use crate::numeric::simd::vectorized;
use crate::numeric::{capacity, exp, exp_m1};
use crate::rare::Tail;
use crate::rare::points::select;
use crate::rare::settings::moves::*;

/// What earlier sweeps showed.
#[derive(Clone)]
pub struct Tuning {
    /// The share of each variable's fresh draws that were rejected.
    stiffness: Vec<f64>,
    /// The recent steps of each size that were rejected, and all of them.
    steps: [[f64; 2]; SIZES],
}

impl Tuning {
    pub fn new(tails: &[Tail]) -> Self {
        let guess = |&tail| if tail == Tail::Idle { 0.0 } else { GROUP_STIFFNESS };
        Self { stiffness: tails.iter().map(guess).collect(), steps: [[0.0; 2]; SIZES] }
    }

    /// Whether a variable's value bears on failure.
    pub fn matters(&self, variable: usize) -> bool {
        self.stiffness[variable] > LOOSE
    }

    /// Shares a group's rejections among its variables, as their past suggests.
    fn learn(&mut self, group: &[usize], rejected: f64) {
        let expected: f64 = group.iter().map(|&variable| self.stiffness[variable] + 0.002).sum();
        for &variable in group {
            let old = self.stiffness[variable];
            self.stiffness[variable] = 0.3 * old + 0.7 * rejected * (old + 0.002) / expected;
        }
    }

    fn rejected(&self, size: usize) -> f64 {
        self.steps.get(size).map_or(0.0, |[rejected, all]| rejected / (all + 1.0))
    }

    /// A table to draw from the first `sizes`. A size gets the share of the draws for which it is
    /// about the largest that is accepted, and a little more.
    fn sizes(&self, sizes: usize) -> [usize; 256] {
        let fall = |size: usize| {
            let rejected = if size == 0 { 1.0 } else { self.rejected(size) };
            (rejected - self.rejected(size + 1)).max(0.0) + ANY_SIZE / sizes as f64
        };
        let (total, mut size, mut reached) = ((0..sizes).map(fall).sum::<f64>(), 0, fall(0));
        std::array::from_fn(|place| {
            while reached < total * (place as f64 + 0.5) / 256.0 {
                size += 1;
                reached += fall(size);
            }
            size
        })
    }
}

impl Search<'_> {
    /// Moves the variables of every draw.
    pub(super) fn sweep(&mut self) -> Result<()> {
        // No set is much thinner than its probability, and known tails have no thin sets.
        let may_be_thin = self.event.shape().tails.is_none();
        let depth = f64::from(may_be_thin) * -libm::log(self.now.probability.max(1e-99));
        let sizes = self.now.tuning.sizes(SIZES.min(3 + (depth / libm::log(SHRINK)) as usize));
        self.now.tuning.steps.as_flattened_mut().iter_mut().for_each(|count| *count *= MEMORY);
        let widths: [f64; SIZES] = std::array::from_fn(|size| WIDEST / SHRINK.powi(size as i32));
        let axes = self.now.axes.iter().zip(&self.now.tuning.stiffness);
        let stiff: f64 = axes.filter(|pair| pair.0.is_widened()).map(|pair| pair.1).sum();
        let (path, wanted) = (
            self.now.recipe.path,
            LOCAL_STEPS[if self.is_counted { 2 } else { usize::from(self.stage().decay < 1.0) }],
        );
        let wanted = if may_be_thin { wanted } else { 1.0 };
        let repeats = (wanted / stiff + self.now.rng.random::<f64>()).clamp(1.0, wanted) as usize;
        let mut frozen = 0;
        for group in self.groups() {
            let mut held: Vec<usize> = (0..self.size).collect();
            let is_frozen = self.now.tuning.stiffness[group[0]] > FROZEN.0;
            frozen += usize::from(is_frozen);
            if is_frozen && path == Path::Snr && frozen > ENOUGH_FROZEN {
                continue;
            } else if !is_frozen || self.now.rng.random_bool(FROZEN.1) {
                let passed = self.attempt(&group, &held, None)?;
                held = select(held.iter().copied(), passed.iter().map(|passed| !passed));
                self.now.tuning.learn(&group, held.len() as f64 / self.size as f64);
            }
            for _ in 0..repeats {
                let size = |_| sizes[usize::from(self.now.rng.random::<u8>())];
                let chosen = Vec::from_iter(held.iter().map(size));
                let widths = Vec::from_iter(chosen.iter().map(|&size| widths[size]));
                for (&size, passed) in
                    chosen.iter().zip(self.attempt(&group, &held, Some(&widths))?)
                {
                    let [rejected, all] = &mut self.now.tuning.steps[size];
                    (*rejected, *all) = (*rejected + f64::from(!passed), *all + 1.0);
                }
            }
        }
        if self.now.tuning.rejected(THIN.0) > THIN.1
            || (path == Path::Snr && stiff > LOCAL_STEPS[0])
        {
            (0..RESCALINGS).try_for_each(|_| self.rescale())?;
        }
        self.watch.creep();
        Ok(())
    }

    /// Variables that seldom matter move together, and so do others where they are very many.
    fn groups(&mut self) -> Vec<Vec<usize>> {
        let (axes, stiffness) = (&self.now.axes, &self.now.tuning.stiffness);
        let those =
            |test: fn(Axis) -> bool| Vec::from_iter((0..axes.len()).filter(|&v| test(axes[v])));
        let (idle, mut read) = (those(|axis| axis == Axis::Idle), those(Axis::is_widened));
        read.shuffle(&mut self.now.rng);
        let total: f64 = read.iter().map(|&variable| stiffness[variable] + 0.005).sum();
        let is_costly = self.event.shape().costly && read.len() >= MANY_COSTLY.0;
        let usual = GROUP_STIFFNESS * if is_costly { MANY_COSTLY.1 } else { 1.0 };
        let most = usual.max(total / MAX_GROUPS);
        let (mut groups, mut loose, mut load) = (Vec::new(), Vec::new(), 0.0);
        for &variable in &read {
            if stiffness[variable] < if read.len() > FEW_VARIABLES { 0.7 * most } else { LOOSE } {
                loose.push(variable);
                load += stiffness[variable] + 0.005;
            } else {
                groups.push(vec![variable]);
            }
            if load > most {
                groups.push(std::mem::take(&mut loose));
                load = 0.0;
            }
        }
        groups.extend([loose, idle].into_iter().filter(|group| !group.is_empty()));
        groups
    }

    /// Tries steps of given widths, or else fresh values, in `draws`. Returns which are accepted.
    fn attempt(
        &mut self,
        group: &[usize],
        draws: &[usize],
        widths: Option<&[f64]>,
    ) -> Result<Vec<bool>> {
        let (decay, now, trial) = (self.stage().decay, &mut self.now, &mut self.trial.0);
        trial.set_count(draws.len());
        for &variable in group {
            let (old, new) = (now.depths.row(variable), trial.row_mut(variable));
            if let Some(widths) = widths {
                new.iter_mut().zip(draws).for_each(|(depth, &draw)| *depth = old[draw]);
                now.axes[variable].step(decay, widths, &mut now.rng, new);
            } else {
                now.axes[variable].draw(decay, &mut now.rng, new);
            }
        }
        self.judge(group, draws)
    }

    /// Scales the exponential levels of an array together. That runs along any set that depends on
    /// the ratios of Rayleigh gains, or of complex normal numbers.
    fn rescale(&mut self) -> Result<()> {
        let (is_true, shape, now) = (self.stage().decay == 1.0, self.event.shape(), &mut self.now);
        let is_free =
            |&v: &usize| is_true && now.axes[v] == Axis::Outwards && now.tuning.matters(v);
        let mut group = Vec::from_iter((0..now.axes.len()).filter(is_free));
        group.retain(|&variable| !shape.is_phase(variable));
        let Some(&chosen) = group.choose(&mut now.rng) else { return Ok(()) };
        group.retain(|&variable| shape.arrays[variable] == shape.arrays[chosen]);
        let reach = RESCALING_REACH / group.len() as f64;
        let logs = Vec::from_iter((0..self.size).map(|_| now.rng.random_range(-reach..reach)));
        let mut excesses = vec![0.0; self.size];
        self.trial.0.set_count(self.size);
        for &variable in &group {
            let (old, new) = (now.odds.row(variable), self.trial.0.row_mut(variable));
            vectorized!(for draw in 0..logs.len() {
                let level = capacity(old[draw]);
                let scaled = level * exp(logs[draw]);
                excesses[draw] += scaled - level - logs[draw];
                new[draw] = Axis::outwards(exp_m1(scaled));
            });
        }
        let is_taken = excesses.iter().map(|excess| now.rng.random::<f64>() < exp(-excess));
        let draws = select(0..self.size, is_taken);
        for &variable in &group {
            let row = self.trial.0.row_mut(variable);
            (0..draws.len()).for_each(|place| row[place] = row[draws[place]]);
        }
        self.trial.0.set_count(draws.len());
        self.judge(&group, &draws).map(drop)
    }

    /// Gives `draws` the trial's depths of `group` where they stay within the stage, and says where.
    fn judge(&mut self, group: &[usize], draws: &[usize]) -> Result<Vec<bool>> {
        let (stage, count) = (self.stage(), draws.len());
        let mut odds = vec![0.0; group.len() * count];
        let mut in_doubt = vec![!self.event.shape().monotone; count];
        for (&variable, odds) in group.iter().zip(odds.chunks_mut(count.max(1))) {
            self.now.axes[variable].odds(self.trial.0.row(variable), odds);
            let old = self.now.odds.row(variable);
            (0..count).for_each(|place| in_doubt[place] |= odds[place] > old[draws[place]]);
        }
        let places = select(0..count, in_doubt.iter().copied());
        let tested = select(draws.iter().copied(), in_doubt.iter().copied());
        if tested.len() == self.size {
            self.trial.1.copy(&self.now.odds);
        } else {
            self.trial.1.gather(&self.now.odds, &tested);
        }
        for (&variable, odds) in group.iter().zip(odds.chunks(count.max(1))) {
            let row = self.trial.1.row_mut(variable);
            row.iter_mut().zip(&places).for_each(|(value, &place)| *value = odds[place]);
        }
        let (outcomes, now) = (self.evaluate_trial(stage.snr)?, &mut self.now);
        let mut passed = vec![true; count];
        for ((&place, &draw), &outcome) in places.iter().zip(&tested).zip(&outcomes) {
            passed[place] = outcome < stage.level;
            now.outcomes[draw] = select_unpredictable(passed[place], outcome, now.outcomes[draw]);
        }
        for (&variable, odds) in group.iter().zip(odds.chunks(count.max(1))) {
            for (new, old) in [(self.trial.0.row(variable), &mut now.depths), (odds, &mut now.odds)]
            {
                let old = old.row_mut(variable);
                for (place, &draw) in draws.iter().enumerate() {
                    old[draw] = select_unpredictable(passed[place], new[place], old[draw]);
                }
            }
        }
        Ok(passed)
    }
}

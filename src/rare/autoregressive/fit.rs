//! Fits a proposal to weighted failing draws, by growing each variable's tree.

use super::grid::Grid;
use super::histogram::Histogram;
use super::pieces::Marks;
use super::question::{Member, Question, rank};
use super::{Autoregressive, Chain, Tree, chains, surprises};
use crate::error::Result;
use crate::parallel::Watch;
use crate::rare::Shape;
use crate::rare::settings::autoregressive::*;

const SURPRISE_BINS: i32 = 64;

/// One variable of all draws.
struct Column {
    bins: Vec<u8>,
    marks: Marks,
    log_masses: Vec<f64>,
    /// From 0 to 1. Each variable's caution wastes draws, so many variables get less of it.
    caution: f64,
}

/// Fits the variables that have `cells`. A weight of 1 stands for one independent draw.
pub fn fit(
    shape: &Shape,
    cells: &[Vec<u16>],
    weights: &[f32],
    watch: &Watch,
) -> Result<Autoregressive> {
    let (variables, chains) = chains::choose(shape, cells, weights);
    let cells: Vec<_> = variables.iter().map(|&variable| &cells[variable][..]).collect();
    let fitted: Vec<_> = cells.iter().map(|cells| Grid::fit(cells, weights)).collect();
    let tilted = fitted.iter().filter(|(_, is_tilted)| *is_tilted).count();
    let column = |((grid, is_tilted), cells): (&(Grid, bool), &&[u16])| {
        let (finder, marks) = (grid.finder(), grid.marks());
        let peers = if *is_tilted { tilted } else { 2 * variables.len() };
        Column {
            bins: cells.iter().map(|&cell| finder.bin(cell)).collect(),
            log_masses: marks.log_masses(),
            marks,
            caution: (CAUTIOUS_VARIABLES / peers as f64).min(1.0),
        }
    };
    let columns: Vec<_> = fitted.iter().zip(&cells).map(column).collect();
    let chains = chains.iter().map(|(order, weights)| fit_chain(&columns, weights, order, watch));
    let grids = variables.iter().copied().zip(fitted.into_iter().map(|fit| fit.0)).collect();
    Ok(Autoregressive { grids, chains: chains.collect::<Result<_>>()? })
}

/// Fits one histogram for each of `arrays`, whose variables are drawn independently. Their draws
/// all serve it, so it needs no more of them as the arrays grow.
pub fn fit_alike(arrays: &[Vec<usize>], cells: &[Vec<u16>], weights: &[f32]) -> Autoregressive {
    let (mut grids, mut chain) = (Vec::new(), Vec::new());
    for array in arrays {
        let cells: Vec<u16> = array.iter().flat_map(|&v| &cells[v]).copied().collect();
        let grid = Grid::fit(&cells, &weights.repeat(array.len())).0;
        let (finder, marks, mut counts) = (grid.finder(), grid.marks(), vec![0.0; grid.bins()]);
        for (&cell, &weight) in cells.iter().zip(weights.iter().cycle()) {
            counts[usize::from(finder.bin(cell))] += f64::from(weight);
        }
        let histogram = Histogram::fit(&counts, &marks, &marks.masses, 1.0 / array.len() as f64);
        for &variable in array {
            chain.push((grids.len(), Tree::Leaf(histogram.clone())));
            grids.push((variable, grid.clone()));
        }
    }
    Autoregressive { grids, chains: vec![chain] }
}

fn fit_chain(columns: &[Column], weights: &[f32], order: &[usize], watch: &Watch) -> Result<Chain> {
    let (mut chain, mut log_ratios) = (Vec::new(), vec![0.0; weights.len()]);
    let mut surprise = vec![0; weights.len()];
    for (place, &index) in order.iter().enumerate() {
        watch.check()?;
        surprises(&log_ratios, &mut surprise);
        let (low, high) =
            surprise.iter().fold((i16::MAX, i16::MIN), |(a, b), &s| (a.min(s), b.max(s)));
        let (low, step) = (i32::from(low), (i32::from(high) - i32::from(low)) / SURPRISE_BINS + 1);
        let bin = |&value: &i16| (((i32::from(value) - low) as f32 + 0.5) / step as f32) as u8;
        let binned: Vec<u8> = surprise.iter().map(bin).collect();
        let asked = order[..place].iter().map(|&id| {
            let (answers, kinds) = (&columns[id].bins[..], columns[id].log_masses.len());
            Question { id, answers, kinds }
        });
        let last = Question { id: columns.len(), answers: &binned, kinds: SURPRISE_BINS as usize };
        let questions: Vec<_> = (place > 0).then_some(last).into_iter().chain(asked).collect();
        let column = &columns[index];
        let member = |(draw, (&bin, &weight))| Member { draw, weight, bin, class: 0 };
        let mut members: Vec<_> = (0..).zip(column.bins.iter().zip(weights)).map(member).collect();
        let surprise = (columns.len(), low, step);
        let mut grower = Grower { column, surprise, log_ratios: &mut log_ratios };
        chain.push((index, grower.grow(&mut members, &questions, &column.marks.masses, 0)));
    }
    Ok(chain)
}

/// Grows one variable's tree.
struct Grower<'a> {
    column: &'a Column,
    /// The number of the question on the surprise, and the start and the width of its bins.
    surprise: (usize, i32, i32),
    /// Each leaf adds its own to these.
    log_ratios: &'a mut [f64],
}

impl Grower<'_> {
    fn grow(
        &mut self,
        members: &mut [Member],
        questions: &[Question],
        parent: &[f64],
        depth: usize,
    ) -> Tree {
        let Column { marks, log_masses, caution, .. } = self.column;
        let mut counts = vec![0.0; log_masses.len()];
        members
            .iter()
            .for_each(|member| counts[usize::from(member.bin)] += f64::from(member.weight));
        let total: f64 = counts.iter().sum();
        let may_fork = depth < MAX_DEPTH && total >= 3.0 * f64::from(LEAST_WEIGHT);
        let ranked = rank(members, &counts, if may_fork { questions } else { &[] });
        let needed = SIGNIFICANT + 2.0 * libm::logf(questions.len() as f32);
        let Some(&(_, question, limit)) = ranked.first().filter(|best| best.0 > needed) else {
            let histogram = Histogram::fit(&counts, marks, parent, *caution);
            let log_ratios = histogram.law(log_masses).1;
            for member in members {
                self.log_ratios[member.draw as usize] += log_ratios[usize::from(member.bin)];
            }
            return Tree::Leaf(histogram);
        };
        let mut split = 0;
        for place in 0..members.len() {
            let is_low = question.answers[members[place].draw as usize] <= limit;
            members.swap(place, split);
            split += usize::from(is_low);
        }
        let promising =
            |entry: &&(f32, Question, u8)| entry.0 > 0.5 * needed || entry.1.id == self.surprise.0;
        let shortlist: Vec<_> =
            ranked.iter().filter(promising).take(SHORTLIST).map(|entry| entry.1).collect();
        let shares: Vec<_> = counts
            .iter()
            .zip(parent)
            .map(|(count, above)| (1.0 - INHERITED) * count / total + INHERITED * above)
            .collect();
        let branches = <[_; 2]>::from(members.split_at_mut(split));
        let branches = branches.map(|members| self.grow(members, &shortlist, &shares, depth + 1));
        let (limit, (surprise, start, step)) = (i32::from(limit), self.surprise);
        let limit = if question.id == surprise { start + (limit + 1) * step - 1 } else { limit };
        Tree::Fork(question.id, limit as i16, Box::new(branches))
    }
}

//! What one block of an estimate's draws shows of the slopes of the outage.

use super::evidence::{Evidence, Moments, Question};
use crate::error::Result;
use crate::numeric::{capacity, exp};
use crate::outage::event::Outage;
use crate::parallel::Watch;
use crate::rare::{Drawing, Event, Points, Sampler};
use crate::streams::BLOCK_DRAWS;

/// A sampler's last block, with the event that it was drawn for.
pub struct Probe<'a, 'b> {
    event: &'a mut Outage<'b>,
    sampler: &'a Sampler,
    drawing: &'a Drawing,
    unit: f64,
    /// The probability of the event that the block was conditioned on.
    given: f64,
    outcomes: Vec<f64>,
}

/// Draws of the block, by their places.
type Draws = Vec<usize>;

impl<'a, 'b> Probe<'a, 'b> {
    pub fn new(
        event: &'a mut Outage<'b>,
        sampler: &'a mut Sampler,
        drawing: &'a Drawing,
        unit: f64,
    ) -> Self {
        sampler.gather_hits(drawing);
        Self { given: event.given(), event, sampler, drawing, unit, outcomes: Vec::new() }
    }

    /// Answers the questions on the block. It keeps its failures if it `keeps`.
    pub fn answer(
        mut self,
        questions: &[Question],
        keeps: bool,
        watch: &Watch,
    ) -> Result<Evidence> {
        let mut evidence = Evidence::default();
        if keeps {
            self.keep_failures(&mut evidence);
        }
        let (mut base, mut total) = (self.column(), self.column());
        self.sampler
            .hits
            .iter()
            .for_each(|hit| base[self.unit_of(hit.draw)] += hit.weight / self.unit);
        let is_stepped = questions.iter().any(|question| question.step.is_some());
        let weights = if is_stepped { self.sampler.weights(self.drawing) } else { Vec::new() };
        let sides = [-1.0, 1.0];
        let suspects = [
            self.suspects(questions, sides[0], watch)?,
            self.suspects(questions, sides[1], watch)?,
        ];
        for question in questions {
            let mut column = self.column();
            match question.step {
                None => self.add_scores(question.variable, &mut column),
                Some(step) => {
                    for (side, suspects) in sides.into_iter().zip(&suspects) {
                        for (draw, change) in
                            self.changes(question, side * step, suspects, watch)?
                        {
                            let weight = weights[draw] / self.unit;
                            column[self.unit_of(draw)] -= weight * change / (2.0 * side * step);
                        }
                    }
                }
            }
            total.iter_mut().zip(&column).for_each(|(total, part)| *total += part);
            evidence.moments.push(Moments::of(&column, &base));
        }
        evidence.moments.push(Moments::of(&total, &base));
        self.event.boost(Vec::new());
        Ok(evidence)
    }

    /// A zero for each independent unit of the block.
    fn column(&self) -> Vec<f64> {
        vec![0.0; self.unit_of(BLOCK_DRAWS - 1) + 1]
    }

    /// The draws of a search depend on each other, so they count as one.
    fn unit_of(&self, draw: usize) -> usize {
        if self.drawing.splitting.is_some() { 0 } else { draw }
    }

    /// The odds of a variable's quantile in each hit, within its whole law.
    fn odds(&self, variable: usize) -> impl Iterator<Item = f64> {
        let given = if self.event.is_direct(variable) { self.given } else { 1.0 };
        let row = self.sampler.hit_points.row(variable).iter();
        row.map(move |odds| given * odds / (1.0 + (1.0 - given) * odds))
    }

    fn keep_failures(&self, evidence: &mut Evidence) {
        evidence.weights = self.sampler.hits.iter().map(|hit| hit.weight / self.unit).collect();
        let levels = |variable| self.odds(variable).map(capacity).collect();
        evidence.levels = (0..self.event.variables.all.len()).map(levels).collect();
    }

    fn add_scores(&self, variable: usize, column: &mut [f64]) {
        let law = self.event.law(variable);
        for (hit, odds) in self.sampler.hits.iter().zip(self.odds(variable)) {
            column[self.unit_of(hit.draw)] += hit.weight / self.unit * law.score(odds);
        }
    }

    /// The draws that a step to this `side` may change. For a monotone protocol, those are among the
    /// ones that change when all links but the direct one take their steps together.
    fn suspects(&mut self, questions: &[Question], side: f64, watch: &Watch) -> Result<Draws> {
        let mut draws: Draws = (0..BLOCK_DRAWS).collect();
        if !self.event.shape().monotone {
            return Ok(draws);
        }
        let stepped = questions.iter().filter(|question| !self.event.is_direct(question.variable));
        let boosts = stepped.filter_map(|question| Some(boosts(question, side * question.step?)));
        let boosts: Vec<_> = boosts.flatten().collect();
        draws.retain(|&draw| !boosts.is_empty() && self.failed(draw) == (side > 0.0));
        self.event.boost(boosts);
        self.evaluate(&draws, watch)?;
        let mut outcomes = self.outcomes.iter().map(|&outcome| outcome < self.event.threshold());
        draws.retain(|&draw| outcomes.next() != Some(self.failed(draw)));
        Ok(draws)
    }

    /// The draws that count for more or less after a `step` on a question's links, and by how much.
    fn changes(
        &mut self,
        question: &Question,
        step: f64,
        suspects: &[usize],
        watch: &Watch,
    ) -> Result<Vec<(usize, f64)>> {
        // The direct link keeps its quantile within the conditioned law, which moves with it.
        let all: Draws = (0..BLOCK_DRAWS).collect();
        let draws = if self.event.is_direct(question.variable) { &all } else { suspects };
        self.event.boost(boosts(question, step).collect());
        self.evaluate(draws, watch)?;
        let (scale, threshold) = (self.event.given() / self.given, self.event.threshold());
        let change = |(&draw, &outcome): (&usize, &f64)| {
            (draw, scale * f64::from(outcome < threshold) - f64::from(self.failed(draw)))
        };
        Ok(draws.iter().zip(&self.outcomes).map(change).filter(|change| change.1 != 0.0).collect())
    }

    fn failed(&self, draw: usize) -> bool {
        self.sampler.outcomes[draw] < self.event.threshold()
    }

    fn evaluate(&mut self, draws: &[usize], watch: &Watch) -> Result<()> {
        watch.check()?;
        self.outcomes.resize(draws.len(), 0.0);
        if !draws.is_empty() {
            let mut picked = Points::new(self.sampler.points.variables(), draws.len());
            picked.gather(&self.sampler.points, draws);
            self.event.evaluate(&picked, &mut self.outcomes, watch)?;
        }
        Ok(())
    }
}

fn boosts(question: &Question, step: f64) -> impl Iterator<Item = ((usize, usize), f64)> {
    question.links.iter().map(move |&link| (link, exp(step)))
}

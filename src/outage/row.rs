//! One result of a study: a point, or a search along the SNR with the points that it now reads.

use serde::{Deserialize, Serialize};

use super::correlation::Correlation;
use super::job::{Address, Finding};
use super::point::{Point, Record};
use super::snr::{Crossing, Log};
use super::{Condition, Curve, Summary};
use crate::error::{Result, invalid};

/// What a checkpoint keeps of a row.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Stored {
    Point(Box<Record>),
    Crossing { log: Log, points: Vec<Record> },
}

pub struct Row {
    /// Its curve's number.
    pub curve: usize,
    /// Whether its tasks may share a job's threads.
    pub is_shared: bool,
    pub points: Vec<Point>,
    crossing: Option<Box<(Crossing, Option<Summary>)>>,
}

impl Row {
    pub fn new(
        (number, curve): (usize, &Curve),
        condition: Condition,
        correlation: Option<Correlation>,
    ) -> Result<Self> {
        let (goal, is_shared) = (curve.goal, curve.rule.is_repeatable());
        let mut row = Self { curve: number, is_shared, points: Vec::new(), crossing: None };
        match goal.crossing {
            Some(target) => {
                row.crossing =
                    Some(Box::new((Crossing::new(curve, condition, target, correlation)?, None)));
            }
            None => {
                row.points =
                    vec![Point::new(condition, goal.statistic.clone(), goal.stopping, correlation)]
            }
        }
        row.advance()?;
        Ok(row)
    }

    fn advance(&mut self) -> Result<()> {
        if let Some((crossing, result @ None)) = self.crossing.as_deref_mut() {
            *result = crossing.advance(&mut self.points)?;
        }
        Ok(())
    }

    /// Takes in what a task found, unless its point has moved on.
    pub fn accept(&mut self, address: Address, finding: Finding, seconds: f64) -> Result<()> {
        match self.points.get_mut(address.place) {
            Some(point) if point.attempt == address.attempt => point.accept(finding, seconds)?,
            _ => return Ok(()),
        }
        self.advance()
    }

    pub fn result(&self) -> Option<&Summary> {
        self.crossing.as_deref().map_or_else(|| self.points[0].result(), |search| search.1.as_ref())
    }

    /// A guess at the share of its work that is done, which is 1 only when all of it is.
    pub fn progress(&self) -> f64 {
        match self.crossing.as_deref() {
            Some((crossing, result)) => result.as_ref().map_or(crossing.progress(), |_| 1.0),
            None => self.points[0].progress(),
        }
    }

    pub fn stored(&self) -> Stored {
        let mut points = Vec::from_iter(self.points.iter().map(|point| point.record.clone()));
        match self.crossing.as_deref() {
            Some((crossing, _)) => Stored::Crossing { log: crossing.log.clone(), points },
            None => Stored::Point(Box::new(points.remove(0))),
        }
    }

    pub fn restore(&mut self, curve: &Curve, stored: Stored) -> Result<()> {
        let records = match (stored, self.crossing.as_deref_mut()) {
            (Stored::Point(record), None) => vec![*record],
            (Stored::Crossing { log, points }, Some((crossing, _))) => {
                crossing.log = log;
                self.points = crossing.points();
                points
            }
            _ => Vec::new(),
        };
        let variables = curve.source.variable_count(curve.rule);
        let fits = |record: &Record| record.plan.as_ref().is_none_or(|plan| plan.fits(variables));
        if records.len() != self.points.len() || !records.iter().all(fits) {
            invalid!("its points do not fit its settings");
        }
        for (point, mut record) in self.points.iter_mut().zip(records) {
            let condition = record.setup.condition(point.condition);
            record.given = curve.source.weak_direct_link(&curve.rule.facts(), condition);
            point.restore(record, curve.source.may_tilt(curve.rule))?;
        }
        self.advance()
    }
}

//! One tail of a law, as the logarithm of its probability against the distance from the middle.
//!
//! A table grows outwards, in pieces as long as the tolerance allows. It ends at its floor, or where
//! the function turns to noise.

use crate::error::Result;
use crate::numeric::chebyshev::{Series, Values};

const TOLERANCE: f64 = 1e-7;
/// The exponential of a larger distance would overflow.
const FARTHEST: f64 = 690.0;
/// A piece that is this share of the first step, and still rough, holds a jump.
const SHORTEST: f64 = 1e-9;
/// Below this probability a rough function is not worth following.
const FAINT: f64 = 1e-25;
/// A tail that is known this far is known well enough.
const ENOUGH: f64 = 1e-16;
const MAX_TRIES: usize = 12_000;

/// A function of the distance, at the nodes of a series.
pub type Function<'a> = &'a mut dyn FnMut(&Values) -> Result<Values>;

/// How far a table goes.
#[derive(Clone, Copy)]
pub struct Extent {
    /// About the law's width.
    pub step: f64,
    /// The probability at which to end.
    pub floor: f64,
    /// The distance from which values are within rounding of the end of their range. The tail there
    /// is a power of the gap to that end, a straight line in the table.
    pub edge: f64,
}

impl Extent {
    /// For a range without such an end.
    pub fn open(step: f64, floor: f64) -> Self {
        Self { step, floor, edge: f64::INFINITY }
    }
}

/// The pieces of a tail from the middle outwards, each with its derivative and its last value.
pub struct Side(Vec<(Series, Series, f64)>);

/// Covers distances from 0 with series that `fit` accepts, and returns each with its values.
/// `fit` also says whether a series is accurate. A jump is crossed if `may_jump`.
fn march(
    function: Function,
    Extent { step: first_step, floor, edge }: Extent,
    may_jump: bool,
    fit: impl Fn(f64, f64, &Values) -> (Series, bool),
) -> Result<Vec<(Series, Values)>> {
    let (mut pieces, mut from, mut step) = (Vec::new(), 0.0, first_step);
    let (mut latest, mut jumps) = (1.0, 0);
    for _ in 0..MAX_TRIES {
        let to = (from + step).min(FARTHEST).min(edge);
        let values = function(&Series::nodes(from, to))?;
        let (series, is_accurate) = fit(from, to, &values);
        let is_short = step < first_step * if latest < FAINT { 1e-3 } else { SHORTEST };
        if !is_accurate && !is_short {
            step *= 0.5;
            continue;
        }
        jumps = if is_accurate { 0 } else { jumps + 1 };
        let is_jump = may_jump && jumps <= 2 && latest >= FAINT && series.error().is_finite();
        if !is_accurate && !is_jump {
            break;
        }
        pieces.push((series, values));
        // A density of exactly zero may only be a gap.
        latest = if values[0] > 0.0 { values[0] } else { latest };
        if latest < floor || to == FARTHEST.min(edge) {
            break;
        }
        (from, step) = (to, if is_accurate { 1.5 * step } else { step });
    }
    Ok(pieces)
}

fn logarithmic(from: f64, to: f64, tails: &Values) -> (Series, bool) {
    let series = Series::through(from, to, &tails.map(libm::log));
    let is_accurate = series.error() <= TOLERANCE;
    (series, is_accurate)
}

impl Side {
    fn new(mut pieces: Vec<Series>, edge: f64) -> Self {
        if let Some(last) = pieces.last().filter(|last| last.to == edge) {
            let (start, slope) = (last.at(edge), last.derivative().at(edge));
            let line = Series::nodes(edge, FARTHEST).map(|at| start + slope * (at - edge));
            pieces.push(Series::through(edge, FARTHEST, &line));
        }
        Self(
            pieces
                .into_iter()
                .map(|series| (series.clone(), series.derivative(), series.at(series.to)))
                .collect(),
        )
    }

    /// From the tail's probability.
    pub fn from_tail(tail: Function, extent: Extent) -> Result<Self> {
        let pieces = march(tail, extent, false, logarithmic)?;
        Ok(Self::new(pieces.into_iter().map(|piece| piece.0).collect(), extent.edge))
    }

    /// From the density of the distance, integrated inwards from where it is negligible.
    pub fn from_density(density: Function, extent: Extent) -> Result<Self> {
        let pieces = march(
            density,
            Extent { floor: 1e-12 * extent.floor, ..extent },
            true,
            |from, to, values| {
                let series = Series::through(from, to, values);
                let least = values.iter().copied().fold(f64::INFINITY, f64::min);
                let is_accurate = series.error() <= TOLERANCE * least;
                (series, is_accurate)
            },
        )?;
        let (mut beyond, neglected) = match pieces.last() {
            Some((last, values)) if last.to == extent.edge && values[0] > 0.0 => {
                (values[0] * values[0] / -last.derivative().at(last.to), 0.0)
            }
            last => (0.0, last.map_or(0.0, |piece| piece.1[0] * extent.step)),
        };
        let mut fitted = Vec::new();
        for (density, _) in pieces.iter().rev() {
            let (from, to, integral) = (density.from, density.to, density.integral());
            let tails =
                Series::nodes(from, to).map(|at| beyond + (integral.at(to) - integral.at(at)));
            let series = logarithmic(from, to, &tails).0;
            // What lies beyond a piece that is in doubt is in doubt too.
            if series.error() <= 10.0 * TOLERANCE && beyond > 1e9 * neglected {
                fitted.push(series);
            } else {
                fitted.clear();
            }
            beyond = tails[tails.len() - 1];
        }
        Ok(Self::new(fitted.into_iter().rev().collect(), extent.edge))
    }

    /// The probability of the whole side; zero if nothing of it is known.
    pub fn start(&self) -> f64 {
        self.at(0.0).0
    }

    /// The distance at which the table ends.
    pub fn reach(&self) -> f64 {
        self.0.last().map_or(0.0, |piece| piece.0.to)
    }

    /// The probability beyond the table.
    pub fn least(&self) -> f64 {
        self.0.last().map_or(1.0, |piece| libm::exp(piece.2))
    }

    /// The least probability to which the tail is known, or 0 if that is far enough.
    pub fn limit(&self) -> f64 {
        if self.least() < ENOUGH { 0.0 } else { self.least() }
    }

    /// The distances at which pieces meet, with both ends.
    pub fn breaks(&self) -> Vec<f64> {
        [0.0].into_iter().chain(self.0.iter().map(|piece| piece.0.to)).collect()
    }

    /// The probability beyond a distance, and the density there. Both are zero beyond the table.
    pub fn at(&self, distance: f64) -> (f64, f64) {
        let piece = self.0.get(self.0.partition_point(|piece| piece.0.to < distance));
        piece.map_or((0.0, 0.0), |(series, slope, _)| {
            let tail = libm::exp(series.at(distance));
            (tail, tail * (-slope.at(distance)).max(0.0))
        })
    }

    /// The distance beyond which lies `probability`, by Newton's method within a bracket.
    pub fn distance(&self, probability: f64) -> f64 {
        let target = libm::log(probability);
        let Some((series, slope, last)) =
            self.0.get(self.0.partition_point(|piece| piece.2 > target))
        else {
            return self.reach();
        };
        let (mut near, mut far, first) = (series.from, series.to, series.at(series.from));
        let mut distance = near + (far - near) * ((first - target) / (first - last)).max(0.0);
        for _ in 0..60 {
            let miss = series.at(distance) - target;
            if miss.abs() < 1e-11 {
                break;
            }
            *(if miss > 0.0 { &mut near } else { &mut far }) = distance;
            let next = distance - miss / slope.at(distance);
            distance = if near < next && next < far { next } else { 0.5 * (near + far) };
        }
        distance
    }
}

//! Keeps the lanes of the interior-point method full as draws finish.
//!
//! Draws start a full set of lanes at a time, in a spare group. From there they move into the
//! lanes that the working group has vacated.

use super::certificate::highest;
use super::interior::Interior;
use super::program::{Point, Program};
use super::ranked::rank;
use super::{Request, Stage, sized};
use crate::channel::MAX_NODES;
use crate::error::Result;
use crate::numeric::{MAX_LANES, Real, in_lanes, smaller};
use crate::parallel::Watch;
use crate::solver::{Bounds, Goal};

/// A draw gets this many steps for a rate and for a comparison, and one more for each node. Most
/// need a third of that.
const BASE_STEPS: [usize; 2] = [24, 4];
/// A draw that is unsettled with the program's own gap this small needs a slot that it lacks.
const EXHAUSTED_GAP: f64 = 1e-10;
/// From this size on, a step is long enough to be worth a look at the clock.
const WATCHED_SIZE: usize = 12;

/// One set of lanes.
struct Group<T, P> {
    size: usize,
    program: P,
    point: Point<T>,
    /// A bit for each lane that holds an unsettled draw.
    live: u32,
    draws: [usize; MAX_LANES],
    steps: [usize; MAX_LANES],
}

pub struct Pool<T, P> {
    groups: [Group<T, P>; 2],
    interior: Interior<T>,
}

impl<T: Real, P: Program<T>> Pool<T, P> {
    pub fn new(size: usize, zero: T, program: impl Fn() -> P) -> Self {
        let group = || Group {
            size,
            program: program(),
            point: Point::new::<P>(size, zero),
            live: 0,
            draws: [0; MAX_LANES],
            steps: [0; MAX_LANES],
        };
        Self { groups: [group(), group()], interior: Interior::new::<P>(size, zero) }
    }
}

impl<T: Real, P: Program<T>> Stage for Pool<T, P> {
    fn run(&mut self, mut request: Request, watch: &Watch) -> Result<()> {
        let [working, spare] = &mut self.groups;
        let (mut working, mut spare) = (working, spare);
        // An interrupted run may have left draws behind.
        (working.live, spare.live) = (0, 0);
        let mut waiting = request.draws.chunks(T::LANES);
        loop {
            if working.live.count_ones() < spare.live.count_ones() {
                std::mem::swap(&mut working, &mut spare);
            }
            working.fill_from(spare);
            if !working.is_full()
                && let Some(draws) = waiting.next()
            {
                let bounds = spare.start(&request, draws);
                spare.retire(bounds, &mut request);
            } else if working.live != 0 {
                let bounds = working.step(&mut self.interior);
                working.retire(bounds, &mut request);
            } else {
                return Ok(());
            }
            if working.size >= WATCHED_SIZE {
                watch.check()?;
            }
        }
    }
}

impl<T: Real, P: Program<T>> Group<T, P> {
    fn is_full(&self) -> bool {
        self.live == (1 << T::LANES) - 1
    }

    fn start(&mut self, request: &Request, draws: &[usize]) -> Bounds<T> {
        self.draws[..draws.len()].copy_from_slice(draws);
        (self.live, self.steps) = ((1 << draws.len()) - 1, [0; MAX_LANES]);
        let Self { size, ref mut program, ref mut point, .. } = *self;
        sized!(point.primal[0], size, program.start(size, (request.block, draws), point))
    }

    fn step(&mut self, interior: &mut Interior<T>) -> Bounds<T> {
        self.steps = self.steps.map(|steps| steps + 1);
        let Self { size, ref mut program, ref mut point, .. } = *self;
        sized!(point.primal[0], size, interior.step(size, program, point));
        sized!(point.primal[0], size, program.assess(size, point))
    }

    /// Reports the draws that are settled or will not be, and vacates their lanes.
    fn retire(&mut self, mut bounds: Bounds<T>, request: &mut Request) {
        let is_comparison = matches!(request.goal, Goal::Compare(_));
        let (settled, mut going) = in_lanes!(bounds.lower, {
            let improvable = (bounds.upper * EXHAUSTED_GAP).below(bounds.upper - bounds.lower);
            // Other slots can only unsettle a lane, so they wait until there is one.
            let solved = bounds.settled_lanes(request.goal);
            if solved & self.live != 0
                && let Some(upper) = self.program.other_slots(self.size, &self.point)
            {
                bounds.upper = highest(Bounds::widened(upper, upper).upper, bounds.upper);
            }
            // A comparison that only they keep open is nearly always decided by their exact earnings.
            (bounds.settled_lanes(request.goal), improvable & !(solved * u32::from(is_comparison)))
        });
        let most_steps = BASE_STEPS[usize::from(is_comparison)] + self.size;
        for lane in 0..T::LANES {
            going &= !(u32::from(self.steps[lane] > most_steps) << lane);
        }
        let mut leaving = self.live & (settled | !going);
        self.live &= !leaving;
        while leaving != 0 {
            let lane = leaving.trailing_zeros() as usize;
            let (draw, bounds) =
                (self.draws[lane], (settled >> lane & 1 == 1).then_some(bounds.lane(lane)));
            (request.report)(draw, bounds);
            if bounds.is_none() {
                self.append_prices(lane, request);
            }
            if let (Some(bounds), Some(slopes)) = (bounds, &mut request.slopes) {
                slopes.turn_to(draw);
                self.program.write_slopes(self.size, &self.point, (lane, bounds.lower), slopes);
            }
            leaving &= leaving - 1;
        }
    }

    /// Leaves a lane's prices to the price loop.
    fn append_prices(&self, lane: usize, request: &mut Request) {
        let (first, mut nodes) = (request.prices.len(), [0; MAX_NODES]);
        rank(self.size, request.block.channel(self.draws[lane]), &mut [0.0; MAX_NODES], &mut nodes);
        for rank in 0..self.size - 1 {
            let Some(price) = P::price(self.size, &self.point, lane, rank) else { return };
            request.prices.resize(first + self.size, 1.0);
            request.prices[first + usize::from(nodes[rank + 1])] = smaller(price, 1.0);
        }
    }

    /// Moves draws from `other` into vacant lanes, until either runs out.
    fn fill_from(&mut self, other: &mut Self) {
        while !self.is_full() && other.live != 0 {
            let (to, from) =
                (self.live.trailing_ones() as usize, other.live.trailing_zeros() as usize);
            self.point.copy_lane(to, &other.point, from);
            self.program.copy_lane(to, &other.program, from);
            (self.draws[to], self.steps[to]) = (other.draws[from], other.steps[from]);
            self.live |= 1 << to;
            other.live &= !(1 << from);
        }
    }
}

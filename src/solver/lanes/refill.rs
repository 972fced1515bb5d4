//! Keeps the lanes of the interior-point method full as draws finish.
//!
//! Draws start a full set of lanes at a time, in a spare group. From there they move into the
//! lanes that the working group has vacated.

use super::cuts::Rules;
use super::game::Game;
use super::interior::Interior;
use super::{Report, Stage};
use crate::channel::Block;
use crate::numeric::{MAX_LANES, Real, in_lanes};
use crate::solver::Goal;

/// Most draws need about ten.
const MAX_STEPS: u8 = 30;
/// A draw that is unsettled with the table's own gap this small needs a slot outside the table.
const EXHAUSTED_GAP: f64 = 1e-10;

/// A game, and the draws that play it.
struct Group<T> {
    game: Game<T>,
    /// A bit for each lane that holds an unsettled draw.
    live: u32,
    draws: [usize; MAX_LANES],
    steps: [u8; MAX_LANES],
}

pub struct CutGame<T> {
    rules: Rules,
    groups: [Group<T>; 2],
    interior: Interior<T>,
    room: Vec<T>,
}

impl<T: Real> CutGame<T> {
    pub fn new(rules: Rules, zero: T) -> Self {
        let group = || Group {
            game: Game::new(&rules, zero),
            live: 0,
            draws: [0; MAX_LANES],
            steps: [0; MAX_LANES],
        };
        Self {
            groups: [group(), group()],
            interior: Interior::new(&rules, zero),
            room: vec![zero; rules.cuts() * rules.size],
            rules,
        }
    }
}

impl<T: Real> Stage for CutGame<T> {
    fn run(&mut self, block: &Block, draws: &[usize], goal: Goal, report: Report) {
        let Self { rules, groups: [working, spare], interior, room } = self;
        let (mut working, mut spare) = (working, spare);
        let mut waiting = draws.chunks(T::LANES);
        loop {
            if working.live.count_ones() < spare.live.count_ones() {
                std::mem::swap(&mut working, &mut spare);
            }
            working.fill_from(rules, spare);
            if working.live != Group::<T>::FULL
                && let Some(draws) = waiting.next()
            {
                spare.start(rules, block, draws, room);
                spare.retire(rules, goal, room, report);
            } else if working.live != 0 {
                working.step(rules, interior);
                working.retire(rules, goal, room, report);
            } else {
                return;
            }
        }
    }
}

impl<T: Real> Group<T> {
    const FULL: u32 = (1 << T::LANES) - 1;

    fn start(&mut self, rules: &Rules, block: &Block, draws: &[usize], room: &mut [T]) {
        in_lanes!(self.game.broadcast_time, self.game.start(rules, block, draws, room));
        self.draws[..draws.len()].copy_from_slice(draws);
        (self.live, self.steps) = ((1 << draws.len()) - 1, [0; MAX_LANES]);
    }

    fn step(&mut self, rules: &Rules, interior: &mut Interior<T>) {
        in_lanes!(self.game.broadcast_time, interior.step(rules, &mut self.game));
        self.steps = self.steps.map(|steps| steps.saturating_add(1));
    }

    /// Reports the draws that are settled or will not be, and vacates their lanes.
    fn retire(&mut self, rules: &Rules, goal: Goal, room: &mut [T], report: Report) {
        let (bounds, settled, mut going) = in_lanes!(self.game.broadcast_time, {
            let standing = self.game.assess(rules, room);
            let (bounds, upper) = (standing.bounds, standing.table_upper);
            let improvable = (upper * EXHAUSTED_GAP).below(upper - bounds.lower);
            (bounds, bounds.settled_lanes(goal), improvable)
        });
        for lane in 0..T::LANES {
            going &= !(u32::from(self.steps[lane] >= MAX_STEPS) << lane);
        }
        let mut leaving = self.live & (settled | !going);
        self.live &= !leaving;
        while leaving != 0 {
            let lane = leaving.trailing_zeros() as usize;
            report(self.draws[lane], (settled >> lane & 1 == 1).then_some(bounds.lane(lane)));
            leaving &= leaving - 1;
        }
    }

    /// Moves draws from `other` into vacant lanes, until either runs out.
    fn fill_from(&mut self, rules: &Rules, other: &mut Self) {
        while self.live != Self::FULL && other.live != 0 {
            let (to, from) =
                (self.live.trailing_ones() as usize, other.live.trailing_zeros() as usize);
            self.game.copy_lane(rules, to, &other.game, from);
            (self.draws[to], self.steps[to]) = (other.draws[from], other.steps[from]);
            self.live |= 1 << to;
            other.live &= !(1 << from);
        }
    }
}

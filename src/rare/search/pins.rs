//! Shuts out the ways of failing that were found, so that they cannot crowd others out of a search.
//!
//! A way needs some variables in a tail. Pinning one of them on its safe side rules the way out, and
//! leaves those that do without it.

use super::Found;
use crate::numeric::rough_ln;
use crate::rare::Tail;

/// A variable is in a tail from this depth on, in nats. The true law's mean excess is 0.22.
const DEEP: f64 = 1.5;
const CLEAR_EXCESS: f64 = 0.5;
/// Pinning ends when this share of a search's draws is left.
const LEFT: f64 = 0.04;

/// A variable, and the tail in which it does no harm.
pub type Pin = (usize, Tail);

/// Adds pins until they rule out nearly all of `found`'s draws. Among variables that serve about
/// equally it takes the first, or else the last, as the other way may need the same one.
pub fn shut_out(found: &Found, pins: &mut Vec<Pin>, takes_first: bool) {
    let Some(points) = found.draws.last() else { return };
    let excess = |(variable, safe): Pin, draw: usize| {
        let odds = points.row(variable)[draw];
        (rough_ln(1.0 + if safe == Tail::Upper { 1.0 / odds } else { odds }) - DEEP).max(0.0)
    };
    let mut left: Vec<usize> = (0..points.count()).collect();
    left.retain(|&draw| pins.iter().all(|&pin| excess(pin, draw) == 0.0));
    while left.len() as f64 > LEFT * points.count() as f64 {
        let is_open = |&variable: &usize| {
            found.recipe.tails[variable] != Tail::Idle && pins.iter().all(|pin| pin.0 != variable)
        };
        let open = (0..points.variables()).filter(is_open);
        let scored = |pin| {
            (pin, left.iter().map(|&draw| excess(pin, draw)).sum::<f64>() / left.len() as f64)
        };
        let scores: Vec<_> =
            open.flat_map(|v| [(v, Tail::Upper), (v, Tail::Lower)]).map(scored).collect();
        let best = scores.iter().map(|score| score.1).fold(0.0, f64::max);
        let mut good = scores.iter().filter(|score| score.1 >= CLEAR_EXCESS.max(0.5 * best));
        let Some(&(pin, _)) = (if takes_first { good.next() } else { good.next_back() }) else {
            return;
        };
        pins.push(pin);
        left.retain(|&draw| excess(pin, draw) == 0.0);
    }
}

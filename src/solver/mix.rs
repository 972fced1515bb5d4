//! The slopes of the price loop's solution.

use super::slopes::{IDLE_TIME, Layer};
use super::{OneMessage, Origin, Slopes, Slots, Solver};
use crate::numeric::exp_m1;
use crate::numeric::linear::add_scaled;

impl<const M: usize, S: Slots<M>> Solver<M, OneMessage<M, S>> {
    /// Writes the slopes of the last channel, which was solved for a schedule of this `rate`.
    pub fn write_slopes(&mut self, rate: f64, slopes: &mut Slopes) {
        let (links, record) = (&self.routing.links, &self.record);
        let used = record.mix.iter().filter(|(_, amount)| *amount > 0.0);
        let used = used.filter(|(column, _)| column.origin != Origin::Waste);
        let total: f64 = used.clone().map(|(column, amount)| amount * column.time).sum();
        for sender in 0..links.size {
            let (mut flows, mut time, origin) = ([0.0; M], 0.0, Origin::Broadcast(sender as u8));
            for (column, amount) in used.clone().filter(|(column, _)| column.origin == origin) {
                add_scaled(&mut flows, *amount, &column.net);
                time += amount * column.time;
            }
            if time > IDLE_TIME * total {
                let listeners = links.by_strength[sender][..links.size].iter().rev();
                let layer = |index: usize| {
                    let (noise, rate) = (1.0 / links.snr[sender][index], flows[index] / time);
                    Layer { listener: links.listener_node(index), noise, rate, rise: exp_m1(rate) }
                };
                let layers = listeners
                    .map(|&index| index.into())
                    .filter(|&index: &usize| flows[index] > 0.0)
                    .map(layer);
                slopes.set_broadcast(sender, layers, rate * time / total);
            }
        }
        slopes.set_prices((1..links.size).map(|relay| (relay, record.prices.of[relay])));
        for (column, amount) in used {
            let time = amount * column.time / total;
            match column.origin {
                _ if time < IDLE_TIME => {}
                Origin::Access(index) => {
                    slopes.add_access(links.listener_node(index.into()), |_| true, time)
                }
                Origin::State(state) => {
                    self.routing.slots.add_state_slopes(state.into(), time, slopes)
                }
                _ => {}
            }
        }
    }
}

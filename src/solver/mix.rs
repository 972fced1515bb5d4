//! The slopes of the price loop's solution.

use super::slopes::{IDLE_TIME, Layer};
use super::{Column, Origin, Routing, Slopes, Solver};
use crate::numeric::exp_m1;
use crate::numeric::linear::add_scaled;

impl<const M: usize, R: Routing<M>> Solver<M, R> {
    /// Writes the slopes of the last channel, which was solved for a schedule of this `rate`.
    pub fn write_slopes(&mut self, rate: f64, slopes: &mut Slopes) {
        let used = self.record.mix.iter().filter(|(_, amount)| *amount > 0.0);
        let used = used.filter(|(column, _)| column.origin != Origin::Waste);
        let total: f64 = used.clone().map(|(column, amount)| amount * column.time).sum();
        let mut layers = Vec::new();
        for sender in 0..self.routing.senders() {
            let (mut flows, mut time, origin) = ([0.0; M], 0.0, Origin::Broadcast(sender as u8));
            for (column, amount) in used.clone().filter(|(column, _)| column.origin == origin) {
                add_scaled(&mut flows, *amount, &column.net);
                time += amount * column.time;
            }
            if time > IDLE_TIME * total {
                self.routing.split(sender, &flows, |arc, flow| {
                    let (noise, rate) = (1.0 / self.routing.snr(sender, arc), flow / time);
                    let listener = self.routing.listener(arc);
                    layers.push(Layer { listener, noise, rate, rise: exp_m1(rate) });
                });
                slopes.set_broadcast(sender, layers.drain(..).rev(), rate * time / total);
            }
        }
        let share =
            |(column, amount): &(Column<M>, f64)| (column.origin, amount * column.time / total);
        let slots = used.map(share).filter(|&(_, time)| time >= IDLE_TIME);
        self.routing.add_slopes(&self.record.prices, slots, slopes);
    }
}

//! The slopes of the price loop's solution.

use super::slopes::{IDLE_TIME, Layer};
use super::{Column, Messages, OneMessage, Origin, Routing, Slopes, Slots, Solver};
use crate::numeric::exp_m1;
use crate::numeric::linear::add_scaled;

impl<const M: usize, R: Routing<M>> Solver<M, R> {
    /// Writes the slopes of the broadcasts, where `listener` gives an arc's node. Returns the other
    /// slots in use, each with its share of the time.
    fn write_broadcasts(
        &self,
        rate: f64,
        listener: impl Fn(usize) -> usize,
        slopes: &mut Slopes,
    ) -> Vec<(Origin, f64)> {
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
                    layers.push(Layer { listener: listener(arc), noise, rate, rise: exp_m1(rate) });
                });
                slopes.set_broadcast(sender, layers.drain(..).rev(), rate * time / total);
            }
        }
        let share =
            |(column, amount): &(Column<M>, f64)| (column.origin, amount * column.time / total);
        used.map(share).filter(|&(_, time)| time >= IDLE_TIME).collect()
    }
}

impl<const M: usize, S: Slots<M>> Solver<M, OneMessage<M, S>> {
    /// Writes the slopes of the last channel, which was solved for a schedule of this `rate`.
    pub fn write_slopes(&mut self, rate: f64, slopes: &mut Slopes) {
        let links = &self.routing.links;
        let used = self.write_broadcasts(rate, |index| links.listener_node(index), slopes);
        slopes.set_prices((1..links.size).map(|relay| (relay, self.record.prices.of[relay])));
        for (origin, time) in used {
            match origin {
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

impl<const M: usize> Solver<M, Messages<M>> {
    /// Writes the slopes of the last channel, which was solved for a schedule of this `rate`.
    pub fn write_slopes(&mut self, rate: f64, slopes: &mut Slopes) {
        self.routing.appraise(&self.record.prices);
        let (layout, worths) = (&self.routing.layout, &self.routing.worths);
        for (origin, time) in
            self.write_broadcasts(rate, |arc| layout.arcs[arc].link.1.into(), slopes)
        {
            if let Origin::Access(listener) = origin {
                let worth = |sender: usize| worths[sender * layout.nodes + usize::from(listener)];
                slopes.set_worths(listener.into(), worth);
                slopes.add_access(listener.into(), |sender| worth(sender) > 0.0, time);
            }
        }
    }
}

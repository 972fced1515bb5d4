//! Newton's method on the slots that the linear program uses.
//!
//! Columns approach a curved broadcast region only linearly. This merges each broadcast's columns
//! into one point on its boundary and solves the optimality conditions: every slot in use earns its
//! time, and the flows balance. With `A` the columns, `t` their amounts, `y` the duals and `H` the
//! response of the broadcasts to `y`, a step solves
//!
//! ```text
//! H y + A t = demand,      A' y = times
//! ```
//!
//! A wrong guess at the slots does no harm: the result is only a feasible mix and a price to try.

use super::layers::Layers;
use super::simplex::Simplex;
use super::{Column, Origin, Routing};
use crate::channel::MAX_NODES;
use crate::numeric::larger;
use crate::numeric::linear::{BlockSystem, Equation, add_scaled, dot};

const MAX_STEPS: usize = 7;
/// The error after a move is about its square.
const LAST_MOVE: f64 = 4e-5;
/// An amount below this only meets the traces that relays keep.
const TRACE: f64 = 1e-10;

/// Working memory.
#[derive(Default)]
pub struct Newton<const M: usize> {
    columns: Vec<Column<M>>,
    amounts: Vec<f64>,
    /// The broadcasts of several layers, each with its place among the columns.
    curved: Vec<(usize, Layers<M>)>,
    system: BlockSystem<M>,
}

impl<const M: usize> Newton<M> {
    /// Tries to improve on the simplex's mix, and returns the prices of the result.
    #[inline(always)]
    pub fn polish(&mut self, routing: &impl Routing<M>, simplex: &Simplex<M>) -> Option<[f64; M]> {
        self.merge(routing, simplex);
        if self.curved.is_empty() {
            return None;
        }
        let (mut duals, demand) = (simplex.duals, &simplex.demand.by_row);
        for _ in 0..MAX_STEPS {
            self.assemble(routing, demand, &duals);
            let solution = self.system.solve(routing.size(), self.columns.len());
            let [next, amounts] = solution.filter(|[duals, _]| dot(demand, duals) > 0.0)?;
            let mut longest = 0.0;
            for (place, layers) in &mut self.curved {
                longest = larger(layers.follow(routing, &duals, &next), longest);
                let column = &mut self.columns[*place];
                column.net = layers.net(routing);
                column.net.iter_mut().for_each(|flow| *flow *= column.time);
            }
            duals = next;
            let (mut unwanted, mut lowest) = (None, -TRACE);
            for (place, amount) in self.amounts.iter_mut().enumerate() {
                *amount = larger(amounts[place], 0.0);
                if amounts[place] < lowest {
                    (unwanted, lowest) = (Some(place), amounts[place]);
                }
            }
            match unwanted {
                Some(place) => self.remove(place),
                None if longest < LAST_MOVE => break,
                None => {}
            }
        }
        let time = dot(demand, &duals);
        Some(duals.map(|dual| dual / time))
    }

    fn remove(&mut self, unwanted: usize) {
        self.columns.remove(unwanted);
        self.amounts.remove(unwanted);
        self.curved.retain(|(place, _)| *place != unwanted);
        self.curved.iter_mut().for_each(|(place, _)| *place -= usize::from(*place > unwanted));
    }

    /// Takes the basis, with one column for each broadcast.
    #[inline(always)]
    fn merge(&mut self, routing: &impl Routing<M>, simplex: &Simplex<M>) {
        self.columns.clear();
        self.amounts.clear();
        self.curved.clear();
        let mut places = [u8::MAX; MAX_NODES];
        let (columns, amounts) = simplex.mix();
        for (column, &amount) in columns.iter().zip(amounts) {
            // A column that meets only traces fixes a price and stays as it is.
            if let Origin::Broadcast(sender) = column.origin
                && amount > TRACE
            {
                let place = usize::from(places[usize::from(sender)]);
                if let Some(merged) = self.columns.get_mut(place) {
                    let ratio = amount / self.amounts[place];
                    add_scaled(&mut merged.net, ratio, &column.net);
                    merged.time += ratio * column.time;
                    continue;
                }
                places[usize::from(sender)] = self.columns.len() as u8;
            }
            self.columns.push(*column);
            self.amounts.push(amount);
        }
        for (sender, &place) in places[..routing.senders()].iter().enumerate() {
            let place = usize::from(place);
            let Some(column) = self.columns.get_mut(place) else { continue };
            let layers = Layers::carrying(routing, sender, &column.net, column.time);
            if layers.borders() > 0 {
                let time = self.amounts[place] * column.time;
                *column = Column::new(&layers.net(routing), column.origin, column.round);
                self.amounts[place] = time / column.time;
                self.curved.push((place, layers));
            }
        }
    }

    #[inline(always)]
    fn assemble(&mut self, routing: &impl Routing<M>, demand: &[f64; M], duals: &[f64; M]) {
        let (balance, earning) = self.system.rows.split_at_mut(routing.size());
        for (equation, &value) in balance.iter_mut().zip(demand) {
            *equation = Equation { coefficients: [[0.0; M]; 2], value };
        }
        for (place, column) in self.columns.iter().enumerate() {
            earning[place] = Equation { coefficients: [column.net, [0.0; M]], value: column.time };
            for (row, equation) in balance.iter_mut().enumerate() {
                equation.coefficients[1][place] = column.net[row];
            }
        }
        for (place, layers) in &self.curved {
            let time = self.amounts[*place] * self.columns[*place].time;
            for index in 0..layers.borders() {
                let border = layers.border(routing, index, duals);
                let weight = time / border.curvature;
                for (row, left) in border.tangent {
                    for (column, right) in border.tangent {
                        balance[row].coefficients[0][column] += weight * left * right;
                    }
                }
            }
        }
    }

    /// The columns of the last result, and how much of each is used.
    #[inline(always)]
    pub fn mix(&self) -> (&[Column<M>], &[f64]) {
        (&self.columns, &self.amounts)
    }
}

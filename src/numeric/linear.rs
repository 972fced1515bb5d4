//! Dense linear algebra on small vectors, without allocation.

/// The inner product, summed in four interleaved parts so that it vectorises. `M` is a multiple
/// of four.
#[inline(always)]
pub fn dot<const M: usize>(a: &[f64; M], b: &[f64; M]) -> f64 {
    let mut parts = [a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]];
    for start in (4..M).step_by(4) {
        for lane in 0..4 {
            parts[lane] += a[start + lane] * b[start + lane];
        }
    }
    (parts[0] + parts[2]) + (parts[1] + parts[3])
}

/// `target += factor * source`.
#[inline(always)]
pub fn add_scaled<const M: usize>(target: &mut [f64; M], factor: f64, source: &[f64; M]) {
    *target = std::array::from_fn(
        #[inline(always)]
        |i| target[i] + factor * source[i],
    );
}

/// Sorts a short slice by a key, stably. It is quick where the slice is nearly sorted.
#[inline(always)]
pub fn insertion_sort<T: Copy>(items: &mut [T], key: impl Fn(T) -> f64) {
    for next in 1..items.len() {
        let item = items[next];
        let mut place = next;
        while place > 0 && key(items[place - 1]) > key(item) {
            items[place] = items[place - 1];
            place -= 1;
        }
        items[place] = item;
    }
}

/// A linear system in two groups of at most `M` unknowns each.
pub struct BlockSystem<const M: usize> {
    /// Room for `2 M` equations.
    pub rows: Vec<Equation<M>>,
}

/// `coefficients[0] . x + coefficients[1] . y = value`.
#[derive(Clone, Copy)]
pub struct Equation<const M: usize> {
    /// For each group of unknowns.
    pub coefficients: [[f64; M]; 2],
    /// The right-hand side.
    pub value: f64,
}

impl<const M: usize> Default for BlockSystem<M> {
    fn default() -> Self {
        Self { rows: vec![Equation { coefficients: [[0.0; M]; 2], value: 0.0 }; 2 * M] }
    }
}

impl<const M: usize> BlockSystem<M> {
    /// Gaussian elimination with partial pivoting on the first `first + second` rows. It
    /// overwrites them, and returns `None` if they are singular.
    #[inline(always)]
    pub fn solve(&mut self, first: usize, second: usize) -> Option<[[f64; M]; 2]> {
        let rows = &mut self.rows[..first + second];
        let place = |step: usize| if step < first { (0, step) } else { (1, step - first) };
        for step in 0..rows.len() {
            let (group, unknown) = place(step);
            let (mut chosen, mut largest) = (step, 0.0);
            for (index, row) in rows.iter().enumerate().skip(step) {
                let size = row.coefficients[group][unknown].abs();
                chosen = std::hint::select_unpredictable(size > largest, index, chosen);
                largest = super::larger(size, largest);
            }
            if largest < 1e-13 {
                return None;
            }
            let mut pivot = rows[chosen];
            rows[chosen] = rows[step];
            let scale = 1.0 / pivot.coefficients[group][unknown];
            pivot.coefficients.as_flattened_mut().iter_mut().for_each(|x| *x *= scale);
            pivot.value *= scale;
            rows[step] = pivot;
            for row in &mut rows[step + 1..] {
                let factor = -row.coefficients[group][unknown];
                if M <= 8 || factor != 0.0 {
                    add_scaled(&mut row.coefficients[0], factor, &pivot.coefficients[0]);
                    add_scaled(&mut row.coefficients[1], factor, &pivot.coefficients[1]);
                    row.value += factor * pivot.value;
                }
            }
        }
        let mut solution = [[0.0; M]; 2];
        for step in (0..rows.len()).rev() {
            let (group, unknown) = place(step);
            let value = rows[step].value;
            solution[group][unknown] = value;
            for row in &mut rows[..step] {
                row.value -= row.coefficients[group][unknown] * value;
            }
        }
        Some(solution)
    }
}

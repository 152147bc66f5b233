//! The few pieces of linear algebra that must cope with dependent rows.

/// Below this fraction of its length, what is new in a vector is taken for rounding. That is only
/// the search's guess: if it is wrong, the checker proves less.
pub(crate) const DEPENDENT: f64 = 1e-11;

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The same for a vector given as pairs of an index and an entry.
pub(crate) fn sparse_dot(terms: &[(usize, f64)], values: &[f64]) -> f64 {
    terms
        .iter()
        .map(|&(index, weight)| weight * values[index])
        .sum()
}

/// As if computed with twice the digits: the error is at most ε of the result, plus (n ε)² of the sum
/// of the products' sizes. This is Dot2 of Ogita, Rump and Oishi.
pub(crate) fn compensated_dot(left: &[f64], right: &[f64]) -> f64 {
    let (mut sum, mut lost) = (0.0, 0.0);
    for (a, b) in left.iter().zip(right) {
        let (product, before) = (a * b, sum);
        sum += product;
        let added = sum - before;
        lost += (before - (sum - added)) + (product - added) + a.mul_add(*b, -product);
    }
    sum + lost
}

pub(crate) fn add_scaled(sum: &mut [f64], factor: f64, vector: &[f64]) {
    for (entry, part) in sum.iter_mut().zip(vector) {
        *entry += factor * part;
    }
}

pub(crate) fn largest_magnitude(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .fold(0.0, |largest, value| value.abs().max(largest))
}

/// Vectors made orthonormal one by one. Each carries a payload that is combined as it is.
#[derive(Default)]
pub(crate) struct Span {
    basis: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Span {
    /// Adds a vector. If the span already holds it, gives back what is left of its payload.
    pub fn insert(&mut self, mut vector: Vec<f64>, mut payload: Vec<f64>) -> Option<Vec<f64>> {
        let length = dot(&vector, &vector).sqrt();
        // A second pass restores the orthogonality that cancellation costs the first.
        for _ in 0..2 {
            for (direction, carried) in &self.basis {
                let shared = dot(&vector, direction);
                add_scaled(&mut vector, -shared, direction);
                add_scaled(&mut payload, -shared, carried);
            }
        }
        let left = dot(&vector, &vector).sqrt();
        if left <= DEPENDENT * length {
            return Some(payload);
        }
        vector
            .iter_mut()
            .chain(&mut payload)
            .for_each(|entry| *entry /= left);
        self.basis.push((vector, payload));
        None
    }
}

/// The shortest vector with the given product with each row. A row that depends on earlier ones
/// is passed over.
pub(crate) fn shortest_solution(
    columns: usize,
    rows: impl IntoIterator<Item = (Vec<f64>, f64)>,
) -> Vec<f64> {
    let mut span = Span::default();
    for (row, right) in rows {
        span.insert(row, vec![right]);
    }
    let mut solution = vec![0.0; columns];
    for (direction, amount) in &span.basis {
        add_scaled(&mut solution, amount[0], direction);
    }
    solution
}

/// The same for many sparse rows of like size, by conjugate gradients. Stops at `accuracy`.
pub(crate) fn shortest_sparse_solution(
    columns: usize,
    rows: &[Vec<(usize, f64)>],
    mut residual: Vec<f64>,
    accuracy: f64,
) -> Vec<f64> {
    let mut solution = vec![0.0; columns];
    let mut direction = vec![0.0; columns];
    let mut previous = f64::INFINITY;
    for _ in 0..(4 * rows.len() + 20).min(1000) {
        let mut gradient = vec![0.0; columns];
        for (row, amount) in rows.iter().zip(&residual) {
            row.iter()
                .for_each(|&(column, entry)| gradient[column] += entry * amount);
        }
        let slope = dot(&gradient, &gradient);
        if largest_magnitude(residual.iter().copied()) <= accuracy
            || slope <= (1e-6 * accuracy).powi(2)
        {
            break;
        }
        add_scaled(&mut gradient, slope / previous, &direction);
        (direction, previous) = (gradient, slope);
        let image: Vec<f64> = (rows.iter())
            .map(|row| {
                row.iter()
                    .map(|&(column, entry)| entry * direction[column])
                    .sum()
            })
            .collect();
        let step = slope / dot(&image, &image);
        add_scaled(&mut solution, step, &direction);
        add_scaled(&mut residual, -step, &image);
    }
    solution
}

/// The largest magnitude in each column, or 1 where there is none. Dividing by these takes the
/// components' units out of their weights.
pub(crate) fn column_sizes(rows: &[&[f64]]) -> Vec<f64> {
    let size = |column: usize| largest_magnitude(rows.iter().map(|row| row[column]));
    let sizes = (0..rows.first().map_or(0, |row| row.len())).map(size);
    sizes
        .map(|size| if size > 0.0 { size } else { 1.0 })
        .collect()
}

pub(crate) fn unit_vector(length: usize, index: usize) -> Vec<f64> {
    (0..length).map(|at| f64::from(at == index)).collect()
}

/// Every way to choose `size` of `count` indices, each rising. `None` if there are over `most`.
pub(crate) fn subsets(count: usize, size: usize, most: usize) -> Option<Vec<Vec<usize>>> {
    let mut chosen: Vec<Vec<usize>> = vec![Vec::new()];
    for left in (0..size).rev() {
        let longer = chosen.iter().flat_map(|subset| {
            let first = subset.last().map_or(0, |last| last + 1);
            (first..count.saturating_sub(left))
                .map(move |next| [subset.as_slice(), &[next]].concat())
        });
        chosen = longer.take(most + 1).collect();
        if chosen.len() > most {
            return None;
        }
    }
    Some(chosen)
}

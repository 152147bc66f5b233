//! Linear programs of a handful of variables: what the relations allow at one place.
//!
//! An interior-point solver costs a thousand times more at this size, and cannot be exact.

use num_rational::BigRational;
use num_traits::Signed;

/// What the simplex method computes with.
pub(crate) trait Number: Signed + PartialOrd + Clone {
    /// Whether this is zero but for rounding, among numbers near 1.
    fn is_negligible(&self) -> bool;
}

/// Smaller pivots are rounding noise. If this is wrong, a witness is poorer, and no bound changes.
const PIVOT_TOLERANCE: f64 = 1e-11;

impl Number for f64 {
    fn is_negligible(&self) -> bool {
        self.abs() < PIVOT_TOLERANCE
    }
}

impl Number for BigRational {
    fn is_negligible(&self) -> bool {
        num_traits::Zero::is_zero(self)
    }
}

/// Equalities over variables with bounds. `None` is an open end.
#[derive(Clone, Debug)]
pub(crate) struct SmallProgram<T> {
    pub bounds: Vec<[Option<T>; 2]>,
    /// One coefficient per variable, and the right side.
    pub equalities: Vec<(Vec<T>, T)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Outcome<T> {
    Optimal { point: Vec<T>, value: T },
    Infeasible,
    Unbounded,
}

impl<T: Number> SmallProgram<T> {
    pub fn minimise(&self, cost: &[T]) -> Outcome<T> {
        match self.solve(cost) {
            Ok(Tableau { point, .. }) => Outcome::Optimal {
                value: dot(cost, &point),
                point,
            },
            Err(outcome) => outcome,
        }
    }

    /// The optimal multiplier of each equality: how fast the least cost grows with its right side.
    pub fn multipliers(mut self, cost: &[T]) -> Result<Vec<T>, Outcome<T>> {
        // A variable that is fixed at zero in each equality keeps a column of the basis's inverse.
        let (first, count) = (self.bounds.len(), self.equalities.len());
        self.bounds
            .resize(first + count, [Some(T::zero()), Some(T::zero())]);
        for (index, (row, _)) in self.equalities.iter_mut().enumerate() {
            row.resize(first + count, T::zero());
            row[first + index] = T::one();
        }
        let mut cost = cost.to_vec();
        cost.resize(first + count, T::zero());
        let tableau = self.solve(&cost)?;
        let multiplier = |column: usize| {
            let rows = tableau.rows.iter().zip(&tableau.basic);
            let parts =
                rows.filter_map(|(row, basic)| Some(cost[(*basic)?].clone() * row[column].clone()));
            parts.fold(T::zero(), T::add)
        };
        Ok((first..first + count).map(multiplier).collect())
    }

    fn solve(&self, cost: &[T]) -> Result<Tableau<'_, T>, Outcome<T>> {
        let crossed =
            |bounds: &[Option<T>; 2]| matches!(bounds, [Some(low), Some(high)] if low > high);
        if self.bounds.iter().any(crossed) {
            return Err(Outcome::Infeasible);
        }
        let mut tableau = Tableau::new(self);
        tableau.descend(None);
        if !tableau.shortfalls.iter().all(T::is_negligible) {
            return Err(Outcome::Infeasible);
        }
        if !tableau.descend(Some(cost)) {
            return Err(Outcome::Unbounded);
        }
        Ok(tableau)
    }
}

fn dot<T: Number>(left: &[T], right: &[T]) -> T {
    let products = left.iter().zip(right).map(|(a, b)| a.clone() * b.clone());
    products.fold(T::zero(), T::add)
}

struct Tableau<'a, T> {
    bounds: &'a [[Option<T>; 2]],
    rows: Vec<Vec<T>>,
    /// The variable that each row is solved for; `None` while its shortfall stands in.
    basic: Vec<Option<usize>>,
    shortfalls: Vec<T>,
    point: Vec<T>,
}

impl<'a, T: Number> Tableau<'a, T> {
    fn new(program: &'a SmallProgram<T>) -> Self {
        let nearest_zero = |bounds: &[Option<T>; 2]| match bounds {
            [Some(low), _] if *low > T::zero() => low.clone(),
            [_, Some(high)] if *high < T::zero() => high.clone(),
            _ => T::zero(),
        };
        let point: Vec<T> = program.bounds.iter().map(nearest_zero).collect();
        let (rows, shortfalls): (Vec<Vec<T>>, Vec<T>) = (program.equalities.iter())
            .map(|(row, right)| {
                let shortfall = right.clone() - dot(row, &point);
                if shortfall < T::zero() {
                    (row.iter().cloned().map(T::neg).collect(), -shortfall)
                } else {
                    (row.clone(), shortfall)
                }
            })
            .unzip();
        Self {
            bounds: &program.bounds,
            basic: vec![None; rows.len()],
            rows,
            shortfalls,
            point,
        }
    }

    /// Lowers the cost, or without one the shortfalls. False if there is no lowest value.
    fn descend(&mut self, cost: Option<&[T]>) -> bool {
        // Bland's rule cannot cycle in exact arithmetic. The cap is for floats.
        for _ in 0..100 * (self.point.len() + 10).pow(2) {
            let Some((column, direction)) = self.entering(cost) else {
                break;
            };
            let Some((step, blocking)) = self.longest_step(column, &direction, cost.is_some())
            else {
                return false;
            };
            let change = step * direction;
            for (index, row) in self.rows.iter().enumerate() {
                let value = match self.basic[index] {
                    Some(variable) => &mut self.point[variable],
                    None => &mut self.shortfalls[index],
                };
                *value = value.clone() - row[column].clone() * change.clone();
            }
            self.point[column] = self.point[column].clone() + change;
            if let Some(row) = blocking {
                self.pivot(row, column);
            }
        }
        true
    }

    fn room(&self, variable: usize, upwards: bool) -> Option<T> {
        let value = self.point[variable].clone();
        let end = self.bounds[variable][usize::from(upwards)].clone()?;
        Some(if upwards { end - value } else { value - end })
    }

    fn entering(&self, cost: Option<&[T]>) -> Option<(usize, T)> {
        (0..self.point.len()).find_map(|column| {
            let mut slope = cost.map_or_else(T::zero, |cost| cost[column].clone());
            for (row, basic) in self.rows.iter().zip(&self.basic) {
                match (cost, basic) {
                    (Some(cost), Some(basic)) => {
                        slope = slope - cost[*basic].clone() * row[column].clone();
                    }
                    (None, None) => slope = slope - row[column].clone(),
                    _ => {}
                }
            }
            let stuck = slope.is_negligible()
                || (self.room(column, slope < T::zero()))
                    .is_some_and(|room| room.is_negligible() || room < T::zero());
            (!stuck).then(|| (column, -slope.signum()))
        })
    }

    /// How far a variable can move, and the row that stops it if its own bound does not.
    fn longest_step(
        &self,
        column: usize,
        direction: &T,
        feasible: bool,
    ) -> Option<(T, Option<usize>)> {
        let mut best = self
            .room(column, *direction > T::zero())
            .map(|room| (room, None::<usize>));
        for (index, row) in self.rows.iter().enumerate() {
            let rate = -(row[column].clone() * direction.clone());
            if rate.is_negligible() {
                continue;
            }
            let room = match self.basic[index] {
                Some(variable) => self.room(variable, rate > T::zero()),
                None if feasible => Some(T::zero()),
                None => (rate < T::zero()).then(|| self.shortfalls[index].clone()),
            };
            let Some(room) = room else { continue };
            let step = if room > T::zero() {
                room / rate.abs()
            } else {
                T::zero()
            };
            let better = best.as_ref().is_none_or(|(least, other)| {
                let earlier = other.is_some_and(|other| self.basic[index] < self.basic[other]);
                step < *least || (step == *least && earlier)
            });
            if better {
                best = Some((step, Some(index)));
            }
        }
        best
    }

    fn pivot(&mut self, index: usize, column: usize) {
        let mut solved = std::mem::take(&mut self.rows[index]);
        let pivot = solved[column].clone();
        for entry in &mut solved {
            *entry = entry.clone() / pivot.clone();
        }
        for row in self.rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = row[column].clone();
            if !factor.is_zero() {
                for (entry, by) in row.iter_mut().zip(&solved) {
                    *entry = entry.clone() - factor.clone() * by.clone();
                }
            }
        }
        self.rows[index] = solved;
        self.basic[index] = Some(column);
        self.shortfalls[index] = T::zero();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole(value: i32) -> BigRational {
        BigRational::from_integer(value.into())
    }

    fn balance(total: i32) -> SmallProgram<BigRational> {
        SmallProgram {
            bounds: vec![[Some(whole(0)), None]; 3],
            equalities: vec![
                ([1, 1, 0].map(whole).to_vec(), whole(40)),
                ([1, 2, 3].map(whole).to_vec(), whole(total)),
            ],
        }
    }

    #[test]
    fn finds_the_exact_vertex() {
        let Outcome::Optimal { value, .. } = balance(101).minimise(&[0, 0, -1].map(whole)) else {
            panic!("the balance has a largest third component");
        };
        assert_eq!(value, whole(-61) / whole(3));
    }

    #[test]
    fn tells_infeasible_from_unbounded() {
        assert_eq!(
            balance(39).minimise(&[0, 0, 0].map(whole)),
            Outcome::Infeasible
        );
        let open = SmallProgram {
            bounds: vec![[None, None]; 2],
            equalities: vec![(vec![1.0, 1.0], 1.0)],
        };
        assert_eq!(open.minimise(&[1.0, 0.0]), Outcome::Unbounded);
    }
}

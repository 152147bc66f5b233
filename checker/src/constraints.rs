//! Builds each constraint that a proof can name. Every allowed process and reading obeys it.

use crate::arithmetic::{Interval, Number};
use crate::duality::Claim;
use crate::elimination::{Form, add_term};
use crate::model::{Unknown, pieces, transport_distance};
use crate::problem::{Model, Quantity, ReadingError, Region, Relation};
use crate::proof::Constraint;
use crate::{Refusal, require};

/// No Gaussian noise is taken to pass this many deviations. The chance that one does comes off the
/// confidence.
pub(crate) const MOST_DEVIATIONS: f64 = 10.0;
/// A proof that cuts one mean into more cells than this is refused, to limit the work.
const MOST_CELLS: usize = 100_000;

impl ReadingError {
    /// p / (1 − p): what the truth is multiplied by in the limit on the error.
    pub fn share(&self) -> Interval {
        Interval::from(self.relative) / Interval::between(self.relative, 1.0)
    }

    /// The most that the shared offset and the Gaussian noise add.
    fn shift(&self) -> Interval {
        let offset = self.offset.map_or(0.0, |offset| offset.largest);
        Interval::from(self.sigma).times(MOST_DEVIATIONS) + offset.into()
    }

    pub fn baselines(&self) -> Interval {
        Interval::new(self.baseline[0], self.baseline[1])
    }

    /// The middle of the baseline.
    pub fn zero(&self) -> f64 {
        self.baseline[0].midpoint(self.baseline[1])
    }

    /// The part of the limit on e that is there whatever the signal, and how far the baseline can
    /// be from its middle.
    pub fn fixed_part(&self) -> Interval {
        Interval::from(self.noise) / Interval::between(self.relative, 1.0)
            + self.share() * (self.shift() + self.baselines().magnitude().into())
            + (self.baselines() - self.zero().into()).magnitude().into()
    }

    /// What the signal plus the error in proportion to it can be, given the readings.
    pub fn before_fixed_errors(&self, readings: Interval) -> Interval {
        (readings - self.zero().into()).widened((self.fixed_part() + self.shift()).high)
    }

    /// The factors by which that sum can differ from the truth.
    pub fn factors(&self) -> Interval {
        Interval::from(1.0).widened(self.share().high)
    }
}

impl<N: Number> Claim<'_, N> {
    /// An input's signals: those that the limits allow and, if it has a weight, its range.
    pub fn truths(&self, input: usize) -> Interval {
        let error = &self.problem.inputs[input].error;
        let limits = self.checker.limits.of_signal(&self.problem.inputs[input]);
        let readings = self.accepted(input).unwrap_or(Interval::WHOLE);
        let read = error.before_fixed_errors(readings) / error.factors();
        Interval::new(read.low.max(limits.low), read.high.min(limits.high))
    }

    /// The values of a reading's error in proportion to its truth t ≥ 0. With s for the share and
    /// h for the most that t + e can be, |e| ≤ st gives −sh / (1 − s) ≤ e ≤ sh / (1 + s).
    ///
    /// An input without a weight can be thought of as exact, and zero is always among the values.
    pub fn percent_errors(&self, input: usize) -> Interval {
        let Some(readings) = self.accepted(input) else {
            return Interval::ZERO;
        };
        let (error, truths) = (&self.problem.inputs[input].error, self.truths(input));
        let (share, most) = (error.share(), (error.share() * truths).magnitude());
        let highest = error.before_fixed_errors(readings).high.max(0.0);
        let above = share.times(highest) / (share + 1.0.into());
        Interval::new(
            -most,
            if truths.low < 0.0 {
                most
            } else {
                most.min(above.high)
            },
        )
    }

    /// A component's mean over a region, as the sum of its means over the cells of the cuts.
    fn add_mean(
        &self,
        form: &mut Form<Unknown, N>,
        component: usize,
        region: &Region,
        amount: N,
    ) -> Result<(), Refusal> {
        let is_place = match &self.problem.model {
            Model::Finite(_) => self.checker.places.contains(region),
            _ => Region::of_domain(&self.problem.domain).contains(region),
        };
        require(is_place, "the proof names a place that the model lacks")?;
        require(
            component < self.problem.components.len(),
            "the proof names an unknown component",
        )?;
        let mut cells = vec![(*region, amount)];
        for (axis, cuts) in self
            .certificate
            .cuts
            .iter()
            .enumerate()
            .filter(|axis| !axis.1.is_empty())
        {
            let parts = pieces::<N>(region.low[axis], region.high[axis], cuts);
            require(
                cells.len() * parts.len() <= MOST_CELLS,
                "the proof has too many cells",
            )?;
            let cut = |(mut cell, amount): (Region, N)| {
                parts.iter().map(move |(ends, share)| {
                    [cell.low[axis], cell.high[axis]] = *ends;
                    (cell, amount.clone() * share.clone())
                })
            };
            cells = cells.into_iter().flat_map(cut).collect();
        }
        for (cell, amount) in cells {
            add_term(form, Unknown::Value(component, cell), amount);
        }
        Ok(())
    }

    /// The mean of a mix. Each mix is noted, as it says how the components' trends can show.
    fn add_mix(
        &mut self,
        form: &mut Form<Unknown, N>,
        mix: &[f64],
        region: &Region,
        factor: &N,
    ) -> Result<(), Refusal> {
        self.mixes
            .insert(mix.iter().map(|weight| weight.to_bits()).collect());
        let mut parts = mix.iter().enumerate().filter(|part| *part.1 != 0.0);
        parts.try_for_each(|(component, &weight)| {
            self.add_mean(form, component, region, factor.times(weight))
        })
    }

    pub fn add_quantity(
        &mut self,
        form: &mut Form<Unknown, N>,
        quantity: &Quantity,
        factor: N,
    ) -> Result<(), Refusal> {
        let mut terms = quantity.terms.iter();
        terms.try_for_each(|term| self.add_mix(form, &term.weights, &term.region, &factor))
    }

    fn add_signal(
        &mut self,
        form: &mut Form<Unknown, N>,
        index: usize,
        factor: N,
    ) -> Result<(), Refusal> {
        let input = self.problem.inputs.get(index).ok_or(UNKNOWN)?;
        if input.sensitivities.is_none() {
            return self.add_quantity(form, &input.quantity, factor);
        }
        add_term(form, Unknown::Signal(index), factor);
        Ok(())
    }

    /// A reading: its signal and each of its errors.
    pub fn add_reading(
        &mut self,
        form: &mut Form<Unknown, N>,
        index: usize,
        factor: N,
    ) -> Result<(), Refusal> {
        let input = self.problem.inputs.get(index).ok_or(UNKNOWN)?;
        add_term(form, Unknown::Noise(index), factor.clone());
        add_term(
            form,
            Unknown::Percent(index),
            factor.times(f64::from(input.error.relative > 0.0)),
        );
        add_term(
            form,
            Unknown::Gaussian(index),
            factor.times(input.error.sigma),
        );
        if let Some(offset) = input.error.offset {
            add_term(
                form,
                Unknown::Offset(offset.group),
                factor.times(offset.largest),
            );
        }
        self.add_signal(form, index, factor)
    }

    /// A form, and the values that the constraint allows it.
    pub fn constraint(
        &mut self,
        constraint: &Constraint,
    ) -> Result<(Form<Unknown, N>, Interval), Refusal> {
        let (problem, one) = (self.problem, N::from(1.0));
        let relation = |index: usize| problem.relations.get(index).ok_or(UNKNOWN);
        let alone = |component| {
            (0..problem.components.len())
                .map(|n| f64::from(n == component))
                .collect::<Vec<_>>()
        };
        let mut form = Form::new();
        let values = match (*constraint, &problem.model) {
            (Constraint::Stated(component, region), _) => {
                self.add_mix(&mut form, &alone(component), &region, &one)?;
                let &[low, high] = problem.stated_limits.get(component).ok_or(UNKNOWN)?;
                Interval::new(low, high)
            }
            (Constraint::Limits(component, region), _) => {
                self.add_mix(&mut form, &alone(component), &region, &one)?;
                self.checker.limits.of_mix(&alone(component))
            }
            (Constraint::OutputLimits(output), _) => {
                let (_, quantity) = problem.outputs.get(output).ok_or(UNKNOWN)?;
                self.add_quantity(&mut form, quantity, one)?;
                self.checker.limits.of(quantity)
            }
            (Constraint::Assumed(component, region), _) => {
                self.add_mix(&mut form, &alone(component), &region, &one)?;
                let assumption = self.checker.assumptions.iter().find(|assumption| {
                    problem.components.get(component) == Some(&assumption.component)
                        && Region::of_domain(&assumption.region).contains(&region)
                });
                Interval::around_zero(
                    assumption
                        .ok_or("the proof needs an assumption that the map does not state")?
                        .largest,
                )
            }
            (Constraint::Relation(index, region), _) => {
                self.add_mix(&mut form, &relation(index)?.weights, &region, &one)?;
                self.right_side(relation(index)?, &region)
                    .widened(relation(index)?.within)
            }
            (Constraint::KernelRelation(index, region), Model::Hilbert { .. }) => {
                require(
                    Region::of_domain(&problem.domain).contains(&region),
                    UNKNOWN,
                )?;
                add_exact(&mut form, relation(index)?, 1.0, |n| {
                    Unknown::KernelPart(n, region)
                })?;
                Interval::ZERO
            }
            (Constraint::TrendRelation(index, region), Model::Hilbert { .. }) => {
                self.add_mix(&mut form, &relation(index)?.weights, &region, &one)?;
                add_exact(&mut form, relation(index)?, -1.0, |n| {
                    Unknown::KernelPart(n, region)
                })?;
                self.right_side(relation(index)?, &region)
            }
            (Constraint::CoefficientRelation(index, function), Model::Hilbert { .. }) => {
                let relation = relation(index)?;
                let mut weights = relation.weights.iter().enumerate();
                let is_limited =
                    weights.all(|(n, &weight)| weight == 0.0 || self.trend_size(n) <= function);
                require(is_limited, "the proof treats a free coefficient as limited")?;
                add_exact(&mut form, relation, 1.0, |n| {
                    Unknown::Coefficient(n, function)
                })?;
                relation
                    .equals
                    .get(function)
                    .map_or(0.0, |amount| *amount)
                    .into()
            }
            (Constraint::Rate(component, from, to), Model::Lipschitz { rate }) => {
                self.add_mean(&mut form, component, &to, one.clone())?;
                self.add_mean(&mut form, component, &from, -one)?;
                Interval::around_zero(transport_distance(&from, &to)).times(rate[component])
            }
            // The farthest from its chord is a tent, whose mean is a quarter of rate times width.
            (Constraint::Chord(component, region), Model::Lipschitz { rate })
                if problem.domain.len() == 1 =>
            {
                self.add_mean(&mut form, component, &region, one)?;
                for end in [region.low, region.high] {
                    self.add_mean(&mut form, component, &Region::point(end), (-0.5).into())?;
                }
                let most = Interval::between(region.low[0], region.high[0]).times(rate[component]);
                Interval::around_zero(most.times(0.25).high)
            }
            (Constraint::Row(index), Model::Finite(finite)) => {
                let (row, count) = (
                    finite.rows.get(index).ok_or(UNKNOWN)?,
                    problem.components.len(),
                );
                for &(variable, weight) in &row.terms {
                    let unknown = match finite.places.get(variable / count) {
                        Some(&place) => Unknown::Value(variable % count, Region::point(place)),
                        None => Unknown::Auxiliary(variable - count * finite.places.len()),
                    };
                    add_term(&mut form, unknown, weight.into());
                }
                Interval::new(row.ends[0], row.ends[1]) - row.constant.into()
            }
            // st ∓ e ≥ 0 for t ≥ 0. Otherwise |t| is at most t less twice the lowest truth.
            (Constraint::PercentAbove(index) | Constraint::PercentBelow(index), _) => {
                let input = problem.inputs.get(index).ok_or(UNKNOWN)?;
                let (share, is_above) = (
                    input.error.share().high,
                    *constraint == Constraint::PercentAbove(index),
                );
                self.add_signal(&mut form, index, share.into())?;
                add_term(
                    &mut form,
                    Unknown::Percent(index),
                    if is_above { -one } else { one },
                );
                let lowest = Interval::from(self.truths(index).low.min(0.0));
                Interval::new(lowest.times(share).times(2.0).low, f64::INFINITY)
            }
            (Constraint::LeastSignal(index) | Constraint::MostSignal(index), _) => {
                let is_most = *constraint == Constraint::MostSignal(index);
                let sign = if is_most { -one } else { one };
                self.add_signal(&mut form, index, sign.clone())?;
                let end = problem.inputs[index].signal_ends()[usize::from(is_most)];
                self.add_quantity(&mut form, end, -sign)?;
                Interval::new(0.0, f64::INFINITY)
            }
            (Constraint::Range(index), _) => {
                self.add_reading(&mut form, index, one)?;
                let error = &problem.inputs[index].error;
                // The device checks no range without a weight. Such a reading can be thought of as exact.
                let exact = (error.sigma == 0.0 && error.offset.is_none())
                    .then(|| self.truths(index) + error.baselines());
                self.accepted(index).or(exact).unwrap_or(Interval::WHOLE)
            }
            _ => return Err(UNKNOWN.to_owned()),
        };
        Ok((form, values))
    }

    fn right_side(&mut self, relation: &Relation, region: &Region) -> Interval {
        if let [constant] = relation.equals[..] {
            return constant.into();
        }
        let parts = self.means(region, true).iter().zip(&relation.equals);
        N::total(parts.map(|(mean, &amount)| mean.times(amount))).enclosure()
    }
}

const UNKNOWN: &str = "the proof names a constraint that the problem lacks";

/// An exact relation's weights on one part of each component.
fn add_exact<N: Number>(
    form: &mut Form<Unknown, N>,
    relation: &Relation,
    sign: f64,
    part: impl Fn(usize) -> Unknown,
) -> Result<(), Refusal> {
    for (component, weight) in relation.weights.iter().enumerate() {
        add_term(form, part(component), (sign * weight).into());
    }
    require(
        relation.within == 0.0,
        "the proof treats a rough relation as exact",
    )
}

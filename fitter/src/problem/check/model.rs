//! Checks of the `[model]` table.

use super::values::{self, Check, Components, each};
use super::{Annotate, Checked, Domain, limits, refuse};
use crate::problem::builder::{self, Band, BasisChoice, ProblemBuilder, Space, ToleranceFactor};
use crate::problem::{Basis, Kernel, Model, Operator, Polyline, Trend};

pub fn check(
    description: &ProblemBuilder,
    components: &Components,
    domain: &Domain,
) -> Checked<Model> {
    let model = &description.model;
    let sizes = |values, key| components.all(values, values::not_negative).under(key);
    let factors = &model.tolerance_factors;
    if !factors.is_empty() && !matches!(model.space, Space::Continuous(_)) {
        let message = "only the continuous space has a tolerance factor";
        return refuse(message).under("tolerance_factor");
    }
    Ok(match &model.space {
        Space::None => Model::Operator {
            places: vec![[0.0; 3]],
            operators: Vec::new(),
        },
        Space::Continuous(Band { trend, tolerance }) => Model::Continuous {
            trend: check_trend(trend, components, domain)?,
            tolerance: sizes(tolerance, "tolerance")?,
            tolerance_factors: tolerance_factors(factors, domain).under("tolerance_factor")?,
        },
        Space::Hilbert(Band { trend, tolerance }, kernel) => Model::Hilbert {
            trend: check_trend(trend, components, domain)?,
            tolerance: sizes(tolerance, "tolerance")?,
            kernel: check_kernel(kernel, domain).under("kernel")?,
        },
        Space::Custom(set) => Model::Custom(set.clone()),
        Space::Lipschitz(rate) => Model::Lipschitz {
            rate: sizes(rate, "rate")?,
        },
        Space::Operator(places, operators) => {
            let places = operator_places(places, components, domain).under("places")?;
            if operators.is_empty() && description.formulas.is_empty() {
                let message = "the operator space needs at least one [[model.operator]]";
                return refuse(message).under("operator");
            }
            let operators =
                check_operators(operators, places.len(), components).under("operator")?;
            Model::Operator { places, operators }
        }
    })
}

fn check_kernel(Kernel { kind, length }: &Kernel, domain: &Domain) -> Checked<Kernel> {
    let length = values::one_or_list(length, domain.axes(), "axis", values::positive);
    let (kind, length) = (*kind, length.under("length")?);
    Ok(Kernel { kind, length })
}

/// How many basis functions the component of the largest degree has.
pub fn function_count(trend: &Trend, axes: usize) -> usize {
    let degree = trend.degree.iter().copied().max().unwrap_or(0);
    mixbound_checker::model::function_count(degree, axes)
}

fn check_trend(trend: &builder::Trend, components: &Components, domain: &Domain) -> Checked<Trend> {
    let basis = basis(&trend.basis, domain).under("basis")?;
    let listed = match &basis {
        Basis::Polynomial | Basis::Cosine => None,
        Basis::Decay(rates) => Some(rates.len()),
        Basis::Table(functions) => Some(functions.len()),
    };
    let within_limit = |degree| limits::DEGREE.check(degree).map(|()| degree);
    let degree = match (&trend.degree, listed) {
        (Some(degree), _) => components.all(degree, within_limit).under("degree")?,
        (None, Some(listed)) => vec![listed; components.count()],
        (None, None) => {
            return refuse("the model has no `degree`")
                .cure("add degree = 0 for a level, 1 for a slope, or 2 for a curve");
        }
    };
    if let Some(listed) = listed.filter(|&listed| degree.iter().any(|&degree| degree > listed)) {
        let message =
            format!("the degree can be at most {listed}: the basis has no more functions");
        return refuse(message).under("degree");
    }
    let trend = Trend { basis, degree };
    let functions = function_count(&trend, domain.axes());
    limits::BASIS_FUNCTIONS.check(functions).under("degree")?;
    let coefficients = functions * components.count();
    limits::TREND_COEFFICIENTS
        .check(coefficients)
        .under("degree")?;
    Ok(trend)
}

fn basis(choice: &BasisChoice, domain: &Domain) -> Checked<Basis> {
    match choice {
        BasisChoice::Polynomial => Ok(Basis::Polynomial),
        BasisChoice::Cosine => Ok(Basis::Cosine),
        _ if domain.axes() > 1 => refuse("decay rates and tables need a domain of one axis")
            .cure("use \"polynomial\" or \"cosine\""),
        BasisChoice::Decay(rates) => {
            limits::DEGREE.check(rates.len()).under("decay")?;
            let distinct = |rate: &f64| match rates.iter().filter(|other| *other == rate).count() {
                0 | 1 => values::positive(*rate),
                _ => refuse(format!("the rate {rate} is given twice")),
            };
            each(rates, distinct).under("decay").map(Basis::Decay)
        }
        BasisChoice::Table { at, values } => {
            limits::DEGREE.check(values.len()).under("values")?;
            let at = points(at, domain.sides[0]).under("at")?;
            let functions = each(values, |values| polyline(&at, values, values::finite));
            functions.under("values").map(Basis::Table)
        }
    }
}

fn points(at: &[f64], [from, to]: [f64; 2]) -> Checked<Vec<f64>> {
    limits::TABLE_POINTS.check(at.len())?;
    let at = each(at, |&point| values::finite(point))?;
    if let Some(index) = at.windows(2).position(|pair| pair[0] >= pair[1]) {
        return refuse("each point must be above the one before it").under(index + 1);
    }
    match at[..] {
        [first, .., last] if first <= from && last >= to => Ok(at),
        _ => refuse(format!(
            "the points must cover the whole axis, from {from} to {to}"
        )),
    }
}

fn polyline(at: &[f64], values: &[f64], check: Check) -> Checked<Polyline> {
    Ok(Polyline {
        values: values::list(values, at.len(), "point of `at`", check)?,
        at: at.to_vec(),
    })
}

fn tolerance_factors(
    factors: &[ToleranceFactor],
    domain: &Domain,
) -> Checked<Vec<Option<Polyline>>> {
    let axes = domain.axes();
    let mut by_axis = vec![None; axes];
    each(factors, |factor| {
        let axis = factor.axis.or((axes == 1).then_some(1));
        let Some(axis) = axis.filter(|axis| (1..=axes).contains(axis)) else {
            let message = format!("the factor needs an `axis` from 1 to {axes}");
            return refuse(message).under("axis");
        };
        let at = points(&factor.at, domain.sides[axis - 1]).under("at")?;
        let factor = polyline(&at, &factor.values, values::positive).under("values")?;
        match by_axis[axis - 1].replace(factor) {
            None => Ok(()),
            Some(_) => refuse(format!("axis {axis} has two factors")).cure("join them in one"),
        }
    })?;
    Ok(by_axis)
}

fn operator_places(
    places: &[Vec<f64>],
    components: &Components,
    domain: &Domain,
) -> Checked<Vec<[f64; 3]>> {
    if places.is_empty() {
        return refuse("the operator space needs at least one place");
    }
    limits::OPERATOR_VALUES.check(places.len() * components.count())?;
    let places = each(places, |place| domain.place(place))?;
    match (1..places.len()).find(|&index| places[..index].contains(&places[index])) {
        Some(index) => refuse("this place is listed twice").under(index),
        None => Ok(places),
    }
}

fn check_operators(
    operators: &[builder::Operator],
    places: usize,
    components: &Components,
) -> Checked<Vec<Operator>> {
    let mut entries = 0;
    each(operators, |operator| {
        let acts_on = match &operator.components {
            Some(names) => components.indices(names).under("components")?,
            None => (0..components.count()).collect(),
        };
        let columns = places * acts_on.len();
        let rows = operator.matrix.as_ref().map_or(columns, Vec::len);
        entries += rows * (columns + operator.subspace.len());
        limits::OPERATOR_ENTRIES.check(entries).under("matrix")?;
        let matrix = match &operator.matrix {
            Some(_) if rows == 0 => refuse("the matrix has no rows"),
            Some(matrix) => each(matrix, |row| {
                values::list(row, columns, "place and component", values::finite)
            }),
            None => Ok((0..rows)
                .map(|row| values::unit_vector(rows, row))
                .collect()),
        };
        let centre = operator.centre.as_deref().unwrap_or(&[0.0]);
        let per_row = |values, check| values::one_or_list(values, rows, "row", check);
        let subspace = each(&operator.subspace, |vector| {
            values::list(vector, rows, "row", values::finite)
        });
        Ok(Operator {
            components: acts_on,
            matrix: matrix.under("matrix")?,
            centre: per_row(centre, values::finite).under("centre")?,
            tolerance: per_row(&operator.tolerance, values::not_negative).under("tolerance")?,
            subspace: subspace.under("subspace")?,
            norm: operator.norm,
        })
    })
}

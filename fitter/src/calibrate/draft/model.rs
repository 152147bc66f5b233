//! A learned model in the builder's terms.

use super::by_component;
use crate::builder::{Model, Operator, Trend};
use crate::calibrate::family::{
    LearnedModel, LearnedOperator, ResidualBound, Shape, Training, TrendBasis, kriged_rows,
    neighbours,
};
use crate::calibrate::plan::Plan;
use crate::table::quoted;

/// An operator, and what the problem file says about it.
pub(super) struct Explained<'a> {
    pub operator: Operator,
    pub comment: String,
    pub lines: MatrixLines<'a>,
}

/// What each line of an operator's matrix holds in the problem file.
pub(super) enum MatrixLines<'a> {
    Rows,
    /// A row, which limits the value at this place.
    RowsAt(Vec<&'a [f64]>),
    /// The weights that its only row gives to the components at one of the model's places.
    Places,
}

pub(super) fn describe(training: &Training, plan: &Plan, model: &LearnedModel) -> Model {
    let with_operators = || {
        let operators = operators(training, plan, model).into_iter();
        Model::operator(plan.used_places(), operators.map(|it| it.operator))
    };
    let LearnedModel::Shaped(shapes) = model else {
        return with_operators();
    };
    let named = || plan.components.iter().zip(shapes);
    let tolerance = by_component(named().map(|(name, (_, size))| (name, *size)));
    let degrees = named().filter_map(|(name, (shape, _))| match shape.trend()? {
        TrendBasis::Polynomial(degree) => Some((name, *degree)),
        TrendBasis::Decay(_) => None,
    });
    let trend = |basis: &TrendBasis| match basis {
        TrendBasis::Polynomial(_) => Trend::polynomial(by_component(degrees)),
        TrendBasis::Decay(rates) => Trend::decay(&rates[..]),
    };
    match &shapes[0].0 {
        Shape::Lipschitz => Model::lipschitz(tolerance),
        Shape::Continuous(basis) => Model::continuous(trend(basis), tolerance),
        Shape::Hilbert(basis, kernel) => {
            Model::hilbert(trend(basis), tolerance, kernel.kind, [kernel.length])
        }
        Shape::Kriging(..) => with_operators(),
    }
}

/// The model's operators, if it has any. Their columns follow `Plan::used_places`.
pub(super) fn operators<'a>(
    training: &Training,
    plan: &'a Plan,
    model: &LearnedModel,
) -> Vec<Explained<'a>> {
    match model {
        LearnedModel::Regression(learned) => regression(training, plan, learned),
        LearnedModel::Formulas(learned) => regression(training, plan, &learned.checks),
        LearnedModel::Shaped(shapes) if matches!(shapes[0].0, Shape::Kriging(..)) => {
            kriging(plan, shapes)
        }
        LearnedModel::Shaped(_) => Vec::new(),
    }
}

fn kriging<'a>(plan: &'a Plan, shapes: &[(Shape, f64)]) -> Vec<Explained<'a>> {
    let places = plan.used_places();
    let of_component = |(component, name): (usize, &String)| {
        let rows = kriged_rows(plan, &places, component, &shapes[component]);
        let tolerances: Vec<_> = rows.iter().map(|row| row.tolerance).collect();
        (!rows.is_empty()).then(|| Explained {
            operator: Operator::new(tolerances)
                .components([name])
                .matrix(rows.iter().map(|row| &row.weights[..])),
            comment: format!(
                "{} stays near its kriging estimate from the sensors. A row at a sensor's own \
                 place is for the alarm and fallback maps.",
                quoted(name)
            ),
            lines: MatrixLines::RowsAt(rows.iter().map(|row| places[row.place]).collect()),
        })
    };
    let components = plan.components.iter().enumerate();
    components.filter_map(of_component).collect()
}

fn regression<'a>(
    training: &Training,
    plan: &Plan,
    learned: &LearnedOperator,
) -> Vec<Explained<'a>> {
    let (places, width) = (plan.logged_places(), plan.components.len());
    let name = |bound: &ResidualBound| quoted(training.samples.name(bound.subject.column));
    let single_row = |bound: &ResidualBound, comment: String| {
        let mut row = vec![0.0; places.len() * width];
        for (point, &weight) in plan.points().zip(&bound.weights) {
            let place = places.partition_point(|&other| other < point.place);
            row[place * width + point.component] = weight;
        }
        let operator = Operator::new([bound.tolerance]).centre([bound.centre]);
        Explained {
            operator: operator.matrix([row]),
            comment,
            lines: MatrixLines::Places,
        }
    };
    let estimates = learned.targets.iter().map(|bound| {
        let meaning = "Its bound is this tolerance, plus what noise adds.";
        single_row(bound, format!("The estimate of {}. {meaning}", name(bound)))
    });
    let purpose = match learned.targets.is_empty() {
        true => "For the alarm",
        false => "For the alarm and fallback maps",
    };
    let checks = learned.cross_checks.iter().map(|bound| {
        let comment = format!("{purpose}: {} goes with the other inputs.", name(bound));
        single_row(bound, comment)
    });
    let steps = learned.steps.iter().map(|&(component, tolerance)| {
        let name = &plan.components[component];
        let rows = neighbours(plan, component).into_iter().map(|(from, to)| {
            let weight = |&at: &usize| f64::from(at == to.place) - f64::from(at == from.place);
            places.iter().map(weight).collect::<Vec<_>>()
        });
        Explained {
            operator: Operator::new([tolerance]).components([name]).matrix(rows),
            comment: format!(
                "{purpose}: the largest step of {} between rows.",
                quoted(name)
            ),
            lines: MatrixLines::Rows,
        }
    });
    estimates.chain(checks).chain(steps).collect()
}

//! Writing a description as a problem file. Keys that were never set are left out.

use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, Value};

pub(crate) use super::value::one_or_list;
use super::value::{ToValue, by_name, inline};
use super::{keys, text};
use crate::Error;
use crate::problem::Origin;
use crate::problem::builder::{
    Band, BasisChoice, Derived, Factor, Formula, Learned, Norm, Operator, ProblemBuilder, Relation,
    Sensor, Space, Subject, Target, Term, ToleranceFactor, Where, with_sensor_keys,
};

/// A table's keys in their order. One with no value is left out.
type KeyValues = Vec<(&'static str, Option<Value>)>;

/// The document, to which a caller may add comments before it becomes [`text`].
pub(crate) fn document(description: &ProblemBuilder) -> Result<DocumentMut, Error> {
    let mut top = table(vec![
        ("format", Some(keys::FORMAT.to_value())),
        ("components", Some(description.components.to_value())),
        (
            "domain",
            (!description.domain.is_empty()).then(|| one_or_list(&description.domain)),
        ),
        ("unit", optional(&description.unit)),
        ("confidence", optional(&description.confidence)),
        ("row_seconds", optional(&description.row_seconds)),
        ("average_seconds", optional(&description.average_seconds)),
    ]);
    if let Some(mark) = &description.learned {
        top["learned"] = table(learned(mark)).into();
    }
    top["model"] = model(description)?.into();
    top["relation"] = tables(&description.relations, relation);
    top["sensor"] = tables(&description.sensors, sensor);
    let target = |target: &Target| subject(&target.subject, "estimates");
    top["target"] = tables(&description.targets, target);
    top["derived"] = tables(&description.derived, derived);
    top["formula"] = tables(&description.formulas, formula);
    Ok(top.into())
}

/// The document as text, unless that is too large to be read again.
pub(crate) fn text(document: &DocumentMut) -> Result<String, Error> {
    let written = document.to_string();
    text::check_size(&written).map_err(|fault| Origin::default().locate(fault))?;
    Ok(written)
}

/// Lays out `per_line` items to a line, and ends each line with its entry of `comments`, if any.
pub(crate) fn break_into_lines(array: &mut Array, per_line: usize, comments: &[String]) {
    let end_of = |line: usize| (comments.get(line)).map_or(String::new(), |it| format!(" # {it}"));
    for (index, item) in array.iter_mut().enumerate() {
        item.decor_mut().set_prefix(match index {
            0 => "\n  ".to_owned(),
            _ if index % per_line == 0 => end_of(index / per_line - 1) + "\n  ",
            _ => " ".to_owned(),
        });
    }
    array.set_trailing_comma(true);
    array.set_trailing(end_of(array.len().saturating_sub(1) / per_line) + "\n");
}

fn optional(value: &Option<impl ToValue>) -> Option<Value> {
    value.as_ref().map(ToValue::to_value)
}

fn present(entries: KeyValues) -> impl Iterator<Item = (&'static str, Value)> {
    (entries.into_iter()).filter_map(|(key, value)| Some((key, value?)))
}

fn table(entries: KeyValues) -> Table {
    present(entries).collect()
}

fn tables<T>(items: &[T], entries: impl Fn(&T) -> KeyValues) -> Item {
    let tables = items.iter().map(|item| table(entries(item)));
    tables.collect::<ArrayOfTables>().into()
}

fn model(description: &ProblemBuilder) -> Result<Table, Error> {
    let model = &description.model;
    let (space, own_keys) = match &model.space {
        Space::None => ("", Vec::new()),
        Space::Continuous(around) => ("continuous", band(around)),
        Space::Hilbert(around, kernel) => {
            let (kind, length) = (keys::kernel_name(kernel.kind), one_or_list(&kernel.length));
            let kernel = Some(inline([("kind", kind.into()), ("length", length)]));
            ("hilbert", [vec![("kernel", kernel)], band(around)].concat())
        }
        Space::Lipschitz(rate) => ("lipschitz", vec![("rate", Some(rate.to_value()))]),
        Space::Operator(places, _) => ("operator", vec![("places", Some(place_list(places)))]),
        Space::Custom(_) => {
            let message = "a problem file cannot state a convex set of your own";
            let cure = "keep the program that builds the problem, or use another model";
            return Err(Error::usage(message, cure));
        }
    };
    let mut entries = vec![
        ("space", (!space.is_empty()).then(|| space.into())),
        ("limits", optional(&description.limits)),
        ("nonnegative", nonnegative(description)),
    ];
    entries.extend(own_keys);
    let mut table = table(entries);
    table["tolerance_factor"] = tables(&model.tolerance_factors, tolerance_factor);
    if let Space::Operator(_, operators) = &model.space {
        table["operator"] = tables(operators, operator);
    }
    Ok(table)
}

fn nonnegative(description: &ProblemBuilder) -> Option<Value> {
    match &description.nonnegative_components {
        _ if description.nonnegative => Some(true.into()),
        names => (!names.is_empty()).then(|| names.to_value()),
    }
}

fn band(Band { trend, tolerance }: &Band) -> KeyValues {
    let basis = match &trend.basis {
        BasisChoice::Polynomial => None,
        BasisChoice::Cosine => Some("cosine".into()),
        BasisChoice::Decay(rates) => Some(inline([("decay", rates.to_value())])),
        BasisChoice::Table { at, values } => Some(inline([
            ("at", at.to_value()),
            ("values", values.to_value()),
        ])),
    };
    vec![
        ("basis", basis),
        ("degree", optional(&trend.degree)),
        ("tolerance", Some(tolerance.to_value())),
    ]
}

fn tolerance_factor(factor: &ToleranceFactor) -> KeyValues {
    vec![
        ("axis", optional(&factor.axis)),
        ("at", Some(factor.at.to_value())),
        ("values", Some(factor.values.to_value())),
    ]
}

fn operator(operator: &Operator) -> KeyValues {
    let row_by_row = |rows: &Vec<Vec<f64>>| {
        let mut array = rows.iter().map(ToValue::to_value).collect();
        break_into_lines(&mut array, 1, &[]);
        Value::Array(array)
    };
    let subspace = Some(&operator.subspace).filter(|vectors| !vectors.is_empty());
    let norm =
        (operator.norm != Norm::Maximum).then(|| keys::word_for(operator.norm, &keys::NORMS));
    vec![
        ("components", optional(&operator.components)),
        ("tolerance", Some(one_or_list(&operator.tolerance))),
        ("centre", operator.centre.as_deref().map(one_or_list)),
        ("matrix", operator.matrix.as_ref().map(row_by_row)),
        ("subspace", subspace.map(row_by_row)),
        ("norm", norm.map(Value::from)),
    ]
}

fn relation(relation: &Relation) -> KeyValues {
    vec![
        ("weights", Some(by_name(&relation.weights))),
        ("equals", Some(one_or_list(&relation.equals))),
        ("within", unless_zero(relation.within)),
    ]
}

fn unless_zero(number: f64) -> Option<Value> {
    (number != 0.0).then(|| number.to_value())
}

fn derived(derived: &Derived) -> KeyValues {
    let factor = |factor: &Factor| {
        inline(present(vec![
            ("offset", unless_zero(factor.offset)),
            ("limits", optional(&factor.limits)),
            ("weights", Some(by_name(&factor.weights))),
        ]))
    };
    let factors = match &derived.factors[..] {
        [only] => ("magnitude", Some(factor(only))),
        both => {
            let mut array = both.iter().map(factor).collect();
            break_into_lines(&mut array, 1, &[]);
            ("product", Some(Value::Array(array)))
        }
    };
    vec![("name", Some(derived.name.to_value())), factors]
}

fn formula(formula: &Formula) -> KeyValues {
    let widening = Some(&formula.tolerance_weights).filter(|weights| !weights.is_empty());
    vec![
        ("output", Some(formula.output.to_value())),
        ("fallback", formula.fallback.then(|| true.into())),
        ("offset", unless_zero(formula.offset)),
        ("weights", Some(by_name(&formula.weights))),
        ("tolerance", Some(formula.tolerance.to_value())),
        ("tolerance_weights", widening.map(|it| by_name(it))),
    ]
}

fn learned(learned: &Learned) -> KeyValues {
    vec![
        ("coverage", Some(learned.coverage.to_value())),
        ("held_out", Some(learned.held_out.to_value())),
        ("missed", Some(learned.missed.to_value())),
        ("rmse", optional(&learned.rmse)),
        ("half_width", optional(&learned.half_width)),
    ]
}

macro_rules! write_sensor {
    ($($(#[$doc:meta])* $key:ident($argument:ty): $stored:ty,)*) => {
        fn sensor(sensor: &Sensor) -> KeyValues {
            let mut entries = subject(&sensor.subject, "measures");
            entries.extend([$((stringify!($key), optional(&sensor.$key)),)*]);
            entries
        }
    };
}
with_sensor_keys!(write_sensor);

fn subject(subject: &Subject, mix_key: &'static str) -> KeyValues {
    vec![
        ("name", Some(subject.name.to_value())),
        location(&subject.location, mix_key),
        (mix_key, optional(&subject.mix)),
        ("unit", optional(&subject.unit)),
        ("column", optional(&subject.column)),
        ("row", optional(&subject.row.map(f64::from))),
    ]
}

fn location(place: &Where, mix_key: &'static str) -> (&'static str, Option<Value>) {
    let term = |term: &Term| {
        inline(present(vec![
            location(&term.location, mix_key),
            ("weight", Some(term.weight.to_value())),
            (mix_key, optional(&term.mix)),
        ]))
    };
    let value = match place {
        Where::None => return (place.key(), None),
        Where::At(place) => one_or_list(place),
        Where::Over(sides) => one_or_list(sides),
        Where::Terms(terms) => terms.iter().map(term).collect(),
        Where::Places(places) => place_list(places),
        Where::Grid(spread) | Where::Window(spread) => spread.to_value(),
        Where::Sites(path) => path.display().to_string().to_value(),
    };
    (place.key(), Some(value))
}

fn place_list(places: &[Vec<f64>]) -> Value {
    places.iter().map(|place| one_or_list(place)).collect()
}

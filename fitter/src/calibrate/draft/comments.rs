//! The comments that explain a learned problem's file.

use super::formulas::Tables;
use super::model::{Explained, MatrixLines, operators};
use crate::Error;
use crate::builder::ProblemBuilder;
use crate::calibrate::family::{LearnedModel, Shape, Training};
use crate::calibrate::plan::Plan;
use crate::problem::writer::{self, break_into_lines, one_or_list};
use crate::text::{with_flags, wrapped};
use itertools::Itertools;
use toml_edit::{Item, Table, Value};

const COMMENT_WIDTH: usize = 96;
const ROW_SECONDS: &str = "No window is built across rows that are further apart, or closer.";
const AVERAGE_SECONDS: &str = "The model was learned from means over this time, so the device must \
    average each reading over it too. `predict` and `backtest` do so.";
const LEARNED: &str = "The intervals were learned from a log, to hold the share `coverage` of rows. \
    The other figures are from `held_out` rows that the model had not learned from.";
const SENSORS: &str = "`range` is what the device accepts. It is wider than the log, since a \
    new record is no error. `noise`, the largest error of a reading, is 0 unless given.";

/// The problem file, with the paragraphs of `preface` as its opening comments.
pub(crate) fn problem_file(
    training: &Training,
    plan: &Plan,
    problem: &ProblemBuilder,
    model: &LearnedModel,
    preface: &[String],
) -> Result<String, Error> {
    let mut file = writer::document(problem)?;
    let opening = preface.iter().map(|paragraph| comment(paragraph) + "\n");
    for (key, text) in [
        ("format", opening.collect()),
        ("domain", comment(&format!("Places are {}.", plan.axes))),
        ("row_seconds", comment(ROW_SECONDS)),
        ("average_seconds", comment(AVERAGE_SECONDS)),
    ] {
        if let Some(mut key) = file.key_mut(key) {
            key.leaf_decor_mut().set_prefix(text);
        }
    }
    introduce(file["model"].as_table_mut(), meaning(model));
    let explained = operators(training, plan, model);
    for (table, explained) in tables(&mut file["model"]["operator"]).zip(explained) {
        explain_operator(table, &explained, plan);
    }
    if let Some(sum) = training.facts.sum {
        let mut text = "The components sum to a constant.".to_owned();
        if sum.within > 0.0 {
            text += " `within` is at least twice as far as any row strayed.";
        }
        introduce(tables(&mut file["relation"]).next(), &text);
    }
    introduce(tables(&mut file["sensor"]).next(), SENSORS);
    introduce(file["learned"].as_table_mut(), LEARNED);
    let Tables { derived, formulas } = super::formulas(training, plan, model)?;
    for (table, (_, text)) in tables(&mut file["derived"]).zip(derived) {
        introduce(Some(table), &text);
    }
    for (table, (_, text)) in tables(&mut file["formula"]).zip(formulas) {
        introduce(Some(table), &text);
        if !table.contains_key("fallback") {
            one_to_a_line(table, "weights");
            one_to_a_line(table, "tolerance_weights");
        }
    }
    writer::text(&file)
}

/// The file is the same from the library and the command line, so it names options as flags.
fn comment(text: &str) -> String {
    let lines = wrapped(&with_flags(text), COMMENT_WIDTH);
    lines.iter().map(|line| format!("# {line}\n")).collect()
}

/// Puts a comment above a table's heading.
fn introduce(table: Option<&mut Table>, text: &str) {
    if let Some(table) = table {
        table.decor_mut().set_prefix(format!("\n{}", comment(text)));
    }
}

fn one_to_a_line(table: &mut Table, key: &str) {
    if let Some(Item::Value(Value::InlineTable(weights))) = table.remove(key) {
        table.insert(key, weights.into_table().into());
    }
}

fn tables(item: &mut Item) -> impl Iterator<Item = &mut Table> {
    (item.as_array_of_tables_mut().into_iter()).flat_map(|tables| tables.iter_mut())
}

fn meaning(model: &LearnedModel) -> &'static str {
    if matches!(model, LearnedModel::Formulas(it) if it.checks.cross_checks.is_empty() && it.checks.steps.is_empty())
    {
        return "The estimates and their tolerances are in the formulas below.";
    }
    let LearnedModel::Shaped(shapes) = model else {
        return "Each operator below says: |matrix · values − centre| ≤ tolerance. A matrix's \
            columns go place by place, and by component within a place.";
    };
    match shapes[0].0 {
        Shape::Kriging(..) => {
            "Each row of an operator below says: |weights · values| ≤ its tolerance, with one \
             weight per place. The model knows these places alone: for another, calibrate again, \
             or pass option `model` hilbert for one that holds everywhere."
        }
        Shape::Lipschitz => "Each component changes by at most `rate` per unit of place.",
        Shape::Continuous(_) => "Each component stays within `tolerance` of some trend.",
        Shape::Hilbert(..) => {
            "Each component is a trend plus a smooth part of size at most `tolerance`."
        }
    }
}

fn explain_operator(table: &mut Table, explained: &Explained, plan: &Plan) {
    introduce(Some(table), &explained.comment);
    let label = |place: &&[f64]| format!("at {}", one_or_list(place));
    let labels = |places: &[&[f64]]| places.iter().map(label).collect_vec();
    let Some(matrix) = table["matrix"].as_array_mut() else {
        return;
    };
    match &explained.lines {
        MatrixLines::Rows => {}
        MatrixLines::RowsAt(places) => {
            break_into_lines(matrix, 1, &labels(places));
            // Each row has its own tolerance, so that is a list even beside a single row.
            let tolerance = table["tolerance"].as_value_mut();
            if let Some(only) = tolerance.filter(|it| !it.is_array()) {
                *only = Value::from_iter([only.clone()]);
            }
        }
        MatrixLines::Places => {
            if let Some(row) = matrix.get_mut(0).and_then(Value::as_array_mut) {
                break_into_lines(row, plan.components.len(), &labels(&plan.used_places()));
            }
            matrix.fmt();
        }
    }
}

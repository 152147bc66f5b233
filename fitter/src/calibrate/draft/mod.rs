//! Writes a plan and its model as a problem file that a person can read and edit.

mod model;
mod operator;
mod sensors;

use super::digits::written;
use super::family::{Model, Study};
use super::plan::Plan;

const COMMENT_WIDTH: usize = 96;

/// TOML under construction.
#[derive(Default)]
struct Draft(String);

impl Draft {
    fn line(&mut self, text: impl AsRef<str>) {
        self.0.push_str(text.as_ref());
        self.0.push('\n');
    }

    fn key(&mut self, key: &str, value: impl AsRef<str>) {
        self.line(format!("{key} = {}", value.as_ref()));
    }

    fn comment(&mut self, text: impl AsRef<str>) {
        for line in wrapped(text.as_ref(), COMMENT_WIDTH) {
            self.line(format!("# {line}"));
        }
    }

    /// A blank line, a comment if there is one, and a table's heading.
    fn table(&mut self, heading: &str, comment: impl AsRef<str>) {
        self.line("");
        self.comment(comment);
        self.line(heading);
    }
}

/// Lines of at most `width` characters, where words allow. No control character survives.
pub(super) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text
        .split(|c: char| c == ' ' || c.is_control())
        .filter(|word| !word.is_empty())
    {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// A TOML string on one line. JSON escapes all that TOML needs but the delete character.
fn string(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\x7f', "\\u007F")
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn numbers(values: &[f64]) -> String {
    list(values.iter().copied().map(written))
}

fn place(coordinates: &[f64]) -> String {
    match coordinates {
        [only] => written(*only),
        _ => numbers(coordinates),
    }
}

fn inline_table<'a>(entries: impl IntoIterator<Item = (&'a String, String)>) -> String {
    let entry = |(name, value): (&String, String)| {
        let is_bare = name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
        format!(
            "{} = {value}",
            if is_bare { name.clone() } else { string(name) }
        )
    };
    format!(
        "{{ {} }}",
        entries
            .into_iter()
            .map(entry)
            .collect::<Vec<_>>()
            .join(", ")
    )
}

/// One value if the components agree, or else a table.
fn by_component<'a>(entries: impl IntoIterator<Item = (&'a String, String)>) -> String {
    let entries: Vec<_> = entries.into_iter().collect();
    match entries.iter().all(|(_, value)| *value == entries[0].1) {
        true => entries[0].1.clone(),
        false => inline_table(entries),
    }
}

/// The problem file, with `preface` as its opening comments.
pub(super) fn write(study: &Study<'_>, plan: &Plan, model: &Model, preface: &[String]) -> String {
    let mut draft = Draft::default();
    for paragraph in preface {
        draft.comment(paragraph);
        draft.line("");
    }
    draft.key("format", "1");
    draft.key(
        "components",
        list(plan.components.iter().map(|name| string(name))),
    );
    draft.comment(format!("Places are {}.", plan.axes));
    draft.key(
        "domain",
        match &plan.domain[..] {
            [only] => numbers(only),
            axes => list(axes.iter().map(|axis| numbers(axis))),
        },
    );
    if let Some(seconds) = plan.row_seconds {
        draft.comment("No window is built across rows that are further apart, or closer.");
        draft.key("row_seconds", written(super::digits::round(seconds, 6)));
    }
    model::write(&mut draft, study, plan, model);
    if let Some(sum) = study.facts.sum {
        let rough = if sum.within > 0.0 {
            " `within` is at least twice as far as any row strayed."
        } else {
            ""
        };
        draft.table(
            "[[relation]]",
            format!("The components sum to a constant.{rough}"),
        );
        draft.key(
            "weights",
            inline_table(plan.components.iter().map(|name| (name, "1".to_owned()))),
        );
        draft.key("equals", written(sum.total));
        if sum.within > 0.0 {
            draft.key("within", written(sum.within));
        }
    }
    sensors::write(&mut draft, study, plan);
    draft.0
}

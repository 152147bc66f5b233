//! The problem file: a description read from TOML, or written as TOML.
//! docs/problem-file.md has the keys.

mod fewer_sites;
mod formula;
mod keys;
mod model;
mod node;
mod sensor;
mod text;
mod value;
pub(crate) mod writer;

use std::path::Path;

use super::builder::{ProblemBuilder, Relation};
use super::fault::{Annotate, Checked, refuse};
use super::{Origin, Problem, check};
use crate::Error;
use keys::FORMAT;
pub(crate) use keys::kernel_name;
use node::Node;

impl Problem {
    /// Reads and checks a problem file. An error points at the line.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let origin = Origin {
            path: Some(path.to_owned()),
            ..Origin::default()
        };
        match text::read(path) {
            Ok(text) => from_text(&text, origin),
            Err(fault) => Err(origin.locate(fault)),
        }
    }

    /// Checks the text of a problem file. A path in it starts from the current folder.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        from_text(text, Origin::default())
    }

    /// Does as [`from_toml`](Self::from_toml), for text that a program wrote. An error names the
    /// key, such as `sensor[0].noise`, and not the line.
    pub fn from_generated_toml(text: &str) -> Result<Self, Error> {
        let origin = Origin {
            is_generated: true,
            ..Origin::default()
        };
        from_text(text, origin)
    }

    /// The problem as the text of a problem file, which [`from_toml`](Self::from_toml) reads back.
    ///
    /// A problem that was read from text gives that text, with its comments. The path of a file of
    /// sites stays as it was given.
    ///
    /// # Errors
    /// If the model is a convex set of your own, or the text would pass a problem file's limits.
    pub fn to_toml(&self) -> Result<String, Error> {
        match &self.origin.description {
            Some(description) => writer::text(&writer::document(description)?),
            None => Ok(self.origin.text.clone().unwrap_or_default()),
        }
    }
}

fn from_text(text: &str, mut origin: Origin) -> Result<Problem, Error> {
    let text = text::tidy(text).map_err(|fault| origin.locate(fault))?;
    let description = text::parse(&text).and_then(|document| describe(Node(&document)));
    origin.text = Some(text);
    check::problem(description.map_err(|fault| origin.locate(fault))?, origin)
}

fn describe(document: Node) -> Checked<ProblemBuilder> {
    // A later format's keys are unknown here, so its number is looked at first.
    if let Some(format) = document.get("format") {
        let given = format.count()?;
        if given != FORMAT {
            let message =
                format!("the file has format {given}, and this mixbound reads format {FORMAT}");
            let cure = format!("update mixbound, or write format = {FORMAT}");
            return format.refuse(message).cure(cure);
        }
    }
    if document.entries(|_| Ok(()))?.is_empty() {
        return refuse("the problem file is empty").cure("`mixbound init` writes a starter");
    }
    let top = document.table(keys::TOP)?;
    top.required("format")?;
    let Some(model) = document.get("model") else {
        return refuse("the problem has no model")
            .cure("add a [model] table: `mixbound init` writes examples");
    };
    let (model, domain) = (
        model.table(keys::MODEL)?,
        top.optional("domain", Node::sides)?,
    );
    let (nonnegative, nonnegative_components) = match model.0.get("nonnegative") {
        Some(names) if names.is_list() => (false, names.list(Node::text)?),
        Some(flag) => (flag.flag()?, Vec::new()),
        None => Default::default(),
    };
    Ok(ProblemBuilder {
        components: top.required("components")?.list(Node::text)?,
        model: model::read(model, domain.is_some())?,
        domain: domain.unwrap_or_default(),
        nonnegative,
        nonnegative_components,
        limits: model.by_component("limits", Node::pair)?,
        relations: top.tables("relation", relation)?,
        sensors: top.tables("sensor", sensor::sensor)?,
        targets: top.tables("target", sensor::target)?,
        derived: top.tables("derived", formula::derived)?,
        formulas: top.tables("formula", formula::formula)?,
        learned: top.optional("learned", formula::learned)?,
        unit: top.by_component("unit", Node::text)?,
        confidence: top.optional("confidence", Node::number)?,
        average_seconds: top.optional("average_seconds", Node::number)?,
        row_seconds: top.optional("row_seconds", Node::number)?,
    })
}

fn relation(node: Node) -> Checked<Relation> {
    let table = node.table(keys::RELATION)?;
    Ok(Relation {
        weights: table.required("weights")?.entries(Node::number)?,
        equals: table.required("equals")?.numbers()?,
        within: table.optional("within", Node::number)?.unwrap_or(0.0),
    })
}

//! Errors that know their key, so that the builder and the file share one set of checks.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use toml::de::{DeTable, DeValue};

use super::builder::ProblemBuilder;
use crate::error::nearest_name;
use crate::{Error, ErrorKind};

pub(super) type Checked<T> = Result<T, Fault>;

/// Fails a check.
pub(super) fn refuse<T>(message: impl Into<String>) -> Checked<T> {
    Err(Fault::new(message))
}

/// An error, and the way to its key from where it has been passed up to so far.
#[derive(Debug)]
pub(super) struct Fault {
    error: Error,
    /// Innermost first.
    steps: Vec<Step>,
    /// Where in the text it is, if the reader of the text knew.
    offset: Option<usize>,
}

#[derive(Debug)]
pub(super) enum Step {
    Key(String),
    Index(usize),
}

impl From<&str> for Step {
    fn from(key: &str) -> Self {
        Self::Key(key.to_owned())
    }
}

impl From<usize> for Step {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self {
            error,
            steps: Vec::new(),
            offset: None,
        }
    }
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Error::invalid(message).into()
    }

    pub fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        Error::new(kind, message).into()
    }

    /// `name` is none of the `known` names of a `what`.
    pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let cure = match nearest_name(name, known.iter().copied()) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("choose from: {}", known.join(", ")),
        };
        let name: String = name.chars().take(80).collect();
        Self::new(format!("unknown {what} `{name}`")).cure(cure)
    }

    pub fn cure(mut self, cure: impl Into<String>) -> Self {
        self.error = self.error.with_cure(cure);
        self
    }

    pub fn under(mut self, step: impl Into<Step>) -> Self {
        self.steps.push(step.into());
        self
    }

    pub fn in_other_file(self, path: &Path, line: u64) -> Self {
        self.error.in_file(path).at_line(line).into()
    }

    pub fn at_offset(mut self, offset: usize) -> Self {
        self.offset = Some(offset);
        self
    }

    /// The keys and indices from the top, as in `sensor[0].noise`.
    fn key_path(&self) -> String {
        let mut steps = self.steps.iter().rev().map(|step| match step {
            Step::Key(key) => format!(".{key}"),
            Step::Index(index) => format!("[{index}]"),
        });
        steps.join("").trim_start_matches('.').to_owned()
    }

    /// The innermost of the steps that the text has. Parsing again keeps spans out of the checks.
    fn offset_in(&self, text: &str) -> Option<usize> {
        // A text that is refused as a whole may be too large to parse.
        self.steps.first()?;
        let document = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
        let (mut value, mut offset) = (&document, None);
        for step in self.steps.iter().rev() {
            let inner = match step {
                Step::Key(key) => value.get(key.as_str()),
                Step::Index(index) => value.get(*index),
            };
            // A step is missing where one value stands for a list or a table of them.
            if let Some(inner) = inner {
                (value, offset) = (inner.get_ref(), Some(inner.span().start));
            }
        }
        offset
    }
}

/// The way to what lies at `offset`, as in `sensor[0].noise`. It looks within inline tables and lists.
fn key_at(text: &str, offset: usize) -> Option<String> {
    let document = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
    let (mut value, mut path) = (&document, String::new());
    loop {
        let inner = match value {
            DeValue::Table(table) => (table.iter())
                .find(|(key, inner)| (key.span().start..inner.span().end).contains(&offset))
                .map(|(key, inner)| (format!(".{}", key.get_ref()), inner)),
            DeValue::Array(items) => (items.iter().enumerate())
                .find(|(_, inner)| inner.span().contains(&offset))
                .map(|(index, inner)| (format!("[{index}]"), inner)),
            _ => None,
        };
        let Some((step, inner)) = inner else {
            return Some(path.trim_start_matches('.').to_owned());
        };
        (value, path) = (inner.get_ref(), path + &step);
    }
}

/// Adds to the fault of a check that has failed.
pub(super) trait Annotate {
    /// Notes the key or index under which the check ran.
    fn under(self, step: impl Into<Step>) -> Self;
    fn cure(self, cure: impl Into<String>) -> Self;
}

impl<T> Annotate for Checked<T> {
    fn under(self, step: impl Into<Step>) -> Self {
        self.map_err(|fault| fault.under(step))
    }

    fn cure(self, cure: impl Into<String>) -> Self {
        self.map_err(|fault| fault.cure(cure))
    }
}

/// Where a problem came from.
#[derive(Debug, Default)]
pub(crate) struct Origin {
    /// The problem file, if it was read from one.
    pub(super) text: Option<String>,
    /// Whether a program wrote that text, so that its lines mean nothing to the user.
    pub(super) is_generated: bool,
    /// What the builder was given, if there is no text.
    pub(super) description: Option<ProblemBuilder>,
    pub(super) path: Option<PathBuf>,
    pub(super) site_files: Vec<PathBuf>,
    /// The sensor places, as `Input::site` counts them.
    pub(super) sites: Vec<SiteOrigin>,
    /// By an output's name, which target made it.
    pub(super) target_of: HashMap<String, usize>,
}

#[derive(Debug)]
pub(super) struct SiteOrigin {
    pub name: String,
    /// Which `[[sensor]]` made it.
    pub table: usize,
}

impl Origin {
    /// What paths in the problem are relative to.
    pub(super) fn folder(&self) -> &Path {
        let folder = self.path.as_deref().and_then(Path::parent);
        folder.unwrap_or(Path::new(""))
    }

    pub(super) fn locate(&self, fault: Fault) -> Error {
        if fault.error.file().is_some() {
            return fault.error;
        }
        let key = fault.key_path();
        let error = match &self.text {
            Some(text) if self.is_generated => {
                let found = fault.offset.and_then(|offset| key_at(text, offset));
                fault.error.at_key(found.unwrap_or(key))
            }
            Some(text) => match fault.offset.or_else(|| fault.offset_in(text)) {
                Some(offset) => fault.error.at_offset(text, offset),
                None => fault.error,
            },
            None => fault.error.at_key(key),
        };
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

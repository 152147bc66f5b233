//! Someone else's affine map, as a table in any of the three shapes that people write.

use crate::error::{Error, nearest_name};
use crate::problem::Problem;
use crate::table::{Record, SmallTable, Table, listed, quoted};
use std::collections::{BTreeMap, HashMap};

const OFFSET_NAMES: [&str; 2] = ["offset", "intercept"];
const SHAPES: &str =
    "write a header `output,<input>,<input>,...,offset`, and one row for each output to audit";

pub(super) struct GivenRow {
    pub output: usize,
    pub weights: Vec<f64>,
    pub offset: f64,
}

/// Finds names as they are written, or else in another letter case.
struct Lookup<'a> {
    kind: &'static str,
    names: Vec<&'a str>,
    numbers: HashMap<String, usize>,
}

impl<'a> Lookup<'a> {
    fn new(kind: &'static str, names: Vec<&'a str>, after_last: &[&str]) -> Self {
        let extra = after_last
            .iter()
            .map(|name| (name.to_string(), names.len()));
        let folded = names.iter().map(|name| name.to_lowercase()).zip(0..);
        let exact = names.iter().map(|name| name.to_string()).zip(0..);
        let numbers = extra.chain(folded).chain(exact).collect();
        Self {
            kind,
            names,
            numbers,
        }
    }

    fn find(&self, name: &str) -> Result<usize, String> {
        let found = self
            .numbers
            .get(name)
            .or_else(|| self.numbers.get(&name.to_lowercase()));
        found.copied().ok_or_else(|| {
            let hint = match nearest_name(name, self.names.iter().copied()) {
                Some(nearest) => format!("the nearest is {}", quoted(nearest)),
                None => format!("it has {}", listed(&self.names)),
            };
            format!(
                "the problem has no {} named {}; {hint}",
                self.kind,
                quoted(name)
            )
        })
    }
}

/// The weights read so far. The offset is kept as the weight after the last input's.
struct Reader<'a> {
    table: &'a SmallTable,
    outputs: Lookup<'a>,
    inputs: Lookup<'a>,
    cells: BTreeMap<usize, BTreeMap<usize, f64>>,
}

impl Reader<'_> {
    fn take(
        &mut self,
        row: &Record,
        column: usize,
        output: &str,
        input: &str,
    ) -> Result<(), Error> {
        // Spreadsheets save columns and rows that hold nothing.
        if row.cell(column).is_empty() && self.inputs.find(input).is_err() {
            return Ok(());
        }
        let at = |message: String| self.table.error(row, column, &message).with_cure(SHAPES);
        let output_number = self.outputs.find(output).map_err(at)?;
        let input_number = self.inputs.find(input).map_err(at)?;
        // A blank is an input that is not used. `NaN` is a failed regression, and no zero.
        let weight = match row.cell(column) {
            "" => 0.0,
            _ => self.table.number(row, column)?,
        };
        match self
            .cells
            .entry(output_number)
            .or_default()
            .insert(input_number, weight)
        {
            None => Ok(()),
            Some(_) => Err(at(format!(
                "{} is given twice for {}",
                quoted(input),
                quoted(output)
            ))),
        }
    }
}

/// Inputs that the table leaves out have no weight, and outputs that it leaves out are skipped.
pub(super) fn read_weights(problem: &Problem, weights: &Table) -> Result<Vec<GivenRow>, Error> {
    let table = weights.read_whole()?;
    let mut reader = Reader {
        table: &table,
        outputs: Lookup::new("output", problem.output_names().collect(), &[]),
        inputs: Lookup::new("input", problem.input_names().collect(), &OFFSET_NAMES),
        cells: BTreeMap::new(),
    };
    let header = &table.header.names;
    let is_input = |name: &str| reader.inputs.find(name).is_ok();
    let labels = table
        .column("output")
        .ok()
        .or((!header.first().is_some_and(|name| is_input(name))).then_some(0));
    let row_per_input =
        table.column("output").is_err() && table.rows.iter().any(|row| is_input(row.cell(0)));
    let listing = ["output", "input", "weight"].map(|name| table.column(name).ok());

    for (number, row) in table.rows.iter().enumerate() {
        if let [Some(output), Some(input), Some(weight)] = listing {
            reader.take(row, weight, row.cell(output), row.cell(input))?;
            continue;
        }
        let label = match labels {
            Some(column) => row.cell(column),
            None if table.rows.len() == problem.outputs.len() => &problem.outputs[number].name,
            None => {
                let message = "nothing says which output each row is for";
                return Err(Error::invalid(message)
                    .in_file(&table.header.file)
                    .with_cure(SHAPES));
            }
        };
        for (column, name) in header
            .iter()
            .enumerate()
            .filter(|(column, _)| Some(*column) != labels)
        {
            match row_per_input {
                true => reader.take(row, column, name, label)?,
                false => reader.take(row, column, label, name)?,
            }
        }
    }
    if reader.cells.is_empty() {
        return Err(Error::invalid("the table holds no weights")
            .in_file(&table.header.file)
            .with_cure(SHAPES));
    }
    let count = problem.inputs.len();
    let given = reader.cells.into_iter().map(|(output, cells)| {
        let weight = |input: usize| cells.get(&input).copied().unwrap_or(0.0);
        GivenRow {
            output,
            weights: (0..count).map(weight).collect(),
            offset: weight(count),
        }
    });
    Ok(given.collect())
}

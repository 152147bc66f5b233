//! Where a log holds each of a map's inputs, and the truth of each output.

use crate::Error;
use crate::map::{Map, MapInput};
use crate::problem::LogCell;
use crate::table::{Log, Purpose, Table, quoted};
use itertools::Itertools;
use std::collections::HashMap;

/// A cell of a row near the current one.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellOffset {
    /// Among the selected columns.
    pub cell: usize,
    pub row: isize,
}

pub(super) struct Binding {
    /// The log's columns that are read.
    pub columns: Vec<usize>,
    pub inputs: Vec<CellOffset>,
    /// One per output if the truth was asked for.
    pub truths: Vec<Option<CellOffset>>,
}

/// Opens the log. It may have one column per input, or the columns that the map's windows run over.
pub(super) fn open(map: &Map, table: &Table, with_truth: bool) -> Result<(Log, Binding), Error> {
    let by_name = |name: &String| LogCell {
        column: name.clone(),
        row: 0,
    };
    let plain: Vec<_> = map.inputs().iter().map(|it| by_name(&it.name)).collect();
    let in_log = |input: &MapInput| input.cell.clone().unwrap_or_else(|| by_name(&input.name));
    let logged: Vec<_> = map.inputs().iter().map(in_log).collect();
    let names = |cells: &[LogCell]| cells.iter().map(|cell| cell.column.clone()).collect();
    let truth_cells = map
        .outputs()
        .iter()
        .filter_map(|it| it.cell.as_ref())
        .filter(|_| with_truth);
    let log = table.open(&Purpose {
        wanted: vec![names(&plain), names(&logged)],
        streams: true,
        needs_steps: map.average_seconds().is_some()
            || logged.iter().chain(truth_cells).any(|cell| cell.row != 0),
    })?;

    let is_found = |cell: &&LogCell| log.header.has(&cell.column);
    let found = |cells: &[LogCell]| cells.iter().filter(is_found).count();
    // An input may be named as the column that it is read from, in an earlier row.
    let only_rows_differ = plain.iter().zip(&logged).all(|(a, b)| a.column == b.column);
    let is_plain =
        !only_rows_differ && (found(&plain) == plain.len() || found(&plain) > found(&logged));
    let mut columns = Vec::new();
    let mut positions = vec![None; log.header.names.len()];
    let mut offset = |cell: &LogCell| -> Result<CellOffset, Error> {
        let (column, row) = (log.header.column(&cell.column)?, cell.row as isize);
        let cell = *positions[column].get_or_insert_with(|| {
            columns.push(column);
            columns.len() - 1
        });
        Ok(CellOffset { cell, row })
    };
    let with_examples =
        |error: Error| match only_rows_differ || !log.is_plain || error.cure().is_some() {
            true => error,
            false => error.with_cure(format!(
                "give a log with columns such as {}, or one column per input, such as {}",
                quoted(&logged[0].column),
                quoted(&plain[0].column)
            )),
        };
    let inputs = if is_plain { &plain } else { &logged }.iter();
    let inputs: Vec<CellOffset> = inputs
        .map(&mut offset)
        .try_collect()
        .map_err(with_examples)?;
    // A column can have several names, and a reading is not its own truth under another.
    let place = |cell: &LogCell| (log.header.column(&cell.column).ok(), cell.row);
    let read = if is_plain { &plain } else { &logged }.iter();
    let read: HashMap<_, _> = read.map(|cell| (place(cell), &cell.column)).collect();
    let is_a_reading = |cell: &LogCell| {
        (read.get(&place(cell))).is_some_and(|name| !name.eq_ignore_ascii_case(&cell.column))
    };
    let mut truths = Vec::new();
    for output in map.outputs().iter().filter(|_| with_truth) {
        let mut choices = vec![by_name(&output.name)];
        if let Some(cell) = &output.cell {
            choices.insert(usize::from(is_plain), cell.clone());
        }
        let found = choices
            .iter()
            .filter(is_found)
            .find(|cell| !is_a_reading(cell));
        truths.push(found.map(&mut offset).transpose()?);
    }
    let binding = Binding {
        columns,
        inputs,
        truths,
    };
    Ok((log, binding))
}

//! Where a log holds each of a map's inputs, and the truth of each output.

use crate::Error;
use crate::map::Map;
use crate::problem::LogCell;
use crate::table::{Log, Table, quoted};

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
pub(super) fn open(
    map: &Map,
    table: &Table,
    with_truth: bool,
) -> Result<(Box<dyn Log>, Binding), Error> {
    let by_name = |name: &String| LogCell {
        column: name.clone(),
        row: 0,
    };
    let plain: Vec<_> = map
        .inputs()
        .iter()
        .map(|input| by_name(&input.name))
        .collect();
    let logged: Vec<_> = map
        .inputs()
        .iter()
        .map(|input| input.cell.clone().unwrap_or_else(|| by_name(&input.name)))
        .collect();
    let names = |cells: &[LogCell]| cells.iter().map(|cell| cell.column.clone()).collect();
    let log = table.open(&[names(&plain), names(&logged)])?;

    let found = |cells: &[LogCell]| {
        cells
            .iter()
            .filter(|cell| log.names().has(&cell.column))
            .count()
    };
    // An input may be named as the column that it is read from, in an earlier row.
    let only_rows_differ = plain.iter().zip(&logged).all(|(a, b)| a.column == b.column);
    let is_plain =
        !only_rows_differ && (found(&plain) == plain.len() || found(&plain) > found(&logged));
    let mut columns = Vec::new();
    let mut positions = vec![None; log.names().all().len()];
    let mut offset = |cell: &LogCell| -> Result<CellOffset, Error> {
        let column = log.column(&cell.column)?;
        let position = *positions[column].get_or_insert_with(|| {
            columns.push(column);
            columns.len() - 1
        });
        Ok(CellOffset {
            cell: position,
            row: cell.row as isize,
        })
    };
    let inputs = (if is_plain { &plain } else { &logged })
        .iter()
        .map(&mut offset)
        .collect::<Result<_, _>>();
    let inputs = inputs.map_err(|error| {
        match (
            only_rows_differ || log.has_stations(),
            &plain[..],
            &logged[..],
        ) {
            (false, [plain, ..], [logged, ..]) => error.with_cure(format!(
                "give a log with columns such as {}, or one column per input, such as {}",
                quoted(&logged.column),
                quoted(&plain.column)
            )),
            _ => error,
        }
    })?;
    let mut truths = Vec::new();
    for output in map.outputs().iter().filter(|_| with_truth) {
        let mut choices = vec![by_name(&output.name)];
        if let Some(cell) = &output.cell {
            choices.insert(usize::from(is_plain), cell.clone());
        }
        truths.push(
            choices
                .iter()
                .find(|cell| log.names().has(&cell.column))
                .map(&mut offset)
                .transpose()?,
        );
    }
    Ok((
        log,
        Binding {
            columns,
            inputs,
            truths,
        },
    ))
}

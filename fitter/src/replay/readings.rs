//! A table's readings alone, for a problem that has no map yet.

use super::window::SlidingWindow;
use crate::map::Map;
use crate::table::Table;
use crate::{Error, Problem};

/// What there is to tell the user of a table.
#[derive(Default)]
pub(crate) struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// The rows that a device would accept, thinned evenly to at most `most`.
pub(crate) fn complete_readings(
    problem: &Problem,
    table: &Table,
    most: usize,
) -> Result<(Vec<Vec<f64>>, Remarks), Error> {
    let mut window = SlidingWindow::open(&Map::with_inputs_of(problem), table, false)?;
    let (mut kept, mut stride, mut usable, mut unusable) = (Vec::new(), 1, 0, 0);
    while window.advance()? {
        let cells = window.binding.inputs.iter();
        let readings: Vec<f64> = cells.map(|&cell| window.cell(cell).value()).collect();
        let mut ranges = problem.inputs.iter().map(|input| input.range);
        if !readings
            .iter()
            .zip(&mut ranges)
            .all(|(reading, [low, high])| (low..=high).contains(reading))
        {
            unusable += usize::from(window.shortfall().is_none());
            continue;
        }
        kept.extend((usable % stride == 0).then_some(readings));
        usable += 1;
        if kept.len() > most {
            (kept, stride) = (kept.into_iter().step_by(2).collect(), 2 * stride);
        }
    }
    let (file, mut warnings) = (&window.log.header.file, window.warnings());
    if kept.is_empty() {
        let message = format!("{file}: no row has a reading in range for every input");
        return Err(Error::invalid(message).with_cure("check the units, and the sensors' `range`"));
    }
    if unusable > 0 {
        let rows = usable + unusable;
        warnings.push(format!("{file}: {unusable} of {rows} rows were left out, as a reading is missing or out of range"));
    }
    let notes = window.log.notes;
    Ok((kept, Remarks { notes, warnings }))
}

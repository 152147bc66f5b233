//! A map's rows, gathered into arrays.

use crate::errors::{exception, warn};
use crate::tables::Column;
use crate::work::{BETWEEN_SIGNAL_CHECKS, interruptibly};
use mixbound::{Error, Map, Prediction, Predictor, Table};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

/// An output's value, low end and high end.
const NUMBERS_PER_OUTPUT: usize = 3;
/// Reading the clock takes as long as a small map takes for a row.
const ROWS_PER_CLOCK_READING: usize = 64;

/// Python gets it as a dict.
#[derive(IntoPyObject)]
pub struct Predicted<'py> {
    /// By row, then by output. NaN where a row has no estimates.
    numbers: Bound<'py, PyArray1<f64>>,
    /// Each row's position in `statuses`.
    status_codes: Bound<'py, PyArray1<i64>>,
    statuses: Vec<String>,
    notes: Vec<String>,
    /// `None` if the rows are those that were given, in their order.
    origins: Option<Origins<'py>>,
}

#[derive(IntoPyObject)]
struct Origins<'py> {
    lines: Bound<'py, PyArray1<i64>>,
    seconds: Bound<'py, PyArray1<f64>>,
    time_cells: Vec<(String, Vec<String>)>,
}

/// The distinct statuses, in the order in which they came.
#[derive(Default)]
struct Statuses {
    words: Vec<String>,
    codes: HashMap<String, usize>,
    latest: usize,
}

impl Statuses {
    fn code(&mut self, words: &str) -> i64 {
        if self
            .words
            .get(self.latest)
            .is_none_or(|latest| latest != words)
        {
            self.latest = *self.codes.entry(words.to_owned()).or_insert_with(|| {
                self.words.push(words.to_owned());
                self.words.len() - 1
            });
        }
        self.latest as i64
    }
}

fn write_numbers(row: &Prediction<'_>, numbers: &mut [f64]) {
    if row.estimates.is_empty() {
        numbers.fill(f64::NAN);
    }
    let places = numbers.as_chunks_mut::<NUMBERS_PER_OUTPUT>().0;
    for (place, estimate) in places.iter_mut().zip(row.estimates) {
        *place = [estimate.value, estimate.low, estimate.high];
    }
}

#[derive(Default)]
struct Gathered {
    numbers: Vec<f64>,
    status_codes: Vec<i64>,
    statuses: Statuses,
    lines: Vec<i64>,
    seconds: Vec<f64>,
    time_cells: Vec<(String, Vec<String>)>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

fn gather(map: &Map, table: &Table) -> Result<Gathered, Error> {
    let (mut rows, mut all) = (mixbound::predict(map, table)?, Gathered::default());
    let time_names = rows.time_names().iter();
    all.time_cells = time_names.map(|name| (name.clone(), Vec::new())).collect();
    let mut numbers = vec![0.0; NUMBERS_PER_OUTPUT * map.outputs().len()];
    while let Some(row) = rows.next_row()? {
        write_numbers(&row, &mut numbers);
        all.numbers.extend(&numbers);
        all.status_codes.push(all.statuses.code(row.description));
        all.lines.push(row.line.cast_signed());
        all.seconds.push(row.time.unwrap_or(f64::NAN));
        for (index, (_, cells)) in all.time_cells.iter_mut().enumerate() {
            cells.push(row.time_cells.get(index).cloned().unwrap_or_default());
        }
    }
    (all.notes, all.warnings) = (rows.notes().to_vec(), rows.warnings());
    Ok(all)
}

/// As `mixbound predict` does it.
pub fn of_table(py: Python<'_>, map: Arc<Map>, table: Table) -> PyResult<Predicted<'_>> {
    let all = interruptibly(py, move || gather(&map, &table))?;
    warn(py, &all.warnings)?;
    Ok(Predicted {
        numbers: all.numbers.into_pyarray(py),
        status_codes: all.status_codes.into_pyarray(py),
        statuses: all.statuses.words,
        notes: all.notes,
        origins: Some(Origins {
            lines: all.lines.into_pyarray(py),
            seconds: all.seconds.into_pyarray(py),
            time_cells: all.time_cells,
        }),
    })
}

/// The same rows without a copy of the columns. `None` if they must be read as a log.
pub fn in_place<'py>(
    py: Python<'py>,
    map: &Map,
    columns: &[Column<'py>],
    times: Option<&Column<'py>>,
) -> PyResult<Option<Predicted<'py>>> {
    let mut predictor = Predictor::new(map);
    let names = Vec::from_iter(columns.iter().map(|(name, _)| name.as_str()));
    let views = Vec::from_iter(columns.iter().chain(times).map(|(_, it)| it.as_array()));
    let rows = views.first().map_or(0, |view| view.len());
    let is_plain = views.iter().all(|view| view.len() == rows)
        && times.is_none_or(|(_, seconds)| seconds.as_array().iter().is_sorted());
    let Some(positions) = predictor.find_inputs(&names).filter(|_| is_plain) else {
        return Ok(None);
    };
    let inputs = Vec::from_iter(positions.into_iter().map(|position| views[position]));
    let width = NUMBERS_PER_OUTPUT * map.outputs().len();
    // NumPy asks the system for huge pages, which makes its arrays quicker to fill than a `Vec`.
    let numbers = PyArray1::zeros(py, rows * width, false);
    let status_codes = PyArray1::zeros(py, rows, false);
    let (mut numbers_view, mut codes_view) = (numbers.readwrite(), status_codes.readwrite());
    let (all_numbers, codes) = (numbers_view.as_slice_mut()?, codes_view.as_slice_mut()?);
    let (mut readings, mut statuses) = (vec![0.0; inputs.len()], Statuses::default());
    py.detach(|| {
        let mut last_check = Instant::now();
        for (index, code) in codes.iter_mut().enumerate() {
            for (reading, input) in readings.iter_mut().zip(&inputs) {
                *reading = input[index];
            }
            let row = predictor.predict(&readings).map_err(exception)?;
            write_numbers(&row, &mut all_numbers[index * width..][..width]);
            *code = statuses.code(row.description);
            if index % ROWS_PER_CLOCK_READING == 0 && last_check.elapsed() > BETWEEN_SIGNAL_CHECKS {
                Python::attach(|py| py.check_signals())?;
                last_check = Instant::now();
            }
        }
        PyResult::Ok(())
    })?;
    warn(py, &predictor.warnings())?;
    Ok(Some(Predicted {
        numbers,
        status_codes,
        statuses: statuses.words,
        notes: Vec::from_iter(map.learned().map(ToString::to_string)),
        origins: None,
    }))
}

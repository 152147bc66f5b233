//! The witnesses as CSV, one value to a row, as plotting tools like it.

use std::fmt::Write;

use itertools::Itertools;

use crate::table::csv_text;
use crate::{Error, Fit, Problem};

impl Fit {
    /// The witnesses as CSV. Per output: the two `truth`s, each `reading` that both can give, and
    /// each component's `value`s.
    ///
    /// # Errors
    /// If `problem` is not the one that was fitted.
    pub fn witness_table(&self, problem: &Problem) -> Result<String, Error> {
        if problem.digest != self.map().digest() {
            let cure = "give the one that was fitted";
            return Err(Error::usage("the map is of another problem", cure));
        }
        let axes = problem.domain.len().max(1);
        let axis_names = ["x", "y", "z"][..axes].join(",");
        let mut table = format!("output,kind,name,{axis_names},upper,lower\n");
        for (index, output) in problem.outputs.iter().enumerate() {
            let Some(witnesses) = self.witnesses(index) else {
                continue;
            };
            let output = csv_text(&output.name);
            let mut row = |kind: &str, name: &str, place: &[f64], [upper, lower]: [f64; 2]| {
                let coordinate = |axis| place.get(axis).map_or(String::new(), f64::to_string);
                let (name, place) = (csv_text(name), (0..axes).map(coordinate).join(","));
                let _ = writeln!(table, "{output},{kind},{name},{place},{upper:?},{lower:?}");
            };
            row("truth", &problem.outputs[index].name, &[], witnesses.truths);
            for (input, &reading) in problem.inputs.iter().zip(&witnesses.readings) {
                row("reading", &input.name, &[], [reading; 2]);
            }
            for (component, name) in problem.components.iter().enumerate() {
                for (sample, place) in witnesses.places.iter().enumerate() {
                    let pair = [0, 1].map(|side| witnesses.values[side][sample][component]);
                    row("value", name, place, pair);
                }
            }
        }
        Ok(table)
    }
}

//! A CSV file of named places.

use std::path::Path;

use itertools::Itertools;

use super::values::{self, UsedNames};
use super::{Checked, Domain, Fault, limits};
use crate::ErrorKind;
use crate::problem::Region;
use crate::table::Table;

pub fn read(path: &Path, domain: &Domain) -> Checked<Vec<(String, Region)>> {
    if !path.is_file() {
        let message = format!("there is no file {}", path.display());
        return Err(Fault::of_kind(ErrorKind::Io, message)
            .cure("the path starts from the problem file's folder"));
    }
    let table = Table::from_path(path).read_whole()?;
    limits::INPUTS.check(table.rows.len())?;
    let name_column = table.column("name")?;
    let axes = ["x", "y", "z"][..domain.axes()].iter();
    let axes: Vec<usize> = axes.map(|axis| table.column(axis)).try_collect()?;
    let mut names = UsedNames::default();
    let mut sites = Vec::with_capacity(table.rows.len());
    for row in &table.rows {
        let in_row = |fault: Fault| fault.in_other_file(path, row.line);
        let name = row.cell(name_column);
        values::name(name).map_err(in_row)?;
        names.claim(name).map_err(in_row)?;
        let place = axes.iter().map(|&column| table.number(row, column));
        let place: Vec<f64> = place.try_collect()?;
        sites.push((name.to_owned(), domain.point(&place).map_err(in_row)?));
    }
    Ok(sites)
}

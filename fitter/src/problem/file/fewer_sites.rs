//! The user's problem file again, with only some of its sensor places.

use std::collections::BTreeSet;

use itertools::Itertools;
use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, value};

use crate::Error;
use crate::problem::{Input, LogCell, Problem, Quantity};

/// The keys that give one table several places.
const SEVERAL: [&str; 3] = ["places", "window", "sites"];

impl Problem {
    /// Each sensor place's name, and where it is if that is a point.
    pub fn site_labels(&self) -> Vec<String> {
        let sites = self.origin.sites.iter().zip(inputs_by_site(self));
        let labels = sites.map(|(site, inputs)| match point(self, &inputs[0].quantity) {
            Some([]) => site.name.clone(),
            Some([only]) => format!("{} at {only}", site.name),
            Some(place) => format!("{} at {place:?}", site.name),
            None => site.name.clone(),
        });
        labels.collect()
    }

    /// The problem with only these of the places in [`site_labels`](Self::site_labels).
    ///
    /// Inputs keep their names and errors. Its [`to_toml`](Self::to_toml) keeps the comments and
    /// names no other file, so it can be saved anywhere.
    ///
    /// # Errors
    /// If there is no such place, if none is kept, or if `to_toml` fails.
    pub fn with_sites(&self, sites: &[usize]) -> Result<Self, Error> {
        let count = self.origin.sites.len();
        if let Some(site) = sites.iter().find(|&&site| site >= count) {
            let error = Error::invalid(format!("there is no sensor place {site}"));
            return Err(error.with_cure(format!("count them from 0 to {}", count - 1)));
        }
        let text = self.to_toml()?;
        let mut document: DocumentMut = text.parse().unwrap_or_default();
        let editor = Editor::new(self, &text, sites);
        let sensor = |index, table| editor.sensor(index, table);
        let target = |index, table| vec![editor.target(index, table)];
        edit_tables(&mut document, "sensor", sensor);
        edit_tables(&mut document, "target", target);
        let sensors = document.get("sensor").and_then(Item::as_array_of_tables);
        if !sensors.is_some_and(|tables| tables.iter().any(|table| table.contains_key("sigma"))) {
            document.remove("confidence");
        }
        Self::from_toml(&document.to_string())
    }
}

fn inputs_by_site(problem: &Problem) -> Vec<Vec<&Input>> {
    let mut inputs = vec![Vec::new(); problem.origin.sites.len()];
    for input in &problem.inputs {
        inputs[input.site].push(input);
    }
    inputs
}

fn point<'a>(problem: &Problem, quantity: &'a Quantity) -> Option<&'a [f64]> {
    let region = &quantity.terms.iter().exactly_one().ok()?.region;
    (region.is_point()).then(|| &region.low[..problem.domain.len()])
}

fn edit_tables(document: &mut DocumentMut, key: &str, edit: impl Fn(usize, Table) -> Vec<Table>) {
    let Some(item) = document.get_mut(key) else {
        return;
    };
    let tables = std::mem::take(item).into_array_of_tables();
    let tables = tables.unwrap_or_default().into_iter().enumerate();
    let edited = tables.flat_map(|(index, table)| edit(index, table));
    *item = Item::ArrayOfTables(edited.collect::<ArrayOfTables>());
    if let Some(mut key) = document.key_mut(key) {
        key.fmt();
    }
}

struct Editor<'a> {
    problem: &'a Problem,
    text: &'a str,
    inputs: Vec<Vec<&'a Input>>,
    kept: BTreeSet<usize>,
    /// The newest row of the log that a kept sensor reads, if a sensor with a row was dropped.
    /// Rows then count from this one, and have to be written out.
    newest_row: Option<i32>,
}

impl<'a> Editor<'a> {
    fn new(problem: &'a Problem, text: &'a str, sites: &[usize]) -> Self {
        let kept: BTreeSet<usize> = sites.iter().copied().collect();
        let newest = |keeps: bool| {
            let chosen =
                (problem.inputs.iter()).filter(|input| kept.contains(&input.site) == keeps);
            chosen.filter_map(|it| Some(it.cell.as_ref()?.row)).max()
        };
        Self {
            problem,
            text,
            inputs: inputs_by_site(problem),
            newest_row: newest(false).map(|_| newest(true).unwrap_or(0)),
            kept,
        }
    }

    /// The table as it is, or one for each of its places that is kept.
    fn sensor(&self, index: usize, mut table: Table) -> Vec<Table> {
        let origin = &self.problem.origin;
        let own = (0..origin.sites.len()).filter(|&site| origin.sites[site].table == index);
        let (kept, dropped): (Vec<usize>, Vec<usize>) =
            own.partition(|site| self.kept.contains(site));
        let is_retimed = self.newest_row.is_some()
            && kept.iter().any(|&site| self.inputs[site][0].cell.is_some());
        if dropped.is_empty() && !is_retimed && !table.contains_key("sites") {
            return vec![table];
        }
        // A subtable would stay behind when its table is copied.
        table.iter_mut().for_each(|(mut key, item)| {
            if !item.is_value() && !item.as_table().is_some_and(Table::is_dotted) {
                item.make_value();
                key.fmt();
            }
        });
        let removed = SEVERAL.map(|key| table.remove(key));
        let had_several = removed.iter().any(Option::is_some);
        if kept.len() > 1 && table.contains_key("offset") && !table.contains_key("offset_group") {
            table["offset_group"] = value(self.unused_group_name(index));
        }
        let for_site = |&site: &usize| {
            let (mut own, inputs) = (table.clone(), &self.inputs[site]);
            if let Some(place) = point(self.problem, &inputs[0].quantity).filter(|_| had_several) {
                own["name"] = value(&origin.sites[site].name);
                own["at"] = match place {
                    [only] => value(*only),
                    _ => value(place.iter().copied().collect::<Array>()),
                };
                let rank = |key: &str| (key != "name", key != "at");
                own.sort_values_by(|a, _, b, _| rank(a).cmp(&rank(b)));
            }
            let numbers = inputs.iter().map(|input| (&input.quantity, &input.cell));
            self.state_cells(&mut own, numbers);
            // Only the first copy has the comments above the table.
            table.decor_mut().clear();
            own
        };
        kept.iter().map(for_site).collect()
    }

    fn unused_group_name(&self, table: usize) -> String {
        let mut name = format!("offset_of_sensor_{}", table + 1);
        while self.text.contains(&name) {
            name.push('_');
        }
        name
    }

    fn target(&self, index: usize, mut table: Table) -> Table {
        if self.newest_row.is_some() && table.contains_key("places") {
            // Only a window could tell which row each of several places is in.
            table.remove("column");
        } else {
            let target_of = &self.problem.origin.target_of;
            let outputs = self.problem.outputs.iter();
            let own = outputs.filter(|output| target_of[&output.name] == index);
            let numbers = own.map(|output| (&output.quantity, &output.cell));
            self.state_cells(&mut table, numbers);
        }
        table
    }

    /// Spells out the row and the columns of one place's numbers, if the rows have changed.
    fn state_cells(
        &self,
        table: &mut Table,
        numbers: impl Iterator<Item = (&'a Quantity, &'a Option<LogCell>)>,
    ) {
        let cells: Vec<_> = numbers
            .filter_map(|(quantity, cell)| Some((quantity, cell.as_ref()?)))
            .collect();
        let (Some(newest), Some((_, first))) = (self.newest_row, cells.first()) else {
            return;
        };
        table["row"] = value(i64::from(first.row - newest));
        let by_component = cells.iter().filter_map(|(quantity, cell)| {
            let weights = &quantity.terms[0].weights;
            let component = weights.iter().position(|&weight| weight != 0.0)?;
            Some((&self.problem.components[component], &cell.column))
        });
        table["column"] = match cells.len() {
            1 => value(&first.column),
            _ => value(by_component.collect::<InlineTable>()),
        };
    }
}

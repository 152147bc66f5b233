//! Checks of the `[[target]]` tables.

use super::quantities::{Expansion, Role, Totals};
use super::values::{UsedNames, each};
use super::{Checked, Fault, Origin, Setting, Under, limits, log_cells};
use crate::problem::builder::{Target, Where};
use crate::problem::{Input, Output};

const TARGET: Role = Role {
    mix_key: "estimates",
    limit: limits::OUTPUTS,
};

pub fn check(
    targets: &[Target],
    inputs: &[Input],
    setting: &mut Setting,
    origin: &mut Origin,
) -> Checked<Vec<Output>> {
    if targets.is_empty() {
        return Err(Fault::new("the problem has no target")
            .cure("add a [[target]] table with a `name` and a place, `at`"));
    }
    let columns_read = log_cells::columns_read(inputs, setting.components.count());
    let (mut table_names, mut headings) = (UsedNames::default(), UsedNames::default());
    let (mut totals, mut outputs, mut target_index) = (Totals::default(), Vec::new(), 0);
    each(targets, |Target { subject }| {
        if matches!(subject.location, Where::Window(_) | Where::Sites(_)) {
            return Err(Fault::new("only a sensor can have this")
                .cure("use `places`")
                .under(subject.location.key()));
        }
        let table = Expansion::of(subject, TARGET, setting, origin.folder(), &mut totals)?;
        table_names.claim(&subject.name).under("name")?;
        let count = outputs.len() + table.sites.len() * table.channels.len();
        limits::MAP_WEIGHTS.check(count * inputs.len())?;
        for site in &table.sites {
            for channel in &table.channels {
                let name = site.name_of(channel, &setting.components);
                claim_headings(&name, &mut headings).under("name")?;
                origin.target_of.insert(name.clone(), target_index);
                let quantity = site.quantity(channel)?;
                outputs.push(Output {
                    name,
                    unit: channel.unit(subject, &quantity, setting)?,
                    limits: setting.allowed.of(&quantity),
                    quantity,
                    cell: log_cells::of_output(subject, site, channel, setting, &columns_read)?,
                });
            }
        }
        target_index += 1;
        Ok(())
    })?;
    Ok(outputs)
}

/// An output heads three columns of the table that `predict` prints.
fn claim_headings(name: &str, headings: &mut UsedNames) -> Checked<()> {
    if name == "status" {
        return Err(
            Fault::new("`status` is the name of the last column that `predict` prints")
                .cure("rename the target"),
        );
    }
    ["", ".low", ".high"]
        .into_iter()
        .try_for_each(|end| headings.claim(&format!("{name}{end}")))
}

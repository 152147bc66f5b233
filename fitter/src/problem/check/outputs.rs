//! Checks of the `[[target]]` tables.

use itertools::iproduct;

use super::quantities::Expander;
use super::values::UsedNames;
use super::{Annotate, Checked, Setting, limits, log_cells, refuse};
use crate::problem::builder::{Subject, Target, Where};
use crate::problem::{Input, Output};

pub fn check(targets: &[Target], inputs: &[Input], setting: &mut Setting) -> Checked<Vec<Output>> {
    if targets.is_empty() {
        return refuse("the problem has no target")
            .cure("add a [[target]] table with a `name` and a place, `at`");
    }
    let columns_read = log_cells::columns_read(inputs, setting.components.names);
    let mut expander = Expander::new("estimates", limits::OUTPUTS);
    let (mut headings, mut outputs) = (UsedNames::default(), Vec::new());
    let mut add = |table: usize, subject: &Subject| {
        if matches!(subject.location, Where::Window(_) | Where::Sites(_)) {
            return refuse("only a sensor can have this")
                .cure("use `places`")
                .under(subject.location.key());
        }
        let (sites, channels) = expander.expand(subject, setting)?;
        limits::MAP_WEIGHTS.check((outputs.len() + sites.len() * channels.len()) * inputs.len())?;
        for (site, channel) in iproduct!(&sites, &channels) {
            let name = site.name_of(channel);
            claim_headings(&name, &mut headings).under("name")?;
            setting.origin.target_of.insert(name.clone(), table);
            let quantity = site.quantity(channel)?;
            outputs.push(Output {
                name,
                unit: channel.unit(&quantity, setting)?,
                limits: setting.allowed.of(&quantity),
                quantity,
                cell: log_cells::of_output(site, channel, setting.grid, &columns_read)?,
            });
        }
        Ok(())
    };
    for (table, target) in targets.iter().enumerate() {
        add(table, &target.subject).under(table)?;
    }
    Ok(outputs)
}

/// An output heads three columns of the table that `predict` prints.
fn claim_headings(name: &str, headings: &mut UsedNames) -> Checked<()> {
    if name == "status" {
        return refuse("`status` is the name of the last column that `predict` prints")
            .cure("rename the target");
    }
    ["", ".low", ".high"]
        .into_iter()
        .try_for_each(|end| headings.claim(&format!("{name}{end}")))
}

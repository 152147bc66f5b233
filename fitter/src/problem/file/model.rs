//! Reading `[model]`.

use super::keys;
use super::node::{Node, TableNode};
use crate::problem::builder::{BasisChoice, Model, Norm, Operator, ToleranceFactor, Trend};
use crate::problem::fault::Checked;

type ReadSpace = fn(TableNode) -> Checked<Model>;

/// Each space with the keys that belong to it.
const SPACES: [(&str, (&[&str], ReadSpace)); 4] = [
    (
        "continuous",
        (
            &["basis", "degree", "tolerance", "tolerance_factor"],
            continuous,
        ),
    ),
    (
        "hilbert",
        (&["basis", "degree", "tolerance", "kernel"], hilbert),
    ),
    ("lipschitz", (&["rate"], lipschitz)),
    ("operator", (&["places", "operator"], operators)),
];

/// The model, and whether it is nonnegative.
pub fn read(node: Node) -> Checked<(Model, bool)> {
    let table = node.table(keys::MODEL)?;
    let space = table.required("space")?;
    let (own_keys, read_space) = space.choice("space", &SPACES)?;
    for key in SPACES
        .iter()
        .flat_map(|(_, (keys, _))| *keys)
        .filter(|key| !own_keys.contains(key))
    {
        if let Some(stray) = table.get(key) {
            let message = format!("`{key}` has no meaning with space = \"{}\"", space.text()?);
            return Err(stray.fault(message).cure(format!(
                "remove it: this space takes {}",
                own_keys.join(", ")
            )));
        }
    }
    let nonnegative = table.optional("nonnegative", Node::flag)?;
    Ok((read_space(table)?, nonnegative.unwrap_or(false)))
}

fn continuous(table: TableNode) -> Checked<Model> {
    let tolerance = table.required("tolerance")?.by_component(Node::number)?;
    let mut model = Model::continuous(trend(table)?, tolerance);
    let factors = table.optional("tolerance_factor", |node| {
        node.one_or_list(tolerance_factor)
    })?;
    model.tolerance_factors = factors.unwrap_or_default();
    Ok(model)
}

fn tolerance_factor(node: Node) -> Checked<ToleranceFactor> {
    let table = node.table(&["axis", "at", "values"])?;
    Ok(ToleranceFactor {
        axis: table.optional("axis", Node::count)?,
        at: table.required("at")?.numbers()?,
        values: table.required("values")?.numbers()?,
    })
}

fn hilbert(table: TableNode) -> Checked<Model> {
    let kernel = table.required("kernel")?.table(&["kind", "length"]);
    let kernel = match table.get("kernel") {
        Some(node) if !node.is_table() => {
            kernel.map_err(|fault| fault.cure(keys::example("kernel")))?
        }
        _ => kernel?,
    };
    Ok(Model::hilbert(
        trend(table)?,
        table.required("tolerance")?.by_component(Node::number)?,
        kernel.required("kind")?.choice("kernel", &keys::KERNELS)?,
        kernel.required("length")?.numbers()?,
    ))
}

fn lipschitz(table: TableNode) -> Checked<Model> {
    Ok(Model::lipschitz(
        table.required("rate")?.by_component(Node::number)?,
    ))
}

fn trend(table: TableNode) -> Checked<Trend> {
    Ok(Trend {
        basis: table
            .optional("basis", basis)?
            .unwrap_or(BasisChoice::Polynomial),
        degree: table.by_component("degree", Node::count)?,
    })
}

fn basis(node: Node) -> Checked<BasisChoice> {
    if !node.is_table() {
        return node.choice(
            "basis",
            &[
                ("polynomial", BasisChoice::Polynomial),
                ("cosine", BasisChoice::Cosine),
            ],
        );
    }
    if node.has("decay") {
        return Ok(BasisChoice::Decay(
            node.table(&["decay"])?.required("decay")?.numbers()?,
        ));
    }
    let table = node.table(&["decay", "at", "values"])?;
    Ok(BasisChoice::Table {
        at: table.required("at")?.numbers()?,
        values: table.required("values")?.rows()?,
    })
}

fn operators(table: TableNode) -> Checked<Model> {
    let places = table.required("places")?.list(Node::numbers)?;
    Ok(Model::operator(
        places,
        table.tables("model.operator", operator)?,
    ))
}

fn operator(node: Node) -> Checked<Operator> {
    let table = node.table(keys::OPERATOR)?;
    Ok(Operator {
        tolerance: table.required("tolerance")?.numbers()?,
        components: table.optional("components", |names| names.list(Node::text))?,
        matrix: table.optional("matrix", Node::rows)?,
        centre: table.optional("centre", Node::numbers)?,
        subspace: table.optional("subspace", Node::rows)?.unwrap_or_default(),
        norm: table
            .optional("norm", |norm| norm.choice("norm", &keys::NORMS))?
            .unwrap_or(Norm::Maximum),
    })
}

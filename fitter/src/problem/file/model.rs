//! Reading `[model]`.

use super::keys;
use super::node::{Node, TableNode};
use crate::problem::builder::{BasisChoice, Model, Norm, Operator, Space, ToleranceFactor, Trend};
use crate::problem::fault::{Annotate, Checked};

type ReadSpace = fn(TableNode) -> Checked<Model>;

const CONTINUOUS_KEYS: &[&str] = &["basis", "degree", "tolerance", "tolerance_factor"];
const HILBERT_KEYS: &[&str] = &["basis", "degree", "tolerance", "kernel"];

/// Each space with the keys that belong to it.
const SPACES: [(&str, (&[&str], ReadSpace)); 4] = [
    ("continuous", (CONTINUOUS_KEYS, continuous)),
    ("hilbert", (HILBERT_KEYS, hilbert)),
    ("lipschitz", (&["rate"], lipschitz)),
    ("operator", (&["places", "operator"], operators)),
];

pub fn read(table: TableNode, has_domain: bool) -> Checked<Model> {
    let node = table.0;
    if !has_domain {
        let mut keys = SPACES
            .iter()
            .flat_map(|(_, (keys, _))| *keys)
            .chain([&"space"]);
        let Some((key, stray)) = keys.find_map(|key| Some((key, node.get(key)?))) else {
            return Ok(Model::of(Space::None));
        };
        let cure = "add domain = [0, 10] at the top of the file, or keep only `limits` in [model]";
        return stray
            .refuse(format!(
                "`{key}` needs a `domain`, and the problem has none"
            ))
            .cure(cure);
    }
    let space = table.required("space")?;
    let (own_keys, read_space) = space.choice("space", &SPACES)?;
    for key in SPACES.iter().flat_map(|(_, (keys, _))| *keys) {
        if let Some(stray) = node.get(key).filter(|_| !own_keys.contains(key)) {
            let message = format!("`{key}` has no meaning with space = \"{}\"", space.text()?);
            let cure = format!("remove it: this space takes {}", own_keys.join(", "));
            return stray.refuse(message).cure(cure);
        }
    }
    read_space(table)
}

fn continuous(table: TableNode) -> Checked<Model> {
    let tolerance = table.required("tolerance")?.by_component(Node::number)?;
    let mut model = Model::continuous(trend(table)?, tolerance);
    if let Some(factors) = table.0.get("tolerance_factor") {
        model.tolerance_factors = factors.one_or_list(tolerance_factor)?;
    }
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
    let node = table.required("kernel")?;
    let kernel = match node.table(&["kind", "length"]) {
        refused if !node.is_table() => refused.cure(keys::example("kernel"))?,
        kernel => kernel?,
    };
    Ok(Model::hilbert(
        trend(table)?,
        table.required("tolerance")?.by_component(Node::number)?,
        kernel.required("kind")?.choice("kernel", &keys::KERNELS)?,
        kernel.required("length")?.numbers()?,
    ))
}

fn lipschitz(table: TableNode) -> Checked<Model> {
    let rate = table.required("rate")?.by_component(Node::number)?;
    Ok(Model::lipschitz(rate))
}

fn trend(table: TableNode) -> Checked<Trend> {
    let basis = table.optional("basis", basis)?;
    Ok(Trend {
        basis: basis.unwrap_or(BasisChoice::Polynomial),
        degree: table.by_component("degree", Node::count)?,
    })
}

fn basis(node: Node) -> Checked<BasisChoice> {
    if !node.is_table() {
        let words = [
            ("polynomial", BasisChoice::Polynomial),
            ("cosine", BasisChoice::Cosine),
        ];
        return node.choice("basis", &words);
    }
    if let Some(rates) = node.get("decay") {
        node.table(&["decay"])?;
        return rates.numbers().map(BasisChoice::Decay);
    }
    let table = node.table(&["decay", "at", "values"])?;
    Ok(BasisChoice::Table {
        at: table.required("at")?.numbers()?,
        values: table.required("values")?.rows()?,
    })
}

fn operators(table: TableNode) -> Checked<Model> {
    let places = table.required("places")?.list(Node::numbers)?;
    let operators = table.tables("model.operator", operator)?;
    Ok(Model::operator(places, operators))
}

fn operator(node: Node) -> Checked<Operator> {
    let table = node.table(keys::OPERATOR)?;
    let norm = |node: Node| node.choice("norm", &keys::NORMS);
    Ok(Operator {
        tolerance: table.required("tolerance")?.numbers()?,
        components: table.optional("components", |names| names.list(Node::text))?,
        matrix: table.optional("matrix", Node::rows)?,
        centre: table.optional("centre", Node::numbers)?,
        subspace: table.optional("subspace", Node::rows)?.unwrap_or_default(),
        norm: table.optional("norm", norm)?.unwrap_or(Norm::Maximum),
    })
}

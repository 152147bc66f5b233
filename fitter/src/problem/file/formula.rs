//! Reading `[[derived]]`, `[[formula]]` and `[learned]`.

use super::keys;
use super::node::{Node, TableNode};
use crate::problem::builder::{Derived, Factor, Formula, Learned};
use crate::problem::fault::{Annotate, Checked};

pub fn derived(node: Node) -> Checked<Derived> {
    let table = node.table(keys::DERIVED)?;
    let factors = match (node.get("magnitude"), node.get("product")) {
        (Some(only), None) => vec![factor(only)?],
        (None, Some(both)) => match both.list(factor)? {
            factors if factors.len() == 2 => factors,
            _ => {
                let cure = "for more, make a product of this one in a later [[derived]]";
                return both.refuse("a product has two factors").cure(cure);
            }
        },
        _ => {
            return node
                .refuse("a derived input needs either `magnitude` or `product`")
                .cure("write one, as in magnitude = { weights = { probe = 1 } }");
        }
    };
    let name = table.required("name")?.text()?;
    Ok(Derived { name, factors })
}

fn factor(node: Node) -> Checked<Factor> {
    let table = node.table(keys::FACTOR)?;
    Ok(Factor {
        weights: table.required("weights")?.entries(Node::number)?,
        offset: table.optional("offset", Node::number)?.unwrap_or(0.0),
        limits: table.optional("limits", Node::pair)?,
    })
}

pub fn formula(node: Node) -> Checked<Formula> {
    let table = node.table(keys::FORMULA)?;
    let widening = table.optional("tolerance_weights", |node| node.entries(Node::number))?;
    Ok(Formula {
        output: table.required("output")?.text()?,
        weights: table.required("weights")?.entries(Node::number)?,
        offset: table.optional("offset", Node::number)?.unwrap_or(0.0),
        tolerance: table.required("tolerance")?.number()?,
        tolerance_weights: widening.unwrap_or_default(),
        fallback: table.optional("fallback", Node::flag)?.unwrap_or(false),
    })
}

pub fn learned(node: Node) -> Checked<Learned> {
    let table: TableNode = node.table(keys::LEARNED)?;
    Ok(Learned {
        coverage: table.required("coverage")?.number()?,
        held_out: table.required("held_out")?.count()?,
        missed: table.required("missed")?.by_component(Node::number)?,
        rmse: table.by_component("rmse", Node::number)?,
        half_width: table.by_component("half_width", Node::number)?,
    })
}

//! Reading `[[sensor]]` and `[[target]]`.

use super::keys;
use super::node::{Node, TableNode};
use crate::problem::builder::{
    ByComponent, Mix, NumberOrRange, Selection, Sensor, Spread, Subject, Target, Term, Where,
    with_sensor_keys,
};
use crate::problem::fault::{Annotate, Checked};

macro_rules! read_sensor {
    ($($(#[$doc:meta])* $key:ident($argument:ty): $stored:ty,)*) => {
        pub fn sensor(node: Node) -> Checked<Sensor> {
            let table = node.table(keys::SENSOR)?;
            Ok(Sensor {
                subject: subject(table, "measures")?,
                $($key: table.optional(stringify!($key), <$stored>::from_node)?,)*
            })
        }
    };
}
with_sensor_keys!(read_sensor);

pub fn target(node: Node) -> Checked<Target> {
    let subject = subject(node.table(keys::TARGET)?, "estimates")?;
    Ok(Target { subject })
}

fn subject(table: TableNode, mix_key: &str) -> Checked<Subject> {
    Ok(Subject {
        name: table.required("name")?.text()?,
        location: location(table, mix_key)?,
        mix: table.optional(mix_key, mix)?,
        unit: table.by_component("unit", Node::text)?,
        column: table.by_component("column", Node::text)?,
        row: table.optional("row", Node::integer)?,
    })
}

fn location(table: TableNode, mix_key: &str) -> Checked<Where> {
    let present = |&key| Some((key, table.0.get(key)?));
    let mut given = keys::LOCATION.iter().filter_map(present);
    let Some((key, node)) = given.next() else {
        return Ok(Where::None);
    };
    if let Some((other, node)) = given.next() {
        let message = format!("`{key}` and `{other}` both say where this is");
        return node.refuse(message).cure("keep one of them");
    }
    Ok(match key {
        "at" => Where::At(node.numbers()?),
        "over" => Where::Over(node.sides()?),
        "terms" => Where::Terms(node.list(|node| term(node, mix_key))?),
        "places" if node.is_table() => Where::Grid(spread(node)?),
        "places" => Where::Places(node.list(Node::numbers)?),
        "window" => Where::Window(spread(node)?),
        _ => Where::Sites(node.text()?.into()),
    })
}

fn term(node: Node, mix_key: &str) -> Checked<Term> {
    let table = node.table(&["at", "over", "weight", mix_key])?;
    Ok(Term {
        location: location(table, mix_key)?,
        weight: table.optional("weight", Node::number)?.unwrap_or(1.0),
        mix: table.optional(mix_key, mix)?,
    })
}

fn spread(node: Node) -> Checked<Spread> {
    let table = node.table(&["from", "to", "count"])?;
    Ok(Spread {
        from: table.required("from")?.numbers()?,
        to: table.required("to")?.numbers()?,
        count: table.required("count")?.one_or_list(Node::count)?,
    })
}

fn mix(node: Node) -> Checked<Mix> {
    Ok(Mix(if node.is_table() {
        Selection::Weighted(node.entries(Node::number_or_range)?)
    } else if node.is_list() {
        Selection::Each(node.list(Node::text)?)
    } else {
        Selection::One(node.text()?)
    }))
}

/// A type that a sensor's key can have.
trait FromNode: Sized {
    fn from_node(node: Node) -> Checked<Self>;
}

impl FromNode for bool {
    fn from_node(node: Node) -> Checked<Self> {
        node.flag()
    }
}

impl FromNode for String {
    fn from_node(node: Node) -> Checked<Self> {
        node.text()
    }
}

impl FromNode for ByComponent<f64> {
    fn from_node(node: Node) -> Checked<Self> {
        node.by_component(Node::number)
    }
}

impl FromNode for ByComponent<[f64; 2]> {
    fn from_node(node: Node) -> Checked<Self> {
        node.by_component(Node::pair)
    }
}

impl FromNode for NumberOrRange {
    fn from_node(node: Node) -> Checked<Self> {
        node.by_component(Node::number_or_range).map(Self)
    }
}

/// The scale and the offset of `counts`. One such value is a table itself.
impl FromNode for ByComponent<(f64, f64)> {
    fn from_node(node: Node) -> Checked<Self> {
        let one = |node: Node| {
            let table = node.table(&["scale", "offset"])?;
            let offset = table.optional("offset", Node::number)?;
            Ok((table.required("scale")?.number()?, offset.unwrap_or(0.0)))
        };
        let inner_tables = node.entries(|inner| Ok(inner.is_table()))?;
        match inner_tables.first() {
            Some((_, true)) => node.by_component(one),
            _ => one(node).map(ByComponent::from),
        }
    }
}

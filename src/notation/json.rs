//! An expression as a JSON tree. `docs/formats.md` describes it.

use crate::context::Context;
use crate::expr::{Expr, Index, Node};
use serde_json::{Value, json};
use std::io::{self, Write};

/// Writes the tree node by node: as one value, a large sum would take a hundred times its own memory.
pub(crate) fn write_json(e: &Expr, context: &Context, out: &mut dyn Write) -> io::Result<()> {
    let (fields, keys) = node(e, context);
    let fields = fields.to_string();
    out.write_all(&fields.as_bytes()[..fields.len() - 1])?;
    let listed = matches!(e.node(), Node::Function { .. } | Node::Product(_) | Node::Sum(_) | Node::List(_));
    if listed {
        write!(out, ",\"{}\":[", keys[0])?;
    }
    for (place, child) in e.node().children().enumerate() {
        if listed {
            write!(out, "{}", if place > 0 { "," } else { "" })
        } else {
            write!(out, ",\"{}\":", keys[place])
        }?;
        write_json(child, context, out)?;
    }
    write!(out, "{}}}", if listed { "]" } else { "" })
}

/// A node's own fields, and the keys of its children.
fn node(e: &Expr, context: &Context) -> (Value, &'static [&'static str]) {
    let index = |index: &Index| {
        let position = if index.is_up() { "up" } else { "down" };
        json!({"name": index.name.as_str(), "position": position, "component": context.is_component(index)})
    };
    match e.node() {
        Node::Number(value) => {
            let (numerator, denominator) = (value.numerator().to_string(), value.denominator().to_string());
            (json!({"type": "number", "numerator": numerator, "denominator": denominator}), &[])
        }
        Node::Tensor { name, indices } => {
            let own: Vec<Value> = indices.iter().map(index).collect();
            let mut node = json!({"type": "tensor", "name": name.as_str(), "indices": own});
            if let Some(order) = &context.tensor(name, indices.len()).order {
                node["perturbation"] = json!({"of": order.of.as_str(), "order": order.order});
            }
            (node, &[])
        }
        Node::Packed(view) => (json!({"type": "packed", "terms": view.sum.len}), &[]),
        Node::Derivative { operator, index: own, .. } => {
            (json!({"type": "derivative", "operator": operator.as_str(), "index": index(own)}), &["argument"])
        }
        Node::Function { name, primes, .. } => {
            (json!({"type": "function", "name": name.as_str(), "derivatives": primes}), &["arguments"])
        }
        Node::Power { .. } => (json!({"type": "power"}), &["base", "exponent"]),
        Node::Product(_) => (json!({"type": "product"}), &["factors"]),
        Node::Sum(_) => (json!({"type": "sum"}), &["terms"]),
        Node::Equation(..) => (json!({"type": "equation"}), &["lhs", "rhs"]),
        Node::Rule(..) => (json!({"type": "rule"}), &["lhs", "rhs"]),
        Node::List(_) => (json!({"type": "list"}), &["items"]),
    }
}

//! An expression as a JSON tree. `docs/formats.md` describes it.

use crate::context::Context;
use crate::expr::{Expr, Index, Node};
use serde_json::{Value, json};

pub(crate) fn to_json(e: &Expr, context: &Context) -> Value {
    let index = |index: &Index| {
        let position = if index.is_up() { "up" } else { "down" };
        json!({"name": index.name.as_str(), "position": position, "component": context.is_component(index)})
    };
    // `json!` would copy a subtree once for each level above it, so children are moved in afterwards.
    let (mut node, keys): (Value, &[&str]) = match e.node() {
        Node::Number(value) => {
            let (numerator, denominator) = (value.numerator().to_string(), value.denominator().to_string());
            return json!({"type": "number", "numerator": numerator, "denominator": denominator});
        }
        Node::Tensor { name, indices } => {
            let own: Vec<Value> = indices.iter().map(index).collect();
            let mut node = json!({"type": "tensor", "name": name.as_str(), "indices": own});
            if let Some(order) = &context.tensor(name, indices.len()).order {
                node["perturbation"] = json!({"of": order.of.as_str(), "order": order.order});
            }
            return node;
        }
        Node::Packed(sum) => return json!({"type": "packed", "terms": sum.len}),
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
    };
    let children = e.node().children().map(|child| to_json(child, context));
    match (e.node(), keys) {
        (Node::Function { .. } | Node::Product(_) | Node::Sum(_) | Node::List(_), [key]) => {
            node[key] = children.collect()
        }
        _ => keys.iter().zip(children).for_each(|(key, child)| node[key] = child),
    }
    node
}

//! Asking what has been declared, and declaring it of something else.

use super::parts::IndexName;
use super::prelude::*;
use crate::context::{Context, Declaration, Property};
use crate::expr::{Index, Name, Node};
use crate::notation::{self, Style};

/// What `copy_properties` takes unless it is told: what describes a tensor without saying which one it is.
#[rustfmt::skip]
const COPIED: [&str; 10] = [
    "Symmetric", "AntiSymmetric", "RiemannTensor", "WeylTensor", "TableauSymmetry", "Constant", "Depends", "Traceless",
    "Transverse", "Weight",
];

pub(super) fn register(r: &mut Registry) {
    r.area("Properties");
    r.function(
        "properties(e)",
        "All that holds of a tensor, an index or the operator of a derivative, whether declared or inherited, as \
         strings that `attach` reads.",
        "$S_{a b}::Symmetric. S{#}::Weight(label=pert, value=2).$;\nprint(properties($S^{a b}$));",
        |algebra: &mut Algebra, e: Dynamic| {
            Ok(written(algebra.context(), e)?.into_iter().map(|(_, text)| text).collect::<Vec<_>>())
        },
    );
    r.function(
        "has_property(e, property)",
        "Whether `properties(e)` has one of this name, or exactly this one with its arguments.",
        "$S_{a b}::Symmetric$;\nprint($S^{a b}$.has_property(\"Symmetric\"));",
        |algebra: &mut Algebra, e: Dynamic, wanted: String| {
            let (name, squeezed) = (known(head(&wanted))?, |text: &str| text.replace(' ', ""));
            let fits =
                |text: &str| head(text) == name && (!wanted.contains('(') || squeezed(text) == squeezed(&wanted));
            Ok(written(algebra.context(), e)?.iter().any(|(_, text)| fits(text)))
        },
    );
    r.function(
        "attach(e, property)",
        "Declares a property, given as the text that follows `::`.",
        "attach($F_{a b}$, \"AntiSymmetric\");\nprint($F_{a b} + F_{b a}$.simplify());",
        |algebra: &mut Algebra, subjects: Vec<Expr>, property: String| {
            let mut context = Context::clone(algebra.context());
            for subject in &subjects {
                let text = format!("{}::{property}", notation::write(tensor(subject)?, &context, Style::Input));
                notation::declare(&text, &mut context).map_err(|error| without_place(&error))?;
            }
            algebra.set_context(context.into());
            Ok(())
        },
    );
    r.function(
        "copy_properties(from, to)",
        "Gives a tensor the symmetries, dependence, weights, `Traceless` and `Transverse` of another of its rank. An \
         array of property names as a third argument picks others.",
        "$S_{a b}::Symmetric. S_{a b}::Constant.$;\ncopy_properties($S_{a b}$, $T_{a b}$);\nprint(properties($T_{a b}$));",
        |algebra: &mut Algebra, from: Expr, to: Expr| copy(algebra, from, &to, &COPIED),
    );
    r.overload("copy_properties", |algebra: &mut Algebra, from: Expr, to: Expr, names: Array| {
        let names = names.into_iter().map(|name| known(&String::from_dynamic(name)?));
        copy(algebra, from, &to, &names.collect::<Result<Vec<_>>>()?)
    });
}

/// The error without its span, which lies in a text that the user never saw.
fn without_place(error: &Error) -> Error {
    error.hint.iter().fold(Error::new(error.stage, &error.message), Error::with_hint)
}

/// The name of a property without its arguments.
fn head(text: &str) -> &str {
    text.split('(').next().unwrap_or(text).trim()
}

fn known(name: &str) -> Result<&'static str> {
    let name = if name == "InverseMetric" { "Metric" } else { name };
    notation::properties().find(|own| *own == name).ok_or_else(|| {
        let all: Vec<&str> = notation::properties().collect();
        Error::declaration(format!("there is no property `{name}` to ask about"))
            .with_hint(format!("the properties are {}", all.join(", ")))
    })
}

fn tensor(e: &Expr) -> Result<&Expr> {
    e.as_tensor().map(|_| e).ok_or_else(|| Error::algebra("only a symbol, a tensor or an operator has properties"))
}

/// The properties of a subject, each with its text. A string is the name of a symbol or an operator.
fn written(context: &Context, subject: Dynamic) -> Result<Vec<(Property, String)>> {
    let (name, indices): (Name, Vec<Index>) = if subject.is_string() || subject.is_map() {
        (IndexName::from_dynamic(subject)?.0, Vec::new())
    } else {
        let e = Expr::from_dynamic(subject)?;
        match e.node() {
            Node::Derivative { operator, .. } => (operator.clone(), Vec::new()),
            Node::Tensor { name, indices } if indices.iter().any(Index::is_any) => (name.clone(), Vec::new()),
            Node::Tensor { name, indices } => (name.clone(), indices.clone()),
            _ => return tensor(&e).map(|_| Vec::new()),
        }
    };
    let with_text = |property: Property| (property.clone(), notation::write_property(&property, context));
    Ok(context.properties_of(&name, &indices).into_iter().map(with_text).collect())
}

fn copy(algebra: &mut Algebra, from: Expr, to: &Expr, names: &[&str]) -> Result<()> {
    let (rank, other) = (tensor(&from)?.node().own_indices().len(), tensor(to)?.node().own_indices().len());
    if rank != other {
        return Err(Error::declaration(format!(
            "a tensor with {other} indices cannot take the properties of one with {rank}"
        )));
    }
    let chosen =
        written(algebra.context(), from.into_dynamic())?.into_iter().filter(|own| names.contains(&head(&own.1)));
    algebra.declare(&chosen.map(|(property, _)| Declaration::new(to.clone(), property)).collect::<Vec<_>>())
}

//! Making expressions, looking at them and writing them out.

use super::prelude::*;
use crate::expr::Node;
use crate::script::lexical::{CLOSE_MARK, OPEN_MARK};
use crate::script::literal::read_string;
use crate::script::show::formula;
use crate::script::value::Value;
use rhai::{ImmutableString, Scope};
use std::any::TypeId;

pub(super) fn register(r: &mut Registry) {
    r.area("Expressions");
    r.module.set_custom_type::<Value>("Expr");
    register_reading(r);
    register_parts(r);
    register_writing(r);
}

fn register_reading(r: &mut Registry) {
    r.function(
        "ex(text)",
        "Reads a computed string as `$...$` reads a literal. An expression put in with `${e}` is spliced like \
         `@(e)`: it keeps its brackets and gets fresh dummies. Integers and strings go in as plain text.",
        "let n = 2;\nlet e = $x + y$;\nprint(ex(`h${n}_{a b} ${e}`));",
        |call: &Call, text: ImmutableString| read_string(call.state, &text, &Scope::new()),
    );
    r.function(
        "declare(text)",
        "Records the declarations in a computed string, as a literal that holds `::` does: all of them, or none.",
        "for n in 1..=2 { declare(`h${n}_{a b}::Symmetric`); }\nprint($h2_{a b}$ == $h2_{b a}$);",
        |call: &Call, text: ImmutableString| match read_string(call.state, &text, &Scope::new())? {
            None => Outcome::Ok(()),
            Some(_) => Err(Error::declaration("this text declares nothing")
                .with_hint("a declaration holds `::`, as in `S_{a b}::Symmetric`; `ex` reads an expression")
                .into()),
        },
    );
    r.function(
        "simplify(e)",
        "The normal form: expanded, differentiated, contracted, canonical and collected.",
        "print($(x + y)**2 - (x - y)**2$.simplify());",
        |algebra: &mut Algebra, e: Expr| algebra.simplify(&e),
    );
}

fn register_parts(r: &mut Registry) {
    r.function("e.lhs", "The left side of an equation or a rule.", "print($y = 2 x$.lhs);", |_: &Call, e: Expr| {
        sides(&e).map(|(left, _)| left.clone())
    });
    r.function("e.rhs", "The right side of an equation or a rule.", "print($y = 2 x$.rhs);", |_: &Call, e: Expr| {
        sides(&e).map(|(_, right)| right.clone())
    });
    r.overload("lhs", |_: &Call, e: Expr| sides(&e).map(|(left, _)| left.clone()));
    r.overload("rhs", |_: &Call, e: Expr| sides(&e).map(|(_, right)| right.clone()));
    r.function(
        "terms(e)",
        "The terms of a sum as an array, which is empty for zero. Of a list, its items.",
        "for term in $x - 2 y$.terms() { print(term); }",
        |algebra: &mut Algebra, e: Expr| match e.node() {
            Node::List(items) => Ok(items.clone()),
            _ => Ok(algebra.tree(summed(&e)?)?.terms().to_vec()),
        },
    );
    r.function(
        "len(e)",
        "The number of top-level terms, which is 0 for zero. Of a list, the number of items.",
        "print($x + 2 (y + z)$.len());",
        len,
    );
    r.property("len", len);
    r.bind("index$get$", "[]", vec![TypeId::of::<Value>(), TypeId::of::<i64>()], |_: &Call, e: Expr, place: usize| {
        let Node::List(items) = e.node() else {
            return Err(Error::algebra("only a list has numbered items").with_hint("`e.terms()[k]` is a term"));
        };
        let missing = || Error::algebra(format!("there is no item {place} in a list of {}", items.len()));
        items.get(place).cloned().ok_or_else(missing)
    });
}

fn register_writing(r: &mut Registry) {
    r.function(
        "latex(e)",
        "The expression as LaTeX for math mode.",
        r"print($1/2 \partial_{\mu}{\phi}$.latex());",
        |algebra: &mut Algebra, e: Expr| Ok(formula(algebra, &e)?.latex()),
    );
    r.function(
        "input_form(e)",
        "One line of the input notation that reads back as the same expression.",
        r"print($\frac{x}{2} + A_a B^a$.input_form());",
        |algebra: &mut Algebra, e: Expr| Ok(formula(algebra, &e)?.input_form()),
    );
    for name in ["to_string", "to_debug"] {
        // Rhai hides an error here and writes the type's name, so a failure is an open mark, which `ex` refuses.
        r.bind(name, "to_string", vec![TypeId::of::<Value>()], |algebra: &mut Algebra, e: Expr| {
            Ok(match formula(algebra, &e) {
                Ok(formula) => format!("{OPEN_MARK}{}{CLOSE_MARK}", formula.input_form()),
                Err(error) => format!("{OPEN_MARK}<{error}>"),
            })
        });
    }
}

/// A packed sum may have lost terms to the declarations made since.
fn len(algebra: &mut Algebra, e: Expr) -> Result<usize> {
    if let Node::List(items) = e.node() {
        return Ok(items.len());
    }
    let count = |term: &Expr| match term.node() {
        Node::Packed(view) => algebra.current(view).map(|own| own.sum.len),
        _ => Ok(1),
    };
    summed(&e)?.terms().iter().map(count).sum()
}

fn sides(e: &Expr) -> Result<(&Expr, &Expr)> {
    e.sides().ok_or_else(|| Error::algebra("this expression is not an equation or a rule, so it has no sides"))
}

fn summed(e: &Expr) -> Result<&Expr> {
    match e.sides() {
        None => Ok(e),
        Some(_) => Err(Error::algebra("an equation has terms on each side").with_hint("take `.lhs` or `.rhs` first")),
    }
}

//! Rearranging equations.

use super::prelude::*;
use crate::algorithms;
use crate::expr::Node;

pub(super) fn register(r: &mut Registry) {
    r.area("Equations");
    register_through(r);
    register_sides(r);
    r.function(
        "isolate(equation, target)",
        "Solves for a symbol, a tensor or a product in which the equation is linear, dividing by the scalar that \
         multiplies it. Its derivatives and its other index arrangements count as other quantities.",
        r"print($R_{a b} - 1/2 g_{a b} R = \kappa T_{a b}$.isolate($T_{a b}$));",
        |algebra: &mut Algebra, e: Expr, target: Expr| algorithms::isolate(algebra, &e, &target),
    );
    r.function(
        "get_basis_component(e, basis)",
        "The coefficient of a factor or a product in the normal form of `e`, side by side in an equation. Other powers \
         of it, its derivatives and other exponentials count as independent. A tensor whose indices are all contracted \
         gives a coefficient with those indices free.",
        "print($a \\exp(x) + b \\exp(-x) = \\exp(x)$.get_basis_component($\\exp(x)$));\n\
         print($A^{b} u_{b} + f B^{c} u_{c}$.get_basis_component($u_{a}$));",
        |algebra: &mut Algebra, e: Expr, basis: Expr| algorithms::get_basis_component(algebra, &e, &basis),
    );
}

fn register_through(r: &mut Registry) {
    r.function(
        "multiply_through(equation, factor)",
        "Multiplies both sides. Free indices of the same name contract, and dummies are kept apart.",
        "print($T_{a b} = u_{a} u_{b}$.multiply_through($w^{a}$));",
        |algebra: &mut Algebra, e: Expr, factor: Expr| algorithms::multiply_through(algebra.context(), &e, &factor),
    );
    r.function(
        "add_through(equation, term)",
        "Adds to both sides, and collects the terms that are then written alike.",
        "print($x = y - z$.add_through($z$));",
        |algebra: &mut Algebra, e: Expr, term: Expr| algorithms::add_through(algebra.context(), &e, &term),
    );
    r.function(
        "apply_through(equation, operator)",
        "Applies an operator to both sides: a formula with `#` or `A??` where the side goes, or a closure.",
        "print($u_{a} = f w_{a}$.apply_through($\\partial_{b}{#}$));\nprint($x = y$.apply_through(|side| side**2));",
        |algebra: &mut Algebra, e: Expr, operator: Expr| algorithms::apply_through(algebra.context(), &e, &operator),
    );
    r.overload("apply_through", |call: &Call, e: Expr, function: FnPtr| {
        let result = call_through(call, &e, &function)?;
        call.state.context().check(&result)?;
        Outcome::Ok(result)
    });
}

fn call_through(call: &Call, e: &Expr, function: &FnPtr) -> Outcome<Expr> {
    let (Node::Equation(..) | Node::Rule(..) | Node::List(_)) = e.node() else {
        return call.call_back(function, vec![e.clone()]);
    };
    let children = e.node().children().map(|child| call_through(call, child, function)).collect::<Outcome<_>>()?;
    Ok(e.with_children(children)?)
}

fn register_sides(r: &mut Registry) {
    r.function(
        "to_lhs(equation, parts)",
        "Moves to the left the terms that hold one of these patterns. Without `parts` it moves all terms.",
        "print($0 = x y + \\partial_{a}{u^{a}} - z$.to_lhs($u^{b}, z$));\nprint($x = y$.to_lhs());",
        |algebra: &mut Algebra, e: Expr, parts: Vec<Expr>| algorithms::to_lhs(algebra, &e, Some(&parts)),
    );
    r.overload("to_lhs", |algebra: &mut Algebra, e: Expr| algorithms::to_lhs(algebra, &e, None));
    r.function(
        "to_rhs(equation, parts)",
        "Moves to the right the terms that hold one of these patterns. Without `parts` it moves all terms.",
        "print($x + 2 y z = 1$.to_rhs($y$));",
        |algebra: &mut Algebra, e: Expr, parts: Vec<Expr>| algorithms::to_rhs(algebra, &e, Some(&parts)),
    );
    r.overload("to_rhs", |algebra: &mut Algebra, e: Expr| algorithms::to_rhs(algebra, &e, None));
    r.function(
        "swap_sides(equation)",
        "Exchanges the two sides of an equation or a rule.",
        "print($x + 1 = y$.swap_sides());",
        |_: &mut Algebra, e: Expr| algorithms::swap_sides(&e),
    );
}

//! Covariant derivatives and actions.

use super::prelude::*;
use crate::covariant;
use crate::expr::Index;

/// An example, after the declarations of a curved space.
macro_rules! curved {
    ($code:literal) => {
        concat!(
            "${a, b, c, d, e, f}::Indices(position=fixed). g_{a b}::Metric.\n",
            " \\nabla{#}::CovariantDerivative(metric=g, riemann=R).$;\n",
            $code
        )
    };
}

pub(super) fn register(r: &mut Registry) {
    r.area("Covariant derivatives");
    r.function(
        "meld(e)",
        "`simplify`, then reduced by both Bianchi identities, the cyclic identities of Young tableaux and the commuting \
         of covariant derivatives. What vanishes by these gives zero, and no result is longer than `simplify`'s. \
         Identities that hold only in one dimension are not used.",
        curved!(r"print($\nabla_{a}{\nabla_{b}{u^{a}}} - \nabla_{b}{\nabla_{a}{u^{a}}}$.meld());"),
        |algebra: &mut Algebra, e: Expr| covariant::meld(algebra, &e),
    );
    r.function(
        "sort_covariant(e)",
        "Commutes covariant derivatives into a standard order, with the curvature terms that this gives. From the \
         outside in: free indices by name, contractions with other factors, wave operators, divergences.",
        curved!(r"print($\nabla^{b}{\nabla_{a}{u_{b}}}$.sort_covariant());"),
        |algebra: &mut Algebra, e: Expr| covariant::sort_covariant(algebra, &e),
    );
    r.function(
        "expand_covariant(e, connection)",
        "Writes covariant derivatives as partial ones and the connection, which it declares symmetric. Two more \
         arguments, such as `$D{#}$, $\\nabla{#}$`, name the derivative to rewrite and the one to write it with.",
        curved!(r"print($\nabla_{a}{T^{b}_{c}}$.expand_covariant($\Gamma^{a}_{b c}$));"),
        |algebra: &mut Algebra, e: Expr, connection: Expr| covariant::expand_covariant(algebra, &e, &connection, None),
    );
    r.overload("expand_covariant", |algebra: &mut Algebra, e: Expr, connection: Expr, from: Expr, to: Expr| {
        covariant::expand_covariant(algebra, &e, &connection, Some((&from, &to)))
    });
    r.function(
        "lie_derivative(e, vector)",
        "The Lie derivative of a tensor along a vector, in normal form. It is written with the covariant derivative if \
         the indices have one, and otherwise with `\\partial`.",
        curved!(r"print($g_{a b}$.lie_derivative($\xi^{a}$));"),
        |algebra: &mut Algebra, e: Expr, vector: Expr| covariant::lie_derivative(algebra, &e, &vector),
    );
    register_actions(r);
    register_names(r);
}

fn register_actions(r: &mut Registry) {
    r.area("Actions");
    r.function(
        "vary(e, rules)",
        "The first variation, in normal form. Each rule gives the variation of one tensor. A rule for the metric also \
         varies its inverse, its covariant derivative and its curvature. Each other tensor is then held fixed at the \
         heights of its declaration, or else with all indices down. A third argument lists tensors at the heights to \
         hold them at, and is needed for one that only ever stands at others.",
        curved!("print($x \\exp(y)$.vary($y -> z$));\n$h_{a b}::Symmetric$;\nprint($R$.vary($g_{a b} -> h_{a b}$));"),
        |algebra: &mut Algebra, e: Expr, rules: Vec<Expr>| covariant::vary(algebra, &e, &rules, &[]),
    );
    r.overload("vary", |algebra: &mut Algebra, e: Expr, rules: Vec<Expr>, held: Vec<Expr>| {
        covariant::vary(algebra, &e, &rules, &held)
    });
    r.function(
        "integrate_by_parts(e, field)",
        "Moves the derivatives off one factor of the field in each term of the scalar `e`, under the integral with \
         the metric's volume element, and drops the boundary terms. Without a field it gives a normal form up to total \
         derivatives, with as few derivatives on one factor as can be.",
        curved!(
            "print($u^{a} \\nabla_{a}{\\phi}$.integrate_by_parts($\\phi$));\n\
             print($\\phi \\nabla_{a}{\\nabla^{a}{\\phi}}$.integrate_by_parts());"
        ),
        |algebra: &mut Algebra, e: Expr, field: Expr| covariant::integrate_by_parts(algebra, &e, &field),
    );
    r.overload("integrate_by_parts", |algebra: &mut Algebra, e: Expr| {
        covariant::without_total_derivatives(algebra, &e)
    });
    r.function(
        "euler_lagrange(lagrangian, field)",
        "The functional derivative of the action, divided by the volume element, which the Lagrangian leaves out. It has \
         the field's indices at the opposite heights. The field may be the metric; a third argument is then as for `vary`.",
        curved!("print(euler_lagrange($R$, $g^{a b}$));\nprint(euler_lagrange($-1/2 \\nabla_{a}{\\phi} \\nabla^{a}{\\phi} - V(\\phi)$, $\\phi$));"),
        |algebra: &mut Algebra, lagrangian: Expr, field: Expr| covariant::euler_lagrange(algebra, &lagrangian, &field, &[]),
    );
    r.overload("euler_lagrange", |algebra: &mut Algebra, lagrangian: Expr, field: Expr, held: Vec<Expr>| {
        covariant::euler_lagrange(algebra, &lagrangian, &field, &held)
    });
}

fn register_names(r: &mut Registry) {
    r.area("Expressions");
    r.function(
        "named(e, name)",
        "The equation that gives `e` this name, with its free indices. If any is up, the heights are appended to the \
         name, so that each pattern has its own. An equation is returned as it is.",
        r#"print($u_{a} w_{b}$.named("X"));"#,
        |algebra: &mut Algebra, e: Expr, name: String| {
            if !crate::notation::is_name(&name) {
                return Err(Error::notation(format!("`{name}` is not a name")));
            }
            let mut free = algebra.context().free_indices(&e);
            free.sort();
            let heights = free.iter().map(|index| if index.is_up() { 'u' } else { 'd' });
            let suffix: String = heights.filter(|_| free.iter().any(Index::is_up) && !name.starts_with('\\')).collect();
            Ok(if e.is_statement() { e } else { Expr::equation(Expr::tensor(name + &*suffix, free), e) })
        },
    );
    r.function(
        "symbols(e)",
        "The different symbols without indices in `e`, as an array.",
        r"print($a u_{i} \sin(a + b)$.symbols());",
        |algebra: &mut Algebra, e: Expr| {
            let mut symbols = std::collections::BTreeSet::new();
            algebra.tree(&e)?.visit(&mut |part| symbols.extend(part.as_symbol().map(Expr::symbol)));
            Ok(symbols.into_iter().collect::<Vec<_>>())
        },
    );
}

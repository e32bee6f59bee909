//! Writing the same expression in another way, and repeating steps.

use super::parts::{IndexName, IndexNames};
use super::prelude::*;
use crate::algorithms;

/// The rounds that `converge` makes unless it is given a bound.
const ROUNDS: usize = 50;

pub(super) fn register(r: &mut Registry) {
    r.area("Arranging");
    register_factors(r);
    register_indices(r);
    r.function(
        "converge(e, steps)",
        "Applies a closure again and again until the result stays the same but for dummy names. It is an error if that \
         takes more than 50 rounds, or more than a third argument allows.",
        "print($x$.converge(|e| e.substitute($x -> y + 1, y -> 2 z$)));",
        |call: &Call, e: Expr, steps: FnPtr| converge(call, e, &steps, ROUNDS),
    );
    r.overload("converge", |call: &Call, e: Expr, steps: FnPtr, rounds: usize| converge(call, e, &steps, rounds));
    r.catalogue.transforms.push("converge");
}

fn converge(call: &Call, mut e: Expr, steps: &FnPtr, rounds: usize) -> Outcome<Expr> {
    let standard = |e: &Expr| call.algebra(|algebra| algorithms::rename_dummies(algebra.context(), e));
    for _ in 0..rounds {
        let next: Expr = call.call_back(steps, vec![e.clone()])?;
        next.check_depth()?;
        if next == e || (next.size() == e.size() && standard(&next)? == standard(&e)?) {
            return Ok(next);
        }
        e = next;
    }
    Err(Error::limit(format!("`converge` did not settle in {rounds} rounds"))
        .with_hint("look for steps that undo each other or feed themselves; a third argument allows more rounds")
        .into())
}

fn register_factors(r: &mut Registry) {
    r.function(
        "factor_out(e, factors)",
        "In every sum, gathers the terms that hold the same powers of these patterns, and writes those outside a bracket.",
        "print($x y + x z + A_{a} u^{a} + A_{b} w^{b}$.factor_out($x, A_{c}$));",
        |algebra: &mut Algebra, e: Expr, factors: Vec<Expr>| algorithms::factor_out(algebra, &e, &factors),
    );
    r.function(
        "collect_factors(e)",
        "Joins equal scalar factors into powers, and exponentials into one.",
        r"print($x y x**2 \exp(a) \exp(b)$.collect_factors());",
        |algebra: &mut Algebra, e: Expr| algorithms::collect_factors(algebra.context(), &e),
    );
    r.function(
        "expand_power(e)",
        "Writes powers with positive whole exponents as products, with fresh dummies in each copy.",
        "print($(u^{a} u_{a})**2$.expand_power());",
        |algebra: &mut Algebra, e: Expr| algorithms::expand_power(algebra, &e),
    );
    r.function(
        "sort_product(e)",
        "Sorts the factors of every product by name, with brackets last.",
        "print($z (x + y) B_{a} A^{a}$.sort_product());",
        |algebra: &mut Algebra, e: Expr| algorithms::sort_product(algebra, &e),
    );
    r.function(
        "sort_sum(e)",
        "Sorts the terms of every sum by their factors.",
        "print($z + 3 x y - x$.sort_sum());",
        |algebra: &mut Algebra, e: Expr| algorithms::sort_sum(algebra, &e),
    );
}

fn register_indices(r: &mut Registry) {
    r.function(
        "rename_dummies(e)",
        "Gives the dummies of each term the first unused names of their sets, in order of appearance.",
        "print($u^{p} w_{p} + u^{q} w_{q}$.rename_dummies());",
        |algebra: &mut Algebra, e: Expr| algorithms::rename_dummies(algebra.context(), &e),
    );
    r.function(
        "replace_index(e, old, new)",
        "Renames an index, free or dummy, to an unused one of its set. `replace_index(e, name, old, new)` renames it \
         only within the functions, tensors or derivatives of that name.",
        "print($u_{a} \\exp(k_{b} x^{b})$.replace_index($a$, $c$).replace_index(\"\\\\exp\", $b$, $d$));",
        |algebra: &mut Algebra, e: Expr, old: IndexName, new: IndexName| {
            algorithms::replace_index(algebra, &e, None, &old.0, &new.0)
        },
    );
    r.overload("replace_index", |algebra: &mut Algebra, e: Expr, within: IndexName, old: IndexName, new: IndexName| {
        algorithms::replace_index(algebra, &e, Some(&within.0), &old.0, &new.0)
    });
    let mean = |antisymmetric: bool| {
        move |algebra: &mut Algebra, e: Expr, names: IndexNames| {
            algorithms::symmetrise(algebra, &e, &names.0, antisymmetric)
        }
    };
    r.function(
        "symmetrise(e, indices)",
        "The mean over all orders of these free indices.",
        "print($u_{a} w_{b}$.symmetrise($a, b$));",
        mean(false),
    );
    r.function(
        "antisymmetrise(e, indices)",
        "The mean over all orders of these free indices, each with its sign.",
        r"print($\partial_{a}{A_{b}}$.antisymmetrise($a, b$));",
        mean(true),
    );
    let example = "print($u_{a} w_{b}$.symmetrize($a, b$) == $u_{a} w_{b}$.sym($a, b$));";
    for signature in ["symmetrize(e, indices)", "sym(e, indices)"] {
        r.function(signature, "Another name for `symmetrise`.", example, mean(false));
    }
    let example = "print($u_{a} w_{b}$.antisymmetrize($a, b$) == $u_{a} w_{b}$.asym($a, b$));";
    for signature in ["antisymmetrize(e, indices)", "asym(e, indices)"] {
        r.function(signature, "Another name for `antisymmetrise`.", example, mean(true));
    }
}

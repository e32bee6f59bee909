//! Series and weights.

use super::prelude::*;
use crate::expr::Name;
use crate::perturbation::{self, Series};

impl Object for Series {
    const NAME: &'static str = "Series";

    fn summary(&self) -> String {
        format!("series of {:?} to order {}", self.lhs, self.order)
    }

    fn formulas(&self, algebra: &mut Algebra) -> Result<Vec<Expr>> {
        if self.definition.is_none() { Ok(vec![self.decomposition()]) } else { all_orders(algebra, self) }
    }
}

/// `series.ord`, whose items are worked out when they are asked for.
#[derive(Clone)]
struct Orders(Series);

impl Object for Orders {
    const NAME: &'static str = "Orders";

    fn summary(&self) -> String {
        format!("orders 0 to {} of {:?}", self.0.order, self.0.lhs)
    }

    fn formulas(&self, algebra: &mut Algebra) -> Result<Vec<Expr>> {
        all_orders(algebra, &self.0)
    }
}

fn equation(algebra: &mut Algebra, series: &Series, k: usize) -> Result<Expr> {
    Ok(Expr::equation(series.symbol(k), series.order(algebra, k)?))
}

fn all_orders(algebra: &mut Algebra, series: &Series) -> Result<Vec<Expr>> {
    (0..=series.order).map(|k| equation(algebra, series, k)).collect()
}

pub(super) fn register(r: &mut Registry) {
    r.area("Series and weights");
    r.object::<Series>();
    r.object::<Orders>();
    r.function(
        "perturb(definition, parts, label, order)",
        "The series of an equation `X = ...` up to that order, given the series of the tensors in it. A bare tensor \
         gets a series whose orders are symbols. Order `k` of `X` is named `Xk`, and has the weight `k` under the label.\n\n\
         A tensor with a weight counts at that order, and any other without a series is background. Where a full metric \
         is declared, it moves the indices of parts and derivatives. A definition may use its own left side where that \
         is multiplied by a higher order.",
        "let f = perturb($f$, [], \"pert\", 2);\nlet potential = perturb($U = V(f)$, [f], \"pert\", 2);\nprint(potential.ord[2]);",
        |algebra: &mut Algebra, e: Expr, parts: Vec<Series>, label: String, order: usize| {
            perturbation::perturb(algebra, &e, parts, &label.into(), order)
        },
    );
    register_fields(r);
    register_weights(r);
    r.function(
        "order_symbol(tensor, label, k)",
        "Declares order `k` of a tensor and returns its symbol. It has that weight, and the symmetry, the dependence, \
         the other weights and the LaTeX form of the tensor.",
        "$M_{a b}::Symmetric$;\nprint(order_symbol($M_{a b}$, \"pert\", 7) == $M7_{b a}$);",
        |algebra: &mut Algebra, tensor: Expr, label: String, k: usize| {
            perturbation::order_symbol(algebra, &tensor, &label.into(), k).map(Returned::into_dynamic)
        },
    );
    r.function(
        "metric_of(index)",
        "The name of the metric that moves this index, or `()` if none does.",
        "${a, b}::Indices(position=fixed). g_{a b}::Metric.$;\nprint(metric_of($a$));",
        |algebra: &mut Algebra, index: Expr| {
            let name = index.as_symbol().ok_or_else(|| Error::algebra("an index is given as a plain name"))?;
            Ok(algebra.context().set_of(name).metric.as_ref().map(Name::to_string))
        },
    );
    r.function(
        "at_heights_of(e, tensors)",
        "Writes each of these tensors at the heights given, and each derivative with its index down, by putting in the \
         full metric. `perturb` does this first.",
        "import \"gr\" as gr;\ngr::flat(1);\nprint($u^{\\mu} u_{\\mu}$.at_heights_of($u_{\\mu}$));",
        |algebra: &mut Algebra, e: Expr, tensors: Vec<Expr>| {
            let tree = algebra.tree(&e)?;
            perturbation::at_heights_of(algebra.context(), &tree, &tensors)
        },
    );
}

fn register_fields(r: &mut Registry) {
    let example = |field: &str| match field {
        "unp" => "print(perturb($u_{a}$, [], \"pert\", 2).unp);",
        "sym" => "print(perturb($u_{a}$, [], \"pert\", 2).sym);",
        _ => "let x = perturb($x$, [], \"pert\", 2);\nprint(perturb($y = 1/x$, [x], \"pert\", 2).ord[2]);",
    };
    r.function("series.unp", "The tensor that a series expands.", example("unp"), |_: &Call, series: Series| {
        Outcome::Ok(series.lhs.clone())
    });
    r.function("series.sym", "The tensor as the sum of its orders.", example("sym"), |_: &Call, series: Series| {
        Outcome::Ok(series.decomposition())
    });
    r.function(
        "series.ord",
        "`series.ord[k]` is order `k`, as an equation in normal form. It is worked out when first asked for, and kept. \
         `series.order`, `series.label`, `series.definition` and `series.parts` give back what the series was made with.",
        example("ord"),
        |_: &Call, series: Series| Outcome::Ok(Orders(series)),
    );
    r.indexer("perturb", |algebra: &mut Algebra, orders: Orders, k: i64| match usize::try_from(k) {
        Ok(k) => equation(algebra, &orders.0, k),
        Err(_) => Err(Error::algebra(format!("there is no order {k}: orders start at 0"))),
    });
    r.overload("len", |_: &Call, orders: Orders| Outcome::Ok(orders.0.order + 1));
    r.property("order", |_: &Call, series: Series| Outcome::Ok(series.order));
    r.property("label", |_: &Call, series: Series| Outcome::Ok(series.label.to_string()));
    r.property("definition", |_: &Call, series: Series| Outcome::Ok(series.definition.clone()));
    r.overload("==", |_: &Call, a: Series, b: Series| Outcome::Ok(a.is(&b)));
    r.property("given", |_: &Call, series: Series| Outcome::Ok(series.given_orders()));
    r.property("parts", |_: &Call, series: Series| Outcome::Ok(series.parts.clone()));
    r.function(
        "series.orders()",
        "All the orders as an array of equations, to loop over or to use as rules.",
        "let x = perturb($x$, [], \"pert\", 1);\nprint($y0 + y1$.substitute(perturb($y = x**2$, [x], \"pert\", 1).orders()));",
        |algebra: &mut Algebra, series: Series| all_orders(algebra, &series),
    );
    r.function(
        "series.with_order(k, value)",
        "The same series with order `k` set to a value, for example to one that has been simplified by hand. \
         `series.given` lists the orders that have been set so.",
        "let x = perturb($x$, [], \"pert\", 1).with_order(0, 1);\nprint(perturb($y = x**3$, [x], \"pert\", 1).ord[1]);",
        |algebra: &mut Algebra, series: Series, k: usize, value: Expr| {
            series.with_orders(algebra.context(), [(k, value.sides().map_or(&value, |sides| sides.1).clone())])
        },
    );
}

/// The label and the value in `$pert=2$`.
fn condition(e: &Expr) -> Result<(&Name, i64)> {
    let parts = e.sides().and_then(|(label, value)| label.as_symbol().zip(value.as_integer()));
    parts.ok_or_else(|| Error::algebra("a weight is given as a label and a whole number, as in `$pert=2$`"))
}

fn register_weights(r: &mut Registry) {
    r.function(
        "keep_weight(e, weight)",
        "The part of `e` that has a weight, given as `$pert=2$`. Weights pass through derivatives, and powers and \
         functions are expanded as series.",
        "$s::Weight(label=pert, value=1)$;\nprint($\\exp(s)/(1 + s)$.keep_weight($pert=2$));",
        |algebra: &mut Algebra, e: Expr, weight: Expr| {
            condition(&weight).and_then(|(label, k)| perturbation::keep_weight(algebra, &e, label, k))
        },
    );
    r.function(
        "drop_weight(e, weight)",
        "All of `e` but the part that `keep_weight` gives.",
        "$s::Weight(label=pert, value=1)$;\nprint($(1 + s)**2$.drop_weight($pert=1$));",
        |algebra: &mut Algebra, e: Expr, weight: Expr| {
            condition(&weight).and_then(|(label, k)| perturbation::drop_weight(algebra, &e, label, k))
        },
    );
    r.function(
        "truncate(e, weight)",
        "The sum of the parts of `e` up to and including a weight.",
        "$s::Weight(label=pert, value=1)$;\nprint($1/(1 - s)$.truncate($pert=3$));",
        |algebra: &mut Algebra, e: Expr, weight: Expr| {
            condition(&weight).and_then(|(label, k)| perturbation::truncate(algebra, &e, label, k))
        },
    );
    r.function(
        "weight(e, label)",
        "The weight that every term of `e` has, or `()` if they differ.",
        "$s::Weight(label=pert, value=1)$;\nprint($s \\partial_{a}{s}$.weight(\"pert\"));",
        |algebra: &mut Algebra, e: Expr, label: String| perturbation::weight(algebra, &e, &label.into()),
    );
}

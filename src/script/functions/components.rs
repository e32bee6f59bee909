//! Explicit components and spacetimes.

use super::prelude::*;
use crate::components::{Spacetime, expand_dummies, get_component};
use crate::expr::Name;

impl Object for Spacetime {
    const NAME: &'static str = "Spacetime";

    fn summary(&self) -> String {
        format!("spacetime in {}", self.coordinates().iter().map(Name::as_str).collect::<Vec<_>>().join(", "))
    }

    fn formulas(&self, _: &mut Algebra) -> Result<Vec<Expr>> {
        Ok(self.entries().to_vec())
    }
}

pub(super) fn register(r: &mut Registry) {
    r.area("Components");
    r.object::<Spacetime>();
    register_lists(r);
    register_spacetimes(r);
}

fn register_lists(r: &mut Registry) {
    r.function(
        "evaluate(e, components)",
        "Works out an expression from the components of its tensors: a scalar if it has no free index, and otherwise \
         a list of the components that are not zero. Components left out are zero or follow by symmetry, and other \
         heights follow from the metric. An equation is evaluated side by side; a tensor on its left that has no \
         components names the result.",
        r"${a, b}::Indices(position=fixed, values={t, x}). \eta_{a b}::Metric.$;
let given = $\eta_{t t} = -1, \eta_{x x} = 1, k^{t} = w, k^{x} = q$;
print(evaluate($k^{a} k_{a}$, given));
print(evaluate($k_{a}$, given));",
        |algebra: &mut Algebra, e: Expr, components: Vec<Expr>| {
            Spacetime::of_components(algebra, &components)?.evaluate(algebra, &e, None)
        },
    );
    r.function(
        "complete(components, tensors)",
        "The list with the components of these tensors added, at the index heights that they are written with.",
        r"${a, b}::Indices(position=fixed, values={u, v}). g_{a b}::Metric.$;
print(complete($g_{u v} = -1/2$, $g^{a b}$));",
        complete,
    );
    r.function(
        "get_component(e, values)",
        "Gives the free indices these values: in the order written on a single tensor or the left of an equation, \
         and otherwise in the order of their declaration. Of a list from `evaluate`, the value of that entry.",
        r"${a, b}::Indices(position=fixed, values={t, x}).$;
print(get_component($F_{a b} = k_{a} A_{b} - k_{b} A_{a}$, $t, x$));",
        |algebra: &mut Algebra, e: Expr, values: Vec<Expr>| get_component(algebra, &e, &values),
    );
    r.function(
        "expand_dummies(e)",
        "Writes out the sums over dummy indices. With a list of components as a second argument, it puts those in.",
        r"${a, b}::Indices(position=fixed, values={t, x}).$;
print(expand_dummies($k^{a} F_{a b}$));
print(expand_dummies($k^{a} F_{a b}$, $k^{t} = w$));",
        |algebra: &mut Algebra, e: Expr| expand_dummies(algebra, &e, &[]),
    );
    r.overload("expand_dummies", |algebra: &mut Algebra, e: Expr, components: Vec<Expr>| {
        expand_dummies(algebra, &e, &components)
    });
}

fn register_spacetimes(r: &mut Registry) {
    r.function(
        "explicit_metric(coordinates, components)",
        "The spacetime with this metric, which `gr::spacetime` also gives. It declares the coordinates. Two more \
         arguments, a symbol and an order, make it a series in that symbol, cut after that order.",
        r"let sphere = explicit_metric($\theta, \phi$, $g_{\theta\theta} = 1, g_{\phi\phi} = \sin(\theta)**2$);
print(sphere.evaluate($R$));",
        |algebra: &mut Algebra, coordinates: Vec<Expr>, components: Vec<Expr>| {
            Spacetime::new(algebra, &coordinates, &components, None)
        },
    );
    r.overload(
        "explicit_metric",
        |algebra: &mut Algebra, coordinates: Vec<Expr>, components: Vec<Expr>, parameter: Expr, order: usize| {
            Spacetime::new(algebra, &coordinates, &components, Some((&parameter, order)))
        },
    );
    r.function(
        "spacetime.evaluate(e)",
        "As `evaluate(e, components)`, on a spacetime. It knows the metric, `\\Gamma`, `R` with four, two or no \
         indices, `G`, the Weyl tensor `C`, `\\nabla`, and the background of `gr::curved`. On a perturbed spacetime a \
         second argument picks the coefficient of that order.",
        r"let plane = explicit_metric($r, \phi$, $g_{r r} = 1, g_{\phi\phi} = r**2$);
print(plane.evaluate($\Gamma^{a}_{b c}$));
print(plane.evaluate($\nabla^{a}{\nabla_{a}{f}}$));",
        |algebra: &mut Algebra, spacetime: Spacetime, e: Expr| spacetime.evaluate(algebra, &e, None),
    );
    r.overload("evaluate", |algebra: &mut Algebra, spacetime: Spacetime, e: Expr, order: usize| {
        spacetime.evaluate(algebra, &e, Some(order))
    });
    r.overload("evaluate", |algebra: &mut Algebra, e: Expr, spacetime: Spacetime| {
        spacetime.evaluate(algebra, &e, None)
    });
    r.function(
        "spacetime.with_components(components)",
        "The spacetime that also knows these tensors and scalar fields. Each entry gives a component, or defines a \
         whole tensor by a formula in abstract indices.",
        r"let plane = explicit_metric($r, \phi$, $g_{r r} = 1, g_{\phi\phi} = r**2$);
print(plane.with_components($v^{r} = r, e = v^{a} v_{a}$).evaluate($\nabla_{a}{e v^{a}}$));",
        |algebra: &mut Algebra, spacetime: Spacetime, components: Vec<Expr>| spacetime.with(algebra, &components),
    );
}

fn complete(algebra: &mut Algebra, mut components: Vec<Expr>, tensors: Vec<Expr>) -> Result<Expr> {
    let spacetime = Spacetime::of_components(algebra, &components)?;
    for tensor in &tensors {
        let named = tensor.sides().map_or(tensor, |(left, _)| left);
        if named.as_tensor().is_none() || algebra.context().free_indices(named).is_empty() {
            return Err(Error::algebra("only a tensor with abstract indices can be completed").blaming(tensor));
        }
        for entry in spacetime.evaluate(algebra, tensor, None)?.items() {
            let same = |known: &Expr| known.sides().map(|sides| sides.0) == entry.sides().map(|sides| sides.0);
            if !entry.is_zero() && !components.iter().any(same) {
                components.push(entry.clone());
            }
        }
    }
    Ok(Expr::list(components))
}

//! Derivatives that act on each index of a tensor: the connection's terms, and Lie derivatives.

use crate::context::{Context, Declaration, Names, Opening, Operator, Property, SetId};
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Node};
use crate::normal::Algebra;

/// A linear map on indices, given its upper and its lower index.
type Matrix<'a> = &'a mut dyn FnMut(&Index, &Index) -> Result<Expr>;

/// `M^a_c T^c_b - M^c_b T^a_c`, and so on for each free index of the set. New dummies avoid `beside`.
pub(super) fn on_indices(context: &Context, e: &Expr, set: SetId, beside: &[Index], matrix: Matrix) -> Result<Expr> {
    let mut components = false;
    e.visit_indices(&mut |index| components |= context.is_component(index));
    if components {
        return Err(Error::indices("this needs abstract indices, since a component is not a tensor")
            .with_hint("take components afterwards, with `get_component` or `evaluate`"));
    }
    let mut names = Names::of(e);
    beside.iter().for_each(|index| names.insert(&index.name));
    let name = names.fresh(context, set);
    let mut terms = Vec::new();
    for index in context.free_indices(e).iter().filter(|index| context.set_id(&index.name) == set) {
        let dummy = Index::new(&name, index.height);
        let moved = e.map_indices(&mut |own| if own.name == index.name { dummy.at(own.height) } else { own.clone() });
        let factor =
            if index.is_up() { matrix(index, &dummy.flipped())? } else { matrix(&dummy.flipped(), index)?.negated() };
        terms.push(context.multiply(&[factor, moved]));
    }
    Ok(Expr::sum(terms))
}

/// Writes each derivative by `from` as one by `to` and the terms of a connection `\Gamma^{a}_{b c}`.
///
/// Without the operators, it goes from the covariant derivative of the connection's indices to the partial one.
pub(crate) fn expand_covariant(
    algebra: &mut Algebra,
    e: &Expr,
    connection: &Expr,
    operators: Option<(&Expr, &Expr)>,
) -> Result<Expr> {
    let context = algebra.context().clone();
    let parts = connection.as_tensor().and_then(|(name, indices)| Some((name, indices, context.common_set(indices)?)));
    let Some((gamma, [_, _, _], set)) = parts else {
        return Err(Error::algebra(r"a connection is given with its three indices, as in `$\Gamma^{a}_{b c}$`"));
    };
    let operator = |e: &Expr| {
        let name = e.as_tensor().map(|(name, _)| name).filter(|name| context.operator(name).is_some());
        name.cloned().ok_or_else(|| Error::algebra(r"a derivative is given as in `$\nabla{#}$`"))
    };
    let (from, to) = match operators {
        Some((from, to)) => (operator(from)?, operator(to)?),
        None => {
            let torsion_free = Property::TableauSymmetry { shape: vec![2], slots: vec![1, 2] };
            let from = context.covariant_derivative(set).ok_or_else(no_metric)?.clone();
            algebra.declare(&[Declaration::new(connection.clone(), torsion_free)])?;
            (from, r"\partial".into())
        }
    };
    let tree = context.with_values(&algebra.tree(e)?, Opening::Whole)?;
    context.expect_declared_indices(&tree)?;
    context.transform(&tree, &mut |part| match part.node() {
        Node::Derivative { operator, index, argument } if *operator == from => {
            algebra.control().afford(part.size().saturating_mul(1000))?;
            let mut matrix =
                |up: &Index, down: &Index| Ok(Expr::tensor(gamma, vec![up.clone(), index.clone(), down.clone()]));
            let terms = on_indices(&context, argument, set, std::slice::from_ref(index), &mut matrix)?;
            Ok(Expr::sum([Expr::derivative(&to, index.clone(), argument.clone()), terms]))
        }
        _ => Ok(part),
    })
}

/// Refuses an index of no set in an expression with a covariant derivative.
pub(super) fn expect_connected(context: &Context, e: &Expr) -> Result<()> {
    let covariant = |part: &Expr| matches!(part.node(), Node::Derivative { operator, .. } if context.set_of_operator(operator).is_some());
    if e.any(&covariant) { context.expect_declared_indices(e) } else { Ok(()) }
}

fn no_metric() -> Error {
    Error::declaration("no covariant derivative is tied to the metric of these indices")
        .with_hint(r"declare one, as in `\nabla{#}::CovariantDerivative(metric=g, riemann=R)`")
}

/// The Lie derivative along a vector, written with the covariant derivative if there is one.
pub(crate) fn lie_derivative(algebra: &mut Algebra, e: &Expr, vector: &Expr) -> Result<Expr> {
    let context = algebra.context().clone();
    let own = match &context.free_indices(vector)[..] {
        [own] if !vector.is_statement() && (own.is_up() || context.set_of(&own.name).moves_indices()) => own.clone(),
        _ => return Err(Error::indices(r"a Lie derivative is along a vector, such as `$\xi^{a}$`")),
    };
    [e, vector].into_iter().try_for_each(|part| context.expect_declared_indices(part))?;
    let set = context.set_id(&own.name);
    let operator: Name = context.covariant_derivative(set).cloned().unwrap_or_else(|| r"\partial".into());
    let at = |index: &Index| context.reindex(vector, &[(own.clone(), index.clone())], &mut Names::default());
    e.map_values(&mut |value| {
        let dummy = Index::new(Names::of(value).fresh(&context, set), Height::Up);
        let transport = context.multiply(&[at(&dummy), Expr::derivative(&operator, dummy.flipped(), value.clone())]);
        let mut gradient = |up: &Index, down: &Index| Ok(context.differentiate(&operator, down, &at(up)).negated());
        let turning = on_indices(&context, value, set, &[], &mut gradient)?;
        algebra.simplify(&Expr::sum([transport, turning]))
    })
}

/// The same factor with a covariant derivative for an innermost partial one that acts on a scalar.
pub(super) fn covariant_on_scalar(context: &Context, e: &Expr) -> Option<Expr> {
    let Node::Derivative { operator, index, argument } = e.node() else { return None };
    if context.operator(operator) != Some(&Operator::Partial) || context.is_component(index) {
        return None;
    }
    let covariant = context.covariant_derivative(context.set_id(&index.name))?;
    (!argument.has_indices()).then(|| Expr::derivative(covariant, index.clone(), argument.clone()))
}

//! Series in a weight: `perturb`, and taking one order of an expression.

mod definition;
mod expansion;
mod weights;

pub(crate) use definition::at_heights_of;
pub(crate) use weights::{drop_weight, keep_weight, truncate, weight};

use crate::context::{Context, Declaration, Opening, Property};
use crate::control::MAX_ORDER;
use crate::error::{Error, Result};
use crate::expr::{Expr, Name, Node, View};
use crate::normal::Algebra;
use expansion::Expansion;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// The longest chain of series that are parts of each other.
const MAX_CHAIN: usize = 200;

/// A tensor as a sum of orders, each worked out when it is first asked for. Clones share that work.
#[derive(Clone)]
pub(crate) struct Series(Arc<Facts>);

pub(crate) struct Facts {
    pub lhs: Expr,
    /// As the user wrote it. Without one, each order is a symbol of its own.
    pub definition: Option<Expr>,
    pub parts: Vec<Series>,
    pub label: Name,
    /// The highest order.
    pub order: usize,
    /// Orders that are taken as they are, instead of from the definition.
    given: BTreeMap<usize, Expr>,
    expansion: Option<Arc<Mutex<Expansion>>>,
    chain: usize,
}

impl std::ops::Deref for Series {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.0
    }
}

/// The series of a tensor, or of an equation that defines one in terms of `parts`. Declares the symbols of its orders.
pub(crate) fn perturb(
    algebra: &mut Algebra,
    e: &Expr,
    parts: Vec<Series>,
    label: &Name,
    order: usize,
) -> Result<Series> {
    let chain = chain_within_limits(&parts, order)?;
    let (lhs, definition) = e.sides().map_or((e, None), |(left, right)| (left, Some(right)));
    let lhs = algebra.tree(lhs)?;
    let mut context = Context::clone(algebra.context());
    expect_subject(&context, &lhs)?;
    (0..=order).try_for_each(|k| context.declare(&order_declaration(&lhs, label, k)))?;
    let mut expansion = None;
    if let Some(definition) = definition {
        let definition = context.with_values(&algebra.tree(definition)?, Opening::Whole)?;
        context.expect_no_determinant(&definition)?;
        expect_same_weights(algebra.context(), &context, &definition, label)?;
        let resolved = definition::resolve(&context, &lhs, &definition, &parts, label, order)?;
        expansion = Some(Arc::new(Mutex::new(Expansion::of_definition(resolved, &lhs, label))));
    }
    algebra.set_context(Arc::new(context));
    let (definition, label, given) = (definition.cloned(), label.clone(), BTreeMap::new());
    Ok(Series(Arc::new(Facts { lhs, definition, parts, label, order, given, expansion, chain })))
}

/// How long the chain of parts below a new series is.
fn chain_within_limits(parts: &[Series], order: usize) -> Result<usize> {
    let chain = parts.iter().map(|part| part.chain + 1).max().unwrap_or(0);
    if order > MAX_ORDER || chain > MAX_CHAIN {
        let what = if order > MAX_ORDER { ("the order", MAX_ORDER) } else { ("the chain of parts", MAX_CHAIN) };
        return Err(Error::limit(format!("{} is beyond the limit of {}", what.0, what.1)));
    }
    Ok(chain)
}

/// Declares order `k` of a tensor, and returns its symbol.
pub(crate) fn order_symbol(algebra: &mut Algebra, tensor: &Expr, label: &Name, k: usize) -> Result<Expr> {
    expect_subject(algebra.context(), tensor)?;
    algebra.declare(&[order_declaration(tensor, label, k)])?;
    Ok(symbol(tensor, k))
}

fn symbol(tensor: &Expr, k: usize) -> Expr {
    tensor.as_tensor().map_or_else(Expr::zero, |(name, indices)| Expr::tensor(format!("{name}{k}"), indices.to_vec()))
}

fn order_declaration(tensor: &Expr, label: &Name, order: usize) -> Declaration {
    let of = tensor.as_tensor().map_or_else(|| "".into(), |(name, _)| name.clone());
    Declaration::new(symbol(tensor, order), Property::Perturbation { of, label: label.clone(), order })
}

fn expect_subject(context: &Context, lhs: &Expr) -> Result<()> {
    let tensor =
        lhs.as_tensor().filter(|(_, own)| !lhs.has_wildcards() && context.free_indices(lhs).len() == own.len());
    let Some((name, indices)) = tensor else {
        return Err(Error::algebra("only a symbol, or a tensor with distinct abstract indices, can have a series")
            .with_hint(r"give the expression a name, as in `$X_{a} = u_{a} f$`"));
    };
    if context.is_identity(name, indices) || context.curvature_of(name, indices.len()).is_some() {
        return Err(Error::algebra(format!("`{name}` belongs to the background, so it cannot have a series"))
            .with_hint(
                "the first metric declared moves indices; declare the background's first and the full one second, \
             as `gr::flat` and `gr::curved` do",
            ));
    }
    Ok(())
}

/// Refuses `x = x0 + \epsilon x1`, where naming the orders of `x` would change what the right side means.
fn expect_same_weights(before: &Context, after: &Context, definition: &Expr, label: &Name) -> Result<()> {
    let mut changed = None;
    definition.visit(&mut |part| {
        if let Node::Tensor { name, indices } = part.node()
            && before.tensor(name, indices.len()).weight(label) != after.tensor(name, indices.len()).weight(label)
        {
            changed = Some(name);
        }
    });
    changed.map_or(Ok(()), |name| {
        Err(Error::algebra(format!("`{name}` stands in the definition, but is also the name of one of its orders"))
            .with_hint("give it another name"))
    })
}

impl Series {
    /// A series again from its `explicit_definition`, which later declarations do not reinterpret.
    pub fn restored(
        context: &Context,
        lhs: Expr,
        definition: Option<Expr>,
        parts: Vec<Series>,
        label: Name,
        order: usize,
    ) -> Result<Self> {
        let chain = chain_within_limits(&parts, order)?;
        expect_subject(context, &lhs)?;
        let mut expansion = None;
        if let Some(tree) = &definition {
            context.check(&Expr::equation(lhs.clone(), tree.clone()))?;
            let resolved = definition::already_explicit(context, tree, &parts);
            expansion = Some(Arc::new(Mutex::new(Expansion::of_definition(resolved, &lhs, &label))));
        }
        Ok(Self(Arc::new(Facts { lhs, definition, parts, label, order, given: BTreeMap::new(), expansion, chain })))
    }

    /// The definition with the full metric written out wherever it moves an index.
    pub fn explicit_definition(&self) -> Option<Expr> {
        Some(self.expansion.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner).tree().clone())
    }

    /// Whether the two are one series, and not just alike.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The name of order `k`, with the indices of the series.
    pub fn symbol(&self, k: usize) -> Expr {
        symbol(&self.lhs, k)
    }

    /// The tensor as the sum of the symbols of its orders.
    pub fn decomposition(&self) -> Expr {
        Expr::equation(self.lhs.clone(), Expr::sum((0..=self.order).map(|k| self.symbol(k))))
    }

    /// The value of order `k`, in normal form.
    pub fn order(&self, algebra: &mut Algebra, k: usize) -> Result<Expr> {
        self.packed(algebra, k)?.map_or(Ok(Expr::zero()), |view| algebra.present(view))
    }

    /// The same series with these orders taken as given.
    pub fn with_orders(&self, context: &Context, orders: impl IntoIterator<Item = (usize, Expr)>) -> Result<Self> {
        let mut given = self.given.clone();
        for (k, value) in orders {
            self.expect_order(k)?;
            context.check(&Expr::equation(self.symbol(k), value.clone()))?;
            given.insert(k, value);
        }
        let Facts { lhs, definition, parts, label, order, expansion, chain, .. } = &**self;
        let (lhs, definition, parts, label) = (lhs.clone(), definition.clone(), parts.clone(), label.clone());
        let (order, expansion, chain) = (*order, expansion.clone(), *chain);
        Ok(Self(Arc::new(Facts { lhs, definition, parts, label, order, given, expansion, chain })))
    }

    /// The orders that were set by hand or loaded.
    pub fn given_orders(&self) -> Vec<usize> {
        self.given.keys().copied().collect()
    }

    /// Whether order `k` is at hand without further work.
    pub fn has_order(&self, k: usize) -> bool {
        let known = |expansion: &Arc<Mutex<Expansion>>| expansion.lock().is_ok_and(|own| own.has_order(k as i64));
        self.given.contains_key(&k) || self.expansion.as_ref().is_none_or(known)
    }

    fn expect_order(&self, k: usize) -> Result<()> {
        if k <= self.order {
            return Ok(());
        }
        let name = self.lhs.as_tensor().map_or("", |(name, _)| name);
        Err(Error::algebra(format!("there is no order {k}: the series of `{name}` ends at order {}", self.order))
            .with_hint("ask for a higher order where the series is made"))
    }

    /// Order `k` with the indices of `lhs`, unless it is zero.
    fn packed(&self, algebra: &mut Algebra, k: usize) -> Result<Option<View>> {
        self.expect_order(k)?;
        let view = match (self.given.get(&k), &self.expansion) {
            (Some(given), _) => algebra.normal(given)?,
            (None, None) => algebra.normal(&self.symbol(k))?,
            (None, Some(expansion)) => {
                let mut expansion = expansion.lock().unwrap_or_else(PoisonError::into_inner);
                return expansion.of_series(algebra, k as i64, self.order as i64);
            }
        };
        Ok(Some(view).filter(|view| !view.is_zero()))
    }
}

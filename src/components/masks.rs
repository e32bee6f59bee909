//! Symbols that stand for contracted tensors, so that scalar algebra can treat each as a whole.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Node};
use crate::normal::Algebra;
use crate::scalar::under_derivative;
use hashbrown::HashMap;

pub(super) fn has_abstract_indices(context: &Context, e: &Expr) -> bool {
    e.has_indices() && e.any(&|part| part.node().own_indices().iter().any(|index| !context.is_component(index)))
}

#[derive(Default)]
pub(super) struct Masks {
    /// What each product of tensors is replaced by.
    masks: HashMap<Expr, Expr>,
    /// What each symbol stands for.
    hidden: HashMap<Expr, Expr>,
}

/// The products into which the factors fall, such that no index joins two of them.
fn pieces(context: &Context, factors: Vec<Expr>) -> Vec<Expr> {
    let mut pieces: Vec<(Vec<Index>, Vec<Expr>)> = Vec::new();
    for factor in factors {
        let own = context.free_indices(&factor);
        let joins = |piece: &mut (Vec<Index>, _)| piece.0.iter().any(|a| own.iter().any(|b| a.name == b.name));
        let (indices, members): (Vec<_>, Vec<_>) = pieces.extract_if(.., joins).unzip();
        pieces.push(([indices.concat(), own].concat(), [members.concat(), vec![factor]].concat()));
    }
    pieces.into_iter().map(|(_, members)| Expr::product(members)).collect()
}

impl Masks {
    /// Hides the abstract indices of a tree in normal form, and refuses to hide anything that `is_wanted`.
    /// Each closed piece of a term gets a symbol, and all that carries its free indices gets one more.
    pub fn hide(&mut self, algebra: &mut Algebra, e: &Expr, is_wanted: &dyn Fn(&Expr) -> bool) -> Result<Expr> {
        let context = algebra.context().clone();
        if !has_abstract_indices(&context, e) {
            return Ok(e.clone());
        }
        if matches!(e.node(), Node::Sum(_)) {
            return e.map_children(|term| self.hide(algebra, term, is_wanted));
        }
        algebra.control().check()?;
        let (mut tensors, mut scalars) = (Vec::new(), Vec::new());
        for factor in e.factors() {
            match factor.node() {
                _ if !has_abstract_indices(&context, factor) => scalars.push(factor.clone()),
                Node::Function { .. } | Node::Power { .. } | Node::Sum(_)
                    if context.free_indices(factor).is_empty() =>
                {
                    scalars.push(factor.map_children(|child| self.hide(algebra, child, is_wanted))?);
                }
                _ if is_wanted(factor) => {
                    let symbol = factor.peel_derivatives().1.as_symbol();
                    let general = || Error::algebra("a derivative here cannot be worked out");
                    return Err(symbol.map_or_else(general, under_derivative).blaming(factor));
                }
                _ => tensors.push(factor.clone()),
            }
        }
        let (closed, open): (Vec<_>, Vec<_>) =
            pieces(&context, tensors).into_iter().partition(|piece| context.free_indices(piece).is_empty());
        for piece in closed.into_iter().chain((!open.is_empty()).then(|| Expr::product(open))) {
            scalars.push(self.mask(algebra, piece)?);
        }
        Ok(Expr::product(scalars))
    }

    /// The names of a piece's dummies depend on the rest of its term, so it is made canonical by itself.
    fn mask(&mut self, algebra: &mut Algebra, piece: Expr) -> Result<Expr> {
        if let Some(known) = self.masks.get(&piece) {
            return Ok(known.clone());
        }
        let canonical = algebra.simplify(&piece)?;
        let canonical = algebra.tree(&canonical)?;
        let (sign, factors) = canonical.split_coefficient();
        let (canonical, fresh) = (Expr::product(factors.to_vec()), Expr::symbol(format!("##{}", self.hidden.len())));
        let symbol = self.masks.entry(canonical.clone()).or_insert(fresh).clone();
        self.hidden.insert(symbol.clone(), canonical);
        Ok(self.masks.entry(piece).or_insert(symbol.scaled(&sign)).clone())
    }

    /// The symbols in a hidden sum that carry free indices, each with its coefficient. A scalar is that of 1.
    pub fn by_structure(&self, context: &Context, e: &Expr) -> Vec<(Expr, Expr)> {
        let is_open = |factor: &Expr| {
            factor
                .as_symbol()
                .and_then(|_| self.hidden.get(factor))
                .is_some_and(|own| !context.free_indices(own).is_empty())
        };
        let (mut places, mut groups) = (HashMap::new(), Vec::new());
        for term in e.terms() {
            let (open, scalars): (Vec<_>, Vec<_>) = term.factors().iter().cloned().partition(is_open);
            let place = *places.entry(Expr::product(open)).or_insert_with_key(|structure: &Expr| {
                groups.push((structure.clone(), Vec::new()));
                groups.len() - 1
            });
            groups[place].1.push(Expr::product(scalars));
        }
        groups.into_iter().map(|(structure, terms)| (structure, Expr::sum(terms))).collect()
    }

    pub fn reveal(&self, context: &Context, e: &Expr) -> Result<Expr> {
        if self.hidden.is_empty() {
            return Ok(e.clone());
        }
        context.transform(e, &mut |part| {
            Ok(part.as_symbol().and_then(|_| self.hidden.get(&part).cloned()).unwrap_or(part))
        })
    }
}

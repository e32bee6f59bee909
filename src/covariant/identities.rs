//! The identities with more than two terms that one factor takes part in. Each is given as another way to write it.

use super::connection::covariant_on_scalar;
use crate::context::{Context, Names, Operator};
use crate::expr::{Expr, Index, Name};

/// A tensor under derivatives, with all its indices in one row, the outermost derivative's first.
#[derive(Clone)]
pub(super) struct Factor<'e> {
    pub operators: Vec<&'e Name>,
    pub name: &'e Name,
    pub slots: Vec<Index>,
}

impl<'e> Factor<'e> {
    pub fn new(e: &'e Expr) -> Option<Self> {
        let (derivatives, core) = e.peel_derivatives();
        let (name, indices) = core.as_tensor()?;
        let slots = derivatives.iter().map(|(_, index)| *index).chain(indices).cloned().collect();
        Some(Self { operators: derivatives.iter().map(|(operator, _)| *operator).collect(), name, slots })
    }

    pub fn depth(&self) -> usize {
        self.operators.len()
    }

    /// The tensor under all but the first `skip` derivatives.
    pub fn inner(&self, skip: usize) -> Expr {
        let core = Expr::tensor(self.name, self.slots[self.depth()..].to_vec());
        let derivatives: Vec<_> = self.operators.iter().copied().zip(&self.slots).skip(skip).collect();
        core.with_derivatives(&derivatives)
    }

    /// Something under the first `count` derivatives.
    fn outer(&self, count: usize, inside: Expr) -> Expr {
        inside.with_derivatives(&self.operators.iter().copied().zip(&self.slots).take(count).collect::<Vec<_>>())
    }

    pub fn swapped(&self, a: usize, b: usize) -> Self {
        let mut swapped = self.clone();
        swapped.slots.swap(a, b);
        swapped
    }

    /// An index that the factor does not use.
    fn fresh(&self, context: &Context, set: usize) -> Index {
        Index::up(Names::of(&self.inner(0)).fresh(context, set))
    }

    /// The factor with the derivatives at `place` and after it exchanged, plus the curvature terms that this gives.
    pub fn commuted(&self, context: &Context, place: usize) -> Option<Expr> {
        let operator = self.operators[place];
        let Some(Operator::Covariant { riemann: Some(riemann), .. }) = context.operator(operator) else { return None };
        let set = context.set_of_operator(operator)?;
        let in_set = |index: &Index| context.is_component(index) || context.set_id(&index.name) == set;
        if self.operators[place..].iter().any(|own| *own != operator)
            || !self.slots[place..place + 2].iter().all(in_set)
        {
            return None;
        }
        let (name, mut terms) = (self.fresh(context, set).name, Vec::new());
        for slot in (place + 2..self.slots.len()).filter(|&slot| in_set(&self.slots[slot])) {
            let mut turned = self.clone();
            turned.slots[slot] = Index::new(&name, self.slots[slot].height);
            let indices =
                [&self.slots[slot], &turned.slots[slot].flipped(), &self.slots[place], &self.slots[place + 1]];
            terms.push(Expr::product([
                Expr::tensor(riemann, indices.map(Index::clone).into()),
                turned.inner(place + 2),
            ]));
        }
        Some(Expr::sum([self.swapped(place, place + 1).inner(0), self.outer(place, Expr::sum(terms))]))
    }

    /// Antisymmetrising a column of a Young tableau with one slot of a later column gives zero.
    fn cyclic(&self, context: &Context, forms: &mut Vec<Expr>) {
        let depth = self.depth();
        for columns in &context.tensor(self.name, self.slots.len() - depth).tableaux {
            for (column, other) in columns.iter().flat_map(|a| columns.iter().map(move |b| (a, b))) {
                for &slot in other.iter().filter(|_| column != other && column.len() >= other.len().max(2)) {
                    forms.push(Expr::sum(column.iter().map(|&own| self.swapped(depth + own, depth + slot).inner(0))));
                }
            }
        }
    }

    /// The differential Bianchi identity. Ricci and its trace take part as contractions of Riemann.
    fn bianchi(&self, context: &Context, forms: &mut Vec<Expr>) -> Option<()> {
        let depth = self.depth();
        let operator = context
            .curvature_of(self.name, self.slots.len() - depth)
            .filter(|own| self.operators.last() == Some(own))?;
        let (set, mut riemann) = (context.set_of_operator(operator)?, self.clone());
        if self.slots[depth - 1..]
            .iter()
            .any(|index| !context.is_component(index) && context.set_id(&index.name) != set)
        {
            return None;
        }
        while riemann.slots.len() < depth + 4 {
            let (dummy, middle) = (riemann.fresh(context, set), (depth + riemann.slots.len()) / 2);
            riemann.slots.insert(middle, dummy.flipped());
            riemann.slots.insert(depth, dummy);
        }
        for pair in [depth, depth + 2] {
            forms.push(Expr::sum([pair, pair + 1].map(|slot| riemann.swapped(depth - 1, slot).inner(0))));
        }
        Some(())
    }
}

/// Expressions that are equal to a factor by one identity.
pub(super) fn equal_forms(context: &Context, e: &Expr) -> Vec<Expr> {
    let Some(factor) = Factor::new(e) else { return Vec::new() };
    let pairs = 0..factor.depth().saturating_sub(1);
    let mut forms: Vec<Expr> = pairs.filter_map(|place| factor.commuted(context, place)).collect();
    factor.cyclic(context, &mut forms);
    factor.bianchi(context, &mut forms);
    if let Some(innermost) = factor.depth().checked_sub(1) {
        forms.extend(covariant_on_scalar(context, &factor.inner(innermost)).map(|own| factor.outer(innermost, own)));
    }
    forms
}

/// For each identity of a term's factors, the term minus its other form.
pub(super) fn relations(context: &Context, term: &Expr) -> Vec<Expr> {
    let (factors, mut relations) = (term.factors(), Vec::new());
    for (place, factor) in factors.iter().enumerate() {
        for form in equal_forms(context, factor) {
            let mut changed = factors.to_vec();
            changed[place] = factor.minus(&form);
            relations.push(context.multiply(&changed));
        }
    }
    relations
}

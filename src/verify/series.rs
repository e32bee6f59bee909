//! The definition of a series evaluated directly, with the order as one more Taylor variable.

use super::field::{Field, Slot};
use super::jet::Cut;
use super::number::Number;
use super::verdict::{Step, refuse};
use super::world::{Key, World};
use crate::context::Context;
use crate::expr::{Expr, Height, Index, Name};
use hashbrown::HashSet;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

/// A series as plain trees.
pub(crate) struct Claim {
    pub lhs: Expr,
    /// With none, the series is the sum of its `orders`.
    pub definition: Option<Expr>,
    pub parts: Vec<Arc<Claim>>,
    pub label: Name,
    /// The right side of each order, from zero up. A part that has a definition needs none.
    pub orders: Vec<Expr>,
}

impl Claim {
    fn indices(&self) -> &[Index] {
        self.lhs.node().own_indices()
    }

    /// Whether this is the series of a tensor. Other heights of a pinned one are other tensors.
    fn is_of(&self, context: &Context, name: &Name, heights: &[Height]) -> bool {
        self.lhs.as_tensor().is_some_and(|(own, indices)| own == name && indices.len() == heights.len())
            && (!context.tensor(name, heights.len()).pinned || self.indices().iter().map(|own| &own.height).eq(heights))
    }

    /// The nearest of this series, its parts and theirs that passes `test`.
    fn find(&self, test: impl Fn(&Self) -> bool) -> Option<&Self> {
        let (mut queue, mut seen, mut next) = (vec![self], HashSet::new(), 0);
        while let Some(&claim) = queue.get(next) {
            if test(claim) {
                return Some(claim);
            }
            queue.extend(claim.parts.iter().filter(|part| seen.insert(Arc::as_ptr(part))).map(|part| &**part));
            next += 1;
        }
        None
    }
}

/// What the tensors of an expression stand for: background values, or what they do in the definition of a series.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    claim: Option<&'a Claim>,
    /// Whether the series stands for itself without its highest order, which is how a fixed point is found.
    lagging: bool,
}

impl PartialEq for Scope<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.claim.map(std::ptr::from_ref), self.lagging) == (other.claim.map(std::ptr::from_ref), other.lagging)
    }
}

impl Eq for Scope<'_> {}

impl Hash for Scope<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.claim.map(std::ptr::from_ref), self.lagging).hash(state);
    }
}

impl<'a> Scope<'a> {
    pub const BACKGROUND: Self = Self { claim: None, lagging: false };

    pub fn of(claim: &'a Claim) -> Self {
        Self { claim: Some(claim), lagging: false }
    }

    /// The series that a tensor stands for here.
    pub fn series_of(self, context: &Context, name: &Name, heights: &[Height]) -> Option<&'a Claim> {
        let claim = self.claim?;
        let fits = |own: &Claim| own.is_of(context, name, heights);
        let direct = claim.parts.iter().map(|part| &**part).chain([claim]).find(|own| fits(own));
        let is_full_metric = context.sets().iter().any(|set| set.full_metrics.contains(name));
        direct.or_else(|| claim.find(fits).filter(|_| is_full_metric))
    }
}

impl<'a> World<'a> {
    /// Whether each order of the surveyed series is that of its definition.
    pub fn confirms_series(&mut self) -> Step<bool> {
        let Some(claim) = self.chart.survey.series else { return refuse("there is no series") };
        let cut = Cut { degree: 0, order: claim.orders.len().saturating_sub(1) };
        let direct = self.series(claim, cut)?;
        if self.sum_of_orders(claim, cut)? != *direct {
            return Ok(false);
        }
        let Some((name, _)) = claim.lhs.as_tensor() else { return Ok(true) };
        let is_inverse =
            self.metric_role(name, &direct.slots) == Some(false) && claim.indices().iter().all(Index::is_up);
        match Scope::of(claim).series_of(self.context, name, &[Height::Down; 2]).filter(|_| is_inverse) {
            Some(lower) => self.series(lower, cut).and_then(|lower| Ok(self.ring.inverse(&lower)? == *direct)),
            None => Ok(true),
        }
    }

    fn sum_of_orders(&mut self, claim: &'a Claim, cut: Cut) -> Step<Field> {
        if claim.orders.len() <= cut.order {
            return refuse("one of its parts stops at a lower order");
        }
        let mut sum = self.ring.zero(claim.indices().iter().map(|index| self.chart.slot_of(index)).collect(), cut)?;
        for (k, order) in claim.orders[..=cut.order].iter().enumerate() {
            let value = self.evaluate_as(order, claim.indices(), Scope::BACKGROUND, Cut::degree(cut.degree))?;
            sum.add(Number::ONE, &self.ring.shifted(&value, k, cut)?);
        }
        Ok(sum)
    }

    fn definition(&mut self, claim: &'a Claim, lagging: bool, cut: Cut) -> Step<Rc<Field>> {
        let scope = Scope { claim: Some(claim), lagging };
        self.kept(Key::Definition(scope), cut, |world| match &claim.definition {
            Some(definition) => world.evaluate_as(definition, claim.indices(), scope, cut),
            None => world.sum_of_orders(claim, cut).map(Rc::new),
        })
    }

    /// The value of a series at the heights of its left side.
    fn series(&mut self, claim: &'a Claim, cut: Cut) -> Step<Rc<Field>> {
        let value = self.definition(claim, true, cut)?;
        if self.recursive.contains(&Scope::of(claim)) && self.definition(claim, false, cut)? != value {
            return refuse("a definition mentions its own left side, and does not settle order by order");
        }
        Ok(value)
    }

    /// What a series stands for inside the definition of `scope`, which may be its own.
    fn part(&mut self, part: &'a Claim, scope: Scope<'a>, cut: Cut) -> Step<Rc<Field>> {
        if !scope.claim.is_some_and(|claim| std::ptr::eq(claim, part)) {
            return self.series(part, cut);
        }
        self.recursive.insert(Scope::of(part));
        let known = match cut.order.checked_sub(usize::from(scope.lagging)) {
            Some(order) => self.definition(part, true, Cut { order, ..cut })?,
            None => self.evaluate_as(&Expr::zero(), part.indices(), scope, cut)?,
        };
        Ok(Rc::new(self.ring.recut(&known, cut)?))
    }

    /// The series of a full metric with both slots like this one, if there is one at either height.
    fn full_metric(&mut self, name: &Name, slot: Slot, scope: Scope<'a>, cut: Cut) -> Step<Option<Rc<Field>>> {
        if let Some(part) = scope.series_of(self.context, name, &[slot.height; 2]) {
            return self.part(part, scope, cut).map(Some);
        }
        let Some(part) = scope.series_of(self.context, name, &[slot.height.flipped(); 2]) else { return Ok(None) };
        let other = self.part(part, scope, cut)?;
        Ok(Some(Rc::new(self.ring.inverse(&other)?)))
    }

    /// The metric that moves the indices of parts and of derivatives: the full one, if it has a series here.
    pub fn moving_metric(&mut self, slot: Slot, scope: Scope<'a>, cut: Cut) -> Step<Rc<Field>> {
        let full_metrics = &self.context.sets()[slot.set].full_metrics;
        for name in full_metrics {
            if let Some(metric) = self.full_metric(name, slot, scope, cut)? {
                return Ok(metric);
            }
        }
        if let Some(name) = full_metrics.first().filter(|_| scope.claim.is_some()) {
            return refuse(format!("an index is moved by the metric `{name}`, whose series is not among the parts"));
        }
        let metric = self.metric(slot, cut.degree)?;
        Ok(if cut.order == 0 { metric } else { Rc::new(self.ring.recut(&metric, cut)?) })
    }

    /// The value of a tensor in a scope.
    pub fn perturbed(&mut self, name: &Name, slots: &[Slot], scope: Scope<'a>, cut: Cut) -> Step<Rc<Field>> {
        let Some(claim) = scope.claim else { return self.tensor(name, slots, cut.degree) };
        let heights: Vec<Height> = slots.iter().map(|slot| slot.height).collect();
        if self.metric_role(name, slots) == Some(false) {
            let series = if slots[0] == slots[1] { self.full_metric(name, slots[0], scope, cut)? } else { None };
            if let Some(series) = series {
                return Ok(series);
            }
        } else if let Some(part) = scope.series_of(self.context, name, &heights) {
            let value = self.part(part, scope, cut)?;
            return self.moved(value, slots, scope);
        }
        let Ok(weight) = usize::try_from(self.context.tensor(name, slots.len()).weight(&claim.label)) else {
            return refuse(format!("`{name}` has a negative weight"));
        };
        // A tensor with no weight of its own has those of its value.
        if weight == 0
            && let Some(value) = self.declared_value(name, slots, scope, cut)?
        {
            return Ok(value);
        }
        let value = self.tensor(name, slots, cut.degree)?;
        Ok(Rc::new(self.ring.shifted(&value, weight, cut)?))
    }
}

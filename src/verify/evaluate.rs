//! The value of an expression tree in one sample.

use super::field::{Field, Slot};
use super::jet::Cut;
use super::number::Number;
use super::series::Scope;
use super::verdict::{Step, Stop, refuse};
use super::world::{Key, World};
use crate::expr::{Expr, Index, Name, Node};
use std::rc::Rc;

/// A field with the name of a free index on each slot.
struct Value {
    labels: Vec<Name>,
    field: Rc<Field>,
}

impl Value {
    fn size(&self, without: &Self) -> usize {
        let own = self.labels.iter().zip(&self.field.slots).filter(|(label, _)| !without.labels.contains(label));
        own.fold(1, |size, (_, slot)| size.saturating_mul(slot.dimension))
    }
}

impl<'a> World<'a> {
    /// The value of `e` with its free indices in the order of `indices`.
    pub fn evaluate_as(&mut self, e: &Expr, indices: &[Index], scope: Scope<'a>, cut: Cut) -> Step<Rc<Field>> {
        self.ring.extend(cut.degree)?;
        let slots: Vec<Slot> = indices.iter().map(|index| self.chart.slot_of(index)).collect();
        if e.is_zero() {
            return Ok(Rc::new(self.ring.zero(slots, cut)?));
        }
        let labels: Vec<Name> = indices.iter().map(|index| index.name.clone()).collect();
        let value = self.evaluate(e, scope, cut)?;
        self.aligned(value, &labels, &slots)
    }

    fn aligned(&self, value: Value, labels: &[Name], slots: &[Slot]) -> Step<Rc<Field>> {
        let field = match value.labels == labels {
            true => Some(value.field),
            false if value.labels.len() == labels.len() && value.labels.iter().all(|own| labels.contains(own)) => {
                Some(Rc::new(self.ring.arrange((&value.field, &value.labels), labels)?))
            }
            false => None,
        };
        field
            .filter(|field| field.slots == slots)
            .map_or_else(|| refuse("its terms differ in their free indices or their heights"), Ok)
    }

    fn evaluate(&mut self, e: &Expr, scope: Scope<'a>, cut: Cut) -> Step<Value> {
        self.ring.extend(cut.degree)?;
        stacker::maybe_grow(256 << 10, 4 << 20, || match e.node() {
            Node::Number(_) | Node::Product(_) => self.product(e, scope, cut),
            Node::Tensor { .. } | Node::Derivative { .. } => self.differentiated(e, scope, cut),
            Node::Sum(terms) => {
                let Value { labels, field } = self.evaluate(&terms[0], scope, cut)?;
                let mut sum = Rc::unwrap_or_clone(field);
                for term in &terms[1..] {
                    let value = self.evaluate(term, scope, cut)?;
                    sum.add(Number::ONE, &*self.aligned(value, &labels, &sum.slots)?);
                }
                Ok(Value { labels, field: Rc::new(sum) })
            }
            _ => {
                let make = |world: &mut Self| Ok(Rc::new(Field::scalar(world.function(e, scope, cut)?, cut)));
                Ok(Value { labels: Vec::new(), field: self.kept(Key::Function(scope, e.clone()), cut, make)? })
            }
        })
    }

    /// Multiplies two factors at a time, always those that leave the least to carry.
    fn product(&mut self, e: &Expr, scope: Scope<'a>, cut: Cut) -> Step<Value> {
        let (coefficient, factors) = e.split_coefficient();
        let coefficient = Number::rational(&coefficient).ok_or(Stop::Pole)?;
        let mut values = factors.iter().map(|factor| self.evaluate(factor, scope, cut)).collect::<Step<Vec<_>>>()?;
        while values.len() > 1 {
            let cost = |&(i, j): &(usize, usize)| {
                let (a, b) = (&values[i], &values[j]);
                let apart = !a.labels.is_empty() && a.labels.iter().all(|label| !b.labels.contains(label));
                (apart, a.size(b).saturating_mul(b.size(a)))
            };
            let (i, j) = (1..values.len()).flat_map(|j| (0..j).map(move |i| (i, j))).min_by_key(cost).unwrap_or((0, 1));
            let second = values.swap_remove(j);
            values[i] = self.multiply(&values[i], second)?;
        }
        Ok(match values.pop() {
            Some(value) if coefficient == Number::ONE => value,
            Some(value) => Value { field: Rc::new(value.field.scaled(coefficient)), ..value },
            None => {
                Value { labels: Vec::new(), field: Rc::new(Field::scalar(self.ring.constant(coefficient, cut), cut)) }
            }
        })
    }

    /// Where both indices of a pair have one height, as a free position allows, the metric joins them.
    fn multiply(&mut self, a: &Value, b: Value) -> Step<Value> {
        let partner = |label: &Name| {
            a.labels.iter().position(|own| own == label).map(|place| self.chart.dual(a.field.slots[place]))
        };
        let slots: Vec<Slot> =
            b.labels.iter().zip(&b.field.slots).map(|(label, slot)| partner(label).unwrap_or(*slot)).collect();
        let second = self.moved(b.field, &slots, Scope::BACKGROUND)?;
        let labels = once_each(&[&a.labels[..], &b.labels].concat());
        let field = self.ring.contract((&a.field, &a.labels), (&second, &b.labels), &labels)?;
        Ok(Value { labels, field: Rc::new(field) })
    }

    /// A tensor, or a derivative of anything.
    fn differentiated(&mut self, e: &Expr, scope: Scope<'a>, cut: Cut) -> Step<Value> {
        let (derivatives, core) = e.peel_derivatives();
        let connected = derivatives.iter().any(|(operator, _)| self.chart.survey.has_connection(operator));
        let along_one = derivatives.iter().any(|(_, index)| self.context.is_component(index));
        if let Some((name, indices)) = core.as_tensor().filter(|_| connected || !along_one) {
            let operators: Vec<_> =
                derivatives.iter().map(|&(own, index)| (own.clone(), self.chart.slot_of(index))).collect();
            let slots: Vec<Slot> = indices.iter().map(|index| self.chart.slot_of(index)).collect();
            let field = self.derivatives(&operators, name, &slots, scope, cut)?;
            let all: Vec<&Index> = derivatives.iter().map(|(_, index)| *index).chain(indices).collect();
            return self.closed(field, &all, &[]);
        }
        let Node::Derivative { operator, index, argument } = e.node() else { return refuse("it is not an expression") };
        let has_component = |part: &Expr| part.node().own_indices().iter().any(|own| self.context.is_component(own));
        if self.chart.survey.has_connection(operator) && argument.any(&has_component) {
            return refuse(format!("`{operator}` acts on a component, which may or may not be meant as a scalar"));
        }
        let inner = self.evaluate(argument, scope, cut.deeper())?;
        let field = self.derivative(operator, self.chart.slot_of(index), &inner.field, scope)?;
        self.closed(field, &[index], &inner.labels)
    }

    /// All components of the derivatives of a tensor. Terms share them, whatever their contractions.
    fn derivatives(
        &mut self,
        operators: &[(Name, Slot)],
        name: &Name,
        slots: &[Slot],
        scope: Scope<'a>,
        cut: Cut,
    ) -> Step<Rc<Field>> {
        let key = Key::Derivatives(scope, operators.to_vec(), name.clone(), slots.to_vec());
        self.kept(key, cut, |world| {
            let Some(((operator, slot), inner)) = operators.split_first() else {
                return world.perturbed(name, slots, scope, cut);
            };
            let inner = world.derivatives(inner, name, slots, scope, cut.deeper())?;
            world.derivative(operator, *slot, &inner, scope)
        })
    }

    /// Picks the components and takes the traces that `indices`, and then `labels`, ask of a field.
    fn closed(&mut self, mut field: Rc<Field>, indices: &[&Index], labels: &[Name]) -> Step<Value> {
        let mut all = Vec::new();
        for index in indices {
            match self.chart.place_of(&index.name).filter(|_| self.context.is_component(index)) {
                Some(value) => field = Rc::new(field.component(all.len(), value)),
                None if self.context.is_component(index) => {
                    return refuse(format!("no index takes the value `{}`", index.name));
                }
                None => all.push(index.name.clone()),
            }
        }
        all.extend_from_slice(labels);
        let labels = once_each(&all);
        if labels.len() < all.len() {
            let first = |place: usize| all[..place].iter().position(|own| *own == all[place]);
            let facing =
                |place: usize| first(place).map_or(field.slots[place], |other| self.chart.dual(field.slots[other]));
            let slots: Vec<Slot> = (0..all.len()).map(facing).collect();
            let paired = self.moved(field, &slots, Scope::BACKGROUND)?;
            field = Rc::new(self.ring.arrange((&paired, &all), &labels)?);
        }
        Ok(Value { labels, field })
    }
}

/// The labels that are not repeated.
fn once_each(labels: &[Name]) -> Vec<Name> {
    labels.iter().filter(|label| labels.iter().filter(|other| other == label).count() == 1).cloned().collect()
}

//! One sample: a value for every tensor, made when it is first asked for and kept.

use super::background::Background;
use super::chart::{Chart, axis_of};
use super::field::{Field, Slot};
use super::functions::Functions;
use super::jet::{Cut, Ring};
use super::number::{Number, Seed};
use super::series::Scope;
use super::verdict::{Step, refuse};
use crate::context::{Context, SetId};
use crate::control::{Control, Lease};
use crate::expr::{Expr, Height, Index, Name};
use hashbrown::{HashMap, HashSet};
use std::rc::Rc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key<'a> {
    Tensor(Name, Vec<Slot>),
    Metric(Slot),
    Christoffel(SetId),
    Riemann(SetId),
    /// Derivatives, outermost first, of a tensor.
    Derivatives(Scope<'a>, Vec<(Name, Slot)>, Name, Vec<Slot>),
    Function(Scope<'a>, Expr),
    Definition(Scope<'a>),
}

pub(super) struct World<'a> {
    pub context: &'a Context,
    pub chart: &'a Chart<'a>,
    pub seed: Seed,
    pub ring: Ring,
    pub functions: Functions,
    /// The restriction on the curvature of each set that has one.
    pub backgrounds: HashMap<SetId, Background>,
    /// Whether `backgrounds` is complete.
    pub has_background: bool,
    /// The series that have been seen to mention themselves.
    pub recursive: HashSet<Scope<'a>>,
    known: HashMap<Key<'a>, Vec<Rc<Field>>>,
    pending: HashSet<(Key<'a>, Cut)>,
    bytes: usize,
    lease: Lease,
}

impl<'a> World<'a> {
    pub fn new(chart: &'a Chart<'a>, control: &Control, seed: Seed) -> Self {
        Self {
            context: chart.survey.context,
            chart,
            seed,
            ring: Ring::new(chart.variables.len(), control.clone()),
            functions: Functions::new(seed),
            backgrounds: HashMap::new(),
            has_background: false,
            recursive: HashSet::new(),
            known: HashMap::new(),
            pending: HashSet::new(),
            bytes: 0,
            lease: control.lease(),
        }
    }

    /// The field kept under `key`, cut down from a deeper one or else made now.
    pub fn kept(&mut self, key: Key<'a>, cut: Cut, make: impl FnOnce(&mut Self) -> Step<Rc<Field>>) -> Step<Rc<Field>> {
        let known = self.known.get(&key).map_or(&[][..], Vec::as_slice);
        if let Some(field) = known.iter().find(|field| field.cut == cut) {
            return Ok(field.clone());
        }
        let field = if let Some(deeper) = known.iter().find(|field| field.cut.covers(cut)) {
            Rc::new(self.ring.recut(deeper, cut)?)
        } else {
            self.ring.extend(cut.degree)?;
            if !self.pending.insert((key.clone(), cut)) {
                return refuse("its declarations or definitions depend on each other in a circle");
            }
            let made = stacker::maybe_grow(256 << 10, 4 << 20, || make(self));
            self.pending.remove(&(key.clone(), cut));
            made?
        };
        self.bytes += size_of_val(&field.data[..]);
        self.lease.resize(self.bytes)?;
        self.known.entry(key).or_default().push(field.clone());
        Ok(field)
    }

    pub fn forget(&mut self) {
        self.known.clear();
        self.bytes = 0;
    }

    pub fn has_metric(&self, set: SetId) -> bool {
        self.context.sets()[set].metric.is_some()
    }

    /// If `name` is a metric on these slots, whether it is the one that moves indices.
    pub fn metric_role(&self, name: &Name, slots: &[Slot]) -> Option<bool> {
        let [a, b] = slots else { return None };
        let set = &self.context.sets()[a.set];
        let moving = set.metric.as_ref() == Some(name);
        (a.set == b.set && (moving || set.full_metrics.contains(name))).then_some(moving)
    }

    /// The background value of a tensor.
    pub fn tensor(&mut self, name: &Name, slots: &[Slot], degree: usize) -> Step<Rc<Field>> {
        let key = Key::Tensor(name.clone(), slots.to_vec());
        self.kept(key, Cut::degree(degree), |world| world.make_tensor(name, slots, Cut::degree(degree)))
    }

    fn make_tensor(&mut self, name: &Name, slots: &[Slot], cut: Cut) -> Step<Rc<Field>> {
        let declared = self.context.tensor(name, slots.len());
        let constant = |value: Number| Ok(Rc::new(Field::scalar(self.ring.constant(value, cut), cut)));
        match (slots, self.chart.symbols.get(name)) {
            ([], _) if declared.imaginary => return constant(Number::I),
            ([], Some(&value)) => return constant(Number::rational(&value.into()).unwrap_or_default()),
            ([], _) if declared.coordinate => {
                return Ok(Rc::new(Field::scalar(self.coordinate(axis_of(name), self.seed, cut), cut)));
            }
            (&[slot], _) if declared.coordinate => return self.position(name, slot, cut),
            (&[a, b], _) if a.set == b.set => {
                let role = self.metric_role(name, slots);
                if (role.is_some() || declared.kronecker) && b == self.chart.dual(a) {
                    return Ok(Rc::new(self.ring.identity(a, b, cut)?));
                } else if role == Some(true) || (declared.kronecker && self.has_metric(a.set)) {
                    return self.metric(a, cut.degree);
                } else if role.is_some() && a.height != self.given_height(name) {
                    let given = self.tensor(name, &[self.chart.dual(a); 2], cut.degree)?;
                    return Ok(Rc::new(self.ring.inverse(&given)?));
                }
            }
            _ => {}
        }
        let owner = self.context.curvature_of(name, slots.len()).and_then(|own| self.chart.survey.set_of_operator(own));
        if let Some(set) = owner.filter(|set| slots.iter().all(|slot| slot.set == *set)) {
            let curvature = self.curvature(set, slots.len(), cut.degree)?;
            return self.moved(curvature, slots, Scope::BACKGROUND);
        }
        if let Some(value) = self.declared_value(name, slots, Scope::BACKGROUND, cut)? {
            self.expect_obedient(name, &value)?;
            return Ok(value);
        }
        let anchor = self.chart.survey.anchors.get(&(name.clone(), slots.len())).copied().unwrap_or(Height::Down);
        let moves = |slot: Slot| !declared.pinned && self.has_metric(slot.set);
        let base: Vec<Slot> = slots.iter().map(|&slot| if moves(slot) { slot.at(anchor) } else { slot }).collect();
        if base == slots {
            return Ok(Rc::new(self.constrained(name, slots, cut.degree)?));
        }
        let field = self.tensor(name, &base, cut.degree)?;
        self.moved(field, slots, Scope::BACKGROUND)
    }

    /// The height at which a metric is given. At the other it is the inverse.
    pub fn given_height(&self, metric: &Name) -> Height {
        let value = &self.context.tensor(metric, 2).value;
        value.as_ref().map_or(Height::Down, |(subject, _)| subject.node().own_indices()[0].height)
    }

    fn coordinate(&self, axis: Seed, origin: Seed, cut: Cut) -> Vec<Number> {
        let mut jet = self.ring.constant(origin.and(axis).number(), cut);
        if let Some(variable) = self.chart.variable(axis).filter(|_| cut.degree > 0) {
            jet[1 + variable] = Number::ONE;
        }
        jet
    }

    /// The position vector. A second one differs from the first by a constant.
    fn position(&mut self, name: &Name, slot: Slot, cut: Cut) -> Step<Rc<Field>> {
        let is_position = |(own, rank): &&(Name, usize)| *rank == 1 && self.context.tensor(own, 1).coordinate;
        let first = self.chart.survey.tensors.iter().find(is_position).is_none_or(|(own, _)| own == name);
        let origin = if first { self.seed } else { self.seed.named(name) };
        let data = self.chart.axes[&slot.set].iter().flat_map(|axis| self.coordinate(*axis, origin, cut)).collect();
        let upper = Field { slots: vec![self.chart.slot(slot.set, Height::Up)], cut, data };
        self.moved(Rc::new(upper), &[slot], Scope::BACKGROUND)
    }

    /// What `Equals` gives for a tensor, if it is about these slots.
    pub fn declared_value(
        &mut self,
        name: &Name,
        slots: &[Slot],
        scope: Scope<'a>,
        cut: Cut,
    ) -> Step<Option<Rc<Field>>> {
        let declared = self.context.tensor(name, slots.len());
        let Some((subject, value)) = &declared.value else { return Ok(None) };
        let indices: &[Index] = subject.node().own_indices();
        let fits = |(index, slot): (&Index, &Slot)| {
            let own = self.chart.slot_of(index);
            own == *slot || (own.set == slot.set && self.has_metric(own.set) && !declared.pinned)
        };
        if indices.iter().zip(slots).all(fits) {
            let field = self.evaluate_as(value, indices, scope, cut)?;
            return self.moved(field, slots, Scope::BACKGROUND).map(Some);
        }
        let mut kinds = [indices.iter().map(|index| self.chart.slot_of(index)).collect(), slots.to_vec()];
        kinds.iter_mut().for_each(|kinds: &mut Vec<Slot>| kinds.sort());
        if kinds[0] == kinds[1] && !declared.symmetry.cells.is_empty() {
            return refuse(format!("the value of `{name}` is declared for another order of its indices"));
        }
        Ok(None)
    }

    /// The field with its indices moved to the heights of `slots`, by the metric that does so in `scope`.
    pub fn moved(&mut self, mut field: Rc<Field>, slots: &[Slot], scope: Scope<'a>) -> Step<Rc<Field>> {
        for (place, &slot) in slots.iter().enumerate() {
            if field.slots[place] == slot {
                continue;
            }
            if field.slots[place].set != slot.set || !self.has_metric(slot.set) {
                return refuse("an index would have to change its set, or its height without a metric");
            }
            let metric = self.moving_metric(slot, scope, field.cut)?;
            field = Rc::new(self.ring.apply(&metric, &field, place)?);
        }
        Ok(field)
    }
}

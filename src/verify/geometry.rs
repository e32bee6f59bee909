//! Derivatives, Christoffel symbols and curvature, from their textbook formulas.

use super::field::{Field, Slot};
use super::jet::{Cut, Ring};
use super::number::Number;
use super::series::Scope;
use super::verdict::{Step, refuse};
use super::world::{Key, World};
use crate::context::{Operator, SetId};
use crate::expr::{Height, Name};
use std::rc::Rc;

impl Ring {
    /// `Γ^a_{bc} = g^{ad} (∂_b g_{dc} + ∂_c g_{db} - ∂_d g_{bc}) / 2`, one degree below the metric.
    pub fn christoffel(&self, metric: &Field, inverse: &Field, variables: &[usize]) -> Step<Field> {
        let slope = self.gradient(metric, metric.slots[0], variables)?;
        let mut lowered = self.arrange((&slope, b"bdc"), b"dbc")?;
        lowered.add(Number::ONE, &self.arrange((&slope, b"cdb"), b"dbc")?);
        lowered.add(-Number::ONE, &slope);
        Ok(self.contract((&lowered, b"dbc"), (inverse, b"ad"), b"abc")?.scaled(Number::HALF))
    }

    /// `R^a_{bcd} = ∂_c Γ^a_{db} + Γ^a_{ce} Γ^e_{db} - (c <-> d)`, one degree below the connection.
    pub fn riemann(&self, christoffel: &Field, variables: &[usize]) -> Step<Field> {
        let slope = self.gradient(christoffel, christoffel.slots[1], variables)?;
        let christoffel = self.recut(christoffel, slope.cut)?;
        let mut half = self.contract((&christoffel, b"ace"), (&christoffel, b"edb"), b"abcd")?;
        half.add(Number::ONE, &self.arrange((&slope, b"cadb"), b"abcd")?);
        half.add(-Number::ONE, &self.arrange((&half, b"abdc"), b"abcd")?);
        Ok(half)
    }

    /// Riemann, Ricci or the scalar, by rank.
    pub fn contracted(&self, riemann: &Field, inverse: &Field, rank: usize) -> Step<Field> {
        match rank {
            4 => Ok(riemann.clone()),
            2 => self.arrange((riemann, b"abad"), b"bd"),
            _ => self.contract((riemann, b"abad"), (inverse, b"bd"), b""),
        }
    }
}

impl<'a> World<'a> {
    /// The metric that moves indices in the background, with both slots like this one.
    pub fn metric(&mut self, slot: Slot, degree: usize) -> Step<Rc<Field>> {
        let cut = Cut::degree(degree);
        self.kept(Key::Metric(slot), cut, |world| {
            let Some(name) = &world.context.sets()[slot.set].metric else {
                return Ok(Rc::new(world.ring.identity(slot, slot, cut)?));
            };
            if slot.height != world.given_height(name) {
                let given = world.metric(world.chart.dual(slot), degree)?;
                return Ok(Rc::new(world.ring.inverse(&given)?));
            }
            match world.declared_value(name, &[slot; 2], Scope::BACKGROUND, cut)? {
                Some(value) => world.expect_obedient(name, &value).map(|()| value),
                None => world.random_metric(name, slot, degree).map(Rc::new),
            }
        })
    }

    pub fn variables_along(&self, set: SetId) -> Step<Vec<usize>> {
        self.chart.variables_of(set).map_or_else(|| refuse("a derivative is along no coordinates"), Ok)
    }

    fn christoffel(&mut self, set: SetId, degree: usize) -> Step<Rc<Field>> {
        self.kept(Key::Christoffel(set), Cut::degree(degree), |world| {
            let metric = world.metric(world.chart.slot(set, Height::Down), degree + 1)?;
            let inverse = world.metric(world.chart.slot(set, Height::Up), degree)?;
            Ok(Rc::new(world.ring.christoffel(&metric, &inverse, &world.variables_along(set)?)?))
        })
    }

    /// `R^a_{bcd}`, `R_{bd}` or `R`, by rank.
    pub fn curvature(&mut self, set: SetId, rank: usize, degree: usize) -> Step<Rc<Field>> {
        let riemann = self.kept(Key::Riemann(set), Cut::degree(degree), |world| {
            let christoffel = world.christoffel(set, degree + 1)?;
            Ok(Rc::new(world.ring.riemann(&christoffel, &world.variables_along(set)?)?))
        })?;
        let inverse = self.metric(self.chart.slot(set, Height::Up), degree)?;
        Ok(Rc::new(self.ring.contracted(&riemann, &inverse, rank)?))
    }

    /// The derivative of a field, along a new first slot. It loses a degree.
    pub fn derivative(&mut self, operator: &Name, slot: Slot, field: &Field, scope: Scope<'a>) -> Step<Rc<Field>> {
        let lower = if self.has_metric(slot.set) { slot.at(Height::Down) } else { slot };
        let slope = match self.context.operator(operator) {
            Some(Operator::Partial) => self.partial(lower, field)?,
            Some(Operator::Covariant { .. }) => self.covariant(operator, lower, field)?,
            _ => self.generic(operator, lower, field)?,
        };
        let slots = [&[slot], &field.slots[..]].concat();
        self.moved(Rc::new(slope), &slots, scope)
    }

    /// Without a metric, an upper index stands for unknown constant combinations of the lower ones.
    fn partial(&mut self, slot: Slot, field: &Field) -> Step<Field> {
        let slope = self.ring.gradient(field, slot.at(Height::Down), &self.variables_along(slot.set)?)?;
        if slot.height == Height::Down {
            return Ok(slope);
        }
        let mixing = self.random(&"upper partial".into(), &[slot; 2], 0, 0)?;
        self.ring.apply(&self.ring.recut(&mixing, slope.cut)?, &slope, 0)
    }

    fn covariant(&mut self, operator: &Name, slot: Slot, field: &Field) -> Step<Field> {
        if self.chart.survey.set_of_operator(operator) != Some(slot.set) {
            return refuse(format!("`{operator}` has an index that its metric does not belong to"));
        }
        let mut slope = self.partial(slot, field)?;
        let places: Vec<usize> = (0..field.slots.len()).filter(|&place| field.slots[place].set == slot.set).collect();
        if places.is_empty() || !self.chart.survey.has_connection(operator) {
            return Ok(slope);
        }
        let christoffel = self.christoffel(slot.set, slope.cut.degree)?;
        let (christoffel, field) = (self.ring.recut(&christoffel, slope.cut)?, self.ring.recut(field, slope.cut)?);
        let kept: Vec<usize> = (0..slope.slots.len()).collect();
        for place in places {
            let (dummy, mut labels) = (kept.len(), kept[1..].to_vec());
            let own = std::mem::replace(&mut labels[place], dummy);
            let (sign, connection) = match field.slots[place].height {
                Height::Up => (Number::ONE, [own, 0, dummy]),
                Height::Down => (-Number::ONE, [dummy, 0, own]),
            };
            slope.add(sign, &self.ring.contract((&field, &labels), (&christoffel, &connection), &kept)?);
        }
        Ok(slope)
    }

    /// Differentiation along a random vector field for each value of the index: no two of them commute.
    fn generic(&mut self, operator: &Name, slot: Slot, field: &Field) -> Step<Field> {
        let variables: Vec<usize> = (0..self.chart.variables.len()).collect();
        let along = Slot { dimension: variables.len(), ..slot };
        let slope = self.ring.gradient(field, along, &variables)?;
        let mut frame = self.ring.zero(vec![slot, along], Cut::degree(slope.cut.degree))?;
        let seed = self.seed.named("frame").named(operator).with(slot.height as u64);
        let seeds = self.chart.axes[&slot.set]
            .iter()
            .flat_map(|&a| self.chart.variables.iter().map(move |&b| seed.and(a).and(b)));
        for (jet, seed) in frame.data.chunks_mut(self.ring.count(slope.cut.degree)).zip(seeds) {
            jet.iter_mut().zip(0..).for_each(|(x, monomial)| *x = seed.with(monomial).number());
        }
        self.ring.apply(&self.ring.recut(&frame, slope.cut)?, &slope, 0)
    }
}

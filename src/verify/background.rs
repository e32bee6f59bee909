//! Random metrics whose curvature obeys its declarations.
//!
//! The Taylor coefficients of degree `n` of a metric enter its curvature linearly at degree `n - 2`. So a random metric
//! is corrected, degree by degree, to the most general one of constant scalar curvature, the most general Einstein
//! metric, or a maximally symmetric one in random coordinates.

use super::field::{Field, Slot};
use super::jet::Cut;
use super::number::Number;
use super::series::Scope;
use super::verdict::{Step, Stop, cannot_judge, refuse};
use super::world::World;
use crate::context::{Dependence, SetId};
use crate::expr::{Expr, Height, Name};

/// The curvature of this rank is that of a maximally symmetric space with this Ricci scalar.
#[derive(Clone, Copy)]
pub(super) struct Background {
    rank: usize,
    scalar: Number,
}

impl World<'_> {
    pub fn random_metric(&mut self, name: &Name, slot: Slot, degree: usize) -> Step<Field> {
        let declared = self.context.tensor(name, 2);
        if declared.traceless || !declared.transverse_to.is_empty() {
            return refuse(format!("the metric `{name}` is declared traceless or transverse"));
        }
        let mut metric = self.random(name, &[slot; 2], degree, 0)?;
        let Some(&background) = self.backgrounds.get(&slot.set) else { return Ok(metric) };
        let point = self.ring.recut(&metric, Cut::POINT)?;
        for degree in 2..=degree {
            let so_far = self.ring.recut(&metric, Cut::degree(degree))?;
            let inverse = self.ring.inverse(&self.ring.recut(&metric, Cut::degree(degree - 1))?)?;
            let violation = self.departure(&so_far, &inverse, background)?;
            let inverse = self.ring.recut(&self.ring.inverse(&point)?, inverse.cut)?;
            let linear = Background { scalar: Number::ZERO, ..background };
            if !self.correct(name, &mut metric, degree, &violation, |world, step| {
                world.departure(&step, &inverse, linear)
            })? {
                return refuse(format!("it finds no metric `{name}` with the declared dependence and curvature"));
            }
        }
        Ok(metric)
    }

    /// The highest coefficients of the curvature less what the background asks for.
    fn departure(&self, metric: &Field, inverse: &Field, background: Background) -> Step<Vec<Number>> {
        let (ring, slot) = (&self.ring, metric.slots[0]);
        let variables = self.variables_along(slot.set)?;
        let mut riemann = ring.riemann(&ring.christoffel(metric, inverse, &variables)?, &variables)?;
        let cut = riemann.cut;
        if !background.scalar.is_zero() {
            let planes = Number::real((slot.dimension * (slot.dimension - 1)) as u64);
            let sectional = background.scalar * planes.recip().ok_or(Stop::Pole)?;
            let (delta, metric) = (ring.identity(slot.at(Height::Up), slot, cut)?, ring.recut(metric, cut)?);
            riemann.add(-sectional, &ring.contract((&delta, b"ac"), (&metric, b"bd"), b"abcd")?);
            riemann.add(sectional, &ring.contract((&delta, b"ad"), (&metric, b"bc"), b"abcd")?);
        }
        Ok(ring.leading(&ring.contracted(&riemann, &ring.recut(inverse, cut)?, background.rank)?))
    }

    /// Chooses for each set the most general background that has the declared curvature.
    pub fn choose_backgrounds(&mut self) -> Step<()> {
        for &set in &self.chart.survey.sets {
            let names: Vec<&Name> = self.chart.connection_of(set).filter_map(|(_, riemann)| riemann).collect();
            for name in &names {
                let Some(rank) = self.restricted_rank(set, name)? else { continue };
                if names.len() > 1 {
                    return refuse(format!("the curvature `{name}` is restricted, and has a second name"));
                }
                self.choose_background(set, name, rank)?;
            }
        }
        Ok(())
    }

    /// The highest rank at which the declarations tie the curvature to the metric.
    fn restricted_rank(&self, set: SetId, name: &Name) -> Step<Option<usize>> {
        let mut highest = None;
        for rank in [0, 2, 4] {
            let declared = self.context.tensor(name, rank);
            let foreign = |part: &Expr| {
                part.as_tensor().is_some_and(|(own, indices)| {
                    let metric = self.context.metric_role(own, indices) == Some((set, true));
                    !indices.is_empty() && !metric && !self.context.is_delta(own, indices)
                })
            };
            let narrowed = declared.dependence != Dependence::Field && !(rank == 0 && declared.is_constant());
            let transverse = declared.divergence_free || !declared.transverse_to.is_empty();
            let used = self.chart.survey.tensors.contains(&(name.clone(), rank));
            if used
                && (narrowed
                    || transverse
                    || declared.value.as_ref().is_some_and(|(_, value)| rank > 0 && value.any(&foreign)))
            {
                return Err(unsupported(name));
            }
            if declared.value.is_some() || (rank == 0 && declared.is_constant()) {
                highest = Some(rank);
            } else if declared.traceless && rank > 0 {
                highest = highest.max(Some(rank - 2));
            }
        }
        Ok(highest)
    }

    fn choose_background(&mut self, set: SetId, name: &Name, rank: usize) -> Step<()> {
        let attempt = |world: &mut Self, scalar: Option<Number>| {
            world.backgrounds.remove(&set);
            world.backgrounds.extend(scalar.map(|scalar| (set, Background { rank, scalar })));
            world.forget();
            Step::Ok(world.has_declared_curvature(set, name, 0)? && world.has_declared_curvature(set, name, 1)?)
        };
        let metric = &self.context.sets()[set].metric;
        let rigid =
            metric.iter().map(|own| self.context.tensor(own, 2)).any(|own| own.is_constant() || own.value.is_some());
        if attempt(self, None)? || (!rigid && attempt(self, Some(self.seed.named("curvature").number()))?) {
            return Ok(());
        }
        let scalar = self.declared_scalar(set, name)?;
        if !rigid && attempt(self, Some(scalar))? { Ok(()) } else { Err(unsupported(name)) }
    }

    /// The Ricci scalar that the declared values give. With none, the curvature is declared traceless.
    fn declared_scalar(&mut self, set: SetId, name: &Name) -> Step<Number> {
        if [2, 4].iter().any(|&rank| self.context.tensor(name, rank).traceless) {
            return Ok(Number::ZERO);
        }
        let inverse = self.metric(self.chart.slot(set, Height::Up), 0)?;
        for rank in [0, 2, 4] {
            let curvature = self.curvature(set, rank, 0)?;
            let Some(value) = self.declared_value(name, &curvature.slots, Scope::BACKGROUND, Cut::POINT)? else {
                continue;
            };
            let scalar = match rank {
                0 => value.data[0],
                2 => self.ring.contract((&value, b"ab"), (&inverse, b"ab"), b"")?.data[0],
                _ => self.ring.contracted(&value, &inverse, 0)?.data[0],
            };
            if scalar != self.curvature(set, 0, 0)?.data[0] {
                return Ok(scalar);
            }
        }
        Ok(Number::ZERO)
    }

    fn has_declared_curvature(&mut self, set: SetId, name: &Name, degree: usize) -> Step<bool> {
        for rank in [0, 2, 4] {
            let (declared, curvature) = (self.context.tensor(name, rank), self.curvature(set, rank, degree)?);
            let value = self.declared_value(name, &curvature.slots, Scope::BACKGROUND, Cut::degree(degree))?;
            if value.is_some_and(|value| value != curvature)
                || (rank > 0 && declared.traceless && !self.curvature(set, rank - 2, degree)?.is_zero())
                || (rank == 0 && declared.is_constant() && curvature.data[1..].iter().any(|x| !x.is_zero()))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn unsupported(name: &Name) -> Stop {
    cannot_judge(format!("it finds no background whose curvature `{name}` is as declared"))
        .with_hint("it knows vacuum, Einstein and maximally symmetric spaces; declare their parameters `::Constant`")
        .into()
}

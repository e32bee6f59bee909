//! What a name stands for, and which metric moves its indices.

use super::chart::{Chart, Extent};
use super::evaluator::Evaluator;
use super::geometry::Object;
use super::table::{Grid, Place, Table};
use super::value::Value;
use crate::context::{IndexSet, Operator, Position, SetId, UNDECLARED};
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name};
use smallvec::smallvec;

/// The metric that changes the height of an index, or none where heights make no difference.
pub(super) type Mover = Option<Name>;

fn no_components(name: &Name, rank: usize) -> Error {
    let indices = if rank == 1 { "index" } else { "indices" };
    Error::algebra(format!("no components are given for `{name}` with {rank} {indices}"))
        .with_hint("list those that are not zero, or say that all vanish, as in `T_{\\mu\\nu} = 0`")
}

impl Evaluator {
    /// Whether a tensor has components, given or of the geometry.
    pub fn knows(&self, name: &Name, rank: usize) -> bool {
        self.given.has(name, rank)
            || self.context.tensor(name, rank).value.is_some()
            || self.context.curvature_of(name, rank).is_some()
            || (rank == 1 && self.context.tensor(name, 1).coordinate)
            || (rank == 2 && (self.is_metric(name) || self.context.tensor(name, 2).kronecker))
            || self.own_object(name, rank).is_some()
    }

    fn own_object(&self, name: &Name, rank: usize) -> Option<Object> {
        let symbol = rank == 0 && name.as_str() == "R" && self.given.uses_r;
        Object::named(name, rank).filter(|_| self.metric.is_some() && !symbol)
    }

    pub fn is_metric(&self, name: &Name) -> bool {
        self.metric.as_ref() == Some(name) || self.declared_set(name).is_some()
    }

    fn declared_set(&self, metric: &Name) -> Option<SetId> {
        let mut sets = self.context.sets().iter();
        sets.position(|set| set.has_metric(metric))
    }

    fn is_full(&self, set: SetId) -> bool {
        self.chart.range(set).is_ok_and(|range| range.extent == Extent::Full)
    }

    /// A set whose indices take the values that this metric's do.
    pub fn set_of_metric(&self, metric: &Name) -> SetId {
        let own = self.metric.as_ref() == Some(metric);
        self.declared_set(metric).filter(|&set| !own || self.is_full(set)).unwrap_or(UNDECLARED)
    }

    pub fn places_of(&self, metric: &Name) -> Result<Vec<Place>> {
        Ok(self.chart.range(self.set_of_metric(metric))?.places.clone())
    }

    /// The metric of the spacetime, which `user` needs.
    pub fn own_metric(&self, user: &Name) -> Result<Name> {
        self.metric.clone().ok_or_else(|| Error::algebra(format!("`{user}` needs the components of a metric")))
    }

    /// The metric whose components a declared one has. The spacetime's stands in for a background without any.
    pub fn standing_for(&mut self, declared: &Name) -> Result<Name> {
        if self.given.has(declared, 2) {
            return Ok(declared.clone());
        }
        let background = self
            .declared_set(declared)
            .filter(|&set| self.is_full(set) && self.context.sets()[set].metric.as_ref() == Some(declared));
        let Some(own) = self.metric.clone().filter(|_| background.is_some()) else {
            return Err(no_components(declared, 2));
        };
        if self.context.tensor(declared, 2).is_constant() && !self.is_flat(&own)? {
            return Err(Error::algebra(format!(
                "it is ambiguous which metric is meant: the constant `{declared}` is declared to move indices, but the \
                 spacetime has `{own}`, which is not constant"
            ))
            .with_hint(format!("write out each `{own}`, or give `{declared}` components of its own")));
        }
        Ok(own)
    }

    /// Whether the components of a metric are constant, and not perturbed.
    fn is_flat(&mut self, metric: &Name) -> Result<bool> {
        let lower = self.geometric(metric, Object::Metric, &[Height::Down; 2])?;
        let perturbed = lower.entries().iter().any(|(_, value)| value.series().terms().iter().any(|term| term.0 > 0));
        Ok(!perturbed && self.geometric(metric, Object::Connection, &[Height::Down; 3])?.entries().is_empty())
    }

    /// What moves the indices of a set on the user's tensors and on partial derivatives.
    pub fn mover(&mut self, set: SetId) -> Result<Mover> {
        let context = self.context.clone();
        let (own, extent) = (&context.sets()[set], self.chart.range(set)?.extent);
        if let Some(metric) = &own.metric {
            return self.standing_for(metric).map(Some);
        }
        // The moving metric beside the spacetime's, or else one that the spacetime's may have to stand in for.
        let full = || context.sets().iter().enumerate().filter(|(id, _)| self.is_full(*id)).map(|(_, set)| set);
        let beside = |set: &&IndexSet| self.metric.as_ref().is_none_or(|own| set.has_metric(own));
        let declared = full().filter(beside).find_map(|set| set.metric.as_ref());
        let declared =
            declared.or_else(|| full().filter_map(|set| set.metric.as_ref()).find(|own| !self.given.has(own, 2)));
        let cartesian = |id: SetId| context.sets()[id].position == Position::Free;
        let all_cartesian = context.sets().len() > 1 && (1..context.sets().len()).all(cartesian);
        match (extent, own.position) {
            (Extent::Internal, Position::Free) => Ok(None),
            _ if self.metric.is_none() && (cartesian(set) || (set == UNDECLARED && all_cartesian)) => Ok(None),
            (Extent::Full, _) | (Extent::Part, Position::Fixed) => match declared {
                Some(metric) => self.standing_for(metric).map(Some),
                None if self.metric.is_some() => Ok(self.metric.clone()),
                None => Err(Error::algebra("an index has to be raised or lowered, but no metric has components")),
            },
            _ => Err(Error::algebra(format!("it is ambiguous which metric moves the index `{}`", own.names[0]))
                .with_hint("declare a `::Metric` for it, or `position=fixed` and `values` to use the spacetime's")),
        }
    }

    /// What moves an index that has this value, and so does not show to which set it belongs.
    pub fn mover_at(&mut self, place: Place) -> Result<Mover> {
        let context = self.context.clone();
        let holds = |set: &SetId| self.chart.range(*set).is_ok_and(|range| range.places.contains(&place));
        let sets: Vec<SetId> = (0..context.sets().len()).filter(holds).collect();
        let mover = self.mover(sets.first().copied().unwrap_or(UNDECLARED))?;
        let mut metrics = sets.iter().filter_map(|&set| context.sets()[set].metric.as_ref());
        match (metrics.find(|other| self.given.has(other, 2) && mover.as_ref() != Some(other)), &mover) {
            (Some(other), Some(own)) => {
                Err(Error::algebra(format!("it is ambiguous whether `{own}` or `{other}` moves this index"))
                    .with_hint("write abstract indices, and take the component afterwards with `get_component`"))
            }
            _ => Ok(mover),
        }
    }

    pub fn move_slot(&mut self, grid: &Grid, slot: usize, to: Height, mover: &Mover) -> Result<Grid> {
        let Some(metric) = mover else { return Ok(grid.clone()) };
        let metric = self.geometric(metric, Object::Metric, &[to; 2])?;
        self.arithmetic.moved(grid, slot, &metric)
    }

    pub fn identity(&mut self, places: &[Place]) -> Grid {
        self.arithmetic.grid(places.iter().map(|&place| (smallvec![place, place], Value::ONE)))
    }

    pub fn tensor(&mut self, e: &Expr, name: &Name, indices: &[Index]) -> Result<Table> {
        let (rank, declared) = (indices.len(), self.context.tensor(name, indices.len()));
        let heights: Vec<Height> = indices.iter().map(|index| index.height).collect();
        let grid = if let Some((metric, object)) = self.geometric_meaning(name, &heights)? {
            if self.is_full(self.set_of_metric(&metric)) {
                indices.iter().try_for_each(|index| self.chart.expect_coordinates(&self.context, index))?;
            }
            self.geometric(&metric, object, &heights)?
        } else if self.given.has(name, rank) || declared.value.is_some() || (rank == 1 && declared.coordinate) {
            self.given_at(name, indices)?
        } else if rank == 2 && (declared.kronecker || name.as_str() == r"\delta" || self.is_metric(name)) {
            self.delta(indices)?
        } else if indices.iter().all(|index| self.context.is_component(index)) {
            let named =
                |index: &Index| Ok(Index::component(self.chart.name(self.chart.place(&index.name)?), index.height));
            let symbol = if rank == 0 {
                e.clone()
            } else {
                Expr::tensor(name, indices.iter().map(named).collect::<Result<_>>()?)
            };
            let value = self.arithmetic.read(&symbol)?;
            return Ok(self.arithmetic.scalar(value));
        } else {
            return Err(no_components(name, rank));
        };
        self.bind(grid, indices)
    }

    /// The metric, and the object of its geometry, that a name stands for.
    fn geometric_meaning(&mut self, name: &Name, heights: &[Height]) -> Result<Option<(Name, Object)>> {
        let (context, rank) = (self.context.clone(), heights.len());
        if rank == 2 && self.is_metric(name) {
            let delta = heights[0] != heights[1] && !self.given.has(name, 2);
            return Ok(if delta { None } else { Some((self.standing_for(name)?, Object::Metric)) });
        }
        if self.given.has(name, rank) {
            return Ok(None);
        }
        if let Some(Operator::Covariant { metric, .. }) =
            context.curvature_of(name, rank).and_then(|d| context.operator(d))
        {
            return Ok(Some(self.standing_for(metric)?).zip(Object::named("R", rank)));
        }
        let Some((own, object)) = self.metric.clone().zip(self.own_object(name, rank)) else { return Ok(None) };
        let set = context.sets().iter().find(|set| set.metric.as_ref() == Some(&own));
        match set.map_or(&[][..], |set| &set.full_metrics) {
            [] => Ok(Some((own, object))),

            [full, ..] => Err(Error::algebra(format!(
                "`{name}` is ambiguous: it belongs to the full metric `{full}`, but the spacetime gives `{own}`"
            ))
            .with_hint(format!("give the components of `{full}`, or use the name of the background's curvature"))),
        }
    }

    /// A Kronecker delta. With both indices at one height it is the unit matrix only where no metric says otherwise.
    fn delta(&mut self, indices: &[Index]) -> Result<Grid> {
        let sets = [&indices[0], &indices[1]].map(|index| Chart::set_of(&self.context, index));
        let set = if sets[0] == UNDECLARED { sets[1] } else { sets[0] };
        let range = self.chart.range(set)?;
        let components = indices.iter().all(|index| self.context.is_component(index));
        let unit = self.identity(&if components { self.chart.all_places() } else { range.places.clone() });
        let own_metric = self.context.sets()[set].metric.is_some();
        if indices[0].height != indices[1].height || (range.extent != Extent::Full && !own_metric) {
            return Ok(unit);
        }
        let mover = self.mover(set)?;
        let moved = self.move_slot(&unit, 0, indices[0].height, &mover)?;
        if self.context.sets()[set].position == Position::Free || self.difference(&moved, &unit)?.is_none() {
            return Ok(moved);
        }
        Err(Error::algebra("a delta with both indices at one height is ambiguous: the metric is not the unit matrix")
            .with_hint("write the metric, or give the components of a tensor with another name"))
    }
}

//! The coordinates, and the values that the indices of each set run over.

use super::table::Place;
use crate::context::{Context, IndexSet, Property, SetId, UNDECLARED};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name};
use std::sync::Arc;

/// The most coordinates and other values of indices, all told.
const MAX_VALUES: usize = Place::MAX as usize;

/// The values of the indices of one set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub places: Vec<Place>,
    pub extent: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    /// All the coordinates.
    Full,
    /// Some of the coordinates, given by name.
    Part,
    /// Numbers, which may count some of the coordinates or be the values of an internal index.
    Numbers,
    /// Names, none of them a coordinate of the chart.
    Internal,
}

#[derive(Clone, Debug)]
pub(super) struct Chart {
    /// The coordinates, and then the values of internal indices.
    names: Vec<Name>,
    dimension: usize,
    /// The number of the first coordinate.
    origin: i64,
    /// By set. A set that does not fit the coordinates is an error only once it is used.
    ranges: Vec<Result<Arc<Range>>>,
}

pub(super) fn is_number(name: &Name) -> bool {
    name.stem().is_empty()
}

fn bounds(set: &IndexSet) -> Option<(i64, i64)> {
    let (first, last) = set.range.as_ref()?;
    Some((first.as_integer()?, last.as_integer()?))
}

fn listed(names: &[Name]) -> String {
    names.iter().map(Name::as_str).collect::<Vec<_>>().join(", ")
}

fn too_many() -> Error {
    Error::limit(format!("indices take more than the limit of {MAX_VALUES} values"))
}

impl Chart {
    pub fn new(context: &Context, coordinates: &[Name]) -> Result<Self> {
        if coordinates.len() > MAX_VALUES {
            return Err(too_many());
        }
        let size = coordinates.len() as i64;
        let mut counting = context.sets().iter().filter_map(bounds).filter(|(first, last)| last - first + 1 == size);
        let origin = counting.next().map_or(0, |(first, _)| first);
        let mut chart = Self { names: coordinates.to_vec(), dimension: coordinates.len(), origin, ranges: Vec::new() };
        for set in context.sets() {
            let range = chart.fit(set).map(Arc::new);
            chart.ranges.push(range);
        }
        Ok(chart)
    }

    /// The chart for expressions that come without coordinates: the `values` of an index set, the declared
    /// coordinates or an `Integer` range, whichever first has room for all their indices, and has those of derivatives
    /// and of the metric among its coordinates.
    pub fn infer(context: &Context, expressions: &[Expr], metric: Option<&Name>) -> Result<Self> {
        let (mut sets, mut components, mut directions) = (Vec::new(), Vec::new(), Vec::new());
        for e in expressions {
            e.visit(&mut |part| {
                let geometric = part.as_tensor().is_none_or(|(name, _)| Some(name) == metric);
                for index in part.node().own_indices() {
                    if geometric && !directions.contains(&index) {
                        directions.push(index);
                    }
                    match context.is_component(index) {
                        true if !components.contains(&index.name) => components.push(index.name.clone()),
                        false if !sets.contains(&context.set_id(&index.name)) => sets.push(context.set_id(&index.name)),
                        _ => {}
                    }
                }
            });
        }
        let mut charts = Vec::new();
        for coordinates in candidates(context, &sets) {
            let chart = Self::new(context, &coordinates)?;
            let misfits = sets.iter().filter(|&&set| chart.ranges[set].is_err()).count()
                + components.iter().filter(|name| chart.place(name).is_err()).count()
                + directions.iter().filter(|index| chart.expect_coordinates(context, index).is_err()).count();
            let full = |&set: &SetId| chart.ranges[set].as_ref().is_ok_and(|range| range.extent == Extent::Full);
            let spanned = (1..chart.ranges.len()).any(|set| full(&set)) || sets.iter().all(full);
            charts.push(((misfits, !spanned), chart));
        }
        let best = charts.into_iter().min_by_key(|(cost, _)| *cost);
        best.map_or_else(|| Self::new(context, &[]), |(_, chart)| Ok(chart))
    }

    fn fit(&mut self, set: &IndexSet) -> Result<Range> {
        let full = Range { places: self.coordinates().collect(), extent: Extent::Full };
        let unfit = |chart: &Self, what: String| {
            let coordinates = listed(&chart.names[..chart.dimension]);
            Err(Error::indices(format!("the index `{}` {what}, but the coordinates are {coordinates}", set.names[0])))
        };
        if !set.values.is_empty() && !set.values.iter().all(is_number) {
            let inside = set.values.iter().filter(|value| self.names[..self.dimension].contains(value)).count();
            let extent = match inside {
                0 => Extent::Internal,
                _ if inside < set.values.len() => return unfit(self, format!("runs over {}", listed(&set.values))),
                _ if inside == self.dimension => return Ok(full),
                _ => Extent::Part,
            };
            return Ok(Range {
                places: set.values.iter().map(|name| self.admit(name)).collect::<Result<_>>()?,
                extent,
            });
        }
        let numbers: Vec<Name> = match bounds(set) {
            _ if !set.values.is_empty() => set.values.clone(),
            Some((first, last)) if first >= 0 && last - first < MAX_VALUES as i64 => {
                (first..=last).map(|n| n.to_string().into()).collect()
            }
            Some(_) => return Err(too_many().with_hint("a range must also start at 0 or above")),
            None if self.dimension > 0 => return Ok(full),
            None => {
                return Err(Error::indices("there are no coordinates for the indices to run over")
                    .with_hint("declare the indices with `values={t, x, y, z}`, or use `gr::spacetime`"));
            }
        };
        if numbers.len() == self.dimension {
            return Ok(full);
        }
        if numbers[0].as_str() == "0" {
            return unfit(self, format!("is declared in {} dimensions", numbers.len()));
        }
        let places = numbers.iter().map(|name| self.admit(name)).collect::<Result<_>>()?;
        Ok(Range { places, extent: Extent::Numbers })
    }

    fn admit(&mut self, name: &Name) -> Result<Place> {
        self.place(name).or_else(|_| {
            if self.names.len() == MAX_VALUES {
                return Err(too_many());
            }
            self.names.push(name.clone());
            Ok((self.names.len() - 1) as Place)
        })
    }

    pub fn coordinates(&self) -> std::ops::Range<Place> {
        0..self.dimension as Place
    }

    /// The coordinates and the values of internal indices.
    pub fn all_places(&self) -> Vec<Place> {
        (0..self.names.len() as Place).collect()
    }

    pub fn name(&self, place: Place) -> &Name {
        &self.names[usize::from(place)]
    }

    /// The name of a value, as an index of this set spells it.
    pub fn name_in(&self, set: SetId, place: Place) -> Name {
        let counted = self.ranges[set].as_ref().is_ok_and(|range| range.extent == Extent::Numbers);
        match counted && self.coordinates().contains(&place) {
            true => (self.origin + i64::from(place)).to_string().into(),
            false => self.name(place).clone(),
        }
    }

    /// The place of a coordinate, given by name or by number, or of the value of an internal index.
    pub fn place(&self, name: &Name) -> Result<Place> {
        let counted = || usize::try_from(name.parse::<i64>().ok()? - self.origin).ok().filter(|n| *n < self.dimension);
        let place = self.names.iter().position(|own| own == name).or_else(counted);
        place.map(|place| place as Place).ok_or_else(|| self.unknown(name))
    }

    pub fn unknown(&self, name: &Name) -> Error {
        let error = Error::indices(format!("unknown coordinate `{name}`"));
        match &self.names[..self.dimension] {
            [] => error.with_hint("declare the coordinates, as in `{t, x}::Coordinate`"),
            known => error.with_hint(format!("the coordinates are {}", listed(known))),
        }
    }

    pub fn range(&self, set: SetId) -> Result<Arc<Range>> {
        self.ranges[set].clone()
    }

    /// The set of an index. A component is taken to belong to the spacetime, like an index that was not declared.
    pub fn set_of(context: &Context, index: &Index) -> SetId {
        if context.is_component(index) { UNDECLARED } else { context.set_id(&index.name) }
    }

    /// Refuses an index that takes a value which is not a coordinate.
    pub fn expect_coordinates(&self, context: &Context, index: &Index) -> Result<()> {
        let places = match context.is_component(index) {
            true => vec![self.place(&index.name)?],
            false => self.range(context.set_id(&index.name))?.places.clone(),
        };
        let stray = places.into_iter().find(|place| !self.coordinates().contains(place));
        stray.map_or(Ok(()), |place| Err(self.unknown(self.name(place))))
    }
}

/// The lists of coordinates that the declarations suggest, the likeliest first.
fn candidates(context: &Context, used: &[SetId]) -> Vec<Vec<Name>> {
    let mut sets: Vec<(SetId, &IndexSet)> = context.sets().iter().enumerate().collect();
    sets.sort_by_key(|(id, set)| (!used.contains(id), std::cmp::Reverse(set.values.len())));
    let mut declared: Vec<Name> = Vec::new();
    for declaration in context.declarations() {
        let subjects = declaration.subjects.iter().filter_map(Expr::as_symbol);
        let names: Vec<&Name> = match &declaration.property {
            Property::Coordinate => subjects.collect(),
            Property::Depends(names) | Property::Indices { values: names, .. } => names.iter().collect(),
            _ => continue,
        };
        for name in names {
            if !is_number(name) && !declared.contains(name) {
                declared.push(name.clone());
            }
        }
    }
    let small = |&(first, last): &(i64, i64)| first >= 0 && last - first < MAX_VALUES as i64;
    let ranges = sets.iter().filter_map(|(_, set)| bounds(set)).filter(small);
    let numbers = ranges.map(|(first, last)| (first..=last).map(|n| n.to_string().into()).collect());
    let values = sets.iter().map(|(_, set)| set.values.clone());
    values.chain([declared]).chain(numbers).filter(|names| !names.is_empty()).collect()
}

//! The choices that the declarations leave open: dimensions, and which axis each coordinate is.
//!
//! An equation holds only if it does for every choice, so several charts are tried.

use super::field::Slot;
use super::number::Seed;
use super::survey::Survey;
use super::verdict::cannot_judge;
use crate::context::{IndexSet, Operator, Position, SetId, UNDECLARED};
use crate::error::Result;
use crate::expr::{Expr, Height, Index, Name};
use std::collections::{BTreeMap, BTreeSet};

const MAX_DIMENSION: usize = 64;
/// An open dimension is raised only while the largest tensor has at most this many components.
const AFFORDABLE: usize = 1 << 15;

pub(super) struct Chart<'a> {
    pub survey: &'a Survey<'a>,
    /// For each set in use, what identifies its axes. A coordinate is the same axis in every set that has it.
    pub axes: BTreeMap<SetId, Vec<Seed>>,
    /// The axes along which something is differentiated, which are the variables of the Taylor series.
    pub variables: Vec<Seed>,
    /// The values of the symbols in dimensions.
    pub symbols: BTreeMap<Name, i64>,
    /// The set of each component index.
    homes: BTreeMap<Name, SetId>,
}

pub(super) fn axis_of(coordinate: &str) -> Seed {
    Seed::default().named(coordinate)
}

fn is_number(component: &Name) -> bool {
    component.stem().is_empty()
}

/// Whether a set says which coordinates it runs over.
fn lists_coordinates(set: &IndexSet) -> bool {
    !set.values.iter().all(is_number)
}

/// The place of a component among the values of a set, where the declarations give it.
fn declared_place(set: &IndexSet, component: &Name) -> Option<usize> {
    if !is_number(component) || set.values.contains(component) {
        return set.values.iter().position(|value| value == component);
    }
    let place = component.parse::<i64>().ok()?.checked_sub(set.range.as_ref()?.0.as_integer()?)?;
    let size = set.dimension()?.as_integer().unwrap_or(i64::MAX);
    (0..size).contains(&place).then_some(place as usize)
}

/// The set to which a component index belongs.
fn home(survey: &Survey, component: &Name) -> Result<SetId> {
    let sets = survey.context.sets();
    let declared = |id: &SetId| declared_place(&sets[*id], component).is_some();
    let open = |id: &SetId| {
        if is_number(component) { sets[*id].dimension().is_none() } else { !lists_coordinates(&sets[*id]) }
    };
    let mut holders: Vec<SetId> = survey.sets.iter().copied().filter(declared).collect();
    if holders.is_empty() {
        holders.extend(survey.sets.iter().copied().filter(open));
    }
    // A partial derivative by a coordinate is the same in every set.
    if holders.len() > 1 && (is_number(component) || survey.components.contains(component)) {
        return Err(cannot_judge(format!("the component `{component}` could belong to more than one index set")));
    }
    let elsewhere = || (1..sets.len()).find(declared).or_else(|| (1..sets.len()).find(open));
    Ok(holders.first().copied().or_else(elsewhere).unwrap_or(UNDECLARED))
}

/// The sets that the component indices belong to.
pub(super) fn homes(survey: &Survey) -> Result<BTreeMap<Name, SetId>> {
    let components = survey.components.union(&survey.directions);
    components.map(|component| Ok((component.clone(), home(survey, component)?))).collect()
}

/// The sizes to try for a dimension that is not a number.
///
/// An identity that is special to dimension `n` needs more than `n` index names in a term, so the last size is as near
/// to the number of names as can be afforded.
fn open_sizes(survey: &Survey) -> Vec<usize> {
    let declared = || survey.tensors.iter().map(|(name, rank)| survey.context.tensor(name, *rank));
    let curved = |(name, rank): &(Name, usize)| {
        survey.context.curvature_of(name, *rank).is_some() && survey.context.tensor(name, *rank).value.is_some()
    };
    let solved = survey.tensors.iter().any(curved) || declared().any(|own| own.traceless || own.divergence_free);
    let affordable = |size: &usize| size.saturating_pow(survey.rank as u32) <= AFFORDABLE >> if solved { 5 } else { 0 };
    let antisymmetric = declared().flat_map(|own| own.symmetry.cells.clone()).filter(|cell| cell.antisymmetric);
    let tallest = antisymmetric.map(|cell| cell.slots.len()).max().unwrap_or(0);
    let highest = (6..=survey.width.clamp(6, 10)).rev().find(affordable).unwrap_or(0).max(tallest);
    [4, 5].into_iter().chain((highest > 5).then_some(highest)).collect()
}

impl<'a> Chart<'a> {
    pub fn all(survey: &'a Survey<'a>) -> Result<Vec<Self>> {
        let (sets, homes) = (survey.context.sets(), homes(survey)?);
        let fixed = |id: &SetId| sets[*id].dimension().is_some_and(|size| size.as_integer().is_some());
        let sizes = if survey.sets.iter().all(fixed) { vec![0] } else { open_sizes(survey) };
        // Whether `u_{t}` is `u_{0}` is open unless the set lists its values.
        let numbered = homes.iter().any(|(component, id)| is_number(component) && !lists_coordinates(&sets[*id]));
        let mut charts = Vec::new();
        for size in sizes {
            let first = Self::new(survey, &homes, size, 0)?;
            let turns = first.axes.values().map(Vec::len).max().filter(|_| numbered && !survey.coordinates.is_empty());
            charts.push(first);
            for turn in 1..turns.unwrap_or(0) {
                charts.push(Self::new(survey, &homes, size, turn)?);
            }
        }
        Ok(charts)
    }

    fn new(survey: &'a Survey<'a>, homes: &BTreeMap<Name, SetId>, size: usize, turn: usize) -> Result<Self> {
        let (axes, symbols) = (BTreeMap::new(), BTreeMap::new());
        let mut chart = Self { survey, axes, variables: Vec::new(), symbols, homes: homes.clone() };
        let mut differentiated = survey.differentiated.clone();
        differentiated.extend(survey.directions.iter().map(|direction| homes[direction]));
        let mut open = 0;
        for &id in &survey.sets {
            let set = &survey.context.sets()[id];
            let hosts =
                !lists_coordinates(set) && (differentiated.contains(&id) || homes.values().any(|own| *own == id));
            let guests = if hosts { survey.coordinates.len() } else { 0 };
            let places = homes.iter().filter(|(own, home)| **home == id && is_number(own));
            let least = places.filter_map(|(own, _)| chart.number_place(id, own)).fold(guests, |a, b| a.max(b + 1));
            // Different sets get different sizes.
            let dimension = chart.dimension(set, (size + open).max(least))?;
            open += usize::from(set.dimension().is_none_or(|own| own.as_integer().is_none()));
            if dimension < least {
                return Err(cannot_judge("it has more coordinates than a set of its indices has values")
                    .with_hint("say which coordinates the indices run over, with `Indices(values={t, x})`"));
            }
            let mut axes: Vec<Seed> = (0..dimension).map(|k| Seed::default().with(id as u64).with(k as u64)).collect();
            let listed = axes.iter_mut().zip(&set.values).filter(|(_, value)| !is_number(value));
            listed.for_each(|(axis, value)| *axis = axis_of(value));
            for (k, coordinate) in survey.coordinates.iter().take(guests).enumerate() {
                axes[(k + turn) % dimension] = axis_of(coordinate);
            }
            chart.axes.insert(id, axes);
        }
        let variables: BTreeSet<Seed> = differentiated.iter().flat_map(|id| &chart.axes[id]).copied().collect();
        chart.variables.extend(variables);
        Ok(chart)
    }

    /// The dimension of a set: `wanted`, or a little more, if there is a choice.
    fn dimension(&mut self, set: &IndexSet, wanted: usize) -> Result<usize> {
        let formula = set.dimension().unwrap_or_else(|| (wanted as i64).into());
        let mut unknown = Vec::new();
        formula.visit(&mut |part| unknown.extend(part.as_symbol().filter(|own| !self.symbols.contains_key(*own))));
        for guess in 1..=2 * MAX_DIMENSION as i64 {
            for &symbol in &unknown {
                let declared = self.survey.context.tensor(symbol, 0).value.clone();
                let value = declared.map_or(Some(guess), |(_, value)| value.as_integer());
                let value = value.ok_or_else(|| cannot_judge(format!("the dimension `{symbol}` is not an integer")))?;
                self.symbols.insert(symbol.clone(), value);
            }
            let known =
                |e: Expr| Ok(e.as_symbol().and_then(|own| self.symbols.get(own)).map_or(e.clone(), |&n| n.into()));
            let size = formula.transform(&mut { known }).ok().and_then(|size| size.as_integer()).unwrap_or(0);
            let open = unknown.iter().any(|symbol| self.survey.context.tensor(symbol, 0).value.is_none());
            if (if open { wanted as i64 } else { 1 }..=MAX_DIMENSION as i64).contains(&size) {
                return Ok(size as usize);
            }
        }
        Err(cannot_judge(format!("an index set has no dimension from 1 to {MAX_DIMENSION}")))
    }

    fn number_place(&self, id: SetId, component: &Name) -> Option<usize> {
        let mut numbers = self.homes.iter().filter(|(own, home)| **home == id && is_number(own));
        declared_place(&self.survey.context.sets()[id], component)
            .or_else(|| numbers.position(|(own, _)| own == component))
    }

    /// Whether heights make no difference in a set.
    pub fn is_euclidean(&self, id: SetId) -> bool {
        let set = &self.survey.context.sets()[id];
        set.position == Position::Free && set.metric.is_none()
    }

    /// A slot of a set. In a Euclidean one all count as lower.
    pub fn slot(&self, set: SetId, height: Height) -> Slot {
        let height = if self.is_euclidean(set) { Height::Down } else { height };
        Slot { set, height, dimension: self.axes[&set].len() }
    }

    /// The slot that `slot` is summed with.
    pub fn dual(&self, slot: Slot) -> Slot {
        self.slot(slot.set, slot.height.flipped())
    }

    pub fn slot_of(&self, index: &Index) -> Slot {
        let context = self.survey.context;
        self.slot(
            if context.is_component(index) { self.homes[&index.name] } else { context.set_id(&index.name) },
            index.height,
        )
    }

    /// The value that a component index picks.
    pub fn place_of(&self, component: &Name) -> Option<usize> {
        let id = *self.homes.get(component)?;
        if is_number(component) {
            return self.number_place(id, component);
        }
        self.axes[&id].iter().position(|axis| *axis == axis_of(component))
    }

    pub fn variable(&self, axis: Seed) -> Option<usize> {
        self.variables.iter().position(|own| *own == axis)
    }

    /// The variable of each axis of a set, if anything is differentiated along it.
    pub fn variables_of(&self, set: SetId) -> Option<Vec<usize>> {
        self.axes[&set].iter().map(|axis| self.variable(*axis)).collect()
    }

    /// The covariant derivative of a set and the name of its curvature.
    pub fn connection_of(&self, set: SetId) -> impl Iterator<Item = (&'a Name, Option<&'a Name>)> + use<'a> {
        let survey = self.survey;
        survey.context.operators().iter().filter_map(move |(name, operator)| match operator {
            Operator::Covariant { riemann, .. } if survey.set_of_operator(name) == Some(set) => {
                Some((name, riemann.as_ref()))
            }
            _ => None,
        })
    }
}

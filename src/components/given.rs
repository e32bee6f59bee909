//! The components that the user gives, completed by symmetry and checked against each other and the declarations.

use super::chart::Extent;
use super::evaluator::{Evaluator, Head, Slot};
use super::geometry::Object;
use super::table::{Grid, Key};

use super::value::Value;
use crate::context::{Context, Dependence, Names, Symmetry, UNDECLARED};
use crate::control::MAX_DEPTH;
use crate::error::{Error, Result, Stage};
use crate::expr::{Expr, Height, Index, Name};
use hashbrown::HashMap;
use smallvec::smallvec;
use std::collections::BTreeMap;

/// A tensor at each set of index heights at which it has been given.
type Forms = BTreeMap<Vec<Height>, Grid>;

#[derive(Clone, Default)]
pub(super) struct Given {
    /// The sides of each entry.
    entries: BTreeMap<Head, Vec<(Expr, Expr)>>,
    loaded: HashMap<Head, Forms>,
    /// The tensors whose values are being read, outermost first.
    loading: Vec<Head>,
    /// Whether the symbol `R` is a coordinate or a parameter here, and not the Ricci scalar.
    pub uses_r: bool,
}

impl Given {
    pub fn new(context: &Context, entries: &[Expr], metric: Option<&Name>) -> Result<Self> {
        let radius = context.tensor("R", 0);
        let uses_r = radius.coordinate || radius.dependence != Dependence::Field;
        let mut given = Self { uses_r, ..Self::default() };
        for entry in entries {
            let parts = entry.sides().and_then(|(left, right)| Some((left, left.as_tensor()?, right)));
            let Some((left, (name, indices), right)) = parts.filter(|_| !entry.has_wildcards()) else {
                return Err(Error::algebra("a component is given as an equation with a tensor on its left")
                    .with_hint("write, for example, `g_{t t} = -1`")
                    .blaming(entry));
            };
            if indices.is_empty() && context.is_coordinate(name) {
                return Err(Error::algebra(format!("the coordinate `{name}` cannot be given a value"))
                    .with_hint("substitute for it in the result")
                    .blaming(entry));
            }
            given.uses_r |= Some(name) == metric && crate::scalar::mentions(right, &"R".into());
            given.entries.entry((name.clone(), indices.len())).or_default().push((left.clone(), right.clone()));
        }
        Ok(given)
    }

    pub fn has(&self, name: &Name, rank: usize) -> bool {
        self.entries.contains_key(&(name.clone(), rank))
    }

    pub fn heads(&self) -> impl Iterator<Item = &Head> {
        self.entries.keys()
    }

    pub fn forget(&mut self) {
        self.loaded.clear();
    }

    /// Whether the values of a tensor are written without other tensors.
    pub fn is_self_contained(&self, head: &Head) -> bool {
        let open = |part: &Expr| part.as_tensor().is_some_and(|(_, indices)| !indices.is_empty());
        self.entries[head].iter().all(|(_, value)| !value.any(&open))
    }
}

impl Evaluator {
    fn spelt(&self, name: &Name, heights: &[Height], key: &Key) -> String {
        let indices = key.iter().zip(heights).map(|(&place, &height)| Index::component(self.chart.name(place), height));
        crate::notation::write(&Expr::tensor(name, indices.collect()), &self.context, crate::notation::Style::Plain)
    }

    /// A key at which two grids differ.
    pub fn difference(&mut self, a: &Grid, b: &Grid) -> Result<Option<Key>> {
        for (key, _) in a.entries().iter().chain(b.entries()) {
            if !self.arithmetic.equal(&a.at(key), &b.at(key))? {
                return Ok(Some(key.clone()));
            }
        }
        Ok(None)
    }

    /// The components of a tensor as they were given, and those that follow by symmetry.
    fn forms(&mut self, head: &Head) -> Result<Forms> {
        if let Some(known) = self.given.loaded.get(head) {
            return Ok(known.clone());
        }
        if self.given.loading.contains(head) {
            return Err(Error::algebra(format!("the components of `{}` are given in terms of themselves", head.0)));
        }
        if self.given.loading.len() > MAX_DEPTH {
            return Err(Error::limit(format!("definitions are nested deeper than the limit of {MAX_DEPTH}")));
        }
        self.given.loading.push(head.clone());
        let forms = stacker::maybe_grow(1 << 20, 8 << 20, || self.load(head));
        self.given.loading.pop();
        let forms = forms?;
        self.given.loaded.insert(head.clone(), forms.clone());
        if let Err(error) = self.check(head, &forms) {
            self.given.loaded.remove(head);
            self.tensors.retain(|(name, _), _| *name != head.0);
            self.geometry.retain(|(name, ..), _| *name != head.0);
            return Err(error);
        }
        Ok(forms)
    }

    /// Reads and checks the components of a tensor.
    pub fn validate(&mut self, head: &Head) -> Result<()> {
        if head.1 == 2 && self.is_metric(&head.0) {
            self.geometric(&head.0, Object::Metric, &[Height::Down; 2])?;
            self.geometric(&head.0, Object::Metric, &[Height::Up; 2])?;
        }
        self.forms(head).map(drop)
    }

    fn load(&mut self, head: &Head) -> Result<Forms> {
        let ((name, rank), declared) = (head, self.context.tensor(&head.0, head.1));
        let entries = self.given.entries.get(head).cloned().or_else(|| Some(vec![declared.value.clone()?]));
        let Some(entries) = entries else {
            let mut position = Vec::new();
            for place in self.chart.coordinates() {
                let component = Expr::tensor(name, vec![Index::component(self.chart.name(place), Height::Up)]);
                position.push((smallvec![place], self.arithmetic.read(&component)?));
            }
            return Ok(Forms::from([(vec![Height::Up], self.arithmetic.grid(position))]));
        };
        let symmetry = match *rank == 2 && self.is_metric(name) {
            true => Symmetry::total(2, false),
            false => declared.symmetry.clone(),
        };
        let generators = symmetry.generators(*rank);
        let mut forms: BTreeMap<Vec<Height>, BTreeMap<Key, Value>> = BTreeMap::new();
        for (left, right) in &entries {
            let heights: Vec<Height> = left.node().own_indices().iter().map(|index| index.height).collect();
            let components = self.components_of(left, right).map_err(|error| error.blaming(left))?;
            forms.entry(heights.clone()).or_default();
            let mut pending: Vec<_> =
                components.into_iter().map(|(key, value)| (heights.clone(), key, value)).collect();
            while let Some((heights, key, value)) = pending.pop() {
                self.arithmetic.afford_products(pending.len())?;
                let form = forms.entry(heights.clone()).or_default();
                if let Some(known) = form.get(&key) {
                    if !self.arithmetic.equal(known, &value)? {
                        return Err(self.contradiction(name, &heights, &key).blaming(left));
                    }
                    continue;
                }
                form.insert(key.clone(), value.clone());
                for (source, odd) in &generators {
                    let (image, key): (Vec<Height>, Key) = source.iter().map(|&own| (heights[own], key[own])).unzip();
                    let value = if *odd { value.negated() } else { value.clone() };
                    if image == heights || !declared.pinned {
                        pending.push(match self.moved_alone(&key, &value, &image, &heights)? {
                            Some(value) => (heights.clone(), key, value),
                            None => (image, key, value),
                        });
                    }
                }
            }
        }
        Ok(forms.into_iter().map(|(heights, entries)| (heights, self.arithmetic.grid(entries))).collect())
    }

    /// A component at other heights, if the metric mixes it with no other component.
    fn moved_alone(&mut self, key: &Key, value: &Value, from: &[Height], to: &[Height]) -> Result<Option<Value>> {
        let mut value = value.clone();
        for slot in (0..key.len()).filter(|&slot| from[slot] != to[slot]) {
            let unit = self.arithmetic.grid([(smallvec![key[slot]], value)]);
            let moved = self.mover_at(key[slot]).and_then(|mover| self.move_slot(&unit, 0, to[slot], &mover));
            value = match moved.as_ref().map(Grid::entries) {
                Ok([]) => Value::ZERO,
                Ok([(own, moved)]) if own[0] == key[slot] => moved.clone(),
                Err(error) if error.stage != Stage::Algebra => return Err(error.clone()),
                _ => return Ok(None),
            };
        }
        Ok(Some(value))
    }

    fn contradiction(&self, name: &Name, heights: &[Height], key: &Key) -> Error {
        let component = self.spelt(name, heights, key);
        Error::algebra(format!("the components of `{name}` contradict each other: `{component}` would have two values"))
            .with_hint(
                "a component also fixes those that follow by symmetry or by moving an index; where the metric is not \
             diagonal, give a symmetric tensor with its indices all down or all up",
            )
    }

    /// The components that one entry gives, zeros included. Its abstract indices run over their values.
    fn components_of(&mut self, left: &Expr, right: &Expr) -> Result<Vec<(Key, Value)>> {
        let (context, indices) = (self.context.clone(), left.node().own_indices());
        let free: Vec<Index> = indices.iter().filter(|index| !context.is_component(index)).cloned().collect();
        let stray = |index: &&Index| {
            let undeclared = context.set_id(&index.name) == UNDECLARED;
            free.iter().filter(|other| other.name == index.name).count() > 1
                || (undeclared && right.is_zero() && free.len() < indices.len())
        };
        if let Some(index) = free.iter().find(stray) {
            return Err(self.chart.unknown(&index.name));
        }
        let table = self.table(right)?;
        let grid = self.arranged(table, &free)?;
        let mut keys = vec![Key::new()];
        for index in indices {
            let places = match context.is_component(index) {
                true => vec![self.chart.place(&index.name)?],
                false => self.chart.range(context.set_id(&index.name))?.places.clone(),
            };
            self.arithmetic.afford_products(keys.len() * places.len())?;
            let longer = |key: &Key, place| key.iter().copied().chain([place]).collect();
            keys = keys.iter().flat_map(|key| places.iter().map(|&place| longer(key, place))).collect();
        }
        let value = |key: &Key| {
            let own = key.iter().zip(indices).filter(|(_, index)| !context.is_component(index));
            grid.at(&own.map(|(place, _)| *place).collect::<Key>())
        };
        Ok(keys.into_iter().map(|key| (key.clone(), value(&key))).collect())
    }

    /// A metric at any heights: as given, inverted, or a delta.
    pub fn metric_at(&mut self, name: &Name, heights: &[Height]) -> Result<Grid> {
        let (forms, places) = (self.forms(&(name.clone(), 2))?, self.places_of(name)?);
        if heights[0] != heights[1] {
            return Ok(self.identity(&places));
        }
        let Some((given, grid)) = forms.iter().rfind(|(own, _)| own[0] == own[1]) else {
            return Err(Error::algebra(format!("the metric `{name}` needs components with both indices down, or up")));
        };
        let mut values = grid.entries().iter().flat_map(|(key, _)| key);
        if let Some(&stray) = values.find(|place| !places.contains(place)) {
            return Err(self.chart.unknown(self.chart.name(stray)));
        }
        if given == heights { Ok(grid.clone()) } else { self.arithmetic.inverse(name, grid, &places) }
    }

    /// One of the user's tensors at the heights of `indices`, from the form that needs the fewest indices moved.
    pub fn given_at(&mut self, name: &Name, indices: &[Index]) -> Result<Grid> {
        let forms = self.forms(&(name.clone(), indices.len()))?;
        let distance = |heights: &[Height]| heights.iter().zip(indices).filter(|(own, to)| **own != to.height).count();
        let nearest = forms.iter().min_by_key(|(heights, _)| distance(heights));
        let (heights, grid) = nearest.ok_or_else(|| Error::algebra(format!("`{name}` has no components")))?;
        if distance(heights) > 0 && self.context.tensor(name, indices.len()).pinned {
            return Err(Error::algebra(format!("`{name}` is another tensor at other index heights"))
                .with_hint("give its components at the heights at which it is used"));
        }
        let mut slots: Vec<Slot> = Vec::new();
        for (slot, index) in indices.iter().enumerate() {
            let moves = heights[slot] != index.height && !grid.entries().is_empty();
            let mover = match self.context.is_component(index) {
                _ if !moves => None,
                true => Some(self.mover_at(self.chart.place(&index.name)?)?),
                false => Some(self.mover(self.context.set_id(&index.name))?),
            };
            slots.push((index.height, mover));
        }
        let key = (name.clone(), slots);
        if let Some(known) = self.tensors.get(&key) {
            return Ok(known.clone());
        }
        let mut grid = grid.clone();
        for (slot, (height, mover)) in key.1.iter().enumerate() {
            if let Some(mover) = mover {
                grid = self.move_slot(&grid, slot, *height, mover)?;
            }
        }
        self.tensors.insert(key, grid.clone());
        Ok(grid)
    }

    /// Refuses components that disagree at different heights, or with what `simplify` takes from the declarations.
    fn check(&mut self, head: &Head, forms: &Forms) -> Result<()> {
        let (name, rank) = head;
        let declared = self.context.tensor(name, *rank);
        let Some((first, grid)) = forms.first_key_value() else { return Ok(()) };
        for (heights, other) in forms.iter().filter(|_| forms.len() > 1) {
            let expected = match *rank == 2 && self.is_metric(name) {
                true => self.geometric(name, Object::Metric, heights)?,
                false if declared.pinned => continue,
                false => match self.converted(grid, first, heights) {
                    Ok(converted) => converted,
                    // No one metric relates the two forms.
                    Err(error) if error.stage == Stage::Algebra => continue,
                    Err(error) => return Err(error),
                },
            };
            if let Some(key) = self.difference(&expected, other)? {
                return Err(self.contradiction(name, heights, &key));
            }
        }
        self.check_dependence(head, &declared.dependence)?;
        if declared.traceless || declared.divergence_free || !declared.transverse_to.is_empty() {
            self.check_contractions(head, first)?;
        }
        Ok(())
    }

    fn converted(&mut self, grid: &Grid, from: &[Height], to: &[Height]) -> Result<Grid> {
        let mut grid = grid.clone();
        for slot in (0..from.len()).filter(|&slot| from[slot] != to[slot]) {
            let Some((key, _)) = grid.entries().first() else { break };
            let mover = self.mover_at(key[slot])?;
            grid = self.move_slot(&grid, slot, to[slot], &mover)?;
        }
        Ok(grid)
    }

    /// Refuses a value that is written in a coordinate on which its tensor is declared not to depend.
    fn check_dependence(&mut self, head: &Head, dependence: &Dependence) -> Result<()> {
        let allowed: &[Name] = match dependence {
            Dependence::Field => return Ok(()),
            Dependence::Constant => &[],
            Dependence::Coordinates(own) => own,
        };
        for (left, right) in self.given.entries.get(head).into_iter().flatten() {
            let mut used: Vec<Name> = Vec::new();
            right.visit(&mut |part| {
                let Some(symbol) = part.as_symbol() else { return };
                let tensor = self.context.tensor(symbol, 0);
                used.extend(tensor.coordinate.then(|| symbol.clone()));
                if let Dependence::Coordinates(own) = &tensor.dependence {
                    used.extend_from_slice(own);
                }
            });
            if let Some(coordinate) = used.iter().find(|own| !allowed.contains(own)) {
                let name = &head.0;
                return Err(Error::algebra(format!(
                    "this component contradicts the declaration of `{name}`, by which it does not vary with `{coordinate}`"
                ))
                .blaming(left));
            }
        }
        Ok(())
    }

    /// Refuses a trace, a divergence or a contraction that is declared to vanish and does not. One that cannot be
    /// worked out from what is given is let pass.
    fn check_contractions(&mut self, (name, rank): &Head, heights: &[Height]) -> Result<()> {
        let (context, mut names) = (self.context.clone(), Names::default());
        let declared = context.tensor(name, *rank);
        let subjects = context.declarations().iter().flat_map(|declaration| &declaration.subjects);
        let mut written = subjects.filter_map(Expr::as_tensor).filter(|own| (own.0, own.1.len()) == (name, *rank));
        let set = written.find_map(|(_, indices)| context.common_set(indices)).unwrap_or(UNDECLARED);
        let indices: Vec<Index> =
            heights.iter().map(|&height| Index::new(names.fresh(&context, set), height)).collect();
        let tensor = Expr::tensor(name, indices.clone());
        let mut vanishing = Vec::new();
        for (slot, index) in indices.iter().enumerate() {
            for other in (0..slot).filter(|_| declared.traceless) {
                let mut traced = indices.clone();
                traced[other] = index.flipped();
                vanishing.push((Expr::tensor(name, traced), "Traceless"));
            }
            if declared.divergence_free && self.chart.range(set).is_ok_and(|range| range.extent == Extent::Full) {
                vanishing.push((Expr::derivative(r"\nabla", index.flipped(), tensor.clone()), "Transverse"));
            }
            for (vector, _) in declared.transverse_to.iter().filter(|(_, rank)| *rank == 1) {
                let product = Expr::product([Expr::tensor(vector, vec![index.flipped()]), tensor.clone()]);
                vanishing.push((product, "Transverse"));
            }
        }
        for (e, property) in vanishing {
            let Ok(table) = self.table(&e) else { continue };
            for (_, value) in table.grid.entries() {
                if !self.arithmetic.vanishes(value)? {
                    let message = format!("the components of `{name}` contradict its declaration as `{property}`");
                    return Err(Error::algebra(message));
                }
            }
        }
        self.arithmetic.field.control().check()
    }
}

//! Recording a declaration, and refusing one that contradicts the others.

use super::{
    Context, Declaration, Dependence, IndexSet, Operator, Order, Position, Property, SetId, Symmetry, Tensor,
    UNDECLARED,
};
use crate::control::MAX_ORDER;
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name};
use std::sync::Arc;

/// Packed terms keep an index's set in one byte.
const MAX_SETS: usize = 256;

fn refuse<T>(message: String) -> Result<T> {
    Err(Error::declaration(message))
}

impl Context {
    /// Records a declaration. After an error the context may hold a part of it, so callers work on a copy.
    pub fn declare(&mut self, declaration: &Declaration) -> Result<()> {
        let mut subjects = Vec::new();
        for subject in &declaration.subjects {
            match subject.as_tensor() {
                Some((name, indices)) if !name.is_wildcard() => subjects.push((name, indices)),
                _ => {
                    return Err(Error::declaration("only a symbol, a tensor or an operator can be given a property")
                        .with_hint("a function depends on what its argument does; state other facts as rules")
                        .blaming(subject));
                }
            }
        }
        let names = || subjects.iter().map(|(name, _)| (*name).clone()).collect::<Vec<_>>();
        match &declaration.property {
            Property::Indices { .. } | Property::Integer { .. } if subjects.iter().any(|(_, own)| !own.is_empty()) => {
                return refuse("an index is a plain name, with no indices of its own".into());
            }
            Property::Indices { name, position, values } => self.declare_indices(&names(), name, *position, values)?,
            Property::Integer { first, last } => self.declare_range(&names(), first, last)?,
            property => {
                for (subject, (name, indices)) in declaration.subjects.iter().zip(&subjects) {
                    self.declare_one(name, indices, property).map_err(|error| error.blaming(subject))?;
                }
                // Cadabra's users write `x::Coordinate` for the position `x^{\mu}` as well.
                if *property == Property::Coordinate && subjects.len() == 1 && subjects[0].0.as_str() == "x" {
                    self.edit(subjects[0].0, 1).coordinate = true;
                }
            }
        }
        subjects.iter().try_for_each(|(name, _)| self.expect_weightless_identity(name))?;
        if self.log.last() != Some(declaration) {
            self.log.push(declaration.clone());
        }
        Ok(())
    }

    /// A metric that moves indices comes and goes as they move, and so does a delta: neither can be counted.
    fn expect_weightless_identity(&self, name: &Name) -> Result<()> {
        let tensor = self.tensor(name, 2);
        let identity = tensor.kronecker || self.sets.iter().any(|set| set.metric.as_ref() == Some(name));
        if identity && tensor.weights.iter().any(|(_, weight)| *weight != 0) {
            return refuse(format!("`{name}` vanishes into the indices that it moves, so its weight must be 0"));
        }
        Ok(())
    }

    fn edit(&mut self, name: &Name, rank: usize) -> &mut Tensor {
        let current = self.tensor(name, rank);
        let ranks = self.tensors.entry(name.clone()).or_default();
        let place = ranks.iter().position(|(known, _)| *known == rank).unwrap_or_else(|| {
            ranks.push((rank, current.clone()));
            ranks.len() - 1
        });
        drop(current);
        Arc::make_mut(&mut ranks[place].1)
    }

    fn declare_indices(
        &mut self,
        names: &[Name],
        title: &Option<Name>,
        position: Position,
        values: &[Name],
    ) -> Result<()> {
        let mut known: Vec<SetId> = names.iter().filter_map(|name| self.set_by_name.get(name).copied()).collect();
        known.extend(self.sets.iter().position(|set| title.is_some() && set.name == *title));
        let id = known.first().copied().unwrap_or(self.sets.len());
        if known.iter().any(|&other| other != id) {
            return refuse("these indices already belong to different index sets".into());
        }
        if id == MAX_SETS {
            return Err(Error::limit(format!("more than the limit of {} index sets", MAX_SETS - 1)));
        }
        if id == self.sets.len() {
            self.sets.push(IndexSet { position, ..IndexSet::default() });
        }
        let set = &mut self.sets[id];
        if set.position != position {
            return refuse(format!("the index `{}` was declared with another `position`", set.names[0]));
        }
        if !values.is_empty() {
            if (!set.values.is_empty() && set.values != values)
                || set.dimension().is_some_and(|known| known != (values.len() as i64).into())
            {
                return refuse("these indices were declared with other values or another dimension".into());
            }
            set.values = values.to_vec();
        }
        set.name = set.name.take().or_else(|| title.clone());
        for name in names {
            if self.set_by_name.insert(name.clone(), id).is_none() {
                set.names.push(name.clone());
            }
        }
        values.iter().filter(|value| !value.stem().is_empty()).for_each(|value| self.edit(value, 0).coordinate = true);
        Ok(())
    }

    fn declare_range(&mut self, names: &[Name], first: &Expr, last: &Expr) -> Result<()> {
        if names.iter().all(|name| self.set_id(name) == UNDECLARED) {
            return Err(Error::declaration("`Integer` gives the range of indices, and these are not declared")
                .with_hint("declare them first, as in `{a, b}::Indices(position=fixed)`"));
        }
        let range = Some((first.clone(), last.clone()));
        let dimension = IndexSet { range: range.clone(), ..IndexSet::default() }.dimension();
        let positive = |size: &Expr| size.as_number().is_none() || size.as_integer().is_some_and(|n| n > 0);
        if first.has_indices() || last.has_indices() || !dimension.as_ref().is_some_and(positive) {
            return refuse("a range of indices must hold a positive whole number of values".into());
        }
        for name in names {
            let id = self.set_id(name);
            if id == UNDECLARED {
                return refuse(format!("`{name}` is not a declared index"));
            }
            if self.sets[id].dimension().is_some_and(|known| Some(known) != dimension) {
                return refuse(format!("the index `{name}` already has another dimension"));
            }
            self.sets[id].range = range.clone();
        }
        // A dimension is the same everywhere.
        let mut symbols = Vec::new();
        dimension.iter().for_each(|size| size.visit(&mut |part| symbols.extend(part.as_symbol().cloned())));
        symbols.iter().try_for_each(|symbol| self.declare_one(symbol, &[], &Property::Constant))
    }

    fn declare_one(&mut self, name: &Name, indices: &[Index], property: &Property) -> Result<()> {
        let every_rank = indices.first().is_some_and(Index::is_any);
        match property {
            Property::Implied(_) => return Ok(()),
            Property::PartialDerivative => return self.declare_operator(name, Operator::Partial),
            Property::Derivative => return self.declare_operator(name, Operator::Generic),
            Property::CovariantDerivative { metric, riemann } => return self.declare_covariant(name, metric, riemann),
            Property::Metric => return self.declare_metric(name, indices),
            Property::KroneckerDelta => return self.declare_delta(name, indices),
            Property::Perturbation { of, label, order } if !every_rank => {
                return self.declare_order(name, indices, of, label, *order);
            }
            Property::Equals(value) if !every_rank => return self.declare_value(name, indices, value),
            Property::Depends(coordinates) => {
                coordinates.iter().try_for_each(|own| self.declare_one(own, &[], &Property::Coordinate))?;
            }
            Property::ImaginaryI if indices.is_empty() => drop(self.imaginary_unit.get_or_insert(name.clone())),
            _ => {}
        }
        if !every_rank {
            let tensor = self.edit(name, indices.len());
            tensor.heights.get_or_insert_with(|| indices.iter().map(|index| index.height).collect());
            return tensor.add(name, indices.len(), property);
        }
        if !Tensor::holds_at_any_rank(property) {
            return refuse(format!("this property needs the indices of `{name}` written out, not `#`"));
        }
        for (rank, tensor) in self.tensors.get_mut(name).into_iter().flatten() {
            if *rank < 2 || *property != Property::Coordinate {
                Arc::make_mut(tensor).add(name, *rank, property)?;
            }
        }
        let shared = self.every_rank.entry(name.clone()).or_default();
        if *property != Property::Coordinate {
            Tensor::with_all(shared, 2).add(name, 2, property)?;
        }
        shared.push(property.clone());
        Ok(())
    }

    fn declare_operator(&mut self, name: &Name, operator: Operator) -> Result<()> {
        match self.operators.iter_mut().find(|(known, _)| known == name) {
            None => self.operators.push((name.clone(), operator)),
            Some((_, known @ Operator::Generic)) => *known = operator,
            Some((_, known)) if *known == operator || operator == Operator::Generic => {}
            Some(_) => return refuse(format!("`{name}` is already declared as another kind of derivative")),
        }
        Ok(())
    }

    fn declare_covariant(&mut self, name: &Name, metric: &Name, riemann: &Option<Name>) -> Result<()> {
        if !self.sets.iter().any(|set| set.metric.as_ref() == Some(metric)) {
            return Err(Error::declaration(format!("`{metric}` is not the metric that moves the indices of any set"))
                .with_hint(format!("declare `{metric}_{{a b}}::Metric` before any other metric on those indices")));
        }
        if let Some(riemann) = riemann {
            if self.curvature_of(riemann, 4).is_some_and(|owner| owner != name) {
                return refuse(format!("`{riemann}` is already the curvature of another derivative"));
            }
            self.edit(riemann, 4).add(riemann, 4, &Property::RiemannTensor)?;
            self.edit(riemann, 2).add(riemann, 2, &Property::Symmetric)?;
        }
        self.declare_operator(name, Operator::Covariant { metric: metric.clone(), riemann: riemann.clone() })
    }

    fn declare_metric(&mut self, name: &Name, indices: &[Index]) -> Result<()> {
        let Some(id) = self.common_set(indices).filter(|&id| id != UNDECLARED && indices.len() == 2) else {
            return Err(Error::declaration("a metric needs two indices from one declared set")
                .with_hint("declare them first, as in `{a, b}::Indices(position=fixed)`"));
        };
        let set = &mut self.sets[id];
        let moving = set.metric.get_or_insert_with(|| name.clone()) == name;
        if !moving && !set.full_metrics.contains(name) {
            set.full_metrics.push(name.clone());
        }
        let tensor = self.edit(name, 2);
        tensor.pinned |= !moving;
        tensor.add(name, 2, &Property::Symmetric)
    }

    fn declare_delta(&mut self, name: &Name, indices: &[Index]) -> Result<()> {
        if indices.len() != 2 && !indices.first().is_some_and(Index::is_any) {
            return refuse("a Kronecker delta has two indices".into());
        }
        // The mixed form of a metric is a delta already; Cadabra's users declare it anyway.
        if self.is_metric(name) {
            return Ok(());
        }
        let own = self.common_set(indices);
        for (_, set) in self.sets.iter_mut().enumerate().filter(|(id, _)| own.is_none_or(|own| own == *id)) {
            set.delta.get_or_insert_with(|| name.clone());
        }
        let tensor = self.edit(name, 2);
        tensor.kronecker = true;
        tensor.add(name, 2, &Property::Symmetric)
    }

    fn declare_value(&mut self, name: &Name, indices: &[Index], value: &Expr) -> Result<()> {
        let subject = Expr::tensor(name, indices.to_vec());
        self.check(&Expr::equation(subject.clone(), value.clone()))?;
        if self.free_indices(&subject).len() != indices.len() || value.has_wildcards() {
            return refuse("`Equals` needs a tensor with distinct abstract indices, and no wildcards".into());
        }
        if self.leads_to(value, name, indices.len()) {
            return refuse(format!("the value of `{name}` refers to `{name}` itself"));
        }
        let known = &mut self.edit(name, indices.len()).value;
        if known.get_or_insert_with(|| (subject.clone(), value.clone())) != &(subject, value.clone()) {
            return refuse(format!("`{name}` already has another value"));
        }
        Ok(())
    }

    /// Whether putting in declared values, again and again, makes `e` mention the tensor.
    fn leads_to(&self, e: &Expr, name: &Name, rank: usize) -> bool {
        e.any(&|part| {
            part.as_tensor().is_some_and(|(own, indices)| {
                let value = &self.tensor(own, indices.len()).value;
                (own, indices.len()) == (name, rank)
                    || value.as_ref().is_some_and(|(_, value)| self.leads_to(value, name, rank))
            })
        })
    }

    fn declare_order(&mut self, name: &Name, indices: &[Index], of: &Name, label: &Name, order: usize) -> Result<()> {
        if order > MAX_ORDER {
            return Err(Error::limit(format!("order {order} is beyond the limit of {MAX_ORDER}")));
        }
        let rank = indices.len();
        let heights: Vec<Height> = indices.iter().map(|index| index.height).collect();
        let parent = self.tensor(of, rank);
        let moving_metric = self.metric_role(name, indices).is_some_and(|(_, moving)| moving);
        // Once the metric is perturbed, moving an index mixes orders.
        let heights_matter = indices.iter().any(|index| !self.set_of(&index.name).full_metrics.is_empty());
        let tensor = self.edit(name, rank);
        match &tensor.order {
            Some(known) if known.of != *of || known.order != order => {
                return refuse(format!("`{name}` is already order {} of `{}`", known.order, known.of));
            }
            Some(known) if known.heights != heights && heights_matter && !parent.pinned => {
                return Err(Error::declaration(format!(
                    "`{of}` already has a series at other index heights, so `{name}` would have two meanings"
                ))
                .with_hint("give this form of the tensor a name of its own"));
            }
            _ => {}
        }
        let mixed = order > 0 && heights.iter().any(|height| *height != heights[0]);
        let inherited = if mixed { parent.symmetry.keeping(&heights) } else { parent.symmetry.clone() };
        tensor.add_symmetry(name, rank, &inherited)?;
        if !mixed && tensor.tableaux.is_empty() {
            tensor.tableaux = parent.tableaux.clone();
        }
        if tensor.dependence == Dependence::Field {
            tensor.dependence = parent.dependence.clone();
        }
        for (other, value) in parent.weights.iter().filter(|(other, _)| other != label) {
            tensor.add(name, rank, &Property::Weight { label: other.clone(), value: *value })?;
        }
        tensor.add(name, rank, &Property::Weight { label: label.clone(), value: order as i64 })?;
        tensor.pinned |= parent.pinned && !moving_metric;
        tensor.heights.get_or_insert_with(|| heights.clone());
        tensor.order.get_or_insert(Order { of: of.clone(), order, heights });
        if !parent.perturbed.contains(label) {
            self.edit(of, rank).perturbed.push(label.clone());
        }
        Ok(())
    }
}

impl Tensor {
    fn holds_at_any_rank(property: &Property) -> bool {
        use Property::*;
        matches!(
            property,
            Coordinate
                | Constant
                | Depends(_)
                | Symmetric
                | AntiSymmetric
                | Traceless
                | Transverse(_)
                | Weight { .. }
                | LaTeXForm(_)
        )
    }

    /// What the properties of `name{#}` say at one rank.
    pub(super) fn with_all(properties: &[Property], rank: usize) -> Self {
        let (mut tensor, name) = (Self::default(), Name::from(""));
        for property in properties {
            // They were checked against each other when declared; a coordinate of rank 2 is just skipped.
            tensor.add(&name, rank, property).ok();
        }
        tensor
    }

    fn add(&mut self, name: &Name, rank: usize, property: &Property) -> Result<()> {
        match property {
            Property::Coordinate if rank > 1 => return refuse("a coordinate has at most one index".into()),
            Property::Coordinate | Property::Constant | Property::ImaginaryI
                if self.coordinate != (*property == Property::Coordinate)
                    && (self.coordinate || self.is_constant()) =>
            {
                return refuse(format!("`{name}` cannot be both a coordinate and a constant"));
            }
            Property::Coordinate => self.coordinate = true,
            Property::Constant => self.narrow(name, Dependence::Constant)?,
            Property::ImaginaryI if rank == 0 => {
                self.imaginary = true;
                self.narrow(name, Dependence::Constant)?;
            }
            Property::Depends(coordinates) if coordinates.is_empty() => self.narrow(name, Dependence::Field)?,
            Property::Depends(coordinates) => {
                let mut sorted = coordinates.clone();
                sorted.sort();
                sorted.dedup();
                self.narrow(name, Dependence::Coordinates(sorted))?;
            }
            Property::Symmetric => self.add_symmetry(name, rank, &Symmetry::total(rank, false))?,
            Property::AntiSymmetric => self.add_symmetry(name, rank, &Symmetry::total(rank, true))?,
            Property::RiemannTensor | Property::WeylTensor if rank == 4 => {
                self.add_tableau(name, rank, &[2, 2], &[0, 2, 1, 3])?;
                self.traceless |= *property == Property::WeylTensor;
            }
            Property::TableauSymmetry { shape, slots } => self.add_tableau(name, rank, shape, slots)?,
            Property::Traceless => self.traceless = true,
            Property::Transverse(others) => self.add_transverse(others)?,
            Property::Weight { label, value } => match self.weights.iter().find(|(known, _)| known == label) {
                Some((_, known)) if known != value => {
                    return refuse(format!("`{name}` already has the weight {label}={known}"));
                }
                Some(_) => {}
                None if value.unsigned_abs() > MAX_ORDER as u64 => {
                    return Err(Error::limit(format!("a weight of {value} is beyond the limit of {MAX_ORDER}")));
                }
                None => self.weights.push((label.clone(), *value)),
            },
            Property::LaTeXForm(form) => self.latex = Some(form.clone()),
            _ => return refuse(format!("this property does not apply to `{name}` with {rank} indices")),
        }
        Ok(())
    }

    fn narrow(&mut self, name: &Name, dependence: Dependence) -> Result<()> {
        match (&self.dependence, &dependence) {
            (Dependence::Field, _) => self.dependence = dependence,
            (Dependence::Coordinates(_), Dependence::Field) => {}
            (known, _) if *known == dependence => {}
            _ => return refuse(format!("`{name}` is already declared constant, or to depend on other coordinates")),
        }
        Ok(())
    }

    fn add_transverse(&mut self, others: &[Expr]) -> Result<()> {
        self.divergence_free |= others.is_empty();
        for other in others {
            let Some((name, indices)) = other.as_tensor() else {
                return refuse("`Transverse` takes the tensors that its subject is orthogonal to".into());
            };
            let entry = (name.clone(), indices.len().max(1));
            if !self.transverse_to.contains(&entry) {
                self.transverse_to.push(entry);
            }
        }
        Ok(())
    }

    fn add_symmetry(&mut self, name: &Name, rank: usize, symmetry: &Symmetry) -> Result<()> {
        let Some(joined) = self.symmetry.joined(symmetry, rank) else {
            return refuse(format!("this symmetry conflicts with the one already declared for `{name}`"));
        };
        self.symmetry = joined;
        Ok(())
    }

    fn add_tableau(&mut self, name: &Name, rank: usize, shape: &[usize], slots: &[usize]) -> Result<()> {
        let distinct = slots.iter().enumerate().all(|(i, slot)| *slot < rank && !slots[..i].contains(slot));
        let rows_fit = shape.iter().all(|row| (1..=rank).contains(row)) && shape.is_sorted_by(|a, b| a >= b);
        if shape.is_empty() || !rows_fit || !distinct || shape.iter().sum::<usize>() != slots.len() {
            return refuse(format!(
                "a tableau needs rows of non-increasing length, filled with distinct slots of `{name}` counted from 0"
            ));
        }
        let (mut columns, mut filling) = (vec![Vec::new(); shape[0]], slots.iter());
        for &row in shape {
            columns.iter_mut().zip(filling.by_ref().take(row)).for_each(|(column, &slot)| column.push(slot));
        }
        self.add_symmetry(name, rank, &Symmetry::of_tableau(&columns))?;
        if columns.len() > 1 && shape.len() > 1 && !self.tableaux.contains(&columns) {
            self.tableaux.push(columns);
        }
        Ok(())
    }
}

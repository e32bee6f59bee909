//! Reading back what holds of a name, however it was declared or inherited.

use super::{Context, Dependence, Operator, Property, Tensor, UNDECLARED};
use crate::expr::{Expr, Index, Name};

impl Context {
    /// The properties of a tensor, an operator or an index. Declaring them of another gives it the same.
    pub fn properties_of(&self, name: &Name, indices: &[Index]) -> Vec<Property> {
        let mut all = Vec::new();
        all.extend(self.operator(name).map(|operator| match operator.clone() {
            Operator::Partial => Property::PartialDerivative,
            Operator::Generic => Property::Derivative,
            Operator::Covariant { metric, riemann } => Property::CovariantDerivative { metric, riemann },
        }));
        if indices.is_empty() && self.set_id(name) != UNDECLARED {
            let set = self.set_of(name).clone();
            all.push(Property::Indices { name: set.name, position: set.position, values: set.values });
            all.extend(set.range.map(|(first, last)| Property::Integer { first, last }));
        }
        let tensor = self.tensor(name, indices.len());
        let is_metric = self.is_metric(name);
        all.extend(tensor.symmetries(indices.len()));
        let flags = [
            (is_metric && indices.len() == 2, Property::Metric),
            (tensor.kronecker, Property::KroneckerDelta),
            (tensor.coordinate, Property::Coordinate),
            (tensor.imaginary, Property::ImaginaryI),
            (tensor.is_constant(), Property::Constant),
            (tensor.traceless, Property::Traceless),
            (tensor.divergence_free, Property::Transverse(Vec::new())),
        ];
        all.extend(flags.into_iter().filter_map(|(holds, property)| holds.then_some(property)));
        if let Dependence::Coordinates(coordinates) = &tensor.dependence {
            all.push(Property::Depends(coordinates.clone()));
        }
        if !tensor.transverse_to.is_empty() {
            let set = self.common_set(indices).unwrap_or(UNDECLARED);
            let written = |(other, rank): &(Name, usize)| {
                let mut names = super::Names::default();
                Expr::tensor(other, (0..*rank).map(|_| Index::down(names.fresh(self, set))).collect())
            };
            all.push(Property::Transverse(tensor.transverse_to.iter().map(written).collect()));
        }
        all.extend(
            tensor.weights.iter().map(|(label, value)| Property::Weight { label: label.clone(), value: *value }),
        );
        if let Some(own) = &tensor.order {
            let labels = self.tensor(&own.of, indices.len()).perturbed.clone();
            let label = labels.into_iter().find(|label| tensor.weight(label) == own.order as i64);
            all.extend(label.map(|label| Property::Perturbation { of: own.of.clone(), label, order: own.order }));
        }
        all.extend(tensor.latex.clone().map(Property::LaTeXForm));
        all.extend(tensor.value.as_ref().and_then(|_| self.value_of(name, indices)).map(Property::Equals));
        all
    }
}

impl Tensor {
    fn symmetries(&self, rank: usize) -> Vec<Property> {
        let mut all = Vec::new();
        for columns in &self.tableaux {
            if rank == 4 && *columns == [[0, 1], [2, 3]] {
                all.push(Property::RiemannTensor);
                all.extend(self.traceless.then_some(Property::WeylTensor));
                continue;
            }
            let row = |depth: usize| columns.iter().filter_map(move |column| column.get(depth).copied());
            let depths = 0..columns[0].len();
            let shape = depths.clone().map(|depth| row(depth).count()).collect();
            all.push(Property::TableauSymmetry { shape, slots: depths.flat_map(row).collect() });
        }
        let in_tableau = |slot: &usize| self.tableaux.iter().flatten().flatten().any(|own| own == slot);
        for cell in self.symmetry.cells.iter().filter(|cell| !cell.slots.iter().all(in_tableau)) {
            let size = cell.slots.len();
            all.push(match (size == rank, cell.antisymmetric) {
                (true, true) => Property::AntiSymmetric,
                (true, false) => Property::Symmetric,
                (false, column) => {
                    let shape = if column { vec![1; size] } else { vec![size] };
                    Property::TableauSymmetry { shape, slots: cell.slots.clone() }
                }
            });
        }
        all
    }
}

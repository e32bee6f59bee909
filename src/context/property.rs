//! Declarations as the user writes them: `subjects::Property`.

use crate::expr::{Expr, Name};

/// How the height of an index matters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Position {
    /// Not at all, as in Cartesian coordinates. The default, as in Cadabra.
    #[default]
    Free,
    /// A dummy pair is one up and one down, and only a metric changes a height.
    Fixed,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Property {
    /// `Indices(name, position=fixed, values={t, x})`. A subject `u#` stands for `u1`, `u2`, ...
    Indices {
        name: Option<Name>,
        position: Position,
        values: Vec<Name>,
    },
    /// `Integer(first..last)` on indices.
    Integer {
        first: Expr,
        last: Expr,
    },
    Coordinate,
    Constant,
    ImaginaryI,
    /// `Depends(t, r)`. With no coordinates, as from `Depends(\partial{#})`, a plain field.
    Depends(Vec<Name>),
    Symmetric,
    AntiSymmetric,
    RiemannTensor,
    WeylTensor,
    /// `TableauSymmetry(shape={2,1}, indices={0,1,2})`: row lengths, and the slots that fill the rows.
    TableauSymmetry {
        shape: Vec<usize>,
        slots: Vec<usize>,
    },
    /// `Metric` or `InverseMetric`.
    Metric,
    KroneckerDelta,
    Traceless,
    /// `Transverse`: no divergence. `Transverse(k^{a}, ...)`: no contraction with those tensors.
    Transverse(Vec<Expr>),
    PartialDerivative,
    Derivative,
    CovariantDerivative {
        metric: Name,
        riemann: Option<Name>,
    },
    Weight {
        label: Name,
        value: i64,
    },
    LaTeXForm(String),
    /// `Perturbation(of=T, label=pert, order=2)`: that order of `T` with the subject's index heights.
    Perturbation {
        of: Name,
        label: Name,
        order: usize,
    },
    /// `Equals(value)`: the normal form replaces the subject by the value.
    Equals(Expr),
    /// A property of Cadabra that states what always holds here, such as `WeightInherit` or `Symbol`.
    Implied(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Declaration {
    /// Tensors or symbols. `A{#}` has the single index `Index::any()`.
    pub subjects: Vec<Expr>,
    pub property: Property,
}

impl Declaration {
    pub fn new(subject: Expr, property: Property) -> Self {
        Self { subjects: vec![subject], property }
    }
}

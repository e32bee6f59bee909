//! Constructors. They flatten and fold numbers, and do no other algebra.

use super::{Expr, Index, Name, Node, Rational, View};
use crate::error::{Error, Result};

impl From<Rational> for Expr {
    fn from(value: Rational) -> Self {
        Self::new(Node::Number(value))
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Self {
        Rational::from(value).into()
    }
}

impl From<View> for Expr {
    /// A sum without a head is a number, and becomes one.
    fn from(view: View) -> Self {
        if view.sum.heads.is_empty() {
            return view.sum.iter().next().map_or(Rational::ZERO, |(_, value)| value * &view.factor).into();
        }
        Self::new(Node::Packed(view))
    }
}

impl Expr {
    pub fn zero() -> Self {
        Rational::ZERO.into()
    }

    pub fn one() -> Self {
        Rational::ONE.into()
    }

    pub fn symbol(name: impl Into<Name>) -> Self {
        Self::tensor(name, Vec::new())
    }

    pub fn tensor(name: impl Into<Name>, indices: Vec<Index>) -> Self {
        Self::new(Node::Tensor { name: name.into(), indices })
    }

    pub fn derivative(operator: impl Into<Name>, index: Index, argument: Expr) -> Self {
        if argument.is_zero() {
            return argument;
        }
        Self::new(Node::Derivative { operator: operator.into(), index, argument })
    }

    /// Puts derivatives, outermost first, around an expression: the inverse of `peel_derivatives`.
    pub fn with_derivatives(self, derivatives: &[(&Name, &Index)]) -> Self {
        derivatives
            .iter()
            .rev()
            .fold(self, |inner, &(operator, index)| Self::derivative(operator, index.clone(), inner))
    }

    pub fn function(name: impl Into<Name>, arguments: Vec<Expr>) -> Self {
        Self::primed_function(name, vec![0; arguments.len()], arguments)
    }

    pub fn primed_function(name: impl Into<Name>, primes: Vec<u32>, arguments: Vec<Expr>) -> Self {
        Self::new(Node::Function { name: name.into(), primes, arguments })
    }

    pub fn power(base: Expr, exponent: Expr) -> Result<Self> {
        if base.is_zero() {
            match exponent.as_number() {
                Some(value) if value.is_negative() => return Err(Error::division_by_zero()),
                Some(value) if !value.is_zero() => return Ok(base),
                _ => {}
            }
        }
        Ok(match (base.node(), exponent.as_integer()) {
            (_, Some(0)) => Self::one(),
            (_, Some(1)) => base,
            _ if base.is_one() => base,
            (Node::Number(value), Some(n)) => value.pow(n)?.into(),
            // (b**p)**n = b**(p n) for an integer n, unless that would hide a division by zero.
            (Node::Power { base, exponent }, Some(n))
                if exponent.as_number().is_some_and(|p| n > 0 || !p.is_negative()) =>
            {
                Self::power(base.clone(), exponent.scaled(&n.into()))?
            }
            _ => Self::new(Node::Power { base, exponent }),
        })
    }

    pub fn recip(&self) -> Result<Self> {
        Self::power(self.clone(), (-1).into())
    }

    /// A product of factors whose dummy names do not clash; see `Context::multiply`.
    pub fn product(factors: impl IntoIterator<Item = Expr>) -> Self {
        let (mut coefficient, mut flat) = (Rational::ONE, Vec::new());
        for factor in factors {
            match factor.node() {
                Node::Number(_) | Node::Product(_) => {
                    let (number, rest) = factor.split_coefficient();
                    coefficient *= &number;
                    flat.extend_from_slice(rest);
                }
                _ => flat.push(factor),
            }
        }
        if coefficient.is_zero() || flat.is_empty() {
            return coefficient.into();
        }
        if !coefficient.is_one() {
            flat.insert(0, coefficient.into());
        }
        if flat.len() == 1 { flat.swap_remove(0) } else { Self::new(Node::Product(flat)) }
    }

    /// A sum. Numbers are added up in the place of the first; other equal terms stay apart.
    pub fn sum(terms: impl IntoIterator<Item = Expr>) -> Self {
        let mut flat: Vec<Expr> = Vec::new();
        let mut constant: Option<(usize, Rational)> = None;
        for summand in terms {
            for term in summand.terms() {
                match (term.as_number(), &mut constant) {
                    (Some(value), Some((_, total))) => *total += value,
                    (Some(value), None) => constant = Some((flat.len(), value.clone())),
                    (None, _) => flat.push(term.clone()),
                }
            }
        }
        if let Some((place, total)) = constant.filter(|(_, total)| !total.is_zero()) {
            flat.insert(place, total.into());
        }
        match flat.len() {
            0 => Self::zero(),
            1 => flat.swap_remove(0),
            _ => Self::new(Node::Sum(flat)),
        }
    }

    pub fn equation(left: Expr, right: Expr) -> Self {
        Self::new(Node::Equation(left, right))
    }

    pub fn rule(left: Expr, right: Expr) -> Self {
        Self::new(Node::Rule(left, right))
    }

    pub fn list(items: Vec<Expr>) -> Self {
        Self::new(Node::List(items))
    }

    /// Every term times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_one() {
            return self.clone();
        }
        let number = Self::from(factor.clone());
        Self::sum(self.terms().iter().map(|term| match term.node() {
            Node::Packed(view) if !factor.is_zero() => view.scaled(factor).into(),
            _ => Self::product([number.clone(), term.clone()]),
        }))
    }

    pub fn negated(&self) -> Self {
        self.scaled(&Rational::MINUS_ONE)
    }

    pub fn minus(&self, other: &Expr) -> Self {
        Self::sum([self.clone(), other.negated()])
    }

    /// The same kind of node over other children.
    pub fn with_children(&self, children: Vec<Expr>) -> Result<Self> {
        if self.node().children().map(Expr::address).eq(children.iter().map(Expr::address)) {
            return Ok(self.clone());
        }
        let child = |i: usize| children[i].clone();
        Ok(match self.node() {
            Node::Number(_) | Node::Tensor { .. } | Node::Packed(_) => self.clone(),
            Node::Derivative { operator, index, .. } => Self::derivative(operator, index.clone(), child(0)),
            Node::Function { name, primes, .. } => Self::primed_function(name, primes.clone(), children),
            Node::Power { .. } => Self::power(child(0), child(1))?,
            Node::Product(_) => Self::product(children),
            Node::Sum(_) => Self::sum(children),
            Node::Equation(..) => Self::equation(child(0), child(1)),
            Node::Rule(..) => Self::rule(child(0), child(1)),
            Node::List(_) => Self::list(children),
        })
    }

    /// The same tensor or derivative with other indices on it.
    pub fn with_own_indices(&self, mut indices: Vec<Index>) -> Self {
        match self.node() {
            Node::Tensor { name, .. } => Self::tensor(name, indices),
            Node::Derivative { operator, argument, .. } => {
                Self::derivative(operator, indices.remove(0), argument.clone())
            }
            _ => self.clone(),
        }
    }

    /// Rebuilds this node with `change` applied to each child.
    pub fn map_children(&self, change: impl FnMut(&Expr) -> Result<Expr>) -> Result<Self> {
        self.with_children(self.node().children().map(change).collect::<Result<_>>()?)
    }

    /// Applies `change` to both sides of an equation or a rule, to every item of a list, or to the expression.
    pub fn map_values(&self, change: &mut dyn FnMut(&Expr) -> Result<Expr>) -> Result<Self> {
        if self.is_statement() { self.map_children(|child| child.map_values(change)) } else { change(self) }
    }

    /// Rebuilds the tree from the leaves up, passing each node through `change`.
    pub fn transform(&self, change: &mut dyn FnMut(Expr) -> Result<Expr>) -> Result<Self> {
        let rebuilt = self.map_children(|child| child.transform(change))?;
        change(rebuilt)
    }

    /// Replaces the indices outside powers and functions, whose dummies are private.
    pub fn map_indices(&self, change: &mut dyn FnMut(&Index) -> Index) -> Self {
        if !self.has_indices() {
            return self.clone();
        }
        let mut all = |items: &[Expr]| items.iter().map(|item| item.map_indices(change)).collect();
        Self::new(match self.node() {
            Node::Product(factors) => Node::Product(all(factors)),
            Node::Sum(terms) => Node::Sum(all(terms)),
            Node::List(items) => Node::List(all(items)),
            Node::Equation(left, right) => Node::Equation(left.map_indices(change), right.map_indices(change)),
            Node::Rule(left, right) => Node::Rule(left.map_indices(change), right.map_indices(change)),
            Node::Tensor { name, indices } => {
                Node::Tensor { name: name.clone(), indices: indices.iter().map(change).collect() }
            }
            Node::Derivative { operator, index, argument } => Node::Derivative {
                operator: operator.clone(),
                index: change(index),
                argument: argument.map_indices(change),
            },
            Node::Packed(view) => Node::Packed(view.map_indices(change)),
            Node::Number(_) | Node::Function { .. } | Node::Power { .. } => return self.clone(),
        })
    }

    /// Calls `visitor` on the indices that `map_indices` reaches.
    pub fn visit_indices<'a>(&'a self, visitor: &mut impl FnMut(&'a Index)) {
        if self.has_indices() && !matches!(self.node(), Node::Function { .. } | Node::Power { .. }) {
            self.node().own_indices().iter().for_each(&mut *visitor);
            self.node().children().for_each(|child| child.visit_indices(visitor));
        }
    }
}

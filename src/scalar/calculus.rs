//! Derivatives of scalars, and substitution into them.

use super::poly::{Poly, Var};
use super::{Field, Kind, Scalar, Variable};
use crate::context::Operator;
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Node, Rational, elementary};

/// What a scalar is differentiated by.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    /// A partial derivative operator and a coordinate. Fields vary as they were declared to.
    Coordinate(Name, Name),
    /// A symbol, with every other symbol held fixed.
    Parameter(Name),
}

pub(crate) fn mentions(e: &Expr, symbol: &Name) -> bool {
    e.any(&|part| part.as_symbol() == Some(symbol))
}

pub(crate) fn under_derivative(symbol: &Name) -> Error {
    Error::algebra(format!("`{symbol}` stands under a derivative that cannot be worked out"))
        .with_hint(format!("if it is a parameter, declare `{symbol}::Constant`"))
}

impl Field {
    pub fn derivative(&mut self, s: &Scalar, direction: &Direction) -> Result<Scalar> {
        let mut products =
            vec![(self.derivative_of_polynomial(&s.numerator, direction)?, s.with_numerator(Poly::one()))];
        for (place, &(id, exponent)) in s.denominator.iter().enumerate() {
            let slope = self.derivative_of_polynomial(&self.factors.poly(id).clone(), direction)?;
            let mut outer = s.scaled(&(-i64::from(exponent)).into());
            outer.denominator[place].1 += 1;
            products.push((slope, outer));
        }
        self.sum_of_products(&products)
    }

    pub(super) fn sum_of_products(&self, products: &[(Scalar, Scalar)]) -> Result<Scalar> {
        self.dot(&products.iter().map(|(a, b)| (&Rational::ONE, a, b)).collect::<Vec<_>>())
    }

    fn derivative_of_polynomial(&mut self, p: &Poly, direction: &Direction) -> Result<Scalar> {
        let mut products = Vec::new();
        for var in p.variables() {
            let slope = self.slope(var, direction)?;
            if !slope.is_zero() {
                products.push((p.derivative(var).into(), slope));
            }
        }
        self.sum_of_products(&products)
    }

    fn slope(&mut self, var: Var, direction: &Direction) -> Result<Scalar> {
        let key = (var, direction.clone());
        if let Some(known) = self.slopes.get(&key) {
            return Ok(known.clone());
        }
        // A root without a relation has taken the place of its base, so the base is differentiated as a tree.
        let (value, degree) = match self.variable(var) {
            Variable { kind: Kind::Root { base, degree }, relation: None, .. } => (base.clone(), *degree),
            other => (other.value.clone(), 1),
        };
        let slope = match (value.node(), direction) {
            (Node::Function { .. } | Node::Power { .. }, _) => self.chain_rule(&value, direction)?,
            (_, Direction::Coordinate(operator, coordinate)) => self.slope_of_field(&value, operator, coordinate)?,
            (_, Direction::Parameter(name)) if value.as_symbol() == Some(name) => Scalar::one(),
            (_, Direction::Parameter(name)) if mentions(&value, name) => {
                return Err(under_derivative(name).blaming(&value));
            }
            _ => Scalar::default(),
        };
        let outer = Scalar::power_of(var, 1 - degree).scaled(&Rational::new(1, degree.into()));
        let slope = self.multiply(&slope, &outer)?;
        self.slopes.insert(key, slope.clone());
        Ok(slope)
    }

    fn chain_rule(&mut self, outer: &Expr, direction: &Direction) -> Result<Scalar> {
        let mut products = Vec::new();
        for (slot, child) in outer.node().children().enumerate() {
            let child = self.convert(child)?;
            let inner = self.derivative(&child, direction)?;
            if !inner.is_zero() {
                products.push((self.convert(&elementary::slope(outer, slot)?)?, inner));
            }
        }
        self.sum_of_products(&products)
    }

    fn slope_of_field(&mut self, field: &Expr, operator: &Name, coordinate: &Name) -> Result<Scalar> {
        let index = Index::component(coordinate, Height::Down);
        let numbered = |name: &Name| name.stem().is_empty();
        match field.as_tensor() {
            Some((name, [])) if name == coordinate => return Ok(Scalar::one()),
            Some((name, [own]))
                if own.is_up()
                    && numbered(&own.name)
                    && numbered(coordinate)
                    && self.context.tensor(name, 1).coordinate =>
            {
                return Ok(Rational::from(i64::from(own.name == *coordinate)).into());
            }
            _ if self.context.is_constant_for(field, operator, &index) => return Ok(Scalar::default()),
            _ => {}
        }
        let (mut derivatives, mut core) = (vec![(operator, &index)], field);
        while let Node::Derivative { operator, index, argument } = core.node()
            && self.context.operator(operator) == Some(&Operator::Partial)
            && !index.is_up()
        {
            derivatives.push((operator, index));
            core = argument;
        }
        derivatives.sort();
        self.atom(&core.clone().with_derivatives(&derivatives))
    }

    /// Puts values for symbols, all at the same time, also inside functions and derivatives.
    pub fn substitute(&mut self, s: &Scalar, values: &[(Name, Expr)]) -> Result<Scalar> {
        let mut images = Vec::new();
        for var in self.variables_of(s) {
            let old = &self.variable(var).value;
            if values.iter().any(|(name, _)| mentions(old, name)) {
                let new = old.transform(&mut |part| {
                    let given = values.iter().find(|(name, _)| part.as_symbol() == Some(name));
                    Ok(given.map_or(part, |(_, value)| value.clone()))
                })?;
                images.push((var, self.convert(&new)?));
            }
        }
        if images.is_empty() {
            return Ok(s.clone());
        }
        let s = self.lowest_terms(s)?;
        let mut result = self.compose(&s.numerator, &images)?;
        for &(id, exponent) in &s.denominator {
            let factor = self.compose(&self.factors.poly(id).clone(), &images)?;
            let power = self.power(&factor, -i64::from(exponent))?;
            result = self.multiply(&result, &power)?;
        }
        Ok(result)
    }

    fn compose(&mut self, p: &Poly, images: &[(Var, Scalar)]) -> Result<Scalar> {
        let mut products = Vec::new();
        for (monomial, coefficient) in p.collect_by(|var| images.iter().any(|image| image.0 == var)) {
            let mut product = Scalar::one();
            for (var, image) in images {
                let power = self.power(image, monomial.exponent(*var).into())?;
                product = self.multiply(&product, &power)?;
            }
            products.push((product, coefficient.into()));
        }
        self.sum_of_products(&products)
    }
}

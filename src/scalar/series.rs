//! Series in one symbol, cut after some order.
//!
//! A series does not know where it was cut. Each operation is told the order wanted, and needs its operands to be
//! right through that order; `Field::series` asks for more of them where a pole makes that necessary.

use super::arithmetic::exponent_too_large;
use super::calculus::{mentions, under_derivative};
use super::{Direction, Field, Scalar};
use crate::control::{MAX_EXPONENT, MAX_ORDER};
use crate::error::{Error, Result, Stage};
use crate::expr::{Expr, Name, Node, Rational};
use std::collections::BTreeMap;

/// How far beyond the order wanted the first term of a denominator is looked for.
const MAX_SEARCH: i32 = 128;

/// The coefficients that are not zero, by ascending order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Series(Vec<(i32, Scalar)>);

impl From<Scalar> for Series {
    fn from(value: Scalar) -> Self {
        [(0, value)].into_iter().collect()
    }
}

/// From terms in ascending order.
impl FromIterator<(i32, Scalar)> for Series {
    fn from_iter<I: IntoIterator<Item = (i32, Scalar)>>(terms: I) -> Self {
        Self(terms.into_iter().filter(|(_, value)| !value.is_zero()).collect())
    }
}

impl Series {
    pub fn terms(&self) -> &[(i32, Scalar)] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn coefficient(&self, order: i32) -> Option<&Scalar> {
        self.0.binary_search_by_key(&order, |term| term.0).ok().map(|place| &self.0[place].1)
    }

    pub fn lowest_order(&self) -> Option<i32> {
        self.0.first().map(|term| term.0)
    }

    pub fn as_number(&self) -> Option<Rational> {
        match self.terms() {
            [] => Some(Rational::ZERO),
            [(0, value)] => value.as_number(),
            _ => None,
        }
    }

    /// A rough measure of the memory that it takes.
    pub fn size(&self) -> usize {
        self.0.iter().map(|(_, value)| value.size()).sum()
    }

    fn shifted(self, by: i32) -> Self {
        Self(self.0.into_iter().map(|(order, value)| (order + by, value)).collect())
    }

    fn cut(mut self, order: i32) -> Self {
        self.0.retain(|term| term.0 <= order);
        self
    }
}

fn no_series(e: &Expr, symbol: &Name) -> Error {
    Error::algebra(format!("this has no series in whole powers of `{symbol}`")).blaming(e)
}

impl Field {
    /// The sum of the products `weight a b`.
    pub fn series_dot(&self, products: &[(&Rational, &Series, &Series)], order: i32) -> Result<Series> {
        let mut by_order: BTreeMap<i32, Vec<_>> = BTreeMap::new();
        for &(weight, a, b) in products {
            for (i, a) in a.terms() {
                for (j, b) in b.terms().iter().take_while(|(j, _)| i + j <= order) {
                    by_order.entry(i + j).or_default().push((weight, a, b));
                }
            }
        }
        by_order.into_iter().map(|(order, products)| Ok((order, self.dot(&products)?))).collect()
    }

    fn series_product(&self, a: &Series, b: &Series, order: i32) -> Result<Series> {
        self.series_dot(&[(&Rational::ONE, a, b)], order)
    }

    pub fn series_derivative(&mut self, s: &Series, direction: &Direction) -> Result<Series> {
        s.terms().iter().map(|(order, value)| Ok((*order, self.derivative(value, direction)?))).collect()
    }

    /// The function or the power `outer` of other children, which have no poles. `symbol` is the small parameter.
    pub fn series_apply(&mut self, outer: &Expr, children: &[Series], symbol: &Name, order: i32) -> Result<Series> {
        if let (Node::Power { .. }, [base, exponent]) = (outer.node(), children)
            && let Some(exponent) = exponent.as_number()
        {
            let perturbed = order > 0 && base.coefficient(0).is_none();
            if perturbed && exponent.to_i64().is_none_or(|whole| whole < 0 && !base.is_zero()) {
                return Err(Error::algebra(format!("this is singular at `{symbol} = 0`")).blaming(outer));
            }
            return self.series_power(base, &exponent, order).map_err(|error| error.blaming(outer));
        }
        // At a branch point, terms beyond the order wanted would make a difference within it.
        let start = children[0].coefficient(0).map_or(Some(Rational::ZERO), Scalar::as_number);
        let branches = match outer.node() {
            Node::Function { name, .. } => {
                matches!(name.as_str(), r"\arcsin" | r"\arccos") && start.is_some_and(|start| start.abs().is_one())
            }
            _ => start.is_some_and(|start| start.is_zero()),
        };
        if branches && order > 0 {
            return Err(no_series(outer, symbol));
        }
        let (mut point, mut steps, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
        for (slot, child) in children.iter().enumerate() {
            let start = self.spell(&child.coefficient(0).cloned().unwrap_or_default())?;
            let step: Series = child.terms().iter().filter(|term| term.0 > 0).cloned().collect();
            if step.is_zero() {
                arguments.push(start);
                continue;
            }
            let name = Name::from(format!("#{slot}"));
            arguments.push(Expr::symbol(&name));
            point.push((name.clone(), start));
            steps.push((Direction::Parameter(name), step));
        }
        let function = self.convert(&outer.with_children(arguments)?)?;
        self.taylor(&function, &point, &steps, order).map_err(|error| match error.stage {
            Stage::Algebra => no_series(outer, symbol).with_hint(format!("at `{symbol} = 0`: {error}")),
            _ => error,
        })
    }

    /// Taylor's series about `point`, one direction after the other.
    fn taylor(
        &mut self,
        function: &Scalar,
        point: &[(Name, Expr)],
        steps: &[(Direction, Series)],
        order: i32,
    ) -> Result<Series> {
        let Some(((direction, step), others)) = steps.split_first() else {
            return Ok(self.substitute(function, point)?.into());
        };
        let (mut slope, mut power, mut parts) = (function.clone(), Series::from(Scalar::one()), Vec::new());
        while let Some(lowest) = power.lowest_order().filter(|_| !slope.is_zero()) {
            let next = self.series_product(&power, step, order)?;
            parts.push((self.taylor(&slope, point, others, order - lowest)?, power));
            if !next.is_zero() {
                slope = self.derivative(&slope, direction)?.scaled(&Rational::new(1, parts.len() as i64));
            }
            power = next;
        }
        self.series_dot(&parts.iter().map(|(a, b)| (&Rational::ONE, a, b)).collect::<Vec<_>>(), order)
    }

    /// A power of a series that has no pole, and a constant term unless the exponent is a natural number.
    fn series_power(&mut self, base: &Series, exponent: &Rational, order: i32) -> Result<Series> {
        if exponent.abs() > MAX_EXPONENT.into() {
            return Err(exponent_too_large());
        }
        if let Some(count) = exponent.to_i64().filter(|count| *count >= 0 && base.terms().len() > 1) {
            let mut result = Series::from(Scalar::one());
            for bit in (0..i64::BITS - count.leading_zeros()).rev() {
                result = self.series_product(&result, &result, order)?;
                if count >> bit & 1 == 1 {
                    result = self.series_product(&result, base, order)?;
                }
            }
            return Ok(result);
        }
        let (lowest, first) = base.terms().first().cloned().unwrap_or_default();
        let start = i64::from(lowest).saturating_mul(exponent.to_i64().unwrap_or(0));
        if start > order.into() {
            return Ok(Series::default());
        }
        let mut result = Series::from(self.rational_power(&first, exponent)?).shifted(start as i32);
        if base.terms().len() < 2 {
            return Ok(result);
        }
        // From u w' = p u' w for w = u**p: n u_0 w_n is the sum over k of (p k + k - n) u_k w_(n-k).
        let (inverse, step) = (self.inverse(&first)?, exponent + &Rational::ONE);
        for n in 1..=order {
            let part = |(k, u): &(i32, Scalar)| {
                let weight = &(&step * &Rational::new((*k).into(), n.into())) - &Rational::ONE;
                Some((weight, u.clone(), result.coefficient(n - k)?))
            };
            let parts: Vec<_> = base.terms()[1..].iter().filter_map(part).collect();
            let sum = self.dot(&parts.iter().map(|(weight, u, w)| (weight, u, *w)).collect::<Vec<_>>())?;
            if !sum.is_zero() {
                result.0.push((n, self.multiply(&sum, &inverse)?));
            }
        }
        Ok(result)
    }

    /// The Laurent series about `symbol = 0` of a plain tree without abstract indices. Other symbols are held fixed.
    pub fn series(&mut self, e: &Expr, symbol: &Name, order: i32) -> Result<Series> {
        if order.unsigned_abs() as usize > 4 * MAX_ORDER {
            return Err(Error::limit(format!("this series needs orders beyond the limit of {MAX_ORDER}")).blaming(e));
        }
        if !mentions(e, symbol) {
            return Ok(Series::from(self.convert(e)?).cut(order));
        }
        match e.node() {
            Node::Tensor { .. } => Ok(Series::from(Scalar::one()).shifted(1).cut(order)),
            Node::Sum(terms) => {
                let mut by_order: BTreeMap<i32, Vec<Scalar>> = BTreeMap::new();
                for term in terms {
                    for (order, value) in self.series(term, symbol, order)?.0 {
                        by_order.entry(order).or_default().push(value);
                    }
                }
                by_order.into_iter().map(|(order, terms)| Ok((order, self.sum(terms)?))).collect()
            }
            Node::Product(factors) => self.series_of_product(factors, symbol, order),
            Node::Power { base, exponent } if exponent.as_integer().is_some() => {
                self.series_of_power(base, exponent.as_integer().unwrap_or(1), symbol, order).map_err(|x| x.blaming(e))
            }
            Node::Power { .. } | Node::Function { .. } => self.series_of_function(e, symbol, order),
            _ => {
                let value = self.convert(e)?;
                let worked_out = self.spell(&value)?;
                if worked_out.any(&|part| matches!(part.node(), Node::Derivative { .. }) && mentions(part, symbol)) {
                    return Err(under_derivative(symbol).blaming(e));
                }
                self.series(&worked_out, symbol, order)
            }
        }
    }

    fn series_of_product(&mut self, factors: &[Expr], symbol: &Name, order: i32) -> Result<Series> {
        let mut all = factors.iter().map(|e| self.series(e, symbol, order.max(0))).collect::<Result<Vec<_>>>()?;
        let pole = |s: &Series| (-s.lowest_order().unwrap_or(0)).max(0);
        let poles: i32 = all.iter().map(pole).fold(0, i32::saturating_add);
        let mut product = Series::from(Scalar::one());
        for (factor, series) in factors.iter().zip(&mut all) {
            let needed = order.saturating_add(poles - pole(series));
            if needed > order.max(0) {
                *series = self.series(factor, symbol, needed)?;
            }
        }
        all.sort_by_key(Series::size);
        for series in &all {
            product = self.series_product(&product, series, order.max(0) + poles)?;
        }
        Ok(product.cut(order))
    }

    fn series_of_power(&mut self, base: &Expr, exponent: i64, symbol: &Name, order: i32) -> Result<Series> {
        let (mut reach, limit) = (order.max(0), order.max(0) + MAX_SEARCH);
        let mut series = self.series(base, symbol, reach)?;
        while series.is_zero() && exponent < 0 {
            if self.convert(base)?.is_zero() {
                return Err(Error::division_by_zero());
            }
            if reach >= limit {
                return Err(Error::limit(format!("this denominator vanishes through order {limit} in `{symbol}`")));
            }
            reach = (2 * reach + 1).min(limit);
            series = self.series(base, symbol, reach)?;
        }
        let Some(lowest) = series.lowest_order() else { return Ok(series) };
        let start = i64::from(lowest).saturating_mul(exponent);
        if start > order.into() {
            return Ok(Series::default());
        }
        if start < -(MAX_ORDER as i64) {
            return Err(Error::limit(format!("a pole is of an order beyond the limit of {MAX_ORDER}")));
        }
        let length = order - start as i32;
        if lowest + length > reach {
            series = self.series(base, symbol, lowest + length)?;
        }
        Ok(self.series_power(&series.shifted(-lowest), &exponent.into(), length)?.shifted(start as i32))
    }

    fn series_of_function(&mut self, e: &Expr, symbol: &Name, order: i32) -> Result<Series> {
        if let Node::Function { name, arguments, .. } = e.node() {
            // These have poles where their arguments have none.
            let of = |name: &str| Expr::function(name, arguments.clone());
            let quotient = match name.as_str() {
                r"\tan" => Some((of(r"\sin"), of(r"\cos"))),
                r"\cot" => Some((of(r"\cos"), of(r"\sin"))),
                r"\coth" => Some((of(r"\cosh"), of(r"\sinh"))),
                r"\sec" => Some((Expr::one(), of(r"\cos"))),
                r"\csc" => Some((Expr::one(), of(r"\sin"))),
                r"\csch" => Some((Expr::one(), of(r"\sinh"))),
                _ => None,
            };
            if let Some((top, bottom)) = quotient {
                return self.series(&Expr::product([top, bottom.recip()?]), symbol, order);
            }
        }
        let children = e.node().children().map(|child| self.series(child, symbol, order.max(0)));
        let children = children.collect::<Result<Vec<_>>>()?;
        let has_pole = children.iter().any(|child| child.lowest_order().is_some_and(|first| first < 0));
        let vanishing_base = matches!(e.node(), Node::Power { .. }) && children[0].coefficient(0).is_none();
        if has_pole || vanishing_base {
            return Err(no_series(e, symbol));
        }
        Ok(self.series_apply(e, &children, symbol, order.max(0))?.cut(order))
    }
}

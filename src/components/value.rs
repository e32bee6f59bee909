//! The value of one component, and arithmetic that never does the same sum twice.
//!
//! Components that are equal by symmetry share one series and differ at most in a weight. Sums of products are
//! remembered by the identities of their series, so whatever symmetry the operands have is inherited by the result,
//! and is worked out once, without anyone having to know what it is.

use crate::error::{Error, Result};
use crate::expr::{Expr, Name, Rational};
use crate::scalar::{Direction, Field, Scalar, Series};
use hashbrown::HashMap;
use std::sync::Arc;

/// The most terms that remembered results may hold before they are forgotten.
const MAX_REMEMBERED: usize = 1 << 20;

/// A number times a shared series.
#[derive(Clone, Debug)]
pub(super) struct Value {
    weight: Rational,
    /// With its serial number. None stands for 1.
    series: Option<Arc<(u64, Series)>>,
}

impl From<Rational> for Value {
    fn from(weight: Rational) -> Self {
        Self { weight, series: None }
    }
}

impl Value {
    pub const ZERO: Self = Self { weight: Rational::ZERO, series: None };
    pub const ONE: Self = Self { weight: Rational::ONE, series: None };

    pub fn is_zero(&self) -> bool {
        self.weight.is_zero()
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self { weight: &self.weight * factor, series: self.series.clone() }
    }

    pub fn negated(&self) -> Self {
        Self { weight: -&self.weight, series: self.series.clone() }
    }

    pub fn series(&self) -> Series {
        match &self.series {
            None => Scalar::from(self.weight.clone()).into(),
            Some(shared) => shared.1.terms().iter().map(|(order, own)| (*order, own.scaled(&self.weight))).collect(),
        }
    }

    /// Equal for values that are known to be equal.
    pub fn identity(&self) -> (u64, Rational) {
        (self.serial(), self.weight.clone())
    }

    fn serial(&self) -> u64 {
        self.series.as_ref().map_or(0, |shared| shared.0)
    }
}

/// The small parameter of a perturbed spacetime, and the last order that is kept.
#[derive(Clone, Debug)]
pub(super) struct Truncation {
    pub parameter: Name,
    pub order: i32,
}

#[derive(Clone)]
pub(super) struct Arithmetic {
    pub field: Field,
    pub truncation: Option<Truncation>,
    serial: u64,
    sums: HashMap<Vec<(u64, u64, Rational)>, Value>,
    slopes: HashMap<(u64, Direction), Value>,
    remembered: usize,
}

impl Arithmetic {
    pub fn new(field: Field, truncation: Option<Truncation>) -> Self {
        Self { field, truncation, serial: 0, sums: HashMap::new(), slopes: HashMap::new(), remembered: 0 }
    }

    pub fn order(&self) -> i32 {
        self.truncation.as_ref().map_or(0, |truncation| truncation.order)
    }

    pub fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    pub fn forget(&mut self) {
        (self.sums, self.slopes, self.remembered) = Default::default();
    }

    pub fn value(&mut self, series: Series) -> Value {
        if let Some(number) = series.as_number() {
            return number.into();
        }
        self.remembered += series.size();
        if self.remembered > MAX_REMEMBERED {
            self.forget();
        }
        Value { weight: Rational::ONE, series: Some(Arc::new((self.next_serial(), series))) }
    }

    /// Reads a tree in which nothing has components to look up.
    pub fn read(&mut self, e: &Expr) -> Result<Value> {
        let Some(Truncation { parameter, order }) = &self.truncation else {
            let scalar = self.field.convert(e)?;
            return Ok(self.value(scalar.into()));
        };
        let series = self.field.series(e, parameter, *order)?;
        if series.lowest_order().is_some_and(|first| first < 0) {
            return Err(Error::algebra(format!("this is singular at `{parameter} = 0`"))
                .with_hint("a series cannot be divided by its parameter; ask for the coefficient that you want")
                .blaming(e));
        }
        Ok(self.value(series))
    }

    /// The sum of the products of the pairs.
    pub fn dot(&mut self, pairs: &[(&Value, &Value)]) -> Result<Value> {
        let mut products: Vec<(&Value, &Value, Rational)> = Vec::with_capacity(pairs.len());
        for &(a, b) in pairs {
            let (a, b) = if a.serial() <= b.serial() { (a, b) } else { (b, a) };
            products.push((a, b, &a.weight * &b.weight));
        }
        let serials = |product: &(&Value, &Value, Rational)| (product.0.serial(), product.1.serial());
        products.sort_unstable_by_key(serials);
        products.dedup_by(|later, kept| {
            let same = serials(later) == serials(kept);
            if same {
                kept.2 += &later.2;
            }
            same
        });
        products.retain(|product| !product.2.is_zero());
        let scale = match &products[..] {
            [] => return Ok(Value::ZERO),
            [(a, b, weight)] if a.series.is_none() => {
                return Ok(Value { weight: weight.clone(), series: b.series.clone() });
            }
            [(_, _, weight), ..] => weight.clone(),
        };
        let inverse = scale.recip()?;
        let key: Vec<_> = products.iter().map(|(a, b, weight)| (a.serial(), b.serial(), weight * &inverse)).collect();
        if let Some(known) = self.sums.get(&key) {
            return Ok(known.scaled(&scale));
        }
        let one = Series::from(Scalar::one());
        let mut operands = Vec::with_capacity(key.len());
        for ((a, b, _), (_, _, weight)) in products.iter().zip(&key) {
            let [a, b] = [a, b].map(|value| value.series.as_ref().map_or(&one, |shared| &shared.1));
            operands.push((weight, a, b));
        }
        let sum = self.field.series_dot(&operands, self.order())?;
        self.remembered += key.len();
        let sum = self.value(sum);
        self.sums.insert(key, sum.clone());
        Ok(sum.scaled(&scale))
    }

    pub fn product(&mut self, a: &Value, b: &Value) -> Result<Value> {
        self.dot(&[(a, b)])
    }

    pub fn difference(&mut self, a: &Value, b: &Value) -> Result<Value> {
        self.dot(&[(a, &Value::ONE), (&b.negated(), &Value::ONE)])
    }

    /// Whether a value is zero by every law that is known.
    pub fn vanishes(&mut self, value: &Value) -> Result<bool> {
        for (_, coefficient) in value.series().terms() {
            if !self.field.recombined(coefficient.clone())?.is_zero() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn equal(&mut self, a: &Value, b: &Value) -> Result<bool> {
        let difference = self.difference(a, b)?;
        self.vanishes(&difference)
    }

    pub fn derivative(&mut self, value: &Value, direction: &Direction) -> Result<Value> {
        let Some(shared) = &value.series else { return Ok(Value::ZERO) };
        let key = (shared.0, direction.clone());
        if let Some(known) = self.slopes.get(&key) {
            return Ok(known.scaled(&value.weight));
        }
        let slope = self.field.series_derivative(&shared.1, direction)?;
        let slope = self.value(slope);
        self.slopes.insert(key, slope.clone());
        Ok(slope.scaled(&value.weight))
    }

    /// The function or the power `outer` of other children.
    pub fn apply(&mut self, outer: &Expr, children: &[Value]) -> Result<Value> {
        let children: Vec<Series> = children.iter().map(Value::series).collect();
        let parameter = self.truncation.as_ref().map_or_else(|| "".into(), |own| own.parameter.clone());
        let result = self.field.series_apply(outer, &children, &parameter, self.order())?;
        Ok(self.value(result))
    }

    /// A sum of powers of the parameter with compact coefficients, or else the coefficient of just one order.
    pub fn write(&mut self, value: &Value, only: Option<i32>) -> Result<Expr> {
        let mut terms = Vec::new();
        let one = Series::from(Scalar::one());
        let series = value.series.as_ref().map_or(&one, |shared| &shared.1);
        for (order, coefficient) in series.terms().iter().filter(|term| only.is_none_or(|only| only == term.0)) {
            let coefficient = self.field.recombined(coefficient.scaled(&value.weight))?;
            let power = match &self.truncation {
                Some(own) if only.is_none() => Expr::power(Expr::symbol(&own.parameter), i64::from(*order).into())?,
                _ => Expr::one(),
            };
            terms.push(Expr::product([power, self.field.compact(&coefficient)?]));
        }
        Ok(Expr::sum(terms))
    }
}

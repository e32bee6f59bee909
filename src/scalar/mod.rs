//! Exact scalars: rational functions of symbols, fields, elementary functions and roots.
//!
//! A scalar is a polynomial over a product of known factors. Some variables are algebraic: a power of `i`, of a sine
//! or of a root is a scalar in earlier variables. Their exponents are kept below that power and they are kept out of
//! denominators, so a scalar that vanishes by the known laws has the numerator zero.
//!
//! Which variables are needed depends on what is read: `\sin(2 x)` is a variable until `\sin(x)` turns up. The field
//! then begins a new generation of variables. Scalars of an earlier one keep their value but may hide a zero, so work
//! that spans several reads runs inside `Field::settled`.

mod arithmetic;
mod calculus;
mod exponential;
mod factors;
mod gcd;
mod linsolve;
mod numeric;
mod poly;
mod power;
mod read;
mod series;
mod source;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use calculus::{Direction, mentions, under_derivative};
pub(crate) use linsolve::linsolve;
pub(crate) use numeric::numeric;
pub(crate) use series::Series;
pub(crate) use source::{Language, source};

use crate::context::Context;
use crate::control::Control;
use crate::error::Result;
use crate::expr::{Expr, Node, Rational};
use exponential::{Key, Phase};
use factors::{Factors, Powers};
use hashbrown::HashMap;
use poly::{Monomial, Poly, Var};
use std::sync::Arc;

/// The imaginary unit is the first variable of every field.
const I: Var = 0;

/// A value in a `Field`. Only the field that made it can work with it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scalar {
    numerator: Poly,
    denominator: Powers,
}

impl From<Poly> for Scalar {
    fn from(numerator: Poly) -> Self {
        Self { numerator, denominator: Vec::new() }
    }
}

impl From<Rational> for Scalar {
    fn from(value: Rational) -> Self {
        Poly::constant(value).into()
    }
}

impl Scalar {
    pub fn one() -> Self {
        Rational::ONE.into()
    }

    fn power_of(var: Var, exponent: i32) -> Self {
        Poly::term(Monomial::of(var, exponent), Rational::ONE).into()
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// A rough measure of the cost of working with it.
    pub fn size(&self) -> usize {
        self.numerator.len() + self.denominator.len()
    }

    pub fn as_number(&self) -> Option<Rational> {
        match self.numerator.terms() {
            [] => Some(Rational::ZERO),
            [(monomial, value)] if monomial.is_one() && self.denominator.is_empty() => Some(value.clone()),
            _ => None,
        }
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        self.with_numerator(self.numerator.scaled(factor))
    }

    pub fn negated(&self) -> Self {
        self.scaled(&Rational::MINUS_ONE)
    }

    fn with_numerator(&self, numerator: Poly) -> Self {
        if numerator.is_zero() { Self::default() } else { Self { numerator, denominator: self.denominator.clone() } }
    }
}

#[derive(Clone, Debug)]
struct Variable {
    /// What the variable stands for.
    value: Expr,
    kind: Kind,
    /// For an algebraic variable, an exponent and the value of that power.
    relation: Option<(i32, Scalar)>,
}

#[derive(Clone, Debug)]
enum Kind {
    /// `base**(1/degree)`. With degree 1, any symbol, field or function that obeys no law.
    Root {
        base: Expr,
        degree: i32,
    },
    /// `base**rate`, or `\exp(rate)` if there is no base.
    Exponential {
        base: Option<Expr>,
        rate: Scalar,
    },
    /// Circular or hyperbolic. The next variable is its sine.
    Cosine {
        circular: bool,
    },
    Sine,
}

/// The variables and denominators that a family of scalars shares.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    context: Arc<Context>,
    control: Control,
    variables: Vec<Variable>,
    factors: Factors,
    /// The variables of this generation, by value.
    current: HashMap<Expr, Var>,
    /// The first variable of this generation.
    generation: Var,
    /// Whether `phases` or `roots` have changed so that this generation's variables are not independent.
    outgrown: bool,
    phases: HashMap<Key, Phase>,
    /// For each base, the least common multiple of the degrees of its roots.
    roots: HashMap<Expr, i32>,
    /// Whether an exponential has had a sum in the denominator of its argument.
    fractional_rates: bool,
    /// The functions and powers read in this generation.
    known: HashMap<Expr, Scalar>,
    slopes: HashMap<(Var, Direction), Scalar>,
}

impl Field {
    pub fn new(context: &Arc<Context>, control: &Control) -> Self {
        let minus_one = Expr::from(-1);
        let (value, kind) = match context.imaginary_unit().map(Expr::symbol) {
            Some(unit) => (unit.clone(), Kind::Root { base: unit, degree: 1 }),
            None => {
                let root = Expr::power(minus_one.clone(), Rational::new(1, 2).into());
                (root.unwrap_or_else(|_| Expr::zero()), Kind::Root { base: minus_one, degree: 2 })
            }
        };
        Self {
            context: context.clone(),
            control: control.clone(),
            variables: vec![Variable { value, kind, relation: Some((2, Rational::MINUS_ONE.into())) }],
            factors: Factors::default(),
            current: HashMap::new(),
            generation: 1,
            outgrown: false,
            phases: HashMap::new(),
            roots: HashMap::new(),
            fractional_rates: false,
            known: HashMap::new(),
            slopes: HashMap::new(),
        }
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    /// Reads a plain tree without abstract indices.
    pub fn read(&mut self, e: &Expr) -> Result<Scalar> {
        e.check_depth()?;
        self.settled(|field| {
            let value = field.convert(e)?;
            field.recombined(value)
        })
    }

    /// Repeats `work` until it has run within one generation of variables.
    pub fn settled<T>(&mut self, mut work: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        loop {
            let generation = self.generation();
            let result = work(self)?;
            if generation == self.generation() {
                return Ok(result);
            }
        }
    }

    /// Names the current generation of variables, after beginning a new one if that is due.
    pub fn generation(&mut self) -> u32 {
        if std::mem::take(&mut self.outgrown) {
            self.generation = self.variables.len() as Var;
            self.current.clear();
            self.known.clear();
            self.slopes.clear();
        }
        self.generation
    }

    /// The same value in the variables of the current generation.
    fn renewed(&mut self, s: &Scalar) -> Result<Scalar> {
        let generation = self.generation();
        if generation == 1 || self.variables_of(s).iter().all(|&var| var == I || var >= generation) {
            return Ok(s.clone());
        }
        let written = self.spell(s)?;
        self.read(&written)
    }

    fn variable(&self, var: Var) -> &Variable {
        &self.variables[var as usize]
    }

    fn intern(&mut self, value: Expr, kind: Kind, relation: Option<(i32, Scalar)>) -> Var {
        *self.current.entry(value).or_insert_with_key(|value| {
            self.variables.push(Variable { value: value.clone(), kind, relation });
            self.variables.len() as Var - 1
        })
    }

    fn variables_of(&self, s: &Scalar) -> Vec<Var> {
        let mut all = s.numerator.variables();
        all.extend(s.denominator.iter().flat_map(|&(id, _)| self.factors.variables(id)));
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The argument, if the variable is this function of one argument.
    fn argument_of(&self, var: Var, function: &str) -> Option<&Expr> {
        match self.variable(var).value.node() {
            Node::Function { name, arguments, .. } if name.as_str() == function && arguments.len() == 1 => {
                arguments.first()
            }
            _ => None,
        }
    }
}

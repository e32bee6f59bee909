//! From trees to scalars.

use super::{Direction, Field, I, Kind, Scalar};
use crate::context::Operator;
use crate::error::{Error, Result};
use crate::expr::{Expr, Name, Node, Rational, elementary};

impl Field {
    /// Reads within the current generation of variables, which it may outgrow.
    pub fn convert(&mut self, e: &Expr) -> Result<Scalar> {
        match e.node() {
            Node::Number(value) => Ok(value.clone().into()),
            Node::Tensor { name, indices } => match indices.as_slice() {
                [] if self.context.imaginary_unit().is_some() && self.context.tensor(name, 0).imaginary => {
                    Ok(Scalar::power_of(I, 1))
                }
                [index]
                    if index.is_up()
                        && self.context.tensor(name, 1).coordinate
                        && self.context.is_coordinate(&index.name) =>
                {
                    self.atom(&Expr::symbol(&index.name))
                }
                _ => self.atom(e),
            },
            Node::Sum(terms) => {
                self.control.check()?;
                let terms = terms.iter().map(|term| self.convert(term)).collect::<Result<_>>()?;
                self.sum(terms)
            }
            Node::Product(factors) => {
                let mut factors = factors.iter().map(|factor| self.convert(factor)).collect::<Result<Vec<_>>>()?;
                factors.sort_by_key(|factor| factor.numerator.len());
                factors.iter().try_fold(Scalar::one(), |product, factor| self.multiply(&product, factor))
            }
            Node::Derivative { .. } | Node::Function { .. } | Node::Power { .. } => {
                if let Some(known) = self.known.get(e) {
                    return Ok(known.clone());
                }
                let value = self.convert_compound(e).map_err(|error| error.blaming(e))?;
                self.known.insert(e.clone(), value.clone());
                Ok(value)
            }
            _ => Err(Error::algebra("a scalar is needed here, not an equation, a rule or a list").blaming(e)),
        }
    }

    fn convert_compound(&mut self, e: &Expr) -> Result<Scalar> {
        match e.node() {
            Node::Derivative { operator, index, argument }
                if self.context.operator(operator) == Some(&Operator::Partial)
                    && self.context.is_component(index)
                    && !index.is_up() =>
            {
                let argument = self.convert(argument)?;
                self.derivative(&argument, &Direction::Coordinate(operator.clone(), index.name.clone()))
            }
            Node::Function { name, primes, arguments } => {
                let values = arguments.iter().map(|argument| self.convert(argument)).collect::<Result<Vec<_>>>()?;
                self.function(name, primes, &values)
            }
            Node::Power { base, exponent } => {
                let exponent = self.convert(exponent)?;
                match exponent.as_number().and_then(|number| number.to_i64()) {
                    Some(whole) => self.convert_power(base, whole),
                    None => {
                        let base = self.convert(base)?;
                        self.general_power(&base, &exponent)
                    }
                }
            }
            _ => self.atom(e),
        }
    }

    /// A product in a denominator is inverted factor by factor, so that its factors need not be found again.
    fn convert_power(&mut self, base: &Expr, exponent: i64) -> Result<Scalar> {
        let mut product = Scalar::one();
        for factor in base.factors() {
            let mut value = self.convert(factor)?;
            if exponent < 0 {
                value = self.recombined(value)?;
            }
            let power = self.power(&value, exponent)?;
            product = self.multiply(&product, &power)?;
        }
        Ok(product)
    }

    /// The variable for something that obeys no law; or, if a root of it is in use, a power of that root.
    pub(super) fn atom(&mut self, e: &Expr) -> Result<Scalar> {
        // A logarithm stays a variable of its own, so that exponentials can find it.
        let logarithm = matches!(e.node(), Node::Function { name, .. } if name.as_str() == r"\log");
        let degree = self.roots.get(e).copied().filter(|_| !logarithm).unwrap_or(1);
        let value =
            if degree == 1 { e.clone() } else { Expr::power(e.clone(), Rational::new(1, degree.into()).into())? };
        Ok(Scalar::power_of(self.intern(value, Kind::Root { base: e.clone(), degree }, None), degree))
    }

    /// A function, with primes, of these arguments.
    pub(super) fn function(&mut self, name: &Name, primes: &[u32], arguments: &[Scalar]) -> Result<Scalar> {
        if let ([argument], [0], true) = (arguments, primes, elementary::is_elementary(name)) {
            return self.elementary(name, argument);
        }
        let arguments = arguments.iter().map(|argument| self.spell(argument)).collect::<Result<_>>()?;
        self.atom(&Expr::primed_function(name, primes.to_vec(), arguments))
    }

    fn elementary(&mut self, name: &str, x: &Scalar) -> Result<Scalar> {
        let hyperbolic = name.ends_with('h');
        let (cosine, sine) = match name {
            r"\exp" => return self.exponential(x),
            r"\log" => return self.logarithm(x),
            r"\arcsin" | r"\arccos" | r"\arctan" => return self.arc(name, x),
            _ => self.cosine_and_sine(x, !hyperbolic)?,
        };
        let (top, bottom) = match name.trim_end_matches('h') {
            r"\sin" => return Ok(sine),
            r"\cos" => return Ok(cosine),
            r"\tan" => (sine, cosine),
            r"\cot" => (cosine, sine),
            r"\sec" => (Scalar::one(), cosine),
            _ => (Scalar::one(), sine),
        };
        let bottom = self.inverse(&bottom)?;
        self.multiply(&top, &bottom)
    }

    fn arc(&mut self, name: &str, x: &Scalar) -> Result<Scalar> {
        let twelfths = match (name, x.as_number().and_then(|x| (&x + &x).to_i64())) {
            (r"\arctan", Some(n @ (-2 | 0 | 2))) => Some(3 * n / 2),
            (r"\arcsin", Some(n @ -2..=2)) => Some([-6, -2, 0, 2, 6][(n + 2) as usize]),
            (r"\arccos", Some(n @ -2..=2)) => Some([12, 8, 6, 4, 0][(n + 2) as usize]),
            _ => None,
        };
        if let (Some(twelfths), Some(pi)) = (twelfths, self.pi()) {
            return Ok(self.atom(&pi)?.scaled(&Rational::new(twelfths, 12)));
        }
        let written = self.spell(x)?;
        if name != r"\arccos" && written.terms().first().is_some_and(|first| first.split_coefficient().0.is_negative())
        {
            return Ok(self.atom(&Expr::function(name, vec![written.negated()]))?.negated());
        }
        self.atom(&Expr::function(name, vec![written]))
    }

    /// The symbol for the number pi, unless it has been declared to vary.
    pub(super) fn pi(&self) -> Option<Expr> {
        let declared = self.context.tensor(r"\pi", 0);
        let varies = declared.coordinate || matches!(declared.dependence, crate::context::Dependence::Coordinates(_));
        (!varies).then(|| Expr::symbol(r"\pi"))
    }

    /// Exponents with different denominators are split into unrelated parts, which writing them out adds up again.
    pub fn recombined(&mut self, s: Scalar) -> Result<Scalar> {
        let exponential = |var| matches!(self.variable(var).kind, Kind::Exponential { .. });
        if !self.fractional_rates || !s.numerator.variables().into_iter().any(exponential) {
            return Ok(s);
        }
        let written = self.spell(&s.numerator.clone().into())?;
        let numerator = self.convert(&written)?;
        self.multiply(&numerator, &s.with_numerator(super::Poly::one()))
    }
}

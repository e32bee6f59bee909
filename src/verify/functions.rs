//! Powers and functions of jets: a value at the point, and the Taylor series about it.

use super::jet::{Cut, combine};
use super::laws::{Answer, Kind, Law, Question};
use super::number::{Number, POSITIVES, Seed, residue, small_factors};
use super::series::Scope;
use super::survey::Survey;
use super::verdict::{Step, Stop, refuse};
use super::world::World;
use crate::expr::elementary::is_elementary;
use crate::expr::{Expr, Name, Node, Rational};
use hashbrown::{HashMap, HashSet};
use std::ops::Range;

type Jet = Vec<Number>;

/// The values of the elementary functions in one sample.
pub(super) struct Functions {
    pub seed: Seed,
    /// How each new question is answered, in the order in which they come.
    pub laws: Vec<Law>,
    pub answers: HashMap<Question, Answer>,
    /// Answers from which the others follow.
    pub basis: Vec<Answer>,
    pub pi: Option<Number>,
    /// Where the logarithms of the small primes are in the basis.
    pub primes: Range<usize>,
    /// The inverse circular functions that were given arbitrary values, and whether a circular one was used.
    inverses: HashSet<(Name, Number)>,
    circular: bool,
}

impl Functions {
    pub fn new(seed: Seed) -> Self {
        let (laws, answers, basis, inverses) = Default::default();
        Self { seed, laws, answers, basis, pi: None, primes: 0..0, inverses, circular: false }
    }

    pub fn has_varying_roots(&self) -> bool {
        self.laws.contains(&Law::Root { varies: true })
    }

    /// Why a failed test might be the fault of the sample.
    pub fn doubt(&self, survey: &Survey) -> Option<String> {
        if self.inverses.len() > 1 || (!self.inverses.is_empty() && (self.circular || self.pi.is_some())) {
            return Some("it would need the laws of the inverse circular functions".into());
        }
        let rough = survey.radicands.iter().any(|number| !number.is_zero() && small_factors(number).is_none());
        rough.then(|| "a number under a root has a large prime factor".into())
    }
}

fn reciprocals() -> impl Iterator<Item = Number> {
    (1..).map(|k| Number::real(k).recip().unwrap_or_default())
}

fn scaled(factor: Number, x: &[Number]) -> Jet {
    x.iter().map(|&x| factor * x).collect()
}

impl<'a> World<'a> {
    /// The value of a power or a function.
    pub fn function(&mut self, e: &Expr, scope: Scope<'a>, cut: Cut) -> Step<Jet> {
        let jets = e.node().children().map(|child| Ok(self.evaluate_as(child, &[], scope, cut)?.data.clone()));
        let jets = jets.collect::<Step<Vec<Jet>>>()?;
        match e.node() {
            Node::Power { exponent, .. } => match (exponent.as_integer(), exponent.as_number()) {
                (Some(n), _) if n >= 0 => self.natural_power(&jets[0], n.unsigned_abs(), cut),
                (Some(n), _) => self.natural_power(&self.recip(&jets[0], cut)?, n.unsigned_abs(), cut),
                (None, Some(exponent)) => self.root(&jets[0], exponent, cut),
                (None, None) => {
                    let log = self.log(&jets[0], cut)?;
                    self.exp(&self.ring.product(&log, &jets[1], cut), cut)
                }
            },
            Node::Function { name, primes, .. } if is_elementary(name) => match primes[..] {
                [0] => self.elementary(name, &jets[0], cut),
                _ => refuse(format!("`{name}` has primes or more than one argument")),
            },
            Node::Function { name, primes, .. } => {
                let seed = self.seed.named("function").named(name).with(primes.len() as u64);
                self.unknown(jets.iter().fold(seed, |seed, jet| seed.at(jet[0])), primes, &jets, cut)
            }
            _ => refuse("it is not an expression"),
        }
    }

    /// A function of which nothing is known: each of its derivatives at each point is a random number.
    fn unknown(&self, seed: Seed, primes: &[u32], arguments: &[Jet], cut: Cut) -> Step<Jet> {
        let Some((first, rest)) = arguments.split_first() else { return Ok(self.ring.constant(seed.number(), cut)) };
        let (mut sum, mut power) = (self.ring.constant(Number::ZERO, cut), self.ring.constant(Number::ONE, cut));
        let step = [&[Number::ZERO], &first[1..]].concat();
        for (k, reciprocal) in (u64::from(primes[0])..).zip(reciprocals()) {
            self.ring.control.check()?;
            self.ring.add_product(&mut sum, &power, &self.unknown(seed.with(k), &primes[1..], rest, cut)?, cut);
            power = scaled(reciprocal, &self.ring.product(&power, &step, cut));
            if power.iter().all(|x| x.is_zero()) {
                break;
            }
        }
        Ok(sum)
    }

    fn natural_power(&self, x: &[Number], n: u64, cut: Cut) -> Step<Jet> {
        let mut power = self.ring.constant(Number::ONE, cut);
        for bit in (0..u64::BITS - n.leading_zeros()).rev() {
            self.ring.control.check()?;
            power = self.ring.product(&power, &power, cut);
            if n >> bit & 1 == 1 {
                power = self.ring.product(&power, x, cut);
            }
        }
        Ok(power)
    }

    /// The binomial series of `x^exponent`, given its `value` at the point.
    fn binomial(&self, x: &[Number], exponent: Number, value: Number, cut: Cut) -> Step<Jet> {
        let inverse = x[0].recip().ok_or(Stop::Pole)?;
        let coefficients = (0..).zip(reciprocals()).scan(value, |next, (k, reciprocal)| {
            Some(std::mem::replace(next, *next * (exponent - Number::real(k)) * reciprocal * inverse))
        });
        self.ring.compose(coefficients, x, cut)
    }

    fn recip(&self, x: &[Number], cut: Cut) -> Step<Jet> {
        self.binomial(x, -Number::ONE, x[0].recip().ok_or(Stop::Pole)?, cut)
    }

    fn root(&mut self, x: &[Number], exponent: &Rational, cut: Cut) -> Step<Jet> {
        self.functions.answer(Question { kind: Kind::Root, argument: x[0] })?;
        let (Some(power), Some(exponent)) = (residue(exponent, POSITIVES), Number::rational(exponent)) else {
            return refuse("a root is of too high a degree");
        };
        self.binomial(x, exponent, x[0].pow(power), cut)
    }

    fn exp(&mut self, x: &[Number], cut: Cut) -> Step<Jet> {
        let mut part = |value: u64| self.functions.answer(Question { kind: Kind::Exp, argument: Number::real(value) });
        let value = part(x[0].re)?.exp * part(x[0].im)?.phase;
        self.functions.circular |= x[0].im != 0;
        let coefficients =
            reciprocals().scan(value, |next, reciprocal| Some(std::mem::replace(next, *next * reciprocal)));
        self.ring.compose(coefficients, x, cut)
    }

    fn log(&mut self, x: &[Number], cut: Cut) -> Step<Jet> {
        let value = self.functions.answer(Question { kind: Kind::Log, argument: x[0] })?.argument;
        self.log_from(value, x, cut)
    }

    fn log_from(&self, value: Number, x: &[Number], cut: Cut) -> Step<Jet> {
        let ratio = -x[0].recip().ok_or(Stop::Pole)?;
        let slopes = (1..).zip(reciprocals()).map(|(k, reciprocal)| -ratio.pow(k) * reciprocal);
        self.ring.compose([value].into_iter().chain(slopes), x, cut)
    }

    fn elementary(&mut self, name: &Name, x: &[Number], cut: Cut) -> Step<Jet> {
        let name_only = name.trim_start_matches('\\');
        match name_only {
            "exp" => return self.exp(x, cut),
            "log" => return self.log(x, cut),
            "arcsin" | "arccos" | "arctan" => return self.inverse_circular(name, x, cut),
            _ => {}
        }
        let unit = if name_only.ends_with('h') { Number::ONE } else { Number::I };
        let rising = self.exp(&scaled(unit, x), cut)?;
        let falling = self.recip(&rising, cut)?;
        let half = Number::HALF * unit.conjugate();
        let (sin, cos) =
            (combine(half, &rising, -half, &falling), combine(Number::HALF, &rising, Number::HALF, &falling));
        match name_only.trim_end_matches('h') {
            "sin" => Ok(sin),
            "cos" => Ok(cos),
            "tan" => Ok(self.ring.product(&sin, &self.recip(&cos, cut)?, cut)),
            "cot" => Ok(self.ring.product(&cos, &self.recip(&sin, cut)?, cut)),
            "sec" => self.recip(&cos, cut),
            _ => self.recip(&sin, cut),
        }
    }

    /// An arbitrary value at the point, with the right derivatives. They come from `log(cos + i sin)` of the angle.
    fn inverse_circular(&mut self, name: &Name, x: &[Number], cut: Cut) -> Step<Jet> {
        let (one, square) = (self.ring.constant(Number::ONE, cut), self.ring.product(x, x, cut));
        let turn = if name.ends_with("tan") {
            let secant = self.recip(&combine(Number::ONE, &one, -Number::I, x), cut)?;
            self.ring.product(&combine(Number::ONE, &one, Number::I, x), &secant, cut)
        } else {
            let cos = self.root(&combine(Number::ONE, &one, -Number::ONE, &square), &Rational::new(1, 2), cut)?;
            combine(Number::ONE, &cos, Number::I, x)
        };
        let factor = match name.as_str() {
            r"\arctan" => -Number::I * Number::HALF,
            r"\arcsin" => -Number::I,
            _ => Number::I,
        };
        let mut angle = scaled(factor, &self.log_from(Number::ZERO, &turn, cut)?);
        if !x[0].is_zero() || name.ends_with("cos") {
            angle[0] = self.seed.named(name).at(x[0]).number();
            self.functions.inverses.insert((name.clone(), x[0]));
        }
        Ok(angle)
    }
}

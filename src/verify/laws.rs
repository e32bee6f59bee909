//! Values of `exp`, `log` and roots that obey their laws.
//!
//! No exponential exists modulo a prime. But the only laws among finitely many exponentials and logarithms are those
//! that follow from linear relations, with rational coefficients, among the exponents (Ax's theorem). So each argument
//! is worked out in several samples, which shows whether it is such a combination of earlier ones. If so its
//! exponential is the matching product of powers, and if not it is a new random number.

use super::chart::Chart;
use super::functions::Functions;
use super::jet::Cut;
use super::linear::solve;
use super::number::{
    Number, PHASES, POSITIVES, POSITIVES_FACTOR, PRIME, SMALL_PRIMES, Seed, fraction, residue, small_factors,
};
use super::verdict::{Step, Stop, refuse};
use super::world::World;
use crate::context::Dependence;
use crate::control::Control;
use crate::expr::{Name, Rational};
use hashbrown::HashMap;

/// The most samples in a row that may have something negative under a root.
const MAX_REJECTIONS: usize = 4096;
/// The largest numerator and denominator in a relation among exponents, and in one among logarithms.
const MAX_RATIO: i64 = 1 << 22;
const MAX_LOG_RATIO: i64 = 1 << 11;
/// The highest root of a number that is recognised under a logarithm.
const MAX_ROOT: i64 = 12;
/// Its square is above `POSITIVES_FACTOR`.
const GIANT_STEP: u64 = 1 << 13;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Exp,
    Log,
    Root,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub kind: Kind,
    pub argument: Number,
}

/// A real number `x` with `exp(x)` and `exp(i x)`.
#[derive(Clone, Copy)]
pub(super) struct Answer {
    pub argument: Number,
    pub exp: Number,
    pub phase: Number,
}

const ORIGIN: Answer = Answer { argument: Number::ZERO, exp: Number::ONE, phase: Number::ONE };

#[derive(Clone, PartialEq)]
pub(super) enum Law {
    Independent,
    /// The coefficients of the basis.
    Combination(Vec<Rational>),
    Root {
        varies: bool,
    },
}

fn unrelated<T>() -> Step<T> {
    refuse("it cannot tell how the arguments of its exponentials, circular functions or logarithms are related")
}

fn fractions(residues: &[u64], modulus: u64, bound: i64) -> Option<Vec<Rational>> {
    residues.iter().map(|&residue| fraction(residue, modulus, bound)).collect()
}

/// The exponent of each small prime in `x`, if it is a positive fraction that has no other factors.
fn prime_powers(x: Number) -> Option<Vec<i64>> {
    small_factors(&fraction(x.re, PRIME, MAX_RATIO).filter(|value| !value.is_negative())?)
}

impl Functions {
    pub fn answer(&mut self, question: Question) -> Step<Answer> {
        let Question { kind, argument } = question;
        if argument == if kind == Kind::Exp { Number::ZERO } else { Number::ONE } {
            return Ok(ORIGIN);
        }
        if let Some(known) = self.answers.get(&question) {
            return Ok(*known);
        }
        if kind != Kind::Exp && (argument.is_zero() || argument.im != 0) {
            return refuse("something under a root or a logarithm is not real, or has no zeroth order");
        }
        if kind != Kind::Exp && !argument.is_positive() {
            return Err(Stop::Negative);
        }
        let answer = match self.laws.get(self.answers.len()).ok_or(Stop::Unknown(question))? {
            Law::Root { .. } if kind == Kind::Root => ORIGIN,
            Law::Independent if kind != Kind::Root => {
                let fresh = self.fresh();
                let answer =
                    if kind == Kind::Exp { Answer { argument, ..fresh } } else { Answer { exp: argument, ..fresh } };
                self.basis.push(answer);
                answer
            }
            Law::Combination(coefficients) => match (kind, self.combination(coefficients)) {
                (Kind::Exp, Some(answer)) if answer.argument == argument => answer,
                (Kind::Log, Some(answer)) if answer.exp == argument => answer,
                _ => return unrelated(),
            },
            _ => return unrelated(),
        };
        self.answers.insert(question, answer);
        Ok(answer)
    }

    /// How many coefficients a law of this kind has to find. Under a logarithm the primes count as one constant.
    fn unknowns(&self, kind: Kind) -> usize {
        match kind {
            Kind::Exp => self.basis.len(),
            Kind::Log => self.basis.len() - self.primes.len() + 1,
            Kind::Root => 0,
        }
    }

    /// Random values, in the groups where roots are unique.
    fn fresh(&self) -> Answer {
        let random = |k: u64| self.seed.named("exponent").with(self.basis.len() as u64).with(k).number();
        let phase = (random(2) + Number::I).pow(PRIME - 1).pow((PRIME + 1) / PHASES);
        Answer { argument: random(0), exp: random(1) * random(1), phase }
    }

    /// Makes a twelfth of pi the first of the basis. Its phase is that of 45 degrees less that of 30.
    fn include_pi(&mut self, pi: Number) {
        let root = |n: u64| Number::real(n).sqrt();
        let phase = root(2) * (Number::ONE + Number::I) * (root(3) - Number::I) * Number::HALF * Number::HALF;
        let argument = pi * Number::real(12).recip().unwrap_or_default();
        self.basis.push(Answer { argument, phase, ..self.fresh() });
        self.pi = Some(pi);
    }

    /// Adds the logarithms of the small primes, among which there is no relation.
    fn include_primes(&mut self) {
        let start = self.basis.len();
        SMALL_PRIMES.iter().for_each(|&prime| self.basis.push(Answer { exp: Number::real(prime), ..self.fresh() }));
        self.primes = start..self.basis.len();
    }

    fn combination(&self, coefficients: &[Rational]) -> Option<Answer> {
        let mut sum = ORIGIN;
        for (place, (coefficient, known)) in coefficients.iter().zip(&self.basis).enumerate() {
            let of_pi = place == 0 && self.pi.is_some();
            let turns = if of_pi { coefficient.to_i64()?.rem_euclid(24) as u64 } else { residue(coefficient, PHASES)? };
            sum.argument += Number::rational(coefficient)? * known.argument;
            sum.exp = sum.exp * known.exp.pow(residue(coefficient, POSITIVES)?);
            sum.phase = sum.phase * known.phase.pow(turns);
        }
        Some(sum)
    }
}

impl World<'_> {
    /// Fixes the background and asks every question that the elementary functions will.
    fn prepare(&mut self) -> Step<()> {
        let (survey, pi) = (self.chart.survey, Name::from(r"\pi"));
        let declared = self.context.tensor(&pi, 0);
        let varies = declared.coordinate || matches!(declared.dependence, Dependence::Coordinates(_));
        let is_number = !varies && declared.value.is_none() && declared.order.is_none();
        if self.functions.pi.is_none() && is_number && survey.tensors.contains(&(pi.clone(), 0)) {
            let value = self.tensor(&pi, &[], 0)?.data[0];
            self.functions.include_pi(value);
        }
        if survey.has_logarithms && self.functions.primes.is_empty() {
            self.functions.include_primes();
        }
        if !self.has_background {
            self.choose_backgrounds()?;
            self.has_background = true;
        }
        survey.sites.iter().try_for_each(|(scope, site)| self.evaluate_as(site, &[], *scope, Cut::POINT).map(drop))
    }
}

/// A source of samples in which the elementary functions obey their laws.
pub(super) struct Sampler<'a> {
    chart: &'a Chart<'a>,
    control: &'a Control,
    laws: Vec<Law>,
    drawn: u64,
    /// The discrete logarithms of the first powers of a generator of the group of order `POSITIVES_FACTOR`.
    baby_steps: HashMap<Number, u64>,
}

impl<'a> Sampler<'a> {
    /// Learns the laws, one question at a time.
    pub fn new(chart: &'a Chart<'a>, control: &'a Control) -> Step<Self> {
        let mut sampler = Self { chart, control, laws: Vec::new(), drawn: 0, baby_steps: HashMap::new() };
        let mut spare = Vec::new();
        while !chart.survey.sites.is_empty() {
            let mut asking: Vec<(World, Question)> = Vec::new();
            // Three equations more than unknowns rule out a chance solution.
            while asking.first().is_none_or(|(world, own)| asking.len() < world.functions.unknowns(own.kind) + 3) {
                match sampler.draw(&mut spare, World::prepare)? {
                    (world, Err(Stop::Unknown(question))) => asking.push((world, question)),
                    (_, Ok(())) if asking.is_empty() => return Ok(sampler),
                    (_, Ok(())) => return unrelated(),
                    (_, Err(stop)) => return Err(stop),
                }
            }
            let law = sampler.law(&asking)?;
            sampler.laws.push(law);
            spare.extend(asking.into_iter().map(|(world, _)| world));
        }
        Ok(sampler)
    }

    /// Runs `work` on one sample after another, the spare ones first, until nothing is negative under a root.
    fn draw<T>(
        &mut self,
        spare: &mut Vec<World<'a>>,
        work: impl Fn(&mut World<'a>) -> Step<T>,
    ) -> Step<(World<'a>, Step<T>)> {
        for _ in 0..MAX_REJECTIONS {
            self.drawn += 1;
            let fresh = || World::new(self.chart, self.control, Seed::default().named("sample").with(self.drawn));
            let mut world = spare.pop().unwrap_or_else(fresh);
            world.functions.laws.clone_from(&self.laws);
            match work(&mut world) {
                Err(Stop::Negative) => self.control.check()?,
                result => return Ok((world, result)),
            }
        }
        Err(Stop::Negative)
    }

    pub fn sample<T>(&mut self, test: impl Fn(&mut World<'a>) -> Step<T>) -> Step<T> {
        self.draw(&mut Vec::new(), |world| world.prepare().and_then(|()| test(world)))?.1
    }

    fn law(&mut self, asking: &[(World, Question)]) -> Step<Law> {
        let (first, unknowns) = (asking[0].1, asking[0].0.functions.basis.len());
        if asking.iter().any(|(world, own)| own.kind != first.kind || world.functions.basis.len() != unknowns) {
            return unrelated();
        }
        let varies = asking.iter().any(|(_, own)| *own != first);
        let law = match first.kind {
            Kind::Root if varies || prime_powers(first.argument).is_some() => Some(Law::Root { varies }),
            Kind::Root => return refuse("a constant under a root is not a positive fraction with small prime factors"),
            Kind::Exp => {
                let equations = asking.iter().map(|(world, question)| {
                    world.functions.basis.iter().map(|known| known.argument.re).chain([question.argument.re]).collect()
                });
                match solve(equations, unknowns, PRIME, self.control)? {
                    Some(solution) => fractions(&solution, PRIME, MAX_RATIO).map(Law::Combination),
                    None => Some(Law::Independent),
                }
            }
            Kind::Log => self.law_of_logarithm(asking)?,
        };
        law.map_or_else(unrelated, Ok)
    }

    /// Looks for the argument as a product of powers of the exponentials that vary, times a constant. That constant must
    /// then be a product of powers of the small primes.
    fn law_of_logarithm(&mut self, asking: &[(World, Question)]) -> Step<Option<Law>> {
        let (functions, primes) = (&asking[0].0.functions, asking[0].0.functions.primes.clone());
        let mut equations = Vec::new();
        for (world, question) in asking {
            let known = world.functions.basis.iter().enumerate();
            let mut row: Vec<u64> =
                known.map(|(k, own)| if primes.contains(&k) { 0 } else { self.discrete_log(own.exp) }).collect();
            row.extend([1, self.discrete_log(question.argument)]);
            equations.push(row);
        }
        let unknowns = functions.basis.len();
        let Some(solution) = solve(equations.into_iter(), unknowns + 1, POSITIVES_FACTOR, self.control)? else {
            return Ok(Some(Law::Independent));
        };
        Ok(fractions(&solution[..unknowns], POSITIVES_FACTOR, MAX_LOG_RATIO).and_then(|mut coefficients| {
            let constant = asking[0].1.argument * functions.combination(&coefficients)?.exp.recip()?;
            let (degree, powers) = (1..=MAX_ROOT).find_map(|n| Some((n, prime_powers(constant.pow(n as u64))?)))?;
            coefficients[primes].iter_mut().zip(powers).for_each(|(own, power)| *own = Rational::new(power, degree));
            Some(Law::Combination(coefficients))
        }))
    }

    /// A homomorphism from the positive numbers to the integers modulo `POSITIVES_FACTOR`.
    fn discrete_log(&mut self, x: Number) -> u64 {
        let project = |x: Number| x.pow(POSITIVES / POSITIVES_FACTOR);
        let powers = |start: Number, ratio: Number| {
            std::iter::successors(Some(start), move |&x| Some(x * ratio)).zip(0..GIANT_STEP)
        };
        let generator = project(Number::real(2));
        if self.baby_steps.is_empty() {
            self.baby_steps.extend(powers(Number::ONE, generator));
        }
        let mut giant_steps = powers(project(x), generator.pow(POSITIVES_FACTOR - GIANT_STEP));
        giant_steps.find_map(|(y, k)| Some(k * GIANT_STEP + self.baby_steps.get(&y)?)).unwrap_or(0)
    }
}

//! Finding a pattern among the factors of a term, for the steps that move it rather than replace it.

use super::pattern::{Match, Matcher, expect_few};
use super::rule::{Power, Rule, compile, powers};
use crate::error::{Error, Result};
use crate::expr::{Expr, Node, Rational};
use crate::normal::Algebra;

/// A term as `taken` times `rest`, both with the term's own indices. The coefficient is in `rest`.
pub(super) struct Occurrence {
    pub taken: Expr,
    pub rest: Expr,
}

/// A product to look for, in each form in which a rule would match it.
pub(super) struct Pattern(Vec<Rule>);

impl Pattern {
    pub fn new(algebra: &mut Algebra, e: &Expr) -> Result<Self> {
        if e.is_statement() || e.as_number().is_some() {
            return Err(Error::algebra("what to look for must be a symbol, a tensor, a function or a product of them")
                .blaming(e));
        }
        compile(algebra, &[Expr::rule(e.clone(), Expr::zero())]).map(Self)
    }

    pub fn is_product(&self) -> bool {
        self.0.iter().any(|rule| rule.powers.len() > 1)
    }

    /// Every way to take the pattern out of a term once. With `whole_power`, a lone factor brings its exponent.
    pub fn among(&self, algebra: &mut Algebra, term: &Expr, whole_power: bool) -> Result<Vec<Occurrence>> {
        let context = algebra.context().clone();
        let (coefficient, factors) = term.split_coefficient();
        let (all, mut found) = (powers(&context, factors, true), Vec::new());
        for rule in &self.0 {
            let whole = whole_power && matches!(&rule.powers[..], [(_, exponent)] if exponent.is_one());
            for places in fits(algebra, rule, &all, whole)? {
                let (mut left, mut taken) = (all.clone(), Vec::new());
                for ((_, needed), place) in rule.powers.iter().zip(places) {
                    let (base, has) = &mut left[place];
                    let share = if whole { has.clone() } else { needed.clone() };
                    *has += &-&share;
                    taken.push(Expr::power(base.clone(), share.into())?);
                }
                let rest = left.into_iter().map(|(base, exponent)| Expr::power(base, exponent.into()));
                let rest = rest.chain([Ok(coefficient.clone().into())]).collect::<Result<Vec<_>>>()?;
                found.push(Occurrence { taken: context.multiply(&taken), rest: context.multiply(&rest) });
            }
        }
        Ok(found)
    }

    /// Whether the pattern stands anywhere in `e`.
    pub fn is_in(&self, algebra: &mut Algebra, e: &Expr) -> Result<bool> {
        if !self.among(algebra, e, true)?.is_empty() {
            return Ok(true);
        }
        // A pattern with derivatives may want any of those that commute, not just the innermost.
        for rule in self.0.iter().filter(|_| matches!(e.node(), Node::Derivative { .. })) {
            let mut matcher = Matcher { context: algebra.context().clone(), algebra, free: &rule.free };
            if !matcher.factor(&rule.pattern, e, &Match::default(), true)?.is_empty() {
                return Ok(true);
            }
        }
        for child in e.node().children() {
            if self.is_in(algebra, child)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the pattern stands as a factor of some term within a function or a power of `term`.
    pub fn is_enclosed_in(&self, algebra: &mut Algebra, term: &Expr) -> Result<bool> {
        let mut inside = Vec::new();
        for factor in term.factors() {
            match factor.node() {
                Node::Power { base, exponent } if exponent.as_number().is_some() => match base.node() {
                    Node::Sum(_) | Node::Product(_) => inside.push(base),
                    _ => inside.extend(base.node().children().filter(|_| base.is_scope())),
                },
                Node::Power { .. } | Node::Function { .. } => inside.extend(factor.node().children()),
                _ => {}
            }
        }
        for part in inside.into_iter().flat_map(Expr::terms) {
            if !self.among(algebra, part, true)?.is_empty() || self.is_enclosed_in(algebra, part)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The places from which the factors of a rule can be taken.
fn fits(algebra: &mut Algebra, rule: &Rule, all: &[Power], any_exponent: bool) -> Result<Vec<Vec<usize>>> {
    let mut matcher = Matcher { context: algebra.context().clone(), algebra, free: &rule.free };
    let mut states = vec![(Match::default(), Vec::new())];
    for (pattern, needed) in &rule.powers {
        let (mut next, inverse) = (Vec::new(), needed.recip()?);
        for (place, (base, has)) in all.iter().enumerate().filter(|(_, own)| !own.1.is_zero()) {
            if !any_exponent && has * &inverse < Rational::ONE {
                continue;
            }
            for (state, taken) in states.iter().filter(|(_, taken): &&(_, Vec<usize>)| !taken.contains(&place)) {
                let matches = matcher.factor(pattern, base, state, false)?;
                next.extend(matches.into_iter().map(|found| (found, [&taken[..], &[place]].concat())));
            }
            expect_few(next.len())?;
        }
        states = next;
    }
    let mut places: Vec<Vec<usize>> = states.into_iter().map(|(_, places)| places).collect();
    places.dedup();
    Ok(places)
}

/// `a/b`, if the two products are the same but for a sign.
pub(super) fn sign_between(algebra: &mut Algebra, a: &Expr, b: &Expr) -> Result<Option<Rational>> {
    Ok(match () {
        _ if a == b || algebra.equal(a, b)? => Some(Rational::ONE),
        _ => algebra.equal(a, &b.negated())?.then_some(Rational::MINUS_ONE),
    })
}

//! Applying rules, all at the same time. Where two fit the same place, the earlier one is used.

use super::pattern::{Match, Matcher, expect_few, object_wildcard};
use super::rule::{Power, Rule, compile, names_in, powers};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::expr::{Expr, Name, Node, Rational, View};
use crate::normal::Algebra;
use num_integer::Integer;

pub(crate) fn substitute(algebra: &mut Algebra, e: &Expr, rules: &[Expr]) -> Result<Expr> {
    let rules = compile(algebra, rules)?;
    let result = e.map_values(&mut |value| rewrite(algebra, &rules, value))?;
    result.check_depth()?;
    algebra.control().afford(result.size() * 32)?;
    // Wildcards can stand for indices, so only the result shows whether such a rule keeps them.
    if rules.iter().any(|rule| rule.pattern.has_wildcards()) && !e.has_wildcards() {
        let both =
            if e.is_statement() || result.is_zero() { result.clone() } else { Expr::sum([e.clone(), result.clone()]) };
        let changed = |error: Error| Error::indices(format!("this rule changes the free indices: {error}"));
        algebra.context().check(&both).map_err(changed)?;
    }
    Ok(result)
}

/// Rules for single tensors, to be asked one tensor at a time.
pub(crate) struct TensorRules(Vec<Rule>);

impl TensorRules {
    pub fn new(algebra: &mut Algebra, rules: &[Expr]) -> Result<Self> {
        let rules = compile(algebra, rules)?;
        match rules.iter().all(|rule| rule.pattern.as_tensor().is_some() && !rule.pattern.has_wildcards()) {
            true => Ok(Self(rules)),
            false => Err(Error::algebra("the left side of each rule must be a symbol or a tensor here")),
        }
    }

    pub fn patterns(&self) -> impl Iterator<Item = &Expr> {
        self.0.iter().map(|rule| &rule.pattern)
    }

    /// What the first rule that fits makes of a tensor.
    pub fn apply(&self, algebra: &mut Algebra, tensor: &Expr) -> Result<Option<Expr>> {
        for rule in &self.0 {
            if let Some(found) = matcher(algebra, rule).factor(&rule.pattern, tensor, &Match::default(), false)?.first()
            {
                return rule.value(algebra.context(), found).map(Some);
            }
        }
        Ok(None)
    }
}

fn rewrite(algebra: &mut Algebra, rules: &[Rule], e: &Expr) -> Result<Expr> {
    let (mut terms, mut done) = (e.terms().to_vec(), Vec::new());
    if rules.iter().any(is_sum) && terms.iter().any(|term| matches!(term.node(), Node::Packed(_))) {
        terms = algebra.tree(e)?.terms().to_vec();
    }
    for rule in rules.iter().filter(|rule| is_sum(rule)) {
        let wanted: Vec<&Expr> = rule.pattern.terms().iter().collect();
        while let Some((found, taken)) =
            matcher(algebra, rule).some_of(&wanted, &terms, &Match::default(), true)?.into_iter().next()
        {
            done.push(value(algebra, rules, rule, found)?);
            terms = (0..terms.len()).filter(|place| !taken.contains(place)).map(|place| terms[place].clone()).collect();
        }
    }
    let mut changed = !done.is_empty();
    for term in &terms {
        let new = rewrite_term(algebra, rules, term)?;
        changed |= new.address() != term.address();
        done.push(new);
    }
    Ok(if changed { Expr::sum(done) } else { e.clone() })
}

fn is_sum(rule: &Rule) -> bool {
    matches!(rule.pattern.node(), Node::Sum(_))
}

fn matcher<'a>(algebra: &'a mut Algebra, rule: &'a Rule) -> Matcher<'a> {
    Matcher { context: algebra.context().clone(), algebra, free: &rule.free }
}

/// The right side of a rule, with the rules applied within what its wildcards stand for.
fn value(algebra: &mut Algebra, rules: &[Rule], rule: &Rule, mut found: Match) -> Result<Expr> {
    if !matches!(&rule.powers[..], [(only, _)] if object_wildcard(only).is_some()) {
        for (_, object) in &mut found.objects {
            *object = rewrite(algebra, rules, object)?;
        }
    }
    rule.value(algebra.context(), &found)
}

fn rewrite_term(algebra: &mut Algebra, rules: &[Rule], term: &Expr) -> Result<Expr> {
    algebra.control().check()?;
    let context = algebra.context().clone();
    let (coefficient, factors) = term.split_coefficient();
    let gather = rules.iter().any(|rule| !matches!(&rule.powers[..], [(_, exponent)] if exponent.is_one()));
    let mut left = powers(&context, factors, gather);
    // What has been put in, by the place of the first factor that it replaces.
    let mut put: Vec<(usize, Expr)> = Vec::new();
    for rule in rules.iter().filter(|rule| !is_sum(rule)) {
        // A wildcard in an exponent stands for a number too, so it must see each power whole.
        let whole = rule.powers.iter().any(|(base, _)| has_open_exponent(base));
        for (base, exponent) in left.iter_mut().filter(|own| whole && !own.1.is_zero()) {
            *base = Expr::power(base.clone(), std::mem::replace(exponent, Rational::ONE).into())?;
        }
        while let Some((found, places)) = find(algebra, rule, &left)? {
            let count = take(&context, rule, &mut left, &places)?;
            let value = Expr::power(value(algebra, rules, rule, found)?, count.into())?;
            put.push((places.into_iter().min().unwrap_or(0), value));
        }
        for own in left.iter_mut().filter(|own| whole && own.1.is_one()) {
            *own = powers(&context, std::slice::from_ref(&own.0), false).swap_remove(0);
        }
    }
    if put.is_empty() {
        return match term.node() {
            Node::Product(all) => {
                let inside = all.iter().map(|factor| descend(algebra, rules, factor)).collect::<Result<_>>()?;
                context.rebuild(term, inside)
            }
            _ => descend(algebra, rules, term),
        };
    }
    for (place, (base, exponent)) in left.into_iter().enumerate().filter(|(_, own)| !own.1.is_zero()) {
        put.push((place, descend(algebra, rules, &Expr::power(base, exponent.into())?)?));
    }
    put.sort_by_key(|(place, _)| *place);
    let factors: Vec<Expr> =
        [coefficient.into()].into_iter().chain(put.into_iter().map(|(_, factor)| factor)).collect();
    Ok(context.multiply(&factors))
}

fn has_open_exponent(pattern: &Expr) -> bool {
    matches!(pattern.node(), Node::Power { exponent, .. } if exponent.has_wildcards())
}

/// The whole part of `a/b`.
fn quotient(a: &Rational, b: &Rational) -> Result<Rational> {
    let ratio = a * &b.recip()?;
    Ok(ratio.numerator().div_rem(&ratio.denominator()).0.into())
}

/// The first way to take the factors of a pattern from those that are left, with the places that they come from.
fn find(algebra: &mut Algebra, rule: &Rule, left: &[Power]) -> Result<Option<(Match, Vec<usize>)>> {
    let single = rule.powers.len() == 1;
    let mut states: Vec<(Match, Vec<usize>)> = vec![(Match::default(), Vec::new())];
    for (pattern, needed) in &rule.powers {
        let mut next = Vec::new();
        for (place, (base, has)) in left.iter().enumerate().filter(|(_, own)| !own.1.is_zero()) {
            let names_differ =
                pattern.leaf().zip(base.leaf()).is_some_and(|(a, b)| a.0 != b.0 && rule.names.contains(a.0));
            if names_differ || base.as_number().is_some() || (base.packed_terms() > 0 && !pattern.has_wildcards()) {
                continue;
            }
            let (plain, times) = (needed.is_one() && has.is_one(), quotient(has, needed)?);
            if !(single && needed.is_one()) && times.is_zero() {
                continue;
            }
            // A product is taken from the numerator or from the denominator, as a whole.
            let inverted = |first: &usize| left[*first].1.is_negative() != rule.powers[0].1.is_negative();
            let joins = |taken: &[usize]| {
                !taken.contains(&place) && taken.first().is_none_or(|first| inverted(first) == times.is_negative())
            };
            for (state, taken) in states.iter().filter(|(_, taken)| joins(taken)) {
                let mut matcher = matcher(algebra, rule);
                let matches = match plain || (single && needed.is_one()) {
                    _ if matches!(base.node(), Node::Product(_)) && single && needed.is_one() => Vec::new(),
                    true => matcher.factor(pattern, base, state, single)?,
                    false if matcher.context.free_indices(pattern).is_empty() => {
                        matcher.scalar(pattern, base, state)?
                    }
                    false => Vec::new(),
                };
                next.extend(matches.into_iter().map(|found| (found, [&taken[..], &[place]].concat())));
            }
            if single && !next.is_empty() {
                break;
            }
            expect_few(next.len())?;
        }
        states = next;
    }
    Ok(states.into_iter().next())
}

/// Takes the pattern out of these places as often as it is there, and says how often that is.
fn take(context: &Context, rule: &Rule, left: &mut [Power], places: &[usize]) -> Result<Rational> {
    let counts = rule.powers.iter().zip(places).map(|((_, needed), &place)| quotient(&left[place].1, needed));
    let count = match &rule.powers[..] {
        [(_, needed)] if needed.is_one() => left[places[0]].1.clone(),
        _ if places.iter().any(|&place| !context.free_indices(&left[place].0).is_empty()) => Rational::ONE,
        _ => counts.collect::<Result<Vec<_>>>()?.into_iter().min_by_key(Rational::abs).unwrap_or(Rational::ONE),
    };
    rule.powers.iter().zip(places).for_each(|((_, needed), &place)| left[place].1 += &-&(needed * &count));
    Ok(count)
}

/// Applies the rules inside a factor that none of them fits as a whole.
fn descend(algebra: &mut Algebra, rules: &[Rule], factor: &Expr) -> Result<Expr> {
    match factor.node() {
        Node::Packed(view) => return rewrite_packed(algebra, rules, view, factor),
        Node::Sum(_) => return rewrite(algebra, rules, factor),
        // A derivative by a coordinate is taken before that coordinate is given a value.
        Node::Derivative { index, argument, .. }
            if algebra.context().is_component(index) && !factor.has_wildcards() =>
        {
            let context = algebra.context();
            let is_coordinate = |rule: &&Rule| rule.pattern.as_symbol().is_some_and(|name| context.is_coordinate(name));
            if rules.iter().filter(is_coordinate).any(|rule| argument.any(&|part| *part == rule.pattern)) {
                let taken = algebra.simplify(factor)?;
                if !taken.any(&|part| part == factor) {
                    return rewrite(algebra, rules, &taken);
                }
            }
        }
        _ => {}
    }
    let children = factor.node().children().map(|child| rewrite(algebra, rules, child)).collect::<Result<_>>()?;
    algebra.context().rebuild(factor, children)
}

/// Whether a rule looks at one packed factor at a time. Metrics and exponentials are packed otherwise than written.
fn is_local(context: &Context, rule: &Rule) -> bool {
    let [(base, exponent)] = &rule.powers[..] else { return false };
    let local = match base.peel_derivatives().1.node() {
        Node::Tensor { name, indices } => !name.is_wildcard() && !context.is_identity(name, indices),
        Node::Function { name, .. } => !name.is_wildcard() && name.as_str() != r"\exp",
        _ => false,
    };
    local && (exponent.is_one() || !base.has_indices())
}

fn rewrite_packed(algebra: &mut Algebra, rules: &[Rule], view: &View, unchanged: &Expr) -> Result<Expr> {
    let context = algebra.context().clone();
    let new = if rules.iter().all(|rule| is_local(&context, rule)) {
        let wanted = |sample: &Expr| {
            let names = names_in(sample);
            rules.iter().any(|rule| rule.names.first().is_none_or(|name| names.contains(name)))
        };
        let new = algebra.replace(view, &wanted, &mut |algebra, factor| {
            let new = rewrite(algebra, rules, factor)?;
            algebra.context().check(&Expr::sum([factor.clone(), new.clone()]))?;
            Ok((new != *factor).then_some(new))
        })?;
        let Some(new) = new else { return Ok(unchanged.clone()) };
        algebra.settle(new)?
    } else {
        let (candidates, others) = candidates(algebra, rules, view)?;
        let tree = algebra.tree(&candidates)?;
        let new = rewrite(algebra, rules, &tree)?;
        if new.address() == tree.address() {
            return Ok(unchanged.clone());
        }
        let new = Expr::sum([new, others]);
        context.check(&new)?;
        algebra.normal(&new)?
    };
    algebra.present(new)
}

/// The terms that hold all the names of some rule, and the others.
fn candidates(algebra: &mut Algebra, rules: &[Rule], view: &View) -> Result<(Expr, Expr)> {
    let context = algebra.context().clone();
    let is_metric = |name: &Name| context.sets().iter().any(|set| set.metric.as_ref() == Some(name));
    let mut all: Vec<&Name> = rules.iter().flat_map(|rule| &rule.names).filter(|name| !is_metric(name)).collect();
    all.sort_unstable();
    all.dedup();
    all.truncate(12);
    let mask =
        |names: &[Name]| all.iter().enumerate().map(|(bit, own)| u32::from(names.contains(own)) << bit).sum::<u32>();
    let parts = algebra.split(view, |sample| mask(&names_in(sample)), |held: u32, own, _| held | own)?;
    let (candidates, others): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|(held, _)| rules.iter().any(|rule| mask(&rule.names) & !held == 0));
    let sum = |parts: Vec<(u32, View)>| Expr::sum(parts.into_iter().map(|(_, part)| part.into()));
    Ok((sum(candidates), sum(others)))
}

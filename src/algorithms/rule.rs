//! A rule, checked and made ready to match; and its right side for one match.

use super::pattern::{Match, object_wildcard};
use super::{eliminate_kronecker, eliminate_metric};
use crate::context::{Context, Names, UNDECLARED};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node, Rational};
use crate::normal::Algebra;

/// The highest power of a product that is written out so that a pattern can take factors from it.
const MAX_UNFOLDED: i64 = 32;

/// A factor as a base and a numerical exponent.
pub(super) type Power = (Expr, Rational);

pub(super) struct Rule {
    pub pattern: Expr,
    pub free: Vec<Index>,
    /// The coefficient and the factors of the pattern.
    pub coefficient: Rational,
    pub powers: Vec<Power>,
    /// The names that a term must hold for the pattern to fit.
    pub names: Vec<Name>,
    value: Expr,
}

/// The factors of a term as powers. With `gather`, powers of products are opened and equal scalars joined.
pub(super) fn powers(context: &Context, factors: &[Expr], gather: bool) -> Vec<Power> {
    let copies = |factor: &Expr| match factor.node() {
        Node::Power { base, exponent } if matches!(base.node(), Node::Product(_)) => {
            exponent.as_integer().filter(|n| (2..=MAX_UNFOLDED).contains(n)).map(|n| vec![base.clone(); n as usize])
        }
        _ => None,
    };
    if gather && factors.iter().any(|factor| copies(factor).is_some()) {
        let opened: Vec<Expr> =
            factors.iter().flat_map(|own| copies(own).unwrap_or_else(|| vec![own.clone()])).collect();
        return powers(context, context.multiply(&opened).factors(), gather);
    }
    let mut all: Vec<Power> = Vec::new();
    for factor in factors {
        let (base, exponent) = match factor.node() {
            Node::Power { base, exponent } if exponent.as_number().is_some() => (base, exponent.split_coefficient().0),
            _ => (factor, Rational::ONE),
        };
        match all.iter_mut().find(|(known, _)| gather && known == base && !base.has_wildcards()) {
            Some((_, total)) if context.free_indices(base).is_empty() => *total += &exponent,
            _ => all.push((base.clone(), exponent)),
        }
    }
    all
}

/// The names of the tensors and functions in `e`.
pub(super) fn names_in(e: &Expr) -> Vec<Name> {
    let mut names = Vec::new();
    e.visit(&mut |part| {
        if let Node::Tensor { name, .. } | Node::Function { name, .. } = part.node() {
            names.push(name.clone());
        }
    });
    names
}

fn wildcards(e: &Expr) -> Vec<Name> {
    let mut all = names_in(e);
    e.visit(&mut |part| {
        all.extend(part.node().own_indices().iter().map(|index| index.name.clone()));
    });
    all.retain(|name| name.is_wildcard() || name.as_str() == "#");
    all
}

/// The rules, with a second form of each whose pattern has a metric that can be contracted.
pub(super) fn compile(algebra: &mut Algebra, rules: &[Expr]) -> Result<Vec<Rule>> {
    let mut compiled = Vec::new();
    for rule in rules {
        let Some((pattern, value)) = rule.sides().filter(|(a, b)| !a.is_statement() && !b.is_statement()) else {
            return Err(Error::algebra("a rule is written `a -> b` or `a = b`"));
        };
        let pattern = algebra.tree(pattern)?;
        check(algebra.context(), &pattern, value)?;
        let contracted = eliminate_kronecker(algebra.context(), &eliminate_metric(algebra.context(), &pattern)?)?;
        let second = (contracted != pattern && contracted.as_number().is_none()).then_some(contracted);
        compiled.extend([pattern].into_iter().chain(second).map(|own| Rule::new(algebra.context(), own, value)));
    }
    Ok(compiled)
}

fn check(context: &Context, pattern: &Expr, value: &Expr) -> Result<()> {
    if pattern.as_number().is_some() {
        return Err(Error::algebra("the left side of a rule cannot be a number")
            .with_hint("`swap_sides` turns an equation round"));
    }
    let bound = wildcards(pattern);
    if let Some(unbound) = wildcards(value).into_iter().find(|name| !bound.contains(name)) {
        return Err(Error::algebra(format!("`{unbound}` stands on the right of a rule but not on its left")));
    }
    context.check(pattern)?;
    if pattern.has_wildcards() || value.is_zero() {
        return Ok(());
    }
    let free = [pattern, value].map(|side| Expr::tensor("T", context.free_indices(side)));
    context.check(&Expr::sum(free)).map_err(|_| {
        Error::indices("the two sides of a rule have different free indices")
            .with_hint("if an index here names a coordinate, declare it with `::Coordinate`")
    })
}

impl Rule {
    fn new(context: &Context, pattern: Expr, value: &Expr) -> Self {
        let (coefficient, factors) = pattern.split_coefficient();
        let mut powers = powers(context, factors, true);
        // What fits anything is tried last.
        powers.sort_by_key(|(base, _)| object_wildcard(base).is_some());
        let mut names = Vec::new();
        pattern.visit(&mut |part| match part.node() {
            Node::Tensor { name, indices } if !context.is_delta(name, indices) => names.push(name.clone()),
            Node::Function { name, .. } => names.push(name.clone()),
            _ => {}
        });
        names.retain(|name| !name.is_wildcard());
        Self { free: context.free_indices(&pattern), coefficient, powers, names, pattern, value: value.clone() }
    }

    /// What the target of a match is equal to.
    pub fn value(&self, context: &Context, found: &Match) -> Result<Expr> {
        let mut value = self.value.clone();
        for argument in &found.primes {
            value = context.derivation(&value, &mut |leaf| match leaf == argument {
                false if leaf.any(&|part| part == argument) || leaf.packed_terms() > 0 => {
                    Err(Error::algebra("the right side of this rule is not a plain function of its argument"))
                }
                same => Ok(i64::from(same).into()),
            })?;
        }
        let mut taken = Names::default();
        found.objects.iter().for_each(|(_, object)| taken.include(object));
        found.any_indices.iter().flat_map(|(_, indices)| indices).for_each(|index| taken.insert(&index.name));
        if !found.names.is_empty() {
            value = value.transform(&mut |part| Ok(with_name(&part, found)))?;
        }
        let is_free = |own: &Index| self.free.iter().any(|index| index.name == own.name);
        let mut changes: Vec<(Index, Index)> = found.indices.iter().filter(|(own, _)| is_free(own)).cloned().collect();
        // An index of no set first takes a name from its target's set, whose metric can move it.
        for (own, target) in
            changes.iter_mut().filter(|(own, to)| own.height != to.height && context.set_id(&own.name) == UNDECLARED)
        {
            let mut used = Names::of(&value);
            self.free.iter().for_each(|index| used.insert(&index.name));
            let name = used.fresh_like(context, &target.name);
            value = value.map_indices(&mut |index| {
                if index.name == own.name { Index::new(&name, index.height) } else { index.clone() }
            });
            own.name = name;
        }
        value = context.reindex(&value, &changes, &mut taken);
        if value.has_wildcards() {
            value = context.transform(&value, &mut |part| Ok(with_object(&part, found)))?;
        }
        let derived = found
            .derivatives
            .iter()
            .rfold(value, |inner, (operator, index)| context.differentiate(operator, index, &inner));
        Ok(Expr::product([(&found.ratio * &self.coefficient.recip()?).into(), derived]))
    }
}

fn with_name(part: &Expr, found: &Match) -> Expr {
    let bound = |own: &Name| found.names.iter().find(|(known, _)| known == own).map(|(_, name)| name);
    match part.node() {
        Node::Tensor { name, indices } if !indices.first().is_some_and(Index::is_any) => {
            Expr::tensor(bound(name).unwrap_or(name), indices.clone())
        }
        Node::Function { name, primes, arguments } => {
            Expr::primed_function(bound(name).unwrap_or(name), primes.clone(), arguments.clone())
        }
        _ => part.clone(),
    }
}

/// Fills in `A??` and `A{#}`. A `B{#}` that the pattern lacks takes the indices of the pattern's only one.
fn with_object(part: &Expr, found: &Match) -> Expr {
    let Some((name, indices)) = part.as_tensor() else { return part.clone() };
    if indices.first().is_some_and(Index::is_any) {
        let own = found.any_indices.iter().find(|(known, _)| known == name).or(found.any_indices.first());
        let name = found.names.iter().find(|(known, _)| known == name).map_or(name, |(_, bound)| bound);
        return Expr::tensor(name, own.map(|(_, indices)| indices.clone()).unwrap_or_default());
    }
    found.objects.iter().find(|(known, _)| known == name).map_or(part, |(_, object)| object).clone()
}

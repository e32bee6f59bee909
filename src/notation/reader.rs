//! From parsed text to a tree: lists, equations, sums, products, powers and splices.

use super::Splice;
use super::symmetrise::Brackets;
use super::syntax::{Pair, Rule, Span, first, span};
use crate::context::{Context, Names, SetId};
use crate::error::{Error, Result};
use crate::expr::{Expr, Name, Node, Rational};
use hashbrown::HashMap;
use num_bigint::BigInt;
use std::collections::VecDeque;

/// The most digits in a number. Reading them takes quadratic time.
const MAX_DIGITS: usize = 300_000;

/// What is left of a term: factors, and the operators between them.
pub(super) type Rest<'t> = VecDeque<Pair<'t>>;

/// Reads one statement.
pub(super) struct Reader<'c> {
    pub context: &'c Context,
    /// Whether the subjects of a declaration are being read.
    pub declaring: bool,
    pub depth: usize,
    pub brackets: Brackets,
    /// The value of each splice, by where it starts.
    splices: HashMap<usize, Expr>,
    /// Index names that the text spells out, or that are free in a splice.
    written: Names,
    /// Dummies that the text does not show, in the terms now being read.
    hidden: Vec<Name>,
    /// Where each subexpression was written. Holding them keeps their addresses apart.
    places: Vec<(Expr, Span)>,
}

impl<'c> Reader<'c> {
    pub fn new(context: &'c Context, statement: &Pair, splice: Splice) -> Result<Self> {
        let (mut splices, mut written) = (HashMap::new(), Names::default());
        for pair in statement.clone().into_inner().flatten() {
            match pair.as_rule() {
                Rule::splice => {
                    let name = pair.as_str().trim_matches(['@', '(', ')', ' ']);
                    let value = splice(name).map_err(|error| error.at(span(&pair)))?;
                    context.free_indices(&value).iter().for_each(|index| written.insert(&index.name));
                    value.as_symbol().into_iter().for_each(|name| written.insert(name));
                    splices.insert(span(&pair).start, value);
                }
                Rule::run | Rule::lone => {
                    written.insert(&super::names::spell(pair.as_str()).into());
                    super::indices::split(pair.as_str(), context).iter().for_each(|name| written.insert(name));
                }
                _ => {}
            }
        }
        let (brackets, hidden, places) = Default::default();
        Ok(Self { context, declaring: false, depth: 0, brackets, splices, written, hidden, places })
    }

    /// The checked value of a statement that declares nothing.
    pub fn formula(mut self, statement: &Pair) -> Result<Expr> {
        let list = first(statement);
        let mut items = self.items(&list)?;
        let e = if items.len() == 1 && first(&list).as_str() == list.as_str().trim_end_matches([',', ' ']) {
            items.remove(0)
        } else {
            self.list(&list, items)
        };
        self.brackets.expect_closed()?;
        self.context.check(&e).map_err(|error| {
            let places: HashMap<usize, &Span> = self.places.iter().map(|(e, span)| (e.address(), span)).collect();
            let whole = span(statement);
            let found = error.culprit.as_ref().and_then(|culprit| locate(&e, culprit, &whole, &places)).cloned();
            error.at(found.unwrap_or(whole))
        })?;
        Ok(e)
    }

    /// Notes where an expression was written.
    pub fn placed(&mut self, e: Expr, span: Span) -> Result<Expr> {
        e.check_depth().map_err(|error| error.at(span.clone()))?;
        self.places.push((e.clone(), span));
        Ok(e)
    }

    pub fn items(&mut self, list: &Pair) -> Result<Vec<Expr>> {
        let relations = list.clone().into_inner().filter(|part| part.as_rule() == Rule::relation);
        self.side_by_side(relations.collect(), Self::relation)
    }

    /// The list of these items, in which a spliced list counts as its own items.
    pub fn list(&self, list: &Pair, items: Vec<Expr>) -> Expr {
        let flat = list.clone().into_inner().zip(&items).flat_map(|(relation, item)| {
            if relation.as_str().starts_with('@') { item.items() } else { std::slice::from_ref(item) }
        });
        Expr::list(flat.cloned().collect())
    }

    /// Reads terms, sides or items. Each may use the same dummies, and no symmetrisation runs from one to another.
    fn side_by_side<'t>(
        &mut self,
        parts: Vec<Pair<'t>>,
        read: fn(&mut Self, &Pair<'t>) -> Result<Expr>,
    ) -> Result<Vec<Expr>> {
        let (outer, mut hidden, mut values) = (self.hidden.len(), Vec::new(), Vec::with_capacity(parts.len()));
        for part in &parts {
            let waiting = self.brackets.waiting();
            values.push(read(self, part)?);
            if parts.len() > 1 {
                self.brackets.expect_waiting(waiting, span(part))?;
            }
            hidden.extend(self.hidden.drain(outer..));
        }
        hidden.sort_unstable();
        hidden.dedup();
        self.hidden.extend(hidden);
        Ok(values)
    }

    fn relation(&mut self, relation: &Pair) -> Result<Expr> {
        let (sums, sign): (Vec<_>, Vec<_>) = relation.clone().into_inner().partition(|p| p.as_rule() == Rule::sum);
        let mut sides = self.side_by_side(sums, Self::sum)?.into_iter();
        let left = sides.next().unwrap_or_else(Expr::zero);
        match (sign.first().map(Pair::as_rule), sides.next()) {
            (Some(Rule::equals), Some(right)) => self.placed(Expr::equation(left, right), span(relation)),
            (_, Some(right)) => self.placed(Expr::rule(left, right), span(relation)),
            (_, None) => Ok(left),
        }
    }

    pub fn sum(&mut self, sum: &Pair) -> Result<Expr> {
        let (mut terms, mut signs, mut negative) = (Vec::new(), Vec::new(), false);
        for part in sum.clone().into_inner() {
            negative ^= part.as_rule() == Rule::minus;
            if part.as_rule() == Rule::term {
                signs.push((std::mem::take(&mut negative), span(&part)));
                terms.push(part);
            }
        }
        let mut values = self.side_by_side(terms, Self::term)?;
        if let [(false, _)] = signs[..] {
            return Ok(values.remove(0));
        }
        for (value, (negative, span)) in values.iter_mut().zip(signs) {
            expect_value(value, &span)?;
            if negative {
                *value = self.placed(negate(value), span)?;
            }
        }
        self.placed(Expr::sum(values), span(sum))
    }

    fn term(&mut self, term: &Pair) -> Result<Expr> {
        let outer = self.brackets.count();
        let mut rest: Rest = term.clone().into_inner().collect();
        let mut factors = Vec::new();
        while !rest.is_empty() {
            let divide = take(&mut rest, Rule::over).is_some();
            take(&mut rest, Rule::times);
            let negative = take_signs(&mut rest);
            let (mut factor, place) = self.power(&mut rest, term)?;
            if negative || !(factors.is_empty() && rest.is_empty()) {
                expect_value(&factor, &place)?;
            }
            if divide {
                factor = self.placed(factor.recip().map_err(|error| error.at(place.clone()))?, place)?;
            }
            factors.push(if negative { negate(&factor) } else { factor });
        }
        let product = if factors.len() == 1 { factors.remove(0) } else { Expr::product(factors) };
        let expanded = self.brackets.expand(product, outer)?;
        if let Node::Sum(terms) = expanded.node() {
            self.places.extend(terms.first().map(|own| (own.clone(), span(term))));
        }
        self.placed(expanded, span(term))
    }

    /// An operand and the tower of exponents on it, which groups from the right.
    fn power(&mut self, rest: &mut Rest, term: &Pair) -> Result<(Expr, Span)> {
        let mut tower = Vec::new();
        let (mut negative, (mut value, mut place)) = (false, self.operand(rest, &span(term))?);
        while take(rest, Rule::raise).is_some() {
            tower.push((negative, value, place));
            negative = take_signs(rest);
            (value, place) = self.operand(rest, &span(term))?;
        }
        while let Some((base_negative, base, base_place)) = tower.pop() {
            expect_value(&base, &base_place)?;
            expect_value(&value, &place)?;
            place.start = base_place.start;
            let exponent = if negative { negate(&value) } else { value };
            let power = Expr::power(base, exponent).map_err(|error| error.at(place.clone()))?;
            (negative, value) = (base_negative, self.placed(power, place.clone())?);
        }
        Ok((value, place))
    }

    /// The value of a splice as the host gave it.
    pub fn spliced(&self, splice: &Pair) -> Expr {
        self.splices.get(&span(splice).start).cloned().unwrap_or_else(Expr::zero)
    }

    /// The value of a splice, with dummies that clash with nothing else in its term.
    pub fn fresh_splice(&mut self, splice: &Pair) -> Result<Expr> {
        let value = self.spliced(splice);
        if value.is_statement() || !value.has_indices() {
            return Ok(value);
        }
        self.brackets.expect_outside(&self.context.free_indices(&value), span(splice))?;
        let value = self.context.freshen(&value, &mut self.taken());
        let mut seen = self.taken();
        value.visit_indices(&mut |index| {
            if !seen.contains(&index.name) {
                seen.insert(&index.name);
                self.hidden.push(index.name.clone());
            }
        });
        Ok(value)
    }

    /// An index name that nothing else in the term uses.
    pub fn fresh_index(&mut self, set: SetId) -> Name {
        let name = self.taken().fresh(self.context, set);
        self.hidden.push(name.clone());
        name
    }

    fn taken(&self) -> Names {
        let mut taken = self.written.clone();
        self.hidden.iter().for_each(|name| taken.insert(name));
        taken
    }
}

/// The span of `culprit`, or of the nearest expression around it that has one.
fn locate<'a>(e: &Expr, culprit: &Expr, outer: &'a Span, places: &HashMap<usize, &'a Span>) -> Option<&'a Span> {
    let own = places.get(&e.address()).copied().unwrap_or(outer);
    if e.address() == culprit.address() {
        return Some(own);
    }
    e.node().children().rev().find_map(|child| locate(child, culprit, own, places))
}

/// Minus an expression, keeping its brackets.
fn negate(e: &Expr) -> Expr {
    Expr::product([(-1).into(), e.clone()])
}

pub(super) fn expect_value(e: &Expr, span: &Span) -> Result<()> {
    if !e.is_statement() {
        return Ok(());
    }
    Err(Error::notation("an equation, a rule or a list cannot be part of an expression")
        .with_hint("take one side of an equation with `.lhs` or `.rhs`")
        .at(span.clone()))
}

pub(super) fn take<'t>(rest: &mut Rest<'t>, rule: Rule) -> Option<Pair<'t>> {
    if rest.front()?.as_rule() == rule { rest.pop_front() } else { None }
}

/// Takes a run of signs, and says whether they make a minus.
fn take_signs(rest: &mut Rest) -> bool {
    let mut negative = false;
    while let Some(sign) = take(rest, Rule::minus).or_else(|| take(rest, Rule::plus)) {
        negative ^= sign.as_rule() == Rule::minus;
    }
    negative
}

/// The exact value of `12`, `0.25` or `1e-3`.
pub(super) fn number(text: &str) -> Result<Rational> {
    if let Ok(small) = text.parse::<i64>() {
        return Ok(small.into());
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let too_long = || Error::limit(format!("a number has more than the limit of {MAX_DIGITS} digits"));
    let exponent: i32 = exponent.parse().map_err(|_| too_long())?;
    if mantissa.len() + exponent.unsigned_abs() as usize > MAX_DIGITS {
        return Err(too_long());
    }
    let digits = Rational::from([whole, fraction].concat().parse::<BigInt>().map_err(|_| too_long())?);
    match i64::from(exponent) - fraction.len() as i64 {
        0 => Ok(digits),
        shift => Ok(&digits * &Rational::from(10).pow(shift)?),
    }
}

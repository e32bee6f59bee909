//! Arithmetic on truncated series, order by order and on demand.
//!
//! An expression becomes a graph of steps. Asking a step for one order asks its operands only for the orders that can
//! contribute, so no term above that order is ever made. The operands of products keep their orders; sums, and the
//! products and derivatives in them, add their terms straight into the result.

use super::Series;
use super::definition::{Resolved, is_instance};
use super::weights::homogeneous;
use crate::control::{MAX_EXPONENT, MAX_ORDER};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node, Rational, View, elementary};
use crate::normal::{Algebra, Merger};
use hashbrown::HashMap;
use std::collections::BTreeMap;

/// How many vanishing orders of a base are passed over in the search for its leading one.
const MAX_LEADING: i64 = 200;
const ROOT: usize = 0;

#[derive(Clone)]
enum Operation {
    /// Expressions that each have one weight.
    Graded(BTreeMap<i64, Expr>),
    /// A part, or else the series itself, at these indices.
    Series(Option<Series>, Vec<Index>),
    Sum(Vec<(Rational, usize)>),
    Product(usize, usize),
    Derivative(Name, Index, usize),
    Power(usize, Rational),
    /// A function, or a power whose exponent is no number, with its arguments.
    Function(Expr, Vec<usize>),
}

struct Step {
    operation: Operation,
    free: Vec<Index>,
    /// Whether it depends on the series that is being defined.
    recursive: bool,
    /// No order below this is there.
    lowest: Option<i64>,
    /// `None` is zero.
    orders: HashMap<i64, Option<View>>,
}

pub(super) struct Expansion {
    tree: Expr,
    label: Name,
    parts: Vec<Series>,
    /// What the tree defines.
    lhs: Option<Expr>,
    steps: Vec<Step>,
    by_tree: HashMap<Expr, usize>,
    /// The orders of the root that are being worked out.
    open: Vec<i64>,
}

fn no_series(why: &str) -> Error {
    Error::algebra(format!("this has no series in whole orders: {why}"))
}

/// A function that has a pole at zero, as a quotient whose series can start below order 0.
fn as_quotient(e: &Expr) -> Result<Option<Expr>> {
    let Node::Function { name, arguments, .. } = e.node() else { return Ok(None) };
    let of = |name: &str| Expr::function(name, arguments.clone());
    let (numerator, denominator) = match name.as_str() {
        r"\cot" => (of(r"\cos"), of(r"\sin")),
        r"\coth" => (of(r"\cosh"), of(r"\sinh")),
        r"\csc" => (Expr::one(), of(r"\sin")),
        r"\csch" => (Expr::one(), of(r"\sinh")),
        _ => return Ok(None),
    };
    Ok(Some(Expr::product([numerator, denominator.recip()?])))
}

impl Expansion {
    pub fn new(tree: Expr, label: &Name) -> Self {
        let (parts, lhs, steps, by_tree, open) = Default::default();
        Self { tree, label: label.clone(), parts, lhs, steps, by_tree, open }
    }

    pub fn of_definition(definition: Resolved, lhs: &Expr, label: &Name) -> Self {
        Self { parts: definition.parts, lhs: Some(lhs.clone()), ..Self::new(definition.tree, label) }
    }

    pub fn tree(&self) -> &Expr {
        &self.tree
    }

    pub fn has_order(&self, k: i64) -> bool {
        self.steps.first().is_some_and(|root| root.orders.contains_key(&k))
    }

    /// No order below this one is there.
    pub fn lowest_order(&mut self, algebra: &mut Algebra) -> Result<i64> {
        if self.steps.is_empty() {
            let free = algebra.context().free_indices(self.lhs.as_ref().unwrap_or(&self.tree));
            self.push(Operation::Sum(Vec::new()), free);
            let top = self.build(algebra, &self.tree.clone()).inspect_err(|_| {
                self.steps.clear();
                self.by_tree.clear();
            })?;
            self.steps[ROOT].operation = Operation::Sum(vec![(Rational::ONE, top)]);
        }
        self.open.clear();
        self.lowest(algebra, ROOT)
    }

    /// Order `k` of the whole expression, unless it is zero.
    pub fn of_root(&mut self, algebra: &mut Algebra, k: i64) -> Result<Option<View>> {
        self.lowest_order(algebra)?;
        self.order(algebra, ROOT, k)
    }

    /// Like `of_root`, for a series whose orders run from 0 to `last`.
    pub fn of_series(&mut self, algebra: &mut Algebra, k: i64, last: i64) -> Result<Option<View>> {
        let fresh = !self.has_order(k);
        let result = self.of_root(algebra, k)?;
        if self.has_negative_order(algebra, ROOT)? {
            return Err(no_series("the definition has an order below 0"));
        }
        if fresh && (0..=last).all(|k| self.has_order(k)) {
            self.steps[1..].iter_mut().for_each(|step| step.orders = HashMap::new());
        }
        Ok(result)
    }

    fn push(&mut self, operation: Operation, free: Vec<Index>) -> usize {
        let depends = |step: &usize| self.steps[*step].recursive;
        let recursive = match &operation {
            Operation::Graded(_) => false,
            Operation::Series(part, _) => part.is_none(),
            Operation::Sum(terms) => terms.iter().any(|(_, step)| depends(step)),
            Operation::Product(a, b) => depends(a) || depends(b),
            Operation::Derivative(_, _, step) | Operation::Power(step, _) => depends(step),
            Operation::Function(_, arguments) => arguments.iter().any(depends),
        };
        self.steps.push(Step { operation, free, recursive, lowest: None, orders: HashMap::new() });
        self.steps.len() - 1
    }

    fn series_of(&self, algebra: &Algebra, tensor: &Expr) -> Option<Option<&Series>> {
        let fits = |subject: &Expr| is_instance(algebra.context(), tensor, subject);
        self.parts.iter().find(|part| fits(&part.lhs)).map(Some).or(self.lhs.iter().any(fits).then_some(None))
    }

    fn weight(&self, algebra: &Algebra, e: &Expr) -> Option<i64> {
        homogeneous(algebra, e, &self.label, &|tensor| self.series_of(algebra, tensor).is_some())
    }

    fn build(&mut self, algebra: &mut Algebra, e: &Expr) -> Result<usize> {
        algebra.control().check()?;
        if let Some(&known) = self.by_tree.get(e) {
            return Ok(known);
        }
        let operation = match (self.weight(algebra, e), e.node()) {
            (Some(weight), _) => Operation::Graded([(weight, e.clone())].into()),
            (_, Node::Tensor { name, indices }) => {
                match (self.series_of(algebra, e), algebra.context().value_of(name, indices)) {
                    (Some(series), _) => Operation::Series(series.cloned(), indices.clone()),
                    (None, Some(value)) => return self.build(algebra, &value),
                    (None, None) => Operation::Graded([(0, e.clone())].into()),
                }
            }
            (_, Node::Derivative { operator, index, argument }) => {
                Operation::Derivative(operator.clone(), index.clone(), self.build(algebra, argument)?)
            }
            (_, Node::Sum(terms)) => self.sum(algebra, terms)?,
            (_, Node::Product(_)) => self.product(algebra, e)?,
            (_, Node::Packed(view)) => match super::weights::graded(algebra, view, &self.label)? {
                Some(graded) => Operation::Graded(graded),
                None => return algebra.tree(e).and_then(|tree| self.build(algebra, &tree)),
            },
            (_, Node::Power { base, exponent }) if exponent.as_number().is_some() => match exponent.as_integer() {
                Some(n @ 2..=MAX_EXPONENT) => {
                    let [a, b] = [n / 2, n - n / 2].map(|half| Expr::power(base.clone(), half.into()));
                    Operation::Product(self.build(algebra, &a?)?, self.build(algebra, &b?)?)
                }
                _ => Operation::Power(self.build(algebra, base)?, exponent.split_coefficient().0),
            },
            (_, Node::Power { .. } | Node::Function { .. }) => {
                if let Some(quotient) = as_quotient(e)? {
                    return self.build(algebra, &quotient);
                }
                let arguments = e.node().children().map(|child| self.build(algebra, child));
                Operation::Function(e.clone(), arguments.collect::<Result<_>>()?)
            }
            _ => return Err(Error::algebra("an equation, a rule or a list has no series of its own")),
        };
        let step = self.push(operation, algebra.context().free_indices(e));
        self.by_tree.insert(e.clone(), step);
        Ok(step)
    }

    fn sum(&mut self, algebra: &mut Algebra, terms: &[Expr]) -> Result<Operation> {
        let (mut graded, mut steps) = (BTreeMap::<i64, Vec<Expr>>::new(), Vec::new());
        for term in terms {
            match self.weight(algebra, term) {
                Some(weight) => graded.entry(weight).or_default().push(term.clone()),
                None => steps.push((Rational::ONE, self.build(algebra, term)?)),
            }
        }
        let graded = Operation::Graded(graded.into_iter().map(|(weight, own)| (weight, Expr::sum(own))).collect());
        steps.push((Rational::ONE, self.push(graded, algebra.context().free_indices(&terms[0]))));
        Ok(Operation::Sum(steps))
    }

    /// Multiplies one factor at a time, each time the one that leaves the fewest free indices.
    fn product(&mut self, algebra: &mut Algebra, e: &Expr) -> Result<Operation> {
        let (coefficient, factors) = e.split_coefficient();
        let (fixed, varying): (Vec<_>, Vec<_>) =
            factors.iter().cloned().partition(|own| self.weight(algebra, own).is_some());
        let factors = (!fixed.is_empty()).then(|| Expr::product(fixed)).into_iter().chain(varying);
        let mut rest = factors.map(|factor| self.build(algebra, &factor)).collect::<Result<Vec<_>>>()?;
        let mut product = rest.remove(0);
        loop {
            let free = |place: usize| algebra.free_among(&[&self.steps[product].free, &self.steps[rest[place]].free]);
            let Some(place) = (0..rest.len()).min_by_key(|&place| free(place).len()) else { break };
            let free = free(place);
            product = self.push(Operation::Product(product, rest.remove(place)), free);
        }
        Ok(Operation::Sum(vec![(coefficient, product)]))
    }

    fn lowest(&mut self, algebra: &mut Algebra, step: usize) -> Result<i64> {
        if let Some(known) = self.steps[step].lowest {
            return Ok(known);
        }
        let far = 1000 * MAX_ORDER as i64;
        let lowest = match self.steps[step].operation.clone() {
            Operation::Graded(graded) => graded.keys().next().copied().unwrap_or(far),
            Operation::Series(..) | Operation::Function(..) => 0,
            Operation::Sum(terms) => {
                terms.iter().try_fold(far, |low, own| self.lowest(algebra, own.1).map(|own| low.min(own)))?
            }
            Operation::Product(a, b) => self.lowest(algebra, a)? + self.lowest(algebra, b)?,
            Operation::Derivative(_, _, argument) => self.lowest(algebra, argument)?,
            Operation::Power(base, exponent) => {
                let shift = &exponent * &self.leading(algebra, base)?.0.into();
                shift.to_i64().ok_or_else(|| no_series("a root is taken of something that vanishes at order 0"))?
            }
        };
        if lowest < -10 * MAX_ORDER as i64 {
            return Err(Error::limit("a negative order is beyond the limit on orders"));
        }
        self.steps[step].lowest = Some(lowest.min(far));
        Ok(lowest.min(far))
    }

    fn leading(&mut self, algebra: &mut Algebra, step: usize) -> Result<(i64, View)> {
        let lowest = self.lowest(algebra, step)?;
        for k in lowest..lowest + MAX_LEADING {
            if let Some(view) = self.order(algebra, step, k)? {
                return Ok((k, view));
            }
        }
        Err(no_series("the base of a power or a denominator is zero"))
    }

    fn has_negative_order(&mut self, algebra: &mut Algebra, step: usize) -> Result<bool> {
        (self.lowest(algebra, step)?..0)
            .try_fold(false, |found, k| Ok(found || self.order(algebra, step, k)?.is_some()))
    }

    /// One order of a step, worked out once.
    fn order(&mut self, algebra: &mut Algebra, step: usize, k: i64) -> Result<Option<View>> {
        if let Some(known) = self.steps[step].orders.get_mut(&k) {
            *known = known.as_ref().map(|view| algebra.current(view)).transpose()?;
            return Ok(known.clone());
        }
        if let Operation::Series(part, indices) = self.steps[step].operation.clone() {
            return self.of_part(algebra, part, &indices, k);
        }
        if step == ROOT {
            if self.open.contains(&k) {
                return Err(Error::algebra(format!("order {k} of this definition depends on itself")).with_hint(
                    "a definition may use its own left side only where that is multiplied by a higher order",
                ));
            }
            self.open.push(k);
        }
        let mut merger = algebra.merger();
        stacker::maybe_grow(8 << 20, 32 << 20, || self.add(algebra, &mut merger, step, k, &Rational::ONE))?;
        let sum = algebra.collect(merger, &self.steps[step].free)?;
        let sum = Some(algebra.settle(sum)?).filter(|sum| !sum.is_zero());
        self.steps[step].orders.insert(k, sum.clone());
        Ok(sum)
    }

    fn of_part(
        &mut self,
        algebra: &mut Algebra,
        part: Option<Series>,
        indices: &[Index],
        k: i64,
    ) -> Result<Option<View>> {
        let (view, lhs) = match &part {
            _ if k < 0 => return Ok(None),
            Some(part) => (part.packed(algebra, k as usize)?, Some(&part.lhs)),
            None => (self.order(algebra, ROOT, k)?, self.lhs.as_ref()),
        };
        let slots = lhs.map_or(&[][..], |lhs| lhs.node().own_indices());
        let placed =
            |own: &Index| slots.iter().position(|slot| slot.name == own.name).map_or(own, |at| &indices[at]).clone();
        Ok(view.map(|view| view.map_indices(placed)))
    }

    /// Adds a multiple of one order of a step to a merger.
    fn add(&mut self, algebra: &mut Algebra, merger: &mut Merger, step: usize, k: i64, scale: &Rational) -> Result<()> {
        algebra.control().check()?;
        if k < self.lowest(algebra, step)? {
            return Ok(());
        }
        let view = match self.steps[step].operation.clone() {
            Operation::Graded(graded) => graded.get(&k).map(|e| algebra.expand(e)).transpose()?,
            Operation::Series(..) => self.order(algebra, step, k)?,
            Operation::Sum(terms) => {
                return terms.iter().try_for_each(|(own, term)| self.add(algebra, merger, *term, k, &(own * scale)));
            }
            Operation::Product(a, b) => {
                let range = self.lowest(algebra, a)?..=k - self.lowest(algebra, b)?;
                return range
                    .into_iter()
                    .try_for_each(|j| self.add_product(algebra, merger, [(a, j), (b, k - j)], scale));
            }
            Operation::Derivative(operator, index, argument) => {
                let Some(view) = self.order(algebra, argument, k)? else { return Ok(()) };
                return algebra.add_derivative(merger, &operator, &index, &view.scaled(scale));
            }
            Operation::Power(base, exponent) => Some(self.power(algebra, step, base, &exponent, k)?),
            Operation::Function(tree, arguments) => Some(self.function(algebra, &tree, &arguments, k)?),
        };
        view.map_or(Ok(()), |view| algebra.add(merger, &view.scaled(scale)))
    }

    /// Asks first for the factor that is quicker to get, and for the other only if that one is not zero.
    fn add_product(
        &mut self,
        algebra: &mut Algebra,
        merger: &mut Merger,
        mut factors: [(usize, i64); 2],
        scale: &Rational,
    ) -> Result<()> {
        factors.sort_by_key(|&(step, k)| (self.steps[step].recursive, k));
        let Some(a) = self.order(algebra, factors[0].0, factors[0].1)? else { return Ok(()) };
        let Some(b) = self.order(algebra, factors[1].0, factors[1].1)? else { return Ok(()) };
        algebra.add_product(merger, &a.scaled(scale), &b)
    }

    /// For `P = B**p`, `B P' = p B' P` gives `n B_0 P_n` as the sum of `(p j - (n - j)) B_j P_(n-j)`, with the orders
    /// of each counted from its leading one.
    fn power(&mut self, algebra: &mut Algebra, step: usize, base: usize, exponent: &Rational, k: i64) -> Result<View> {
        let ((start, leading), n) = (self.leading(algebra, base)?, k - self.lowest(algebra, step)?);
        let leading = Expr::from(leading);
        if n == 0 {
            return algebra.normal(&Expr::power(leading, exponent.clone().into())?);
        }
        let mut merger = algebra.merger();
        for j in 1..=n {
            let scale = &(&(exponent * &j.into()) - &(n - j).into()) * &Rational::new(1, n);
            if !scale.is_zero() {
                self.add_product(algebra, &mut merger, [(base, start + j), (step, k - j)], &scale)?;
            }
        }
        let (sum, inverse) = (algebra.collect(merger, &[])?, algebra.normal(&leading.recip()?)?);
        algebra.multiply(&sum, &inverse)
    }

    /// The chain rule in the small parameter: `k F_k` is the sum of `j u_j F'_(k-j)` over each argument `u`.
    fn function(&mut self, algebra: &mut Algebra, tree: &Expr, arguments: &[usize], k: i64) -> Result<View> {
        let (mut merger, mut background) = (algebra.merger(), Vec::new());
        for (slot, &argument) in arguments.iter().enumerate() {
            if self.has_negative_order(algebra, argument)? {
                return Err(no_series("the argument of a function has an order below 0"));
            }
            if k == 0 {
                background.push(self.order(algebra, argument, 0)?.map_or_else(Expr::zero, Expr::from));
            }
            for j in 1..=k {
                if self.order(algebra, argument, j)?.is_some() {
                    let slope = self.build(algebra, &elementary::slope(tree, slot)?)?;
                    if self.has_negative_order(algebra, slope)? {
                        return Err(no_series("a function or a power is singular at order 0"));
                    }
                    self.add_product(algebra, &mut merger, [(argument, j), (slope, k - j)], &Rational::new(j, k))?;
                }
            }
        }
        if matches!(tree.node(), Node::Power { .. }) && self.order(algebra, arguments[0], 0)?.is_none() {
            return Err(no_series("something that vanishes at order 0 has an exponent that is no number"));
        }
        if k == 0 { algebra.normal(&tree.with_children(background)?) } else { algebra.collect(merger, &[]) }
    }
}

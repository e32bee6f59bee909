//! From trees to packed sums.

use super::laws::{Core, Key};
use super::word::{self, HEIGHT};
use super::{Algebra, Merger};
use crate::context::{Names, SetId, UNDECLARED};
use crate::control::MAX_EXPONENT;
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node, Rational, View, Word};

/// A product of tensors and powers of symbols, with a label in every slot.
#[derive(Default)]
struct Leaves {
    words: Vec<Word>,
    scalars: Vec<(Word, i64)>,
    indices: Vec<Index>,
    vanishes: bool,
}

impl Algebra {
    /// The expression as a sum of canonical terms, to which `settle` may still have something to do.
    pub fn expand(&mut self, e: &Expr) -> Result<View> {
        self.prepare()?;
        match e.node() {
            Node::Packed(view) => self.current(view),
            Node::Function { .. } | Node::Power { .. } => self.atom(e),
            _ => {
                let mut merger = self.merger();
                self.read_into(&mut merger, e, &Rational::ONE)?;
                self.collect(merger, &self.context.free_indices(e))
            }
        }
    }

    /// Adds a multiple of `e` to a merger.
    pub(super) fn read_into(&mut self, merger: &mut Merger, e: &Expr, scale: &Rational) -> Result<()> {
        if e.is_statement() {
            return Err(Error::algebra("an equation, a rule or a list has no value of its own").blaming(e));
        }
        e.terms().iter().try_for_each(|term| self.read_term(merger, term, scale))
    }

    fn read_term(&mut self, merger: &mut Merger, term: &Expr, scale: &Rational) -> Result<()> {
        let (coefficient, factors) = term.split_coefficient();
        let coefficient = &coefficient * scale;
        let (mut leaves, mut others) = (Leaves::default(), Vec::new());
        for factor in factors {
            if !self.take_leaf(factor, &mut leaves)? {
                others.push(factor);
            }
        }
        match (&others[..], factors.len()) {
            ([], _) => return self.add_leaves(merger, &leaves, coefficient),
            ([only], 1) => match only.node() {
                Node::Sum(_) => return self.read_into(merger, only, &coefficient),
                Node::Derivative { .. } => return self.read_derivative(merger, only, &coefficient),
                _ => {}
            },
            _ => {}
        }
        let mut views = Vec::new();
        if others.len() < factors.len() {
            let mut own = self.merger();
            self.add_leaves(&mut own, &leaves, Rational::ONE)?;
            views.push(self.collect(own, &self.free_among(&[&leaves.indices]))?);
        }
        for factor in others {
            views.push(self.expand(factor)?);
        }
        self.add_product_of_all(merger, views, &coefficient)
    }

    /// Multiplies the shortest first, and the longest straight into the merger.
    fn add_product_of_all(&mut self, merger: &mut Merger, mut views: Vec<View>, scale: &Rational) -> Result<()> {
        views.sort_by_key(|view| view.sum.len);
        let Some(last) = views.pop().map(|last| last.scaled(scale)) else { return Ok(()) };
        let Some((first, rest)) = views.split_first() else { return self.add(merger, &last) };
        let product = rest.iter().try_fold(first.clone(), |product, next| self.multiply(&product, next))?;
        self.add_product(merger, &product, &last)
    }

    fn add_leaves(&mut self, merger: &mut Merger, leaves: &Leaves, coefficient: Rational) -> Result<()> {
        if leaves.vanishes {
            return Ok(());
        }
        self.work(merger, |worker| {
            worker.graph.clear();
            leaves.scalars.iter().for_each(|&(head, exponent)| worker.graph.scalar(head, exponent));
            worker.graph.load(worker.tables, &leaves.words, &[]);
            for (place, &own) in leaves.words.iter().enumerate().filter(|(_, own)| !word::is_head(**own)) {
                if worker.tables.component(own & !HEIGHT).is_none() {
                    worker.graph.pair_up(worker.tables, place);
                }
            }
            worker.emit(coefficient)
        })
    }

    /// Takes in a factor, if it is a tensor under derivatives or a whole power of a symbol.
    fn take_leaf(&mut self, factor: &Expr, leaves: &mut Leaves) -> Result<bool> {
        let (factor, exponent) = match factor.node() {
            Node::Power { base, exponent } => match (base.as_symbol(), exponent.as_integer()) {
                (Some(_), Some(exponent)) if exponent.abs() <= MAX_EXPONENT => (base, exponent),
                _ => return Ok(false),
            },
            _ => (factor, 1),
        };
        let (derivatives, core) = factor.peel_derivatives();
        let Some((name, indices)) = core.as_tensor() else { return Ok(false) };
        if derivatives.iter().any(|(operator, index)| self.raised_by(operator, index).is_some()) {
            return Ok(false);
        }
        let context = &self.context;
        if derivatives.last().is_some_and(|(operator, index)| context.is_constant_for(core, operator, index)) {
            leaves.vanishes = true;
            return Ok(true);
        }
        let core = match context.imaginary_unit() {
            Some(unit) if indices.is_empty() && context.tensor(name, 0).imaginary => Core::Tensor(unit.clone(), 0),
            _ if derivatives.is_empty() && context.is_identity(name, indices) => {
                Core::Identity(self.set_of_identity(name, indices))
            }
            _ => Core::Tensor(name.clone(), indices.len()),
        };
        let operators = derivatives.iter().map(|(operator, _)| (*operator).clone()).collect();
        let head = self.tables.head(Key { core, derivatives: operators, marked: false })?;
        if word::is_scalar(head) {
            leaves.scalars.push((head, exponent));
            return Ok(true);
        }
        leaves.words.push(head);
        for index in derivatives.iter().map(|(_, index)| *index).chain(indices) {
            leaves.words.push(self.tables.label(index)?);
            leaves.indices.push(index.clone());
        }
        Ok(true)
    }

    fn set_of_identity(&self, name: &Name, indices: &[Index]) -> SetId {
        let named = || self.context.sets().iter().rposition(|set| set.delta.as_ref() == Some(name));
        let as_metric = self.context.metric_role(name, indices).map(|(set, _)| set);
        self.context.common_set(indices).or(as_metric).or_else(named).unwrap_or(UNDECLARED)
    }

    /// The set whose metric raises the index of this derivative, if the derivative sees that metric vary.
    pub(super) fn raised_by(&self, operator: &Name, index: &Index) -> Option<SetId> {
        if !index.is_up() {
            return None;
        }
        let own = (!self.context.is_component(index)).then(|| self.context.set_id(&index.name));
        (0..self.context.sets().len())
            .find(|&set| own.is_none_or(|own| own == set) && self.context.blocks(operator, set))
    }

    fn read_derivative(&mut self, merger: &mut Merger, e: &Expr, scale: &Rational) -> Result<()> {
        let Node::Derivative { operator, index, argument } = e.node() else { return Ok(()) };
        let context = self.context.clone();
        if let Some(set) = self.raised_by(operator, index) {
            let dummy = Index::up(Names::of(e).fresh(&context, set));
            let lowered = Expr::derivative(operator, dummy.flipped(), argument.clone());
            return self.read_into(
                merger,
                &Expr::product([context.identity(set, index.clone(), dummy), lowered]),
                scale,
            );
        }
        // Where heights will matter, the product rule comes first, so that they stay as the user wrote them.
        let blocks = context.blocks_any(operator);
        if blocks && argument.leaf().is_none() && argument.packed_terms() == 0 {
            let derivative = context.leibniz(operator, index, &context.product_rule(argument)?)?;
            return self.read_into(merger, &derivative, scale);
        }
        let argument = self.expand(argument)?;
        self.add_derivative(merger, operator, index, &argument.scaled(scale))
    }
}

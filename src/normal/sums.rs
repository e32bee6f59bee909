//! Sums, products and derivatives of packed sums. Each adds its terms to a merger.

use super::graph::{Change, Changes};
use super::laws::{Core, Key};
use super::merge::Worker;
use super::word::{self, HEIGHT};
use super::{Algebra, Merger};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Packed, Rational, View, Word};
use hashbrown::HashMap;
use std::sync::Arc;

/// The derivative of one head.
enum Slope {
    /// The same with one more slot in front.
    Head(Word),
    /// For a function or a power.
    Sum(View),
}

/// One derivative, made ready for one sum.
struct Derivation {
    /// By the id of the head; constants have none.
    slopes: HashMap<usize, Slope>,
    /// The word that the new slot has until the changes are applied.
    slot: Word,
    changes: Changes,
    /// For the terms of a `Slope::Sum`.
    slope_changes: Changes,
}

impl Algebra {
    /// The same sum, made again if declarations have changed what is canonical for it.
    pub fn current(&mut self, view: &View) -> Result<View> {
        self.prepare()?;
        let sum = &view.sum;
        if !Arc::ptr_eq(&sum.stamp.session, &self.tables.stamp.session) {
            return Err(Error::algebra("this expression was made in another session")
                .with_hint("pass it on as text with `input_form()`, or with `save` and `load`"));
        }
        if sum.stamp.epoch == self.tables.stamp.epoch || !self.is_stale(sum)? {
            return Ok(view.clone());
        }
        let mut merger = self.merger();
        let mut speller = self.speller(sum, false);
        for (term, coefficient) in sum.sorted() {
            let tree = speller.term(&mut self.tables, term, coefficient)?;
            self.read_into(&mut merger, &tree, &Rational::ONE)?;
        }
        let free: Vec<Index> = sum.free.iter().filter(|index| !self.context.is_component(index)).cloned().collect();
        let kept = sum.free.iter().zip(&view.indices).filter(|(own, _)| free.contains(own));
        let indices = kept.map(|(_, index)| index.clone()).collect();
        let renewed = self.collect(merger, &free)?;
        Ok(View { sum: self.settle(renewed)?.sum, indices, factor: view.factor.clone() })
    }

    fn is_stale(&mut self, sum: &Packed) -> Result<bool> {
        let mut stale = self.tables.geometry_changed > sum.stamp.epoch
            || sum.heads.iter().any(|&head| self.tables.get(head).changed > sum.stamp.epoch);
        for (index, &label) in sum.free.iter().zip(&sum.labels) {
            stale |= self.tables.label(index)? != label;
        }
        Ok(stale)
    }

    /// The same value as a sum of its own, with its own indices and no factor.
    pub fn plain(&mut self, view: &View) -> Result<View> {
        if view.indices == view.sum.free && view.factor.is_one() {
            return self.current(view);
        }
        let mut merger = self.merger();
        self.add(&mut merger, view)?;
        self.collect(merger, &self.free_among(&[&view.indices]))
    }

    pub fn constant(&mut self, value: &Rational) -> Result<View> {
        self.expand(&value.clone().into())
    }

    /// The indices that stay free when factors with these are multiplied.
    pub fn free_among(&self, factors: &[&[Index]]) -> Vec<Index> {
        self.context.free_indices(&Expr::tensor("T", factors.concat()))
    }

    /// What becomes of the labels of a view in a product with these indices, its own among them.
    fn changes(&mut self, view: &View, all: &[Index]) -> Result<Changes> {
        let mut changes = Changes::new();
        for (index, &label) in view.indices.iter().zip(&view.sum.labels) {
            let change = self.change(label, index, all)?;
            changes.extend((change.contracted || change.to != label).then_some(change));
        }
        Ok(changes)
    }

    fn change(&mut self, label: Word, index: &Index, all: &[Index]) -> Result<Change> {
        let twice = all.iter().filter(|other| other.name == index.name && !other.component).count() > 1;
        let contracted = twice && !self.context.is_component(index);
        Ok(Change { from: label & !HEIGHT, to: self.tables.label(index)?, contracted })
    }

    pub fn add(&mut self, merger: &mut Merger, view: &View) -> Result<()> {
        let view = self.current(view)?;
        let changes = self.changes(&view, &view.indices)?;
        self.for_each_term(merger, &view.sum, 1, |worker, term, coefficient| {
            if changes.is_empty() {
                return worker.push(term, coefficient * &view.factor);
            }
            worker.graph.clear();
            worker.graph.include(worker.tables, term, &changes);
            worker.emit(coefficient * &view.factor)
        })
    }

    pub fn add_product(&mut self, merger: &mut Merger, a: &View, b: &View) -> Result<()> {
        let (a, b) = (self.current(a)?, self.current(b)?);
        let (long, short) = if a.sum.len >= b.sum.len { (a, b) } else { (b, a) };
        let all = [&long.indices[..], &short.indices].concat();
        let (long_changes, short_changes) = (self.changes(&long, &all)?, self.changes(&short, &all)?);
        let factor = &long.factor * &short.factor;
        let others: Vec<(&[Word], Rational)> = short.sum.iter().map(|(term, value)| (term, value * &factor)).collect();
        let symbols =
            long.sum.heads.iter().chain(&short.sum.heads).all(|&head| word::is_scalar(head) && !word::is_special(head));
        self.for_each_term(merger, &long.sum, others.len(), |worker, term, coefficient| {
            for (other, value) in &others {
                if symbols {
                    worker.emit_powers(term, other, coefficient * value)?;
                    continue;
                }
                worker.graph.clear();
                worker.graph.include(worker.tables, term, &long_changes);
                worker.graph.include(worker.tables, other, &short_changes);
                worker.emit(coefficient * value)?;
            }
            Ok(())
        })
    }

    pub fn multiply(&mut self, a: &View, b: &View) -> Result<View> {
        let mut merger = self.merger();
        self.add_product(&mut merger, a, b)?;
        self.collect(merger, &self.free_among(&[&a.indices, &b.indices]))
    }

    pub fn add_derivative(&mut self, merger: &mut Merger, operator: &Name, index: &Index, view: &View) -> Result<()> {
        let view = self.current(view)?;
        if !self.keeps_heights_loose(operator, index, &view) {
            let tree = self.spell(&view)?;
            return self.read_into(merger, &self.context.leibniz(operator, index, &tree)?, &Rational::ONE);
        }
        // A dummy pair of the view is summed already, so it cannot clash with the new index.
        let view = if self.free_among(&[&view.indices]).len() < view.indices.len() { self.plain(&view)? } else { view };
        let all = [&view.indices[..], std::slice::from_ref(index)].concat();
        let (label, mut changes) = (self.tables.label(index)?, self.changes(&view, &all)?);
        let slot = word::label(0, word::set(label), label & HEIGHT);
        changes.push(self.change(slot, index, &all)?);
        let slope_changes = Changes::from_iter([self.change(label, index, &all)?]);
        let derivation = Derivation { slopes: self.slopes(&view.sum, operator, index)?, slot, changes, slope_changes };
        self.for_each_term(merger, &view.sum, 4, |worker, term, coefficient| {
            let (coefficient, mut start) = (coefficient * &view.factor, 0);
            for piece in word::pieces(term) {
                let rest = [&term[..start], &term[start + piece.len()..]];
                derivation.of_piece(worker, piece, rest, &coefficient)?;
                start += piece.len();
            }
            Ok(())
        })
    }

    /// Whether the derivative leaves every height as free as it was, which packed terms rely on.
    fn keeps_heights_loose(&self, operator: &Name, index: &Index, view: &View) -> bool {
        let blocked: Vec<bool> = (0..self.context.sets().len()).map(|set| self.context.blocks(operator, set)).collect();
        let is_blocked = |&own: &Word| match word::is_head(own) {
            true => matches!(self.tables.get(own).key.core, Core::Identity(set) if blocked[set]),
            false => blocked[word::set(own)],
        };
        let touches =
            |term: &[Word]| word::pieces(term).any(|own| !word::is_scalar(own[0]) && own.iter().any(is_blocked));
        !blocked.contains(&true)
            || (self.raised_by(operator, index).is_none() && !view.sum.iter().any(|(term, _)| touches(term)))
    }

    fn slopes(&mut self, sum: &Packed, operator: &Name, index: &Index) -> Result<HashMap<usize, Slope>> {
        let mut slopes = HashMap::new();
        for &own in &sum.heads {
            let head = self.tables.get(own);
            let slope = match &head.key.core {
                Core::Tensor(..) if !head.laws.constant => {
                    let derivatives = [std::slice::from_ref(operator), &head.key.derivatives].concat();
                    Slope::Head(self.tables.head(Key { derivatives, ..head.key.clone() })?)
                }
                Core::Atom(atom) => {
                    let slope = self.expand(&self.context.leibniz(operator, index, atom)?)?;
                    Slope::Sum(self.plain(&slope)?)
                }
                _ => continue,
            };
            slopes.insert(word::id(own), slope);
        }
        Ok(slopes)
    }
}

impl Derivation {
    /// Emits the derivative of one piece times the rest of its term.
    #[inline]
    fn of_piece(&self, worker: &mut Worker, piece: &[Word], rest: [&[Word]; 2], coefficient: &Rational) -> Result<()> {
        let scalar = word::is_scalar(piece[0]);
        let coefficient = if scalar { coefficient * &word::exponent(piece[1]).into() } else { coefficient.clone() };
        let begin = |worker: &mut Worker| {
            worker.graph.clear();
            rest.iter().for_each(|part| worker.graph.include(worker.tables, part, &self.changes));
            if scalar {
                worker.graph.scalar(piece[0], word::exponent(piece[1]) - 1);
            }
        };
        for (place, factor) in word::factors(piece) {
            match self.slopes.get(&word::id(factor[0])) {
                None => {}
                Some(Slope::Head(head)) => {
                    begin(worker);
                    let shifted = |&own: &Word| match word::is_dummy(own) && word::payload(own) > place {
                        true => own + (1 << word::PAYLOAD_SHIFT),
                        false => own,
                    };
                    worker.spare.clear();
                    worker.spare.extend(piece[..place].iter().map(shifted));
                    worker.spare.extend([*head, self.slot]);
                    worker.spare.extend(piece[if scalar { 2 } else { place + 1 }..].iter().map(shifted));
                    worker.graph.load(worker.tables, worker.spare, &self.changes);
                    worker.emit(coefficient.clone())?;
                }
                Some(Slope::Sum(slope)) => {
                    for (term, value) in slope.sum.iter() {
                        begin(worker);
                        worker.graph.include(worker.tables, term, &self.slope_changes);
                        worker.emit(&coefficient * value)?;
                    }
                }
            }
        }
        Ok(())
    }
}

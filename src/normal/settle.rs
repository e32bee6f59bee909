//! The laws that act on a whole sum: declared values, the derivative of a metric that varies, and relations among
//! scalars.

use super::laws::Core;
use super::{Algebra, word};
use crate::context::{Context, Names};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Node, Rational, View, Word};
use crate::scalar::Field;
use hashbrown::{HashMap, HashSet};
use std::collections::BTreeMap;

/// The most times that a value may bring in another.
const MAX_ROUNDS: usize = 100;
/// The longest sum on which moving heights out of derivatives is tried.
const MAX_LOWERED: usize = 20_000;

type Terms<'a> = Vec<(Vec<&'a [Word]>, &'a Rational)>;

impl Algebra {
    /// Completes the normal form of a plain sum.
    pub fn settle(&mut self, view: View) -> Result<View> {
        let valued = self.with_values(view)?;
        let mut settled = self.with_scalar_laws(valued)?;
        if let Some(lowered) = self.lowered(&settled)? {
            let lowered = self.with_scalar_laws(lowered)?;
            if lowered.sum.len < settled.sum.len {
                settled = lowered;
            }
        }
        Ok(settled)
    }

    fn with_values(&mut self, view: View) -> Result<View> {
        if !view.sum.heads.iter().any(|&head| self.tables.get(head).laws.valued) {
            return Ok(view);
        }
        let context = self.context.clone();
        let valued = |factor: &Expr| factor.leaf().is_some_and(|(name, rank)| context.has_value(name, rank));
        let replaced = self.replace_repeatedly(&view, &valued, &|factor| {
            let (derivatives, core) = factor.peel_derivatives();
            let value = core.as_tensor().and_then(|(name, indices)| context.value_of(name, indices))?;
            Some(
                derivatives
                    .iter()
                    .rfold(value, |inner, (operator, index)| context.differentiate(operator, index, &inner)),
            )
        })?;
        Ok(replaced.unwrap_or(view))
    }

    /// The sum with no upper index under a derivative that sees the metric vary, if it has any.
    ///
    /// That form is canonical, but is mostly longer than what the user wrote, and is kept only if it is shorter.
    fn lowered(&mut self, view: &View) -> Result<Option<View>> {
        let context = self.context.clone();
        let is_full = |name| context.sets().iter().any(|set| set.full_metrics.contains(name));
        let candidate = |&head: &Word| {
            let key = &self.tables.get(head).key;
            let full =
                !key.derivatives.is_empty() && key.tensor().is_some_and(|(name, rank)| rank == 2 && is_full(name));
            full || key.derivatives.iter().any(|operator| context.blocks_any(operator))
        };
        if !(1..=MAX_LOWERED).contains(&view.sum.len) || !view.sum.heads.iter().any(candidate) {
            return Ok(None);
        }
        let derived = |factor: &Expr| matches!(factor.node(), Node::Derivative { .. });
        self.replace_repeatedly(view, &derived, &|factor| lower(&context, factor))
    }

    /// Replaces tensors, with their derivatives, until none is left to replace.
    fn replace_repeatedly(
        &mut self,
        view: &View,
        wanted: &dyn Fn(&Expr) -> bool,
        value: &dyn Fn(&Expr) -> Option<Expr>,
    ) -> Result<Option<View>> {
        let mut of_factor = |_: &mut Self, factor: &Expr| match factor.node() {
            Node::Power { base, exponent } => value(base).map(|base| Expr::power(base, exponent.clone())).transpose(),
            _ => Ok(value(factor)),
        };
        let mut result: Option<View> = None;
        for _ in 0..MAX_ROUNDS {
            match self.replace(result.as_ref().unwrap_or(view), wanted, &mut of_factor)? {
                Some(next) => result = Some(next),
                None => return Ok(result),
            }
        }
        Err(Error::limit("the values declared with `Equals` keep bringing each other in"))
    }

    /// Hands the coefficient of each independent product to `scalar`, if it holds a denominator, a root or the like.
    fn with_scalar_laws(&mut self, mut view: View) -> Result<View> {
        let mut involved = self.involved(&view);
        while !involved.is_empty() {
            view = self.regrouped(&view, &involved)?;
            // What has cancelled may leave more symbols independent.
            let left = self.involved(&view);
            if self.independent_count(&left) >= self.independent_count(&involved) {
                break;
            }
            involved = left;
        }
        Ok(view)
    }

    fn independent_count(&self, ids: &HashSet<usize>) -> usize {
        ids.iter().filter(|&&id| self.tables.heads[id].atom.is_none()).count()
    }

    /// The ids of the dependent atoms, and of all that stands in them.
    fn involved(&self, view: &View) -> HashSet<usize> {
        let mut pending: Vec<Word> = view.sum.heads.iter().copied().filter(|&head| self.is_dependent(head)).collect();
        let mut involved = HashSet::new();
        while let Some(head) = pending.pop() {
            if involved.insert(word::id(head)) {
                pending.extend(self.tables.get(head).atom.iter().flat_map(|atom| &atom.inner));
            }
        }
        involved
    }

    fn regrouped(&mut self, view: &View, involved: &HashSet<usize>) -> Result<View> {
        let is_involved = |piece: &&[Word]| {
            let head = self.tables.get(piece[0]);
            if word::is_scalar(piece[0]) {
                let exponential =
                    matches!(&head.key.core, Core::Atom(atom) if super::spell::exponent_of(atom).is_some());
                return involved.contains(&word::id(piece[0])) || head.laws.imaginary || exponential;
            }
            piece.iter().all(|&own| match word::is_head(own) {
                true => involved.contains(&word::id(own)),
                false => word::is_dummy(own) || self.tables.component(own).is_some(),
            })
        };
        let mut groups: BTreeMap<Vec<Word>, Terms> = BTreeMap::new();
        for (term, coefficient) in view.sum.sorted() {
            let (inside, outside): (Vec<_>, Vec<_>) = word::pieces(term).partition(is_involved);
            groups.entry(outside.concat()).or_default().push((inside, coefficient));
        }
        let (mut merger, mut speller) = (self.merger(), self.speller(&view.sum, true));
        let mut known: HashMap<Expr, View> = HashMap::new();
        for (outside, terms) in groups {
            let spelt = terms.iter().map(|(inside, value)| speller.term(&mut self.tables, &inside.concat(), value));
            let written = Expr::sum(spelt.collect::<Result<Vec<_>>>()?);
            if !known.contains_key(&written) {
                known.insert(written.clone(), self.scalar_normal_form(&written)?);
            }
            self.for_each_term(&mut merger, &known[&written].sum, 1, |worker, term, coefficient| {
                worker.graph.clear();
                [&outside, term].iter().for_each(|part| worker.graph.include(worker.tables, part, &[]));
                worker.emit(coefficient.clone())
            })?;
        }
        self.collect(merger, &view.sum.free)
    }

    fn scalar_normal_form(&mut self, veiled: &Expr) -> Result<View> {
        let mut field = Field::new(&self.context, &self.control);
        let value = field.read(veiled)?;
        let unveiled = self.context.transform(&field.expanded(&value)?, &mut |part| {
            Ok(part.as_symbol().and_then(|name| self.tables.unveiled.get(name)).cloned().unwrap_or(part))
        })?;
        let expanded = self.expand(&unveiled)?;
        self.plain(&expanded)
    }
}

/// One step in taking upper indices out of the derivatives of a factor.
fn lower(context: &Context, factor: &Expr) -> Option<Expr> {
    let (derivatives, core) = factor.peel_derivatives();
    let (name, indices) = core.as_tensor()?;
    let mut names = Names::of(factor);
    let mut fresh = |set| Index::up(names.fresh(context, set));
    if let (Some((set, _)), [a, b]) = (context.metric_role(name, indices), indices) {
        // The derivative of an inverse.
        let (innermost, outer) = derivatives.split_last().filter(|_| a.is_up() && b.is_up())?;
        let (c, d) = (fresh(set), fresh(set));
        let slope = Expr::tensor(name, vec![c.flipped(), d.flipped()]).with_derivatives(&[*innermost]);
        let [left, right] = [vec![a.clone(), c], vec![d, b.clone()]].map(|indices| Expr::tensor(name, indices));
        return Some(Expr::product([(-1).into(), left, slope, right]).with_derivatives(outer));
    }
    // The slots of the derivatives, outermost first, and then the tensor's.
    let mut slots: Vec<Index> = derivatives.iter().map(|(_, index)| *index).chain(indices).cloned().collect();
    let count = if context.tensor(name, indices.len()).keeps_heights() { derivatives.len() } else { slots.len() };
    let (place, depth) =
        (0..count).filter(|&place| slots[place].is_up() && !slots[place].component).find_map(|place| {
            let set = context.set_id(&slots[place].name);
            let blocking = derivatives.iter().take(place).rposition(|(operator, _)| context.blocks(operator, set))?;
            Some((place, blocking + 1))
        })?;
    let set = context.set_id(&slots[place].name);
    let dummy = fresh(set);
    let metric = context.identity(set, std::mem::replace(&mut slots[place], dummy.flipped()), dummy);
    let lowered: Vec<_> = derivatives.iter().map(|(operator, _)| *operator).zip(&slots).collect();
    let inner = Expr::tensor(name, slots[derivatives.len()..].to_vec()).with_derivatives(&lowered[depth..]);
    Some(Expr::product([metric, inner]).with_derivatives(&lowered[..depth]))
}

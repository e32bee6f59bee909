//! Taking a packed sum apart by what its terms hold.

use super::spell::Speller;
use super::{Algebra, word};
use crate::error::Result;
use crate::expr::{Chunk, Expr, Index, Rational, View, Word};
use hashbrown::HashMap;
use std::collections::BTreeMap;

/// A canonical term without its coefficient. Equal ones are equal products.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Monomial(Box<[Word]>);

impl Algebra {
    /// A head as a factor, with a placeholder in each slot.
    pub(super) fn sample(&self, head: Word) -> Expr {
        let key = &self.tables.get(head).key;
        Speller::new(&self.context, HashMap::new(), &[], false).factor(key, vec![Index::any(); key.arity()])
    }

    /// The different factors in a sum, with placeholders for their indices.
    pub fn samples(&self, view: &View) -> Vec<Expr> {
        view.sum.heads.iter().map(|&head| self.sample(head)).collect()
    }

    /// Splits a sum by a key, which `fold` builds from the value of each factor's sample and its exponent.
    pub fn split<T, K: Ord + Default>(
        &mut self,
        view: &View,
        value: impl Fn(&Expr) -> T,
        fold: impl Fn(K, &T, i64) -> K,
    ) -> Result<BTreeMap<K, View>> {
        let view = self.plain(view)?;
        let values: HashMap<usize, T> =
            view.sum.heads.iter().map(|&head| (word::id(head), value(&self.sample(head)))).collect();
        let mut parts: BTreeMap<K, Vec<Chunk>> = BTreeMap::new();
        for chunk in &view.sum.chunks {
            self.control.afford(chunk.bytes())?;
            let mut own: BTreeMap<K, Chunk> = BTreeMap::new();
            for (term, coefficient) in chunk.iter() {
                let key = word::factors(term).fold(K::default(), |key, (_, factor)| {
                    let exponent = if word::is_scalar(factor[0]) { word::exponent(factor[1]) } else { 1 };
                    fold(key, &values[&word::id(factor[0])], exponent)
                });
                own.entry(key).or_default().push(term, coefficient.clone());
            }
            own.into_iter().for_each(|(key, chunk)| parts.entry(key).or_default().push(chunk));
        }
        parts.into_iter().map(|(key, chunks)| Ok((key, self.gather(chunks, &view.sum.free)?))).collect()
    }

    /// The terms of a sum, in a fixed order. They stay valid until the next declaration.
    pub fn monomials(&mut self, view: &View) -> Result<Vec<(Monomial, Rational)>> {
        let view = self.plain(view)?;
        Ok(view.sum.sorted().into_iter().map(|(term, value)| (Monomial(term.into()), value.clone())).collect())
    }

    /// The sum of distinct terms that have these free indices.
    pub fn sum_of<'a>(
        &mut self,
        terms: impl IntoIterator<Item = (&'a Monomial, Rational)>,
        free: &[Index],
    ) -> Result<View> {
        let mut chunk = Chunk::default();
        terms.into_iter().for_each(|(term, coefficient)| chunk.push(&term.0, coefficient));
        self.gather(vec![chunk], free)
    }
}

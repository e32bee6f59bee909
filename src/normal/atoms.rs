//! Functions and powers. Those that do not multiply out become scalar heads, with their arguments in normal form.

use super::tables::Atom;
use super::{Algebra, word};
use crate::control::MAX_EXPONENT;
use crate::error::{Error, Result};
use crate::expr::{Chunk, Expr, Node, Rational, View, Word, elementary};

/// The most functions and powers whose reading is remembered.
const MAX_REMEMBERED: usize = 10_000;
/// The largest multiple of an exponent that is kept as a power of its exponential.
const MAX_MULTIPLE: i64 = 10_000;

impl Algebra {
    pub(super) fn atom(&mut self, e: &Expr) -> Result<View> {
        let small = e.packed_terms() == 0;
        if let Some(known) = small.then(|| self.atoms.get(e)).flatten() {
            return Ok(known.clone());
        }
        let view = self.read_atom(e).map_err(|error| error.blaming(e))?;
        if self.atoms.len() == MAX_REMEMBERED {
            self.atoms.clear();
        }
        if small && view.sum.len <= super::MAX_SPELT {
            self.atoms.insert(e.clone(), view.clone());
        }
        Ok(view)
    }

    fn read_atom(&mut self, e: &Expr) -> Result<View> {
        let arguments = e.node().children().map(|child| self.normal(child)).collect::<Result<Vec<_>>>()?;
        match (e.node(), &arguments[..]) {
            (Node::Power { .. }, [base, exponent]) => match Expr::from(exponent.clone()).as_number() {
                Some(whole) if whole.is_integer() => {
                    let limit = || Error::limit(format!("an exponent is beyond the limit of {MAX_EXPONENT}"));
                    self.power(base, whole.to_i64().filter(|n| n.abs() <= MAX_EXPONENT).ok_or_else(limit)?)
                }
                _ => self.opaque(e, &arguments, true, 1),
            },
            (Node::Function { name, .. }, [exponent]) if name.as_str() == r"\exp" => self.exponential(e, exponent),
            (Node::Function { name, .. }, _) => self.opaque(e, &arguments, elementary::is_elementary(name), 1),
            _ => self.expand(e),
        }
    }

    /// A whole power of a plain scalar sum.
    pub fn power(&mut self, base: &View, exponent: i64) -> Result<View> {
        let only = base.sum.iter().next().filter(|_| base.sum.len == 1);
        if let Some((term, value)) = only.filter(|(term, _)| word::pieces(term).all(|own| word::is_scalar(own[0]))) {
            let powers: Vec<_> = word::pieces(term).map(|own| (own[0], word::exponent(own[1]) * exponent)).collect();
            return self.monomial(&powers, value.pow(exponent)?);
        }
        match exponent {
            0 => self.constant(&Rational::ONE),
            ..0 if base.is_zero() => Err(Error::division_by_zero()),
            ..0 => {
                let arguments = [base.clone(), self.constant(&Rational::MINUS_ONE)?];
                self.opaque(&Expr::symbol("x").recip()?, &arguments, true, -exponent)
            }
            _ if base.is_zero() => Ok(base.clone()),
            // With about a symbol to each term few products merge, and each is best made only once.
            3.. if (2..=base.sum.heads.len() + 1).contains(&base.sum.len) => self.binomial(base, exponent),
            _ => (1..exponent).try_fold(base.clone(), |power, _| self.multiply(&power, base)),
        }
    }

    /// Splits the base in two halves, whose powers are short, and applies the binomial theorem.
    fn binomial(&mut self, base: &View, exponent: i64) -> Result<View> {
        let (terms, mut powers) = (base.sum.sorted(), Vec::new());
        for half in terms.chunks(terms.len().div_ceil(2)) {
            let mut chunk = Chunk::default();
            half.iter().for_each(|(term, coefficient)| chunk.push(term, (*coefficient).clone()));
            let (half, mut own) = (self.gather(vec![chunk], &[])?, vec![self.constant(&Rational::ONE)?]);
            for k in 0..exponent as usize {
                own.push(self.multiply(&own[k], &half)?);
            }
            powers.push(own);
        }
        let (mut merger, mut ways) = (self.merger(), Rational::ONE);
        for (k, (a, b)) in (0..).zip(powers[0].iter().zip(powers[1].iter().rev())) {
            self.add_product(&mut merger, &a.scaled(&ways), b)?;
            ways *= &Rational::new(exponent - k, k + 1);
        }
        self.collect(merger, &[])
    }

    fn monomial(&mut self, powers: &[(Word, i64)], coefficient: Rational) -> Result<View> {
        let merger = self.merger();
        self.work(&merger, |worker| {
            worker.graph.clear();
            powers.iter().for_each(|&(head, exponent)| worker.graph.scalar(head, exponent));
            worker.emit(coefficient)
        })?;
        self.collect(merger, &[])
    }

    /// A power of the node `like` over these arguments.
    fn opaque(&mut self, like: &Expr, arguments: &[View], dependent: bool, exponent: i64) -> Result<View> {
        let spelt = arguments.iter().map(|argument| self.spell(argument)).collect::<Result<_>>()?;
        let value = like.with_children(spelt)?;
        if !matches!(value.node(), Node::Function { .. } | Node::Power { .. }) {
            return self.expand(&Expr::power(value, exponent.into())?);
        }
        let veiled = arguments.iter().map(|argument| self.spell_veiled(argument)).collect::<Result<_>>()?;
        let inner: Vec<Word> = arguments.iter().flat_map(|argument| argument.sum.heads.iter().copied()).collect();
        let dependent = dependent || inner.iter().any(|&head| self.is_dependent(head));
        let head = self.tables.atom(value, Atom { veiled: like.with_children(veiled)?, dependent, inner })?;
        self.monomial(&[(head, exponent)], Rational::ONE)
    }

    pub(super) fn is_dependent(&self, head: Word) -> bool {
        self.tables.get(head).atom.as_ref().is_some_and(|atom| atom.dependent)
    }

    /// `\exp(2 x - y)` is `\exp(x)**2 \exp(y)**(-1)`, so that exponentials multiply as symbols do.
    fn exponential(&mut self, like: &Expr, exponent: &View) -> Result<View> {
        let (mut product, mut rest) = (self.constant(&Rational::ONE)?, Chunk::default());
        for (term, coefficient) in exponent.sum.sorted() {
            let is_pi = |head: Word| self.tables.get(head).key.tensor().is_some_and(|own| own.0.as_str() == r"\pi");
            let related = word::pieces(term).any(|piece| self.is_dependent(piece[0]) || is_pi(piece[0]));
            match coefficient.to_i64().filter(|multiple| multiple.abs() <= MAX_MULTIPLE && !related) {
                Some(multiple) => {
                    let mut unit = Chunk::default();
                    unit.push(term, Rational::ONE);
                    let unit = self.gather(vec![unit], &[])?;
                    let power = self.opaque(like, &[unit], false, multiple)?;
                    product = self.multiply(&product, &power)?;
                }
                None => rest.push(term, coefficient.clone()),
            }
        }
        if rest.len() == 0 {
            return Ok(product);
        }
        let rest = self.gather(vec![rest], &[])?;
        let rest = self.opaque(like, &[rest], true, 1)?;
        self.multiply(&product, &rest)
    }
}

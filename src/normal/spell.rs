//! From packed sums to trees. Terms and factors are put in an order that depends on names, not on the tables.

use super::laws::{Core, Key};
use super::tables::Tables;
use super::{Algebra, word};
use crate::context::{Context, Names};
use crate::error::Result;
use crate::expr::{Chunk, Expr, Height, Index, Name, Node, Packed, Rational, View, Word};
use hashbrown::HashMap;
use std::sync::Arc;

/// About the memory that the tree of one word takes.
const TREE_BYTES: usize = 100;

pub(super) struct Speller {
    context: Arc<Context>,
    /// By id, the place of each head in the order of factors.
    ranks: HashMap<usize, u32>,
    /// The free indices, for their heights where words have none.
    free: Vec<Index>,
    /// For each index set, the names for dummies found so far.
    dummies: Vec<Vec<Name>>,
    unused: Names,
    /// Whether to write each contracted product as a symbol.
    veiling: bool,
}

/// The `x` of `\exp(x)`.
pub(super) fn exponent_of(atom: &Expr) -> Option<&Expr> {
    match atom.node() {
        Node::Function { name, arguments, .. } if name.as_str() == r"\exp" && arguments.len() == 1 => arguments.first(),
        _ => None,
    }
}

impl Algebra {
    pub(super) fn speller(&self, sum: &Packed, veiling: bool) -> Speller {
        let mut heads = sum.heads.clone();
        heads.sort_by_cached_key(|&head| {
            let Key { core, derivatives, .. } = &self.tables.get(head).key;
            (!self.tables.get(head).laws.imaginary, derivatives.len(), core, derivatives)
        });
        let ranks = heads.into_iter().map(word::id).zip(0..).collect();
        Speller::new(&self.context, ranks, &sum.free, veiling)
    }

    pub fn spell(&mut self, view: &View) -> Result<Expr> {
        self.spell_first(view, usize::MAX)
    }

    pub(super) fn spell_first(&mut self, view: &View, limit: usize) -> Result<Expr> {
        self.spell_as(view, limit, false)
    }

    pub(super) fn spell_veiled(&mut self, view: &View) -> Result<Expr> {
        self.spell_as(view, usize::MAX, true)
    }

    fn spell_as(&mut self, view: &View, limit: usize, veiling: bool) -> Result<Expr> {
        let sum = self.plain(&View { factor: Rational::ONE, ..view.clone() })?.sum;
        let mut speller = self.speller(&sum, veiling);
        let (mut keys, mut key, terms) = (Chunk::default(), Vec::new(), sum.iter().collect::<Vec<_>>());
        for (term, _) in &terms {
            self.control.afford(keys.bytes())?;
            speller.sort_key(term, &mut key);
            keys.push(&key, Rational::ZERO);
        }
        let mut order: Vec<usize> = (0..terms.len()).collect();
        if limit < order.len() {
            order.select_nth_unstable_by_key(limit, |&place| keys.term(place));
            order.truncate(limit);
        }
        self.control.afford(order.iter().map(|&place| TREE_BYTES * (2 + terms[place].0.len())).sum())?;
        order.sort_unstable_by_key(|&place| keys.term(place));
        let mut spelt = Vec::with_capacity(order.len());
        for (term, coefficient) in order.into_iter().map(|place| terms[place]) {
            self.control.check()?;
            spelt.push(speller.term(&mut self.tables, term, &(coefficient * &view.factor))?);
        }
        Ok(Expr::sum(spelt))
    }
}

impl Speller {
    pub fn new(context: &Arc<Context>, ranks: HashMap<usize, u32>, free: &[Index], veiling: bool) -> Self {
        let mut unused = Names::default();
        free.iter().for_each(|index| unused.insert(&index.name));
        Self { context: context.clone(), ranks, free: free.to_vec(), dummies: Vec::new(), unused, veiling }
    }

    fn rank(&self, head: Word) -> u32 {
        self.ranks.get(&word::id(head)).copied().unwrap_or(0)
    }

    /// Fewer tensors come first, and then the order of a dictionary with higher powers first.
    fn sort_key(&self, term: &[Word], key: &mut Vec<Word>) {
        let mut powers: smallvec::SmallVec<[(u32, Word); 8]> = smallvec::SmallVec::new();
        key.clear();
        key.push(0);
        for (_, factor) in word::factors(term) {
            match word::is_scalar(factor[0]) {
                true => powers.push((self.rank(factor[0]), !factor[1])),
                false => key.push(self.rank(factor[0])),
            }
        }
        key[0] = key.len() as Word;
        key[1..].sort_unstable();
        powers.sort_unstable();
        key.extend(powers.into_iter().flat_map(|(rank, exponent)| [rank, exponent]));
        key.push(Word::MAX);
        key.extend_from_slice(term);
    }

    pub fn term(&mut self, tables: &mut Tables, term: &[Word], coefficient: &Rational) -> Result<Expr> {
        let (mut scalars, mut tensors, mut veils) = (Vec::new(), Vec::new(), Vec::new());
        for piece in word::pieces(term) {
            if word::is_scalar(piece[0]) {
                scalars.push((piece[0], word::exponent(piece[1])));
            } else if self.veiling && piece.iter().any(|&own| word::is_dummy(own)) {
                let product = Expr::product(self.tensors(tables, &[piece])?);
                let name = Name::from(format!("#{product:?}"));
                tables.unveiled.insert(name.clone(), product);
                veils.push(Expr::symbol(name));
            } else {
                tensors.push(piece);
            }
        }
        scalars.sort_unstable_by_key(|&(head, _)| self.rank(head));
        let tensors = self.tensors(tables, &tensors)?;
        let (mut front, mut back, mut exponents) = (vec![coefficient.clone().into()], Vec::new(), Vec::new());
        for (head, exponent) in scalars.into_iter().map(|(head, exponent)| (tables.get(head), exponent)) {
            match &head.key.core {
                Core::Atom(atom) => {
                    let atom = head.atom.as_ref().filter(|_| self.veiling).map_or(atom, |own| &own.veiled);
                    match exponent_of(atom) {
                        Some(rate) => exponents.push(rate.scaled(&exponent.into())),
                        None if atom.has_indices() => back.push(Expr::power(atom.clone(), exponent.into())?),
                        None => front.push(Expr::power(atom.clone(), exponent.into())?),
                    }
                }
                Core::Tensor(name, _) => front.push(Expr::power(Expr::symbol(name), exponent.into())?),
                Core::Identity(_) => {}
            }
        }
        back.extend((!exponents.is_empty()).then(|| Expr::function(r"\exp", vec![Expr::sum(exponents)])));
        // Private dummies could be any, but are easier to read if they are not used outside.
        if !tensors.is_empty() && back.iter().any(Expr::has_indices) {
            let mut taken = Names::default();
            tensors.iter().for_each(|tensor| taken.include(tensor));
            let mut renamed = |atom: &Expr| atom.map_children(|child| Ok(self.context.freshen(child, &mut taken)));
            back = back.iter().map(&mut renamed).collect::<Result<_>>()?;
        }
        Ok(Expr::product(front.into_iter().chain(veils).chain(tensors).chain(back)))
    }

    /// The factors of these pieces, and a sign if one is needed.
    fn tensors(&mut self, tables: &Tables, pieces: &[&[Word]]) -> Result<Vec<Expr>> {
        let mut words: Vec<Word> = Vec::new();
        for piece in pieces {
            let shift = (words.len() as Word) << word::PAYLOAD_SHIFT;
            words.extend(piece.iter().map(|&own| if word::is_dummy(own) { own + shift } else { own }));
        }
        let mut factors: Vec<(usize, &[Word])> = word::factors(&words).collect();
        factors.sort_by_key(|(_, factor)| self.rank(factor[0]));
        // For each place, the index of a dummy whose other end has been written, with its number.
        let mut named: Vec<Option<(Index, usize)>> = vec![None; words.len()];
        let (mut used, mut negative, mut spelt) = (vec![0; self.context.sets().len()], false, Vec::new());
        for (start, factor) in factors {
            let key = |slot: usize| match &named[start + 1 + slot] {
                _ if word::is_label(factor[1 + slot]) => self.label_key(tables, factor[1 + slot]),
                Some((_, number)) => 2 << 60 | *number as u64,
                None => 3 << 60 | slot as u64,
            };
            let keys: Vec<u64> = (0..factor.len() - 1).map(key).collect();
            let mut source: Vec<u8> = (0..keys.len() as u8).collect();
            let shapes = &tables.get(factor[0]).laws.shapes;
            negative ^= shapes.get(word::variant(factor[0])).unwrap_or(&shapes[0]).arrange(&keys, &mut source, |_| 0);
            let mut indices = Vec::with_capacity(keys.len());
            for place in source.into_iter().map(|slot| start + 1 + usize::from(slot)) {
                indices.push(match named[place].take() {
                    Some((index, _)) => index,
                    None if word::is_label(words[place]) => self.label(tables, words[place]),
                    None => {
                        let (set, far) = (word::set(words[place]), word::payload(words[place]));
                        let (name, (near_height, far_height)) =
                            (self.dummy(set, used[set]), self.heights(tables, &words, place));
                        named[far] = Some((Index::new(&name, far_height), used.iter().sum()));
                        used[set] += 1;
                        Index::new(name, near_height)
                    }
                });
            }
            spelt.push(self.factor(&tables.get(factor[0]).key, indices));
        }
        // Cartesian `u_{i} u_{i}` is two equal factors, but no power.
        let runs = spelt.chunk_by(|a, b| a == b && self.context.free_indices(a).is_empty());
        let powers = runs.map(|run| Expr::power(run[0].clone(), (run.len() as i64).into()));
        negative.then(|| Ok(Expr::from(-1))).into_iter().chain(powers).collect()
    }

    pub fn factor(&self, key: &Key, mut indices: Vec<Index>) -> Expr {
        let own = indices.split_off(key.derivatives.len());
        let core = match &key.core {
            Core::Identity(set) => self.context.identity(*set, own[0].clone(), own[1].clone()),
            Core::Tensor(name, _) => Expr::tensor(name, own),
            Core::Atom(atom) => atom.clone(),
        };
        key.derivatives
            .iter()
            .zip(indices)
            .rfold(core, |inner, (operator, index)| Expr::derivative(operator, index, inner))
    }

    fn label(&self, tables: &Tables, slot: Word) -> Index {
        let label = tables.label_of(slot);
        let as_free = || self.free.iter().find(|index| index.name == label.name).map_or(Height::Down, |own| own.height);
        Index {
            name: label.name.clone(),
            height: word::to_height(slot).unwrap_or_else(as_free),
            component: label.component,
        }
    }

    /// Components sort first, then free indices in the order of their declaration.
    fn label_key(&self, tables: &Tables, slot: Word) -> u64 {
        let label = tables.label_of(slot);
        let declared = self.context.set_of(&label.name).names.iter().position(|name| *name == label.name);
        let letters =
            (0..5).fold(0, |key, place| key << 8 | u64::from(*label.name.as_bytes().get(place).unwrap_or(&0)));
        u64::from(!label.component) << 60 | (declared.unwrap_or(usize::MAX).min(0xffff) as u64) << 40 | letters
    }

    fn dummy(&mut self, set: usize, number: usize) -> Name {
        if self.dummies.len() <= set {
            self.dummies.resize(set + 1, Vec::new());
        }
        while self.dummies[set].len() <= number {
            self.dummies[set].push(self.unused.fresh(&self.context, set));
        }
        self.dummies[set][number].clone()
    }

    /// The heights of a dummy at this place and at its other end. Where they are free, derivatives go down and tensors
    /// to the heights at which they were declared.
    fn heights(&self, tables: &Tables, words: &[Word], place: usize) -> (Height, Height) {
        let far = word::payload(words[place]);
        let lift = |place: usize| {
            let start = words[..place].iter().rposition(|&own| word::is_head(own)).unwrap_or(0);
            let key = &tables.get(words[start]).key;
            let Some(slot) = (place - start - 1).checked_sub(key.derivatives.len()) else { return -1 };
            let tensor = key.tensor().map(|(name, rank)| self.context.tensor(name, rank));
            let declared = tensor.and_then(|tensor| tensor.heights.as_ref()?.get(slot).copied());
            declared.map_or(0, |height| if height == Height::Up { 2 } else { 0 })
        };
        match (word::to_height(words[place]), word::to_height(words[far])) {
            (Some(near), Some(far)) => (near, far),
            (Some(near), None) => (near, near.flipped()),
            (None, Some(far)) => (far.flipped(), far),
            _ if self.context.is_cartesian(word::set(words[place])) => (Height::Down, Height::Down),
            _ if lift(place) >= lift(far) => (Height::Up, Height::Down),
            _ => (Height::Down, Height::Up),
        }
    }
}

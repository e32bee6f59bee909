//! The heads and labels that packed words refer to.
//!
//! Only one thread ever adds to these tables, in an order that does not depend on how terms are stored. So the numbers,
//! and with them the canonical form, are the same for any number of threads.

use super::laws::{Core, Key, Laws, Rules};
use super::shape::Shape;
use super::word::{self, HEAD, LOOSE, MAX_HEADS, MAX_PAYLOAD, SCALAR, SPECIAL};
use crate::context::{Context, SetId, Tensor, UNDECLARED};
use crate::control::MAX_RANK;
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Rational, Stamp, Word};
use hashbrown::HashMap;
use std::sync::Arc;

/// Labels below this stand for an index only while one term is being built.
pub(super) const SPARE_LABELS: usize = MAX_RANK;

pub(super) struct Head {
    pub key: Key,
    pub laws: Laws,
    /// Its word under the present declarations, without `START` or a variant.
    pub word: Word,
    /// The id of a curvature tensor's trace.
    pub trace: usize,
    pub atom: Option<Atom>,
    /// The epoch in which its laws last changed.
    pub changed: u64,
    /// The declarations from which the laws were made.
    declared: Option<Arc<Tensor>>,
}

pub(super) struct Atom {
    /// The atom with a symbol for each contracted product in it.
    pub veiled: Expr,
    /// Whether it may be related to other scalars by laws that only `scalar` knows.
    pub dependent: bool,
    /// The heads in its arguments.
    pub inner: Vec<Word>,
}

/// What the inner loops need to know about a head.
#[derive(Clone, Copy)]
pub(super) struct Digest {
    pub arity: u8,
    pub symmetry: Symmetry,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symmetry {
    None,
    /// Two slots, and whether they are antisymmetric.
    Pair(bool),
    General,
}

pub(super) struct Label {
    pub name: Name,
    pub component: bool,
}

/// The trace of a set's delta.
#[derive(Clone)]
pub(super) enum Dimension {
    Unknown,
    Number(Rational),
    /// The id of a scalar head.
    Scalar(usize),
}

pub(super) struct Tables {
    pub heads: Vec<Head>,
    pub digests: Vec<Digest>,
    by_key: HashMap<Key, usize>,
    labels: Vec<Label>,
    by_name: HashMap<(Name, bool), usize>,
    /// For each index set, the head of its metric and its dimension.
    pub sets: Vec<(Word, Dimension)>,
    /// The contracted products that the symbols in `Atom::veiled` stand for.
    pub unveiled: HashMap<Name, Expr>,
    pub context: Arc<Context>,
    pub stamp: Stamp,
    /// The epoch in which index sets or derivatives last changed.
    pub geometry_changed: u64,
}

impl Tables {
    pub fn new(context: Arc<Context>) -> Self {
        let labels = (0..SPARE_LABELS).map(|_| Label { name: "#".into(), component: false }).collect();
        let (heads, digests, by_key, by_name, sets, unveiled, stamp) = Default::default();
        Self { heads, digests, by_key, labels, by_name, sets, unveiled, context, stamp, geometry_changed: 0 }
    }

    pub fn follows(&self, context: &Arc<Context>) -> bool {
        Arc::ptr_eq(&self.context, context) && !self.sets.is_empty()
    }

    /// Takes in new declarations, and notes which heads they change.
    pub fn update(&mut self, context: &Arc<Context>) -> Result<()> {
        let old = std::mem::replace(&mut self.context, context.clone());
        let flat = |context: &Context, set: SetId| context.blocks(r"\partial", set);
        let geometry = self.sets.is_empty()
            || old.sets() != context.sets()
            || old.operators() != context.operators()
            || (0..old.sets().len()).any(|set| flat(&old, set) != flat(context, set));
        self.stamp.epoch += 1;
        for id in 0..self.heads.len() {
            self.revise(id, geometry)?;
        }
        if geometry {
            self.geometry_changed = self.stamp.epoch;
            self.sets = (0..context.sets().len()).map(|set| self.metric_of(set)).collect::<Result<_>>()?;
        }
        Ok(())
    }

    fn metric_of(&mut self, set: SetId) -> Result<(Word, Dimension)> {
        let dimension = match self.context.sets()[set].dimension() {
            None => Dimension::Unknown,
            Some(size) => match (size.as_number(), size.as_symbol()) {
                (Some(number), _) => Dimension::Number(number.clone()),
                (_, Some(name)) => Dimension::Scalar(word::id(self.head(Key::plain(Core::Tensor(name.clone(), 0)))?)),
                _ => Dimension::Scalar(word::id(
                    self.atom(size.clone(), Atom { veiled: size, dependent: true, inner: vec![] })?,
                )),
            },
        };
        Ok((self.head(Key::plain(Core::Identity(set)))?, dimension))
    }

    fn revise(&mut self, id: usize, geometry: bool) -> Result<()> {
        let head = &self.heads[id];
        let inner = head.atom.iter().flat_map(|atom| &atom.inner);
        let inherited = inner.map(|&inner| self.heads[word::id(inner)].changed).fold(head.changed, u64::max);
        let declared = head.key.tensor().map(|(name, rank)| self.context.tensor(name, rank));
        let same = declared.as_ref().map(Arc::as_ptr) == head.declared.as_ref().map(Arc::as_ptr);
        // The value of a curvature may have been declared at another rank.
        let curvature = head.key.tensor().is_some_and(|(name, rank)| self.context.curvature_of(name, rank).is_some());
        self.heads[id].changed = inherited;
        if geometry || curvature || !same {
            let laws = Laws::new(&self.heads[id].key, &self.context);
            self.heads[id].declared = declared;
            if laws != self.heads[id].laws {
                self.heads[id].changed = self.stamp.epoch;
                self.enact(id, laws)?;
            }
        }
        Ok(())
    }

    fn enact(&mut self, id: usize, laws: Laws) -> Result<()> {
        let key = self.heads[id].key.clone();
        let symmetry = match &laws.shapes[..] {
            [only] if only.cells.is_empty() => Symmetry::None,
            [only] if key.arity() == 2 => Symmetry::Pair(only.cells[0].antisymmetric),
            _ => Symmetry::General,
        };
        let special = matches!(key.core, Core::Identity(_))
            || laws.imaginary
            || laws.shapes.len() > 1
            || laws.rules != Rules::default();
        self.digests[id] = Digest { arity: key.arity() as u8, symmetry };
        let flags = if key.arity() == 0 { SCALAR } else { 0 } | if special { SPECIAL } else { 0 };
        self.heads[id].word = HEAD | flags | id as Word;
        if let (Some(_), Some((name, rank))) = (laws.rules.curvature, key.tensor()) {
            self.heads[id].trace = word::id(self.head(Key { core: Core::Tensor(name.clone(), rank - 2), ..key })?);
        }
        self.heads[id].laws = laws;
        Ok(())
    }

    /// The word of a head, without `START` or a variant.
    pub fn head(&mut self, key: Key) -> Result<Word> {
        if let Some(&known) = self.by_key.get(&key) {
            return Ok(self.heads[known].word);
        }
        if key.arity() > MAX_RANK {
            let message = format!("a tensor with its derivatives has more than the limit of {MAX_RANK} indices");
            return Err(Error::limit(message));
        }
        let id = self.heads.len();
        if id == MAX_HEADS {
            return Err(Error::limit(format!("more than the limit of {MAX_HEADS} different symbols and functions")));
        }
        let laws = Laws::new(&key, &self.context);
        let declared = key.tensor().map(|(name, rank)| self.context.tensor(name, rank));
        self.by_key.insert(key.clone(), id);
        self.heads.push(Head { key, laws: Laws::default(), word: 0, trace: 0, atom: None, changed: 0, declared });
        self.digests.push(Digest { arity: 0, symmetry: Symmetry::None });
        self.enact(id, laws).map(|()| self.heads[id].word)
    }

    pub fn atom(&mut self, value: Expr, atom: Atom) -> Result<Word> {
        let word = self.head(Key::plain(Core::Atom(value)))?;
        self.heads[word::id(word)].atom = Some(atom);
        Ok(word)
    }

    #[inline]
    pub fn get(&self, head: Word) -> &Head {
        &self.heads[word::id(head)]
    }

    #[inline]
    pub fn digest(&self, head: Word) -> Digest {
        self.digests[word::id(head)]
    }

    #[inline]
    pub fn shape(&self, head: Word) -> &Shape {
        &self.get(head).laws.shapes[word::variant(head)]
    }

    /// The word of a free index or a component.
    pub fn label(&mut self, index: &Index) -> Result<Word> {
        let component = self.context.is_component(index);
        let number = *self.by_name.entry((index.name.clone(), component)).or_insert_with(|| {
            self.labels.push(Label { name: index.name.clone(), component });
            self.labels.len() - 1
        });
        if number >= MAX_PAYLOAD {
            return Err(Error::limit(format!("more than the limit of {MAX_PAYLOAD} different index names")));
        }
        let set = if component { UNDECLARED } else { self.context.set_id(&index.name) };
        let height = if self.context.is_cartesian(set) { LOOSE } else { word::from_height(index.height) };
        Ok(word::label(number, set, height))
    }

    #[inline]
    pub fn label_of(&self, slot: Word) -> &Label {
        &self.labels[word::payload(slot)]
    }

    /// The name of the component in a slot, if it holds one.
    #[inline]
    pub fn component(&self, slot: Word) -> Option<&Name> {
        word::is_label(slot).then(|| self.label_of(slot)).filter(|label| label.component).map(|label| &label.name)
    }
}

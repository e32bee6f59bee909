//! A term under construction: factors are vertices, and dummy pairs are edges.
//!
//! Pieces that an operation does not touch are carried over as they are. The others are loaded into the graph, changed,
//! reduced and labelled again.

use super::labelling::Labeller;
use super::tables::Tables;
use super::word::{self, HEIGHT, LOOSE, PAYLOAD_SHIFT, START};
use crate::control::{Control, MAX_INDICES};
use crate::error::{Error, Result};
use crate::expr::{Rational, Word};
use smallvec::SmallVec;

/// Replaces the words of a factor that is no longer in the graph.
pub(super) const GONE: Word = Word::MAX;

/// What becomes of one label when a term is loaded.
#[derive(Clone, Copy)]
pub(super) struct Change {
    /// Without a height.
    pub from: Word,
    pub to: Word,
    /// Whether `to` turns up twice, and so becomes a dummy.
    pub contracted: bool,
}

pub(super) type Changes = SmallVec<[Change; 6]>;

#[inline]
fn find(changes: &[Change], slot: Word) -> Option<&Change> {
    changes.iter().find(|change| change.from == slot & !HEIGHT)
}

/// The factors that are being worked on. A dummy holds the place of its partner in `words`.
#[derive(Default)]
pub(super) struct Network {
    pub words: Vec<Word>,
    /// For each place, that of its factor's head.
    pub owner: Vec<u32>,
}

impl Network {
    /// Takes out the factor whose head is at this place.
    pub fn remove(&mut self, head: usize) {
        let length = self.owner[head..].iter().take_while(|&&owner| owner as usize == head).count();
        self.words[head..head + length].fill(GONE);
    }

    #[inline]
    pub fn head_of(&self, place: usize) -> usize {
        self.owner[place] as usize
    }

    #[inline]
    pub fn partner(&self, place: usize) -> Option<usize> {
        word::is_dummy(self.words[place]).then(|| word::payload(self.words[place]))
    }
}

#[derive(Default)]
pub(super) struct Graph {
    pub network: Network,
    /// Whether a rule may apply to a factor in the network.
    special: bool,
    /// Labels that wait for their partners, each with its place.
    waiting: Vec<(Word, usize)>,
    scalars: Vec<(Word, i64)>,
    /// Finished pieces, and where each lies.
    finished: Vec<Word>,
    spans: Vec<(u32, u32)>,
    pub negative: bool,
    pub factor: Option<Rational>,
    labeller: Labeller,
    /// The result of `finish`.
    pub term: Vec<Word>,
}

impl Graph {
    #[inline]
    pub fn clear(&mut self) {
        self.network.words.clear();
        self.network.owner.clear();
        self.waiting.clear();
        self.scalars.clear();
        self.finished.clear();
        self.spans.clear();
        (self.special, self.negative, self.factor) = (false, false, None);
    }

    #[inline]
    pub fn scalar(&mut self, head: Word, exponent: i64) {
        self.scalars.push((head | START, exponent));
    }

    /// Multiplies by a canonical term.
    #[inline]
    pub fn include(&mut self, tables: &Tables, mut term: &[Word], changes: &[Change]) {
        while let [head, rest @ ..] = term {
            if word::is_scalar(*head) {
                self.scalars.push((*head, word::exponent(rest[0])));
                term = &rest[1..];
                continue;
            }
            let (mut length, mut touched) = (1, false);
            for &next in rest.iter().take_while(|&&next| next < word::HEAD | START) {
                touched |= word::is_label(next) && find(changes, next).is_some();
                length += 1;
            }
            let (piece, after) = term.split_at(length);
            if touched {
                self.load(tables, piece, changes);
            } else {
                let start = self.finished.len() as u32;
                self.finished.extend_from_slice(piece);
                self.spans.push((start, start + length as u32));
            }
            term = after;
        }
    }

    /// Adds tensor factors to the network, and returns the place of the first.
    #[inline]
    pub fn load(&mut self, tables: &Tables, piece: &[Word], changes: &[Change]) -> usize {
        let network = &mut self.network;
        let base = network.words.len();
        let (shift, mut head) = ((base as Word) << PAYLOAD_SHIFT, 0);
        // These loops have no branch that depends on a word.
        network.words.extend(piece.iter().map(|&own| own + if word::is_dummy(own) { shift } else { 0 }));
        network.words[base..].iter_mut().take(1).for_each(|first| *first &= !START);
        network.owner.extend(piece.iter().zip(base as u32..).map(|(&own, place)| {
            head = std::hint::select_unpredictable(word::is_head(own), place, head);
            head
        }));
        self.special |= piece.iter().fold(0, |any, &own| any | own & word::heads_only(own)) & word::SPECIAL != 0;
        for (block, first) in piece.chunks(64).zip((base..).step_by(64)).take_while(|_| !changes.is_empty()) {
            let mut labels = block.iter().rfold(0_u64, |mask, &own| mask << 1 | u64::from(word::is_label(own)));
            while labels != 0 {
                let place = first + labels.trailing_zeros() as usize;
                labels &= labels - 1;
                if let Some(change) = find(changes, piece[place - base]) {
                    self.apply(tables, place, change);
                }
            }
        }
        base
    }

    /// Adds one factor, whose slots the caller goes on to fill. Returns the place of its head.
    pub fn push(&mut self, tables: &Tables, head: Word) -> usize {
        let (place, digest) = (self.network.words.len(), tables.digest(head));
        self.network.words.push(head);
        self.network.words.resize(place + 1 + usize::from(digest.arity), 0);
        self.network.owner.resize(self.network.words.len(), place as u32);
        self.special |= word::is_special(head);
        place
    }

    #[inline]
    pub fn is_rigid(&self, tables: &Tables, place: usize, set: usize) -> bool {
        let head = self.network.head_of(place);
        tables.get(self.network.words[head]).laws.is_rigid(place - head - 1, set)
    }

    #[inline]
    fn apply(&mut self, tables: &Tables, mut place: usize, change: &Change) {
        let old = self.network.words[place];
        let set = word::set(old);
        if (old ^ change.to) & HEIGHT != 0 && self.is_rigid(tables, place, set) {
            let metric = self.push(tables, tables.sets[set].0);
            self.network.words[metric + 1] = word::at_height(old, word::opposite(old));
            self.link(tables, place, metric + 1);
            place = metric + 2;
        }
        self.network.words[place] = change.to;
        if change.contracted {
            self.pair_up(tables, place);
        }
    }

    /// Contracts the label at this place with its twin, as soon as both have arrived.
    #[inline]
    pub fn pair_up(&mut self, tables: &Tables, place: usize) {
        let label = self.network.words[place] & !HEIGHT;
        match self.waiting.iter().position(|(other, _)| *other == label) {
            Some(found) => {
                let twin = self.waiting.swap_remove(found).1;
                self.link(tables, twin, place);
            }
            None => self.waiting.push((label, place)),
        }
    }

    /// Joins two slots. Each keeps its height only if it is rigid.
    #[inline]
    pub fn link(&mut self, tables: &Tables, a: usize, b: usize) {
        for (own, other) in [(a, b), (b, a)] {
            let slot = self.network.words[own];
            let kind = if self.is_rigid(tables, own, word::set(slot)) { slot } else { word::at_height(slot, LOOSE) };
            self.network.words[own] = word::dummy(other, kind);
        }
    }

    /// Brings the term to canonical form in `term`, and returns its coefficient. That is `None` if it vanishes.
    #[inline]
    pub fn finish(&mut self, tables: &Tables, control: &Control, coefficient: Rational) -> Result<Option<Rational>> {
        if self.special && !self.reduce(tables) {
            return Ok(None);
        }
        loop {
            let start = self.finished.len() as u32;
            match self.labeller.next_piece(&mut self.network, tables, control, &mut self.finished)? {
                super::labelling::Outcome::Finished => break,
                super::labelling::Outcome::Zero => return Ok(None),
                super::labelling::Outcome::Piece { negative } => self.negative ^= negative,
            }
            self.spans.push((start, self.finished.len() as u32));
        }
        self.term.clear();
        let piece = |&(start, end): &(u32, u32)| &self.finished[start as usize..end as usize];
        if self.spans.len() > 1 {
            self.spans.sort_unstable_by(|a, b| piece(a).cmp(piece(b)));
        }
        self.spans.iter().for_each(|span| self.term.extend_from_slice(piece(span)));
        if self.term.len() > MAX_INDICES && self.term.iter().filter(|&&own| !word::is_head(own)).count() > MAX_INDICES {
            return Err(Error::limit(format!("a term has more than the limit of {MAX_INDICES} indices")));
        }
        if !self.scalars.is_empty() && !self.append_scalars(tables)? {
            return Ok(None);
        }
        let coefficient = match &self.factor {
            Some(factor) => &coefficient * factor,
            None => coefficient,
        };
        Ok(Some(if self.negative { -&coefficient } else { coefficient }))
    }

    /// Returns false if the term vanishes.
    #[inline]
    fn append_scalars(&mut self, tables: &Tables) -> Result<bool> {
        self.scalars.sort_unstable_by_key(|scalar| scalar.0);
        for run in self.scalars.chunk_by(|a, b| a.0 == b.0) {
            let (head, mut exponent) = (run[0].0, run.iter().map(|scalar| scalar.1).sum::<i64>());
            if word::is_special(head) {
                let laws = &tables.get(head).laws;
                if laws.rules.vanishes {
                    return if exponent < 0 { Err(Error::division_by_zero()) } else { Ok(false) };
                }
                if laws.imaginary {
                    self.negative ^= exponent.rem_euclid(4) > 1;
                    exponent = exponent.rem_euclid(2);
                }
            }
            word::push_power(&mut self.term, head, exponent)?;
        }
        Ok(true)
    }
}

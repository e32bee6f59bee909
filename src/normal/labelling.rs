//! Canonical labelling of one connected piece.
//!
//! A walk starts at a root and writes out each factor as it first meets it, with the slots of a symmetry sorted by
//! what they lead to. The roots and the sorting depend only on the piece, never on how it is spelt. So trying every
//! root and every way to break a tie, and keeping the least spelling, gives a canonical form; the least spelling with
//! both signs means zero. Most pieces are chains, which have one root and no tie. Where there could be many ties,
//! `search` takes over.

use super::graph::{GONE, Network};
use super::search::search;
use super::tables::{Symmetry, Tables};
use super::word::{self, KIND, MAX_PAYLOAD, START};
use crate::control::{Control, MAX_RANK};
use crate::error::Result;
use crate::expr::Word;
use std::cmp::Ordering;

const UNPLACED: u32 = MAX_PAYLOAD as u32;
/// Ties are tried one by one only if the symmetries of a piece allow at most 2 to this power of them.
const MAX_TIE_BITS: u32 = 12;

pub(super) enum Outcome {
    /// No factor is left.
    Finished,
    Zero,
    Piece {
        negative: bool,
    },
}

#[inline]
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b.wrapping_add(0xd6e8_feb8_6659_fd93) | 1);
    (product as u64 ^ (product >> 64) as u64).wrapping_add(b.rotate_left(29))
}

/// One way to write a piece. The first end of a dummy does not yet hold the place of the second.
#[derive(Clone, Default)]
pub(super) struct Spelling {
    pub words: Vec<Word>,
    /// For each word, its place in the network.
    pub source: Vec<u32>,
    pub negative: bool,
}

#[derive(Default)]
pub(super) struct Walker {
    pub spelling: Spelling,
    /// For each place in the network, its place in the spelling.
    placed: Vec<u32>,
    /// For each tie, the candidate taken and their number.
    choices: Vec<(usize, usize)>,
    ties_met: usize,
}

#[derive(Default)]
pub(super) struct Labeller {
    walker: Walker,
    best: Spelling,
    roots: Vec<u32>,
}

impl Labeller {
    /// Takes one connected piece out of the network, and appends its canonical form to `output`.
    #[inline]
    pub fn next_piece(
        &mut self,
        network: &mut Network,
        tables: &Tables,
        control: &Control,
        output: &mut Vec<Word>,
    ) -> Result<Outcome> {
        self.find_roots(network, tables);
        let Some(&root) = self.roots.first() else { return Ok(Outcome::Finished) };
        let walker = &mut self.walker;
        walker.choices.clear();
        walker.walk(network, tables, root as usize, &[], &[]);
        self.roots.retain(|&other| walker.placed[other as usize] != UNPLACED);
        if self.roots.len() > 1 || !walker.choices.is_empty() {
            self.best.clone_from(&walker.spelling);
            let heads = self.best.words.iter().filter(|&&own| word::is_head(own) && tables.digest(own).arity > 2);
            let easy = heads.map(|&head| tables.shape(head).bits).sum::<u32>() <= MAX_TIE_BITS;
            let exists = match easy {
                true => self.try_all(network, tables),
                false => search(network, tables, control, walker, &mut self.best)?,
            };
            if !exists {
                return Ok(Outcome::Zero);
            }
            return Ok(write(&self.best, network, output));
        }
        Ok(write(&walker.spelling, network, output))
    }

    /// The factors with the least label; or, if no label is left, those with the most slots and the greatest head.
    #[inline]
    fn find_roots(&mut self, network: &mut Network, tables: &Tables) {
        self.roots.clear();
        let mut least = u64::MAX;
        let Network { words, factors, .. } = network;
        factors.retain(|&place| {
            let head = words[place as usize];
            if head == GONE {
                return false;
            }
            let arity = tables.digest(head).arity;
            let slot = words[place as usize + 1..][..arity.into()].iter().fold(Word::MAX, |a, &b| a.min(b));
            let key = if word::is_label(slot) { slot.into() } else { !(u64::from(arity) << 32 | u64::from(head)) };
            if key < least {
                least = key;
                self.roots.clear();
            }
            if key == least {
                self.roots.push(place);
            }
            true
        });
    }

    /// Goes through the remaining roots and ties. Returns false if the piece is zero.
    fn try_all(&mut self, network: &Network, tables: &Tables) -> bool {
        let walker = &mut self.walker;
        let mut roots = self.roots.iter();
        let mut root = roots.next();
        loop {
            walker.choices.truncate(walker.ties_met);
            while walker.choices.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
            match walker.choices.last_mut() {
                Some((taken, _)) => *taken += 1,
                None => root = roots.next(),
            }
            let Some(&root) = root else { return true };
            match walker.walk(network, tables, root as usize, &[], &self.best.words) {
                Ordering::Less => self.best.clone_from(&walker.spelling),
                Ordering::Equal if walker.spelling.negative != self.best.negative => return false,
                _ => {}
            }
        }
    }
}

/// Appends a spelling with both ends of its dummies filled in, and takes its factors out of the network.
#[inline]
fn write(spelling: &Spelling, network: &mut Network, output: &mut Vec<Word>) -> Outcome {
    let start = output.len();
    output.extend_from_slice(&spelling.words);
    let piece = &mut output[start..];
    for (place, (&own, &source)) in spelling.words.iter().zip(&spelling.source).enumerate() {
        network.words[source as usize] = GONE;
        if word::is_dummy(own) && word::payload(own) < place {
            let first = &mut piece[word::payload(own)];
            *first = word::dummy(place, *first);
        }
    }
    piece[0] |= START;
    Outcome::Piece { negative: spelling.negative }
}

impl Walker {
    /// Spells the piece from `root`, and compares that with `rival`, giving up as soon as it is greater.
    ///
    /// With `colours`, which must all differ, they sort the slots and there are no ties.
    #[inline]
    pub fn walk(
        &mut self,
        network: &Network,
        tables: &Tables,
        root: usize,
        colours: &[u64],
        rival: &[Word],
    ) -> Ordering {
        self.spelling.source.iter().for_each(|&place| self.placed[place as usize] = UNPLACED);
        if self.placed.len() < network.words.len() {
            self.placed.resize(network.words.len(), UNPLACED);
        }
        self.spelling.words.clear();
        self.spelling.source.clear();
        (self.spelling.negative, self.ties_met) = (false, 0);
        let mut order = if rival.is_empty() { Ordering::Less } else { Ordering::Equal };
        let (mut next, mut cursor) = (root, 0);
        loop {
            let start = self.spelling.words.len();
            self.visit(network, tables, next, colours);
            if order.is_eq() {
                order = self.spelling.words[start..]
                    .iter()
                    .cmp(rival[start..].iter().take(self.spelling.words.len() - start));
                if order.is_gt() {
                    return order;
                }
            }
            next = loop {
                let Some(&place) = self.spelling.source.get(cursor) else { return order };
                cursor += 1;
                if let Some(far) = network.partner(place as usize)
                    && self.placed[far] == UNPLACED
                {
                    break network.head_of(far);
                }
            };
        }
    }

    /// The word that this place has in the spelling, as far as that is known.
    #[inline]
    fn word(&self, network: &Network, place: usize) -> Word {
        let own = network.words[place];
        if word::is_dummy(own) { word::dummy(self.placed[word::payload(own)] as usize, own) } else { own }
    }

    #[inline]
    fn emit(&mut self, place: usize, word: Word) {
        self.placed[place] = self.spelling.words.len() as u32;
        self.spelling.words.push(word);
        self.spelling.source.push(place as u32);
    }

    #[inline]
    fn choose(&mut self, count: usize) -> usize {
        if self.ties_met == self.choices.len() {
            self.choices.push((0, count));
        }
        self.ties_met += 1;
        self.choices[self.ties_met - 1].0
    }

    #[inline]
    fn visit(&mut self, network: &Network, tables: &Tables, place: usize, colours: &[u64]) {
        let head = network.words[place];
        let digest = tables.digest(head);
        self.emit(place, head);
        match digest.symmetry {
            Symmetry::None => {
                (place + 1..=place + usize::from(digest.arity))
                    .for_each(|slot| self.emit(slot, self.word(network, slot)));
            }
            Symmetry::Pair(antisymmetric) => {
                let (a, b) = (place + 1, place + 2);
                let order = match colours {
                    [] => self
                        .word(network, a)
                        .cmp(&self.word(network, b))
                        .then_with(|| self.outlook(network, tables, a).cmp(&self.outlook(network, tables, b))),
                    _ => colours[a].cmp(&colours[b]),
                };
                let swap = order.is_gt() || (order.is_eq() && self.choose(2) == 1);
                self.spelling.negative ^= swap && antisymmetric;
                let (a, b) = if swap { (b, a) } else { (a, b) };
                self.emit(a, self.word(network, a));
                self.emit(b, self.word(network, b));
            }
            Symmetry::General if digest.arity <= 8 => self.visit_cells::<8>(network, tables, place, colours),
            Symmetry::General => self.visit_cells::<MAX_RANK>(network, tables, place, colours),
        }
    }

    fn visit_cells<const N: usize>(&mut self, network: &Network, tables: &Tables, place: usize, colours: &[u64]) {
        let (shape, first) = (tables.shape(network.words[place]), place + 1);
        let arity = shape.orbit.len();
        let mut keys = [0; N];
        if colours.is_empty() {
            (0..arity).for_each(|slot| keys[slot] = u64::from(self.word(network, first + slot)) << 32);
            let rivals = |a: usize, b: usize| a != b && shape.orbit[a] == shape.orbit[b] && keys[a] == keys[b];
            let tied: u64 = (0..arity).map(|a| u64::from((0..arity).any(|b| rivals(a, b))) << a).sum();
            for slot in (0..arity).filter(|slot| tied >> slot & 1 == 1) {
                keys[slot] |= self.outlook(network, tables, first + slot) >> 32;
            }
        } else {
            keys[..arity].copy_from_slice(&colours[first..first + arity]);
        }
        let mut source: [u8; N] = std::array::from_fn(|slot| slot as u8);
        self.spelling.negative ^= shape.arrange(&keys, &mut source, |count| self.choose(count));
        for slot in source[..arity].iter().map(|&slot| first + usize::from(slot)) {
            self.emit(slot, self.word(network, slot));
        }
    }

    /// A hash of what lies beyond a slot, as far as a chain of factors with two slots leads.
    fn outlook(&self, network: &Network, tables: &Tables, mut place: usize) -> u64 {
        let mut hash = 0;
        while let Some(far) = network.partner(place) {
            let owner = network.head_of(far);
            let (head, slot) = (network.words[owner], far - owner - 1);
            let digest = tables.digest(head);
            let orbit = match digest.symmetry {
                Symmetry::None => slot as u8,
                Symmetry::Pair(_) => 0,
                Symmetry::General => tables.shape(head).orbit[slot],
            };
            let kinds = (network.words[place] & KIND) << 10 | network.words[far] & KIND;
            hash = mix(hash, u64::from(head) << 32 | u64::from(kinds) << 8 | u64::from(orbit));
            if self.placed[owner] != UNPLACED {
                return mix(hash, self.placed[far].into());
            }
            if digest.arity != 2 {
                return hash;
            }
            place = 2 * owner + 3 - far;
        }
        mix(hash, network.words[place].into())
    }
}

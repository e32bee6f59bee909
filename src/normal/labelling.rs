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

/// One way to write a piece.
#[derive(Default)]
pub(super) struct Spelling {
    /// Both buffers are longer than the piece.
    words: Vec<Word>,
    source: Vec<u32>,
    len: usize,
    pub negative: bool,
}

impl Spelling {
    pub fn words(&self) -> &[Word] {
        &self.words[..self.len]
    }

    /// For each word, its place in the network.
    pub fn source(&self) -> &[u32] {
        &self.source[..self.len]
    }

    pub fn copy(&mut self, other: &Self) {
        self.words.clear();
        self.words.extend_from_slice(other.words());
        self.source.clear();
        self.source.extend_from_slice(other.source());
        (self.len, self.negative) = (other.len, other.negative);
    }
}

#[derive(Default)]
pub(super) struct Walker {
    pub spelling: Spelling,
    /// For each place in the network, its place in the spelling.
    placed: Vec<u32>,
    /// The far ends of the dummies that have been met.
    frontier: Vec<u32>,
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
        walker.walk(network, tables, root as usize, &[]);
        if self.roots.len() > 1 {
            self.roots.retain(|&other| walker.placed[other as usize] != UNPLACED);
        }
        if self.roots.len() > 1 || !walker.choices.is_empty() {
            self.best.copy(&walker.spelling);
            let heads = self.best.words().iter().filter(|&&own| word::is_head(own) && tables.digest(own).arity > 2);
            let easy = heads.map(|&head| tables.shape(head).bits).sum::<u32>() <= MAX_TIE_BITS;
            let exists = match easy {
                true => self.try_all(network, tables, control)?,
                false => search(network, tables, control, walker, &mut self.best)?,
            };
            return Ok(if exists { write(&self.best, network, output) } else { Outcome::Zero });
        }
        Ok(write(&walker.spelling, network, output))
    }

    /// The factors with the least label; or, if no label is left, those with the most slots and the greatest head.
    #[inline]
    fn find_roots(&mut self, network: &Network, tables: &Tables) {
        self.roots.clear();
        let words = network.words.iter().copied();
        let least = words.clone().min().unwrap_or(GONE);
        if word::is_label(least) {
            self.roots.extend(words.zip(&network.owner).filter(|(own, _)| *own == least).map(|(_, &owner)| owner));
        } else if least != GONE {
            let heads = words.zip(0..).filter(|&(own, _)| word::is_head(own) && own != GONE);
            let greatest = heads.clone().map(|(head, _)| (tables.digest(head).arity, head)).max().map(|own| own.1);
            self.roots.extend(heads.filter(|&(head, _)| Some(head) == greatest).map(|(_, place)| place));
        }
    }

    /// Goes through the remaining roots and ties. Returns false if the piece is zero.
    fn try_all(&mut self, network: &Network, tables: &Tables, control: &Control) -> Result<bool> {
        let walker = &mut self.walker;
        let mut roots = self.roots.iter();
        let mut root = roots.next();
        loop {
            while walker.choices.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
            match walker.choices.last_mut() {
                Some((taken, _)) => *taken += 1,
                None => root = roots.next(),
            }
            let Some(&root) = root else { return Ok(true) };
            control.check()?;
            walker.walk(network, tables, root as usize, &[]);
            match walker.spelling.words().cmp(self.best.words()) {
                Ordering::Less => self.best.copy(&walker.spelling),
                Ordering::Equal if walker.spelling.negative != self.best.negative => return Ok(false),
                _ => {}
            }
        }
    }
}

/// Appends a spelling, and takes its factors out of the network.
#[inline]
fn write(spelling: &Spelling, network: &mut Network, output: &mut Vec<Word>) -> Outcome {
    let start = output.len();
    output.extend_from_slice(spelling.words());
    output[start] |= START;
    if spelling.len == network.words.len() {
        network.words.clear();
    } else {
        spelling.source().iter().for_each(|&place| network.words[place as usize] = GONE);
    }
    Outcome::Piece { negative: spelling.negative }
}

impl Walker {
    /// Spells the piece from `root`. With `colours`, which must all differ, they sort the slots and there are no ties.
    #[inline]
    pub fn walk(&mut self, network: &Network, tables: &Tables, root: usize, colours: &[u64]) {
        let size = network.words.len();
        self.placed.clear();
        self.placed.resize(size, UNPLACED);
        if self.spelling.words.len() < size {
            self.spelling.words.resize(size, 0);
            self.spelling.source.resize(size, 0);
        }
        self.frontier.clear();
        (self.spelling.len, self.spelling.negative, self.ties_met) = (0, false, 0);
        self.visit(network, tables, root, colours);
        let mut next = 0;
        while let Some(&far) = self.frontier.get(next) {
            next += 1;
            if self.placed[far as usize] == UNPLACED
                && let Some(junction) = self.follow(network, tables, far as usize)
            {
                self.visit(network, tables, junction, colours);
            }
        }
    }

    /// Writes a chain of symmetric or antisymmetric pairs, each with the slot first by which it is entered. Returns the
    /// new factor of another kind at which the chain ends, if it does.
    #[inline]
    fn follow(&mut self, network: &Network, tables: &Tables, mut entry: usize) -> Option<usize> {
        let (words, owner, placed) = (&network.words[..], &network.owner[..], &mut self.placed[..]);
        let Spelling { words: output, source, len, negative } = &mut self.spelling;
        let mut behind = placed[word::payload(words[entry])] as usize;
        loop {
            let head = owner[entry] as usize;
            let Symmetry::Pair(antisymmetric) = tables.digest(words[head]).symmetry else { return Some(head) };
            let (exit, start) = (2 * head + 3 - entry, *len);
            *negative ^= antisymmetric & (exit < entry);
            *len += 3;
            output[behind] = word::dummy(start + 1, output[behind]);
            output[start..start + 3].copy_from_slice(&[words[head], word::dummy(behind, words[entry]), words[exit]]);
            source[start..start + 3].copy_from_slice(&[head as u32, entry as u32, exit as u32]);
            (placed[head], placed[entry], placed[exit]) = (start as u32, start as u32 + 1, start as u32 + 2);
            let far = network.partner(exit)?;
            if placed[far] != UNPLACED {
                let twin = placed[far] as usize;
                output[start + 2] = word::dummy(twin, words[exit]);
                output[twin] = word::dummy(start + 2, output[twin]);
                return None;
            }
            (behind, entry) = (start + 2, far);
        }
    }

    /// The word that this place has in the spelling, as far as that is known.
    #[inline]
    fn word(&self, network: &Network, place: usize) -> Word {
        let own = network.words[place];
        if word::is_dummy(own) { word::dummy(self.placed[word::payload(own)] as usize, own) } else { own }
    }

    #[inline]
    fn emit(&mut self, network: &Network, place: usize) {
        let (own, at) = (self.word(network, place), self.spelling.len);
        (self.spelling.words[at], self.spelling.source[at], self.placed[place]) = (own, place as u32, at as u32);
        self.spelling.len += 1;
        if let Some(far) = network.partner(place) {
            match self.spelling.words.get_mut(word::payload(own)) {
                Some(twin) => *twin = word::dummy(at, *twin),
                None => self.frontier.push(far as u32),
            }
        }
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
        let digest = tables.digest(network.words[place]);
        self.emit(network, place);
        match digest.symmetry {
            Symmetry::None => (place + 1..=place + usize::from(digest.arity)).for_each(|slot| self.emit(network, slot)),
            Symmetry::Pair(antisymmetric) => {
                let (a, b) = (place + 1, place + 2);
                let swap = self.is_descending(network, tables, colours, a, b);
                self.spelling.negative ^= swap && antisymmetric;
                self.emit(network, if swap { b } else { a });
                self.emit(network, if swap { a } else { b });
            }
            Symmetry::General if digest.arity <= 8 => self.visit_cells::<8>(network, tables, place, colours),
            Symmetry::General => self.visit_cells::<MAX_RANK>(network, tables, place, colours),
        }
    }

    /// Whether two slots that may be exchanged are written in the other order.
    #[inline]
    fn is_descending(&mut self, network: &Network, tables: &Tables, colours: &[u64], a: usize, b: usize) -> bool {
        let beyond = || self.outlook(network, tables, a).cmp(self.outlook(network, tables, b));
        let order = match colours {
            [] => self.word(network, a).cmp(&self.word(network, b)).then_with(beyond),
            _ => colours[a].cmp(&colours[b]),
        };
        order.is_gt() || (order.is_eq() && self.choose(2) == 1)
    }

    fn visit_cells<const N: usize>(&mut self, network: &Network, tables: &Tables, place: usize, colours: &[u64]) {
        let (shape, first) = (tables.shape(network.words[place]), place + 1);
        let arity = shape.orbit.len();
        let mut source: [u8; N] = std::array::from_fn(|slot| slot as u8);
        if let Some(pairs) = &shape.pairs {
            for &(a, b, antisymmetric) in pairs {
                let swap = self.is_descending(network, tables, colours, first + usize::from(a), first + usize::from(b));
                (source[usize::from(a)], source[usize::from(b)]) = if swap { (b, a) } else { (a, b) };
                self.spelling.negative ^= swap && antisymmetric;
            }
        } else {
            let keys: [u64; N] = self.keys(network, tables, first, &shape.orbit, colours);
            self.spelling.negative ^= shape.arrange(&keys, &mut source, |count| self.choose(count));
        }
        source[..arity].iter().for_each(|&slot| self.emit(network, first + usize::from(slot)));
    }

    /// What the slots from `first` on are sorted by. Only slots that would tie look further.
    fn keys<const N: usize>(
        &self,
        network: &Network,
        tables: &Tables,
        first: usize,
        orbit: &[u8],
        colours: &[u64],
    ) -> [u64; N] {
        let (mut keys, arity) = ([0; N], orbit.len());
        if !colours.is_empty() {
            keys[..arity].copy_from_slice(&colours[first..first + arity]);
            return keys;
        }
        (0..arity).for_each(|slot| keys[slot] = u64::from(self.word(network, first + slot)) << 32);
        let rivals = |a: usize, b: usize| a != b && orbit[a] == orbit[b] && keys[a] == keys[b];
        let tied: u64 = (0..arity).map(|a| u64::from((0..arity).any(|b| rivals(a, b))) << a).sum();
        for slot in (0..arity).filter(|slot| tied >> slot & 1 == 1) {
            keys[slot] |= self.outlook(network, tables, first + slot).fold(0, mix) >> 32;
        }
        keys
    }

    /// What lies beyond a slot, step by step, as far as a chain of factors with two slots leads.
    #[inline]
    fn outlook(&self, network: &Network, tables: &Tables, place: usize) -> impl Iterator<Item = u64> {
        let mut next = Some(place);
        std::iter::from_fn(move || {
            let place = next.take()?;
            let Some(far) = network.partner(place) else { return Some(network.words[place].into()) };
            let owner = network.head_of(far);
            let (head, slot) = (network.words[owner], far - owner - 1);
            let digest = tables.digest(head);
            if self.placed[far] != UNPLACED {
                return Some(word::dummy(self.placed[far] as usize, network.words[place]).into());
            }
            let orbit = match digest.symmetry {
                Symmetry::None => slot as u8,
                Symmetry::Pair(_) => 0,
                Symmetry::General => tables.shape(head).orbit[slot],
            };
            let own = self.placed[owner] != UNPLACED;
            next = (digest.arity == 2 && !own).then(|| 2 * owner + 3 - far);
            let kinds = (network.words[place] & KIND) << 10 | network.words[far] & KIND;
            Some(u64::from(head) << 32 | u64::from(kinds) << 9 | u64::from(own) << 8 | u64::from(orbit))
        })
    }
}

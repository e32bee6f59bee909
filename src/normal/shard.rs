//! One shard of a sum under construction: a hash table over pages of terms.
//!
//! Fresh memory is slow to touch, so a page never grows or moves once it has some size, and the pages become the
//! finished sum as they are.

use super::word;
use crate::control::{Control, Lease};
use crate::error::Result;
use crate::expr::{Chunk, Rational, Word};
use hashbrown::hash_table::{Entry, HashTable};

/// The first page grows up to this many terms.
const FIRST_PAGE: usize = 128;
/// A term's address is its page, and its number there in this many bits.
const PAGE_BITS: u32 = 12;

pub(super) struct Shard {
    pub pages: Vec<Chunk>,
    /// The address of each term, with its hash.
    table: HashTable<(u32, u32)>,
    /// The memory of the full pages and of big coefficients.
    held: usize,
    lease: Lease,
}

#[inline]
fn locate(address: u32) -> (usize, usize) {
    ((address >> PAGE_BITS) as usize, address as usize & ((1 << PAGE_BITS) - 1))
}

/// The table looks at both ends of a hash.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Shard {
    pub fn new(control: &Control) -> Self {
        Self { pages: vec![Chunk::default()], table: HashTable::new(), held: 0, lease: control.lease() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Reads what adding terms with these hashes will read. These reads do not wait for each other, as those do.
    #[inline]
    pub fn warm(&self, hashes: &[u32]) {
        let address = |&hash: &u32| Some(self.table.find(spread(hash), |own| own.1 == hash)?.0);
        let found: smallvec::SmallVec<[u32; 64]> = hashes.iter().filter_map(address).collect();
        let touch = |(page, number): (usize, usize)| {
            let (term, coefficient) = (self.pages[page].term(number), &self.pages[page].coefficients[number]);
            term.first().unwrap_or(&0) ^ term.last().unwrap_or(&0) ^ Word::from(coefficient.is_zero())
        };
        std::hint::black_box(found.iter().fold(0, |sum, &address| sum ^ touch(locate(address))));
    }

    #[inline]
    pub fn add(&mut self, hash: u32, term: &[Word], coefficient: Rational) {
        let (pages, count) = (&mut self.pages, self.table.len());
        let same = |&(address, own): &(u32, u32)| {
            let (page, number) = locate(address);
            own == hash && pages[page].term(number) == term
        };
        match self.table.entry(spread(hash), same, |entry| spread(entry.1)) {
            Entry::Occupied(entry) => {
                let (page, number) = locate(entry.get().0);
                pages[page].coefficients[number] += &coefficient;
            }
            Entry::Vacant(entry) => {
                let last = &pages[pages.len() - 1];
                let fits = last.len() < last.ends.capacity() && last.words.len() + term.len() <= last.words.capacity();
                if !fits && count >= FIRST_PAGE {
                    let terms = (count / 4).clamp(FIRST_PAGE, 1 << PAGE_BITS);
                    self.held += last.bytes();
                    pages.push(Chunk::with_capacity(terms, term.len() + terms * last.words.len() / last.len()));
                }
                let page = pages.len() - 1;
                entry.insert(((page << PAGE_BITS | pages[page].len()) as u32, hash));
                self.held += coefficient.heap_bytes();
                pages[page].push(term, coefficient);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.held + self.pages.last().map_or(0, Chunk::bytes) + 10 * self.table.capacity()
    }

    pub fn account(&mut self) -> Result<()> {
        self.lease.resize(self.bytes())
    }

    /// Drops the table and the terms that have cancelled, and returns the heads that are left.
    pub fn close(&mut self, known_heads: usize) -> Vec<Word> {
        self.table = HashTable::new();
        let digits = self.held - self.pages[..self.pages.len() - 1].iter().map(Chunk::bytes).sum::<usize>();
        self.pages.iter_mut().for_each(Chunk::compact);
        self.held = digits + self.pages[..self.pages.len() - 1].iter().map(Chunk::bytes).sum::<usize>();
        heads_in(&self.pages, known_heads)
    }
}

/// The heads that occur, some perhaps more than once.
pub(super) fn heads_in(chunks: &[Chunk], known_heads: usize) -> Vec<Word> {
    let bare = |head: &Word| head & !(word::START | word::VARIANT);
    let words = chunks.iter().flat_map(|chunk| &chunk.words);
    if chunks.iter().map(|chunk| chunk.words.len()).sum::<usize>() < known_heads {
        return words.filter(|&&own| word::is_head(own)).map(bare).collect();
    }
    // Slots go to one spare cell, which saves a branch.
    let mut seen = vec![0; known_heads + 1];
    words.for_each(|&own| seen[(word::id(own) + 1) & word::heads_only(own) as usize] = own);
    seen[1..].iter().filter(|&&own| own != 0).map(bare).collect()
}

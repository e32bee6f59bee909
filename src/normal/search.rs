//! Canonical labelling of pieces with large symmetries, by individualisation and refinement.
//!
//! Slots are coloured by their surroundings until that tells no more apart. While a colour is shared, each of its slots
//! in turn is singled out and the colours refined again. At a leaf all differ, and they decide a walk. Two leaves with
//! one spelling show an automorphism, and a branch that an automorphism takes to an explored one is skipped. The
//! automorphisms found generate all, so if any changes the sign, one that is found does.

use super::graph::Network;
use super::labelling::{Spelling, Walker, mix};
use super::tables::Tables;
use super::word::{self, KIND};
use crate::control::Control;
use crate::error::Result;

struct Leaf {
    spelling: Spelling,
    path: Vec<usize>,
}

/// Where the search goes on.
enum Next {
    /// At the node with this many slots singled out.
    Depth(usize),
    /// Nowhere: the piece is zero.
    Zero,
}

struct Search<'a> {
    network: &'a Network,
    tables: &'a Tables,
    control: &'a Control,
    walker: &'a mut Walker,
    /// The places of the slots, each with that of the first slot of its cell.
    slots: Vec<(usize, usize)>,
    path: Vec<usize>,
    /// The first leaf, and then the least if that is another.
    leaves: Vec<Leaf>,
    /// Each as the places that it moves, with their images.
    automorphisms: Vec<Vec<(usize, usize)>>,
}

/// Replaces a spelling of a piece by the canonical one. Returns false if the piece is zero.
pub(super) fn search(
    network: &Network,
    tables: &Tables,
    control: &Control,
    walker: &mut Walker,
    spelling: &mut Spelling,
) -> Result<bool> {
    let (mut slots, mut colours) = (Vec::new(), vec![0; network.words.len()]);
    for place in spelling.source().iter().map(|&place| place as usize).filter(|&place| network.head_of(place) != place)
    {
        let (owner, own) = (network.head_of(place), network.words[place]);
        let (head, slot) = (network.words[owner], place - owner - 1);
        let shape = tables.shape(head);
        let seen = if word::is_label(own) { own } else { word::DUMMY | own & KIND };
        colours[place] = mix(u64::from(head) << 8 | u64::from(shape.orbit[slot]), seen.into());
        slots.push((place, owner + 1 + usize::from(shape.leader[slot])));
    }
    let (path, leaves, automorphisms) = Default::default();
    let mut search = Search { network, tables, control, walker, slots, path, leaves, automorphisms };
    let exists = matches!(stacker::maybe_grow(1 << 21, 1 << 23, || search.explore(colours))?, Next::Depth(_));
    search.leaves.pop().into_iter().for_each(|least| *spelling = least.spelling);
    Ok(exists)
}

impl Search<'_> {
    /// Refines the colours, and returns the slots in their order.
    fn refine(&self, colours: &mut Vec<u64>) -> Result<Vec<(u64, usize)>> {
        let mut classes = 0;
        loop {
            self.control.check()?;
            // A cell's sum is kept at its first slot, and a factor's at its head.
            let mut sums = vec![0_u64; colours.len()];
            self.slots.iter().for_each(|&(place, cell)| sums[cell] = sums[cell].wrapping_add(mix(colours[place], 1)));
            for &(_, cell) in self.slots.iter().filter(|(place, cell)| place == cell) {
                let owner = self.network.head_of(cell);
                sums[owner] = sums[owner].wrapping_add(mix(sums[cell], 2));
            }
            let mut next = colours.clone();
            for &(place, cell) in &self.slots {
                let beyond = self.network.partner(place).map_or(0, |far| colours[far]);
                next[place] = mix(mix(colours[place], beyond), mix(sums[cell], sums[self.network.head_of(place)]));
            }
            *colours = next;
            let mut sorted: Vec<(u64, usize)> = self.slots.iter().map(|&(place, _)| (colours[place], place)).collect();
            sorted.sort_unstable();
            let count = sorted.chunk_by(|a, b| a.0 == b.0).count();
            if count <= classes || count == sorted.len() {
                return Ok(sorted);
            }
            classes = count;
        }
    }

    fn explore(&mut self, mut colours: Vec<u64>) -> Result<Next> {
        let sorted = self.refine(&mut colours)?;
        let shared = sorted.chunk_by(|a, b| a.0 == b.0).filter(|class| class.len() > 1);
        let Some(class) = shared.max_by_key(|class| class.len()) else { return Ok(self.leaf(&colours, sorted[0].1)) };
        let depth = self.path.len();
        let (mut explored, mut orbits, mut used) = (Vec::new(), Orbits((0..colours.len()).collect()), 0);
        for &(colour, place) in class {
            for automorphism in &self.automorphisms[used..] {
                if automorphism.iter().all(|(moved, _)| !self.path.contains(moved)) {
                    automorphism.iter().for_each(|&(a, b)| orbits.join(a, b));
                }
            }
            used = self.automorphisms.len();
            if explored.iter().any(|&other| orbits.find(other) == orbits.find(place)) {
                continue;
            }
            explored.push(place);
            let mut singled = colours.clone();
            singled[place] = mix(colour, 3);
            self.path.push(place);
            let next = self.explore(singled)?;
            self.path.pop();
            if !matches!(next, Next::Depth(resume) if resume >= depth) {
                return Ok(next);
            }
        }
        Ok(Next::Depth(depth))
    }

    fn leaf(&mut self, colours: &[u64], least: usize) -> Next {
        self.walker.walk(self.network, self.tables, self.network.head_of(least), colours);
        let spelling = &self.walker.spelling;
        for known in self.leaves.iter().filter(|known| known.spelling.words() == spelling.words()) {
            if known.spelling.negative != spelling.negative {
                return Next::Zero;
            }
            let pairs = known.spelling.source().iter().zip(spelling.source()).map(|(&a, &b)| (a as usize, b as usize));
            let moved: Vec<(usize, usize)> = pairs.filter(|(a, b)| a != b).collect();
            let image = |place: &usize| moved.iter().find(|pair| pair.0 == *place).map_or(*place, |pair| pair.1);
            if known.path.iter().map(image).eq(self.path.iter().copied()) {
                self.automorphisms.push(moved);
                return Next::Depth(known.path.iter().zip(&self.path).take_while(|(a, b)| a == b).count());
            }
        }
        if self.leaves.last().is_none_or(|least| spelling.words() < least.spelling.words()) {
            self.leaves.truncate(1);
            let mut leaf = Leaf { spelling: Spelling::default(), path: self.path.clone() };
            leaf.spelling.copy(spelling);
            self.leaves.push(leaf);
        }
        Next::Depth(self.path.len())
    }
}

/// Disjoint sets of places.
struct Orbits(Vec<usize>);

impl Orbits {
    fn find(&mut self, mut place: usize) -> usize {
        while self.0[place] != place {
            self.0[place] = self.0[self.0[place]];
            place = self.0[place];
        }
        place
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a] = b;
    }
}

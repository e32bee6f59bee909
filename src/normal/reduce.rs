//! The rules that act on a term before it is labelled: metrics contract, traces and divergences vanish, coordinates
//! differentiate, and Riemann contracts to Ricci.

use super::graph::{GONE, Graph};
use super::laws::Core;
use super::tables::{Dimension, Head, Tables};
use super::word::{self, DOWN, HEIGHT, LOOSE, VARIANT, VARIANT_SHIFT};
use crate::context::{SetId, UNDECLARED};
use crate::expr::{Name, Rational, Word};

#[derive(PartialEq)]
enum Step {
    Nothing,
    Changed,
    Zero,
}

impl Graph {
    /// Applies the rules until none does anything. Returns false if the term vanishes.
    pub fn reduce(&mut self, tables: &Tables) -> bool {
        loop {
            let mut changed = false;
            for place in 0..self.network.words.len() {
                let head = self.network.words[place];
                if head != GONE && word::is_head(head) && word::is_special(head) {
                    match self.step(tables, place, tables.get(head)) {
                        Step::Zero => return false,
                        step => changed |= step == Step::Changed,
                    }
                }
            }
            if !changed {
                return true;
            }
        }
    }

    fn step(&mut self, tables: &Tables, place: usize, head: &Head) -> Step {
        let rules = &head.laws.rules;
        if let Core::Identity(set) = head.key.core {
            return self.contract_metric(tables, place, set);
        }
        if rules.vanishes || self.is_annihilated(tables, place, head) {
            return Step::Zero;
        }
        if !head.laws.scalar_pairs.is_empty() {
            let end = place + 1 + head.key.arity();
            let closed = |inner: usize| {
                (inner..end).all(|slot| self.network.partner(slot).is_some_and(|far| (inner..end).contains(&far)))
            };
            let pairs = head.laws.scalar_pairs.iter().enumerate();
            let variant: Word = pairs.map(|(bit, first)| Word::from(closed(place + first + 3)) << bit).sum();
            self.network.words[place] = self.network.words[place] & !VARIANT | variant << VARIANT_SHIFT;
        }
        match (rules.curvature, rules.full_metric) {
            (Some(set), _) => self.contract_curvature(tables, place, head, set),
            (_, Some(set)) => self.contract_full_metric(tables, place, set),
            _ if rules.partials > 0 => self.differentiate_by_coordinates(tables, place, head),
            _ => Step::Nothing,
        }
    }

    /// The height of a slot, which for a loose dummy is the opposite of its partner's.
    fn height(&self, place: usize) -> Word {
        match (self.network.words[place] & HEIGHT, self.network.partner(place)) {
            (LOOSE, Some(far)) => word::opposite(self.network.words[far]),
            (own, _) => own,
        }
    }

    /// Moves the index of one slot to another.
    fn transfer(&mut self, tables: &Tables, from: usize, to: usize) {
        match self.network.partner(from) {
            Some(far) => {
                self.network.words[to] = word::at_height(self.network.words[from], self.height(from));
                self.link(tables, to, far);
            }
            None => self.network.words[to] = self.network.words[from],
        }
    }

    /// Replaces a factor by one with this head and the indices of these slots.
    fn replace(&mut self, tables: &Tables, place: usize, head: Word, slots: &[usize]) -> Step {
        if slots.is_empty() {
            self.scalar(head, 1);
        } else {
            let new = self.push(tables, head);
            slots.iter().zip(new + 1..).for_each(|(&from, to)| self.transfer(tables, from, to));
        }
        self.network.remove(place);
        Step::Changed
    }

    fn contract_metric(&mut self, tables: &Tables, place: usize, set: SetId) -> Step {
        let (a, b) = (place + 1, place + 2);
        let (first, second) = (self.network.words[a], self.network.words[b]);
        if self.network.partner(a) == Some(b) {
            match &tables.sets[set].1 {
                Dimension::Unknown => return Step::Nothing,
                Dimension::Number(size) => self.factor = Some(self.factor.as_ref().unwrap_or(&Rational::ONE) * size),
                Dimension::Scalar(id) => self.scalar(tables.heads[*id].word, 1),
            }
        } else if let (Some(x), Some(y)) = (tables.component(first), tables.component(second)) {
            if !x.is_comparable(y) || ((first ^ second) & HEIGHT == 0 && !tables.context.is_cartesian(set)) {
                return Step::Nothing;
            }
            if x != y {
                return Step::Zero;
            }
        } else {
            let absorbed = [(a, b), (b, a)].into_iter().find_map(|(joined, other)| {
                let far = self.network.partner(joined)?;
                let height = self.network.words[far] & HEIGHT;
                (height == LOOSE || height == self.height(other)).then_some((other, far))
            });
            let Some((other, far)) = absorbed else { return Step::Nothing };
            self.transfer(tables, other, far);
        }
        self.network.remove(place);
        Step::Changed
    }

    /// `g^{a b} g_{b c}` is a delta.
    fn contract_full_metric(&mut self, tables: &Tables, place: usize, set: SetId) -> Step {
        for (joined, own) in [(place + 1, place + 2), (place + 2, place + 1)] {
            let Some(far) = self.network.partner(joined) else { continue };
            let inverse = self.network.head_of(far);
            if inverse == place || self.network.words[inverse] != self.network.words[place] {
                continue;
            }
            let other = 2 * inverse + 3 - far;
            if self.height(own) != self.height(other) {
                self.replace(tables, place, tables.sets[set].0, &[own, other]);
                self.network.remove(inverse);
                return Step::Changed;
            }
        }
        Step::Nothing
    }

    fn contract_curvature(&mut self, tables: &Tables, place: usize, head: &Head, set: SetId) -> Step {
        let (first, end) = (place + 1 + head.key.derivatives.len(), place + 1 + head.key.arity());
        for a in first..end {
            let Some(b) = self.network.partner(a).filter(|b| (a + 1..end).contains(b)) else { continue };
            if word::set(self.network.words[a]) != set {
                continue;
            }
            if end - first == 4 {
                if (a - first) / 2 == (b - first) / 2 {
                    return Step::Zero;
                }
                self.negative ^= b - a != 2;
            }
            let kept: Vec<usize> = (place + 1..end).filter(|&slot| slot != a && slot != b).collect();
            return self.replace(tables, place, tables.heads[head.trace].word, &kept);
        }
        Step::Nothing
    }

    /// Whether a dummy makes the factor vanish, as a trace, a divergence or a contraction with what it is transverse to.
    fn is_annihilated(&self, tables: &Tables, place: usize, head: &Head) -> bool {
        let (rules, count) = (&head.laws.rules, head.key.derivatives.len());
        if !rules.traceless && rules.divergence.is_empty() && rules.transverse_to.is_empty() {
            return false;
        }
        (place + 1 + count..=place + head.key.arity()).any(|slot| {
            let Some(far) = self.network.partner(slot) else { return false };
            let owner = self.network.head_of(far);
            let (other, far_slot) = (tables.get(self.network.words[owner]), far - owner - 1);
            let on_tensor = far_slot >= other.key.derivatives.len();
            if owner == place {
                let divergence = rules.divergence.get(word::set(self.network.words[slot]));
                return (on_tensor && rules.traceless) || divergence.is_some_and(|mask| mask >> far_slot & 1 == 1);
            }
            // A constant factor can be taken into the derivatives of the other.
            let together = head.laws.constant || other.laws.constant || count + other.key.derivatives.len() == 0;
            let listed = |(name, rank): (&Name, usize)| rules.transverse_to.iter().any(|t| t.1 == rank && t.0 == *name);
            on_tensor && together && !other.key.marked && other.key.tensor().is_some_and(listed)
        })
    }

    /// Partial derivatives of a coordinate, of the position vector, or of a field of some coordinates only.
    fn differentiate_by_coordinates(&mut self, tables: &Tables, place: usize, head: &Head) -> Step {
        let (rules, count) = (&head.laws.rules, head.key.derivatives.len());
        let along = |slot: usize| {
            let own = self.network.words[slot];
            tables.component(own).filter(|name| own & HEIGHT == DOWN && tables.context.is_coordinate(name))
        };
        let innermost = place + count;
        if let Some(own) = &rules.depends {
            let mut directions = (innermost + 1 - rules.partials..=innermost).filter_map(along);
            return if directions.any(|name| !own.contains(name)) { Step::Zero } else { Step::Nothing };
        }
        if let Some((name, 0)) = head.key.tensor() {
            return match along(innermost) {
                _ if rules.partials > 1 => Step::Zero,
                Some(direction) if direction != name || count > 1 => Step::Zero,
                Some(_) => {
                    self.network.remove(place);
                    Step::Changed
                }
                None => Step::Nothing,
            };
        }
        let slots = [innermost, innermost + 1];
        let abstract_set = |slot: &usize| {
            let own = self.network.words[*slot];
            tables.component(own).is_none().then(|| word::set(own))
        };
        let sets: Vec<SetId> = slots.iter().filter_map(abstract_set).collect();
        let set = sets.first().copied().unwrap_or(UNDECLARED);
        let loose = slots.iter().all(|&slot| !self.is_rigid(tables, slot, set));
        if sets.iter().any(|&other| other != set) || !(loose || self.height(slots[0]) != self.height(slots[1])) {
            return Step::Nothing;
        }
        if count > 1 { Step::Zero } else { self.replace(tables, place, tables.sets[set].0, &slots) }
    }
}

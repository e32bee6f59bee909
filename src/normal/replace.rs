//! Replacing single factors throughout a packed sum.
//!
//! A factor's form is its head with what can matter to a rule: its components, its own dummy pairs, and the heights
//! that cannot move. A sum of any length has few forms. Each is spelt once, and the caller says what it becomes. Then
//! every pass replaces one factor in each term, and merges before the next, so that terms cancel and vanish early.

use super::graph::{Change, Changes};
use super::laws::Key;
use super::merge::Worker;
use super::spell::Speller;
use super::tables::Tables;
use super::word::{self, HEIGHT, LOOSE, START, VARIANT};
use super::{Algebra, Merger};
use crate::context::Names;
use crate::error::Result;
use crate::expr::{Expr, Height, Index, Packed, Rational, View, Word};
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

type Form = SmallVec<[Word; 8]>;
type Value<'a> = &'a mut dyn FnMut(&mut Algebra, &Expr) -> Result<Option<Expr>>;

struct Replacement {
    sum: View,
    /// The open slots of the form, each with its label in `sum`.
    slots: Vec<(usize, Word)>,
}

/// The heads to replace, by id, and what their forms become.
struct Plan {
    wanted: Vec<bool>,
    forms: HashMap<Form, Option<Replacement>>,
}

/// The form of a factor whose head is at `place` in its piece. An open slot has the label of its own number.
#[inline]
fn form(tables: &Tables, place: usize, factor: &[Word]) -> Form {
    let mut form = Form::from_slice(factor);
    form[0] &= !(START | VARIANT);
    if word::is_scalar(factor[0]) {
        return form;
    }
    for (slot, own) in form[1..].iter_mut().enumerate() {
        if word::is_dummy(*own) && (place..place + factor.len()).contains(&word::payload(*own)) {
            *own = word::dummy(word::payload(*own) - place, *own);
        } else if tables.component(*own).is_none() {
            let rigid = tables.get(factor[0]).laws.is_rigid(slot, word::set(*own));
            *own = word::label(slot, word::set(*own), if rigid { *own & HEIGHT } else { LOOSE });
        }
    }
    form
}

impl Plan {
    #[inline]
    fn wants(&self, head: Word) -> bool {
        self.wanted.get(word::id(head)) == Some(&true)
    }

    fn want(&mut self, head: Word) {
        self.wanted.resize(self.wanted.len().max(word::id(head) + 1), false);
        self.wanted[word::id(head)] = true;
    }

    #[inline]
    fn replacement(&self, tables: &Tables, place: usize, factor: &[Word]) -> Option<&Replacement> {
        self.wants(factor[0]).then(|| self.forms.get(&form(tables, place, factor))?.as_ref())?
    }
}

impl Algebra {
    /// Replaces all at once the factors whose samples are `wanted` and to which `value` gives one. A power of a scalar
    /// is one factor. Gives nothing if nothing changes, and otherwise a sum that is not yet settled.
    pub fn replace(&mut self, view: &View, wanted: &dyn Fn(&Expr) -> bool, value: Value) -> Result<Option<View>> {
        let mut view = self.plain(view)?;
        let mut plan = Plan { wanted: Vec::new(), forms: HashMap::new() };
        view.sum.heads.iter().filter(|&&head| wanted(&self.sample(head))).for_each(|&head| plan.want(head));
        self.survey(&view.sum, &mut plan, value)?;
        if plan.forms.values().all(Option::is_none) {
            return Ok(None);
        }
        view = self.mark(&view.sum, &mut plan)?;
        let mut done = self.merger();
        while !view.is_zero() {
            self.survey(&view.sum, &mut plan, &mut |algebra, factor| {
                Ok(Some(value(algebra, factor)?.unwrap_or_else(|| factor.clone())))
            })?;
            view = self.pass(&view.sum, &plan, &mut done)?;
        }
        self.collect(done, &view.sum.free).map(Some)
    }

    /// Works out the replacements of the forms that are new.
    fn survey(&mut self, sum: &Packed, plan: &mut Plan, value: Value) -> Result<()> {
        let mut new: HashSet<Form> = HashSet::new();
        for (term, _) in sum.iter().take_while(|_| !plan.wanted.is_empty()) {
            for (place, factor) in word::pieces(term).flat_map(word::factors).filter(|own| plan.wants(own.1[0])) {
                let form = form(&self.tables, place, factor);
                if !plan.forms.contains_key(&form) {
                    new.insert(form);
                }
            }
        }
        let mut new: Vec<Form> = new.into_iter().collect();
        new.sort_unstable();
        for form in new {
            let replacement = self.replacement(&form, value)?;
            plan.forms.insert(form, replacement);
        }
        Ok(())
    }

    fn replacement(&mut self, form: &Form, value: Value) -> Result<Option<Replacement>> {
        let (mut words, mut names, mut free, mut slots) = (form.clone(), Names::default(), Vec::new(), Vec::new());
        words[0] |= START;
        for (slot, own) in words[1..].iter_mut().enumerate().filter(|_| !word::is_scalar(form[0])) {
            if word::is_label(*own) && self.tables.component(*own).is_none() {
                let height = word::to_height(*own).unwrap_or(Height::Down);
                free.push(Index::new(names.fresh(&self.context, word::set(*own)), height));
                *own = self.tables.label(&free[free.len() - 1])?;
                slots.push((slot, *own));
            }
        }
        let mut speller = Speller::new(&self.context, HashMap::new(), &free, false);
        let spelt = speller.term(&mut self.tables, &words, &Rational::ONE)?;
        let (sign, factors) = spelt.split_coefficient();
        let Some(new) = value(self, &Expr::product(factors.iter().cloned()))? else { return Ok(None) };
        let sum = self.expand(&new)?.scaled(&sign);
        Ok(Some(Replacement { sum: self.plain(&sum)?, slots }))
    }

    /// Gives the factors that have a replacement heads of their own, and makes those the wanted ones. Otherwise a factor
    /// that a replacement brings in or makes would be replaced in its turn.
    fn mark(&mut self, sum: &Packed, plan: &mut Plan) -> Result<View> {
        let mut marks: HashMap<usize, Word> = HashMap::new();
        for &head in sum.heads.iter().filter(|&&head| plan.wants(head)) {
            marks.insert(word::id(head), self.tables.head(Key { marked: true, ..self.tables.get(head).key.clone() })?);
        }
        let mut merger = self.merger();
        self.for_each_term(&mut merger, sum, 1, |worker, term, coefficient| {
            worker.graph.clear();
            for piece in word::pieces(term) {
                worker.spare.clear();
                worker.spare.extend_from_slice(piece);
                for (place, factor) in word::factors(piece) {
                    match plan.replacement(worker.tables, place, factor) {
                        Some(own) if own.sum.is_zero() => return Ok(()),
                        Some(_) => worker.spare[place] = marks[&word::id(factor[0])],
                        None => {}
                    }
                }
                if worker.spare[..] == *piece {
                    worker.graph.include(worker.tables, piece, &[]);
                } else if word::is_scalar(piece[0]) {
                    worker.graph.scalar(worker.spare[0], word::exponent(piece[1]));
                } else {
                    worker.graph.load(worker.tables, worker.spare, &[]);
                }
            }
            worker.emit(coefficient.clone())
        })?;
        plan.wanted.clear();
        marks.into_values().for_each(|mark| plan.want(mark));
        self.collect(merger, &sum.free)
    }

    /// Moves the terms with nothing to replace to `done`, and returns the others with one factor replaced.
    fn pass(&mut self, sum: &Packed, plan: &Plan, done: &mut Merger) -> Result<View> {
        let pending = |term: &[Word]| term.iter().any(|&own| word::is_head(own) && plan.wants(own));
        self.for_each_term(done, sum, 1, |worker, term, coefficient| match pending(term) {
            true => Ok(()),
            false => worker.push(term, coefficient.clone()),
        })?;
        let mut merger = self.merger();
        let longest = plan.forms.values().flatten().map(|own| own.sum.sum.len).max().unwrap_or(1);
        self.for_each_term(&mut merger, sum, longest.max(1), |worker, term, coefficient| {
            let (mut start, mut shortest) = (0, None::<(&Replacement, usize, &[Word], usize)>);
            for piece in word::pieces(term) {
                for (place, factor) in word::factors(piece) {
                    if let Some(own) = plan.replacement(worker.tables, place, factor)
                        && shortest.is_none_or(|(other, ..)| own.sum.sum.len < other.sum.sum.len)
                    {
                        shortest = Some((own, start, piece, place));
                    }
                }
                start += piece.len();
            }
            let Some((replacement, start, piece, place)) = shortest else { return Ok(()) };
            for (new, value) in replacement.sum.sum.iter() {
                worker.graph.clear();
                worker.graph.include(worker.tables, &term[..start], &[]);
                worker.graph.include(worker.tables, &term[start + piece.len()..], &[]);
                let changes = cut_out(worker, piece, place, &replacement.slots);
                worker.graph.include(worker.tables, new, &changes);
                worker.emit(coefficient * value)?;
            }
            Ok(())
        })?;
        self.collect(merger, &sum.free)
    }
}

/// Loads a piece without the factor at `place`, and says how a replacement's labels take over that factor's slots.
#[inline]
fn cut_out(worker: &mut Worker, piece: &[Word], place: usize, slots: &[(usize, Word)]) -> Changes {
    if word::is_scalar(piece[0]) {
        return Changes::new();
    }
    let head = worker.graph.load(worker.tables, piece, &[]) + place;
    let change = |&(slot, label): &(usize, Word)| {
        let (network, from) = (&mut worker.graph.network, label & !HEIGHT);
        let Some(far) = network.partner(head + 1 + slot) else {
            return Change { from, to: network.words[head + 1 + slot], contracted: false };
        };
        let height = Some(network.words[far] & HEIGHT).filter(|&own| own != LOOSE).unwrap_or(word::opposite(label));
        network.words[far] = word::label(slot, word::set(label), height);
        worker.graph.pair_up(worker.tables, far);
        Change { from, to: word::label(slot, word::set(label), word::opposite(height)), contracted: true }
    };
    let changes = slots.iter().map(change).collect();
    worker.graph.network.remove(head);
    changes
}

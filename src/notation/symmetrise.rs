//! Symmetrisation brackets, as in `T_{(a b)}` and `\nabla_{[a} u_{b]}`.
//!
//! A bracket covers the indices of its own height. Each is read as a numbered blank, and the smallest term that
//! holds the whole bracket is then written out once for each way to fill the blanks.

use super::syntax::Span;
use crate::context::{is_odd, permutation};
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Rational};

/// The most nodes that the brackets of one statement may write out.
const MAX_EXPANSION: usize = 2_000_000;

struct Bracket {
    antisymmetric: bool,
    height: Height,
    /// Each blank, and the index that was written in its place.
    slots: Vec<(Name, Index)>,
    /// Whether the reader is between two bars.
    excluding: bool,
    closed: bool,
    span: Span,
}

/// The brackets that have been opened and not yet written out.
#[derive(Default)]
pub(super) struct Brackets {
    pending: Vec<Bracket>,
    blanks: usize,
    expansion: usize,
}

fn crossing(span: Span) -> Error {
    Error::notation(
        "symmetrisation brackets must close in the term that opens them, outside sums, powers and functions",
    )
    .with_hint("leave an index out of them with bars, as in `T_{(a |c| b)}`")
    .at(span)
}

impl Brackets {
    pub fn count(&self) -> usize {
        self.pending.len()
    }

    /// Changes whenever a pending bracket does.
    pub fn waiting(&self) -> usize {
        self.pending.iter().map(|bracket| 1 + bracket.slots.len() + usize::from(bracket.closed)).sum()
    }

    pub fn expect_waiting(&self, waiting: usize, span: Span) -> Result<()> {
        if self.waiting() == waiting { Ok(()) } else { Err(crossing(span)) }
    }

    pub fn expect_closed(&self) -> Result<()> {
        self.pending.first().map_or(Ok(()), |bracket| Err(crossing(bracket.span.clone())))
    }

    /// Refuses indices that a bracket would cover although the text does not show them.
    pub fn expect_outside(&mut self, indices: &[Index], span: Span) -> Result<()> {
        if indices.iter().any(|index| self.open(index.height).is_some_and(|bracket| !bracket.excluding)) {
            return Err(Error::notation("symmetrisation brackets cannot cover the indices of a splice").at(span));
        }
        Ok(())
    }

    fn open(&mut self, height: Height) -> Option<&mut Bracket> {
        self.pending.iter_mut().find(|bracket| !bracket.closed && bracket.height == height)
    }

    /// The index itself, or a blank for it if a bracket covers it.
    pub fn admit(&mut self, index: Index) -> Index {
        self.blanks += 1;
        let number = self.blanks;
        let Some(bracket) = self.open(index.height).filter(|bracket| !bracket.excluding) else { return index };
        let blank = Index::component(format!("({number})"), index.height);
        bracket.slots.push((blank.name.clone(), index));
        blank
    }

    /// Takes in one of `(`, `[`, `|`, `]` and `)`.
    pub fn mark(&mut self, mark: &str, height: Height, span: Span) -> Result<()> {
        let antisymmetric = matches!(mark, "[" | "]");
        let crowded = self.pending.len() >= MAX_EXPANSION.ilog2() as usize;
        match (mark, self.open(height)) {
            ("(" | "[", None) if crowded => return Err(too_large(span)),
            ("(" | "[", None) => {
                let slots = Vec::new();
                self.pending.push(Bracket { antisymmetric, height, slots, excluding: false, closed: false, span });
            }
            ("(" | "[", Some(_)) => return Err(Error::notation("symmetrisation brackets cannot be nested").at(span)),
            ("|", Some(bracket)) => bracket.excluding ^= true,
            (_, Some(bracket)) if bracket.antisymmetric == antisymmetric && !bracket.excluding => {
                (bracket.closed, bracket.span.end) = (true, span.end);
                if bracket.slots.len() < 2 {
                    return Err(Error::notation("symmetrisation brackets need at least two indices of one height")
                        .with_hint("an order is part of the name, as in `h1_{a b}`, and a power is written `x**(2)`")
                        .at(bracket.span.clone()));
                }
            }
            _ => return Err(Error::notation(format!("unmatched `{mark}` among indices")).at(span)),
        }
        Ok(())
    }

    /// Writes out the closed brackets that a term opened; `outer` were pending when it began.
    pub fn expand(&mut self, mut term: Expr, outer: usize) -> Result<Expr> {
        while let Some(place) = self.pending.iter().skip(outer).position(|bracket| bracket.closed) {
            let bracket = self.pending.remove(outer + place);
            let count = (1..=bracket.slots.len()).fold(1, usize::saturating_mul);
            let mut size = term.size();
            let mut reached = vec![false; bracket.slots.len()];
            if count <= MAX_EXPANSION {
                term.visit_indices(&mut |index| {
                    size += 1;
                    bracket.slot(index).into_iter().for_each(|slot| reached[slot] = true);
                });
            }
            self.expansion = self.expansion.saturating_add(count.saturating_mul(size));
            if self.expansion > MAX_EXPANSION {
                return Err(too_large(bracket.span));
            }
            if reached.contains(&false) && !term.is_zero() {
                return Err(crossing(bracket.span));
            }
            term = bracket.average(&term, count);
        }
        Ok(term)
    }
}

fn too_large(span: Span) -> Error {
    Error::limit(format!("these symmetrisation brackets expand beyond the limit of {MAX_EXPANSION} symbols")).at(span)
}

impl Bracket {
    fn slot(&self, index: &Index) -> Option<usize> {
        self.slots.iter().position(|(blank, _)| *blank == index.name)
    }

    /// The mean of a term over all `count` orders of the indices.
    fn average(&self, term: &Expr, count: usize) -> Expr {
        Expr::sum((0..count).map(|number| {
            let order = permutation(self.slots.len(), number);
            let sign = if self.antisymmetric && is_odd(&order) { -1 } else { 1 };
            let mut fill = |index: &Index| self.slot(index).map_or(index, |slot| &self.slots[order[slot]].1).clone();
            term.map_indices(&mut fill).scaled(&Rational::new(sign, count as i64))
        }))
    }
}

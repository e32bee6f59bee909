//! The words of a packed term.
//!
//! A term is a sorted sequence of pieces. A scalar piece is a head and an exponent. A tensor piece is a connected
//! product of factors, each a head followed by its slots: those of its derivatives, outermost first, then its own.
//! A slot holds either a label, which is a free index or a component, or the place of its dummy partner in the piece.
//!
//! ```text
//! head   1 | start | scalar | special | variant (4) | id (24)
//! slot   0 | dummy | label or place (20) | index set (8) | height (2)
//! ```

use crate::context::SetId;
use crate::control::MAX_EXPONENT;
use crate::error::{Error, Result};
use crate::expr::{Height, Word};

pub(super) const HEAD: Word = 1 << 31;
/// Marks the first head of a piece.
pub(super) const START: Word = 1 << 30;
pub(super) const SCALAR: Word = 1 << 29;
/// Marks a head to which a rule of `reduce` may apply.
pub(super) const SPECIAL: Word = 1 << 28;
pub(super) const VARIANT_SHIFT: u32 = 24;
pub(super) const VARIANT: Word = 15 << VARIANT_SHIFT;
pub(super) const MAX_HEADS: usize = 1 << VARIANT_SHIFT;

pub(super) const DUMMY: Word = 1 << 30;
pub(super) const PAYLOAD_SHIFT: u32 = 10;
pub(super) const MAX_PAYLOAD: usize = (1 << 20) - 1;
/// The set and the height of a slot.
pub(super) const KIND: Word = (1 << PAYLOAD_SHIFT) - 1;
pub(super) const HEIGHT: Word = 3;
/// The height of a slot at which it does not matter.
pub(super) const LOOSE: Word = 0;
pub(super) const UP: Word = 1;
pub(super) const DOWN: Word = 2;

/// Keeps the word of an exponent apart from heads and dummies.
const BIAS: i64 = 1 << 29;

#[inline]
pub(super) fn is_head(word: Word) -> bool {
    word >= HEAD
}

#[inline]
pub(super) fn is_dummy(word: Word) -> bool {
    word & (HEAD | DUMMY) == DUMMY
}

#[inline]
pub(super) fn is_label(word: Word) -> bool {
    word < DUMMY
}

#[inline]
pub(super) fn is_scalar(head: Word) -> bool {
    head & SCALAR != 0
}

#[inline]
pub(super) fn is_special(head: Word) -> bool {
    head & SPECIAL != 0
}

/// All ones for a head, and zero for a slot.
#[inline]
pub(super) fn heads_only(word: Word) -> Word {
    (word.cast_signed() >> 31).cast_unsigned()
}

#[inline]
pub(super) fn id(head: Word) -> usize {
    head as usize & (MAX_HEADS - 1)
}

#[inline]
pub(super) fn variant(head: Word) -> usize {
    ((head & VARIANT) >> VARIANT_SHIFT) as usize
}

#[inline]
pub(super) fn payload(slot: Word) -> usize {
    (slot >> PAYLOAD_SHIFT) as usize & MAX_PAYLOAD
}

#[inline]
pub(super) fn set(slot: Word) -> SetId {
    (slot >> 2 & 255) as SetId
}

#[inline]
pub(super) fn label(number: usize, set: SetId, height: Word) -> Word {
    (number as Word) << PAYLOAD_SHIFT | (set as Word) << 2 | height
}

/// A dummy of the same kind as `slot`, whose partner is at `place`.
#[inline]
pub(super) fn dummy(place: usize, slot: Word) -> Word {
    DUMMY | (place as Word) << PAYLOAD_SHIFT | slot & KIND
}

#[inline]
pub(super) fn at_height(slot: Word, height: Word) -> Word {
    slot & !HEIGHT | height
}

#[inline]
pub(super) fn opposite(height: Word) -> Word {
    [LOOSE, DOWN, UP, LOOSE][(height & HEIGHT) as usize]
}

pub(super) fn from_height(height: Height) -> Word {
    if height == Height::Up { UP } else { DOWN }
}

pub(super) fn to_height(slot: Word) -> Option<Height> {
    [None, Some(Height::Up), Some(Height::Down), None][(slot & HEIGHT) as usize]
}

#[inline]
pub(super) fn exponent(word: Word) -> i64 {
    i64::from(word) - BIAS
}

/// Appends a scalar piece, unless it is 1.
#[inline]
pub(super) fn push_power(term: &mut Vec<Word>, head: Word, exponent: i64) -> Result<()> {
    if exponent.abs() > MAX_EXPONENT {
        return Err(Error::limit(format!("an exponent is beyond the limit of {MAX_EXPONENT}")));
    }
    if exponent != 0 {
        term.extend([head, (exponent + BIAS) as Word]);
    }
    Ok(())
}

#[inline]
pub(super) fn pieces(mut term: &[Word]) -> impl Iterator<Item = &[Word]> {
    std::iter::from_fn(move || {
        let rest = term.get(1..)?;
        let length = 1 + rest.iter().position(|&word| word >= HEAD | START).unwrap_or(rest.len());
        let (piece, after) = term.split_at(length);
        term = after;
        Some(piece)
    })
}

/// The factors of a piece or a term, each with the place of its head.
#[inline]
pub(super) fn factors(words: &[Word]) -> impl Iterator<Item = (usize, &[Word])> {
    words.chunk_by(|_, next| !is_head(*next)).scan(0, |end, factor| {
        *end += factor.len();
        Some((*end - factor.len(), factor))
    })
}

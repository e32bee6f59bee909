//! Turning a script's values into output.

use super::lexical::{CLOSE_MARK, OPEN_MARK, unmarked};
use super::output::{Formula, Output, Piece};
use super::registry::Kind;
use super::state::{State, lock};
use super::value::Value;
use crate::control::MAX_DEPTH;
use crate::error::{Error, Result};
use crate::expr::{Expr, Node};
use crate::normal::Algebra;
use crate::notation::{self, Reading};
use rhai::{Array, Dynamic, Map};

/// At a prompt, a map with more fields than this shows one a line.
const SHORT_MAP: usize = 3;

pub(super) fn formula(algebra: &mut Algebra, e: &Expr) -> Result<Formula> {
    Ok(Formula { tree: algebra.tree(e)?, context: algebra.context().clone() })
}

/// The start of `e`, with at most `limit` terms in a sum or items in a list, and a note if that is not all.
pub(super) fn abridged(algebra: &mut Algebra, e: &Expr, limit: usize) -> Result<(Formula, Option<String>)> {
    let (mut longest, mut unit) = (0, "terms");
    e.visit(&mut |part| match part.node() {
        Node::List(items) if items.len() > longest => (longest, unit) = (items.len(), "items"),
        _ if part.term_count() > longest => (longest, unit) = (part.term_count(), "terms"),
        _ => {}
    });
    if longest <= limit {
        return Ok((formula(algebra, e)?, None));
    }
    let tree = shortened(&algebra.preview(&shortened(e, limit)?, limit)?, limit)?;
    let note = format!("the first {limit} of {longest} {unit}");
    Ok((Formula { tree, context: algebra.context().clone() }, Some(note)))
}

fn shortened(e: &Expr, limit: usize) -> Result<Expr> {
    let first = |all: &[Expr]| all.iter().take(limit).map(|part| shortened(part, limit)).collect::<Result<Vec<_>>>();
    match e.node() {
        Node::Sum(terms) => Ok(Expr::sum(first(terms)?)),
        Node::List(items) => Ok(Expr::list(first(items)?)),
        _ => e.map_children(|child| shortened(child, limit)),
    }
}

/// Shows values, cutting sums and arrays after `limit` parts.
pub(super) struct Show<'a> {
    pub state: &'a State,
    pub limit: usize,
}

impl Show<'_> {
    pub fn outputs(&self, value: &Dynamic) -> Result<Vec<Output>> {
        if let Some(map) = value.read_lock::<Map>().filter(|map| self.limit < usize::MAX && map.len() > SHORT_MAP) {
            return self.table(&map);
        }
        if let Some(output) = self.kind(value).and_then(|kind| (kind.output)(value)) {
            return Ok(vec![output]);
        }
        let formulas = match (value.read_lock::<Value>(), self.kind(value)) {
            (Some(value), _) => vec![value.expr()],
            (_, Some(kind)) => self.state.timed("print", |_| 0, |algebra| (kind.formulas)(value, algebra))?,
            _ => Vec::new(),
        };
        let mut outputs = Vec::new();
        for e in &formulas {
            let (formula, note) = self.state.timed("print", |_| 0, |algebra| abridged(algebra, e, self.limit))?;
            outputs.push(Output::Formula(formula));
            outputs.extend(note.map(|note| Output::words(format!("... ({note}; `print` shows all)"))));
        }
        if formulas.is_empty() {
            outputs.push(Output::Text(self.line(value)?));
        }
        Ok(outputs)
    }

    /// A map with one field a line.
    fn table(&self, map: &Map) -> Result<Vec<Output>> {
        let row = |(key, item): (&rhai::Identifier, &Dynamic)| {
            let mut pieces = vec![Piece::Words(format!(".{key}: "))];
            self.append(item, 1, &mut pieces).map(|()| Output::Text(pieces))
        };
        let rest = (map.len() > self.limit).then(|| Ok(Output::words(format!("... ({} fields)", map.len()))));
        map.iter().take(self.limit).map(row).chain(rest).collect()
    }

    /// A value as one line of text.
    pub fn line(&self, value: &Dynamic) -> Result<Vec<Piece>> {
        let mut pieces = Vec::new();
        self.append(value, 0, &mut pieces)?;
        Ok(pieces)
    }

    fn kind(&self, value: &Dynamic) -> Option<&Kind> {
        self.state.catalogue().kinds.iter().find(|kind| kind.id == value.type_id())
    }

    fn append(&self, value: &Dynamic, depth: usize, pieces: &mut Vec<Piece>) -> Result<()> {
        self.state.control.check()?;
        if depth > MAX_DEPTH {
            return Err(Error::limit(format!("the value is nested deeper than the limit of {MAX_DEPTH} levels")));
        }
        if let Some(value) = value.read_lock::<Value>() {
            let (formula, note) = abridged(&mut lock(&self.state.algebra), &value.expr(), self.limit)?;
            pieces.push(Piece::Formula(formula));
            note.iter().for_each(|note| push_words(pieces, &format!(" ... ({note})")));
        } else if let Some(items) = value.read_lock::<Array>() {
            self.append_all(["[", "]"], items.iter().map(|item| (None, item)), depth, pieces)?;
        } else if let Some(map) = value.read_lock::<Map>() {
            self.append_all(["#{", "}"], map.iter().map(|(key, item)| (Some(key.as_str()), item)), depth, pieces)?;
        } else if let Ok(text) = value.as_immutable_string_ref() {
            let quote = if depth > 0 { "\"" } else { "" };
            self.append_text(&format!("{quote}{}{quote}", text.as_str()), pieces);
        } else if let Some(kind) = self.kind(value) {
            push_words(pieces, &format!("<{}>", (kind.summary)(value)));
        } else {
            push_words(pieces, &if depth > 0 { format!("{value:?}") } else { value.to_string() });
        }
        Ok(())
    }

    fn append_all<'v>(
        &self,
        [open, close]: [&str; 2],
        items: impl ExactSizeIterator<Item = (Option<&'v str>, &'v Dynamic)>,
        depth: usize,
        pieces: &mut Vec<Piece>,
    ) -> Result<()> {
        let count = items.len();
        push_words(pieces, open);
        for (place, (key, item)) in items.take(self.limit).enumerate() {
            push_words(pieces, if place > 0 { ", " } else { "" });
            key.iter().for_each(|key| push_words(pieces, &format!("{key}: ")));
            self.append(item, depth + 1, pieces)?;
        }
        if count > self.limit {
            push_words(pieces, &format!(", ... ({count} items)"));
        }
        push_words(pieces, close);
        Ok(())
    }

    /// Text, in which the expressions that were interpolated become formulas again.
    fn append_text(&self, mut text: &str, pieces: &mut Vec<Piece>) {
        while let Some((before, (inner, after))) =
            text.split_once(OPEN_MARK).and_then(|(before, rest)| Some((before, rest.split_once(CLOSE_MARK)?)))
        {
            push_words(pieces, &unmarked(before));
            let context = self.state.context();
            match notation::read(inner, &context, &mut |_| Err(Error::notation("nothing can be spliced here"))) {
                Ok(Reading::Expression(tree)) => pieces.push(Piece::Formula(Formula { tree, context })),
                _ => push_words(pieces, &unmarked(inner)),
            }
            text = after;
        }
        push_words(pieces, &unmarked(text));
    }
}

fn push_words(pieces: &mut Vec<Piece>, words: &str) {
    match pieces.last_mut() {
        Some(Piece::Words(last)) => last.push_str(words),
        _ if words.is_empty() => {}
        _ => pieces.push(Piece::Words(words.into())),
    }
}

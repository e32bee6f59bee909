//! From the lines of a file to a value.
//!
//! Formulas are read under the file's own declarations, so they mean what they did. Only then do they join the session.

use super::declarations::{Mentions, conflict, expect_same_sets};
use super::{Item, MAX_NESTING};
use crate::context::{Context, Property};
use crate::control::MAX_DEPTH;
use crate::error::{Error, Result, Stage};
use crate::expr::{Expr, Node};
use crate::normal::Algebra;
use crate::notation;
use crate::perturbation::Series;
use std::iter::Peekable;
use std::str::{FromStr, Lines};
use std::sync::Arc;

/// The terms of a normal form are packed this many at a time, so that their trees never all exist.
const BATCH: usize = 20_000;

struct Reader<'a> {
    algebra: &'a mut Algebra,
    lines: Peekable<Lines<'a>>,
    /// The number of the last line taken.
    line: usize,
    own: Context,
    series: Vec<Series>,
    in_series: bool,
}

pub(super) fn item(algebra: &mut Algebra, text: &str) -> Result<Item> {
    let (lines, own) = (text.lines().peekable(), Context::default());
    let mut reader = Reader { algebra, lines, line: 0, own, series: Vec::new(), in_series: false };
    reader.document().map_err(|error| {
        let located = Error::new(error.stage, format!("line {}: {}", reader.line, error.message));
        if error.stage == Stage::Cancelled { error } else { error.hint.iter().fold(located, Error::with_hint) }
    })
}

fn split(line: &str) -> (&str, &str) {
    line.split_once(' ').unwrap_or((line, ""))
}

fn parsed<T: FromStr>(text: &str) -> Result<T> {
    text.parse().map_err(|_| Error::notation("a number or a truth value is malformed"))
}

fn unquoted(text: &str) -> Result<String> {
    serde_json::from_str(text).map_err(|_| Error::notation("a string is malformed"))
}

impl<'a> Reader<'a> {
    /// The keyword of the next line, and the rest of it.
    fn next(&mut self) -> Result<(&'a str, &'a str)> {
        self.algebra.control().check()?;
        self.line += 1;
        self.lines.next().map(split).ok_or_else(|| Error::notation("the value is incomplete"))
    }

    fn optional(&mut self, keyword: &str) -> Option<&'a str> {
        let line = self.lines.next_if(|line| split(line).0 == keyword)?;
        self.line += 1;
        Some(split(line).1)
    }

    fn expect(&mut self, keyword: &str) -> Result<&'a str> {
        let (found, rest) = self.next()?;
        if found == keyword { Ok(rest) } else { Err(Error::notation(format!("expected `{keyword}`"))) }
    }

    fn document(&mut self) -> Result<Item> {
        self.next()?;
        self.declarations()?;
        while let Some(lhs) = self.optional("series") {
            self.in_series = true;
            let series = self.series(lhs)?;
            self.series.push(series);
        }
        self.in_series = false;
        self.expect("value")?;
        let item = self.item(0)?;
        match self.lines.peek() {
            Some(_) => Err(Error::notation("the value ends here, but the file goes on")),
            None => Ok(item),
        }
    }

    fn declarations(&mut self) -> Result<()> {
        let session = self.algebra.context().clone();
        let (mut joint, mut mentions) = (Context::clone(&session), Mentions::default());
        while let Some(text) = self.optional("declare") {
            self.algebra.control().check()?;
            let known = self.own.declarations().len();
            notation::declare(text, &mut self.own)?;
            for new in self.own.declarations()[known..].iter().filter(|new| !session.declarations().contains(new)) {
                joint.declare(new).map_err(|error| conflict(error.message.clone()))?;
                expect_same_sets(&self.own, &joint)?;
                if let Property::Equals(value) = &new.property {
                    mentions.include(&self.own, value);
                }
            }
        }
        expect_same_sets(&self.own, &joint)?;
        mentions.expect_same_meaning(&self.own, &joint, false)?;
        if joint.declarations().len() > session.declarations().len() {
            self.algebra.set_context(Arc::new(joint));
        }
        Ok(())
    }

    fn formula(&self, text: &str) -> Result<Expr> {
        let (e, mut mentions) = (notation::expression(text, &self.own)?, Mentions::default());
        mentions.include(&self.own, &e);
        mentions.expect_same_meaning(&self.own, self.algebra.context(), self.in_series)?;
        Ok(e)
    }

    fn expressions(&mut self, count: usize, depth: usize) -> Result<Vec<Expr>> {
        (0..count).map(|_| self.expression(depth + 1)).collect()
    }

    /// Operands of a sum, a product, a power or an equation.
    fn operands(&mut self, count: usize, depth: usize) -> Result<Vec<Expr>> {
        let operands = self.expressions(count, depth)?;
        match operands.iter().any(Expr::is_statement) {
            true => Err(Error::notation("an equation, a rule or a list cannot be part of an expression")),
            false => Ok(operands),
        }
    }

    fn expression(&mut self, depth: usize) -> Result<Expr> {
        if depth > 2 * MAX_DEPTH {
            return Err(Error::limit(format!("the expression is nested deeper than the limit of {MAX_DEPTH} levels")));
        }
        let context = self.algebra.context().clone();
        let e = match self.next()? {
            ("formula", text) => self.formula(text)?,
            ("normal", count) => self.normal_form(parsed(count)?, depth)?,
            ("sum", count) => Expr::sum(self.operands(parsed(count)?, depth)?),
            ("product", count) => context.multiply(&self.operands(parsed(count)?, depth)?),
            ("list", count) => Expr::list(self.expressions(parsed(count)?, depth)?),
            (keyword @ ("power" | "equation" | "rule"), "") => {
                let mut pair = self.operands(2, depth)?;
                let (second, first) = (pair.remove(1), pair.remove(0));
                match keyword {
                    "power" => Expr::power(first, second)?,
                    "equation" => Expr::equation(first, second),
                    _ => Expr::rule(first, second),
                }
            }
            ("apply", text) => {
                let outer = self.formula(text)?;
                if !matches!(outer.node(), Node::Derivative { .. } | Node::Function { .. }) {
                    return Err(Error::notation("expected a derivative or a function"));
                }
                context.rebuild(&outer, self.operands(outer.node().children().count(), depth)?)?
            }
            _ => return Err(Error::notation("expected an expression")),
        };
        context.check(&e)?;
        Ok(e)
    }

    fn normal_form(&mut self, count: usize, depth: usize) -> Result<Expr> {
        let simplified = |algebra: &mut Algebra, terms: Vec<Expr>| {
            let sum = Expr::sum(terms);
            algebra.context().check(&sum)?;
            algebra.simplify(&sum)
        };
        let mut batches = Vec::new();
        for start in (0..count).step_by(BATCH) {
            let terms = self.operands(BATCH.min(count - start), depth)?;
            batches.push(simplified(self.algebra, terms)?);
        }
        simplified(self.algebra, batches)
    }

    fn earlier(&self, number: &str) -> Result<Series> {
        let known = self.series.get(parsed::<usize>(number)?).cloned();
        known.ok_or_else(|| Error::notation(format!("there is no series {number} before this line")))
    }

    fn series(&mut self, lhs: &str) -> Result<Series> {
        let lhs = self.formula(lhs)?;
        let label = unquoted(self.expect("label")?)?;
        let order = parsed(self.expect("through")?)?;
        let parts =
            self.expect("parts")?.split_whitespace().map(|number| self.earlier(number)).collect::<Result<_>>()?;
        let definition = self.optional("definition").map(|_| self.expression(0)).transpose()?;
        let definition = definition.map(|definition| self.algebra.tree(&definition)).transpose()?;
        let mut series = Series::restored(self.algebra.context(), lhs, definition, parts, label.into(), order)?;
        while let Some(k) = self.optional("order") {
            let order = (parsed(k)?, self.expression(0)?);
            series = series.with_orders(self.algebra.context(), [order])?;
        }
        Ok(series)
    }

    fn item(&mut self, depth: usize) -> Result<Item> {
        if depth > MAX_NESTING {
            return Err(Error::limit(format!("arrays and maps are nested deeper than the limit of {MAX_NESTING}")));
        }
        if let Some(count) = self.optional("array") {
            return (0..parsed::<usize>(count)?).map(|_| self.item(depth + 1)).collect::<Result<_>>().map(Item::Array);
        }
        if let Some(count) = self.optional("map") {
            let entry = |_| Ok((unquoted(self.expect("key")?)?, self.item(depth + 1)?));
            return (0..parsed::<usize>(count)?).map(entry).collect::<Result<_>>().map(Item::Map);
        }
        let item = match self.lines.peek().copied().map(split) {
            Some(("use", number)) => self.earlier(number).map(Item::Series),
            Some(("integer", value)) => parsed(value).map(Item::Integer),
            Some(("boolean", value)) => parsed(value).map(Item::Boolean),
            Some(("text", text)) => unquoted(text).map(Item::Text),
            Some(("nothing", "")) => Ok(Item::Nothing),
            _ => return self.expression(0).map(Item::Expression),
        };
        self.next().and(item)
    }
}

//! From a value to the lines of a file.

use super::Item;
use super::declarations::Mentions;
use crate::context::{Context, Property};
use crate::control::Lease;
use crate::error::Result;
use crate::expr::{Expr, Node};
use crate::normal::Algebra;
use crate::notation::{Style, write, write_declaration};
use crate::perturbation::{Facts, Series};
use hashbrown::{HashMap, HashSet};

/// A tree with more nodes is split over several lines, so that none is too long to read back.
const MAX_LINE_SIZE: usize = 200;

struct Writer<'a> {
    algebra: &'a mut Algebra,
    text: String,
    lease: Lease,
    mentions: Mentions,
    /// The number of each series that has been written.
    numbers: HashMap<*const Facts, usize>,
}

/// The declarations, and then the rest.
pub(super) fn text(algebra: &mut Algebra, item: &Item) -> Result<[String; 2]> {
    let lease = algebra.control().lease();
    let mut writer =
        Writer { algebra, text: String::new(), lease, mentions: Mentions::default(), numbers: HashMap::new() };
    writer.series_in(item)?;
    writer.line("value")?;
    writer.item(item)?;
    Ok([declarations(writer.algebra, writer.mentions)?, writer.text])
}

fn declarations(algebra: &mut Algebra, mentions: Mentions) -> Result<String> {
    let mut all = algebra.context().declarations().to_vec();
    for declaration in &mut all {
        if let Property::Equals(value) = &mut declaration.property {
            *value = algebra.tree(value)?;
        }
    }
    // Each is spelt under those before it, as it will be read.
    let (mut so_far, mut written, mut text) = (Context::default(), HashSet::new(), String::new());
    for declaration in mentions.needed(algebra.context(), &all) {
        let line = format!("declare {}\n", write_declaration(&declaration, &so_far));
        if written.insert(line.clone()) || matches!(declaration.property, Property::LaTeXForm(_)) {
            so_far.declare(&declaration)?;
            text.push_str(&line);
        }
    }
    Ok(text)
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Writer<'_> {
    fn line(&mut self, line: &str) -> Result<()> {
        self.algebra.control().check()?;
        self.text.extend([line, "\n"]);
        self.lease.resize(self.text.capacity())
    }

    fn formula(&mut self, keyword: &str, e: &Expr) -> Result<()> {
        self.mentions.include(self.algebra.context(), e);
        self.line(&format!("{keyword} {}", write(e, self.algebra.context(), Style::Input)))
    }

    fn expression(&mut self, e: &Expr) -> Result<()> {
        let count = e.node().children().count();
        match e.node() {
            Node::Packed(_) => {
                let sum = self.algebra.tree(e)?;
                self.line(&format!("normal {}", sum.terms().len()))?;
                return sum.terms().iter().try_for_each(|term| self.expression(term));
            }
            Node::Number(_) | Node::Tensor { .. } => return self.formula("formula", e),
            _ if e.size() <= MAX_LINE_SIZE && e.packed_terms() == 0 => return self.formula("formula", e),
            Node::Sum(_) => self.line(&format!("sum {count}")),
            Node::Product(_) => self.line(&format!("product {count}")),
            Node::List(_) => self.line(&format!("list {count}")),
            Node::Power { .. } => self.line("power"),
            Node::Equation(..) => self.line("equation"),
            Node::Rule(..) => self.line("rule"),
            Node::Derivative { .. } | Node::Function { .. } => {
                self.formula("apply", &e.with_children(vec![Expr::one(); count])?)
            }
        }?;
        e.node().children().try_for_each(|child| self.expression(child))
    }

    fn series_in(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Series(series) => self.series(series).map(drop),
            Item::Array(items) => items.iter().try_for_each(|item| self.series_in(item)),
            Item::Map(entries) => entries.iter().try_for_each(|(_, item)| self.series_in(item)),
            _ => Ok(()),
        }
    }

    /// Writes a series after its parts, once, and returns its number.
    fn series(&mut self, series: &Series) -> Result<usize> {
        let identity = std::ptr::from_ref::<Facts>(series);
        if let Some(&number) = self.numbers.get(&identity) {
            return Ok(number);
        }
        let parts =
            series.parts.iter().map(|part| Ok(format!(" {}", self.series(part)?))).collect::<Result<String>>()?;
        self.formula("series", &series.lhs)?;
        self.line(&format!("label {}\nthrough {}\nparts{parts}", quoted(&series.label), series.order))?;
        let definition = series.explicit_definition();
        if let Some(definition) = &definition {
            self.line("definition")?;
            self.expression(definition)?;
        }
        for k in 0..=series.order {
            self.mentions.include(self.algebra.context(), &series.symbol(k));
            let order = series.has_order(k).then(|| series.order(self.algebra, k)).transpose()?;
            if let Some(order) = order.filter(|order| definition.is_some() || *order != series.symbol(k)) {
                self.line(&format!("order {k}"))?;
                self.expression(&order)?;
            }
        }
        let number = self.numbers.len();
        self.numbers.insert(identity, number);
        Ok(number)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Expression(e) => self.expression(e),
            Item::Series(series) => self.series(series).and_then(|number| self.line(&format!("use {number}"))),
            Item::Array(items) => {
                self.line(&format!("array {}", items.len()))?;
                items.iter().try_for_each(|item| self.item(item))
            }
            Item::Map(entries) => {
                self.line(&format!("map {}", entries.len()))?;
                entries.iter().try_for_each(|(key, item)| {
                    self.line(&format!("key {}", quoted(key)))?;
                    self.item(item)
                })
            }
            Item::Integer(value) => self.line(&format!("integer {value}")),
            Item::Boolean(value) => self.line(&format!("boolean {value}")),
            Item::Text(text) => self.line(&format!("text {}", quoted(text))),
            Item::Nothing => self.line("nothing"),
        }
    }
}

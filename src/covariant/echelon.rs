//! Linear relations among terms, brought to echelon form.

use super::connection::expect_connected;
use super::identities::Factor;
use crate::context::{Context, Operator};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Rational, View};
use crate::normal::{Algebra, Monomial};
use hashbrown::HashMap;
use std::collections::BTreeMap;

/// The most terms that identities may reach from one expression.
const MAX_TERMS: usize = 300_000;

/// Coefficients that are not zero, by column. Higher columns are eliminated first.
pub(super) type Row = BTreeMap<i64, Rational>;

pub(super) fn add_multiple(row: &mut Row, factor: &Rational, other: &Row) {
    for (column, value) in other {
        let entry = row.entry(*column).or_insert(Rational::ZERO);
        *entry += &(factor * value);
        if entry.is_zero() {
            row.remove(column);
        }
    }
}

/// Rows by their highest column, where each has the coefficient -1.
#[derive(Default)]
pub(super) struct Echelon(HashMap<i64, Row>);

impl Echelon {
    /// The row with every pivot eliminated. It is the same for rows that differ by these relations.
    pub fn reduce(&self, algebra: &Algebra, mut row: Row) -> Result<Row> {
        let mut below = i64::MAX;
        while let Some((&column, value)) = row.range(..below).next_back() {
            if let Some(pivot) = self.0.get(&column) {
                algebra.control().check()?;
                let value = value.clone();
                add_multiple(&mut row, &value, pivot);
            }
            below = column;
        }
        Ok(row)
    }

    /// Adds a relation, unless it is left with no column from 0 up.
    pub fn insert(&mut self, algebra: &Algebra, row: Row) -> Result<()> {
        let mut row = self.reduce(algebra, row)?;
        if let Some((&column, lead)) = row.last_key_value().filter(|(column, _)| **column >= 0) {
            let scale = -&lead.recip()?;
            row.values_mut().for_each(|value| *value *= &scale);
            algebra.control().afford(self.0.len() * row.len() * 16)?;
            self.0.insert(column, row);
        }
        Ok(())
    }
}

/// A sum, with all the terms and relations that can be reached from it.
pub(super) struct Closure {
    /// The columns, simplest first.
    terms: Vec<Monomial>,
    free: Vec<Index>,
    pub sum: Row,
    pub relations: Vec<Row>,
    pub echelon: Echelon,
}

/// What makes a term worth eliminating: derivatives, and more so when they are bunched; partials; indices; and
/// divergences that are not innermost.
fn complexity(context: &Context, term: &Expr) -> [usize; 5] {
    let mut measure = [0; 5];
    for factor in term.factors().iter().filter_map(Factor::new) {
        let depth = factor.depth();
        let partial = |operator: &&&crate::expr::Name| context.operator(operator) == Some(&Operator::Partial);
        let divergence = |slot: &usize| factor.slots[depth..].iter().any(|own| own.name == factor.slots[*slot].name);
        let outside = (0..depth).filter(divergence).map(|slot| depth - slot).sum();
        let own = [depth, depth * depth, factor.operators.iter().filter(partial).count(), factor.slots.len(), outside];
        measure.iter_mut().zip(own).for_each(|(total, own)| *total += own);
    }
    measure
}

impl Closure {
    /// `relations` gives expressions that vanish, from one term.
    pub fn new(algebra: &mut Algebra, view: &View, relations: &dyn Fn(&Context, &Expr) -> Vec<Expr>) -> Result<Self> {
        let (context, free) = (algebra.context().clone(), view.sum.free.clone());
        let (mut terms, mut numbers) = (Vec::new(), HashMap::new());
        let mut row = |terms: &mut Vec<Monomial>, sum: Vec<(Monomial, Rational)>| -> Vec<(usize, Rational)> {
            let mut number = |term| {
                *numbers.entry(term).or_insert_with_key(|term: &Monomial| {
                    terms.push(term.clone());
                    terms.len() - 1
                })
            };
            sum.into_iter().map(|(term, value)| (number(term), value)).collect()
        };
        let (mut rows, mut measures) = (vec![row(&mut terms, algebra.monomials(view)?)], Vec::new());
        while let Some(term) = terms.get(measures.len()) {
            if terms.len() > MAX_TERMS {
                return Err(Error::limit(format!("the identities reach more than the limit of {MAX_TERMS} terms")));
            }
            let alone = algebra.sum_of([(term, Rational::ONE)], &free)?;
            let tree = algebra.spell(&alone)?;
            expect_connected(&context, &tree)?;
            measures.push(complexity(&context, &tree));
            for relation in relations(&context, &tree) {
                let relation = algebra.normal(&relation)?;
                rows.push(row(&mut terms, algebra.monomials(&relation)?));
            }
        }
        let mut order: Vec<usize> = (0..terms.len()).collect();
        order.sort_by_key(|&number| (measures[number], &terms[number]));
        let columns: HashMap<usize, i64> = order.iter().copied().zip(0..).collect();
        let mut rows =
            rows.into_iter().map(|row| Row::from_iter(row.into_iter().map(|(own, value)| (columns[&own], value))));
        let sum = rows.next().unwrap_or_default();
        let mut relations: Vec<Row> = rows.filter(|row| !row.is_empty()).collect();
        relations.sort_by_key(|row| (row.keys().next_back().copied(), row.len()));
        let mut echelon = Echelon::default();
        relations.iter().try_for_each(|row| echelon.insert(algebra, row.clone()))?;
        Ok(Self {
            terms: order.into_iter().map(|number| terms[number].clone()).collect(),
            free,
            sum,
            relations,
            echelon,
        })
    }

    pub fn view(&self, algebra: &mut Algebra, row: Row) -> Result<View> {
        let sum =
            algebra.sum_of(row.into_iter().map(|(column, value)| (&self.terms[column as usize], value)), &self.free)?;
        algebra.settle(sum)
    }
}

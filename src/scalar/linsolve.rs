//! Exact solution of linear equations.

use super::poly::{Monomial, Var};
use super::{Field, Scalar};
use crate::context::Context;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::expr::{Expr, Rational};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Coefficients that are not zero, by column. The constant term comes after the unknowns.
type Row = BTreeMap<usize, Scalar>;

/// Solves `equations`, each meaning `= 0`, and gives `unknown = value` in the order of the unknowns.
///
/// Unknowns that are left free get no equation, and the others are given in terms of them. Symbolic coefficients
/// are taken to be generic: one that is not identically zero may be divided by.
pub(crate) fn linsolve(
    context: &Arc<Context>,
    control: &Control,
    equations: &[Expr],
    unknowns: &[Expr],
) -> Result<Vec<Expr>> {
    let mut field = Field::new(context, control);
    let (variables, equations) = field.settled(|field| {
        let mut read = |all: &[Expr]| all.iter().map(|e| field.read(e)).collect::<Result<Vec<_>>>();
        Ok((read(unknowns)?, read(equations)?))
    })?;
    let mut columns: Vec<(Var, i32)> = Vec::new();
    for (variable, unknown) in variables.iter().zip(unknowns) {
        let column = field.as_unknown(variable).filter(|column| !columns.contains(column)).ok_or_else(|| {
            Error::algebra("the unknowns must be distinct symbols, components or functions").blaming(unknown)
        })?;
        columns.push(column);
    }
    let rows = equations.iter().map(|equation| field.row(equation, &columns, unknowns)).collect::<Result<_>>()?;
    let mut solutions = Vec::new();
    for (column, row) in field.eliminate(rows, unknowns.len())? {
        let factor = |other: usize| variables.get(other).map_or(Rational::MINUS_ONE.into(), Scalar::negated);
        let products: Vec<_> = row.into_iter().map(|(other, value)| (factor(other), value)).collect();
        let value = field.compact(&field.sum_of_products(&products)?)?;
        solutions.push(Expr::equation(unknowns[column].clone(), value));
    }
    Ok(solutions)
}

impl Field {
    fn as_unknown(&self, s: &Scalar) -> Option<(Var, i32)> {
        let [(monomial, value)] = s.numerator.terms() else { return None };
        let [(var, exponent)] = *monomial.powers() else { return None };
        let variable = self.variable(var);
        let lawless = matches!(variable.kind, super::Kind::Root { degree, .. } if degree == exponent);
        (lawless && variable.relation.is_none() && value.is_one() && s.denominator.is_empty())
            .then_some((var, exponent))
    }

    fn row(&mut self, equation: &Scalar, columns: &[(Var, i32)], unknowns: &[Expr]) -> Result<Row> {
        let not_linear = |column: usize| {
            Error::algebra(format!("the equations are not linear in `{:?}`", unknowns[column]))
                .blaming(&unknowns[column])
        };
        let column_of = |var: Var| columns.iter().position(|column| column.0 == var);
        let equation = self.lowest_terms(equation)?;
        for var in self.variables_of(&equation) {
            let value = &self.variable(var).value;
            let below = equation.denominator.iter().any(|&(id, _)| self.factors.variables(id).contains(&var));
            match column_of(var) {
                Some(column) if below => return Err(not_linear(column)),
                Some(_) => {}
                None => {
                    if let Some(column) = unknowns.iter().position(|unknown| value.any(&|part| part == unknown)) {
                        return Err(not_linear(column).with_hint("it stands inside a function, a root or a derivative"));
                    }
                }
            }
        }
        let mut row = Row::new();
        for (monomial, coefficient) in equation.numerator.collect_by(|var| column_of(var).is_some()) {
            let column = monomial.powers().first().and_then(|power| column_of(power.0)).unwrap_or(columns.len());
            if columns.get(column).is_some_and(|&(var, exponent)| monomial != Monomial::of(var, exponent)) {
                return Err(not_linear(column));
            }
            row.insert(column, coefficient.into());
        }
        Ok(row)
    }

    /// Gauss-Jordan elimination. Gives each pivot's column and the rest of its row, scaled so that the pivot is 1.
    fn eliminate(&mut self, mut rows: Vec<Row>, width: usize) -> Result<Vec<(usize, Row)>> {
        let mut solved: Vec<(usize, Row)> = Vec::new();
        for column in 0..width {
            let cost = |(place, row): (usize, &Row)| Some((row.get(&column)?.size(), row.len(), place));
            let Some((_, _, place)) = rows.iter().enumerate().filter_map(cost).min() else { continue };
            let mut pivot = rows.swap_remove(place);
            let inverse = self.inverse(&pivot.remove(&column).unwrap_or_default())?;
            for value in pivot.values_mut() {
                *value = self.lowest_terms(&self.multiply(value, &inverse)?)?;
            }
            for row in rows.iter_mut().chain(solved.iter_mut().map(|(_, row)| row)) {
                let Some(factor) = row.remove(&column) else { continue };
                for (&other, value) in &pivot {
                    let (old, one) = (row.remove(&other).unwrap_or_default(), Scalar::one());
                    let new = self.dot(&[(&Rational::ONE, &old, &one), (&Rational::MINUS_ONE, &factor, value)])?;
                    row.extend((!new.is_zero()).then_some((other, new)));
                }
            }
            solved.push((column, pivot));
        }
        for rest in rows.into_iter().flat_map(Row::into_values) {
            if !self.recombined(rest)?.is_zero() {
                return Err(Error::algebra("the equations are inconsistent: they have no solution"));
            }
        }
        Ok(solved)
    }
}

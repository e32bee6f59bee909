//! What follows from the components of a metric: its inverse, its connection and its curvature.

use super::evaluator::Evaluator;
use super::table::{Grid, Key, Place, Sums};
use super::value::{Arithmetic, Value};
use crate::error::{Error, Result};
use crate::expr::Height::{self, Down, Up};
use crate::expr::{Name, Rational};
use crate::scalar::{Field, Scalar, Series};
use smallvec::smallvec;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Object {
    Metric,
    Connection,
    Riemann,
    Ricci,
    RicciScalar,
    Einstein,
    Weyl,
}

impl Object {
    /// The object that goes by this name on every spacetime.
    pub fn named(name: &str, rank: usize) -> Option<Self> {
        Some(match (name, rank) {
            (r"\Gamma", 3) => Self::Connection,
            ("R", 4) => Self::Riemann,
            ("R", 2) => Self::Ricci,
            ("R", 0) => Self::RicciScalar,
            ("G", 2) => Self::Einstein,
            ("C", 4) => Self::Weyl,
            _ => return None,
        })
    }
}

type Matrix = Vec<BTreeMap<usize, Scalar>>;

/// Gauss-Jordan elimination on sparse rows. None if the matrix is singular.
fn inverted(field: &mut Field, mut rows: Matrix) -> Result<Option<Matrix>> {
    let size = rows.len();
    rows.iter_mut().enumerate().for_each(|(place, row)| drop(row.insert(size + place, Scalar::one())));
    for column in 0..size {
        for row in &mut rows[column..] {
            if let Some(entry) = row.remove(&column) {
                row.extend(Some((column, field.recombined(entry)?)).filter(|(_, entry)| !entry.is_zero()));
            }
        }
        let cost = |place: usize| Some((rows[place].get(&column)?.size(), rows[place].len(), place));
        let Some((_, _, place)) = (column..size).filter_map(cost).min() else { return Ok(None) };
        rows.swap(column, place);
        let mut pivot = std::mem::take(&mut rows[column]);
        let inverse = field.inverse(&pivot.remove(&column).unwrap_or_default())?;
        for value in pivot.values_mut() {
            *value = field.multiply(value, &inverse)?;
        }
        for row in &mut rows {
            let Some(factor) = row.remove(&column) else { continue };
            for (&other, value) in &pivot {
                let (old, one) = (row.remove(&other).unwrap_or_default(), Scalar::one());
                let new = field.dot(&[(&Rational::ONE, &old, &one), (&Rational::MINUS_ONE, &factor, value)])?;
                row.extend((!new.is_zero()).then_some((other, new)));
            }
        }
        rows[column] = pivot;
    }
    let right_half = |row: BTreeMap<usize, Scalar>| {
        row.into_iter().map(|(column, value)| Ok((column - size, field.lowest_terms(&value)?))).collect()
    };
    rows.into_iter().map(right_half).collect::<Result<_>>().map(Some)
}

impl Arithmetic {
    /// The inverse of a symmetric matrix of series. With X its value at order 0 and M = 1 - X g, which starts at
    /// order 1, the inverse Y = X + M Y is found order by order.
    pub fn inverse(&mut self, name: &Name, metric: &Grid, places: &[Place]) -> Result<Grid> {
        let size = places.len();
        let row = |a: Place| places.iter().map(|&b| metric.at(&[a, b]).series()).collect::<Vec<_>>();
        let matrix: Vec<Vec<Series>> = places.iter().map(|&a| row(a)).collect();
        let start = |row: &Vec<Series>| (0..size).filter_map(|b| Some((b, row[b].coefficient(0)?.clone()))).collect();
        let Some(start) = inverted(&mut self.field, matrix.iter().map(start).collect())? else {
            let at = self.truncation.as_ref().map(|own| format!(" at `{} = 0`", own.parameter)).unwrap_or_default();
            return Err(Error::algebra(format!("the metric `{name}` is singular{at}: its determinant is zero"))
                .with_hint("components that are left out are zero, so each coordinate needs at least one"));
        };
        let mut orders: Vec<Matrix> = vec![start];
        let mut steps: Vec<Vec<(usize, Series)>> = vec![Vec::new(); size];
        for (a, c) in (0..size).flat_map(|a| (0..size).map(move |c| (a, c))) {
            let factors: Vec<(usize, Series)> = orders[0][a].iter().map(|(&b, x)| (b, x.clone().into())).collect();
            let products: Vec<_> = factors.iter().map(|(b, x)| (&Rational::MINUS_ONE, x, &matrix[*b][c])).collect();
            let step = self.field.series_dot(&products, self.order())?;
            steps[a].push((c, step.terms().iter().filter(|term| term.0 > 0).cloned().collect()));
        }
        for order in 1..=self.order() as usize {
            let mut next: Matrix = vec![BTreeMap::new(); size];
            for (a, b) in (0..size).flat_map(|a| (a..size).map(move |b| (a, b))) {
                let mut products = Vec::new();
                for (c, step) in &steps[a] {
                    for (k, m) in step.terms().iter().take_while(|term| term.0 as usize <= order) {
                        products.extend(orders[order - *k as usize][*c].get(&b).map(|y| (&Rational::ONE, m, y)));
                    }
                }
                let value = self.field.dot(&products)?;
                if !value.is_zero() {
                    next[b].insert(a, value.clone());
                    next[a].insert(b, value);
                }
            }
            orders.push(next);
        }
        let mut entries = BTreeMap::new();
        for (a, b) in (0..size).flat_map(|a| (a..size).map(move |b| (a, b))) {
            let terms = orders.iter().zip(0..).filter_map(|(y, order)| Some((order, y[a].get(&b)?.clone())));
            let value = self.value(terms.collect());
            entries.insert(smallvec![places[b], places[a]], value.clone());
            entries.insert(smallvec![places[a], places[b]], value);
        }
        Ok(self.grid(entries))
    }
}

impl Evaluator {
    /// An object of the geometry of `metric`, with these index heights.
    pub fn geometric(&mut self, metric: &Name, object: Object, heights: &[Height]) -> Result<Grid> {
        let key = (metric.clone(), object, heights.to_vec());
        if let Some(known) = self.geometry.get(&key) {
            return Ok(known.clone());
        }
        let grid = match (object, heights.iter().rposition(|height| *height == Up)) {
            (Object::Metric, _) => self.metric_at(metric, heights)?,
            (_, Some(slot)) => {
                let mut lowered = heights.to_vec();
                lowered[slot] = Down;
                let (grid, upper) = (self.geometric(metric, object, &lowered)?, self.upper(metric)?);
                self.arithmetic.moved(&grid, slot, &upper)?
            }
            (Object::Connection, None) => self.connection(metric)?,
            (Object::Riemann, None) => self.riemann(metric)?,
            (Object::Ricci, None) => self.ricci(metric)?,
            (Object::RicciScalar, None) => {
                let (ricci, upper) = (self.geometric(metric, Object::Ricci, &[Down; 2])?, self.upper(metric)?);
                self.arithmetic.contract(&ricci, &upper, &[(0, 0), (1, 1)])?
            }
            (Object::Einstein, None) => self.ricci_less_trace(metric, Rational::new(1, 2))?,
            (Object::Weyl, None) => self.weyl(metric)?,
        };
        self.geometry.insert(key, grid.clone());
        Ok(grid)
    }

    fn upper(&mut self, metric: &Name) -> Result<Grid> {
        self.geometric(metric, Object::Metric, &[Up; 2])
    }

    fn lower(&mut self, metric: &Name) -> Result<Grid> {
        self.geometric(metric, Object::Metric, &[Down; 2])
    }

    /// The Christoffel symbols of the second kind.
    pub fn christoffel(&mut self, metric: &Name) -> Result<Grid> {
        self.geometric(metric, Object::Connection, &[Up, Down, Down])
    }

    /// Γ_{abc} = (∂_b g_{ac} + ∂_c g_{ab} − ∂_a g_{bc})/2.
    fn connection(&mut self, metric: &Name) -> Result<Grid> {
        let (lower, places) = (self.lower(metric)?, self.places_of(metric)?);
        let slopes = self.gradient(&lower, &r"\partial".into(), &places)?;
        let (mut sums, half) = (Sums::default(), Value::from(Rational::new(1, 2)));
        for (key, slope) in slopes.entries() {
            sums.add(smallvec![key[1], key[0], key[2]], half.clone(), slope);
            sums.add(smallvec![key[1], key[2], key[0]], half.clone(), slope);
            sums.add(key.clone(), half.negated(), slope);
        }
        self.arithmetic.total(sums)
    }

    /// R_{abcd} = ∂_c Γ_{adb} − Γ_{eca} Γ^e_{db}, less the same with c and d exchanged.
    fn riemann(&mut self, metric: &Name) -> Result<Grid> {
        let (first, second) = (self.geometric(metric, Object::Connection, &[Down; 3])?, self.christoffel(metric)?);
        let places = self.places_of(metric)?;
        self.with_riemann_symmetry(&places, |evaluator, [a, b, c, d]| {
            let mut products = Vec::new();
            for (c, d, sign) in [(c, d, Rational::ONE), (d, c, Rational::MINUS_ONE)] {
                products.push((evaluator.slope(&first.at(&[a, d, b]), c)?.scaled(&sign), Value::ONE));
                let pair = |&e: &Place| Some((first.get(&[e, c, a])?.scaled(&-&sign), second.get(&[e, d, b])?.clone()));
                products.extend(places.iter().filter_map(pair));
            }
            Ok(products)
        })
    }

    /// A tensor with the one-term symmetries of Riemann's, from its independent components as sums of products.
    fn with_riemann_symmetry(
        &mut self,
        places: &[Place],
        mut component: impl FnMut(&mut Self, [Place; 4]) -> Result<Vec<(Value, Value)>>,
    ) -> Result<Grid> {
        let later = |(i, &a): (usize, &Place)| places[i + 1..].iter().map(move |&b| (a, b));
        let planes: Vec<(Place, Place)> = places.iter().enumerate().flat_map(later).collect();
        let mut entries: BTreeMap<Key, Value> = BTreeMap::new();
        for (i, &(a, b)) in planes.iter().enumerate() {
            for &(c, d) in &planes[i..] {
                self.arithmetic.afford_products(entries.len())?;
                let products = component(self, [a, b, c, d])?;
                let value = self.arithmetic.dot(&products.iter().map(|(a, b)| (a, b)).collect::<Vec<_>>())?;
                if value.is_zero() {
                    continue;
                }
                for [a, b, c, d] in [[a, b, c, d], [c, d, a, b], [b, a, d, c], [d, c, b, a]] {
                    entries.insert(smallvec![a, b, c, d], value.clone());
                    entries.insert(smallvec![b, a, c, d], value.negated());
                }
            }
        }
        Ok(self.arithmetic.grid(entries))
    }

    /// R_{bd} = ∂_a Γ^a_{db} − ∂_d Γ^a_{ab} + Γ^a_{ae} Γ^e_{db} − Γ^a_{de} Γ^e_{ab}.
    fn ricci(&mut self, metric: &Name) -> Result<Grid> {
        let (gamma, places) = (self.christoffel(metric)?, self.places_of(metric)?);
        let mut traces = Sums::default();
        for (key, value) in gamma.entries().iter().filter(|(key, _)| key[0] == key[1]) {
            traces.add(smallvec![key[2]], Value::ONE, value);
        }
        let traces = self.arithmetic.total(traces)?;
        let mut entries: BTreeMap<Key, Value> = BTreeMap::new();
        for (i, &b) in places.iter().enumerate() {
            for &d in &places[i..] {
                let mut products = vec![(self.slope(&traces.at(&[b]), d)?.negated(), Value::ONE)];
                for &a in &places {
                    products.push((self.slope(&gamma.at(&[a, d, b]), a)?, Value::ONE));
                    products.push((traces.at(&[a]), gamma.at(&[a, d, b])));
                    let pair = |&e: &Place| Some((gamma.get(&[a, d, e])?.negated(), gamma.get(&[e, a, b])?.clone()));
                    products.extend(places.iter().filter_map(pair));
                }
                self.arithmetic.field.control().check()?;
                let value = self.arithmetic.dot(&products.iter().map(|(a, b)| (a, b)).collect::<Vec<_>>())?;
                entries.insert(smallvec![d, b], value.clone());
                entries.insert(smallvec![b, d], value);
            }
        }
        Ok(self.arithmetic.grid(entries))
    }

    /// R_{ab} − share R g_{ab}.
    fn ricci_less_trace(&mut self, metric: &Name, share: Rational) -> Result<Grid> {
        let (ricci, lower) = (self.geometric(metric, Object::Ricci, &[Down; 2])?, self.lower(metric)?);
        let trace = self.geometric(metric, Object::RicciScalar, &[])?.at(&[]).scaled(&-&share);
        let mut sums = Sums::default();
        sums.add_grid(&ricci, &Rational::ONE);
        lower.entries().iter().for_each(|(key, value)| sums.add(key.clone(), trace.clone(), value));
        self.arithmetic.total(sums)
    }

    /// Riemann less the Kulkarni-Nomizu product of the metric with the Schouten tensor.
    fn weyl(&mut self, metric: &Name) -> Result<Grid> {
        let places = self.places_of(metric)?;
        let dimension = places.len() as i64;
        if dimension < 3 {
            return Err(Error::algebra("the Weyl tensor needs at least three dimensions"));
        }
        let (riemann, g) = (self.geometric(metric, Object::Riemann, &[Down; 4])?, self.lower(metric)?);
        let schouten = self.ricci_less_trace(metric, Rational::new(1, 2 * (dimension - 1)))?;
        self.with_riemann_symmetry(&places, |_, [a, b, c, d]| {
            let mut products = vec![(riemann.at(&[a, b, c, d]), Value::ONE)];
            for ([a, b, c, d], sign) in [([a, b, c, d], -1), ([b, a, d, c], -1), ([a, b, d, c], 1), ([b, a, c, d], 1)] {
                products.push((g.at(&[a, c]).scaled(&Rational::new(sign, dimension - 2)), schouten.at(&[b, d])));
            }
            Ok(products)
        })
    }
}

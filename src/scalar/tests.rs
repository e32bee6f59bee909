//! The normal form against floating-point evaluation, on random expressions at complex points.

use super::{Direction, Field, numeric};
use crate::context::{Context, Declaration, Property};
use crate::control::Control;
use crate::error::Result;
use crate::expr::{Expr, Node, Rational};
use fastrand::Rng;
use num_complex::Complex64;
use std::sync::Arc;

const SYMBOLS: [&str; 3] = ["x", "y", "z"];

fn context() -> Arc<Context> {
    let mut context = Context::default();
    context.declare(&Declaration::new(Expr::symbol("i"), Property::ImaginaryI)).unwrap();
    Arc::new(context)
}

fn field() -> Field {
    Field::new(&context(), &Control::default())
}

fn normal(e: &Expr) -> Result<Expr> {
    let mut field = field();
    let value = field.read(e)?;
    field.expanded(&value)
}

fn random(rng: &mut Rng, depth: usize) -> Result<Expr> {
    let functions = [r"\exp", r"\log", r"\sin", r"\cos", r"\tan", r"\sinh", r"\cosh", r"\sin", r"\arctan"];
    let fraction = |rng: &mut Rng| Expr::from(Rational::new([-2, -1, 1, 3][rng.usize(..4)], rng.i64(1..3)));
    if depth == 0 {
        return Ok(match rng.usize(..12) {
            0 | 1 => fraction(rng),
            2 => Expr::symbol(["i", r"\pi"][rng.usize(..2)]),
            _ => Expr::symbol(SYMBOLS[rng.usize(..3)]),
        });
    }
    let (a, lower) = (random(rng, depth - 1)?, rng.usize(..depth));
    Ok(match rng.usize(..12) {
        0..4 => Expr::sum([a, random(rng, lower)?]),
        4..7 => Expr::product([a, random(rng, lower)?]),
        7 => a.recip()?,
        8 => Expr::power(a, if rng.usize(..4) == 0 { random(rng, 0)? } else { fraction(rng) })?,
        _ => Expr::function(functions[rng.usize(..functions.len())], vec![random(rng, lower.min(2))?]),
    })
}

fn point(rng: &mut Rng) -> Vec<(Expr, Complex64)> {
    SYMBOLS.map(|name| (Expr::symbol(name), Complex64::new(3.0 * rng.f64() - 1.5, 3.0 * rng.f64() - 1.5))).to_vec()
}

fn close(a: Complex64, b: Complex64, tolerance: f64) -> bool {
    (a - b).norm() <= tolerance * (1.0 + a.norm())
}

fn reversed(e: &Expr) -> Expr {
    let reverse = |e: Expr| {
        Ok(match e.node() {
            Node::Sum(terms) => Expr::sum(terms.iter().rev().cloned()),
            Node::Product(factors) => Expr::product(factors.iter().rev().cloned()),
            _ => e,
        })
    };
    e.transform(&mut { reverse }).unwrap()
}

/// Random expressions that have a moderate value at a random point.
fn samples(seed: u64, count: usize) -> impl Iterator<Item = (Expr, Vec<(Expr, Complex64)>, Complex64)> {
    let (mut rng, context) = (Rng::with_seed(seed), context());
    (0..count).filter_map(move |_| {
        let (e, point) = (random(&mut rng, 4).ok()?, point(&mut rng));
        let value = numeric(&context, &e, &point).ok().filter(|value| value.norm() < 1e4)?;
        Some((e, point, value))
    })
}

#[test]
fn written_forms_keep_the_value() {
    for (e, point, value) in samples(1, 1500) {
        let mut field = field();
        let Ok(scalar) = field.read(&e) else { continue };
        for form in [field.expanded(&scalar).unwrap(), field.compact(&scalar).unwrap()] {
            let found = numeric(&context(), &form, &point).unwrap();
            assert!(close(value, found, 1e-5), "{e:?} = {value}, but {form:?} = {found}");
            assert_eq!(normal(&e.minus(&form)).unwrap(), Expr::zero(), "{e:?} against {form:?}");
        }
    }
}

#[test]
fn the_normal_form_is_idempotent_and_independent_of_order() {
    for (e, ..) in samples(2, 1500) {
        let Ok(form) = normal(&e) else { continue };
        assert_eq!(normal(&reversed(&e)).unwrap(), form, "{e:?}");
        assert_eq!(normal(&form).unwrap(), form, "{e:?}");
    }
}

#[test]
fn derivatives_agree_with_finite_differences() {
    for (e, mut point, value) in samples(3, 500) {
        let mut field = field();
        let Ok(scalar) = field.read(&e) else { continue };
        let slope = field.derivative(&scalar, &Direction::Parameter("x".into())).unwrap();
        let slope = numeric(&context(), &field.expanded(&slope).unwrap(), &point).unwrap();
        point[0].1 += 1e-7;
        let difference = (numeric(&context(), &e, &point).unwrap() - value) * 1e7;
        assert!(close(slope, difference, 1e-3), "{e:?}: {slope} against {difference}");
    }
}

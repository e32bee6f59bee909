//! Floating-point values of scalar expressions, on the principal branches.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::expr::{Expr, Name, Node, elementary};
use num_complex::Complex64;
use num_traits::ToPrimitive;

/// The value of a plain tree in which each symbol is `i`, `\pi` or among `values`.
pub(crate) fn numeric(context: &Context, e: &Expr, values: &[(Expr, Complex64)]) -> Result<Complex64> {
    if let Some((_, value)) = values.iter().find(|(given, _)| given == e) {
        return Ok(*value);
    }
    // Adding zero turns a negative zero, which would choose the other side of a branch cut, into a positive one.
    let of = |child: &Expr| Ok(numeric(context, child, values)? + Complex64::ZERO);
    let is_unit = |name: &Name| context.tensor(name, 0).imaginary;
    let value = match e.node() {
        Node::Number(value) => value.to_big().to_f64().unwrap_or(f64::NAN).into(),
        _ if e.as_symbol().is_some_and(is_unit) => Complex64::I,
        _ if e.as_symbol().is_some_and(|name| name.as_str() == r"\pi") => std::f64::consts::PI.into(),
        Node::Sum(terms) => terms.iter().map(of).sum::<Result<_>>()?,
        Node::Product(factors) => factors.iter().map(of).product::<Result<_>>()?,
        Node::Power { base, exponent } => power(of(base)?, of(exponent)?)?,
        Node::Function { name, primes, arguments } if elementary::is_elementary(name) && primes[..] == [0] => {
            function(name, of(&arguments[0])?)
        }
        _ => return Err(Error::algebra(format!("`{e:?}` has no numerical value")).blaming(e)),
    };
    if !value.is_finite() {
        return Err(Error::algebra("the value is singular, or too large for a floating-point number").blaming(e));
    }
    Ok(value)
}

fn power(base: Complex64, exponent: Complex64) -> Result<Complex64> {
    let real = base.im == 0.0 && exponent.im == 0.0;
    let whole = exponent.im == 0.0 && exponent.re.fract() == 0.0 && exponent.re.abs() < 1e9;
    Ok(match () {
        _ if base == Complex64::ZERO && exponent.re < 0.0 => return Err(Error::division_by_zero()),
        _ if real && (whole || base.re >= 0.0) => base.re.powf(exponent.re).into(),
        _ if whole => base.powi(exponent.re as i32),
        _ if exponent == 0.5.into() => base.sqrt(),
        _ => base.powc(exponent),
    })
}

fn function(name: &str, x: Complex64) -> Complex64 {
    let real = x.im == 0.0;
    match name {
        r"\log" => x.ln(),
        r"\sin" => x.sin(),
        r"\cos" => x.cos(),
        r"\tan" => x.sin() / x.cos(),
        r"\cot" => x.cos() / x.sin(),
        r"\sec" => x.cos().inv(),
        r"\csc" => x.sin().inv(),
        r"\sinh" => x.sinh(),
        r"\cosh" => x.cosh(),
        r"\tanh" if real => x.re.tanh().into(),
        r"\tanh" => x.tanh(),
        r"\coth" => function(r"\tanh", x).inv(),
        r"\sech" => x.cosh().inv(),
        r"\csch" => x.sinh().inv(),
        r"\arcsin" if real && x.re.abs() <= 1.0 => x.re.asin().into(),
        r"\arccos" if real && x.re.abs() <= 1.0 => x.re.acos().into(),
        r"\arctan" if real => x.re.atan().into(),
        r"\arcsin" => x.asin(),
        r"\arccos" => x.acos(),
        r"\arctan" => x.atan(),
        _ => x.exp(),
    }
}

//! The elementary functions and the chain rule's partial derivatives.

use super::{Expr, Node, Rational};
use crate::error::Result;

/// The functions whose laws are known. `\sqrt{x}` is read as a power and `\ln` as `\log`.
pub(crate) const FUNCTIONS: [&str; 17] = [
    r"\exp", r"\log", r"\sin", r"\cos", r"\tan", r"\cot", r"\sec", r"\csc", r"\sinh", r"\cosh", r"\tanh", r"\coth",
    r"\sech", r"\csch", r"\arcsin", r"\arccos", r"\arctan",
];

pub(crate) fn is_elementary(name: &str) -> bool {
    FUNCTIONS.contains(&name)
}

/// The derivative of a function or a power by its child number `slot`.
pub(crate) fn slope(outer: &Expr, slot: usize) -> Result<Expr> {
    match outer.node() {
        Node::Power { base, exponent } if slot == 0 => {
            // The exponent leaves its private scope, so the caller must multiply with fresh dummies.
            let lowered = Expr::power(base.clone(), Expr::sum([exponent.clone(), (-1).into()]))?;
            Ok(Expr::product([exponent.clone(), lowered]))
        }
        Node::Power { base, .. } => Ok(Expr::product([outer.clone(), Expr::function(r"\log", vec![base.clone()])])),
        Node::Function { name, arguments, .. } if is_elementary(name) && arguments.len() == 1 => {
            elementary_slope(name, &arguments[0])
        }
        Node::Function { name, primes, arguments } => {
            let mut primes = primes.clone();
            primes[slot] += 1;
            Ok(Expr::primed_function(name, primes, arguments.clone()))
        }
        _ => Ok(Expr::zero()),
    }
}

fn elementary_slope(name: &str, x: &Expr) -> Result<Expr> {
    let of = |name: &str| Expr::function(name, vec![x.clone()]);
    let inverse_square = |name: &str| Expr::power(of(name), (-2).into());
    let square = || Expr::power(x.clone(), 2.into());
    let arcsin = || Expr::power(Expr::one().minus(&square()?), Rational::new(-1, 2).into());
    Ok(match name {
        r"\log" => x.recip()?,
        r"\sin" => of(r"\cos"),
        r"\cos" => of(r"\sin").negated(),
        r"\tan" => inverse_square(r"\cos")?,
        r"\cot" => inverse_square(r"\sin")?.negated(),
        r"\sec" => Expr::product([of(r"\sin"), inverse_square(r"\cos")?]),
        r"\csc" => Expr::product([of(r"\cos"), inverse_square(r"\sin")?]).negated(),
        r"\sinh" => of(r"\cosh"),
        r"\cosh" => of(r"\sinh"),
        r"\tanh" => inverse_square(r"\cosh")?,
        r"\coth" => inverse_square(r"\sinh")?.negated(),
        r"\sech" => Expr::product([of(r"\sinh"), inverse_square(r"\cosh")?]).negated(),
        r"\csch" => Expr::product([of(r"\cosh"), inverse_square(r"\sinh")?]).negated(),
        r"\arcsin" => arcsin()?,
        r"\arccos" => arcsin()?.negated(),
        r"\arctan" => Expr::sum([Expr::one(), square()?]).recip()?,
        _ => of(r"\exp"),
    })
}

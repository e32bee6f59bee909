//! Operators on expressions, and exact arithmetic on integers.

use super::prelude::*;
use crate::expr::{Node, Rational};
use crate::script::literal::check_size;
use crate::script::value::Value;
use std::any::TypeId;
use std::cmp::Ordering;

/// The most bits in a number that operators make.
const MAX_BITS: u64 = 1 << 22;

type Operation = fn(&Algebra, &Expr, &Expr) -> Result<Expr>;

pub(super) fn register(r: &mut Registry) {
    r.area("Arithmetic");
    r.describe(
        "operators",
        "`+`, `-`, `*`, `/` and `**` work on expressions and integers, and rename dummies that clash. They act on \
         both sides of an equation, and combine two equations side by side. `a == b` holds when `simplify(a - b)` is \
         zero; `<` and its like compare numbers. Integers are exact: `1/2` is a fraction, and a result that outgrows \
         64 bits becomes an expression. Floating-point numbers are refused in expressions.",
        "print($x$ * (1/2) + 1);\nprint(2 * $y = x + 1$);\nprint($(x + 1)**2$ == $x**2 + 2 x + 1$);",
    );
    r.function(
        "quotient(a, b)",
        "The integer `a/b` rounded down, for counting and indexing.",
        "print(quotient(7, 2));",
        |_: &Call, a: i64, b: i64| match (a.checked_div(b), b) {
            (Some(_), _) => Ok(num_integer::div_floor(a, b)),
            (None, 0) => Err(Error::division_by_zero()),
            (None, _) => Err(Error::limit("the quotient does not fit in 64 bits")),
        },
    );
    register_integers(r);
    let (value, any) = (TypeId::of::<Value>(), TypeId::of::<Dynamic>());
    r.bind("-", "-", vec![value], |algebra: &mut Algebra, e: Expr| {
        combine(algebra, &Expr::zero(), &e, |_, _, e| Ok(e.negated()))
    });
    r.bind("+", "+", vec![value], |_: &Call, e: Value| Outcome::Ok(e));
    r.bind("+", "+", vec![value, String::accepts()], |call: &Call, e: Value, text: rhai::ImmutableString| {
        Outcome::Ok(call.context.call_native_fn::<String>("to_string", (e,))? + text.as_str())
    });
    for types in [[value, any], [any, value]] {
        r.bind("+", "+", types.into(), |algebra: &mut Algebra, a: Value, b: Expr| accumulate(algebra, &a, &b, false));
        r.bind("-", "-", types.into(), |algebra: &mut Algebra, a: Value, b: Expr| accumulate(algebra, &a, &b, true));
        for (name, operation) in [("*", multiply as Operation), ("/", divide), ("**", power)] {
            r.bind(name, name, types.into(), move |algebra: &mut Algebra, a: Expr, b: Expr| {
                combine(algebra, &a, &b, operation)
            });
        }
        for (name, wanted) in [("==", true), ("!=", false)] {
            r.bind(name, "==", types.into(), move |algebra: &mut Algebra, a: Dynamic, b: Dynamic| {
                Ok(equal(algebra, a, b)? == wanted)
            });
        }
        let tests = [Ordering::is_lt, Ordering::is_le, Ordering::is_gt, Ordering::is_ge];
        for (name, test) in ["<", "<=", ">", ">="].into_iter().zip(tests) {
            r.bind(name, name, types.into(), move |algebra: &mut Algebra, a: Expr, b: Expr| {
                let difference = algebra.simplify(&combine(algebra, &a, &b, subtract)?)?;
                let number = difference.as_number().ok_or_else(|| Error::algebra("only numbers have an order"))?;
                Ok(test(number.cmp(&Rational::ZERO)))
            });
        }
    }
}

fn register_integers(r: &mut Registry) {
    type Exact = fn(i64, i64) -> Result<Dynamic>;
    fn exact(number: Rational) -> Dynamic {
        number.to_i64().map_or_else(|| Expr::from(number).into_dynamic(), Dynamic::from)
    }
    let operations: [(&str, Exact); 5] = [
        ("+", |a, b| Ok(a.checked_add(b).map_or_else(|| exact(&Rational::from(a) + &b.into()), Dynamic::from))),
        ("-", |a, b| Ok(a.checked_sub(b).map_or_else(|| exact(&Rational::from(a) - &b.into()), Dynamic::from))),
        ("*", |a, b| Ok(a.checked_mul(b).map_or_else(|| exact(&Rational::from(a) * &b.into()), Dynamic::from))),
        ("/", |a, b| Ok(exact(&Rational::from(a) * &Rational::from(b).recip()?))),
        ("**", |a, b| Rational::from(a).pow(b).map(exact)),
    ];
    for (name, operation) in operations {
        r.bind(name, name, vec![TypeId::of::<i64>(); 2], move |_: &Call, a: i64, b: i64| operation(a, b));
        r.assignment(&format!("{name}="), operation);
    }
}

/// Whether two values are the same expression. Nothing else is, but text and floats are likely slips.
fn equal(algebra: &mut Algebra, a: Dynamic, b: Dynamic) -> Result<bool> {
    let comparable = |v: &Dynamic| v.is::<Value>() || v.is_int() || v.is_array() || v.is_string() || v.is_float();
    Ok(comparable(&a) && comparable(&b) && algebra.equal(&Expr::from_dynamic(a)?, &Expr::from_dynamic(b)?)?)
}

/// Applies an operation, through the sides of equations and the items of a list.
fn combine(algebra: &Algebra, a: &Expr, b: &Expr, operation: Operation) -> Result<Expr> {
    check_size(algebra, a.size() + b.size())?;
    let both = |a: &Expr, b: &Expr| combine(algebra, a, b, operation);
    let result = match (a.node(), b.node()) {
        (Node::Rule(..), _) | (_, Node::Rule(..)) | (Node::List(_), Node::List(_)) => {
            return Err(Error::algebra("there is no arithmetic on a rule, or between two lists"));
        }
        (Node::Equation(p, q), Node::Equation(r, s)) => Expr::equation(both(p, r)?, both(q, s)?),
        (Node::List(_), _) => a.map_children(|item| both(item, b))?,
        (_, Node::List(_) | Node::Equation(..)) => b.map_children(|part| both(a, part))?,
        (Node::Equation(..), _) => a.map_children(|side| both(side, b))?,
        _ => operation(algebra, a, b)?,
    };
    result.check_depth()?;
    if result.sides().is_some() {
        algebra.context().check(&result)?;
    } else if result.split_coefficient().0.bits() > MAX_BITS {
        return Err(Error::limit(format!("a number has more than the limit of {MAX_BITS} bits")));
    }
    Ok(result)
}

/// Adds or subtracts in a time that does not grow with `sum`.
fn accumulate(algebra: &Algebra, sum: &Value, summand: &Expr, minus: bool) -> Result<Value> {
    let sample = sum.sample();
    if [sample, summand].iter().any(|e| e.is_statement() || e.has_wildcards() || e.is_zero()) {
        return combine(algebra, &sum.expr(), summand, if minus { subtract } else { add }).map(Value::from);
    }
    check_size(algebra, sum.size() + summand.size())?;
    let context = algebra.context();
    if sample.has_indices() || summand.has_indices() {
        context.check(&Expr::sum([sample, summand].map(|e| Expr::tensor("T", context.free_indices(e)))))?;
    }
    let summand = if minus { summand.negated() } else { summand.clone() };
    let sum = sum.plus(summand);
    sum.sample().check_depth()?;
    Ok(sum)
}

fn checked(algebra: &Algebra, e: Expr) -> Result<Expr> {
    if e.has_indices() {
        algebra.context().check(&e)?;
    }
    Ok(e)
}

fn add(algebra: &Algebra, a: &Expr, b: &Expr) -> Result<Expr> {
    checked(algebra, Expr::sum([a.clone(), b.clone()]))
}

fn subtract(algebra: &Algebra, a: &Expr, b: &Expr) -> Result<Expr> {
    add(algebra, a, &b.negated())
}

fn multiply(algebra: &Algebra, a: &Expr, b: &Expr) -> Result<Expr> {
    checked(algebra, algebra.context().multiply(&[a.clone(), b.clone()]))
}

fn divide(algebra: &Algebra, a: &Expr, b: &Expr) -> Result<Expr> {
    multiply(algebra, a, &power(algebra, b, &(-1).into())?)
}

fn power(algebra: &Algebra, base: &Expr, exponent: &Expr) -> Result<Expr> {
    checked(algebra, Expr::power(base.clone(), exponent.clone())?)
}

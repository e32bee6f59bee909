//! Work on scalars: solving, series, numerical values and source code.

use super::prelude::*;
use crate::components::{coefficient, differentiate, factor, linsolve, series};
use crate::scalar::{Language, numeric, source};
use num_complex::Complex64;

pub(super) fn register(r: &mut Registry) {
    r.area("Scalars");
    register_algebra(r);
    register_numbers(r);
}

fn register_algebra(r: &mut Registry) {
    r.function(
        "linsolve(equations, unknowns)",
        "Solves linear equations exactly, and gives an array of equations that serve as rules. An expression, or an \
         entry `\\square_{t t} = ...` from `evaluate`, is set to zero. Unknowns that stay free get no equation. \
         Symbols are generic: a coefficient that is not identically zero may be divided by.",
        "print(linsolve($a x + y = 1, x - y = b$, $x, y$));",
        |algebra: &mut Algebra, equations: Vec<Expr>, unknowns: Vec<Expr>| linsolve(algebra, &equations, &unknowns),
    );
    r.function(
        "coefficient(e, symbol, k)",
        "The coefficient of that power of the symbol. Functions and denominators are expanded as series about zero, \
         and `k` may be negative. Equations and lists are taken side by side and item by item.",
        r"print($\exp(\epsilon x)/(1 - \epsilon)$.coefficient($\epsilon$, 2));",
        |algebra: &mut Algebra, e: Expr, symbol: Expr, k: i64| coefficient(algebra, &e, &symbol, k),
    );
    r.function(
        "series(e, symbol, n)",
        "The series about zero in the symbol, through its power `n`. It may start with a pole.",
        r"print($\cos(x)/\sin(x)$.series($x$, 3));",
        |algebra: &mut Algebra, e: Expr, symbol: Expr, n: i64| series(algebra, &e, &symbol, n),
    );
    r.function(
        "factor(e)",
        "One fraction in lowest terms, with its evident factors pulled out: repeated ones, those that lack a variable \
         and those like `r - 2 M`. It does not split every polynomial.",
        "print($1/r - 2 M/r**2 + M**2/r**3$.factor());",
        |algebra: &mut Algebra, e: Expr| factor(algebra, &e),
    );
    r.function(
        "diff(e, symbol)",
        "The derivative by a symbol. By a coordinate it is `\\partial`, so fields vary as declared; by any other \
         symbol, all the others are held fixed.",
        r"print($\sqrt{1 - 2 M/r}$.diff($M$));",
        |algebra: &mut Algebra, e: Expr, symbol: Expr| differentiate(algebra, &e, &symbol),
    );
}

fn register_numbers(r: &mut Registry) {
    r.function(
        "numeric(e, values)",
        "The floating-point value of a scalar, given values for its symbols as equations, or as a map from names to \
         numbers. It must be real; `complex_value` gives the real and imaginary parts as an array.",
        r"print($\sqrt{1 - 2 M/r}$.numeric($M = 1, r = 8/3$));
print($\sin(\pi x)$.numeric(#{x: 0.5}));",
        |algebra: &mut Algebra, e: Expr, values: Dynamic| real(value(algebra, &e, values)?),
    );
    r.overload("numeric", |algebra: &mut Algebra, e: Expr| real(value(algebra, &e, Array::new().into())?));
    r.function(
        "complex_value(e, values)",
        "As `numeric`, but gives the real and imaginary parts as an array. Roots and logarithms take principal values.",
        r"print($\sqrt{x}$.complex_value($x = -4$));",
        |algebra: &mut Algebra, e: Expr, values: Dynamic| value(algebra, &e, values).map(|z| vec![z.re, z.im]),
    );
    let export = |language: Language| {
        move |algebra: &mut Algebra, e: Expr| {
            let tree = algebra.explicit(&e)?;
            source(algebra.context(), &tree, language)
        }
    };
    r.function(
        "to_sympy(e)",
        "A scalar, an equation or a list of them as a Python expression, for use after `from sympy import *`.",
        r"print($\sin(\theta)**2/(2 r)$.to_sympy());",
        export(Language::SymPy),
    );
    r.function(
        "to_mathematica(e)",
        "A scalar, an equation or a list of them as Mathematica input.",
        r"print($\sin(\theta)**2/(2 r)$.to_mathematica());",
        export(Language::Mathematica),
    );
    r.function(
        "to_c(e)",
        "A scalar as a C expression in variables of type `double`, or equations as assignments. It needs `math.h`, or \
         `tgmath.h` if it has the imaginary unit.",
        r"print($\sin(\theta)**2/(2 r)$.to_c());",
        export(Language::C),
    );
}

fn value(algebra: &mut Algebra, e: &Expr, values: Dynamic) -> Result<Complex64> {
    let (context, mut known) = (algebra.context().clone(), Vec::new());
    match values.try_cast_result::<Map>() {
        Ok(map) => {
            for (name, number) in map {
                let number = Complex64::from(f64::from_dynamic(number)?);
                // A key of a map cannot easily hold a backslash.
                known.extend([name.to_string(), format!("\\{name}")].map(|name| (Expr::symbol(name), number)));
            }
        }
        Err(equations) => {
            for equation in Vec::<Expr>::from_dynamic(equations)? {
                let equation = algebra.explicit(&equation)?;
                let (symbol, given) = equation
                    .sides()
                    .ok_or_else(|| Error::algebra("a value is given as an equation, such as `M = 1`"))?;
                let given = numeric(&context, given, &known)?;
                if known.iter().any(|(other, value)| other == symbol && *value != given) {
                    return Err(Error::algebra(format!("`{symbol:?}` is given two values")));
                }
                known.push((symbol.clone(), given));
            }
        }
    }
    numeric(&context, &algebra.explicit(e)?, &known)
}

/// The real part, if what is left over is no more than rounding leaves.
fn real(value: Complex64) -> Result<f64> {
    if value.im.abs() <= 1e-13 * value.re.abs() {
        return Ok(value.re);
    }
    Err(Error::algebra(format!("the value {value} is not real")).with_hint("`complex_value` gives both of its parts"))
}

// The plane gravitational wave of section 7, to order 100 or to `--order N`.
//
// The section 7 script expands the Ricci tensor in abstract indices and then puts in the ansatz, at a cost that
// doubles with each order. Here the ansatz goes in first, so the metric is a matrix of series and the cost grows as
// a power of the order. The coefficients do not depend on the amplitudes or the frequency, so those are numbers.

import "gr" as gr;

let order = param("order", 100);

$i::ImaginaryI. {t, x, y, z}::Coordinate.$;

/// The metric, cut after `order`, with these values of a2, a4, ... and b2, b4, ...:
///     g = η + ε A E + Σ ε^n Φ^(n/2) (a_n η + i ω z b_n β) E^n,    E = exp(i ω (t - z)),    n = 2, 4, ...
fn wave(a, b, order) {
    let plus = 1/2;
    let cross = 1/2;
    let w = 1;
    let Phi = 2 * (plus**2 + cross**2);

    let conformal = $1$;
    let secular = $0$;
    for k in 0..a.len() {
        let n = 2 * k + 2;
        let harmonic = Phi**(k + 1) * $\epsilon**@(n) \exp(@(n) i @(w) (t - z))$;
        conformal += a[k] * harmonic;
        secular += b[k] * $i @(w) z$ * harmonic;
    }
    let first = $\epsilon \exp(i @(w) (t - z))$;
    gr::spacetime($t, x, y, z$, $
        g_{t t} = @(conformal) + @(secular),   g_{t z} = -@(secular),   g_{z z} = -@(conformal) + @(secular),
        g_{x x} = -@(conformal) + @(plus) @(first),   g_{x y} = @(cross) @(first),
        g_{y y} = -@(conformal) - @(plus) @(first)
    $, $\epsilon$, order)
}

let vacuum = $R_{\mu\nu} = 0$;
let harmonic_gauge = $g^{\mu\nu} \Gamma^{\sigma}_{\mu\nu} = 0$;

heading(`A plane wave to order ${order}`);

// Each round leaves the next few orders as unknowns, and solves for them one after the other. They enter linearly
// as long as the product of two of them is beyond the last order of the round.
let a = [];
let b = [];
while 2 * a.len() + 2 <= order {
    let next = 2 * a.len() + 2;
    let last = min(order, min(2 * next - 2, next + 18));
    for n in range(next, last + 1, 2) {
        declare(`{a${n}, b${n}}::Constant`);
        a.push(ex(`a${n}`));
        b.push(ex(`b${n}`));
    }
    let spacetime = wave(a, b, last);

    let found = [];
    for n in range(next, last + 1, 2) {
        let k = n/2 - 1;
        let equations = [spacetime.evaluate(vacuum, n), spacetime.evaluate(harmonic_gauge, n)];
        let solution = linsolve(equations.substitute(found), [a[k], b[k]]);
        print(solution[0]);
        print(solution[1]);
        a[k] = solution[0].rhs;
        b[k] = solution[1].rhs;
        found += solution;
    }
}

// The check, with nothing unknown: every component vanishes at every order, the odd ones too.
let spacetime = wave(a, b, order);
assert_eq(spacetime.evaluate(vacuum).len(), 0);
assert_eq(spacetime.evaluate(harmonic_gauge).len(), 0);
print(`The Ricci tensor and the harmonic gauge condition vanish through order ${order}.`);

// The paper's table.
let paper = [[3/16, -1/8], [-1/64, -1/32], [13/4608, -1/1536], [-83/131072, -65/147456], [5023/31457280, 163/3145728]];
for k in 0..min(a.len(), paper.len()) {
    assert_eq(a[k], paper[k][0]);
    assert_eq(b[k], paper[k][1]);
}

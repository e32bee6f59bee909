// Odd-parity perturbations of the Schwarzschild black hole with l = 2 obey the Regge-Wheeler equation.

import "gr" as gr;

$i::ImaginaryI. {M, \omega}::Constant. {t, r, \theta, \phi}::Coordinate. {H, Q}::Depends(r).$;
let f = $1 - 2 M/r$;

/// The metric in the Regge-Wheeler gauge, with radial functions h0 and h1. The harmonic is sin θ dP_2/dθ.
fn perturbed(f, h0, h1) {
    let mode = $-3 \epsilon \exp(-i \omega t) \sin(\theta)**2 \cos(\theta)$;
    gr::spacetime($t, r, \theta, \phi$, $
        g_{t t} = -@(f), g_{r r} = 1/@(f), g_{\theta\theta} = r**2, g_{\phi\phi} = r**2 \sin(\theta)**2,
        g_{t \phi} = @(h0) @(mode), g_{r \phi} = @(h1) @(mode)
    $, $\epsilon$, 1)
}

heading("The Regge-Wheeler equation");

// The master function Q is f h1/r. One of Einstein's equations gives h0 in terms of it.
let h1 = $r Q/@(f)$;
let h0 = linsolve(perturbed(f, $H$, h1).evaluate($R_{\theta\phi}$, 1), $H$)[0].rhs;
print($h0 = @(h0), h1 = @(h1)$);

// Another is then a wave equation for Q.
let hole = perturbed(f, h0, h1);
let wave = linsolve(hole.evaluate($R_{r \phi}$, 1), $\partial_{r r}{Q}$)[0];

// In the tortoise coordinate, d/dr* = f d/dr, it reads d²Q/dr*² + (ω² - V) Q = 0.
let tortoise = $@(f) \partial_{r}{@(f) \partial_{r}{Q}}$;
let V = linsolve([wave, $@(tortoise) + (\omega**2 - V) Q$], $V, \partial_{r r}{Q}$)[0].rhs;
print($@(tortoise) + (\omega**2 - V) Q = 0$);
print($V = @(V)$);
assert_eq(V, $@(f) (6/r**2 - 6 M/r**3)$);

// The last equation follows from this one and its derivative, and all the others hold identically.
let remaining = hole.evaluate($R_{t \phi}$, 1);
let on_shell = linsolve([wave, wave.diff($r$)], $\partial_{r r r}{Q}, \partial_{r r}{Q}$);
assert_eq(remaining.substitute(on_shell[0]).substitute(on_shell[1]), 0);
assert_eq(hole.evaluate($R_{\mu\nu}$).len(), 4);

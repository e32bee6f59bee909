// The abstract expansions, put on a real background, agree with the series of the explicit metric.

import "gr" as gr;

let s = gr::curved(2);
${t, x, y, z}::Coordinate$;

let background = $g0_{t t} = -1, g0_{x x} = t**2, g0_{x y} = z, g0_{y y} = 1 + z**2/t**2, g0_{z z} = 1/t$;
let first = $h1_{t t} = x z, h1_{t y} = t**2, h1_{x z} = y$;
let second = $h2_{t x} = z**2, h2_{y y} = t x$;
let expanded = gr::spacetime($t, x, y, z$, background).with_components([first, second]);
let explicit = gr::spacetime($t, x, y, z$, $
    g_{t t} = -1 + \epsilon x z, g_{t x} = \epsilon**2 z**2, g_{t y} = \epsilon t**2,
    g_{x x} = t**2, g_{x y} = z, g_{x z} = \epsilon y, g_{y y} = 1 + z**2/t**2 + \epsilon**2 t x, g_{z z} = 1/t
$, $\epsilon$, 2);

let values = |list| list.terms().map(|entry| entry.rhs);
for k in 0..=2 {
    assert_eq(values.call(expanded.evaluate(s.ricci.ord[k])), values.call(explicit.evaluate($R_{\mu\nu}$, k)));
    assert_eq(values.call(expanded.evaluate(s.einstein.ord[k])), values.call(explicit.evaluate($G_{\mu\nu}$, k)));
    assert_eq(expanded.evaluate(s.ricci_scalar.ord[k].rhs), explicit.evaluate($R$, k));
    assert_eq(
        expanded.evaluate(s.kretschmann.ord[k].rhs),
        explicit.evaluate($R_{\mu\nu\rho\sigma} R^{\mu\nu\rho\sigma}$, k)
    );
}

// At second order, scalar perturbations of an expanding universe are a source of gravitational waves.
//
// In the Newtonian gauge, with the tensor mode h of second order,
//     ds² = a² [-(1 + 2 Φ) dτ² + ((1 - 2 Ψ) δ_ij + h_ij/2) dx^i dx^j],
// the trace-free part of a² G^i_j at second order is that of (h_ij'' + 2 H h_ij' - ∇² h_ij)/4 + S_ij.

import "gr" as gr;

${\tau, x, y, z}::Coordinate. a::Depends(\tau). {\Phi, \Psi}::Depends(\tau, x, y, z). {p, c}::Depends(\tau, z).$;

// The wave runs along z, with the polarisations p and c.
let space = $a**2 (1 - 2 \epsilon \Psi)$;
let universe = gr::spacetime($\tau, x, y, z$, $
    g_{\tau\tau} = -a**2 (1 + 2 \epsilon \Phi), g_{z z} = @(space),
    g_{x x} = @(space) + \epsilon**2 a**2 p/2, g_{y y} = @(space) - \epsilon**2 a**2 p/2, g_{x y} = \epsilon**2 a**2 c/2
$, $\epsilon$, 2);

fn damped_wave(h) {
    $\partial_{\tau\tau}{@(h)} + 2 \partial_{\tau}{a}/a \partial_{\tau}{@(h)} - \partial_{z z}{@(h)}$
}

/// The source in the literature.
fn S(i, j) {
    $2 (\Phi - \Psi) \partial_{@(i) @(j)}{\Phi} + 4 \Psi \partial_{@(i) @(j)}{\Psi}
        + \partial_{@(i)}{\Phi} \partial_{@(j)}{\Phi} + 3 \partial_{@(i)}{\Psi} \partial_{@(j)}{\Psi}
        - \partial_{@(i)}{\Phi} \partial_{@(j)}{\Psi} - \partial_{@(i)}{\Psi} \partial_{@(j)}{\Phi}$
}

heading("The cross polarisation, at second order");
let cross = universe.evaluate($a**2 G^{x}_{y}$, 2);
print($a**2 G^{x}_{y} = @(cross.simplify())$);
assert_eq(cross, damped_wave($c$) / 4 + S($x$, $y$));

heading("The plus polarisation, at second order");
let plus = universe.evaluate($a**2 (G^{x}_{x} - G^{y}_{y})$, 2);
print($a**2 (G^{x}_{x} - G^{y}_{y}) = @(plus.simplify())$);
assert_eq(plus, damped_wave($p$) / 2 + S($x$, $x$) - S($y$, $y$));

heading("Without anisotropic stress");
let source = (cross - damped_wave($c$) / 4).substitute($\Psi -> \Phi$).simplify();
print($S_{x y} = @(source)$);
assert_eq(source, $4 \Phi \partial_{x y}{\Phi} + 2 \partial_{x}{\Phi} \partial_{y}{\Phi}$);

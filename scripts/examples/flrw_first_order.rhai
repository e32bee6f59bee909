// A flat expanding universe in conformal time, and its first-order scalar, vector and tensor perturbations.

import "gr" as gr;

${\tau, x, y, z}::Coordinate. a::Depends(\tau). {\Phi, \Psi}::Depends(\tau, x, y, z).$;

fn dot(f) { $\partial_{\tau}{@(f)}$ }
fn laplacian(f) { $\partial_{x x}{@(f)} + \partial_{y y}{@(f)} + \partial_{z z}{@(f)}$ }

/// Prints a component of a² G at this order, and checks it against the textbook's.
fn check(universe, component, order, textbook) {
    let found = universe.evaluate($a**2 @(component)$, order);
    print($a**2 @(component) = @(found)$);
    assert_eq(found, textbook);
}

let H = dot($a$) / $a$;

// The Newtonian gauge.
let space = $a**2 (1 - 2 \epsilon \Psi)$;
let scalar = gr::spacetime($\tau, x, y, z$,
    $g_{\tau\tau} = -a**2 (1 + 2 \epsilon \Phi), g_{x x} = @(space), g_{y y} = @(space), g_{z z} = @(space)$,
    $\epsilon$, 1);

heading("The Friedmann equations");
check(scalar, $G^{\tau}_{\tau}$, 0, -3 * H**2);
check(scalar, $G^{x}_{x}$, 0, -(2 * dot(H) + H**2));

heading("Scalar modes, at first order");
let momentum = dot($\Psi$) + H * $\Phi$;
let slip = $\Phi - \Psi$;
let pressure = 2 * dot(dot($\Psi$)) + 2 * H * dot($\Phi + 2 \Psi$) + 2 * (2 * dot(H) + H**2) * $\Phi$ + laplacian(slip);
check(scalar, $G^{\tau}_{\tau}$, 1, 6 * H * momentum - 2 * laplacian($\Psi$));
check(scalar, $G^{\tau}_{x}$, 1, $-2 \partial_{x}{@(momentum)}$);
check(scalar, $G^{x}_{y}$, 1, $-\partial_{x y}{@(slip)}$);
check(scalar, $G^{x}_{x}$, 1, pressure - $\partial_{x x}{@(slip)}$);

// Vector and tensor modes are transverse: here they point along x and y, and vary along z.
${S, U, p, c}::Depends(\tau, z)$;

heading("Vector modes, at first order");
let vector = gr::spacetime($\tau, x, y, z$, $
    g_{\tau\tau} = -a**2, g_{x x} = a**2, g_{y y} = a**2, g_{z z} = a**2,
    g_{\tau x} = \epsilon a**2 S, g_{\tau y} = \epsilon a**2 U
$, $\epsilon$, 1);
check(vector, $G^{\tau}_{x}$, 1, laplacian($S$) / 2);
let decay = dot($S$) + 2 * H * $S$;
check(vector, $G^{x}_{z}$, 1, $-1/2 \partial_{z}{@(decay)}$);

heading("Tensor modes, at first order");
let tensor = gr::spacetime($\tau, x, y, z$, $
    g_{\tau\tau} = -a**2, g_{z z} = a**2,
    g_{x x} = a**2 (1 + \epsilon p), g_{y y} = a**2 (1 - \epsilon p), g_{x y} = \epsilon a**2 c
$, $\epsilon$, 1);
let damped_wave = |h| (dot(dot(h)) + 2 * H * dot(h) - laplacian(h)) / 2;
check(tensor, $G^{x}_{x}$, 1, damped_wave.call($p$));
check(tensor, $G^{x}_{y}$, 1, damped_wave.call($c$));

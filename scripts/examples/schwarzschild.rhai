// The Schwarzschild black hole is a vacuum, with a curvature singularity at r = 0 and none at the horizon.

import "gr" as gr;

$M::Constant$;
let f = $1 - 2 M/r$;
let kretschmann = $R_{\mu\nu\rho\sigma} R^{\mu\nu\rho\sigma}$;

heading("Schwarzschild's coordinates");
let hole = gr::spacetime($t, r, \theta, \phi$,
    $g_{t t} = -@(f), g_{r r} = 1/@(f), g_{\theta\theta} = r**2, g_{\phi\phi} = r**2 \sin(\theta)**2$);
print(hole.evaluate($\Gamma^{r}_{\mu\nu}$));

let ricci = hole.evaluate($R_{\mu\nu}$);
print($R_{\mu\nu} = @(ricci)$);
assert_eq(ricci, 0);

let K = hole.evaluate(kretschmann);
print($@(kretschmann) = @(K)$);
assert_eq(K, $48 M**2/r**6$);

heading("Ingoing Eddington-Finkelstein coordinates");
let ingoing = gr::spacetime($v, r, \theta, \phi$,
    $g_{v v} = -@(f), g_{v r} = 1, g_{\theta\theta} = r**2, g_{\phi\phi} = r**2 \sin(\theta)**2$);
assert_eq(ingoing.evaluate($R_{\mu\nu}$), 0);
assert_eq(ingoing.evaluate(kretschmann), K);

// They reach the horizon, where the Killing vector's acceleration gives the surface gravity.
let killing = ingoing.with_components($\xi^{v} = 1$);
assert_eq(killing.evaluate($\nabla_{\mu}{\xi_{\nu}} + \nabla_{\nu}{\xi_{\mu}}$), 0);
let gravity = killing.evaluate($\xi^{\mu} \nabla_{\mu}{\xi^{v}}$).substitute($r -> 2 M$).factor();
print($\kappa = @(gravity)$);
assert_eq(gravity, $1/(4 M)$);

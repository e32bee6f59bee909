// The Kerr black hole in Boyer-Lindquist coordinates is a vacuum, and is singular on a ring.

import "gr" as gr;

${M, a}::Constant$;
let Sigma = $r**2 + a**2 \cos(\theta)**2$;
let Delta = $r**2 - 2 M r + a**2$;

let kerr = gr::spacetime($t, r, \theta, \phi$, $
    g_{t t} = -(1 - 2 M r/@(Sigma)),
    g_{t \phi} = -2 M a r \sin(\theta)**2/@(Sigma),
    g_{r r} = @(Sigma)/@(Delta),
    g_{\theta\theta} = @(Sigma),
    g_{\phi\phi} = (r**2 + a**2 + 2 M a**2 r \sin(\theta)**2/@(Sigma)) \sin(\theta)**2
$);

heading("The inverse metric");
print(kerr.evaluate($g^{\mu\nu}$));

heading("The curvature");
let ricci = kerr.evaluate($R_{\mu\nu}$);
print($R_{\mu\nu} = @(ricci)$);
assert_eq(ricci, 0);

let kretschmann = $R_{\mu\nu\rho\sigma} R^{\mu\nu\rho\sigma}$;
let K = kerr.evaluate(kretschmann);
print($@(kretschmann) = @(K)$);
assert_eq(K, $48 M**2 (r**2 - a**2 \cos(\theta)**2) (@(Sigma)**2 - 16 r**2 a**2 \cos(\theta)**2)/@(Sigma)**6$);

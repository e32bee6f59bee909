// The step-by-step recipe gives what the built-in `perturb` does, along the whole chain.

import "gr" as gr;
import "perturbations" as pert;

let n = 4;
let s = gr::flat(n);

let same = |definition, parts, native| {
    let series = pert::perturb_by_steps(definition, parts, "pert", n);
    assert_eq(series.unp, native.unp);
    assert_eq(series.sym, native.sym);
    for k in 0..=n {
        assert_eq(series.ord[k], native.ord[k]);
        assert_eq(series.ord[k].rhs.len(), native.ord[k].rhs.len());
    }
    series
};

let g_low = same.call($g_{\mu\nu} = \eta_{\mu\nu} + h1_{\mu\nu} + h2_{\mu\nu} + h3_{\mu\nu} + h4_{\mu\nu}$, [], s.g_low);
let g_upp = same.call(
    $g^{\mu\nu} = \eta^{\mu\nu} - \eta^{\mu\rho} (g_{\rho\sigma} - \eta_{\rho\sigma}) g^{\sigma\nu}$, [g_low], s.g_upp);
let connection = same.call(
    $\Gamma^{\mu}_{\nu\rho} = 1/2 g^{\mu\sigma} (2 \partial_{(\nu}{g_{\rho)\sigma}} - \partial_{\sigma}{g_{\nu\rho}})$,
    [g_low, g_upp], s.connection);
let riemann = same.call(
    $R^{\mu}_{\nu\rho\sigma} = 2 \partial_{[\rho}{\Gamma^{\mu}_{\sigma]\nu}}
        + 2 \Gamma^{\mu}_{\alpha[\rho} \Gamma^{\alpha}_{\sigma]\nu}$, [connection], s.riemann);
let ricci = same.call($R_{\mu\nu} = R^{\rho}_{\mu\rho\nu}$, [riemann], s.ricci);
let scalar = same.call($R = g^{\mu\nu} R_{\mu\nu}$, [g_upp, ricci], s.ricci_scalar);
same.call($G_{\mu\nu} = R_{\mu\nu} - 1/2 g_{\mu\nu} R$, [g_low, ricci, scalar], s.einstein);
same.call($\Gamma^{\sigma} = g^{\mu\nu} \Gamma^{\sigma}_{\mu\nu}$, [g_upp, connection], s.harmonic_gauge);

// Built-in series as parts, raised indices, three factors and a function.
let parts = [s.g_upp, perturb($u_{\mu}$, [], "pert", n), perturb($f$, [], "pert", n)];
for definition in [$N = f u^{\mu} u_{\mu}$, $L = \partial^{\mu}{f} \partial_{\mu}{f} - V(f)$] {
    same.call(definition, parts, perturb(definition, parts, "pert", n));
}

// Without the series of the inverse metric, a raised index has none.
let refused = false;
try { pert::perturb_by_steps($M = u^{\mu} u_{\mu}$, [parts[1]], "pert", 1); } catch (why) { refused = "missing" in why; }
assert(refused);

// The flat chain through the Einstein tensor by the step-by-step recipe alone, to `--order`.

import "perturbations" as pert;

let n = param("order", 6);

${\mu, \nu, \rho, \sigma, \alpha, \beta, \gamma, \lambda}::Indices(position=fixed).
 {\mu, \nu, \rho, \sigma, \alpha, \beta, \gamma, \lambda}::Integer(0..3). \delta^{\mu}_{\nu}::KroneckerDelta.
 \eta_{\mu\nu}::Metric. \eta_{\mu\nu}::Constant. g_{\mu\nu}::Metric. {h_{\mu\nu}, R_{\mu\nu}, G_{\mu\nu}}::Symmetric.
 \Gamma^{\mu}_{\nu\rho}::TableauSymmetry(shape={2}, indices={1, 2}). R_{\mu\nu\rho\sigma}::RiemannTensor.$;

fn expand(name, definition, parts, n) {
    let series = pert::perturb_by_steps(definition, parts, "pert", n);
    print(`${name} ${series.ord[n].rhs.len()}`);
    series
}

let h = sum(pert::def_pert_list($h_{\mu\nu}$, "pert", n).extract(1));
let g_low = expand("g_low", $g_{\mu\nu} = \eta_{\mu\nu} + @(h)$, [], n);
let g_upp = expand("g_upp",
    $g^{\mu\nu} = \eta^{\mu\nu} - \eta^{\mu\rho} (g_{\rho\sigma} - \eta_{\rho\sigma}) g^{\sigma\nu}$, [g_low], n);
let connection = expand("connection",
    $\Gamma^{\mu}_{\nu\rho} = 1/2 g^{\mu\sigma}
        (\partial_{\nu}{g_{\sigma\rho}} + \partial_{\rho}{g_{\sigma\nu}} - \partial_{\sigma}{g_{\nu\rho}})$,
    [g_low, g_upp], n);
let riemann = expand("riemann",
    $R^{\mu}_{\nu\rho\sigma} = \partial_{\rho}{\Gamma^{\mu}_{\sigma\nu}} - \partial_{\sigma}{\Gamma^{\mu}_{\rho\nu}}
        + \Gamma^{\mu}_{\rho\alpha} \Gamma^{\alpha}_{\sigma\nu} - \Gamma^{\mu}_{\sigma\alpha} \Gamma^{\alpha}_{\rho\nu}$,
    [connection], n);
let ricci = expand("ricci", $R_{\mu\nu} = R^{\rho}_{\mu\rho\nu}$, [riemann], n);
let ricci_scalar = expand("ricci_scalar", $R = g^{\mu\nu} R_{\mu\nu}$, [g_upp, ricci], n);
expand("einstein", $G_{\mu\nu} = R_{\mu\nu} - 1/2 g_{\mu\nu} R$, [g_low, ricci, ricci_scalar], n);

// Section 4: the metric, its inverse, the curvature and matter about flat space, to `--order`.
//
// `gr::flat(n)` gives the same series in one call. Orders up to `--set show=2` are printed in full, and a run up to
// `--set verify=4` checks every series on random fields.

import "perturbations" as pert;

let n = param("order", 2);
let shown = param("show", 2);
let verified = n <= param("verify", 4);

heading("Tensor perturbations in general relativity");

// The first metric declared is the one that moves indices.
${\mu, \nu, \rho, \sigma, \alpha, \beta, \gamma, \lambda, \tau}::Indices(position=fixed).
 {\mu, \nu, \rho, \sigma, \alpha, \beta, \gamma, \lambda, \tau}::Integer(0..3). \delta^{\mu}_{\nu}::KroneckerDelta.
 \eta_{\mu\nu}::Metric. \eta_{\mu\nu}::Constant. g_{\mu\nu}::Metric.
 {h_{\mu\nu}, R_{\mu\nu}, G_{\mu\nu}, T_{\mu\nu}}::Symmetric. R_{\mu\nu\rho\sigma}::RiemannTensor.
 \Gamma^{\mu}_{\nu\rho}::TableauSymmetry(shape={2}, indices={1, 2}).$;

// Expands a definition, and shows and checks the result.
let expand = |title, definition, parts| {
    heading(title);
    print(definition);
    let series = perturb(definition, parts, "pert", n);
    for order in series.orders() {
        let short = order.lhs.weight("pert") <= shown;
        print(if short { order } else { `${order.lhs} has ${order.rhs.len()} terms.` });
    }
    if verified { assert(verify(series), title); }
    series
};

let h = pert::def_pert_list($h_{\mu\nu}$, "pert", n).extract(1);
let g_low = expand.call("The metric", $g_{\mu\nu} = \eta_{\mu\nu} + @(sum(h))$, []);

heading("The inverse metric");
let g_upp = perturb($g^{\mu\nu}$, [], "pert", n);
let identity = $g_{\rho\alpha} g^{\alpha\nu} = \delta_{\rho}^{\nu}$;
print(identity);
let expanded = pert::subs_pert_sums(identity, "pert", n, [g_low.sym, g_upp.sym]);
print("In each order the newest unknown stands beside the flat metric, so it can be solved for.");

let inverse = [];
for k in 0..=n {
    let order = pert::get_equation_pert_order(expanded, "pert", k);
    if k <= shown { print(order); }
    let solved = order
        .substitute(g_low.orders())
        .multiply_through($\eta^{\mu\rho}$)
        .simplify()
        .isolate(g_upp.ord[k].lhs)
        .substitute(inverse)
        .simplify();
    print(if k <= shown { solved } else { `${solved.lhs} has ${solved.rhs.len()} terms.` });
    inverse.push(solved);
    g_upp = g_upp.with_order(k, solved);
}
let residue = expanded.substitute(g_low.orders() + inverse);
assert_eq(residue.lhs, residue.rhs, "the inverse does not invert");

let connection = expand.call("The connection",
    $\Gamma^{\mu}_{\nu\rho} = 1/2 g^{\mu\sigma}
        (\partial_{\nu}{g_{\sigma\rho}} + \partial_{\rho}{g_{\sigma\nu}} - \partial_{\sigma}{g_{\nu\rho}})$,
    [g_low, g_upp]);
let riemann = expand.call("The Riemann tensor",
    $R^{\mu}_{\nu\rho\sigma} = \partial_{\rho}{\Gamma^{\mu}_{\sigma\nu}} - \partial_{\sigma}{\Gamma^{\mu}_{\rho\nu}}
        + \Gamma^{\mu}_{\rho\alpha} \Gamma^{\alpha}_{\sigma\nu} - \Gamma^{\mu}_{\sigma\alpha} \Gamma^{\alpha}_{\rho\nu}$,
    [connection]);
let ricci = expand.call("The Ricci tensor", $R_{\mu\nu} = R^{\rho}_{\mu\rho\nu}$, [riemann]);
let ricci_scalar = expand.call("The Ricci scalar", $R = g^{\mu\nu} R_{\mu\nu}$, [g_upp, ricci]);
let einstein = expand.call("The Einstein tensor",
    $G_{\mu\nu} = R_{\mu\nu} - 1/2 g_{\mu\nu} R$, [g_low, ricci, ricci_scalar]);
let gauge = expand.call("The harmonic gauge",
    $\Gamma^{\sigma} = g^{\mu\nu} \Gamma^{\sigma}_{\mu\nu}$, [g_upp, connection]);

heading("Matter");
print("A tensor without a definition has symbols for its orders.");
let matter = perturb($T_{\mu\nu}$, [], "pert", n);
print(matter.sym);
let trace = expand.call("The trace of matter", $T = g^{\mu\nu} T_{\mu\nu}$, [g_upp, matter]);

heading("Checks");
if n >= 1 {
    assert_eq(g_upp.ord[1], $g1^{\mu\nu} = -h1^{\mu\nu}$);
    assert_eq(ricci.ord[1].rhs, $1/2 (\partial_{\nu\tau}{h1_{\mu}^{\tau}} + \partial_{\mu\tau}{h1_{\nu}^{\tau}}
        - \Box{h1_{\mu\nu}} - \partial_{\mu\nu}{h1^{\tau}_{\tau}})$);
    assert_eq($\partial^{\mu}{@(einstein.ord[1].rhs)}$, 0);
    print("The first orders of the inverse metric and of Ricci are the paper's, and that of Einstein has no divergence.");
}
if n >= 2 {
    assert_eq(gauge.ord[2].rhs, $\partial_{\nu}{h2^{\nu\sigma}} - 1/2 \partial^{\sigma}{h2^{\nu}_{\nu}}
        - h1^{\sigma\nu} (\partial^{\rho}{h1_{\rho\nu}} - 1/2 \partial_{\nu}{h1^{\rho}_{\rho}})
        - h1^{\mu\nu} (\partial_{\mu}{h1_{\nu}^{\sigma}} - 1/2 \partial^{\sigma}{h1_{\mu\nu}})$);
    assert_eq(trace.ord[2].rhs, $T2^{\nu}_{\nu} - h1^{\mu\nu} T1_{\mu\nu}
        + (h1^{\mu}_{\alpha} h1^{\alpha\nu} - h2^{\mu\nu}) T0_{\mu\nu}$);
    print("The second orders of the harmonic gauge and of the trace are the paper's.");
}
if verified { print("Every series agrees with its definition on random fields."); }

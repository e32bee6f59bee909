// Maxwell's equations from a potential: the Bianchi identity and the conservation of charge.

${\mu, \nu, \rho}::Indices(position=fixed). \eta_{\mu\nu}::Metric. \eta_{\mu\nu}::Constant.$;

fn field(a, b) {
    ex(`\partial_{${a}}{A_{${b}}} - \partial_{${b}}{A_{${a}}}`)
}

heading("The Bianchi identity");
let cyclic = $\partial_{\rho}{@(field("\\mu", "\\nu"))}
    + \partial_{\mu}{@(field("\\nu", "\\rho"))}
    + \partial_{\nu}{@(field("\\rho", "\\mu"))}$;
print($@(cyclic) = @(cyclic.simplify())$);
assert_eq(cyclic, 0);

heading("The current is conserved");
let current = $\partial^{\mu}{@(field("\\mu", "\\nu"))}$.simplify();
print($J_{\nu} = @(current)$);
assert_eq($\partial^{\nu}{@(current)}$, 0);

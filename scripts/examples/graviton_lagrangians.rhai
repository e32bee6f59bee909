// The Einstein-Hilbert action about flat space: Fierz-Pauli, and the cubic and quartic vertices.

import "gr" as gr;

let s = gr::curved(4, #{ linear: true });
gr::background("flat");
let action = gr::expand(s, $L = Vol R$);

heading("The Fierz-Pauli Lagrangian");
let quadratic = action.ord[2].integrate_by_parts();
print(quadratic);
let fierz_pauli = $-1/4 \nabla_{\lambda}{h1_{\mu\nu}} \nabla^{\lambda}{h1^{\mu\nu}}
    + 1/2 \nabla_{\mu}{h1_{\nu\lambda}} \nabla^{\nu}{h1^{\mu\lambda}}
    - 1/2 \nabla_{\mu}{h1^{\mu\nu}} \nabla_{\nu}{h1^{\rho}_{\rho}}
    + 1/4 \nabla_{\lambda}{h1^{\mu}_{\mu}} \nabla^{\lambda}{h1^{\nu}_{\nu}}$;
assert_eq(integrate_by_parts(quadratic.rhs - fierz_pauli), 0);

// Two checks on each vertex: Einstein's first-order form of the action, and the field equations.
let gamma_gamma = gr::expand(s, $E = Vol g^{\mu\nu}
    (\Gamma^{\rho}_{\mu\sigma} \Gamma^{\sigma}_{\nu\rho} - \Gamma^{\rho}_{\mu\nu} \Gamma^{\sigma}_{\rho\sigma})$);
let equations = gr::expand(s, $E^{\mu\nu} = -Vol G^{\mu\nu}$);
for order in 3..=4 {
    heading(if order == 3 { "The cubic vertex" } else { "The quartic vertex" });
    let vertex = action.ord[order].integrate_by_parts();
    print(vertex);
    assert_eq(vertex.rhs, gamma_gamma.ord[order].rhs.integrate_by_parts());
    assert_eq(euler_lagrange(vertex.rhs, $h1_{\mu\nu}$), equations.ord[order - 1].rhs);
}

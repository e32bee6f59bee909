// The curved chain against `verify`, against identities that hold at every order, and against the flat term counts.

import "gr" as gr;

let s = gr::curved(4);
for name in s.keys() {
    assert(verify(s[name]), name);
}

let bianchi = gr::expand(s, $\nabla^{\mu}{G_{\mu\nu}}$);
let compatible = gr::expand(s, $Q_{\mu\nu\rho} = \nabla_{\mu}{g_{\nu\rho}}$);
let weyl_trace = gr::expand(s, $W_{\nu\sigma} = C^{\mu}_{\nu\mu\sigma}$);
let pairs = gr::expand(s, $P_{\mu\nu\rho\sigma} = R_{\mu\nu\rho\sigma} - R_{\rho\sigma\mu\nu}$);
for order in 0..=3 {
    for series in [bianchi, compatible, weyl_trace, pairs] {
        assert_eq(series.ord[order].rhs.meld(), 0, `${series.unp} at order ${order}`);
    }
}

// A tensor changes by the exponential of the Lie derivative, however it was built.
let scalar = gr::gauge_transform(s.ricci_scalar, $\xi^{\mu}$);
let change = scalar.ord[2].rhs - s.ricci_scalar.ord[2].rhs;
let expected = $\xi2^{\mu} \nabla_{\mu}{R0} + \xi1^{\mu} \nabla_{\mu}{R1 + 1/2 \xi1^{\nu} \nabla_{\nu}{R0}}$;
assert_eq(meld(change - expected.substitute(s.ricci_scalar.ord[1])), 0);

gr::background("flat");
let counts = ["connection", "riemann", "ricci", "ricci_scalar", "einstein"].map(|name| s[name].ord[4].rhs.simplify().len());
assert_eq(counts, [24, 248, 134, 90, 266]);

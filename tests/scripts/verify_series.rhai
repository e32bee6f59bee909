// Every series about a curved background is that of its definition, and a wrong coefficient in any order is noticed.
import "gr" as gr;

let s = gr::curved(4);
for name in s.keys() {
    assert(verify(s[name]), name);
}

for series in [s.g_upp, s.ricci, s.volume, s.weyl] {
    for k in 0..=3 {
        let order = series.ord[k].rhs;
        let terms = order.terms();
        assert(!verify(series.with_order(k, order + terms[quotient(terms.len(), 2)] / 1000)));
    }
}

// A definition that is wrong in itself: only the comparison with the matrix inverse shows it.
assert(!verify(perturb($g^{\mu\nu} = 2 g0^{\mu\nu} - g0^{\mu\rho} g_{\rho\sigma} g0^{\sigma\nu}$, [s.g_low], "pert", 2)));

// Functions, roots, an upper derivative, a part at other heights, and a fixed point with derivatives.
let f = perturb($f$, [], "pert", 2);
let u = perturb($u_{\mu}$, [], "pert", 2);
assert(verify(perturb($L = \sqrt{1 + u^{\mu} u_{\mu}} \nabla^{\nu}{f} u_{\nu} + V(f, R) \log(f)$,
    [f, u, s.g_upp, s.ricci_scalar], "pert", 2)));
$e::Weight(label=pert, value=1)$;
assert(verify(perturb($y = f + e \nabla_{\mu}{\sin(y)} u^{\mu}$, [f, u, s.g_upp], "pert", 2)));

// An ansatz for a tensor leaves it at its order.
$h1_{\mu\nu}::Equals(2 \phi g0_{\mu\nu})$;
let conformal = gr::curved(2, #{ linear: true });
assert_eq(conformal.volume.ord[1].rhs, $4 \phi$);
assert(verify(conformal.ricci));

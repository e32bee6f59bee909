// Section 6: what the wave equation and the harmonic gauge ask of a plane wave.

import "gr" as gr;

let s = gr::flat(1);

heading("The first-order wave relations");

// The polarisation and its complex conjugate, and the wave vector.
$i::ImaginaryI. x::Coordinate. {e_{\mu\nu}, \bar{e}_{\mu\nu}}::Symmetric.
 {e_{\mu\nu}, \bar{e}_{\mu\nu}, k_{\mu}}::Constant.$;
let phase = $\exp(i k_{\lambda} x^{\lambda})$;
let conjugate = phase.substitute($i -> -i$);
let plane_wave = $h1_{\mu\nu} = e_{\mu\nu} @(phase) + \bar{e}_{\mu\nu} @(conjugate)$;
print(plane_wave);

print("It must obey the harmonic gauge, and the vacuum equations in that gauge.");
let gauge = equation(s.harmonic_gauge.ord[1].rhs, 0).multiply_through($\eta_{\sigma\nu}$).simplify();
let wave = equation(-2 * s.ricci.ord[1].rhs, 0).substitute(gauge.isolate($\partial^{\mu}{h1_{\mu\nu}}$)).simplify();
print(gauge);
print(wave);
assert_eq(wave, $\Box{h1_{\mu\nu}} = 0$);

// Takes the derivatives one step at a time. `simplify` would do all of it at once.
fn differentiated(e) {
    print(e);
    let result = e.converge(|e| e.distribute().product_rule().unwrap().eliminate_kronecker().eliminate_metric());
    assert_eq(result, e);
    result.canonicalise().factor_out($\exp(A??)$).replace_index("\\exp", $\mu$, $\lambda$)
}

heading("The first relation");
let first = differentiated(wave.substitute(plane_wave));
print(first);
print("The two exponentials are independent, and the polarisation is not zero. So the wave vector is null:");
let dispersion = first.get_basis_component($e{#} \exp(A??)$).multiply_through(-1);
print(dispersion);
assert_eq(dispersion, $k_{\lambda} k^{\lambda} = 0$);
assert_eq(first.get_basis_component($\bar{e}{#} \exp(A??)$).multiply_through(-1), dispersion);

heading("The second relation");
let second = differentiated(gauge.substitute(plane_wave));
print(second);
print("The coefficient of one exponential ties the polarisation to the wave vector, and the other gives the conjugate.");
let transverse = second.get_basis_component(phase).multiply_through($-i$).simplify();
print(transverse);
assert_eq(transverse, $k_{\lambda} e^{\lambda}_{\nu} - 1/2 k_{\nu} e^{\mu}_{\mu} = 0$);
assert_eq(
    second.get_basis_component(conjugate).multiply_through($i$),
    transverse.substitute($e_{\mu\nu} -> \bar{e}_{\mu\nu}$));

heading("Together they are enough");
let relations = [dispersion, transverse.isolate($k^{\lambda} e_{\lambda\nu}$)];
relations += relations.map(|relation| relation.substitute($e_{\mu\nu} -> \bar{e}_{\mu\nu}$));
let ricci = s.ricci.ord[1].substitute(plane_wave).simplify().substitute(relations).simplify();
print(ricci);
assert_eq(ricci.rhs, 0);

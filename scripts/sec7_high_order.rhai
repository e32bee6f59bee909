// Section 7: a gravitational wave in vacuum, order by order. `--order N` sets how far to go.
//
// Expand Ricci and the harmonic gauge in abstract indices, put in the ansatz, take components, and solve for the two
// coefficients of each even order.

import "gr" as gr;

let n = param("order", 10);
let s = gr::flat(n);

heading("High-order gravitational waves in vacuum");

// A wave along z, with the frequency ω and the amplitudes p (plus) and m (cross).
$i::ImaginaryI. {\omega, c, p, m, \Phi}::Constant. x::Coordinate.
 {A_{\mu\nu}, B_{\mu\nu}}::Symmetric. {k_{\mu}, A_{\mu\nu}, B_{\mu\nu}}::Constant.$;
let minkowski = gr::spacetime($t, x, y, z$, $\eta_{t t} = 1, \eta_{x x} = -1, \eta_{y y} = -1, \eta_{z z} = -1$);
let wave = minkowski.with_components($
    k^{t} = \omega/c, k^{z} = \omega/c,
    A^{x}_{x} = -p, A^{x}_{y} = -m, A^{y}_{x} = -m, A^{y}_{y} = p,
    B^{t}_{t} = 1, B^{t}_{z} = -1, B^{z}_{t} = 1, B^{z}_{z} = -1,
    \Phi = A^{\mu}_{\nu} A^{\nu}_{\mu}$);
print($\Phi = @(wave.evaluate($\Phi$))$);

// These vanish for the components above. Declaring so lets most terms go before any component is taken.
for product in [
    $k^{\mu} k_{\mu}$, $k^{\mu} A_{\mu\nu}$, $k^{\mu} B_{\mu\nu}$, $A^{\mu}_{\mu}$, $B^{\mu}_{\mu}$,
    $A_{\mu}^{\rho} B_{\rho\nu}$, $B_{\mu}^{\rho} B_{\rho\nu}$,
] {
    assert_eq(wave.evaluate(product).len(), 0);
}
$k_{\mu}::Transverse(k_{\mu}). {A_{\mu\nu}, B_{\mu\nu}}::Traceless.
 {A_{\mu\nu}, B_{\mu\nu}}::Transverse(k_{\mu}, B_{\mu\nu}).$;

// The rule for one order of the metric.
fn ansatz(order) {
    let phase = $\exp(@(order) i k_{\rho} x^{\rho})$;
    let value = if order == 1 {
        $A_{\mu\nu} @(phase)$
    } else if order % 2 == 1 {
        0
    } else {
        ex(`\Phi**${order / 2} (a${order} \eta_{\mu\nu} + i z \omega/c b${order} B_{\mu\nu}) ${phase}`)
    };
    ex(`h${order}_{\mu\nu} -> ${value}`)
}

heading("The ansatz");
for order in 1..=min(n, 4) {
    print(ansatz(order));
}

let solution = [];
for order in 1..=n {
    heading(`Order ${order}`);
    let unknowns = if order % 2 == 0 { [ex(`a${order}`), ex(`b${order}`)] } else { [] };
    for unknown in unknowns { $@(unknown)::Constant$; }
    solution.push(ansatz(order));

    let ricci = s.ricci.ord[order].rhs;
    let gauge = s.harmonic_gauge.ord[order].rhs;
    print(`Ricci has ${ricci.len()} terms, and the harmonic gauge ${gauge.len()}.`);
    ricci = ricci.substitute(solution).simplify();
    gauge = gauge.substitute(solution).simplify();

    // Two components fix the two coefficients.
    if !unknowns.is_empty() {
        let equations = [wave.evaluate(ricci.get_component($t, t$)), wave.evaluate(gauge.get_component($t$))];
        let coefficients = linsolve(equations, unknowns);
        for coefficient in coefficients { print(coefficient); }
        solution[order - 1] = solution[order - 1].substitute(coefficients);
        ricci = ricci.substitute(coefficients);
        gauge = gauge.substitute(coefficients);
    }

    // All the others must then vanish too.
    assert_eq(wave.evaluate(ricci).len(), 0, "a Ricci component does not vanish");
    assert_eq(wave.evaluate(gauge).len(), 0, "a gauge component does not vanish");
    print("All ten Ricci components and all four gauge components vanish.");
}

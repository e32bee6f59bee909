// Section 3: the perturbation library at work, and its table of six checks.

import "perturbations" as pert;

heading("The perturbation library");

${\mu, \nu, \rho}::Indices(position=fixed). \eta_{\mu\nu}::Metric. \eta_{\mu\nu}::Constant.
 M{#}::LaTeXForm("\hat{\Psi}"). R{#}::LaTeXForm("\hat{\Phi}"). {M_{\mu\nu}, R_{\mu\nu}}::Symmetric.
 M{#}::Depends(\partial{#}). a::Constant.$;

heading("One order of a tensor");
let m7 = pert::def_pert_symbol($M_{\mu\nu}$, "pert", 7);
print(m7);
assert_eq(m7, $M7_{\mu\nu}$);
print("It has its order as a weight, and takes its symmetry and its dependence from the tensor, at any index height.");

// A step must give the result as it is written here, not just something equal to it.
fn check(property, input, step, expected) {
    let output = step.call(input);
    print(`${property}: ${input} gives ${output}`);
    assert_eq(output.input_form(), expected.input_form(), property);
}
check("Symmetry", $M7_{\mu\nu} + M7_{\nu\mu}$, |e| e.canonicalise(), $2 M7_{\mu\nu}$);
check("Dependence", $\partial_{\rho}{a M7_{\mu\nu}}$, |e| e.unwrap(), $a \partial_{\rho}{M7_{\mu\nu}}$);
for symbol in [$M7_{\mu\nu}$, $M7_{\mu}^{\nu}$] {
    check("Weight 7", symbol, |e| e.keep_weight($pert=7$), symbol);
    check("Weight 5", symbol, |e| e.keep_weight($pert=5$), $0$);
}

heading("All orders, and their sum");
let orders = pert::def_pert_list($M_{\mu\nu}$, "pert", 2);
print(`The orders are ${orders[0]}, ${orders[1]} and ${orders[2]}.`);
assert_eq(orders.map(|symbol| symbol.weight("pert")), [0, 1, 2]);

let sums = [$M_{\mu}$, $R_{\mu}$].map(|e| pert::def_pert_sum(e, pert::def_pert_list(e, "pert", 3)));
for sum in sums { print(sum); }
assert_eq(sums[0], $M_{\mu} = M0_{\mu} + M1_{\mu} + M2_{\mu} + M3_{\mu}$);

heading("Putting the sums in");
print("Of the sixteen terms of a product, ten are of third order at most.");
let product = pert::subs_pert_sums($M_{\mu} R_{\nu}$, "pert", 3, sums);
print(product);
let expected = 0;
for m in 0..=3 {
    for r in 0..=3 - m { expected += ex(`M${m}_{\mu} R${r}_{\nu}`); }
}
assert_eq(product, expected);
assert_eq(product.len(), 10);

let triple = pert::subs_pert_sums($M_{\mu} R_{\nu} M_{\rho}$, "pert", 3, sums);
print(`Three factors reach ninth order, and ${triple.len()} of their 64 terms stay.`);
assert_eq(triple.len(), 20);

heading("One order of an equation");
let expanded = pert::subs_pert_sums($M_{\mu} = R_{\mu}$, "pert", 3, sums);
print(expanded);
let second = pert::get_equation_pert_order(expanded, "pert", 2);
print(second);
assert_eq(second, $M2_{\mu} = R2_{\mu}$);

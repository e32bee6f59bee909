// Gauge changes to second order, and the Stewart-Walker lemma: a perturbation is gauge invariant if all the lower
// orders of its tensor vanish.

import "gr" as gr;

let s = gr::curved(2);
gr::background("vacuum");

heading("A gauge change to second order");
let metric = gr::gauge_transform(s.g_low, $\xi^{\mu}$);
print($h1_{\mu\nu} -> @(metric.ord[1].rhs)$);
print($h2_{\mu\nu} -> @(metric.ord[2].rhs)$);

// The Einstein tensor of the changed metric, worked out from the start.
let einstein = gr::gauge_transform(s.einstein, $\xi^{\mu}$);
let change = |order| einstein.ord[order].rhs - s.einstein.ord[order].rhs;

heading("The Einstein tensor about a vacuum");
print("The first order does not change.");
assert_eq(change.call(1).meld(), 0);

print("The second order changes by the Lie derivative of the first:");
let lie = lie_derivative($G1_{\mu\nu}$, $\xi1^{\mu}$);
print(lie);
assert_eq(meld(change.call(2) - lie.substitute(s.einstein.ord[1])), 0);
print("So it is gauge invariant wherever the first-order equations hold.");

// The Gauss-Bonnet term is quadratic in the curvature, yet its field equations are of second order.

${a, b, c, d, e, f}::Indices(position=fixed). {a, b, c, d, e, f}::Integer(1..D). g_{a b}::Metric.
 \nabla{#}::CovariantDerivative(metric=g, riemann=R).$;

heading("The Gauss-Bonnet field equations in D dimensions");
let lagrangian = $R**2 - 4 R_{c d} R^{c d} + R_{c d e f} R^{c d e f}$;
let equations = euler_lagrange(lagrangian, $g^{a b}$);
print("The variation holds second derivatives of the curvature:");
print(equations);

print("By the Bianchi identities they cancel, and Lanczos's tensor is left:");
let lanczos = equations.meld();
print(lanczos);
assert_eq(lanczos.substitute($\nabla_{c}{Q??} -> 0$), lanczos);
let known = $2 R R_{a b} - 4 R_{a c} R^{c}_{b} - 4 R_{a c b d} R^{c d} + 2 R_{a c d e} R_{b}^{c d e}
    - 1/2 g_{a b} @(lagrangian)$;
assert_eq(meld(lanczos - known), 0);

print("Like Einstein's tensor, it has no divergence.");
assert_eq($\nabla^{a}{@(lanczos)}$.meld(), 0);

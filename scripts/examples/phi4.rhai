// No gravity: a scalar field with a quartic potential, expanded about the vacuum that breaks its symmetry.

${a, b, c}::Indices(position=fixed). \eta_{a b}::Metric. {\eta_{a b}, \lambda, v}::Constant.$;

heading("A quartic scalar field");
let lagrangian = $-1/2 \partial_{a}{\phi} \partial^{a}{\phi} - \lambda/4 (\phi**2 - v**2)**2$;
let equation = euler_lagrange(lagrangian, $\phi$);
print($@(equation) = 0$);

heading("Order by order about φ = v");
let phi = perturb($\phi$, [], "pert", 3).with_order(0, $v$);
let series = perturb($E = @(equation)$, [phi], "pert", 3);
print(series);

print("The field has the squared mass 2 λ v², and each order is driven by those below it.");
assert_eq(series.ord[0].rhs, 0);
assert_eq(series.ord[1].rhs, $\Box{\phi1} - 2 \lambda v**2 \phi1$);
assert_eq(series.ord[2].rhs, $\Box{\phi2} - 2 \lambda v**2 \phi2 - 3 \lambda v \phi1**2$);
assert_eq(series.ord[3].rhs, $\Box{\phi3} - 2 \lambda v**2 \phi3 - 6 \lambda v \phi1 \phi2 - \lambda \phi1**3$);

// The field equations of f(R) gravity, from its action.

${a, b, c, d, e}::Indices(position=fixed). {a, b, c, d, e}::Integer(0..3). g_{a b}::Metric.
 \nabla{#}::CovariantDerivative(metric=g, riemann=R). \alpha::Constant.$;

heading("The field equations of f(R) gravity");
let equations = euler_lagrange($f(R)$, $g^{a b}$);
print($@(equations) = 0$);
assert_eq(equations, $f'(R) R_{a b} - 1/2 f(R) g_{a b} + g_{a b} \Box{f'(R)} - \nabla_{a}{\nabla_{b}{f'(R)}}$);

heading("Starobinsky's model");
print("With f = R + α R², the trace is a Klein-Gordon equation for R, of squared mass 1/(6 α):");
let trace = $g^{a b} @(equations)$.substitute($f(R) -> R + \alpha R**2$).simplify();
print($@(trace) = 0$);
assert_eq(trace, $6 \alpha \Box{R} - R$);

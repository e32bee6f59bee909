// Taking expressions apart, building them again, and asking about properties.

${a, b, c, d}::Indices(position=fixed). {a, b, c, d}::Integer(0..3). \eta_{a b}::Metric. \eta_{a b}::Constant.$;

let term = $-3/2 T^{a}_{b} \partial_{a}{f} V'(f) (x + y)**2$;
assert_eq(term.numerical_factor(), -3/2);
assert_eq(term.factors().map(|factor| factor.kind()), ["tensor", "derivative", "function", "power"]);
assert_eq(term.numerical_factor() * product(term.factors()), term);
assert_eq(term.free_indices(), [#{ name: "b", up: false }]);
assert_eq(term.dummy_indices(), ["a"]);
assert_eq(term.fresh_index($a$), "c");
assert_eq(term.factors()[2].primes(), [1]);

// A copy made from the parts alone, of a short sum and of a packed one.
fn copy(e) {
    let parts = e.arguments().map(|part| copy(part));
    switch e.kind {
        "number" => e,
        "symbol" | "tensor" => tensor(e.name, e.indices()),
        "derivative" => derivative(e.name, e.indices()[0], parts[0]),
        "function" => function_of(e.name, parts),
        "sum" => sum(parts),
        "product" => product(parts),
        "equation" => equation(parts[0], parts[1]),
        _ => e.with_arguments(parts),
    }
}
for e in [$u_{a} = \partial_{a b}{w^{b} \sin(x)**2} - W(x, y) u_{a}/2$, $(p + q + r + s + u^{a} u_{a})**6$.simplify()] {
    assert_eq(copy(e), e);
}

$W_{a b c d}::WeylTensor. Y_{a b c}::TableauSymmetry(shape={2,1}, indices={0,1,2}). S_{a b}::Symmetric.
 S{#}::Weight(label=pert, value=2). S_{a b}::Depends(t). S_{a b}::Transverse(k_{a}).$;
assert($W^{a}_{b c d}$.has_property("Traceless"));
assert(!$W_{a b}$.has_property("Traceless"));
assert($S^{a b}$.has_property("Weight(label=pert, value=2)"));
assert(!$S^{a b}$.has_property("Weight(label=pert, value=1)"));
assert($\partial_{a}{f}$.has_property("PartialDerivative"));
assert($a$.has_property("Integer(0..3)"));

// What `properties` writes, `attach` reads, and `copy_properties` does both.
for e in [$W_{a b c d}$, $Y_{a b c}$, $S_{a b}$] {
    let by_name = tensor(e.name + "a", e.indices());
    let copied = tensor(e.name + "b", e.indices());
    for property in e.properties() { by_name.attach(property); }
    copy_properties(e, copied);
    assert_eq(by_name.properties(), e.properties());
    assert_eq(copied.properties(), e.properties());
}
assert_eq($Wb_{a b c d} + Wb_{d c a b}$, 0);
assert_eq($Yb_{a b c} + Yb_{c b a}$, 0);
assert_eq($Sa_{a b} k^{b}$, 0);

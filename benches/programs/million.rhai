// A million terms from `substitute`, `distribute` and `simplify`. `--set work=...` chooses the input; million.frm has
// the same ones.

${i, j}::Indices(position=fixed). \eta_{i j}::Metric. \eta_{i j}::Constant.$;

// The rules that make each of six factors a sum of ten.
fn sums(indices) {
    ["a", "b", "c", "d", "e", "f"].map(|name| {
        let value = 0;
        for k in 0..10 { value += ex(`${name}${k}${indices}`); }
        ex(`${name}${indices} -> ${value}`)
    })
}

let input = switch param("work", "product") {
    "product" => $a b c d e f$.substitute(sums("")),
    "matrices" => $a_{i}^{i1} b_{i1}^{i2} c_{i2}^{i3} d_{i3}^{i4} e_{i4}^{i5} f_{i5 j}$.substitute(sums("_{i j}")),
    "power" => $x**21$.substitute($x -> a + b + c + d + e + f + y + z$),
};
print(`result ${input.distribute().simplify().len()} terms`);

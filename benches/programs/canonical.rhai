// The canonical form of one large term. `--set work=...` chooses it, and `--set seed=N` its random contractions.

${a, b}::Indices(position=fixed). \eta_{a b}::Metric. W_{a b a1 b1}::RiemannTensor. F_{a b}::AntiSymmetric.
 S{#}::Symmetric.$;

// So many tensors of one name and rank, with their slots paired at random.
fn contracted(name, count, rank, seed) {
    let ends = [];
    for pair in 1..=count * rank / 2 { ends += [`^{a${pair}}`, `_{a${pair}}`]; }
    let text = "";
    while !ends.is_empty() {
        if ends.len() % rank == 0 { text += ` ${name}`; }
        seed = seed * 48271 % 2147483647;
        text += ends.remove(seed % ends.len());
    }
    ex(text)
}

fn ring(count) {
    let text = "";
    for k in 1..=count { text += `F^{a${k}}_{a${k % count + 1}} `; }
    ex(text)
}

let seed = param("seed", 1);
let term = switch param("work", "riemann") {
    "riemann" => contracted("W", 20, 4, seed),
    "symmetric" => contracted("S", 20, 6, seed),
    "ring" => ring(25),
};
print(`result ${term.canonicalise().len()} terms`);

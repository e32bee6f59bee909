//! The inner loops, on one thread: `cargo bench --bench hot_loops`.

use criterion::{Criterion, criterion_group, criterion_main};
use pertgr::{Package, Session};

const SETUP: &str = r#"
    import "gr" as gr;
    let s = gr::flat(7);
    let connection = s.connection.ord[5].rhs;
    let inverse = $g6^{\rho\nu}$.substitute(s.g_upp.ord[6]);
    let ricci = s.ricci.ord[7].rhs;
    let riemann = s.riemann.ord[7].rhs;
    let other = ricci * 2;
    let written = ricci.input_form();
    let tree = ex(written);
    $W_{\mu\nu\rho\sigma}::RiemannTensor$;
    let necklace = "";
    for k in 1..=20 { necklace += `W_{\mu${k} \nu${k}}^{\mu${k % 20 + 1} \nu${(k + 6) % 20 + 1}} `; }
    let necklace = ex(necklace);
"#;

/// Each loop, and code that spends its time in it.
const LOOPS: [(&str, &str); 10] = [
    ("multiply", r"$@(connection) @(inverse)$.simplify()"),
    ("contract", r"$\delta^{\rho}_{\mu} @(riemann)$.simplify()"),
    ("differentiate", r"$\partial_{\rho}{@(ricci)}$.simplify()"),
    ("merge", "simplify(ricci + other)"),
    ("replace", r"ricci.substitute($h2_{\mu\nu} -> f \eta_{\mu\nu}$)"),
    ("search", "necklace.canonicalise()"),
    ("polynomial", "$(a + b + c + 1)**8 (a - b + c - 1)**8$.simplify()"),
    ("parse", "ex(written)"),
    ("read", "tree.simplify()"),
    ("spell", "ricci.terms()"),
];

fn hot_loops(criterion: &mut Criterion) {
    let mut session = Session::with_package(Package::with_threads(1));
    session.run("setup", SETUP).unwrap_or_else(|error| panic!("{error}"));
    for (name, code) in LOOPS {
        let code = format!("{{ let result = {code}; }}");
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| session.run(name, &code).unwrap_or_else(|error| panic!("{error}")))
        });
    }
}

criterion_group!(benches, hot_loops);
criterion_main!(benches);

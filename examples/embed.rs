//! A host with an engine and functions of its own, to which it adds the algebra.
//!
//! `cargo run --example embed --no-default-features`

use pertgr::rhai::{Dynamic, Engine};
use pertgr::{Diagnostic, Output, Package};

const SCRIPT: &str = r#"
    import "gr" as gr;
    let s = gr::flat(highest_order());
    for k in 1..=highest_order() {
        print(`Order ${k} of the Ricci tensor has ${s.ricci.ord[k].rhs.len()} terms.`);
    }
    s.g_upp.ord[2]
"#;

fn main() -> Result<(), Diagnostic> {
    let package = Package::with_threads(2);
    package.set_memory_budget(500 << 20);
    package.on_output(|output| {
        match output {
            Output::Warning(warning) => eprintln!("{warning}"),
            other => println!("script: {other}"),
        }
        Ok(())
    });

    let mut engine = Engine::new();
    engine.register_fn("highest_order", || 3_i64);
    // The package's output has gone to the sink above, so Rhai's own `print` has nothing left to show.
    engine.on_print(|_| {});
    package.register_into_engine(&mut engine);

    let value = engine.eval::<Dynamic>(SCRIPT).map_err(|error| package.explain(&error, "script", SCRIPT))?;
    println!("host: {}", package.formula(&value)?.latex());
    Ok(())
}

#[test]
fn the_example_runs() {
    main().unwrap();
}

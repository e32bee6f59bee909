//! pertgr beside TFORM and Cadabra: `cargo bench --bench peers -- [GROUP...] [--plot FILE.svg]`.
//!
//! Prints Markdown tables of medians. `docs/performance.md` gives the method.

mod process;

use process::{Measurement, Program, median};

/// The name of a group, and what measures it.
type Group = (&'static str, fn(&mut Bench));

const GROUPS: [Group; 7] = [
    ("chain", chain),
    ("cadabra", cadabra),
    ("order16", order_16),
    ("million", million),
    ("canonical", canonical),
    ("scripts", scripts),
    // Last, because a child's peak memory starts from this process's, which grows here by two long outputs.
    ("threads", threads),
];

#[derive(Default)]
struct Bench {
    /// For each program, its seconds on the chain by order.
    curves: std::collections::BTreeMap<&'static str, Vec<(u32, f64)>>,
}

fn main() {
    let mut arguments: Vec<String> = std::env::args().skip(1).filter(|own| own != "--bench").collect();
    let plot = arguments.iter().position(|own| own == "--plot").and_then(|place| arguments.drain(place..).nth(1));
    if let Some(unknown) = arguments.iter().find(|own| GROUPS.iter().all(|(name, _)| name != own)) {
        eprintln!("there is no group `{unknown}`; the groups are {:?}", GROUPS.map(|(name, _)| name));
        std::process::exit(2);
    }
    let mut bench = Bench::default();
    for (name, run) in GROUPS.iter().filter(|(name, _)| arguments.is_empty() || arguments.iter().any(|own| own == name))
    {
        println!(
            "\n{name}\n\n| Work | Program | Time | Memory | Terms | Time ratio | Memory ratio |\n|---|---|--:|--:|--:|--:|--:|"
        );
        run(&mut bench);
    }
    if let Some(path) = plot {
        let curve = |(name, points): (&&str, &Vec<(u32, f64)>)| {
            format!("{name}: {:?}", points.iter().map(|&(order, time)| [order.into(), time]).collect::<Vec<_>>())
        };
        let curves = bench.curves.iter().map(curve).collect::<Vec<_>>().join(", ");
        let code = format!(
            r#"log_plot("The flat chain through Einstein", "order", "seconds", #{{{curves}}}).write_svg({path:?})"#
        );
        Program::pertgr(&["eval", &code]).run().expect("the plot could not be drawn");
    }
}

/// Prints a row for each program. Ratios are to the first.
fn compare(work: &str, programs: &[Program]) -> Vec<Option<Measurement>> {
    let results = median(programs);
    for (place, (program, result)) in programs.iter().zip(&results).enumerate() {
        let (work, name) = (if place == 0 { work } else { "" }, program.name);
        let own = match result {
            Ok(own) => own,
            Err(why) => {
                println!("| {work} | {name} | {why} | | | | |");
                continue;
            }
        };
        let ratios = match &results[0] {
            Ok(first) if place > 0 => {
                format!("{:.1} | {:.1}", own.seconds / first.seconds, own.megabytes / first.megabytes)
            }
            _ => "|".into(),
        };
        let time =
            if own.seconds < 1.0 { format!("{:.1} ms", 1e3 * own.seconds) } else { format!("{:.2} s", own.seconds) };
        let terms = own.number_before("terms").map_or(String::new(), |terms| terms.to_string());
        println!("| {work} | {name} | {time} | {:.0} MB | {terms} | {ratios} |", own.megabytes);
    }
    results.into_iter().map(Result::ok).collect()
}

fn pertgr_chain(order: u32, threads: &str) -> Program {
    Program::pertgr(&["run", "benches/programs/chain.rhai", "--order", &order.to_string(), "--threads", threads])
}

fn work(script: &str, work: &str) -> Program {
    Program::pertgr(&[
        "run",
        &format!("benches/programs/{script}.rhai"),
        "--threads",
        "2",
        "--set",
        &format!("work={work}"),
    ])
}

impl Bench {
    fn chain(&mut self, order: u32, programs: &[Program]) -> Vec<Option<Measurement>> {
        let results = compare(&format!("Chain, order {order}"), programs);
        for (program, result) in programs.iter().zip(&results) {
            let curve = self.curves.entry(program.name).or_default();
            if let Some(own) = result.as_ref().filter(|_| curve.iter().all(|point| point.0 != order)) {
                curve.insert(curve.partition_point(|point| point.0 < order), (order, own.seconds));
            }
        }
        results
    }
}

fn chain(bench: &mut Bench) {
    for order in [6, 8, 10, 11, 12] {
        bench.chain(order, &[pertgr_chain(order, "2"), Program::tform("chain.frm", &format!("N={order}"))]);
    }
}

fn cadabra(bench: &mut Bench) {
    bench.chain(4, &[pertgr_chain(4, "2"), Program::cadabra(4)]);
    let results = bench.chain(6, &[pertgr_chain(6, "2"), Program::cadabra(6)]);
    let recipe =
        compare("Recipe, order 6", &[Program::pertgr(&["run", "benches/programs/recipe.rhai", "--threads", "2"])]);
    if let (Some(recipe), Some(cadabra)) = (&recipe[0], &results[1]) {
        println!("\nThe recipe is {:.0} times faster than Cadabra.", cadabra.seconds / recipe.seconds);
    }
}

fn order_16(bench: &mut Bench) {
    let results = [10, 16].map(|order| (order, bench.chain(order, &[pertgr_chain(order, "2")]).remove(0)));
    println!();
    for (order, own) in results.iter().filter_map(|(order, own)| Some((order, own.as_ref()?))) {
        let terms = own.number_before("in").unwrap_or(1);
        println!("Order {order}: {terms} terms in all, {:.2} µs each.", 1e6 * own.seconds / terms as f64);
    }
}

fn million(_: &mut Bench) {
    for name in ["product", "matrices", "power"] {
        compare(name, &[work("million", name), Program::tform("million.frm", &format!("WORK={name}"))]);
    }
}

fn canonical(_: &mut Bench) {
    for (name, title) in [("riemann", "20 Riemanns"), ("ring", "Ring of 25"), ("symmetric", "20 symmetric of rank 6")] {
        compare(title, &[work("canonical", name)]);
    }
}

fn threads(_: &mut Bench) {
    let programs = [pertgr_chain(12, "2").named("two threads"), pertgr_chain(12, "1").named("one thread")];
    compare("Chain, order 12", &programs);
    let print = r#"import "gr" as gr; print(gr::flat(12).einstein.ord[12]);"#;
    let [one, two] =
        ["1", "2"].map(|threads| Program::pertgr(&["eval", print, "--threads", threads]).run().map(|own| own.output));
    assert!(one.is_ok() && one == two, "the output depends on the number of threads");
    println!("\nOrder 12 of Einstein prints identically on one thread and on two.");
}

fn scripts(_: &mut Bench) {
    let script = |name: &str, order: &str| Program::pertgr(&["run", name, "--order", order, "--threads", "2"]);
    compare("Start-up", &[Program::pertgr(&["eval", "1"])]);
    compare("Section 7, order 10", &[script("scripts/sec7_high_order.rhai", "10")]);
    compare("Section 7, order 14", &[script("scripts/sec7_high_order.rhai", "14")]);
    let curved = ["run", "benches/programs/chain.rhai", "--threads", "2", "--set", "background=curved"];
    compare("Curved chain, order 10", &[Program::pertgr(&curved)]);
    compare("Wave to order 100", &[script("scripts/wave_to_order_100.rhai", "100")]);
    compare("Ricci of Kerr", &[work("spacetimes", "kerr")]);
    compare("Second-order FLRW Einstein", &[work("spacetimes", "flrw")]);
}

//! The paper's sections as scripts, its table of coefficients, and the sizes of the flat expansions.

use crate::support::root;
use pertgr::{Output, Package, Session};
use std::sync::mpsc;

/// The coefficients of section 7: the paper's table, and order 12 from a separate calculation in components.
const COEFFICIENTS: [&str; 12] = [
    "a2 = 3/16",
    "b2 = -1/8",
    "a4 = -1/64",
    "b4 = -1/32",
    "a6 = 13/4608",
    "b6 = -1/1536",
    "a8 = -83/131072",
    "b8 = -65/147456",
    "a10 = 5023/31457280",
    "b10 = 163/3145728",
    "a12 = -73301/1698693120",
    "b12 = -10487/566231040",
];

/// The terms in orders 1 to 8 on a flat background, once all equal terms are merged.
const TERMS: [(&str, [usize; 8]); 5] = [
    ("connection", [3, 6, 12, 24, 48, 96, 192, 384]),
    ("riemann", [4, 26, 88, 248, 640, 1568, 3712, 8576]),
    ("ricci", [4, 17, 51, 134, 330, 780, 1796, 4056]),
    ("ricci_scalar", [2, 10, 30, 90, 235, 614, 1512, 3704]),
    ("einstein", [6, 29, 93, 266, 697, 1761, 4289, 10253]),
];

/// The lines that a script prints. It must finish without a warning.
fn lines(code: &str, order: Option<usize>, threads: usize) -> Vec<String> {
    let (package, (sender, printed)) = (Package::with_threads(threads), mpsc::channel());
    package.on_output(move |output: Output| sender.send(output).map_err(std::io::Error::other));
    order.iter().for_each(|order| package.set_param("order", &order.to_string()));
    Session::with_package(package).run("script.rhai", code).unwrap_or_else(|error| panic!("{error}"));
    let line = |output: Output| {
        assert!(!matches!(output, Output::Warning(_)), "{output}");
        output.to_string()
    };
    printed.try_iter().map(line).collect()
}

fn script(path: &str) -> String {
    std::fs::read_to_string(root().join(path).with_extension("rhai")).unwrap()
}

#[track_caller]
fn expect_lines(path: &str, order: Option<usize>, wanted: &[&str]) {
    let printed = lines(&script(path), order, 0);
    for line in wanted {
        assert!(printed.iter().any(|own| own == line), "{path} does not print `{line}`:\n{}", printed.join("\n"));
    }
}

#[test]
fn section_3_takes_one_order_of_an_equation() {
    expect_lines("scripts/sec3_perturbations", None, &[r"M2_{\mu} = R2_{\mu}"]);
}

#[test]
fn section_4_expands_to_any_order() {
    let path = "scripts/sec4_tensor_perturbations";
    expect_lines(path, Some(0), &[r"g0^{\mu\nu} = \eta^{\mu\nu}"]);
    expect_lines(
        path,
        None,
        &[r"g1^{\mu\nu} = -h1^{\mu\nu}", "Every series agrees with its definition on random fields."],
    );
    expect_lines(path, Some(6), &[r"G6_{\mu\nu} has 1761 terms."]);
}

#[test]
fn section_5_derives_the_wave_equation() {
    let wanted =
        [r"\partial^{\rho}_{\rho}{h1_{\mu\nu}} = -2 \kappa S1_{\mu\nu}", r"\partial^{\rho}_{\rho}{h1_{\mu\nu}} = 0"];
    expect_lines("scripts/sec5_wave_equation", None, &wanted);
}

#[test]
fn section_6_derives_the_wave_relations() {
    expect_lines("scripts/sec6_wave_relations", None, &[r"k^{\mu} k_{\mu} = 0"]);
}

#[test]
fn section_7_gives_the_table() {
    expect_lines("scripts/sec7_high_order", None, &COEFFICIENTS[..10]);
    expect_lines("scripts/sec7_high_order", Some(12), &COEFFICIENTS);
}

#[test]
fn every_order_is_fully_merged() {
    for (name, counts) in TERMS {
        let code =
            format!("import \"gr\" as gr; let s = gr::flat(8); for k in 1..=8 {{ print(s.{name}.ord[k].rhs.len()); }}");
        assert_eq!(lines(&code, None, 0), counts.map(|count| count.to_string()), "{name}");
    }
}

#[test]
fn the_recipe_merges_as_fully() {
    let printed = lines(&script("benches/programs/recipe"), None, 0);
    assert_eq!(printed[2..], TERMS.map(|(name, counts)| format!("{name} {}", counts[5])));
}

#[test]
fn output_does_not_depend_on_threads() {
    let chain = r#"import "gr" as gr; let s = gr::flat(8); print(s.einstein.ord[8]);
        print(s.ricci.ord[7].substitute($h2_{\mu\nu} -> h1_{\mu\rho} h1^{\rho}_{\nu}, h1^{\mu}_{\mu} -> 0$));"#;
    for code in [chain, &script("scripts/sec7_high_order")] {
        let [one, two, four] = [1, 2, 4].map(|threads| lines(code, Some(8), threads));
        assert!(one == two && one == four);
    }
}

#[test]
fn section_8_counts_the_connection_and_draws_its_plots() {
    let printed = crate::support::attempt("sec8", &script("scripts/sec8_timing"), &[("order", "4")]).unwrap();
    assert!(printed.contains("Order 4: 24 terms"), "{printed}");
    assert_eq!(printed.matches("[plot: ").count(), 3, "{printed}");
}

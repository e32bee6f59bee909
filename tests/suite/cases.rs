//! Inputs with their right results, from `tests/cases/*.toml`.
//!
//! A case has a `value` in Rhai, perhaps after a `world`, a `declare` and a `setup`, and what must hold of it: `equals`
//! or `differs` (a formula), `terms` (a count), `holds` (a boolean) or `error` (alternatives, one of which the message
//! contains).

use crate::support::{attempt, expect_none, files, selected};
use toml::{Table, Value};

const INDICES: &str = r"{i,j,k,l,m,n,p,q}::Indices(position=fixed). {i,j,k,l,m,n,p,q}::Integer(0..3).
    \delta^{i}_{j}::KroneckerDelta. \partial{#}::PartialDerivative.";
const TENSORS: &str = "S_{i j}::Symmetric. F_{i j}::AntiSymmetric.";

fn world(name: &str) -> Option<String> {
    let geometry = match name {
        "flat" => r"\eta_{i j}::Metric. \eta_{i j}::Constant.",
        "curved" => r"g_{i j}::Metric. \nabla{#}::CovariantDerivative(metric=g, riemann=R).",
        _ => return None,
    };
    Some(format!("{INDICES} {geometry} {TENSORS}"))
}

fn script(case: &Value, default_world: &str) -> String {
    let text = |key: &str| case.get(key).map(|value| value.as_str().map_or_else(|| value.to_string(), String::from));
    let mut lines = vec!["import \"gr\" as gr;".to_string()];
    let declarations = [world(text("world").as_deref().unwrap_or(default_world)), text("declare")];
    lines.extend(declarations.into_iter().flatten().map(|text| format!("declare(`{text}`);")));
    lines.extend(text("setup"));
    lines.push(format!("let value = {};\nprint(value);", text("value").unwrap()));
    lines.extend(text("equals").map(|wanted| format!("assert_eq(value, ${wanted}$);")));
    lines.extend(text("differs").map(|wanted| format!("assert(value != ${wanted}$);")));
    lines.extend(text("terms").map(|wanted| format!("assert_eq(value.len(), {wanted});")));
    lines.extend(text("holds").map(|wanted| format!("assert_eq(value, {wanted});")));
    lines.join("\n")
}

fn failure(name: &str, case: &Value, world: &str) -> Option<String> {
    match (attempt(name, &script(case, world), &[]), case.get("error").and_then(Value::as_str)) {
        (Ok(_), None) => None,
        (Ok(printed), Some(_)) => Some(format!("{name} should fail, but printed {printed}")),
        (Err(error), None) => Some(error.to_string()),
        (Err(error), Some(wanted)) => {
            let shown = error.to_string().to_lowercase();
            let quotes =
                |line: &str| line.trim_start().starts_with(|c: char| c.is_ascii_digit()) || line.contains("-->");
            let message: String = shown.lines().filter(|line| !quotes(line)).collect();
            let found = wanted.to_lowercase().split('|').any(|words| message.contains(words));
            (!found).then(|| format!("{name} should say `{wanted}`:\n{error}"))
        }
    }
}

#[test]
fn every_case_holds() {
    let mut failures = Vec::new();
    for path in files("tests/cases", "toml") {
        let mut cases: Table = std::fs::read_to_string(&path).unwrap().parse().unwrap();
        let world = cases.remove("world").unwrap();
        for (name, case) in &cases {
            let name = format!("{}/{name}", path.file_stem().unwrap().display());
            if selected(&name) {
                failures.extend(failure(&name, case, world.as_str().unwrap()));
            }
        }
    }
    expect_none(failures);
}

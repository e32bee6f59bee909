//! `run`, `eval` and `scripts`.

use super::{BINARY, Run, Scratch, interrupt_after_a_line};

#[test]
fn eval_prints_its_value_and_nothing_for_a_statement() {
    let here = Scratch::new();
    assert_eq!(here.run(&["eval", "$a2 = @(3/16)$"]).quiet(), "a2 = 3/16\n");
    assert_eq!(here.run(&["eval", "-1 + twice(2); fn twice(x) { 2 * x } -twice(3)"]).quiet(), "-6\n");
    assert_eq!(here.run(&["eval", "-1", "--threads", "1"]).quiet(), "-1\n");
    assert_eq!(here.run(&["eval", "let x = 1;"]).quiet(), "");
}

#[test]
fn parameters_reach_the_script_from_either_side_of_the_command() {
    let script = r#"print([param("order", 10), param("a", 0), param("b", $x$), param("c", "")]);"#;
    let arguments = ["--set", "a=-2", "run", "-", "--order", "3", "--set", "b=y + 1", "--set=c=d=e"];
    assert_eq!(Scratch::new().feed(&arguments, script).quiet(), "[3, -2, y + 1, \"d=e\"]\n");
    Scratch::new().run(&["eval", "1", "--set", "oder=3"]).expect(0, "`oder` was never read");
    Scratch::new().run(&["eval", "param(\"a\", 1)", "--set", "a=b"]).expect(1, "must be an integer");
}

#[test]
fn a_wrong_command_line_has_status_2() {
    let here = Scratch::new();
    here.write("a.rhai", "print(1);");
    for line in [
        "frobnicate",
        "run",
        "run missing.rhai",
        "run a.rhai --order ten",
        "run a.rhai --order -1",
        "run a.rhai --threads 0",
        "run a.rhai --set key",
        "run a.rhai --format pdf",
        "run a.rhai --memory lots",
        "run a.rhai --report no/such/directory.html",
        "run a.rhai --report ./a.rhai",
        "scripts missing",
    ] {
        let run = here.run(&line.split(' ').collect::<Vec<_>>());
        run.expect(2, "error");
        assert_eq!(run.stdout, "", "{line}");
    }
    assert_eq!(here.read("a.rhai"), "print(1);");
}

#[test]
fn an_error_keeps_the_output_before_it_and_points_into_the_formula() {
    let run = Scratch::new().write("bad.rhai", "print(1);\nlet e = $x + y^2$;").run(&["run", "bad.rhai"]);
    run.expect(1, "bad.rhai:2:15");
    assert!(run.stdout == "1\n" && !run.stderr.contains('\x1b'));
}

#[test]
fn imports_resolve_beside_the_importing_script() {
    let here = Scratch::new();
    here.write("my work/main.rhai", "import \"parts/one\" as one; print(one::value());")
        .write("my work/parts/one.rhai", "fn value() { import \"two\" as two; two::value() + 1 }")
        .write("my work/parts/two.rhai", "fn value() { 41 }")
        .write("two.rhai", "fn value() { 0 }");
    assert_eq!(here.run(&["run", "my work/main.rhai"]).quiet(), "42\n");
}

#[test]
fn a_script_means_the_same_in_every_encoding() {
    let text = "// Schrödinger\r\nprint(\"Gödel\");\r\nprint($a\u{a0}+\r\n b$);\r\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let saved = [
        text.into(),
        marked.clone().into_bytes(),
        text.chars().map(|c| c as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ];
    let here = Scratch::new();
    for bytes in saved {
        assert_eq!(here.write("a b.rhai", &bytes).run(&["run", "a b.rhai"]).quiet(), "Gödel\na + b\n");
        assert_eq!(here.feed(&["run", "-"], &bytes).quiet(), "Gödel\na + b\n");
        assert_eq!(here.feed(&["repl"], &bytes).quiet(), "Gödel\na + b\n");
    }
    here.write("binary", [0x7f, 0, 0, 0, 0xd8, 1, 2]).run(&["run", "binary"]).expect(1, "not text");
}

#[test]
fn built_in_scripts_are_listed_printed_and_run() {
    let here = Scratch::new();
    assert!(here.run(&["scripts"]).quiet().lines().any(|line| line.starts_with("sec7_high_order ")));
    let text = here.run(&["scripts", "sec7_high_order"]).quiet();
    assert_eq!(text, std::fs::read_to_string(crate::support::root().join("scripts/sec7_high_order.rhai")).unwrap());
    let output = here.run(&["run", "sec7_high_order", "--order", "2"]).quiet();
    assert!(["a2 = 3/16", "b2 = -1/8"].iter().all(|wanted| output.lines().any(|line| line == *wanted)), "{output}");
    assert_eq!(here.run(&["run", "scripts/sec7_high_order.rhai", "--order", "2", "--threads", "1"]).stdout, output);
    assert_eq!(here.write("copy.rhai", text).run(&["run", "copy.rhai", "--order", "2"]).quiet(), output);
    assert_eq!(here.write("sec7_high_order", "print(7);").run(&["run", "sec7_high_order"]).quiet(), "7\n");
    here.run(&["run", "sec7_high_ordr"]).expect(2, "did you mean the built-in script `sec7_high_order`");
}

#[test]
fn the_profile_counts_calls_and_terms() {
    let run = Scratch::new().run(&["eval", "for i in 0..3 { let e = $(x + y)**3$.simplify(); }", "--profile"]);
    let row: Vec<&str> =
        run.stderr.lines().find(|row| row.starts_with("simplify")).unwrap().split_whitespace().collect();
    assert_eq!((row[3], row[5], run.stdout.as_str()), ("3", "12", ""));
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    let here = Scratch::new();
    for format in ["text", "latex", "json"] {
        let mut child = here.spawn(BINARY, &["eval", "loop { try { print($x$) } catch {} }", "--format", format]);
        drop(child.stdout.take());
        Run::of(child).quiet();
    }
    if std::path::Path::new("/dev/full").exists() {
        here.shell(r#""$0" eval "$1" > /dev/full"#, "print(1)").expect(1, "cannot be written");
    }
}

#[test]
fn ctrl_c_has_status_130_and_cannot_be_caught() {
    let mut child = Scratch::new().spawn(BINARY, &["eval", "print(1); loop { try { loop {} } catch {} }"]);
    interrupt_after_a_line(&mut child);
    Run::of(child).expect(130, "interrupted");
}

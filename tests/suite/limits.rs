//! Large input works, and past a limit comes a refusal.

use crate::support::{error, output};

const DEEP: usize = 100_000;

#[track_caller]
fn refused(code: &str) {
    let message = error(code);
    assert!(message.contains("limit") && message.len() < 5000, "{message:.2000}");
}

#[test]
fn a_sum_of_100_000_terms_reads() {
    let terms: Vec<String> = (1..=100_000).map(|n| format!("{n} A{n}_{{a}} B^{{a}}")).collect();
    for between in [" + ", "\n - "] {
        assert_eq!(output(&format!("print(${}$.len());", terms.join(between))), "100000\n");
    }
    assert_eq!(output("let e = $0$; for n in 0..100000 { e += $x$; } print(e.simplify());"), "100000 x\n");
}

#[test]
fn deep_formulas_are_refused() {
    for (open, close) in [
        ("(", ")"),
        ("{", "}"),
        ("f(", ")"),
        (r"\partial_{a} ", ""),
        ("x**", ""),
        (r"\frac{1}{1 + ", "}"),
        (r"\sin ", ""),
        ("[", ""),
    ] {
        refused(&format!("${}x{}$", open.repeat(DEEP), close.repeat(DEEP)));
    }
    assert_eq!(output(&format!("print(${}x{}$.len());", "f(1 + ".repeat(100), ")".repeat(100))), "1\n");
    assert_eq!(output(&format!("print(${}x$);", "- ".repeat(DEEP))), "x\n");
}

#[test]
fn deep_code_is_refused() {
    for (open, close) in
        [("(", ")"), ("[", "]"), ("{", "}"), ("- ", ""), ("$@(", ")$"), ("`${", "}`"), ("|| ", ""), ("if true { ", "}")]
    {
        refused(&format!("let e = {}1{};", open.repeat(DEEP), close.repeat(DEEP)));
    }
    refused("fn f(n) { f(n + 1) } f(0);");
    refused("let e = $x$; loop { e = $f(@(e))$; }");
    refused("let e = $x$; loop { e = (e + 1) * $y$; }");
    refused("let e = $f(x)$; loop { e = $f(@(e), @(e))$; }");
}

#[test]
fn sizes_have_limits() {
    let indices = |count: usize| (1..=count).map(|n| format!("a{n} ")).collect::<String>();
    assert_eq!(output(&format!("print($T_{{{}}}$.len());", indices(64))), "1\n");
    refused(&format!("$T_{{{}}}$", indices(65)));
    refused(&format!("${}$.simplify()", (1..2500).map(|n| format!("u_{{a{n}}} v^{{a{n}}} ")).collect::<String>()));
    refused("$1e999999999$");
    refused("$2**(10**12)$.simplify()");
    refused("import \"gr\" as gr; gr::flat(1000000);");
}

#[test]
fn an_error_past_the_countable_lines_blames_no_other_line() {
    let message = error(&format!("{}oops;", "let fine = 1;\n".repeat(10) + &*"// fine\n".repeat(70_000)));
    assert!(message.contains("`oops`") && message.contains("past line") && !message.contains("fine"), "{message}");
}

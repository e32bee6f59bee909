//! Refusing work instead of being killed.

use super::Scratch;

const GREEDY: [&str; 4] = [
    "$(a + b + c + d + e + f + g + h + i + j + k + l)**24$.simplify().len()",
    "import \"gr\" as gr; gr::flat(40).g_upp.ord[40].rhs.len()",
    "let s = \"ab\"; loop { s += s; }",
    "let all = []; loop { all.push(blob(100000, 1)); }",
];

#[test]
fn work_past_the_budget_is_refused() {
    for code in GREEDY {
        Scratch::new().run(&["eval", code, "--memory", "24M"]).expect(1, "memory budget of 24 MB");
    }
}

#[test]
fn the_repl_goes_on_after_a_refusal() {
    let run = Scratch::new().feed(&["--memory", "24M"], format!("let kept = $x + x$;\n{}\nkept.simplify()", GREEDY[3]));
    run.expect(1, "--memory");
    assert_eq!(run.stdout, "2 x\n");
}

#[test]
fn one_allocation_past_all_memory_ends_with_a_message() {
    Scratch::new().run(&["eval", "let a = []; a.pad(1 << 44, 0);"]).expect(1, "out of memory");
}

#[test]
#[cfg(target_os = "linux")]
fn the_budget_fits_a_limit_on_address_space() {
    let under = |megabytes: usize, code| {
        Scratch::new().shell(&format!(r#"ulimit -v {} && exec "$0" eval "$1""#, megabytes << 10), code)
    };
    // Just above a gigabyte, the allocator's usual reserve would succeed and leave nothing.
    for megabytes in [200, 300, 1100] {
        assert_eq!(under(megabytes, "import \"gr\" as gr; gr::flat(6).ricci.ord[6].rhs.len()").quiet(), "780\n");
    }
    under(100, "1").expect(1, "address space needed");
    GREEDY.into_iter().for_each(|code| under(300, code).expect(1, "memory budget"));
}

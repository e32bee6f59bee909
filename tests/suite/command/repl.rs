//! The REPL on piped input.

use super::{BINARY, Run, Scratch, interrupt_after_a_line};
use std::io::Write;

fn session(input: &str) -> Run {
    Scratch::new().feed(&[], input)
}

#[test]
fn variables_functions_imports_and_declarations_stay() {
    let input = "import \"gr\" as gr;\n$F_{a b}::AntiSymmetric$\nfn twice(e) {\n  2 * e\n}\nlet e = $F_{a b}\n + F_{b a}$\n\
                 twice(e)\n  .simplify()\ngr::flat(1).ricci.ord[1].rhs.len()\nquit\n3";
    assert_eq!(session(input).quiet(), "0\n4\n");
}

#[test]
fn underscore_is_the_last_result() {
    let input = "$x$\n_ + 1\nlet y = 2;\n$@(_) z$\n_.len()\nswitch 5 { 1 => 0, _ => _ + 1 }\n\"_\"";
    assert_eq!(session(input).quiet(), "x\nx + 1\n(x + 1) z\n1\n2\n_\n");
}

#[test]
fn an_error_abandons_only_its_statement() {
    let run = session("let a = 1; let b = missing; let a = 3;\nfor i in 0..2 { a += 1; oops(); }\n$x +$\na");
    assert_eq!(run.stdout, "1\n");
    ["<input>:1:20", "<input>:2:25", "<input>:3:"].iter().for_each(|place| run.expect(1, place));
}

#[test]
fn ctrl_c_abandons_only_its_statement() {
    let here = Scratch::new();
    let mut child = here.spawn(BINARY, &["repl"]);
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(b"let kept = $x + y$;\n{ print(1); loop {} }\nkept\n").unwrap();
    interrupt_after_a_line(&mut child);
    drop(stdin);
    let run = Run::of(child);
    run.expect(130, "interrupted");
    assert_eq!(run.stdout, "x + y\n");
}

#[test]
fn help_takes_a_bare_name() {
    let page = session("help(\"simplify\")").quiet();
    assert!(page.starts_with("simplify(e)") && page.contains("Example"));
    for input in ["help(simplify)", "help simplify", "?simplify"] {
        assert_eq!(session(input).quiet(), page);
    }
    assert!(session("help").quiet().contains("input_form"));
}

#[test]
fn a_long_map_shows_one_field_a_line() {
    let output = session("#{ a: 1, b: $x$, c: \"y\", d: [] }\n#{ a: 1 }").quiet();
    assert_eq!(output, ".a: 1\n.b: x\n.c: \"y\"\n.d: []\n#{a: 1}\n");
}

#[test]
fn a_huge_result_shows_its_first_terms_and_a_count() {
    let output = session("$(a + b + c + d)**20$.simplify()\n_.len()").quiet();
    assert!(output.len() < 3000 && output.contains("of 1771 terms") && output.ends_with("\n1771\n"), "{output}");
}

#[test]
fn a_result_thrown_away_gets_a_hint() {
    session("let e = $x (y + z)$;\ndistribute(e);").expect(0, "e = e.distribute(");
    assert_eq!(session("distribute($x (y + z)$)").quiet(), "x y + x z\n");
}

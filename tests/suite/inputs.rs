//! Formulas as people paste them, and the habits that they bring.

use crate::support::{error, output};

#[test]
fn layout_does_not_change_a_formula() {
    let plain = output(r"print($y_{\mu} = 1/2 A_{\mu} - (b + c) \partial_{\mu}{\phi}$);");
    for pasted in [
        "y_{\\mu}\u{a0}=\u{202f}1/2\u{2009}A_{\\mu} \u{2212} (b + c)\u{200b} \\partial_{\\mu}{\\phi}",
        "y_\\mu &= \\frac{1}{2}\\,A_\\mu \\nonumber \\\\\r\n &\\quad - \\left(b + c\\right)\\;\\partial_\\mu\\phi \\,.",
        r"y_{\mu} ~=~ \tfrac{1}{2}\!A_{\mu} \\[2pt] - \bigl[b + c\bigr] \cdot \partial_{\mu}\phi \label{eq:one};",
        "y_μ = 0.5 A_μ – (b + c) ∂_μ φ",
    ] {
        assert_eq!(output(&format!("print(${pasted}$);")), plain, "{pasted}");
    }
}

#[test]
fn pasted_code_may_have_other_spaces_and_minus_signs() {
    assert_eq!(output("#!/usr/bin/env pertgr\rlet\u{a0}n = 5 \u{2212} 2;\rprint(`\u{2212}${n}`);"), "\u{2212}3\n");
}

#[test]
fn cadabra_habits_get_a_hint() {
    for (code, hint) in [
        ("e := $a + b$;", "let name = $...$"),
        ("ex := A_{m} B^{m};", "let name = $...$"),
        ("$e := a + b$;", "let name = $...$"),
        ("A_{m n}::Symmetric;", "between dollar signs"),
        ("{m, n}::Indices.", "between dollar signs"),
        ("$A_{m n}::Symetric$;", "did you mean `Symmetric`"),
        ("canonicalize($x$);", "did you mean `canonicalise"),
        ("let ricci = 1; print(rici);", "did you mean `ricci`"),
        ("$x^2$;", "x**2"),
        ("$(x + y)^{2}$;", "**"),
        ("$x$ ^ 2;", "**"),
        ("# a comment", "starts with `//`"),
    ] {
        let message = error(code);
        assert!(message.contains(hint), "{message}");
    }
}

#[test]
fn a_result_thrown_away_is_a_warning() {
    for code in
        ["distribute(e);", "e.distribute();", "for i in 0..2 { distribute(e); }", "fn f(e) { distribute(e); e }"]
    {
        assert!(output(&format!("let e = $x$; {code}")).contains("`distribute` is unused and thrown away"), "{code}");
    }
    assert_eq!(output("fn f(e) { distribute(e) } let e = f($x$); e = e.distribute();"), "");
    assert_eq!(output("fn f(e) { let g = |x| x; distribute(e) } fn h(e) { e.converge(|x| x).distribute() }"), "");
}

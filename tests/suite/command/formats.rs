//! LaTeX, JSON and the HTML report.

use super::{Run, Scratch, installed};
use serde_json::{Value, json};

const SCRIPT: &str = r##"
    heading("R&D <b>100%</b> #1_a");
    print("[x] \\input{nothing} $5 ~ ^ -- é □h₁ = −2κ S¹ 漢 <script>alert(1)</script>\n*next\n\nlast");
    print("  order   terms");
    print("");
    print(`Half of it is ${$\mu/2$}.`);
    print($\partial_{\mu}{h_{\nu}^{\rho}} = \sqrt{x} k_{\mu} h_{\nu}^{\rho} \sin(\omega t)**2/(1 - r)$);
    print($y = (a + b + c + d)**12$.simplify());
    print(`Inside text, ${$(a + b + c)**7$.simplify()} is long.`);
"##;

#[test]
fn latex_compiles_within_the_margins() {
    let here = Scratch::new();
    let series = "import \"gr\" as gr; print(gr::flat(3).einstein);";
    let document = here.feed(&["run", "-", "--format", "latex"], format!("{SCRIPT}{series}")).quiet();
    assert!(document.contains(r"\section*{R\&D \textless{}b\textgreater{}100\%\textless{}/b\textgreater{} \#1\_a}"));
    assert!(
        document.contains(r"\textbackslash{}input\{nothing\} \$5") && document.contains(r"is $\frac{1}{2}\, \mu$.")
    );
    let failed = here.run(&["eval", "print($x$); oops", "--format", "latex"]).stdout;
    let empty = here.run(&["eval", "", "--format", "latex"]).quiet();
    for document in [document, failed, empty].iter().filter(|_| installed("pdflatex", "--version")) {
        let run = Run::of(here.write("out.tex", document).spawn("pdflatex", &["-halt-on-error", "out.tex"]));
        assert!(run.stdout.contains("Output written") && !run.stdout.contains("Overfull"), "{}", run.stdout);
    }
}

#[test]
fn json_is_one_document() {
    let here = Scratch::new();
    let parsed = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    let document = parsed(&here.feed(&["run", "-", "--format", "json"], SCRIPT).quiet());
    let output = &document["output"];
    assert_eq!(output[0], json!({"type": "heading", "text": "R&D <b>100%</b> #1_a"}));
    assert!(output[1]["text"].as_str().unwrap().starts_with("[x] \\input{nothing} $5"));
    assert_eq!(output[4]["pieces"][1]["input"], r"1/2 \mu");
    assert_eq!(output[6]["tree"]["rhs"]["terms"].as_array().unwrap().len(), 455);
    assert_eq!(document["errors"], json!([]));

    let document = parsed(&here.run(&["eval", r"$\partial_{a}{f(x)**2}$", "--format", "json"]).quiet());
    let x = json!({"type": "tensor", "name": "x", "indices": []});
    let tree = json!({
        "type": "derivative", "operator": r"\partial", "index": {"name": "a", "position": "down", "component": false},
        "argument": {
            "type": "power",
            "base": {"type": "function", "name": "f", "derivatives": [0], "arguments": [x]},
            "exponent": {"type": "number", "numerator": "2", "denominator": "1"},
        },
    });
    assert_eq!(document["output"][0]["tree"], tree);

    let failed = here.run(&["eval", "1 + oops", "--format", "json"]);
    failed.expect(1, "oops");
    let error = json!({"message": "there is no variable `oops`", "file": "<input>", "line": 1, "column": 5});
    assert_eq!(parsed(&failed.stdout)["errors"], json!([error]));
}

#[test]
fn the_report_is_one_offline_file_in_which_text_stays_text() {
    let here = Scratch::new();
    let forms = r#"$u::LaTeXForm("\unknown{<i>}"). v::LaTeXForm("\text{<script>}")$; print($u$); print($v$);"#;
    let printed = here.feed(&["run", "-", "--report", "out.html"], format!("{SCRIPT}{forms}")).quiet();
    assert!(printed.contains(r"Half of it is 1/2 \mu."));
    let page = here.read("out.html");
    assert!(page.contains("<title>R&amp;D &lt;b&gt;100%&lt;/b&gt; #1_a</title>") && page.contains("<div>u</div>"));
    assert!(page.contains("Half of it is <math>") && page.contains("<msqrt>"));
    assert!(page.matches("<div><math>").count() > 40);
    for outside in ["<script", "<link", "src=", "href=", "url(", "http:", "https:", "<i>", "<b>"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn a_report_that_was_cut_short_says_so() {
    let here = Scratch::new();
    here.run(&["eval", "print($x$); oops", "--report", "out.html"]).expect(1, "oops");
    let page = here.read("out.html");
    assert!(page.contains("<mi>x</mi>") && page.contains("error: there is no variable `oops`"));
}

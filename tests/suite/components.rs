//! The scripts on explicit spacetimes, and exported source code run for real.

use crate::support::{attempt, output, root};
use std::process::Command;

fn run(script: &str, params: &[(&str, &str)]) -> String {
    let code = std::fs::read_to_string(root().join("scripts").join(script)).unwrap();
    attempt(script, &code, params).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn the_wave_has_its_known_coefficients() {
    let printed = run("wave_to_order_100.rhai", &[("order", "31")]);
    let lines: Vec<&str> = printed.lines().filter(|line| line.contains(" = ")).collect();
    assert_eq!(lines[..2], ["a2 = 3/16", "b2 = -1/8"]);
    assert_eq!(lines[10..12], ["a12 = -73301/1698693120", "b12 = -10487/566231040"]);
    assert_eq!(lines.len(), 30);
}

/// A product of random tensors with all its indices paired at random, but for two.
fn random_term(rng: &mut fastrand::Rng) -> String {
    let shapes = [
        "S#{}#{}",
        "F#{}#{}",
        "T#{}#{}",
        "g#{}#{}",
        "R#{}#{}#{}#{}",
        "u#{} u#{}",
        r"\nabla#{}{u#{}}",
        r"\nabla#{}{\nabla#{}{T#{}#{}}}",
    ];
    let term = (0..rng.usize(2..4)).map(|_| shapes[rng.usize(..shapes.len())]).collect::<Vec<_>>().join(" ");
    let mut indices = vec!["_{a}".to_string(), "^{b}".to_string()];
    for pair in 1..term.matches("#{}").count() / 2 {
        indices.extend([format!("_{{c{pair}}}"), format!("^{{c{pair}}}")]);
    }
    rng.shuffle(&mut indices);
    indices.iter().fold(format!("{} {term}", rng.u32(1..5)), |term, index| term.replacen("#{}", index, 1))
}

#[test]
fn evaluation_agrees_with_the_normal_form_and_with_sums_written_out() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut code = String::from(
        r"${a, b, c}::Indices(position=fixed, values={x, y}). g_{a b}::Metric. S_{a b}::Symmetric.
            F_{a b}::AntiSymmetric. \nabla{#}::CovariantDerivative(metric=g, riemann=R).$;
        let given = $g_{x x} = 1 + y**2, g_{x y} = x, g_{y y} = 2, S_{x y} = x, S_{y y} = 3, F^{x y} = y,
            T^{x}_{y} = x y, T^{y}_{y} = 1, u_{x} = y**2, u_{y} = x$;
        let plane = explicit_metric($x, y$, given);
        let component = |e| e.get_component($x, y$);",
    );
    for _ in 0..25 {
        code += &format!(
            "let e = ${} - {}$; let value = component.call(plane.evaluate(e));
            assert_eq(value, component.call(plane.evaluate(e.simplify())));
            assert_eq(value, component.call(e).expand_dummies(given));\n",
            random_term(&mut rng),
            random_term(&mut rng)
        );
    }
    output(&code);
}

const SAMPLES: [&str; 7] = [
    r"-x**2/(2 y) - 3/7 + 1/(x - y)**3",
    r"\sqrt{1 + x} (x + y)**(-1/3) x**y/\sqrt{2}",
    r"-(x - y)**2 \cot(x)**2/\sech(y) - 1/\csc(\gamma)",
    r"\arcsin(x) \arctan(y) \log(\pi y) \exp(-x/2)",
    r"2**(-x) 123456789012345678901234567890/98765432109876543210987654321",
    r"1/(x y) - (x**y)**\gamma + x**(y**\gamma)",
    r"\exp(i x) + \exp(-i x) + i (x + i y) (x - i y) i",
];

/// Each sample in another language, with its value at x = 3/10, y = 17/10 and γ = 2/5.
fn exported(method: &str) -> Vec<(String, f64)> {
    let export = |sample: &&str| {
        let point = r"$x = 0.3, y = 1.7, \gamma = 0.4$";
        let printed =
            output(&format!("$i::ImaginaryI$; let e = ${sample}$; print(e.{method}()); print(e.numeric({point}));"));
        let (code, value) = printed.trim().split_once('\n').unwrap();
        (code.to_string(), value.parse().unwrap())
    };
    SAMPLES.iter().map(export).collect()
}

fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

#[track_caller]
fn expect_values(command: &mut Command, samples: &[(String, f64)]) {
    let output = command.output().unwrap();
    let found: Vec<f64> = String::from_utf8_lossy(&output.stdout).lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(found.len(), samples.len(), "{}", String::from_utf8_lossy(&output.stderr));
    for ((code, wanted), found) in samples.iter().zip(found) {
        assert!((wanted - found).abs() <= 1e-12 * wanted.abs(), "{code} is {found}, not {wanted}");
    }
}

#[test]
fn exported_c_compiles_and_has_the_same_values() {
    if !succeeds(Command::new("cc").arg("--version")) {
        return eprintln!("skipped: there is no C compiler");
    }
    let (samples, directory) = (exported("to_c"), tempfile::tempdir().unwrap());
    let lines: String = samples.iter().map(|(code, _)| format!("printf(\"%.17g\\n\", (double)({code}));\n")).collect();
    let head = "#include <stdio.h>\n#include <tgmath.h>\nint main(void) { double x = 0.3, y = 1.7, gamma_ = 0.4;";
    let (source, program) = (directory.path().join("values.c"), directory.path().join("values"));
    std::fs::write(&source, format!("{head}\n{lines}}}\n")).unwrap();
    assert!(succeeds(Command::new("cc").arg(&source).arg("-o").arg(&program).arg("-lm")), "{lines}");
    expect_values(&mut Command::new(program), &samples);
}

#[test]
fn exported_sympy_runs_and_has_the_same_values() {
    if !succeeds(Command::new("python3").args(["-c", "import sympy"])) {
        return eprintln!("skipped: there is no SymPy");
    }
    let mut samples = exported("to_sympy");
    // With a = y**3 and V = sin, SymPy must work out the derivatives itself.
    let fields = output(r"$a::Depends(y)$; print($\partial_{y y}{a} V''(x y)$.to_sympy());");
    let functions = ".replace(Function('a'), lambda y: y**3).replace(Function('V'), sin).doit()";
    samples.push((format!("({}){functions}", fields.trim()), -6.0 * 1.7 * f64::sin(0.3 * 1.7)));
    let line = |(code, _): &(String, f64)| format!("print(complex(({code}).subs(point).evalf(20)).real)\n");
    let head = "from sympy import *\npoint = {'x': 0.3, 'y': 1.7, 'gamma': 0.4}\npoint = {Symbol(k): v for k, v in point.items()}\n";
    let program = format!("{head}{}", samples.iter().map(line).collect::<String>());
    expect_values(Command::new("python3").args(["-c", &program]), &samples);
}

#[test]
fn exported_mathematica_avoids_its_own_names() {
    let code = r"$a::Depends(t)$; print($g_{t t} = -E \partial_{t}{a}**2 V'(\phi)/(2 \sqrt{\pi})$.to_mathematica());";
    assert_eq!(output(code).trim(), r"g$t$t == -E$*D[a[t], t]^2*Derivative[1][V][\[Phi]]/(2*Sqrt[Pi])");
}

#[test]
fn export_refuses_what_it_would_garble() {
    let refusal = |code: &str| attempt("test.rhai", code, &[]).unwrap_err().to_string();
    assert!(refusal(r"$\phi + phi$.to_c()").contains("would both be written"));
    assert!(refusal(r"$u^{a} u_{a}$.to_sympy()").contains("only scalars"));
}

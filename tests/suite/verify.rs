//! `verify` on textbook identities, on near misses of them, and on what it must refuse.

use crate::support::{attempt, expect_none, selected};

const INDICES: &str = "{a,b,c,d,e,h,m,n}::Indices(position=fixed). S_{a b}::Symmetric. F_{a b}::AntiSymmetric.";
const FOUR: &str = "{a,b}::Integer(0..3).";
const FLAT: &str = r"\eta_{a b}::Metric. \eta_{a b}::Constant. \delta^{a}_{b}::KroneckerDelta.";
const CURVED: &str = r"g_{a b}::Metric. \nabla{#}::CovariantDerivative(metric=g, riemann=R).";

/// Each line is a verdict and an equation. Any verdict but `true` and `false` is a word of the refusal.
fn check(declarations: &[&str], lines: &str) {
    let declare = declarations.iter().map(|text| format!("declare(`{text}`);")).collect::<String>();
    let failure = |line: &str| {
        let (verdict, equation) = line.trim().split_once(": ")?;
        match attempt("test.rhai", &format!("{declare}\nprint(verify(${equation}$));"), &[]) {
            Ok(printed) => (printed.trim() != verdict).then(|| format!("{line}\ngave {printed}")),
            Err(error) => {
                let first = error.to_string().lines().next().unwrap().to_string();
                (!first.contains("cannot judge") || !first.contains(verdict)).then(|| format!("{line}\ngave {error}"))
            }
        }
    };
    expect_none(lines.lines().filter(|line| selected(line)).filter_map(failure));
}

#[test]
fn flat_space() {
    let more = r"k_{a}::Constant. x^{a}::Coordinate. I::ImaginaryI. D{#}::Derivative. P_{a b}::Equals(u_{a} w_{b}).";
    check(
        &[INDICES, FOUR, FLAT, more],
        r"true: \partial_{a b}{F^{a b}} = 0
        false: \partial_{a b}{S^{a b}} = 0
        false: T_{a b} = T_{b a}
        true: \eta^{a b} \eta_{a b} = 4
        true: \delta^{a}_{b} u_{a} = \eta_{b c} u^{c}
        true: \partial_{a}{u^{b} w_{b}} = w^{b} \partial_{a}{u_{b}} + u_{b} \partial_{a}{w^{b}}
        true: \partial_{a}{x^{b}} = \delta^{b}_{a}
        true: \partial^{a}{\partial_{a}{1/(x^{b} x_{b})}} = 0
        true: \partial_{a}{\exp(I k_{b} x^{b})} = I k_{a} \exp(I k_{b} x^{b})
        true: \partial_{a}{V(f)} = V'(f) \partial_{a}{f}
        false: \partial_{a}{V(f)} = V''(f) \partial_{a}{f}
        false: V(f) = V(y)
        true: D_{a}{f y} = f D_{a}{y} + y D_{a}{f}
        false: D_{a}{D_{b}{f}} = D_{b}{D_{a}{f}}
        false: D_{a}{f} = \partial_{a}{f}
        true: P^{a}_{b} = u^{a} w_{b}
        true: u^{a} u_{a} = u^{0} u_{0} + u^{1} u_{1} + u{}^{2} u_{2} + u{}^{3} u_{3}
        false: u^{0} = u_{0}
        true: F_{1 1} = 0
        true: F_{[a b} F_{c d} u_{e]} = 0
        false: F_{[a b} F_{c d]} = 0
        true: f + y = y + f, f y = y f
        false: f + y = y + f, f y = y
        zero: 1/(f - f) = 1
        wildcard: Q?? = 1",
    );
}

#[test]
fn tableaux_and_constraints() {
    let tensors = r"W_{a b c d}::RiemannTensor. C_{a b c d}::WeylTensor. k_{a}::Constant. k_{a}::Transverse(k_{a}).
        L_{a b c}::TableauSymmetry(shape={2,1}, indices={0,2,1}). l_{a}::Transverse(l_{a}). S_{a b}::Traceless.
        S_{a b}::Transverse. S_{a b}::Transverse(k_{a}). u_{a}::Transverse(w_{a}). F_{a b}::Transverse.
        P_{a b}::Symmetric. P_{a b}::Equals(T_{a b}).";
    check(
        &[INDICES, FOUR, FLAT, tensors],
        r"true: W_{a b c d} + W_{a c d b} + W_{a d b c} = 0
        true: W_{a b c d} = -W_{d c a b}
        false: W^{a}_{b a d} = 0
        true: \partial_{e}{C^{a}_{b a d}} = 0
        true: C_{a c d e} C_{b}^{c d e} = 1/4 \eta_{a b} C_{h c d e} C^{h c d e}
        false: C_{a b c d} C^{a b c d} = 0
        true: L_{a b c} + L_{b c a} + L_{c a b} = 0
        false: L_{a b c} = L_{a c b}
        true: k^{a} k_{a} = 0
        false: k_{a} = 0
        true: \partial_{b c}{l^{a} l_{a}} = 0
        false: \partial_{b}{l^{a}} \partial_{c}{l_{a}} = 0
        true: \partial_{c}{\partial^{a}{S_{a b}}} + \partial_{b c}{S^{a}_{a}} + k^{a} \partial_{c}{S_{a b}} = 0
        false: \partial^{c}{\partial_{c}{S_{a b}}} = 0
        true: \partial_{b}{u^{a} w_{a}} = 0
        true: \partial_{c}{\partial^{a}{F_{a b}}} = 0
        false: \partial_{[a}{F_{b c]}} = 0
        obey: P_{a b} = P_{b a}",
    );
}

#[test]
fn curved_space() {
    check(
        &[INDICES, FOUR, CURVED, "k_{a}::Constant. u_{a}::Transverse."],
        r"true: \nabla_{c}{\nabla_{d}{w^{a}}} - \nabla_{d}{\nabla_{c}{w^{a}}} = R^{a}_{b c d} w^{b}
        false: \nabla_{c}{\nabla_{d}{w^{a}}} = \nabla_{d}{\nabla_{c}{w^{a}}}
        true: \nabla_{c}{\nabla_{d}{f}} = \nabla_{d}{\nabla_{c}{f}}
        true: \nabla_{c}{g_{a b}} = 0
        false: \partial_{c}{g_{a b}} = 0
        false: g^{a b} \partial_{c}{w_{b}} = \partial_{c}{w^{a}}
        true: \nabla_{a}{w_{b}} = \partial_{a}{w_{b}} - 1/2 w^{c} (\partial_{a}{g_{b c}} + \partial_{b}{g_{a c}} - \partial_{c}{g_{a b}})
        true: R^{a}_{b a d} = R_{b d}
        true: \nabla_{a}{R_{b c d e}} + \nabla_{b}{R_{c a d e}} + \nabla_{c}{R_{a b d e}} = 0
        true: \nabla^{a}{R_{a b}} = 1/2 \nabla_{b}{R}
        false: \nabla_{b}{R} = 0
        true: \nabla_{a}{\nabla_{b}{u^{a}}} = R_{a b} u^{a}
        true: \partial_{a}{k^{b}} = 0
        both heights: \partial_{a}{k^{b}} k_{b} = \partial_{a}{k_{b}} k^{b}
        constant: \nabla_{a}{k_{b}} = 0
        component: \nabla_{a}{f w_{0}} = 0",
    );
    check(
        &[INDICES, FOUR, CURVED, "g_{a b}::Constant."],
        r"true: R_{a b c d} = \nabla_{a b}{F_{c d}} - \partial_{b a}{F_{c d}}",
    );
}

#[test]
fn restricted_backgrounds() {
    let on = |declaration: &str, lines: &str| check(&[INDICES, FOUR, CURVED, "K::Constant.", declaration], lines);
    on(
        "R_{a b}::Equals(0).",
        r"true: \nabla^{a}{R_{a b c d}} = 0
        true: R = 0
        false: R_{a b c d} R^{a b c d} = 0
        false: \nabla_{e}{R_{a b c d}} = 0",
    );
    on("R_{a b}::Equals(K g_{a b}).", "true: R = 4 K\nfalse: R_{a b c d} = K/3 (g_{a c} g_{b d} - g_{a d} g_{b c})");
    on("R_{a b}::Equals(R g_{a b}/4).", "true: \\nabla_{a}{R} = 0\nfalse: R = 0");
    on("R::Equals(K).", "true: \\nabla^{a}{R_{a b}} = 0\nfalse: R_{a b} = K/4 g_{a b}");
    on(
        "R_{a b c d}::Equals(K (g_{a c} g_{b d} - g_{a d} g_{b c})).",
        r"true: \nabla_{a}{\nabla_{b}{u^{a}}} - \nabla_{b}{\nabla_{a}{u^{a}}} = 3 K u_{b}
        false: \partial_{a}{g_{b c}} = 0",
    );
    on("R_{a b}::Equals(S_{a b}).", "no background: R = S^{a}_{a}");
    on("R_{a b}::Equals(f g_{a b}).", "no background: R = 4 f");
}

#[test]
fn dimensions_and_index_sets() {
    check(
        &[INDICES, "{a,b}::Integer(0..N-1).", FLAT],
        r"true: \delta^{a}_{a} = N
        false: \delta^{a}_{a} = 4
        false: (N - 4) (N - 5) = \delta^{a}_{a} - N
        true: \delta^{a}_{a}/(N - 4) = 1 + 4/(N - 4)
        true: f**N = f f**(\delta^{a}_{a} - 1)
        false: F_{[a b} F_{c d} u_{e]} = 0",
    );
    check(
        &[INDICES],
        r"true: S^{a}_{b} = S_{b}^{a}
        false: u^{a} w_{a} = u_{a} w^{a}
        false: \partial^{a}{f} \partial_{a}{y} = \partial_{a}{f} \partial^{a}{y}
        true: \partial^{a}{\partial_{b}{f}} = \partial_{b}{\partial^{a}{f}}
        true: \partial_{i j}{f} = \partial_{j i}{f}",
    );
    check(
        &[INDICES, FOUR, FLAT, r"{i,j}::Indices. {i,j}::Integer(1..3). \delta_{i j}::KroneckerDelta. g_{a b}::Metric."],
        r"true: \delta_{i i} = 3
        true: u^{i} w_{i} = u_{j} w_{j}
        true: F_{a i} = -F_{i a}
        false: u^{i} w_{i} = u^{a} w_{a}
        true: g^{a b} g_{b c} = \delta^{a}_{c}
        false: g^{a b} = \eta^{a c} \eta^{b d} g_{c d}
        more than one: u_{1} u^{i} u^{a} = 0",
    );
}

#[test]
fn coordinates() {
    let lines = r"true: \partial_{t}{t**2 r} = 2 t r
        true: \partial_{r}{f} = 0
        false: \partial_{t}{f} = 0
        false: \partial_{r}{y} = 0
        false: \partial_{a}{f} = 0
        true: \partial_{a}{f} \partial_{b}{t} = \partial_{b}{f} \partial_{a}{t}
        false: u_{t} = u_{r}";
    check(&["{t,r}::Coordinate. f::Depends(t)."], lines);
    check(&[INDICES, FOUR, FLAT, "{t,r}::Coordinate. f::Depends(t)."], &format!("{lines}\nfalse: u_{{r}} = u_{{0}}"));
    check(&["{a,b}::Indices(position=fixed, values={0,1}). f::Depends(t). r::Coordinate."], lines);
    let listed = "{a,b}::Indices(position=fixed, values={t,r}). f::Depends(t).";
    check(
        &[listed],
        &format!("{lines}\ntrue: \\partial_{{a}}{{u^{{a}}}} = \\partial_{{t}}{{u^{{t}}}} + \\partial_{{r}}{{u^{{r}}}}"),
    );
}

#[test]
fn elementary_functions() {
    check(
        &["I::ImaginaryI. t::Coordinate."],
        r"true: \exp(x) \exp(y) = \exp(x + y)
        false: \exp(x) \exp(y) = \exp(x y)
        true: \exp(x/(1 + x)) \exp(1/(1 + x)) = \exp(1)
        true: \exp(x/1000)**1000 = \exp(x)
        true: \exp(\exp(x + y)) = \exp(\exp(x) \exp(y))
        true: \sin(x)**2 + \cos(x)**2 = 1
        true: \sin(x + y) = \sin(x) \cos(y) + \cos(x) \sin(y)
        false: \sin(2 x) = 2 \sin(x)
        true: \exp(I x) = \cos(x) + I \sin(x)
        true: \tanh(x) = I \tan(-I x)
        true: \sec(x) \csc(x) = \tan(x) + \cot(x)
        true: \sech(x)**2 \coth(x)**2 = \csch(x)**2
        true: \sin(x + \pi/2) = \cos(x)
        true: \cos(\pi/4) + \sin(\pi/3) = (\sqrt{2} + \sqrt{3})/2
        true: \log(x y) = \log(x) + \log(y)
        false: \log(x + y) = \log(x) + \log(y)
        true: \log(\exp(x) y**2) = x + \log(y**2)
        true: \exp(\log(x)/2) = \sqrt{x}
        true: \log(x/6 + 1) = \log(x + 6) - \log(2) - \log(3)
        true: \log(\sqrt{2 x}) = (\log(x) + \log(2))/2
        false: \log(5) = \log(2) + \log(3)
        true: 6**x = 2**x 3**x
        true: x**n x = x**(n + 1)
        true: \sqrt{1 + x}**3 = (1 + x) \sqrt{1 + x}
        true: \sqrt{2} \sqrt{3} = \sqrt{6}
        false: \sqrt{x + y} = \sqrt{x} + \sqrt{y}
        false: \sqrt{4} = -2
        true: \partial_{t t}{\sqrt{x}} = \partial_{t t}{x}/(2 \sqrt{x}) - \partial_{t}{x}**2/(4 x**(3/2))
        true: \partial_{t t t}{\log(t)} = 2/t**3
        true: \partial_{t}{t**t} = t**t (1 + \log(t))
        true: \partial_{t}{\arctan(t)} = 1/(1 + t**2)
        true: \partial_{t}{\arcsin(t)} = 1/\sqrt{1 - t**2}
        false: \partial_{t}{\arccos(t)} = 1/\sqrt{1 - t**2}
        sign of a root: \sqrt{x**2} = x
        positive: \sqrt{-1} = I
        inverse circular: \sin(\arcsin(x)) = x
        related: \sin(\pi/5) = 1",
    );
}

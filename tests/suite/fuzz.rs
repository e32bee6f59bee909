//! Mutated formulas never crash the reader, and what it accepts prints and reads back.
//!
//! `FUZZ_SEED=7 FUZZ_ROUNDS=1000000 cargo test --test suite fuzz` searches further.

use crate::support::expect_none;
use pertgr::{Diagnostic, Formula, Session};

const WORLD: &str = r"${i,j,k,l,\mu,\nu}::Indices(position=fixed). g_{i j}::Metric. {t,r}::Coordinate. M::Constant.
    \nabla{#}::CovariantDerivative(metric=g, riemann=R). F_{i j}::AntiSymmetric$; let e = $u_{i} u^{i} + x$;";

const SEEDS: [&str; 14] = [
    r"G_{\mu\nu} = R_{\mu\nu} - \frac{1}{2} g_{\mu\nu} R",
    r"\nabla_{[i} F_{j k]} + 3/4 \partial_{i j}{u_{k} @(e)}",
    r"\Box \phi - V'(\phi) + f'[2,0](t, r)**(-1/2) \sqrt[3]{1 - 2 M/r}",
    r"A?_{i?} B??**n? -> \exp(-2 t) \sin^2(x) A?_{i?}, T{#} -> 0",
    r"\left( \hat{h}_{(i|k|j)} \bar\psi^{k} \right) \cdot 1.5e-3 &\\ + S_{i j}",
    r"{g_{t t} = -1, g_{r r} = a(t)**2, u{}^{2} = x**y**2}",
    "∂_μ φ ∂^μ φ − Γ^{i}{}_{i t} × ħ",
    r"{a, b, c#}::Indices(space, position=free, values={1, 2, 3}). {a, b}::Integer(1..3)",
    r"W_{i j k}::TableauSymmetry(shape={2,1}, indices={0,1,2}); w::Weight(label=pert, value=2)",
    r#"h1_{i j}::Perturbation(of=h, label=pert, order=1). h1{#}::LaTeXForm("\hat{h}")"#,
    r"D{#}::Derivative. p_{i}::Transverse(q^{i}). p{#}::Depends(t, r). N::Equals(x + 1)",
    r"-(x - (y - z))/(2 r)/t + (-2)**x - x**-2",
    r"R^{i}_{\ j k l} v^{j} - \mathcal{L}2 T^{i}_{k l0}",
    r"\partial_{t}{a}**2 \log{\cosh x} (x) [y]",
];

#[rustfmt::skip]
const PIECES: [&str; 48] = [
    "{", "}", "(", ")", "[", "]", "_", "^", "**", "/", "-", "+", "=", "->", ",", "::", ".", "#", "?", "'", "\"", "\\",
    " ", "|", "0", "1", "2", "{}", "{#}", "@(e)", "i", "t", "e", "μ", "é", "\u{a0}", "\n", r"\frac", r"\sqrt", r"\partial",
    r"\nabla", r"\hat", r"\Box", r"\sin", r"\left", "9223372036854775807", "_{i}", "^{i}",
];

fn mutant(random: &mut fastrand::Rng) -> String {
    let seed = |random: &mut fastrand::Rng| random.choice(SEEDS).unwrap().chars().collect::<Vec<_>>();
    let stretch = |random: &mut fastrand::Rng, len: usize, longest: usize| {
        let start = random.usize(0..=len);
        start..len.min(start + random.usize(0..=longest))
    };
    let mut text = seed(random);
    for _ in 0..random.usize(1..4) {
        let (other, place) = (seed(random), stretch(random, text.len(), 2));
        match random.u8(0..6) {
            0 => drop(text.drain(stretch(random, text.len(), 12))),
            1 => text = text[stretch(random, text.len(), 60)].to_vec(),
            2 => drop(text.splice(place, other[stretch(random, other.len(), 16)].to_vec())),
            _ => drop(text.splice(place, random.choice(PIECES).unwrap().chars())),
        }
    }
    text.into_iter().collect()
}

/// The formula in a text, or nothing if it declares.
fn read(session: &mut Session, text: &str) -> Result<Option<Formula>, Diagnostic> {
    session.package().set_param("text", text);
    let value = session.eval(r#""@()"; ex(param("text", ""))"#)?;
    if value.is_unit() { Ok(None) } else { session.package().formula(&value).map(Some) }
}

fn failure(session: &mut Session, text: &str) -> Option<String> {
    let formula = match read(session, text) {
        Ok(formula) => formula?,
        Err(error) => return error.to_string().contains("internal error").then(|| format!("{text}\n{error}")),
    };
    let (input, latex) = (formula.input_form(), formula.latex().replace(r"\{", "").replace(r"\}", ""));
    if latex.matches('{').count() != latex.matches('}').count() || formula.unicode().contains(char::is_control) {
        return Some(format!("{text}\nis typeset as {latex} and {}", formula.unicode()));
    }
    match (read(session, &input), read(session, &formula.to_string())) {
        (Ok(Some(again)), Ok(_)) if again.input_form() == input => None,
        (Err(error), _) | (_, Err(error)) => Some(format!("{text}\nprints as {input}, which does not read:\n{error}")),
        (again, _) => Some(format!("{text}\nprints as {input}, which reads as {again:?}")),
    }
}

#[test]
fn mutated_formulas_are_refused_or_read_back() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (mut random, mut failures) = (fastrand::Rng::with_seed(setting("FUZZ_SEED", 1)), Vec::new());
    for _ in 0..setting("FUZZ_ROUNDS", 4000) / 100 {
        let mut session = Session::new();
        session.run("world", WORLD).unwrap();
        failures.extend((0..100).filter_map(|_| failure(&mut session, &mutant(&mut random))));
    }
    expect_none(failures);
}

#[test]
fn the_seeds_are_sound() {
    let mut session = Session::new();
    session.run("world", WORLD).unwrap();
    expect_none(SEEDS.iter().filter_map(|seed| read(&mut session, seed).err().map(|error| error.to_string())));
}

#[test]
fn what_the_search_has_found_stays_fixed() {
    let mut session = Session::new();
    session.run("world", WORLD).unwrap();
    expect_none(
        [r"h_{(#i|k|j)}", r"\nabla_{[i} F_{j{#}k]}", r"u_{(i} v_{#} w_{j)}"]
            .map(|text| failure(&mut session, text))
            .into_iter()
            .flatten(),
    );
}

//! Every algorithm keeps the value of random expressions, as `verify` judges it.
//!
//! `SEEDS=100..5000` tries other seeds than the usual few, and `ONLY=flat/7` tries one world and shows each step.

use crate::random::{Generator, Index, WORLDS, World, written};
use crate::support::{expect_none, selected};
use pertgr::Session;
use std::ops::Range;

const PRELUDE: &str = r#"fn same(a, b) { if !verify($@(a) = @(b)$) { throw `the value changed to ${b}`; } }
    fn keeps(e, normal, result) { same(e, result); same(normal, result.simplify()); same(e, ex(result.input_form())); }"#;

/// What must hold of `e`, of its normal form `normal`, and of `twin`, which is `e` written in another way.
const PROPERTIES: &[&str] = &[
    "same(e, twin)",
    "same(e, normal)",
    "assert_eq(normal.simplify().input_form(), normal.input_form())",
    "assert_eq(ex(normal.input_form()).simplify().input_form(), normal.input_form())",
    "assert_eq(twin.simplify().input_form(), normal.input_form())",
    "assert_eq(e, twin)",
    "assert_eq(ex(e.input_form()).input_form(), e.input_form())",
    "same(e, ex(e.input_form()))",
    "keeps(e, normal, e.distribute())",
    "keeps(e, normal, e.product_rule())",
    "keeps(e, normal, e.unwrap())",
    "keeps(e, normal, e.eliminate_metric())",
    "keeps(e, normal, e.eliminate_kronecker())",
    "keeps(e, normal, e.canonicalise())",
    "keeps(e, normal, e.collect_terms())",
    "keeps(e, normal, e.sort_product().sort_sum().rename_dummies())",
    "keeps(e, normal, e.expand_power().collect_factors())",
    r"keeps(e, normal, e.distribute().factor_out($y, w_{a}, S_{a b}, \exp(Q??)$))",
    "let moved = equation(0, e).to_lhs($y, u_{a}$); keeps(e, normal, moved.rhs - moved.lhs)",
    r#"let x = tensor("X", e.free_indices()); same(e, equation($K y$ * (e - x), 0).isolate(x).rhs)"#,
    "same(e, ($(z + 1)**2$ * e).get_basis_component($2 z$))",
    "keeps(e, normal, e.meld())",
    "keeps(e, normal, e.sort_covariant())",
    "keeps(e, normal, e.distribute().product_rule().distribute().unwrap().eliminate_metric().canonicalise().collect_terms())",
    "keeps(e, normal, e.keep_weight($pert=1$) + e.drop_weight($pert=1$))",
    "same(e.keep_weight($pert=2$), normal.keep_weight($pert=2$))",
    r#"save([e, normal], "e.pertgr"); let back = load("e.pertgr");
       assert_eq(back[0].input_form(), e.input_form()); assert_eq(back[1].input_form(), normal.input_form())"#,
];

fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..usual };
    let (first, last) = range.split_once("..").expect("SEEDS is a range, such as 0..1000");
    first.parse().unwrap()..last.parse().unwrap()
}

#[derive(Default)]
struct Tally {
    passed: usize,
    refusals: Vec<String>,
    failures: Vec<String>,
}

impl Tally {
    /// Runs each property after `setup`. A random input may divide by zero, have no series or no curvature to sort by, or be beyond `verify`.
    fn run(&mut self, name: &str, declarations: &str, setup: &str, properties: &[&str]) {
        let (mut session, scratch) = (Session::new(), tempfile::tempdir().unwrap());
        session.package().allow_files(scratch.path());
        session.run("world.rhai", &format!("{PRELUDE}\ndeclare(`{declarations}`);")).unwrap();
        for (step, code) in [setup].iter().chain(properties).enumerate() {
            if std::env::var_os("ONLY").is_some() {
                println!("{name}: {code}");
            }
            let Err(error) = session.run("property.rhai", code) else {
                self.passed += 1;
                continue;
            };
            let message: String = error.to_string().lines().next().unwrap().chars().take(600).collect();
            if ["cannot judge", "division by zero", "has no series in whole orders", "cannot be sorted"]
                .iter()
                .any(|words| message.contains(words))
            {
                self.refusals.push(format!("{name} {message}"));
            } else {
                self.failures.push(format!("{name}: {setup}\n  {}\n  {message}", if step == 0 { "" } else { code }));
                return;
            }
            if step == 0 {
                return;
            }
        }
    }

    #[track_caller]
    fn finish(self) {
        println!("{}\n{} passed, {} refused", self.refusals.join("\n"), self.passed, self.refusals.len());
        expect_none(self.failures);
        assert!(self.refusals.len() * 10 <= self.passed, "too many were refused");
    }
}

/// The same random expression in two styles.
fn twins(world: &World, seed: u64, write: impl Fn(&mut Generator) -> String) -> String {
    let [e, twin] = [1, 2].map(|style| write(&mut Generator::new(world, seed, 2 * seed + style)));
    format!("let e = ${e}$;\nlet twin = ${twin}$; let normal = e.simplify();")
}

fn in_every_world(usual: u64, mut test: impl FnMut(&mut Tally, &str, &World, u64)) {
    let mut tally = Tally::default();
    for (number, world) in (0..).zip(&WORLDS) {
        for seed in seeds(usual) {
            let name = format!("{}/{seed}", world.name);
            if selected(&name) {
                test(&mut tally, &name, world, seed * 100 + number);
            }
        }
    }
    tally.finish();
}

#[test]
fn algorithms_keep_the_value_of_short_expressions() {
    in_every_world(4, |tally, name, world, seed| {
        let setup = twins(world, seed, |generator| generator.expression(1 + usize::from(seed / 100 % 4 == 3)));
        tally.run(name, &world.declarations(), &setup, PROPERTIES);
    });
}

/// Normal forms of more than 100 terms are stored packed.
#[test]
fn algorithms_keep_the_value_of_long_sums() {
    in_every_world(1, |tally, name, world, seed| {
        let setup = twins(world, seed, |generator| {
            let free = generator.free_indices();
            let mut bracket = |free| (0..12).map(|_| generator.sum(free, 0)).collect::<Vec<_>>().join(" + ");
            format!("({}) ({})", bracket(&free), bracket(&[]))
        });
        tally.run(name, &world.declarations(), &format!("{setup} e = normal;"), PROPERTIES);
    });
}

/// Rules that hold, because the tensors on their left are declared to be equal to what is on their right.
const RULES: &str = r"{f -> y + K s, u_{a} -> y w_{a}, S_{a b} -> w_{a} w_{b} + s T_{a b} + s T_{b a},
    F_{a b} w^{b} -> F_{a c} w^{c}, H_{a b c} -> -H_{b a c}, Y_{a b c} w^{c} y -> y w^{d} Y_{b d a}, y**2 -> y y,
    W_{a b c d} -> -W_{a c d b} - W_{a d b c}, \exp(Q??) -> \exp(Q??/2)**2, \partial_{a}{s} -> \partial_{a}{s + K}}";
const VALUES: &str = r"$f::Equals(y + K s). u_{a}::Equals(y w_{a}).
    S_{a b}::Equals(w_{a} w_{b} + s T_{a b} + s T_{b a}).$";

#[test]
fn true_rules_keep_the_value() {
    in_every_world(4, |tally, name, world, seed| {
        if !matches!(world.name, "components" | "curved_components" | "two_sets" | "curved_constrained") {
            let e = Generator::new(world, seed, 0).expression(1);
            let setup = format!(
                "let e = ${e}$; let rules = ${RULES}$; let results = [e, e.distribute(), e.simplify()].map(|x| x.substitute(rules));
                {VALUES};"
            );
            tally.run(name, &world.declarations(), &setup, &["for x in results { same(e, x); }"]);
        }
    });
}

#[test]
fn random_definitions_verify() {
    in_every_world(4, |tally, name, world, seed| {
        let mut generator = Generator::new(world, seed, 0);
        let free = generator.free_indices();
        let definition = format!("X{} = {}", written(&free), generator.sum(&free, 1));
        let mut parts = vec!["$f$", "$y$", "$S_{a b}$", "$u^{a}$"];
        match world.name {
            "full_metric" => {
                parts.extend(["$T_{a}^{b}$", "$Y_{a b c}$", "$H^{a b c}$", "$L_{a b c}$", "$W_{a b c d}$"])
            }
            "orders" => return,
            "no_metric" | "undeclared" | "two_sets" | "curved_constrained" => parts.truncate(2),
            "constrained" => parts.truncate(3),
            _ => {}
        }
        let metric = r#"let low = perturb($g_{a b} = \eta_{a b} + s \eta_{a b} + w_{a} w_{b}$, [], "pert", 2);
            parts += [low, perturb($g^{a b} = \eta^{a b} - \eta^{a c} (g_{c d} - \eta_{c d}) g^{d b}$, [low], "pert", 2)];"#;
        let setup = format!(
            r#"let parts = [{}].map(|x| perturb(x, [], "pert", 2)); {}
            let series = perturb(${definition}$, parts, "pert", 2); series.orders();"#,
            parts.join(", "),
            if world.name == "full_metric" { metric } else { "" }
        );
        tally.run(name, &world.declarations(), &setup, &["assert(verify(series))"]);
    });
}

/// What is known of the operations that change a value, for a scalar `e` and a vector `v`.
const CALCULUS: &[&str] = &[
    "same(e.vary($f -> q$), e.substitute($f -> f + Z q$).keep_weight($small=1$).substitute($Z -> 1$))",
    "same(e.lie_derivative($p^{a}$), $p^{a} \\partial_{a}{@(e)}$)",
    r"same(v.lie_derivative($p^{a}$), $p^{a} \partial_{a}{@(v)} - @(va) \partial_{a}{p^{a1}}$)",
    "for field in $f, u_{a}, S_{a b}, F^{a b}$.terms() { same(euler_lagrange(divergence, field), 0); }",
    "for field in $f, u_{a}$.terms() { same(euler_lagrange(e, field), euler_lagrange(e.integrate_by_parts($u_{a}$), field)); }",
    "for field in $f, u_{a}$.terms() { same(euler_lagrange(e, field), euler_lagrange(e.integrate_by_parts(), field)); }",
];

/// The same on a curved background, where `G` is the connection.
const CURVED_CALCULUS: &[&str] = &[
    "assert_eq((e - e.sort_covariant()).meld(), 0)",
    "same(euler_lagrange(divergence, $g^{a b}$, $u_{a}, w_{a}, S_{a b}, F_{a b}, T_{a b}, Y_{a b c}, H_{a b c}, L_{a b c}, W_{a b c d}$), 0)",
    r"let partial = v.expand_covariant($G^{a}_{b c}$);
      $G^{a}_{b c}::Equals(1/2 g^{a d} (\partial_{b}{g_{d c}} + \partial_{c}{g_{d b}} - \partial_{d}{g_{b c}}))$;
      same(v, partial)",
];

#[test]
fn variations_obey_the_rules_of_calculus() {
    in_every_world(4, |tally, name, world, seed| {
        let more = match world.name {
            "flat" => &[],
            "covariant" => CURVED_CALCULUS,
            _ => return,
        };
        let mut generator = Generator::new(world, seed, 0);
        let (scalar, vector) = (generator.sum(&[], 1), generator.sum(&[Index::FIRST_UP], 0));
        let setup = format!(
            "let e = ${scalar}$;\nlet v = ${vector}$; let va = v.replace_index($a1$, $a$);
            let divergence = ${}_{{a1}}{{@(v)}}$; $Z::Constant. Z::Weight(label=small, value=1).$;",
            world.operators[0]
        );
        tally.run(name, &world.declarations(), &setup, &[CALCULUS, more].concat());
    });
}

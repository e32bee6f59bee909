//! Every algorithm keeps the value of random expressions, as `verify` judges it.
//!
//! `SEEDS=100..5000` tries other seeds than the usual few.

use crate::random::{Generator, WORLDS, World};
use crate::support::{expect_none, selected};
use pertgr::Session;
use std::ops::Range;

const PRELUDE: &str = r#"fn same(a, b) { if !verify($@(a) = @(b)$) { throw `the value changed to ${b}`; } }"#;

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
];

fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..usual };
    let (first, last) = range.split_once("..").expect("SEEDS is a range, such as 0..1000");
    first.parse().unwrap()..last.parse().unwrap()
}

#[derive(Default)]
struct Tally {
    passed: usize,
    refused: usize,
    failures: Vec<String>,
}

impl Tally {
    /// Runs each property after `setup`. A random input may divide by zero, or be beyond `verify`.
    fn run(&mut self, name: &str, declarations: &str, setup: &str, properties: &[&str]) {
        let mut session = Session::new();
        session.run("world.rhai", &format!("{PRELUDE}\ndeclare(`{declarations}`);")).unwrap();
        for (step, code) in [setup].iter().chain(properties).enumerate() {
            let Err(error) = session.run("property.rhai", code) else {
                self.passed += 1;
                continue;
            };
            let message: String = error.to_string().lines().next().unwrap().chars().take(600).collect();
            if ["cannot judge", "division by zero", "has no series in whole orders"]
                .iter()
                .any(|words| message.contains(words))
            {
                self.refused += 1;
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
        println!("{} passed, {} refused", self.passed, self.refused);
        expect_none(self.failures);
        assert!(self.refused * 10 <= self.passed, "too many were refused");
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
    in_every_world(8, |tally, name, world, seed| {
        let setup = twins(world, seed, |generator| {
            let free = generator.free_indices();
            generator.sum(&free, 1 + usize::from(seed / 100 % 4 == 3))
        });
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

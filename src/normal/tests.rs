//! The canonical form against brute force, and on graphs with large symmetries.

use super::Algebra;
use crate::context::Context;
use crate::control::Control;
use crate::expr::{Expr, Index};
use crate::notation;
use fastrand::Rng;
use std::collections::BTreeMap;
use std::sync::Arc;

const WORLD: &str = r"{a,b,c,d,e,f}::Indices(position=fixed). \eta_{a b}::Metric. \eta_{a b}::Constant.
    S_{a b}::Symmetric. F_{a b}::AntiSymmetric. W_{a b c d}::RiemannTensor. Q_{a b c}::Symmetric.
    H_{a b c}::AntiSymmetric. Y_{a b c}::TableauSymmetry(shape={2,1}, indices={0,1,2}). Z_{a b c d e f}::Symmetric.";

/// Signed permutations of the slots.
type Group = Vec<(Vec<usize>, i64)>;
/// Factors by kind, with a number in each slot. A number that occurs once is a free index.
type Term = Vec<(usize, Vec<usize>)>;

fn algebra() -> Algebra {
    let (mut context, mut algebra) = (Context::default(), Algebra::new(Control::default(), 1));
    notation::declare(WORLD, &mut context).unwrap();
    algebra.set_context(Arc::new(context));
    algebra
}

fn group(rank: usize, generators: &[(&[usize], i64)]) -> Group {
    let mut all: Group = vec![((0..rank).collect(), 1)];
    let mut next = 0;
    while let Some((known, sign)) = all.get(next).cloned() {
        for (generator, own) in generators {
            let product = (generator.iter().map(|&slot| known[slot]).collect(), sign * own);
            if !all.contains(&product) {
                all.push(product);
            }
        }
        next += 1;
    }
    all
}

/// Name, number of partial derivatives and symmetry group.
fn kinds() -> Vec<(&'static str, usize, Group)> {
    vec![
        ("u", 0, group(1, &[])),
        ("T", 0, group(2, &[])),
        ("S", 0, group(2, &[(&[1, 0], 1)])),
        ("F", 0, group(2, &[(&[1, 0], -1)])),
        ("Q", 0, group(3, &[(&[1, 0, 2], 1), (&[0, 2, 1], 1)])),
        ("H", 0, group(3, &[(&[1, 0, 2], -1), (&[0, 2, 1], -1)])),
        ("Y", 0, group(3, &[(&[2, 1, 0], -1)])),
        ("W", 0, group(4, &[(&[1, 0, 2, 3], -1), (&[2, 3, 0, 1], 1)])),
        ("F", 2, group(4, &[(&[1, 0, 2, 3], 1), (&[0, 1, 3, 2], -1)])),
        ("Z", 0, group(6, &[(&[1, 0, 2, 3, 4, 5], 1), (&[1, 2, 3, 4, 5, 0], 1)])),
    ]
}

/// Random contractions among these factors, leaving `free` indices.
fn contracted(rng: &mut Rng, factors: &[usize], free: usize, kinds: &[(&str, usize, Group)]) -> Term {
    let slots: usize = factors.iter().map(|&kind| kinds[kind].2[0].0.len()).sum();
    let free = free.min(slots) / 2 * 2 + slots % 2;
    let mut numbers: Vec<usize> = (0..free).chain((0..slots - free).map(|end| 100 + end / 2)).collect();
    rng.shuffle(&mut numbers);
    factors.iter().map(|&kind| (kind, numbers.split_off(numbers.len() - kinds[kind].2[0].0.len()))).collect()
}

/// The term with its factors shuffled and random symmetries applied, and the sign that this takes.
fn scrambled(rng: &mut Rng, term: &Term, kinds: &[(&str, usize, Group)]) -> (Term, i64) {
    let (mut term, mut sign) = (term.clone(), 1);
    rng.shuffle(&mut term);
    for (kind, slots) in &mut term {
        let (permutation, own) = &kinds[*kind].2[rng.usize(..kinds[*kind].2.len())];
        (*slots, sign) = (permutation.iter().map(|&slot| slots[slot]).collect(), sign * own);
    }
    (term, sign)
}

/// As a tree, with random heights on the dummies.
fn tree(rng: &mut Rng, term: &Term, kinds: &[(&str, usize, Group)]) -> Expr {
    let (mut seen, offset) = (BTreeMap::new(), rng.usize(..50));
    let mut index = |&number: &usize| match number {
        ..100 => Index::down(format!("a{}", number + 1)),
        _ => {
            let first = if rng.bool() { Index::up } else { Index::down }(format!("b{}", number + offset));
            seen.entry(number).and_modify(|own: &mut Index| *own = own.flipped()).or_insert(first).clone()
        }
    };
    Expr::product(term.iter().map(|(kind, slots)| {
        let (name, derivatives, _) = &kinds[*kind];
        let indices: Vec<Index> = slots.iter().map(&mut index).collect();
        let core = Expr::tensor(*name, indices[*derivatives..].to_vec());
        indices[..*derivatives].iter().rfold(core, |inner, own| Expr::derivative(r"\partial", own.clone(), inner))
    }))
}

/// The least spelling over all orders of the factors and all their symmetries, with its sign, which is 0 for zero.
fn brute_force(term: &Term, kinds: &[(&str, usize, Group)]) -> (Vec<usize>, i64) {
    let mut states = vec![(Vec::new(), Vec::new(), term.clone(), 1)];
    for _ in 0..term.len() {
        let mut next = Vec::new();
        for (spelling, dummies, rest, sign) in &states {
            for (place, (kind, slots)) in rest.iter().enumerate() {
                for (permutation, own) in &kinds[*kind].2 {
                    let (mut spelling, mut dummies, mut rest) = (spelling.clone(), dummies.clone(), rest.clone());
                    spelling.push(*kind);
                    for number in permutation.iter().map(|&slot| slots[slot]) {
                        if number >= 100 && !dummies.contains(&number) {
                            dummies.push(number);
                        }
                        spelling.push(dummies.iter().position(|&own| own == number).map_or(number, |own| 100 + own));
                    }
                    rest.remove(place);
                    next.push((spelling, dummies, rest, sign * own));
                }
            }
        }
        let least = next.iter().map(|state| state.0.clone()).min().unwrap();
        states = next.into_iter().filter(|state| state.0 == least).collect();
    }
    let agree = states.iter().all(|state| state.3 == states[0].3);
    (states[0].0.clone(), if agree { states[0].3 } else { 0 })
}

#[test]
fn terms_merge_exactly_when_brute_force_finds_them_equal() {
    let (mut rng, mut algebra, kinds) = (Rng::with_seed(1), algebra(), kinds());
    for round in 0..150 {
        // Five factors from the later kinds have enough symmetry to need the search.
        let (count, choice) = if round % 5 == 0 { (5, 4..8) } else { (rng.usize(1..5), 0..9) };
        let pool = [rng.usize(choice.clone()), rng.usize(choice)];
        let factors: Vec<usize> = (0..count).map(|_| pool[rng.usize(..2)]).collect();
        let (free, mut forms, mut classes) = (rng.usize(..3), BTreeMap::new(), BTreeMap::new());
        for _ in 0..12 {
            let term = contracted(&mut rng, &factors, free, &kinds);
            let (class, sign) = brute_force(&term, &kinds);
            let written = tree(&mut rng, &term, &kinds);
            let form = algebra.simplify(&written).unwrap();
            assert_eq!(form.is_zero(), sign == 0, "{written:?}");
            if sign != 0 {
                let form = form.scaled(&sign.into());
                assert_eq!(forms.entry(class.clone()).or_insert(form.clone()), &form, "{written:?}");
                assert_eq!(classes.entry(form.split_coefficient().1.to_vec()).or_insert(class.clone()), &class);
            }
        }
    }
}

#[test]
fn large_terms_have_one_form_however_they_are_written() {
    let (mut rng, mut algebra, kinds) = (Rng::with_seed(2), algebra(), kinds());
    let mut terms: Vec<Term> = Vec::new();
    for (kind, count) in [(7, 20), (9, 20), (4, 30), (5, 12), (3, 25), (8, 9)] {
        terms.extend((0..4).map(|round| contracted(&mut rng, &vec![kind; count], round / 2 * 2, &kinds)));
    }
    // The complete graph on seven vertices, and the complete bipartite graph on twelve.
    terms.push(
        (0..7).map(|a| (9, (0..7).filter(|&b| b != a).map(|b| 100 + 7 * a.min(b) + a.max(b)).collect())).collect(),
    );
    let edge = |a: usize, b: usize| if a < 6 { 100 + 6 * a + b } else { 100 + 6 * b + a - 6 };
    terms.push((0..12).map(|a| (9, (0..6).map(|b| edge(a, b)).collect())).collect());
    for term in terms {
        let form = algebra.simplify(&tree(&mut rng, &term, &kinds)).unwrap();
        for _ in 0..3 {
            let (other, sign) = scrambled(&mut rng, &term, &kinds);
            assert_eq!(algebra.simplify(&tree(&mut rng, &other, &kinds).scaled(&sign.into())).unwrap(), form);
        }
    }
}

#[test]
fn a_ring_of_antisymmetric_tensors_vanishes_if_it_is_odd() {
    let (mut rng, mut algebra, kinds) = (Rng::with_seed(3), algebra(), kinds());
    for length in 1..30 {
        let ring: Term = (0..length).map(|place| (3, vec![100 + place, 100 + (place + 1) % length])).collect();
        assert_eq!(algebra.simplify(&tree(&mut rng, &ring, &kinds)).unwrap().is_zero(), length % 2 == 1);
    }
}

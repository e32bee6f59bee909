//! Random tensor expressions, as text.

use fastrand::Rng;

/// Declarations, and what expressions may be built from under them.
pub struct World {
    pub name: &'static str,
    pub geometry: &'static str,
    /// The stem of each index set.
    pub sets: &'static [&'static str],
    pub operators: &'static [&'static str],
    /// Further tensors with their ranks, on the first set.
    pub tensors: &'static [(&'static str, usize)],
    pub components: &'static [&'static str],
    /// Whether a dummy pair may swap its heights through every operator.
    pub flips: bool,
}

const TENSORS: [(&str, usize); 13] = [
    ("f", 0),
    ("y", 0),
    ("s", 0),
    ("K", 0),
    ("u", 1),
    ("w", 1),
    ("S", 2),
    ("F", 2),
    ("T", 2),
    ("Y", 3),
    ("H", 3),
    ("L", 3),
    ("W", 4),
];

const COMMON: &str = r"S_{a b}::Symmetric. F_{a b}::AntiSymmetric. Y_{a b c}::Symmetric. H_{a b c}::AntiSymmetric.
    L_{a b c}::TableauSymmetry(shape={2,1}, indices={0,2,1}). W_{a b c d}::RiemannTensor. K::Constant.
    \delta^{a}_{b}::KroneckerDelta. {s, w_{a}}::Weight(label=pert, value=1). F_{a b}::Weight(label=pert, value=2).";

const FLAT: World = World {
    name: "flat",
    geometry: r"{a,b,c,d}::Indices(position=fixed). {a,b}::Integer(0..3). \eta_{a b}::Metric. \eta_{a b}::Constant.",
    sets: &["a"],
    operators: &[r"\partial"],
    tensors: &[(r"\eta", 2)],
    components: &[],
    flips: true,
};

const CURVED: World = World {
    name: "covariant",
    geometry: r"{a,b,c,d}::Indices(position=fixed). {a,b}::Integer(0..3). g_{a b}::Metric.
        \nabla{#}::CovariantDerivative(metric=g, riemann=R).",
    operators: &[r"\nabla"],
    tensors: &[("g", 2), ("R", 0), ("R", 2), ("R", 4)],
    ..FLAT
};

pub const WORLDS: [World; 17] = [
    FLAT,
    CURVED,
    World { name: "partial", operators: &[r"\partial"], flips: false, ..CURVED },
    World { name: "mixed", operators: &[r"\partial", r"\nabla"], flips: false, ..CURVED },
    World { name: "generic", operators: &[r"\partial", r"\nabla"], ..FLAT },
    World {
        name: "no_metric",
        geometry: "{a,b,c,d}::Indices(position=fixed). {a,b}::Integer(0..3).",
        tensors: &[],
        flips: false,
        ..FLAT
    },
    World {
        name: "euclidean",
        geometry: "{a,b,c,d}::Indices. {a,b}::Integer(1..N).",
        tensors: &[(r"\delta", 2), ("N", 0), ("K", 0)],
        ..FLAT
    },
    World {
        name: "two_sets",
        geometry: r"{a,b,c,d}::Indices(position=fixed). {a,b}::Integer(0..3). \eta_{a b}::Metric. \eta_{a b}::Constant.
            {i,j}::Indices. {i,j}::Integer(1..3).",
        sets: &["a", "i"],
        ..FLAT
    },
    World {
        name: "constrained",
        geometry: r"{a,b,c,d}::Indices(position=fixed). {a,b}::Integer(0..3). \eta_{a b}::Metric. \eta_{a b}::Constant.
            k_{a}::Constant. k_{a}::Transverse(k_{a}). h_{a b}::Symmetric. h_{a b}::Traceless. h_{a b}::Transverse.
            v_{a}::Transverse(k_{a}). C_{a b c d}::WeylTensor. x^{a}::Coordinate. I::ImaginaryI.
            P_{a b}::Equals(\eta_{a b} + u_{a} u_{b}).",
        tensors: &[("k", 1), ("v", 1), ("x", 1), ("h", 2), ("h", 2), ("P", 2), ("C", 4), ("I", 0)],
        ..FLAT
    },
    World {
        name: "components",
        geometry: r"{a,b,c,d}::Indices(position=fixed, values={t,r,z}). \eta_{a b}::Metric. \eta_{a b}::Constant.
            f::Depends(t). u_{a}::Depends(t, r).",
        tensors: &[(r"\eta", 2), ("t", 0), ("r", 0)],
        components: &["t", "r"],
        ..FLAT
    },
    World {
        name: "full_metric",
        geometry: r"{a,b,c,d}::Indices(position=fixed). {a,b}::Integer(0..3). \eta_{a b}::Metric. \eta_{a b}::Constant.
            g_{a b}::Metric.",
        tensors: &[(r"\eta", 2), ("g", 2), ("g", 2)],
        flips: false,
        ..FLAT
    },
    World { name: "undeclared", geometry: "", tensors: &[], flips: false, ..FLAT },
    World {
        name: "free_with_metric",
        geometry: r"{a,b,c,d}::Indices. {a,b}::Integer(0..2). g_{a b}::Metric.
            \nabla{#}::CovariantDerivative(metric=g, riemann=R).",
        ..CURVED
    },
    World {
        name: "orders",
        geometry: r"{a,b,c,d}::Indices(position=fixed). {a,b}::Integer(0..2). g0_{a b}::Metric. g_{a b}::Metric.
            \nabla{#}::CovariantDerivative(metric=g0, riemann=R). g1_{a b}::Perturbation(of=g, label=pert, order=1).",
        tensors: &[("g0", 2), ("g", 2), ("g1", 2), ("g1", 2), ("R", 2)],
        flips: false,
        ..CURVED
    },
    World {
        name: "curved_constrained",
        geometry: r"{a,b,c,d}::Indices(position=fixed). {a,b}::Integer(0..2). g_{a b}::Metric.
            \nabla{#}::CovariantDerivative(metric=g, riemann=R). h_{a b}::Symmetric. h_{a b}::Traceless.
            h_{a b}::Transverse. v_{a}::Transverse. v_{a}::Transverse(u_{a}).",
        operators: &[r"\nabla", r"\nabla", r"\partial"],
        tensors: &[("v", 1), ("v", 1), ("h", 2), ("h", 2), ("g", 2)],
        flips: false,
        ..CURVED
    },
    World {
        name: "curved_components",
        geometry: r"{a,b,c,d}::Indices(position=fixed, values={t,r,z}). g_{a b}::Metric. g_{a b}::Depends(t).
            \nabla{#}::CovariantDerivative(metric=g, riemann=R). f::Depends(t). u_{a}::Depends(t).",
        operators: &[r"\partial"],
        tensors: &[("g", 2), ("R", 2), ("t", 0), ("r", 0)],
        components: &["t", "r"],
        flips: false,
        ..CURVED
    },
    World {
        name: "sphere",
        geometry: r"{a,b,c,d}::Indices(position=fixed). {a,b}::Integer(1..3). g_{a b}::Metric.
            \nabla{#}::CovariantDerivative(metric=g, riemann=R).
            R_{a b c d}::Equals(K (g_{a c} g_{b d} - g_{a d} g_{b c})).",
        ..CURVED
    },
];

impl World {
    pub fn declarations(&self) -> String {
        format!("{} {COMMON}", self.geometry)
    }
}

#[derive(Clone)]
pub struct Index {
    stem: &'static str,
    number: Option<usize>,
    up: bool,
}

impl Index {
    pub const FIRST_UP: Self = Self { stem: "a", number: Some(1), up: true };
}

/// Two generators with one `shape` and different `style` write the same expression with its factors in another
/// order, other dummy names and other dummy heights.
pub struct Generator<'a> {
    world: &'a World,
    shape: Rng,
    style: Rng,
    names: Vec<usize>,
}

pub fn written(indices: &[Index]) -> String {
    let one = |index: &Index| {
        let number = index.number.map(|number| number.to_string()).unwrap_or_default();
        format!("{}{{{}{number}}}", if index.up { '^' } else { '_' }, index.stem)
    };
    indices.iter().map(one).collect()
}

impl<'a> Generator<'a> {
    pub fn new(world: &'a World, shape: u64, style: u64) -> Self {
        let (mut style, mut names) = (Rng::with_seed(style), (10..1000).collect::<Vec<_>>());
        style.shuffle(&mut names);
        Self { world, shape: Rng::with_seed(shape), style, names }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.shape.usize(..items.len())]
    }

    pub fn free_indices(&mut self) -> Vec<Index> {
        let count = self.pick(&[0, 0, 1, 1, 2, 2, 3]);
        (1..=count)
            .map(|n| Index { stem: self.pick(self.world.sets), number: Some(n), up: self.shape.bool() })
            .collect()
    }

    pub fn expression(&mut self, depth: usize) -> String {
        let free = self.free_indices();
        self.sum(&free, depth)
    }

    pub fn sum(&mut self, free: &[Index], depth: usize) -> String {
        let mut terms: Vec<String> = (0..self.shape.usize(1..=2 + depth / 2)).map(|_| self.term(free, depth)).collect();
        self.style.shuffle(&mut terms);
        terms.join(" + ")
    }

    fn term(&mut self, free: &[Index], depth: usize) -> String {
        let mut indices = free.to_vec();
        for _ in 0..self.shape.usize(..=(5_usize.saturating_sub(free.len()) / 2).min(depth + 1)) {
            let up = self.shape.bool() ^ (self.world.flips && self.style.bool());
            let dummy = Index { stem: self.pick(self.world.sets), number: self.names.pop(), up };
            indices.extend([Index { up: !up, ..dummy.clone() }, dummy]);
        }
        if !self.world.components.is_empty() && indices.len() < 4 && self.shape.bool() {
            indices.push(Index { stem: self.pick(self.world.components), number: None, up: self.shape.bool() });
        }
        self.shape.shuffle(&mut indices);
        let mut shares = vec![Vec::new(); self.shape.usize(1..=3)];
        for index in indices {
            let share = self.shape.usize(..shares.len());
            shares[share].push(index);
        }
        let mut factors: Vec<String> = shares.iter().map(|share| self.factor(share, depth)).collect();
        self.style.shuffle(&mut factors);
        format!("{} {}", self.pick(&["", "", "2", "(-1)", "1/3", "(-3/2)"]), factors.join(" "))
    }

    fn factor(&mut self, indices: &[Index], depth: usize) -> String {
        let roll = self.shape.usize(..10);
        match indices {
            [first, rest @ ..] if indices.len() > 4 || roll < 3 => {
                let argument = if depth > 0 && roll < 2 { self.sum(rest, depth - 1) } else { self.factor(rest, 0) };
                format!("{}{}{{{argument}}}", self.pick(self.world.operators), written(std::slice::from_ref(first)))
            }
            [] if depth > 0 && roll < 3 => {
                let form = self.pick(&[
                    "(#)**2",
                    "(f + #)**(-1)",
                    "(y + #)**(-2)",
                    r"\exp(#)",
                    r"\sin(#)",
                    r"\cos(#)",
                    r"\log(y + #)",
                    r"\sqrt{f + #}",
                    "V(#)",
                    "U(f, #)",
                    "f**(#)",
                ]);
                form.replace('#', &self.sum(&[], depth - 1))
            }
            _ if depth > 0 && roll < 5 => format!("({})", self.sum(indices, depth - 1)),
            _ => self.tensor(indices),
        }
    }

    fn tensor(&mut self, indices: &[Index]) -> String {
        let first_set = indices.iter().all(|index| index.stem == self.world.sets[0] || index.number.is_none());
        let own = if first_set { self.world.tensors } else { &[] };
        let mut names: Vec<&str> =
            TENSORS.iter().chain(own).filter(|own| own.1 == indices.len()).map(|own| own.0).collect();
        // Heights must not steer the shape where the style flips them, and there any delta is a metric.
        if let [a, b] = indices
            && first_set
            && a.up != b.up
            && !self.world.flips
        {
            names.push(r"\delta");
        }
        format!("{}{}", self.pick(&names), written(indices))
    }
}

//! Free indices, fresh dummy names, and building products in which names do not clash.

use super::{Context, SetId, UNDECLARED};
use crate::error::Result;
use crate::expr::{Expr, Index, Name, Node};
use hashbrown::{HashMap, HashSet};

/// Index names in use, and a source of unused ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    used: HashSet<Name>,
    /// For each set, how many of its candidate names are known to be taken.
    tried: Vec<usize>,
}

impl Names {
    /// The names in `e`, outside the private scopes of powers and functions.
    pub fn of(e: &Expr) -> Self {
        let mut names = Self::default();
        names.include(e);
        names
    }

    pub fn include(&mut self, e: &Expr) {
        e.visit_indices(&mut |index| self.insert(&index.name));
    }

    pub fn insert(&mut self, name: &Name) {
        if !self.contains(name) {
            self.used.insert(name.clone());
        }
    }

    pub fn contains(&self, name: &Name) -> bool {
        self.used.contains(name)
    }

    /// Takes the first unused name of a set. After the declared names come `\mu1`, `\mu2`, ...
    pub fn fresh(&mut self, context: &Context, set: SetId) -> Name {
        if self.tried.len() <= set {
            self.tried.resize(set + 1, 0);
        }
        loop {
            self.tried[set] += 1;
            if let Some(name) = context.candidate(set, self.tried[set] - 1).filter(|name| !self.contains(name)) {
                self.used.insert(name.clone());
                return name;
            }
        }
    }

    /// Takes an unused name from the set of `like`.
    pub fn fresh_like(&mut self, context: &Context, like: &Name) -> Name {
        self.fresh(context, context.set_id(like))
    }
}

impl Context {
    /// Name number `n` of a set, unless that name means something else.
    pub fn candidate(&self, set: SetId, n: usize) -> Option<Name> {
        let declared = &self.sets[set].names;
        let name: Name = if set == UNDECLARED {
            // Letters first, then stems of growing length, of which only finitely many can be declared.
            let letter = char::from(b'a' + (n % 26) as u8);
            match n / 26 {
                0 => letter.to_string().into(),
                round => format!("{}{round}", letter.to_string().repeat(1 + round / 1000)).into(),
            }
        } else if let Some(name) = declared.get(n) {
            Some(name.clone()).filter(|name| !name.ends_with('#'))?
        } else {
            let stem = declared.iter().find_map(|name| name.strip_suffix('#')).unwrap_or(declared[0].stem());
            format!("{stem}{}", n + 1 - declared.len()).into()
        };
        (self.set_id(&name) == set && !self.is_coordinate(&name)).then_some(name)
    }

    /// The free abstract indices of a checked expression, in order of appearance. Of an equation, those of a side.
    pub fn free_indices(&self, e: &Expr) -> Vec<Index> {
        let mut free = Vec::new();
        self.toggle_free(e, &mut free);
        free.into_iter().cloned().collect()
    }

    fn toggle_free<'a>(&self, e: &'a Expr, free: &mut Vec<&'a Index>) {
        if !e.has_indices() {
            return;
        }
        for index in e.node().own_indices().iter().filter(|index| !self.is_component(index)) {
            match free.iter().position(|other| other.name == index.name) {
                Some(place) => drop(free.remove(place)),
                None => free.push(index),
            }
        }
        match e.node() {
            Node::Derivative { argument, .. } => self.toggle_free(argument, free),
            Node::Product(factors) => factors.iter().for_each(|factor| self.toggle_free(factor, free)),
            Node::Sum(terms) => self.toggle_free(&terms[0], free),
            Node::Equation(left, right) | Node::Rule(left, right) => {
                self.toggle_free(if left.is_zero() { right } else { left }, free);
            }
            _ => {}
        }
    }

    /// Renames the dummies of `e` that are in `taken`, and adds all its names to `taken`.
    pub fn freshen(&self, e: &Expr, taken: &mut Names) -> Expr {
        self.instantiate(e, &[], taken)
    }

    /// Like `freshen`, and at the same time gives free indices new names, keeping their heights.
    ///
    /// A new name may be a component's.
    pub fn instantiate(&self, e: &Expr, renames: &[(Name, Index)], taken: &mut Names) -> Expr {
        if !e.has_indices() {
            return e.clone();
        }
        let free = self.free_indices(e);
        renames.iter().for_each(|(_, to)| taken.insert(&to.name));
        let kept = free.iter().filter(|index| renames.iter().all(|(from, _)| *from != index.name));
        kept.for_each(|index| taken.insert(&index.name));
        let mut dummies: Vec<&Name> = Vec::new();
        e.visit_indices(&mut |index| {
            let name = &index.name;
            if !dummies.contains(&name) && !self.is_component(index) && free.iter().all(|own| own.name != *name) {
                dummies.push(name);
            }
        });
        let (clashing, clear): (Vec<&Name>, Vec<&Name>) = dummies.into_iter().partition(|name| taken.contains(name));
        clear.into_iter().for_each(|name| taken.insert(name));
        if clashing.is_empty() && renames.iter().all(|(from, to)| *from == to.name) {
            return e.clone();
        }
        let mut table: HashMap<&Name, Index> = renames.iter().map(|(from, to)| (from, to.clone())).collect();
        table.extend(clashing.into_iter().map(|name| (name, Index::up(taken.fresh_like(self, name)))));
        e.map_indices(&mut |index| match table.get(&index.name) {
            Some(to) if !index.component => to.at(index.height),
            _ => index.clone(),
        })
    }

    /// The product, with dummies renamed where they clash. Free indices of the same name contract.
    pub fn multiply(&self, factors: &[Expr]) -> Expr {
        let mut taken = Names::default();
        factors.iter().flat_map(|factor| self.free_indices(factor)).for_each(|index| taken.insert(&index.name));
        Expr::product(factors.iter().map(|factor| self.freshen(factor, &mut taken)))
    }

    /// `e` with its dummy renamed if it has the name of `index`.
    pub fn avoiding(&self, e: &Expr, index: &Index) -> Expr {
        let mut taken = Names::default();
        taken.insert(&index.name);
        self.freshen(e, &mut taken)
    }

    /// The derivative, with a dummy of the argument renamed if it clashes with `index`.
    pub fn differentiate(&self, operator: &Name, index: &Index, argument: &Expr) -> Expr {
        Expr::derivative(operator, index.clone(), self.avoiding(argument, index))
    }

    /// The same node over new children, whose dummies may clash with each other or with the node's own index.
    pub fn rebuild(&self, e: &Expr, children: Vec<Expr>) -> Result<Expr> {
        if e.node().children().map(Expr::address).eq(children.iter().map(Expr::address)) {
            return Ok(e.clone());
        }
        match e.node() {
            Node::Product(_) => Ok(self.multiply(&children)),
            Node::Derivative { operator, index, .. } => Ok(self.differentiate(operator, index, &children[0])),
            _ => e.with_children(children),
        }
    }

    /// Rebuilds a tree from the leaves up. `change` keeps the free indices of a node and may bring in any dummies.
    pub fn transform(&self, e: &Expr, change: &mut dyn FnMut(Expr) -> Result<Expr>) -> Result<Expr> {
        let children = e.node().children().map(|child| self.transform(child, change)).collect::<Result<_>>()?;
        change(self.rebuild(e, children)?)
    }
}

//! The expression tree and the ways to look at it.

use super::{Index, Name, Rational, View};
use crate::control::MAX_DEPTH;
use crate::error::{Error, Result};
use std::fmt;
use std::sync::Arc;

/// An immutable, shared expression. Equality and order are structural, not mathematical.
///
/// Dummy names never clash: within a term a name is a free index, or one dummy pair, and no bracket or
/// derivative in that term reuses it. Only the dummies of a power or of a function's argument are private.
/// `Context::multiply` keeps this; `Expr::product` trusts its caller.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Expr(Arc<Inner>);

#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Inner {
    node: Node,
    summary: Summary,
}

/// What is known of a whole subtree without walking it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Summary {
    size: u32,
    packed_terms: u32,
    depth: u32,
    indexed: bool,
    wildcard: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Node {
    Number(Rational),
    /// A tensor; with no indices, a symbol. Wildcards are tensors with special names.
    Tensor {
        name: Name,
        indices: Vec<Index>,
    },
    /// One derivative. `\partial_{a b}{f}` is `\partial_{a}{\partial_{b}{f}}`.
    Derivative {
        operator: Name,
        index: Index,
        argument: Expr,
    },
    /// A function of scalars. `primes[i]` counts derivatives by `arguments[i]`, as in `V''(f)`.
    Function {
        name: Name,
        primes: Vec<u32>,
        arguments: Vec<Expr>,
    },
    /// A scalar to a scalar power. Quotients and roots are powers too.
    Power {
        base: Expr,
        exponent: Expr,
    },
    /// Two or more factors, none a product. Only the first may be a number, and it is neither 0 nor 1.
    Product(Vec<Expr>),
    /// Two or more terms, none a sum or zero.
    Sum(Vec<Expr>),
    /// A long sum in normal form, with nameless dummies. `Algebra::tree` spells it out.
    Packed(View),
    Equation(Expr, Expr),
    Rule(Expr, Expr),
    List(Vec<Expr>),
}

impl Node {
    /// The direct subexpressions, in order.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = &Expr> {
        let (pair, rest): ([Option<&Expr>; 2], &[Expr]) = match self {
            Self::Number(_) | Self::Tensor { .. } | Self::Packed(_) => ([None, None], &[]),
            Self::Derivative { argument, .. } => ([Some(argument), None], &[]),
            Self::Power { base: a, exponent: b } | Self::Equation(a, b) | Self::Rule(a, b) => ([Some(a), Some(b)], &[]),
            Self::Function { arguments: all, .. } | Self::Product(all) | Self::Sum(all) | Self::List(all) => {
                ([None, None], all)
            }
        };
        pair.into_iter().flatten().chain(rest)
    }

    /// The indices that stand on this node itself.
    pub fn own_indices(&self) -> &[Index] {
        match self {
            Self::Tensor { indices, .. } => indices,
            Self::Derivative { index, .. } => std::slice::from_ref(index),
            Self::Packed(view) => &view.indices,
            _ => &[],
        }
    }
}

impl Expr {
    /// Wraps a node that already keeps the invariants of its variant.
    pub(super) fn new(node: Node) -> Self {
        let own = node.own_indices();
        let mut summary = Summary { size: 1, depth: 1, indexed: !own.is_empty(), ..Summary::default() };
        summary.wildcard = own.iter().any(|index| index.is_any() || index.name.is_wildcard());
        match &node {
            Node::Tensor { name, .. } | Node::Function { name, .. } => summary.wildcard |= name.is_wildcard(),
            Node::Packed(view) => summary.packed_terms = u32::try_from(view.sum.len).unwrap_or(u32::MAX),
            _ => {}
        }
        for child in node.children().map(|child| child.0.summary) {
            summary.size = summary.size.saturating_add(child.size);
            summary.packed_terms = summary.packed_terms.saturating_add(child.packed_terms);
            summary.depth = summary.depth.max(child.depth + 1);
            summary.indexed |= child.indexed;
            summary.wildcard |= child.wildcard;
        }
        Self(Arc::new(Inner { node, summary }))
    }

    pub fn node(&self) -> &Node {
        &self.0.node
    }

    /// Identifies this very allocation.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// Nodes in the tree, shared ones counted each time.
    pub fn size(&self) -> usize {
        self.0.summary.size as usize
    }

    /// Terms held in packed sums anywhere in the tree.
    pub fn packed_terms(&self) -> usize {
        self.0.summary.packed_terms as usize
    }

    pub fn has_indices(&self) -> bool {
        self.0.summary.indexed
    }

    pub fn has_wildcards(&self) -> bool {
        self.0.summary.wildcard
    }

    /// Refuses a tree too deep to walk recursively.
    pub fn check_depth(&self) -> Result<()> {
        if self.0.summary.depth as usize > MAX_DEPTH {
            return Err(Error::limit(format!("the expression is nested deeper than the limit of {MAX_DEPTH} levels")));
        }
        Ok(())
    }

    pub fn as_number(&self) -> Option<&Rational> {
        match self.node() {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        self.as_number()?.to_i64()
    }

    pub fn as_tensor(&self) -> Option<(&Name, &[Index])> {
        match self.node() {
            Node::Tensor { name, indices } => Some((name, indices)),
            _ => None,
        }
    }

    pub fn as_symbol(&self) -> Option<&Name> {
        self.as_tensor().filter(|(_, indices)| indices.is_empty()).map(|(name, _)| name)
    }

    /// The name and rank of the tensor under any derivatives, if that is all there is.
    pub fn leaf(&self) -> Option<(&Name, usize)> {
        match self.node() {
            Node::Derivative { argument, .. } => argument.leaf(),
            Node::Tensor { name, indices } => Some((name, indices.len())),
            _ => None,
        }
    }

    /// The two sides of an equation or a rule.
    pub fn sides(&self) -> Option<(&Expr, &Expr)> {
        match self.node() {
            Node::Equation(left, right) | Node::Rule(left, right) => Some((left, right)),
            _ => None,
        }
    }

    /// Whether this is an equation, a rule or a list, which have no value of their own.
    pub fn is_statement(&self) -> bool {
        matches!(self.node(), Node::Equation(..) | Node::Rule(..) | Node::List(_))
    }

    /// Whether this is a power or a function, whose dummies are private.
    pub fn is_scope(&self) -> bool {
        matches!(self.node(), Node::Function { .. } | Node::Power { .. })
    }

    pub fn is_zero(&self) -> bool {
        self.as_number().is_some_and(Rational::is_zero)
    }

    pub fn is_one(&self) -> bool {
        self.as_number().is_some_and(Rational::is_one)
    }

    /// The terms of a sum, none for zero, or else the expression itself. A packed sum counts as one.
    pub fn terms(&self) -> &[Expr] {
        match self.node() {
            Node::Sum(terms) => terms,
            _ if self.is_zero() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// Top-level terms, those of packed sums included.
    pub fn term_count(&self) -> usize {
        self.terms().iter().map(|term| if let Node::Packed(view) = term.node() { view.sum.len } else { 1 }).sum()
    }

    /// The factors of a product, or else the expression itself.
    pub fn factors(&self) -> &[Expr] {
        match self.node() {
            Node::Product(factors) => factors,
            _ => std::slice::from_ref(self),
        }
    }

    /// The numerical coefficient of a term and its other factors.
    pub fn split_coefficient(&self) -> (Rational, &[Expr]) {
        let factors = self.factors();
        match factors[0].as_number() {
            Some(value) => (value.clone(), &factors[1..]),
            None => (Rational::ONE, factors),
        }
    }

    /// The items of a list, or else the expression itself.
    pub fn items(&self) -> &[Expr] {
        match self.node() {
            Node::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The derivatives around an expression, outermost first, and what they act on.
    pub fn peel_derivatives(&self) -> (Vec<(&Name, &Index)>, &Expr) {
        let (mut derivatives, mut core) = (Vec::new(), self);
        while let Node::Derivative { operator, index, argument } = core.node() {
            derivatives.push((operator, index));
            core = argument;
        }
        (derivatives, core)
    }

    /// Calls `visitor` on every subexpression, parents first.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Expr)) {
        visitor(self);
        self.node().children().for_each(|child| child.visit(visitor));
    }

    /// Whether any subexpression passes `test`.
    pub fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.node().children().any(|child| child.any(test))
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |f: &mut fmt::Formatter<'_>, open: &str, between: &str, close: &str| {
            let parts: Vec<String> = self.node().children().map(|child| format!("{child:?}")).collect();
            write!(f, "{open}{}{close}", parts.join(between))
        };
        match self.node() {
            Node::Number(value) => write!(f, "{value}"),
            Node::Tensor { name, indices } => {
                write!(f, "{name}")?;
                indices.iter().try_for_each(|index| write!(f, "{index:?}"))
            }
            Node::Derivative { operator, index, argument } => write!(f, "{operator}{index:?}{{{argument:?}}}"),
            Node::Function { name, primes, .. } if primes.iter().all(|&n| n == 0) => {
                joined(f, &format!("{name}("), ", ", ")")
            }
            Node::Function { name, primes, .. } => joined(f, &format!("{name}{primes:?}("), ", ", ")"),
            Node::Power { .. } => joined(f, "(", ")**(", ")"),
            Node::Product(_) => joined(f, "", " ", ""),
            Node::Sum(_) => joined(f, "(", " + ", ")"),
            Node::Packed(view) => write!(f, "<{} packed terms>", view.sum.len),
            Node::Equation(..) => joined(f, "", " = ", ""),
            Node::Rule(..) => joined(f, "", " -> ", ""),
            Node::List(_) => joined(f, "{", ", ", "}"),
        }
    }
}

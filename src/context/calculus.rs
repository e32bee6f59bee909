//! The product and chain rules on trees.

use super::Context;
use crate::error::Result;
use crate::expr::{Expr, Index, Name, Node, elementary};

impl Context {
    /// Applies a derivation to `e`: `leaf` gives its value on what is not a sum, product, power or function.
    pub fn derivation(&self, e: &Expr, leaf: &mut dyn FnMut(&Expr) -> Result<Expr>) -> Result<Expr> {
        let mut terms = Vec::new();
        match e.node() {
            Node::Number(_) => {}
            Node::Sum(summands) => {
                for summand in summands {
                    terms.push(self.derivation(summand, leaf)?);
                }
            }
            Node::Product(factors) => {
                for (place, factor) in factors.iter().enumerate() {
                    for term in self.derivation(factor, leaf)?.terms() {
                        let mut changed = factors.clone();
                        changed[place] = term.clone();
                        terms.push(self.multiply(&changed));
                    }
                }
            }
            Node::Function { .. } | Node::Power { .. } => {
                for (slot, child) in e.node().children().enumerate() {
                    let inner = self.derivation(child, leaf)?;
                    if !inner.is_zero() {
                        terms.push(self.multiply(&[elementary::slope(e, slot)?, inner]));
                    }
                }
            }
            _ => return leaf(e),
        }
        Ok(Expr::sum(terms))
    }

    /// The derivative of `e`, taken down to the tensors, whose own derivatives must have been taken down already.
    pub fn leibniz(&self, operator: &Name, index: &Index, e: &Expr) -> Result<Expr> {
        // The dummies of a function's argument are private, so one of them may have the name of `index`.
        let apart = e.transform(&mut |part| match part.node() {
            Node::Function { .. } | Node::Power { .. } if part.has_indices() => {
                part.map_children(|child| Ok(self.avoiding(child, index)))
            }
            _ => Ok(part),
        })?;
        self.derivation(&self.avoiding(&apart, index), &mut |leaf| {
            let constant = self.is_constant_for(leaf, operator, index);
            Ok(if constant { Expr::zero() } else { Expr::derivative(operator, index.clone(), leaf.clone()) })
        })
    }

    /// Takes every derivative in `e` down to the tensors.
    pub fn product_rule(&self, e: &Expr) -> Result<Expr> {
        self.transform(e, &mut |part| match part.node() {
            Node::Derivative { operator, index, argument } => self.leibniz(operator, index, argument),
            _ => Ok(part),
        })
    }
}

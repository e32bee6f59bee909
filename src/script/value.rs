//! An expression as a script holds it.

use super::state::lock;
use crate::expr::Expr;
use std::sync::{Arc, Mutex, OnceLock};

/// Sums with fewer terms are built at once.
const SHORT: usize = 16;

/// An expression. A long sum that is still growing stays a list of summands until it is looked at, so that a loop
/// that adds `n` terms takes time in proportion to `n`.
#[derive(Clone)]
pub(super) enum Value {
    Built(Expr),
    Growing(Arc<Growing>),
}

pub(super) struct Growing {
    /// Shared with the sums that this one grew from and into. It is only ever appended to.
    summands: Arc<Mutex<Vec<Expr>>>,
    len: usize,
    size: usize,
    /// The first summand, which has the free indices of all.
    first: Expr,
    built: OnceLock<Expr>,
}

impl From<Expr> for Value {
    fn from(e: Expr) -> Self {
        Self::Built(e)
    }
}

impl Value {
    pub fn expr(&self) -> Expr {
        match self {
            Self::Built(e) => e.clone(),
            Self::Growing(sum) => {
                sum.built.get_or_init(|| Expr::sum(lock(&sum.summands)[..sum.len].iter().cloned())).clone()
            }
        }
    }

    /// The expression, or a part of it with the same free indices.
    pub fn sample(&self) -> &Expr {
        match self {
            Self::Built(e) => e,
            Self::Growing(sum) => &sum.first,
        }
    }

    /// Nodes in the tree.
    pub fn size(&self) -> usize {
        match self {
            Self::Built(e) => e.size(),
            Self::Growing(sum) => sum.size,
        }
    }

    /// The sum with a summand whose free indices are known to fit.
    pub fn plus(&self, summand: Expr) -> Self {
        let size = self.size().saturating_add(summand.size());
        let (summands, len) = match self {
            Self::Built(e) if e.terms().len() < SHORT => return Expr::sum([e.clone(), summand]).into(),
            Self::Built(e) => (Arc::new(Mutex::new(vec![e.clone(), summand])), 2),
            Self::Growing(sum) => {
                let mut summands = lock(&sum.summands);
                if summands.len() == sum.len {
                    summands.push(summand);
                    (sum.summands.clone(), sum.len + 1)
                } else {
                    (Arc::new(Mutex::new([&summands[..sum.len], &[summand]].concat())), sum.len + 1)
                }
            }
        };
        Self::Growing(Arc::new(Growing { summands, len, size, first: self.sample().clone(), built: OnceLock::new() }))
    }
}

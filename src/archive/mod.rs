//! Values kept in files, with the declarations that they need. `docs/saving.md` defines the format.

mod declarations;
mod file;
mod read;
mod write;

use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::normal::Algebra;
use crate::perturbation::Series;
use std::path::Path;

/// The deepest nesting of arrays and maps.
pub(crate) const MAX_NESTING: usize = 64;

/// What a file can hold.
pub(crate) enum Item {
    Expression(Expr),
    Series(Series),
    Array(Vec<Item>),
    Map(Vec<(String, Item)>),
    Integer(i64),
    Boolean(bool),
    Text(String),
    Nothing,
}

/// Replaces the file at `path` as a whole, or leaves it as it was.
pub(crate) fn save(algebra: &mut Algebra, item: &Item, path: &Path) -> Result<()> {
    let text = write::text(algebra, item)?;
    file::write(path, &text).map_err(|why| Error::algebra(why.to_string()))
}

/// Reads a file and records its declarations, or fails and changes nothing.
pub(crate) fn load(algebra: &mut Algebra, path: &Path) -> Result<Item> {
    let text = file::read(path, algebra.control())?;
    let before = algebra.context().clone();
    read::item(algebra, &text).inspect_err(|_| algebra.set_context(before))
}

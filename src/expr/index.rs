//! Names and indices.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

/// A name as the input notation spells it: `h1`, `\mu`, `\hat{S}`, `Q??`.
///
/// Names sort with a trailing number by its value, so `h2` comes before `h10`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Name(Arc<str>);

impl Name {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The name without its trailing digits.
    pub fn stem(&self) -> &str {
        self.trim_end_matches(|c: char| c.is_ascii_digit())
    }

    /// Whether two components are known to differ if their names do, as `t` and `0` are not.
    pub fn is_comparable(&self, other: &Self) -> bool {
        self.stem().is_empty() == other.stem().is_empty()
    }

    /// `A?` stands for any name and `A??` for any expression.
    pub fn is_wildcard(&self) -> bool {
        self.ends_with('?')
    }

    pub fn is_object_wildcard(&self) -> bool {
        self.ends_with("??")
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.stem(), self.len(), self.as_str()).cmp(&(other.stem(), other.len(), other.as_str()))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::ops::Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

// For hash maps only: `str` sorts differently, so an ordered map must be asked with a `Name`.
impl Borrow<str> for Name {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<&Name> for Name {
    fn from(name: &Name) -> Self {
        name.clone()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Height {
    Up,
    Down,
}

impl Height {
    pub fn flipped(self) -> Self {
        match self {
            Self::Up => Self::Down,
            Self::Down => Self::Up,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Index {
    pub name: Name,
    pub height: Height,
    /// Whether the index named a coordinate or a number when it was read, as in `g_{t t}` or `u^{0}`.
    /// Ask `Context::is_component`, which also knows coordinates declared since.
    pub component: bool,
}

impl Index {
    pub fn new(name: impl Into<Name>, height: Height) -> Self {
        Self { name: name.into(), height, component: false }
    }

    pub fn up(name: impl Into<Name>) -> Self {
        Self::new(name, Height::Up)
    }

    pub fn down(name: impl Into<Name>) -> Self {
        Self::new(name, Height::Down)
    }

    pub fn component(name: impl Into<Name>, height: Height) -> Self {
        Self { name: name.into(), height, component: true }
    }

    /// The `#` of `A{#}`: any number of indices. It is the only index of its tensor.
    pub fn any() -> Self {
        Self::component("#", Height::Down)
    }

    pub fn is_any(&self) -> bool {
        self.name.as_str() == "#"
    }

    pub fn is_up(&self) -> bool {
        self.height == Height::Up
    }

    pub fn at(&self, height: Height) -> Self {
        Self { height, ..self.clone() }
    }

    pub fn flipped(&self) -> Self {
        self.at(self.height.flipped())
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{{{}}}", if self.is_up() { '^' } else { '_' }, self.name)
    }
}

//! Conversions between Rhai's values and the arguments and results of Rust functions.

use super::lexical::unmarked;
use super::registry::Object;
use super::value::Value;
use crate::error::{Error, Result};
use crate::expr::{Expr, Node};
use rhai::{Array, Dynamic, FnPtr, ImmutableString, Map};
use std::any::TypeId;

pub(super) trait Argument: Sized + 'static {
    const IS_EXPRESSION: bool = false;

    /// The type by which Rhai picks among overloads. `Dynamic` takes whatever no other overload does.
    fn accepts() -> TypeId {
        TypeId::of::<Dynamic>()
    }

    fn from_dynamic(value: Dynamic) -> Result<Self>;
}

pub(super) trait Returned: 'static {
    const IS_EXPRESSION: bool = false;

    fn into_dynamic(self) -> Dynamic;

    /// The terms that it holds, for the profile.
    fn terms(&self) -> usize {
        0
    }
}

/// The refusal of `value` where `wanted` is needed.
pub(super) fn mismatch(wanted: &str, value: &Dynamic) -> Error {
    let found = match value.type_name() {
        _ if value.is::<Value>() => "an expression".into(),
        "()" => "nothing".into(),
        "i64" => format!("the integer {value}"),
        "f64" => format!("the floating-point number {value}"),
        "array" => "an array".into(),
        "Fn" => "a function".into(),
        other => format!("a value of type `{}`", other.rsplit("::").next().unwrap_or(other)),
    };
    Error::algebra(format!("expected {wanted}, but found {found}"))
}

fn cast<T: Clone + Send + Sync + 'static>(value: Dynamic, wanted: &str) -> Result<T> {
    value.flatten().try_cast_result().map_err(|value| mismatch(wanted, &value))
}

impl Argument for Value {
    fn from_dynamic(value: Dynamic) -> Result<Self> {
        let value = match value.flatten().try_cast_result::<Value>() {
            Ok(value) => return Ok(value),
            Err(other) => other,
        };
        if let Ok(integer) = value.as_int() {
            return Ok(Expr::from(integer).into());
        }
        if value.is_array() {
            return Ok(Expr::list(Argument::from_dynamic(value)?).into());
        }
        let error = mismatch("an expression", &value);
        Err(match value.type_name() {
            "f64" => error.with_hint("algebra is exact: write a fraction such as `1/2`, or a formula such as `$0.5$`"),
            "string" => error.with_hint("write a formula between dollar signs, or read a string with `ex(text)`"),
            "()" => error.with_hint("a declaration, a missing field and a function without a result give nothing"),
            _ => error,
        })
    }
}

impl Argument for Expr {
    const IS_EXPRESSION: bool = true;

    fn from_dynamic(value: Dynamic) -> Result<Self> {
        Value::from_dynamic(value).map(|value| value.expr())
    }
}

/// The items of nested arrays in order, or else the value itself.
fn leaves(value: Dynamic) -> Vec<Dynamic> {
    let (mut pending, mut found) = (vec![value], Vec::new());
    while let Some(next) = pending.pop() {
        match next.flatten().try_cast_result::<Array>() {
            Ok(items) => pending.extend(items.into_iter().rev()),
            Err(leaf) => found.push(leaf),
        }
    }
    found
}

impl Argument for Vec<Expr> {
    fn from_dynamic(value: Dynamic) -> Result<Self> {
        let mut pending = leaves(value).into_iter().rev().map(Expr::from_dynamic).collect::<Result<Vec<_>>>()?;
        let mut found = Vec::new();
        while let Some(next) = pending.pop() {
            match next.node() {
                Node::List(items) => pending.extend(items.iter().rev().cloned()),
                _ => found.push(next),
            }
        }
        Ok(found)
    }
}

impl<T: Object> Argument for Vec<T> {
    fn from_dynamic(value: Dynamic) -> Result<Self> {
        leaves(value).into_iter().map(T::from_dynamic).collect()
    }
}

impl<T: Object> Argument for T {
    fn accepts() -> TypeId {
        TypeId::of::<T>()
    }

    fn from_dynamic(value: Dynamic) -> Result<Self> {
        cast(value, &format!("a value of type `{}`", T::NAME))
    }
}

impl Argument for i64 {
    fn from_dynamic(value: Dynamic) -> Result<Self> {
        let exact = || value.read_lock::<Value>()?.expr().as_integer();
        value.as_int().ok().or_else(exact).ok_or_else(|| mismatch("an integer", &value))
    }
}

impl Argument for usize {
    fn from_dynamic(value: Dynamic) -> Result<Self> {
        let integer = i64::from_dynamic(value)?;
        integer.try_into().map_err(|_| mismatch("an integer that is not negative", &integer.into()))
    }
}

impl Argument for f64 {
    fn from_dynamic(value: Dynamic) -> Result<Self> {
        let exact = || num_traits::ToPrimitive::to_f64(&value.read_lock::<Value>()?.expr().as_number()?.to_big());
        let plain = value.as_float().or_else(|_| value.as_int().map(|integer| integer as f64));
        plain.ok().or_else(exact).ok_or_else(|| mismatch("a number", &value))
    }
}

/// Plain text. An `ImmutableString` keeps the marks around interpolated expressions.
impl Argument for String {
    fn accepts() -> TypeId {
        TypeId::of::<ImmutableString>()
    }

    fn from_dynamic(value: Dynamic) -> Result<Self> {
        ImmutableString::from_dynamic(value).map(|text| unmarked(&text))
    }
}

impl Argument for Dynamic {
    fn from_dynamic(value: Dynamic) -> Result<Self> {
        Ok(value.flatten())
    }
}

macro_rules! exact_arguments {
    ($($T:ty: $wanted:literal),*) => {$(
        impl Argument for $T {
            fn accepts() -> TypeId {
                TypeId::of::<$T>()
            }

            fn from_dynamic(value: Dynamic) -> Result<Self> {
                cast(value, $wanted)
            }
        }
    )*};
}

exact_arguments!(bool: "true or false", ImmutableString: "a string", FnPtr: "a function", Array: "an array", Map: "a map");

impl Returned for Expr {
    const IS_EXPRESSION: bool = true;

    fn into_dynamic(self) -> Dynamic {
        Dynamic::from(Value::from(self))
    }

    fn terms(&self) -> usize {
        match self.node() {
            Node::Equation(_, right) | Node::Rule(_, right) => right.term_count(),
            Node::List(items) => items.iter().map(Returned::terms).sum(),
            _ => self.term_count(),
        }
    }
}

impl<T: Object> Returned for T {
    fn into_dynamic(self) -> Dynamic {
        Dynamic::from(self)
    }
}

impl<T: Returned> Returned for Vec<T> {
    fn into_dynamic(self) -> Dynamic {
        Dynamic::from_array(self.into_iter().map(T::into_dynamic).collect())
    }

    fn terms(&self) -> usize {
        self.iter().map(T::terms).sum()
    }
}

impl<T: Returned> Returned for Option<T> {
    fn into_dynamic(self) -> Dynamic {
        self.map_or(Dynamic::UNIT, T::into_dynamic)
    }
}

impl Returned for usize {
    fn into_dynamic(self) -> Dynamic {
        i64::try_from(self).unwrap_or(i64::MAX).into()
    }
}

macro_rules! plain_results {
    ($($T:ty),*) => {$(
        impl Returned for $T {
            fn into_dynamic(self) -> Dynamic {
                Dynamic::from(self)
            }
        }
    )*};
}

plain_results!((), bool, i64, f64, String, Map, Dynamic, Value);

//! Saving and loading.

use super::prelude::*;
use crate::archive::{self, Item, MAX_NESTING};
use crate::error::Stage;
use crate::perturbation::Series;
use crate::script::convert::mismatch;
use crate::script::value::Value;

pub(super) fn register(r: &mut Registry) {
    r.area("Files");
    r.function(
        "save(value, path)",
        "Writes an expression, a series with the orders worked out so far, or an array or a map of them to a text file, \
         with the declarations that they need. The file is replaced as a whole or not at all.",
        "$F_{a b}::AntiSymmetric$;\nsave(#{ square: $F_{a b} F^{a b}$ }, \"field.pertgr\");\nprint(load(\"field.pertgr\").square);",
        |call: &Call, value: Dynamic, path: String| {
            let file = call.path(&path)?;
            let item = item(value, 0).map_err(|error| failed("save", &path, error))?;
            call.algebra(|algebra| archive::save(algebra, &item, &file)).map_err(|error| failed("save", &path, error))
        },
    );
    r.function(
        "load(path)",
        "The value in a file that `save` wrote. Its declarations join the session's. If the file is damaged or they \
         conflict, that is an error and nothing changes.",
        "save(perturb($x$, [], \"pert\", 2), \"x.pertgr\");\nprint(perturb($y = x**2$, [load(\"x.pertgr\")], \"pert\", 2).ord[2]);",
        |call: &Call, path: String| {
            let file = call.path(&path)?;
            call.algebra(|algebra| archive::load(algebra, &file)).map(value).map_err(|error| failed("load", &path, error))
        },
    );
}

fn failed(verb: &str, path: &str, error: Error) -> Error {
    let named = Error::new(error.stage, format!("cannot {verb} `{path}`: {}", error.message));
    if error.stage == Stage::Cancelled { error } else { error.hint.iter().fold(named, Error::with_hint) }
}

fn item(value: Dynamic, depth: usize) -> Result<Item> {
    if depth > MAX_NESTING {
        return Err(Error::limit(format!("arrays and maps are nested deeper than the limit of {MAX_NESTING}")));
    }
    match value.flatten() {
        value if value.is::<Value>() => Expr::from_dynamic(value).map(Item::Expression),
        value if value.is::<Series>() => Series::from_dynamic(value).map(Item::Series),
        value if value.is_int() => i64::from_dynamic(value).map(Item::Integer),
        value if value.is_bool() => bool::from_dynamic(value).map(Item::Boolean),
        value if value.is_string() => String::from_dynamic(value).map(Item::Text),
        value if value.is_unit() => Ok(Item::Nothing),
        value if value.is_array() => Array::from_dynamic(value)?
            .into_iter()
            .map(|own| item(own, depth + 1))
            .collect::<Result<_>>()
            .map(Item::Array),
        value if value.is_map() => {
            let entries =
                Map::from_dynamic(value)?.into_iter().map(|(key, own)| Ok((key.into(), item(own, depth + 1)?)));
            entries.collect::<Result<_>>().map(Item::Map)
        }
        value => Err(mismatch("an expression, a series, an integer, a string, or an array or a map of them", &value)),
    }
}

fn value(item: Item) -> Dynamic {
    match item {
        Item::Expression(e) => e.into_dynamic(),
        Item::Series(series) => series.into_dynamic(),
        Item::Array(items) => Dynamic::from_array(items.into_iter().map(value).collect()),
        Item::Map(entries) => {
            Dynamic::from_map(entries.into_iter().map(|(key, own)| (key.into(), value(own))).collect())
        }
        Item::Integer(integer) => integer.into(),
        Item::Boolean(truth) => truth.into(),
        Item::Text(text) => text.into(),
        Item::Nothing => Dynamic::UNIT,
    }
}

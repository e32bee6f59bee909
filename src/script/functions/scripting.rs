//! Printing, parameters, assertions and help.

use super::prelude::*;
use crate::script::help;
use crate::script::literal::read_string;
use crate::script::output::Output;
use crate::script::show::Show;
use crate::script::state::lock;
use crate::script::value::Value;
use rhai::{ImmutableString, Scope};
use std::any::TypeId;

/// The terms of each expression that a failed assertion shows.
const TERMS_SHOWN: usize = 8;

pub(super) fn register(r: &mut Registry) {
    r.area("Scripts");
    register_printing(r);
    register_checks(r);
    r.function(
        "param(name, default)",
        "The value given with `--set name=value`, or with `--order` for \"order\", or else the default. The text is \
         read as what the default is: an integer, a float, `true` or `false`, a string or an expression.",
        "print(param(\"order\", 10));",
        param,
    );
    r.function(
        "help(name)",
        "Shows the signature of a function and an example. `help()` lists all functions.",
        "help(\"quotient\");",
        |call: &Call, name: String| call.emit(Output::words(help::topic(call.state, &name)?)),
    );
    r.overload("help", |call: &Call| call.emit(Output::words(help::index(call.state))));
    r.overload("help", |call: &Call, function: FnPtr| {
        call.emit(Output::words(help::topic(call.state, function.fn_name())?))
    });
}

fn register_printing(r: &mut Registry) {
    r.describe(
        "print(value)",
        "Shows a value in full, in the format that `--format` chose. An expression inside a string is typeset as \
         mathematics, and the rest of the string stays text.",
        "let e = $3/16$;\nprint($a2 = @(e)$);\nprint(`The second coefficient is ${e}.`);",
    );
    // Rhai has its own `print` for each of these types, which would win over one for any type.
    let types = [
        TypeId::of::<Dynamic>(),
        TypeId::of::<ImmutableString>(),
        TypeId::of::<Array>(),
        TypeId::of::<Map>(),
        TypeId::of::<bool>(),
        TypeId::of::<char>(),
        TypeId::of::<f64>(),
        TypeId::of::<()>(),
        TypeId::of::<rhai::Blob>(),
    ];
    for id in types {
        r.bind("print", "print", vec![id], print);
    }
    r.overload("print", |call: &Call| print(call, Dynamic::UNIT));
    r.function(
        "heading(text)",
        "Starts a section of the output. The first heading is the title of a report.",
        "heading(\"First order\");",
        |call: &Call, text: String| call.emit(Output::Heading(text)),
    );
}

/// Rhai passes the result on to the engine's `on_print`, which is the way out for a host that has set no sink.
fn print(call: &Call, value: Dynamic) -> Result<String> {
    let outputs = Show { state: call.state, limit: usize::MAX }.outputs(&value)?;
    if !call.state.has_sink() {
        return Ok(outputs.iter().map(Output::to_string).collect::<Vec<_>>().join("\n"));
    }
    outputs.into_iter().try_for_each(|output| call.state.emit(output)).map(|()| String::new())
}

fn register_checks(r: &mut Registry) {
    r.function(
        "assert(condition)",
        "Stops the script unless the condition is true. A second argument is the message to stop with.",
        "assert($x + y$.len() == 2, \"two terms\");",
        |_: &Call, condition: Dynamic| assert(condition, "assertion failed".into()),
    );
    r.overload("assert", |_: &Call, condition: Dynamic, text: String| {
        assert(condition, format!("assertion failed: {text}"))
    });
    r.function(
        "assert_eq(a, b)",
        "Stops the script unless `a == b`, and shows both with their difference. A third argument is a message.",
        "assert_eq($(x + 1) (x - 1)$, $x**2 - 1$);",
        |call: &Call, a: Dynamic, b: Dynamic| assert_eq(call, a, b, "the two values differ"),
    );
    r.overload("assert_eq", |call: &Call, a: Dynamic, b: Dynamic, text: String| assert_eq(call, a, b, &text));
}

fn assert(condition: Dynamic, message: String) -> Result<()> {
    let hint = "compare with `==`: an equation such as `$a = b$` is neither true nor false";
    let holds = bool::from_dynamic(condition).map_err(|error| error.with_hint(hint))?;
    if holds { Ok(()) } else { Err(Error::algebra(message)) }
}

fn assert_eq(call: &Call, a: Dynamic, b: Dynamic, text: &str) -> Outcome<()> {
    if call.context.engine().eval_binary_op::<bool>("==", a.clone(), b.clone())? {
        return Ok(());
    }
    let mut rows = vec![("left", a.clone()), ("right", b.clone())];
    if a.is::<Value>() || b.is::<Value>() {
        let difference = call.context.call_native_fn::<Dynamic>("-", (a, b));
        let difference = difference.and_then(|raw| call.context.call_native_fn("simplify", (raw,)));
        rows.extend(difference.ok().map(|difference| ("difference", difference)));
    }
    let mut message = format!("assertion failed: {text}");
    for (label, value) in rows {
        let pieces = Show { state: call.state, limit: TERMS_SHOWN }.line(&value)?;
        message += &format!("\n{label}: {}", pieces.iter().map(ToString::to_string).collect::<String>());
    }
    Err(Error::algebra(message).into())
}

fn param(call: &Call, name: String, default: Dynamic) -> Outcome<Dynamic> {
    let given = lock(&call.state.parameters).get_mut(&name).map(|parameter| {
        parameter.read = true;
        parameter.text.clone()
    });
    let Some(text) = given else { return Ok(default) };
    let (value, wanted) = if default.is_int() {
        (text.trim().parse::<i64>().ok().map(Dynamic::from), "an integer")
    } else if default.is_float() {
        (text.trim().parse::<f64>().ok().map(Dynamic::from), "a number")
    } else if default.is_bool() {
        (text.trim().parse::<bool>().ok().map(Dynamic::from), "`true` or `false`")
    } else if default.is::<Value>() {
        (read_string(call.state, &text, &Scope::new())?.map(Returned::into_dynamic), "an expression")
    } else {
        return Ok(text.into());
    };
    Ok(value.ok_or_else(|| Error::algebra(format!("the parameter `{name}` must be {wanted}, but it is `{text}`")))?)
}

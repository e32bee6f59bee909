//! Binding Rust functions for scripts. One entry is the source of the function, its help, its page in the
//! reference and its row in the profile.
//!
//! Each area has a file under `functions/` with a `register` function, and a line in `functions/mod.rs`:
//!
//! ```text
//! use super::prelude::*;
//!
//! pub(super) fn register(r: &mut Registry) {
//!     r.area("Rewriting");
//!     r.function(
//!         "substitute(e, rules)",
//!         "Applies the rules at the same time.",
//!         "print($x + y$.substitute($x -> z$));",
//!         |algebra: &mut Algebra, e: Expr, rules: Vec<Expr>| substitute(algebra, &e, &rules),
//!     );
//! }
//! ```
//!
//! - The closure's first parameter is `&mut Algebra`, or `&Call` for a function that calls back into Rhai, prints or
//!   opens files, and takes the algebra only for as long as it needs it. Up to six [`Argument`]s follow: `Expr`
//!   (also from an integer), `Vec<Expr>` (from an array or `$a, b$`, flattened), `String`, `usize`, `i64`, `f64`,
//!   `bool`, `FnPtr`, `Array`, `Map`, `Dynamic`, `Vec<T>` of an [`Object`], or an `Object`.
//! - It returns `Result<T>`, or `Outcome<T>` if it calls back, of a [`Returned`] type: those above, `()`, `Option`
//!   and `Vec`.
//! - A signature without brackets, such as `series.unp`, makes a property. [`Registry::overload`] adds another
//!   form of a documented name; forms differ in arity or in a parameter that is not an expression or a number.
//! - A further type implements [`Object`] and is announced with [`Registry::object`]. [`Registry::indexer`] serves
//!   `value[key]`, and with a `String` key also every `value.name` that is not a property.
//! - The tests run each example as a script of its own, and the reference shows what it prints.
//!   `UPDATE_REFERENCE=1 cargo test reference` writes `docs/reference.md` again.

use super::convert::{Argument, Returned};
use super::diagnostic::{Failure, Outcome};
use super::help::Entry;
use super::output::Output;
use super::state::State;
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::normal::Algebra;
use rhai::plugin::RhaiFunc;
use rhai::{Dynamic, FnPtr, FuncRegistration, Module, NativeCallContext};
use std::any::TypeId;
use std::path::PathBuf;
use std::sync::Arc;

/// A further type of value that scripts can hold. Cloning must be cheap.
pub(super) trait Object: Clone + Send + Sync + 'static {
    /// What `type_of` and error messages call it.
    const NAME: &'static str;

    /// A few words that stand for it inside a string or an array.
    fn summary(&self) -> String;

    /// What `print` shows, if that is neither text nor formulas.
    fn output(&self) -> Option<Output> {
        None
    }

    /// What `print` shows, one formula a line. With none it shows the summary.
    fn formulas(&self, _algebra: &mut Algebra) -> Result<Vec<Expr>> {
        Ok(Vec::new())
    }
}

/// How to show the values of one [`Object`] type.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub id: TypeId,
    pub summary: fn(&Dynamic) -> String,
    pub output: fn(&Dynamic) -> Option<Output>,
    pub formulas: fn(&Dynamic, &mut Algebra) -> Result<Vec<Expr>>,
}

/// One call from a script.
pub(super) struct Call<'a> {
    pub context: &'a NativeCallContext<'a>,
    pub state: &'a State,
    name: &'static str,
}

impl Call<'_> {
    /// Runs `work` on the algebra, and charges it to this function in the profile.
    pub fn algebra<T>(&self, work: impl FnOnce(&mut Algebra) -> Result<T>) -> Result<T> {
        self.state.timed(self.name, |_| 0, work)
    }

    /// Calls a function of the script.
    pub fn call_back<T: Argument>(&self, function: &FnPtr, arguments: Vec<impl Returned>) -> Outcome<T> {
        let arguments: Vec<Dynamic> = arguments.into_iter().map(Returned::into_dynamic).collect();
        let result: Dynamic = function.call_within_context(self.context, arguments)?;
        Ok(T::from_dynamic(result).map_err(|error| reworded(&error, "the result of the function"))?)
    }

    /// Hands something to the host to show.
    pub fn emit(&self, output: Output) -> Outcome<()> {
        if self.state.has_sink() {
            return Ok(self.state.emit(output)?);
        }
        Ok(self.context.call_native_fn::<()>("print", (output.to_string(),))?)
    }

    /// The path of a file that the script wants to read or write, if the host allows that.
    pub fn path(&self, path: &str) -> Result<PathBuf> {
        self.state.path(path)
    }

    fn argument<T: Argument>(&self, place: usize, value: &mut Dynamic) -> Result<T> {
        T::from_dynamic(value.take())
            .map_err(|error| reworded(&error, &format!("argument {} of `{}`", place + 1, self.name)))
    }
}

fn reworded(error: &Error, subject: &str) -> Error {
    let reworded = Error::new(error.stage, format!("{subject}: {}", error.message));
    error.hint.iter().fold(reworded, Error::with_hint)
}

/// A closure that scripts can call. `Form` tells the implementations apart.
pub(super) trait Native<Form>: Send + Sync + 'static {
    /// Whether it turns an expression into an expression, so that a call whose result is unused is a mistake.
    const TRANSFORMS: bool;

    fn types() -> Vec<TypeId>;

    fn invoke(&self, call: &Call, arguments: &mut [&mut Dynamic]) -> Outcome<Dynamic>;
}

pub(super) struct OnAlgebra;
pub(super) struct OnCall;

macro_rules! native {
    ($($place:tt $value:ident $A:ident),*) => {
        impl<F, R: Returned, $($A: Argument),*> Native<(OnAlgebra, R, $($A),*)> for F
        where
            F: Fn(&mut Algebra, $($A),*) -> Result<R> + Send + Sync + 'static,
        {
            const TRANSFORMS: bool = R::IS_EXPRESSION $(&& ($place > 0 || $A::IS_EXPRESSION))*;

            fn types() -> Vec<TypeId> {
                vec![$($A::accepts()),*]
            }

            fn invoke(&self, call: &Call, _arguments: &mut [&mut Dynamic]) -> Outcome<Dynamic> {
                $(let $value = call.argument($place, _arguments[$place])?;)*
                Ok(call.state.timed(call.name, R::terms, |algebra| self(algebra, $($value),*))?.into_dynamic())
            }
        }

        impl<F, R: Returned, E: Into<Failure>, $($A: Argument),*> Native<(OnCall, R, E, $($A),*)> for F
        where
            F: Fn(&Call, $($A),*) -> std::result::Result<R, E> + Send + Sync + 'static,
        {
            const TRANSFORMS: bool = false;

            fn types() -> Vec<TypeId> {
                vec![$($A::accepts()),*]
            }

            fn invoke(&self, call: &Call, _arguments: &mut [&mut Dynamic]) -> Outcome<Dynamic> {
                $(let $value = call.argument($place, _arguments[$place])?;)*
                self(call, $($value),*).map(R::into_dynamic).map_err(Into::into)
            }
        }
    };
}

native!();
native!(0 a A);
native!(0 a A, 1 b B);
native!(0 a A, 1 b B, 2 c C);
native!(0 a A, 1 b B, 2 c C, 3 d D);
native!(0 a A, 1 b B, 2 c C, 3 d D, 4 g G);
native!(0 a A, 1 b B, 2 c C, 3 d D, 4 g G, 5 h H);

/// The name in `name(arguments)` or `value.name`.
pub(super) fn name_in(signature: &str) -> &str {
    let head = signature.split(['(', '[']).next().unwrap_or(signature);
    head.rsplit('.').next().unwrap_or(head)
}

/// What is known about the registered functions.
#[derive(Default)]
pub(super) struct Catalogue {
    pub entries: Vec<Entry>,
    pub kinds: Vec<Kind>,
    /// The functions whose only effect is their result.
    pub transforms: Vec<&'static str>,
}

pub(super) struct Registry {
    pub module: Module,
    pub catalogue: Catalogue,
    state: Arc<State>,
    area: &'static str,
}

impl Registry {
    pub fn new(state: Arc<State>) -> Self {
        Self { module: Module::new(), catalogue: Catalogue::default(), state, area: "" }
    }

    /// Starts a section of the reference, or continues the one with this title.
    pub fn area(&mut self, title: &'static str) {
        self.area = title;
    }

    pub fn function<Form>(
        &mut self,
        signature: &'static str,
        help: &'static str,
        example: &'static str,
        body: impl Native<Form>,
    ) {
        self.describe(signature, help, example);
        let name = name_in(signature);
        if signature.contains('(') { self.overload(name, body) } else { self.property(name, body) }
    }

    /// Documents something that is bound in another way.
    pub fn describe(&mut self, signature: &'static str, help: &'static str, example: &'static str) {
        let (area, signature, help, example) = (self.area.into(), signature.into(), help.into(), example.into());
        self.catalogue.entries.push(Entry { area, signature, help, example });
    }

    /// Another form of a function that is documented already.
    pub fn overload<Form, F: Native<Form>>(&mut self, name: &'static str, body: F) {
        if F::TRANSFORMS && !F::types().is_empty() {
            self.catalogue.transforms.push(name);
        }
        self.bind(name, name, F::types(), body);
    }

    /// `value.name`, for a property that is documented elsewhere.
    pub fn property<Form, F: Native<Form>>(&mut self, name: &'static str, body: F) {
        self.bind(&format!("get${name}"), name, F::types(), body);
    }

    /// `value[key]`. The profile lists its work under `name`.
    pub fn indexer<Form, F: Native<Form>>(&mut self, name: &'static str, body: F) {
        self.bind("index$get$", name, F::types(), body);
    }

    pub fn object<T: Object>(&mut self) {
        self.module.set_custom_type::<T>(T::NAME);
        self.catalogue.kinds.push(Kind {
            id: TypeId::of::<T>(),
            summary: |value| value.read_lock::<T>().map(|object| object.summary()).unwrap_or_default(),
            output: |value| value.read_lock::<T>()?.output(),
            formulas: |value, algebra| value.read_lock::<T>().map_or(Ok(Vec::new()), |object| object.formulas(algebra)),
        });
        for name in ["to_string", "to_debug"] {
            // The angle brackets keep `ex` from reading the words as a product.
            self.overload(name, |_: &Call, object: T| Outcome::Ok(format!("<{}>", object.summary())));
        }
    }

    /// Binds `body` under Rhai's `key` for exactly these argument types.
    pub fn bind<Form>(&mut self, key: &str, name: &'static str, types: Vec<TypeId>, body: impl Native<Form>) {
        let state = self.state.clone();
        let func = Arc::new(move |context: Option<NativeCallContext>, arguments: &mut [&mut Dynamic]| {
            let context = context.ok_or("the function was called without a context")?;
            body.invoke(&Call { context: &context, state: &state, name }, arguments).map_err(|failure| failure.0)
        });
        let function = RhaiFunc::Pure { func, has_context: true, is_pure: true, is_volatile: true };
        FuncRegistration::new(key).in_global_namespace().set_into_module_raw(&mut self.module, types, function);
    }

    /// Binds an operator such as `/=`, which may change the type of its first argument.
    pub fn assignment(&mut self, key: &str, body: fn(i64, i64) -> Result<Dynamic>) {
        let func = Arc::new(move |_: Option<NativeCallContext>, arguments: &mut [&mut Dynamic]| {
            let result = body(arguments[0].as_int()?, arguments[1].as_int()?);
            *arguments[0] = result.map_err(|error| Failure::from(error).0)?;
            Ok(Dynamic::UNIT)
        });
        let function = RhaiFunc::Method { func, has_context: false, is_pure: false, is_volatile: true };
        let types = [TypeId::of::<i64>(); 2];
        FuncRegistration::new(key).in_global_namespace().set_into_module_raw(&mut self.module, types, function);
    }
}

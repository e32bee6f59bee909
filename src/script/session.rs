//! A package with an engine of its own, and the variables, functions and imports that outlast one script.

use super::diagnostic::{Diagnostic, as_map};
use super::input::{self, INPUT, LAST};
use super::package::Package;
use super::show::Show;
use super::{encoding, explain, modules};
use crate::error::Stage;
use rhai::{AST, Dynamic, Engine, EvalAltResult, Map, Position, Scope, Stmt};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A script is stopped with this much stack left, which is enough for the algebra on the deepest tree.
const STACK_RESERVE: usize = 16 << 20;
const MAX_CALL_DEPTH: usize = 2000;
/// The deepest nesting of brackets, blocks and operators in a script's code.
const MAX_CODE_DEPTH: usize = 1000;
/// Rhai counts lines in 16 bits, so the history of inputs starts again after this many bytes.
const MAX_HISTORY: usize = 60_000;

/// Runs scripts. Variables, functions, imports and declarations stay from one to the next.
///
/// A script that fails leaves variables, functions and imports as they were before it. What it had declared stays
/// declared, because series that it worked on may rely on that.
///
/// ```
/// let mut session = pertgr::Session::new();
/// session.run("setup", "let e = $x + y$;")?;
/// let value = session.eval("e - $y$ == $x$ + 0")?;
/// assert!(value.is_bool());
/// # Ok::<(), pertgr::Diagnostic>(())
/// ```
pub struct Session {
    package: Package,
    engine: Engine,
    scope: Scope<'static>,
    functions: AST,
    /// All that `eval` was given, so that an error in a function can quote the input that defined it.
    history: String,
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

impl Session {
    /// Scripts run on a stack of at least this size, whatever the thread's own.
    pub(crate) const STACK: usize = 64 << 20;

    /// A session on a new [`Package`]. Its output is dropped until [`Package::on_output`] is called.
    pub fn new() -> Self {
        Self::with_package(Package::new())
    }

    /// A session on this package.
    pub fn with_package(package: Package) -> Self {
        let mut engine = Engine::new();
        package.register_into_engine(&mut engine);
        input::register(&mut engine);
        engine.on_print(|_| {}).on_debug(|_, _, _| {});
        engine.set_max_call_levels(MAX_CALL_DEPTH).set_max_expr_depths(MAX_CODE_DEPTH, MAX_CODE_DEPTH);
        let control = package.state.control.clone();
        engine.on_progress(move |_| {
            if stacker::remaining_stack().is_some_and(|left| left < STACK_RESERVE) {
                let message = ("message".into(), "function calls are nested deeper than the limit".into());
                return Some(Map::from([message]).into());
            }
            let error = control.check().err()?;
            Some(if error.stage == Stage::Cancelled { error.message.as_str().into() } else { as_map(&error).into() })
        });
        Self { package, engine, scope: Scope::new(), functions: AST::empty(), history: String::new() }
    }

    /// The package, through which output, limits, parameters and file access are set.
    pub fn package(&self) -> &Package {
        &self.package
    }

    /// The engine, to which a host can add its own functions.
    pub fn engine_mut(&mut self) -> &mut Engine {
        &mut self.engine
    }

    /// Runs a script. Errors call it `name`, and its imports are found beside the file of that name.
    ///
    /// # Errors
    /// If the script fails or is cancelled.
    pub fn run(&mut self, name: &str, code: &str) -> Result<(), Diagnostic> {
        let code = encoding::tidy(code);
        self.execute(name, &code, &code, false).map(drop)
    }

    /// Runs some code and returns the value of its last statement.
    ///
    /// # Errors
    /// If the code fails or is cancelled.
    pub fn eval(&mut self, code: &str) -> Result<Dynamic, Diagnostic> {
        let code = encoding::tidy(code);
        let start = self.remember(&code);
        self.evaluate(start..start + code.len(), true)
    }

    /// Runs what was typed at a prompt, one statement at a time, so that an error keeps the work before it. The last
    /// value is shown with sums and arrays cut after `limit` parts, and becomes `_`.
    pub(crate) fn enter(&mut self, typed: &str, limit: usize) -> Result<(), Diagnostic> {
        self.enter_in_parts(typed, limit, input::statements)
    }

    /// Like `enter`, but as one script, which can call a function before it defines it.
    pub(crate) fn enter_whole(&mut self, typed: &str, limit: usize) -> Result<(), Diagnostic> {
        self.enter_in_parts(typed, limit, |code| std::iter::once(0..code.len()).collect())
    }

    fn enter_in_parts(
        &mut self,
        typed: &str,
        limit: usize,
        parts: fn(&str) -> Vec<Range<usize>>,
    ) -> Result<(), Diagnostic> {
        let code = encoding::tidy(typed);
        let code = input::as_help(&code).unwrap_or(code);
        let (start, mut value) = (self.remember(&code), Dynamic::UNIT);
        for part in parts(&code) {
            // A Cadabra user ends a line with `;` and expects the call to have changed its argument.
            let valued = !code[part.clone()].trim_end().ends_with(';');
            value = self.evaluate(start + part.start..start + part.end, valued)?;
        }
        if value.is_unit() {
            return Ok(());
        }
        self.scope.set_or_push(LAST, value.clone());
        let state = &self.package.state;
        self.guarded(|| {
            Ok(Show { state, limit }.outputs(&value)?.into_iter().try_for_each(|output| state.emit(output))?)
        })
    }

    /// Adds an input to the history, and returns where it starts there.
    fn remember(&mut self, code: &str) -> usize {
        if self.history.len() > MAX_HISTORY {
            self.history.clear();
        }
        self.history.extend([code, "\n"]);
        self.history.len() - code.len() - 1
    }

    /// Runs a stretch of the history, at its own line and column. `valued` says whether its value is used.
    fn evaluate(&mut self, range: Range<usize>, valued: bool) -> Result<Dynamic, Diagnostic> {
        let before = &self.history[..range.start];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count();
        let code = "\n".repeat(before.matches('\n').count()) + &*" ".repeat(column) + &self.history[range];
        self.execute(INPUT, &code, &self.history.clone(), valued)
    }

    /// The keys of the maps that variables hold.
    pub(crate) fn fields(&self) -> Vec<String> {
        let maps = self.scope.iter_raw().filter_map(|(.., value)| value.as_map_ref().ok());
        maps.flat_map(|map| map.keys().map(ToString::to_string).collect::<Vec<_>>()).collect()
    }

    pub(crate) fn variables(&self) -> Vec<String> {
        self.scope.iter_raw().map(|(name, ..)| name.to_string()).collect()
    }

    pub(crate) fn functions(&self) -> Vec<String> {
        self.functions.iter_functions().map(|function| function.name.to_string()).collect()
    }

    /// Runs `code`. Errors quote `text`, which has the same code on the same lines.
    fn execute(&mut self, name: &str, code: &str, text: &str, valued: bool) -> Result<Dynamic, Diagnostic> {
        let (state, mut scope) = (&self.package.state, self.scope.clone());
        let (value, mut ast, imports) = self.guarded(|| {
            let mut attempt = || -> Result<_, Box<EvalAltResult>> {
                let mut ast = self.functions.merge(&modules::compile(&self.engine, state, name, code, valued)?);
                ast.set_source(name);
                let value = self.engine.eval_ast_with_scope::<Dynamic>(&mut scope, &ast)?;
                let imports = self.imports(&ast);
                Ok((value, ast, imports))
            };
            attempt().map_err(|error| {
                super::state::lock(&state.sources).insert(name.into(), text.into());
                let variables: Vec<String> = scope.iter_raw().map(|(name, ..)| name.to_string()).collect();
                explain::explain(state, name, &error, &variables)
            })
        })?;
        for (alias, module) in imports {
            self.engine.register_static_module(alias, module);
        }
        ast.clear_statements();
        (self.scope, self.functions) = (scope, ast);
        Ok(value)
    }

    /// The modules that a script imported at its top level, by their aliases.
    fn imports(&self, ast: &AST) -> Vec<(String, rhai::Shared<rhai::Module>)> {
        let import = |statement: &Stmt| {
            let Stmt::Import(import, _) = statement else { return None };
            let rhai::Expr::StringConstant(path, _) = &import.0 else { return None };
            let module =
                self.engine.module_resolver().resolve(&self.engine, ast.source(), path, Position::NONE).ok()?;
            (!import.1.is_empty()).then(|| (import.1.name.to_string(), module))
        };
        ast.statements().iter().filter_map(import).collect()
    }

    /// Runs `work` on a large stack, turns a panic into an error, and ends a cancellation that stopped it.
    fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
        let result = catch_unwind(AssertUnwindSafe(|| stacker::maybe_grow(Self::STACK, Self::STACK, work)))
            .unwrap_or_else(|panic| {
                let words =
                    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                let hint = "this is a bug in pertgr; please report it with the script".into();
                Err(Diagnostic::new(format!("internal error: {}", words.unwrap_or("unknown")), Some(hint)))
            });
        if result.is_err() {
            self.package.monitor().resume();
        }
        result
    }
}

//! Compiling scripts, and finding what they import.

use super::diagnostic::{Diagnostic, Failure};
use super::output::Output;
use super::state::{State, lock};
use super::{embedded, encoding, help, input, lexical, lint, literal};
use crate::error::{Error, Result};
use rhai::{AST, Engine, EvalAltResult, Module, ModuleResolver, ParseErrorType, Position, Scope};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

type RhaiResult<T> = std::result::Result<T, Box<EvalAltResult>>;

/// The deepest chain of imports.
const MAX_IMPORT_DEPTH: usize = 64;

/// Compiles a script and keeps its text for errors. `valued` says whether its last statement's value is used.
pub(super) fn compile(engine: &Engine, state: &State, name: &str, code: &str, valued: bool) -> RhaiResult<AST> {
    lock(&state.sources).insert(name.into(), code.into());
    let scoped = literal::with_scoped_ex(code);
    let mut ast =
        engine.compile(if name == input::INPUT { input::with_last_result(&scoped).into() } else { scoped })?;
    ast.set_source(name);
    // Rhai lets the end of the text close custom syntax.
    if lexical::scan(code).open.first().is_some_and(|(opener, _)| *opener == '$') {
        return Err(EvalAltResult::ErrorParsing(ParseErrorType::UnexpectedEOF, Position::START).into());
    }
    if !embedded::is_library(name) {
        for warning in lint::discarded_results(state, &ast, name, code, valued) {
            state.emit(Output::Warning(warning.into())).map_err(|error| Failure::from(error).0)?;
        }
    }
    Ok(ast)
}

/// The built-in libraries must compile whatever limits the host has set on nesting and on sizes.
fn library_compiler(state: &Arc<State>) -> Engine {
    let mut engine = Engine::new_raw();
    engine.set_max_expr_depths(0, 0);
    literal::register(&mut engine, state);
    engine
}

/// Finds the built-in libraries by name, and other modules beside the script that imports them.
pub(super) struct Resolver {
    state: Arc<State>,
    /// Each module with the text that it was made from, so that an edited file is read again.
    loaded: Mutex<BTreeMap<String, (String, Arc<Module>)>>,
    loading: Mutex<Vec<String>>,
}

impl Resolver {
    pub fn new(state: Arc<State>) -> Self {
        Self { state, loaded: Mutex::default(), loading: Mutex::default() }
    }

    /// The name and the text of the module.
    fn find(&self, importer: Option<&str>, path: &str) -> Result<(String, String)> {
        let file = if path.ends_with(".rhai") { path.into() } else { format!("{path}.rhai") };
        let file = importer.and_then(|name| Path::new(name).parent()).unwrap_or(Path::new("")).join(file);
        let name = file.to_string_lossy().into_owned();
        if let Some(found) = importer.and_then(|importer| embedded::beside(importer, path)) {
            return Ok(found);
        }
        let access = self.state.path(&name);
        if let Some((_, text)) = embedded::libraries().find(|(library, _)| library == path) {
            let own = access.is_ok() && !importer.is_some_and(embedded::is_library);
            if own && encoding::read_file(&file).is_ok_and(|beside| beside != text) {
                let message = format!("`{path}` is the built-in library, not the file `{name}`");
                let warning = Diagnostic::warning(message, Some(format!("import \"./{path}\" for the file")));
                self.state.emit(Output::Warning(warning.into()))?;
            }
            return Ok((embedded::source_name(path), text.into()));
        }
        access?;
        let text = encoding::read_file(&file).map_err(|why| {
            let error = Error::algebra(format!("cannot import the module `{name}`: {why}"));
            let libraries: Vec<String> = embedded::libraries().map(|(library, _)| library).collect();
            let similar = help::closest(path, libraries.iter().map(String::as_str));
            similar.iter().fold(error, |error, library| error.with_hint(format!("did you mean \"{library}\"?")))
        })?;
        Ok((name, encoding::tidy(&text)))
    }

    fn enter(&self, name: &str) -> Result<()> {
        let identity = std::fs::canonicalize(name).map_or(name.into(), |path| path.to_string_lossy().into_owned());
        let mut loading = lock(&self.loading);
        if loading.contains(&identity) {
            return Err(Error::algebra(format!("the imports form a cycle: `{name}` ends up importing itself")));
        }
        if loading.len() >= MAX_IMPORT_DEPTH {
            return Err(Error::limit(format!("imports are nested deeper than the limit of {MAX_IMPORT_DEPTH}")));
        }
        loading.push(identity);
        Ok(())
    }
}

impl ModuleResolver for Resolver {
    fn resolve(&self, engine: &Engine, importer: Option<&str>, path: &str, at: Position) -> RhaiResult<Arc<Module>> {
        let refused = |error: Error| Failure::from(error).at(at).0;
        let (name, text) = self.find(importer, path).map_err(refused)?;
        if let Some((_, module)) = lock(&self.loaded).get(&name).filter(|(known, _)| *known == text) {
            return Ok(module.clone());
        }
        self.enter(&name).map_err(refused)?;
        let own = embedded::is_library(&name).then(|| library_compiler(&self.state));
        let module = compile(own.as_ref().unwrap_or(engine), &self.state, &name, &text, false)
            .and_then(|ast| Module::eval_ast_as_new(Scope::new(), &ast, engine));
        lock(&self.loading).pop();
        let module = Arc::new(module.map_err(|error| EvalAltResult::ErrorInModule(name.clone(), error, at))?);
        lock(&self.loaded).insert(name, (text, module.clone()));
        Ok(module)
    }
}

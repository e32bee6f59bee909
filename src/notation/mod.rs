//! Reading and printing formulas and declarations. `docs/notation.md` describes the notation.

mod factor;
mod indices;
mod json;
mod latex;
mod lines;
mod names;
mod properties;
mod reader;
mod symmetrise;
mod syntax;
mod unicode;
mod writer;

pub(crate) use json::write_json;
pub(crate) use lines::write_lines;
pub(crate) use names::{command, commands};
pub(crate) use properties::{properties, write_declaration, write_property};
pub(crate) use syntax::is_name;
pub(crate) use writer::{Style, write};

use crate::context::{Context, Declaration};
use crate::error::{Error, Result};
use crate::expr::Expr;
use reader::Reader;
use syntax::{Pair, Rule, span};

/// What a text says.
#[derive(Clone, Debug)]
pub(crate) enum Reading {
    Expression(Expr),
    Declarations(Vec<Declaration>),
}

/// Gives the value of the variable in `@(name)`.
type Splice<'a> = &'a mut dyn FnMut(&str) -> Result<Expr>;

/// Reads one checked formula, or any number of declarations, each of which sees those before it.
///
/// Every error has a span in `text`.
pub(crate) fn read(text: &str, context: &Context, splice: Splice) -> Result<Reading> {
    let statements = syntax::parse(text)?;
    let declares = |statement: &Pair| statement.clone().into_inner().any(|part| part.as_rule() == Rule::property);
    match &statements[..] {
        [] => Err(Error::notation("the formula is empty").at(0..text.len())),
        [only] if !declares(only) => Reader::new(context, only, splice)?.formula(only).map(Reading::Expression),
        _ => {
            if let Some(stray) = statements.iter().rfind(|statement| !declares(statement)) {
                return Err(Error::notation("a text holds one formula, or else only declarations")
                    .with_hint("`.` and `;` end a statement; separate the items of a list with commas")
                    .at(span(stray)));
            }
            let (mut context, mut all) = (context.clone(), Vec::new());
            for statement in &statements {
                for declaration in Reader::new(&context, statement, splice)?.declarations(statement)? {
                    context.declare(&declaration).map_err(|error| error.at(span(statement)))?;
                    all.push(declaration);
                }
            }
            Ok(Reading::Declarations(all))
        }
    }
}

fn no_splice(name: &str) -> Result<Expr> {
    Err(Error::notation(format!("there is no variable `{name}` to splice in here")))
}

/// Reads a formula without splices.
pub(crate) fn expression(text: &str, context: &Context) -> Result<Expr> {
    match read(text, context, &mut no_splice)? {
        Reading::Expression(e) => Ok(e),
        Reading::Declarations(_) => Err(Error::notation("expected a formula, not a declaration").at(0..text.len())),
    }
}

/// Reads declarations without splices, and records all of them or none.
pub(crate) fn declare(text: &str, context: &mut Context) -> Result<()> {
    match read(text, context, &mut no_splice)? {
        Reading::Declarations(all) => all.iter().try_for_each(|declaration| context.declare(declaration)),
        Reading::Expression(_) => {
            Err(Error::notation("expected a declaration, such as `T_{a b}::Symmetric`").at(0..text.len()))
        }
    }
}

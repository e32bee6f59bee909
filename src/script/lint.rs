//! Finding calls such as `distribute(e);`, which change `e` in Cadabra and do nothing here.

use super::diagnostic::{Diagnostic, Excerpt};
use super::explain::{offset, word_at};
use super::state::State;
use rhai::{AST, ASTNode, Expr, Position, Stmt};

/// The most warnings about one script.
const WARNINGS: usize = 20;

/// `valued` says whether the value of the script's last statement is used.
pub(super) fn discarded_results(state: &State, ast: &AST, name: &str, code: &str, valued: bool) -> Vec<Diagnostic> {
    let mut calls = Vec::new();
    unused(all_but_last(ast.statements(), valued), &mut calls);
    // A function's statements can be reached only by the walk. One that another follows in its body is not the last.
    let mut bodies: Vec<_> = ast.iter_fn_def().map(|own| own.body.start_position()..own.body.end_position()).collect();
    bodies.sort_by_key(|body| body.start);
    let mut previous = (None, std::ptr::null(), Vec::new());
    ast.walk(&mut |path| {
        if let [ASTNode::Stmt(statement)] = path {
            let body = bodies.iter().rposition(|body| body.contains(&statement.position()));
            // A closure is walked as a function of its own, but lies in the text of another: so compare addresses too.
            let address = std::ptr::from_ref(*statement);
            let (earlier, next, found) = std::mem::replace(&mut previous, (body, address.wrapping_add(1), Vec::new()));
            if body.is_some() && body == earlier && address == next {
                calls.extend(found);
            }
            unused(std::slice::from_ref(*statement), &mut previous.2);
        }
        match path.last() {
            Some(ASTNode::Stmt(Stmt::For(parts, _))) => unused(parts.2.body.statements(), &mut calls),
            Some(ASTNode::Stmt(Stmt::While(flow, _) | Stmt::Do(flow, ..))) => {
                unused(flow.body.statements(), &mut calls)
            }
            Some(ASTNode::Stmt(Stmt::If(flow, _))) => {
                [&flow.body, &flow.branch]
                    .iter()
                    .for_each(|arm| unused(all_but_last(arm.statements(), true), &mut calls));
            }
            Some(ASTNode::Stmt(Stmt::Block(block))) => unused(all_but_last(block.statements(), true), &mut calls),
            _ => {}
        }
        true
    });
    calls.sort_by_key(|(_, position)| (position.line(), position.position()));
    calls.dedup();
    calls.retain(|(function, _)| {
        state.catalogue().transforms.contains(&function.as_str())
            && ast.iter_functions().all(|own| own.name != function)
    });
    let warn = |(function, position): (String, Position)| {
        let hint = format!("expressions never change in place: keep the result, as in `e = e.{function}(...);`");
        let mut warning =
            Diagnostic::warning(format!("the result of `{function}` is unused and thrown away"), Some(hint));
        warning.excerpts.extend(offset(code, position).map(|at| Excerpt::new(Some(name), code, word_at(code, at), "")));
        warning
    };
    calls.into_iter().take(WARNINGS).map(warn).collect()
}

fn all_but_last(statements: &[Stmt], valued: bool) -> &[Stmt] {
    &statements[..statements.len().saturating_sub(valued.into())]
}

/// Collects the calls that give these statements their values.
fn unused(statements: &[Stmt], calls: &mut Vec<(String, Position)>) {
    for statement in statements {
        match statement {
            Stmt::FnCall(call, position) if !call.is_qualified() => calls.push((call.name.to_string(), *position)),
            Stmt::Expr(e) => calls.extend(last_call(e)),
            Stmt::If(flow, _) => [&flow.body, &flow.branch].iter().for_each(|arm| unused(arm.statements(), calls)),
            Stmt::Block(block) => unused(block.statements(), calls),
            _ => {}
        }
    }
}

fn last_call(e: &Expr) -> Option<(String, Position)> {
    match e {
        Expr::FnCall(call, position) | Expr::MethodCall(call, position) if !call.is_qualified() => {
            Some((call.name.to_string(), *position))
        }
        Expr::Dot(chain, ..) => last_call(&chain.rhs),
        Expr::Index(chain, ..) if matches!(chain.rhs, Expr::Dot(..) | Expr::Index(..)) => last_call(&chain.rhs),
        _ => None,
    }
}

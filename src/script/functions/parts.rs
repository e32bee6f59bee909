//! Taking an expression apart and building one, for algorithms written in Rhai.

use super::prelude::*;
use crate::context::{Context, Names};
use crate::expr::{Height, Index, Name, Node, elementary};
use crate::notation;
use crate::script::convert::mismatch;

/// A name, from a string, a symbol or the map of an index.
pub(super) struct IndexName(pub Name);

impl Argument for IndexName {
    fn from_dynamic(value: Dynamic) -> Result<Self> {
        let value = value.flatten();
        let inner = value.read_lock::<Map>().and_then(|map| map.get("name").cloned()).unwrap_or(value.clone());
        if inner.is_string() {
            let text = String::from_dynamic(inner)?;
            let number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
            if !number && !notation::is_name(&text) {
                return Err(Error::notation(format!("`{text}` is not a name")));
            }
            // Reading gives a name its one spelling: `\mu` for `μ`.
            let read = notation::expression(&text, &Context::default()).ok();
            return Ok(Self(read.and_then(|e| e.as_symbol().cloned()).unwrap_or_else(|| text.into())));
        }
        let symbol = Expr::from_dynamic(inner).ok().and_then(|e| e.as_symbol().cloned());
        symbol.map(Self).ok_or_else(|| mismatch("a name, as a string or a symbol", &value))
    }
}

/// Names from an array, or from `$a, b$`.
pub(super) struct IndexNames(pub Vec<Name>);

impl Argument for IndexNames {
    fn from_dynamic(value: Dynamic) -> Result<Self> {
        let items = match value.flatten().try_cast_result::<Array>() {
            Ok(items) => items,
            Err(other) => Expr::from_dynamic(other)?.items().iter().cloned().map(Returned::into_dynamic).collect(),
        };
        items.into_iter().map(|item| IndexName::from_dynamic(item).map(|own| own.0)).collect::<Result<_>>().map(Self)
    }
}

fn index_map(index: &Index) -> Map {
    Map::from([("name".into(), index.name.to_string().into()), ("up".into(), index.is_up().into())])
}

fn index_from(context: &Context, value: Dynamic) -> Result<Index> {
    let up = value.read_lock::<Map>().and_then(|map| map.get("up")?.as_bool().ok());
    let up = up.ok_or_else(|| mismatch("an index, such as `#{ name: \"a\", up: true }`", &value))?;
    let name = IndexName::from_dynamic(value)?.0;
    Ok(if &*name == "#" { Index::any() } else { context.index(name, if up { Height::Up } else { Height::Down }) })
}

fn checked(context: &Context, e: Expr) -> Result<Expr> {
    context.check(&e).map(|()| e)
}

pub(super) fn register(r: &mut Registry) {
    r.area("Parts of expressions");
    register_looking(r);
    register_indices(r);
    register_building(r);
    register_joining(r);
}

fn kind(e: &Expr) -> &'static str {
    match e.node() {
        Node::Number(_) => "number",
        Node::Tensor { indices, .. } if indices.is_empty() => "symbol",
        Node::Tensor { .. } => "tensor",
        Node::Derivative { .. } => "derivative",
        Node::Function { .. } => "function",
        Node::Power { .. } => "power",
        Node::Product(_) => "product",
        Node::Sum(_) | Node::Packed(_) => "sum",
        Node::Equation(..) => "equation",
        Node::Rule(..) => "rule",
        Node::List(_) => "list",
    }
}

fn name(e: &Expr) -> Result<String> {
    match e.node() {
        Node::Tensor { name, .. } | Node::Function { name, .. } | Node::Derivative { operator: name, .. } => {
            Ok(name.to_string())
        }
        _ => Err(Error::algebra(format!(
            "only a symbol, a tensor, a function or a derivative has a name, not this {}",
            kind(e)
        ))),
    }
}

fn term(e: &Expr) -> Result<&Expr> {
    if e.is_statement() { Err(Error::algebra(format!("this {} has no factors", kind(e)))) } else { Ok(e) }
}

/// `e` with a packed sum at its top spelt out.
fn open(algebra: &mut Algebra, e: Expr) -> Result<Expr> {
    if kind(&e) == "sum" { algebra.tree(&e) } else { Ok(e) }
}

fn register_looking(r: &mut Registry) {
    let kind_of = |_: &Call, e: Expr| Outcome::Ok(kind(&e).to_string());
    r.function(
        "kind(e)",
        "What `e` is at its top: \"number\", \"symbol\", \"tensor\", \"derivative\", \"function\", \"power\", \
         \"product\", \"sum\", \"equation\", \"rule\" or \"list\".",
        r"print($2 \partial_{a}{f}$.kind());",
        kind_of,
    );
    r.property("kind", kind_of);
    r.function(
        "name(e)",
        "The name of a symbol, a tensor or a function, or the operator of a derivative, as a string.",
        "print($T_{a b}$.name());",
        |_: &Call, e: Expr| name(&e),
    );
    r.property("name", |_: &Call, e: Expr| name(&e));
    r.function(
        "factors(term)",
        "The factors of a term as an array, without its numerical factor.",
        "print($-2 x u_{a} (y + z)$.factors());",
        |_: &Call, e: Expr| term(&e).map(|e| e.split_coefficient().1.to_vec()),
    );
    r.function(
        "numerical_factor(term)",
        "The number that multiplies a term.",
        "print($-2 x y/3$.numerical_factor());",
        |_: &Call, e: Expr| term(&e).map(|e| Expr::from(e.split_coefficient().0)),
    );
    r.function(
        "arguments(e)",
        "What `e` is made of: the arguments of a function, what a derivative acts on, base and exponent, all factors, \
         terms, sides or items. A number or a tensor has none. `with_arguments` puts them together again.",
        r"print($\sin(x + y)**2$.arguments());",
        |algebra: &mut Algebra, e: Expr| Ok(open(algebra, e)?.node().children().cloned().collect::<Vec<_>>()),
    );
    r.function(
        "primes(f)",
        "How often a function is differentiated by each of its arguments.",
        "print($V''(f)$.primes());",
        |_: &Call, e: Expr| match e.node() {
            Node::Function { primes, .. } => Ok(primes.iter().map(|&count| i64::from(count)).collect::<Vec<_>>()),
            _ => Err(Error::algebra(format!("only a function has primes, not this {}", kind(&e)))),
        },
    );
}

fn register_indices(r: &mut Registry) {
    r.function(
        "indices(e)",
        "The indices that stand on a tensor, or the one on a derivative. Each is a map of its `name` and whether it is \
         `up`.",
        "for index in $T^{a}_{b}$.indices() { print(`${index.name} ${index.up}`); }",
        |_: &Call, e: Expr| match e.node() {
            Node::Tensor { .. } | Node::Derivative { .. } => {
                Ok(e.node().own_indices().iter().map(index_map).collect::<Vec<_>>())
            }
            _ => Err(Error::algebra(format!("indices stand on a tensor or a derivative, not on this {}", kind(&e)))
                .with_hint("`free_indices` works on any expression")),
        },
    );
    r.function(
        "free_indices(e)",
        "The free indices in order of appearance, as `indices` gives them.",
        "print($T^{a}_{b} u^{b} w_{c}$.free_indices().map(|index| index.name));",
        |algebra: &mut Algebra, e: Expr| match e.node() {
            Node::List(_) => Err(Error::algebra("each item of a list has free indices of its own")),
            _ => Ok(algebra.context().free_indices(&e).iter().map(index_map).collect::<Vec<_>>()),
        },
    );
    r.function(
        "dummy_indices(e)",
        "The names of the dummies in order of appearance, without those that are private to a power or a function.",
        "print($T^{a}_{b} u^{b} w_{c}$.dummy_indices());",
        dummy_indices,
    );
    r.function(
        "fresh_index(e, like)",
        "A name from the index set of `like` that `e` does not use.",
        "print($T_{a b}$.fresh_index($a$));",
        |algebra: &mut Algebra, e: Expr, like: IndexName| {
            let mut names = Names::default();
            algebra
                .tree(&e)?
                .visit(&mut |part| part.node().own_indices().iter().for_each(|own| names.insert(&own.name)));
            Ok(names.fresh_like(algebra.context(), &like.0).to_string())
        },
    );
}

fn dummy_indices(algebra: &mut Algebra, e: Expr) -> Result<Vec<String>> {
    let (context, mut found) = (algebra.context().clone(), Vec::new());
    algebra.tree(&e)?.map_values(&mut |value| {
        let free = context.free_indices(value);
        value.visit_indices(&mut |index| {
            let name = index.name.to_string();
            if !context.is_component(index) && free.iter().all(|own| own.name != index.name) && !found.contains(&name) {
                found.push(name);
            }
        });
        Ok(value.clone())
    })?;
    Ok(found)
}

fn register_building(r: &mut Registry) {
    r.function(
        "tensor(name, indices)",
        "The tensor with this name and these indices; with none, a symbol.",
        "print(tensor(\"B\", $T^{a}_{b}$.indices() + [#{ name: \"c\", up: false }]));",
        |algebra: &mut Algebra, name: IndexName, indices: Array| {
            let context = algebra.context();
            if notation::expression(&name.0, context)?.as_symbol().is_none() || context.operator(&name.0).is_some() {
                return Err(Error::notation(format!("`{}` cannot be the name of a tensor", name.0)));
            }
            let indices = indices.into_iter().map(|index| index_from(context, index)).collect::<Result<_>>()?;
            checked(context, Expr::tensor(name.0, indices))
        },
    );
    r.function(
        "derivative(operator, index, e)",
        "The derivative of `e`, left as it is. The index contracts with a free one of the same name.",
        r#"print(derivative("\\partial", #{ name: "a", up: false }, $u^{a} f$));"#,
        |algebra: &mut Algebra, operator: IndexName, index: Dynamic, e: Expr| {
            let context = algebra.context();
            if context.operator(&operator.0).is_none() {
                return Err(Error::declaration(format!("`{}` is not declared as a derivative", operator.0)));
            }
            let index = index_from(context, index)?;
            checked(context, e.map_values(&mut |value| Ok(context.differentiate(&operator.0, &index, value)))?)
        },
    );
    r.function(
        "function_of(name, arguments)",
        "The function with this name, of these scalars.",
        r#"print(function_of("V", [$f$]) * function_of("\\sin", [$x$]));"#,
        function_of,
    );
    r.function(
        "with_arguments(e, arguments)",
        "The same kind of expression as `e`, made of other `arguments`. Their dummies are kept apart.",
        "fn double(e) { if e.kind() == \"symbol\" { 2 * e } else { e.with_arguments(e.arguments().map(double)) } }\n\
         print(double($x + \\sin(y)$));",
        |algebra: &mut Algebra, e: Expr, arguments: Array| {
            let (e, arguments) = (open(algebra, e)?, arguments.into_iter().map(Expr::from_dynamic));
            let (arguments, count) = (arguments.collect::<Result<Vec<_>>>()?, e.node().children().count());
            if arguments.len() != count && !matches!(kind(&e), "sum" | "product" | "list") {
                return Err(Error::algebra(format!(
                    "this {} takes {count} arguments, not {}",
                    kind(&e),
                    arguments.len()
                )));
            }
            checked(algebra.context(), algebra.context().rebuild(&e, arguments)?)
        },
    );
}

fn function_of(algebra: &mut Algebra, name: IndexName, arguments: Vec<Expr>) -> Result<Expr> {
    // The reader knows which names are functions, how many arguments they take, and that `\sqrt` is a power.
    let blanks: Vec<String> = (0..arguments.len()).map(|place| format!("A{place}??")).collect();
    let template = notation::expression(&format!("{}({})", name.0, blanks.join(", ")), algebra.context())?;
    if !template.is_scope() || (elementary::is_elementary(&name.0) && arguments.len() != 1) {
        return Err(Error::notation(format!("`{}` is not a function of {} arguments", name.0, arguments.len())));
    }
    let filled = template.transform(&mut |part| {
        let place = part.as_symbol().and_then(|own| blanks.iter().position(|blank| blank == own.as_str()));
        Ok(place.map_or(part, |place| arguments[place].clone()))
    })?;
    checked(algebra.context(), filled)
}

fn register_joining(r: &mut Registry) {
    r.function(
        "sum(terms)",
        "The sum of an array of expressions.",
        "print(sum($x + y - z$.terms().filter(|term| term.numerical_factor() > 0)));",
        |algebra: &mut Algebra, terms: Vec<Expr>| {
            terms.iter().try_for_each(|own| term(own).map(drop))?;
            checked(algebra.context(), Expr::sum(terms))
        },
    );
    r.function(
        "product(factors)",
        "The product of an array of expressions. Free indices of the same name contract, and dummies are kept apart.",
        "print(product([$u^{a}$, $w_{a}$, $u^{a} u_{a}$]));",
        |algebra: &mut Algebra, factors: Vec<Expr>| {
            factors.iter().try_for_each(|own| term(own).map(drop))?;
            checked(algebra.context(), algebra.context().multiply(&factors))
        },
    );
    r.function(
        "equation(left, right)",
        "The equation of two expressions, which also serves as a rule.",
        "print(equation($x + y$, 0));",
        |algebra: &mut Algebra, left: Expr, right: Expr| checked(algebra.context(), Expr::equation(left, right)),
    );
}

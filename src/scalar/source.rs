//! Scalars as source code for SymPy, Mathematica and C.
//!
//! A field is a function of its coordinates in SymPy and Mathematica, so that they can go on differentiating it. In C
//! a field and each of its derivatives is a variable: `\partial_{t x}{A}` is `A_dt_dx`.

use crate::context::{Context, Dependence, Operator};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node, Rational, elementary};
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    SymPy,
    Mathematica,
    C,
}

/// Names that mean something in C, with `math.h` and `complex.h`.
const RESERVED_IN_C: &str = "I auto break case char complex const continue default do double else enum extern float for \
    goto if inline int long register restrict return short signed sizeof static struct switch typedef union unsigned \
    void volatile while pow sqrt exp log sin cos tan sinh cosh tanh asin acos atan gamma j0 j1 jn y0 y1 yn";

/// Capitals that mean something in Mathematica, whose other names are all longer words.
const RESERVED_IN_MATHEMATICA: &str = "CDEIKNO";

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon \
    phi chi psi omega";

/// How tightly a piece of code holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

struct Writer<'a> {
    context: &'a Context,
    language: Language,
    /// The coordinates by which each field is differentiated anywhere.
    varies: BTreeMap<Expr, Vec<Name>>,
    /// What each identifier stands for, so that no two things share one.
    meanings: BTreeMap<String, Expr>,
}

/// A plain tree without abstract indices as source code.
pub(crate) fn source(context: &Context, e: &Expr, language: Language) -> Result<String> {
    e.check_depth()?;
    let mut varies: BTreeMap<Expr, Vec<Name>> = BTreeMap::new();
    e.visit(&mut |part| {
        let (derivatives, core) = part.peel_derivatives();
        for (_, index) in derivatives {
            let known = varies.entry(core.clone()).or_default();
            if !known.contains(&index.name) {
                known.push(index.name.clone());
            }
        }
    });
    Writer { context, language, varies, meanings: BTreeMap::new() }.statement(e)
}

impl Writer<'_> {
    fn statement(&mut self, e: &Expr) -> Result<String> {
        if let Node::List(items) = e.node() {
            let items = items.iter().map(|item| self.statement(item)).collect::<Result<Vec<_>>>()?;
            return Ok(match self.language {
                Language::SymPy => format!("[{}]", items.join(", ")),
                Language::C if e.items().iter().all(Expr::is_statement) => items.join("\n"),
                _ => format!("{{{}}}", items.join(", ")),
            });
        }
        let Some((left, right)) = e.sides() else { return self.code(e, Binding::Sum) };
        if self.language == Language::C && left.peel_derivatives().1.as_tensor().is_none() {
            return Err(
                Error::algebra("in C an equation is an assignment, so its left side must be a name").blaming(left)
            );
        }
        let (left, right) = (self.code(left, Binding::Sum)?, self.code(right, Binding::Sum)?);
        Ok(match (self.language, e.node()) {
            (Language::SymPy, _) => format!("Eq({left}, {right})"),
            (Language::Mathematica, Node::Rule(..)) => format!("{left} -> {right}"),
            (Language::Mathematica, _) => format!("{left} == {right}"),
            (Language::C, _) => format!("{left} = {right};"),
        })
    }

    /// The code for `e`, in brackets if it binds less tightly than `needed`.
    fn code(&mut self, e: &Expr, needed: Binding) -> Result<String> {
        let (code, binding) = match e.node() {
            Node::Number(value) => self.number(value).map_err(|error| error.blaming(e))?,
            Node::Sum(terms) => {
                let mut code = self.code(&terms[0], Binding::Sum)?;
                for term in &terms[1..] {
                    let negative = term.split_coefficient().0.is_negative();
                    code += if negative { " - " } else { " + " };
                    code += &self.code(&if negative { term.negated() } else { term.clone() }, Binding::Product)?;
                }
                (code, Binding::Sum)
            }
            Node::Power { base, exponent } if !exponent.as_number().is_some_and(Rational::is_negative) => {
                self.power(base, exponent)?
            }
            Node::Product(_) | Node::Power { .. } => self.quotient(e)?,
            Node::Function { name, primes, arguments } => self.function(e, name, primes, arguments)?,
            Node::Tensor { .. } | Node::Derivative { .. } => {
                (self.field(e).map_err(|own| own.blaming(e))?, Binding::Atom)
            }
            _ => return Err(Error::algebra("a scalar is needed here, not an equation, a rule or a list").blaming(e)),
        };
        Ok(if binding < needed { format!("({code})") } else { code })
    }

    fn number(&self, value: &Rational) -> Result<(String, Binding)> {
        let (top, bottom) = (value.numerator(), value.denominator());
        let signed = if value.is_negative() { Binding::Sum } else { Binding::Atom };
        let divided = if value.is_negative() { Binding::Sum } else { Binding::Product };
        Ok(match self.language {
            Language::C if value.bits() > 53 => {
                let rounded = value.to_big().to_f64().filter(|rounded| rounded.is_normal());
                let rounded = rounded.ok_or_else(|| Error::algebra("this number is beyond the range of a `double`"))?;
                (format!("{rounded:e}"), signed)
            }
            Language::C if value.is_integer() => (format!("{top}.0"), signed),
            Language::C => (format!("{top}.0/{bottom}.0"), divided),
            Language::SymPy if value.is_integer() && value.bits() < 32 => (top.to_string(), signed),
            Language::SymPy if value.is_integer() => (format!("Integer({top})"), Binding::Atom),
            Language::SymPy => (format!("Rational({top}, {bottom})"), Binding::Atom),
            Language::Mathematica => (value.to_string(), if value.is_integer() { signed } else { divided }),
        })
    }

    fn call(&self, name: &str, arguments: &[String]) -> String {
        let [open, close] = if self.language == Language::Mathematica { ['[', ']'] } else { ['(', ')'] };
        format!("{name}{open}{}{close}", arguments.join(", "))
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) -> Result<(String, Binding)> {
        if exponent.as_number() == Some(&Rational::new(1, 2)) {
            let (name, base) = (
                if self.language == Language::Mathematica { "Sqrt" } else { "sqrt" },
                [self.code(base, Binding::Sum)?],
            );
            return Ok((self.call(name, &base), Binding::Atom));
        }
        if self.language == Language::C {
            let arguments = [self.code(base, Binding::Sum)?, self.code(exponent, Binding::Sum)?];
            return Ok((self.call("pow", &arguments), Binding::Atom));
        }
        let sign = if self.language == Language::SymPy { "**" } else { "^" };
        Ok((
            format!("{}{sign}{}", self.code(base, Binding::Atom)?, self.code(exponent, Binding::Atom)?),
            Binding::Power,
        ))
    }

    /// A product, with its negative powers after a stroke.
    fn quotient(&mut self, e: &Expr) -> Result<(String, Binding)> {
        let (coefficient, factors) = e.split_coefficient();
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for factor in factors {
            match factor.node() {
                Node::Power { base, exponent } if exponent.as_number().is_some_and(Rational::is_negative) => {
                    below.push(self.code(&Expr::power(base.clone(), exponent.negated())?, Binding::Power)?);
                }
                _ => above.push(self.code(factor, Binding::Power)?),
            }
        }
        if above.is_empty() || !coefficient.abs().is_one() {
            above.insert(0, self.number(&coefficient.abs())?.0);
        }
        let (sign, binding) = if coefficient.is_negative() { ("-", Binding::Sum) } else { ("", Binding::Product) };
        let below = match &below[..] {
            [] => String::new(),
            [only] => format!("/{only}"),
            all => format!("/({})", all.join("*")),
        };
        Ok((format!("{sign}{}{below}", above.join("*")), binding))
    }

    fn function(&mut self, e: &Expr, name: &Name, primes: &[u32], arguments: &[Expr]) -> Result<(String, Binding)> {
        let codes = arguments.iter().map(|own| self.code(own, Binding::Sum)).collect::<Result<Vec<_>>>()?;
        if elementary::is_elementary(name) && primes == [0] {
            return Ok(self.elementary(&name[1..], &codes));
        }
        let counts: Vec<String> = primes.iter().map(u32::to_string).collect();
        let primed = primes.iter().any(|&count| count > 0);
        let marks =
            if primed && self.language == Language::C { format!("_d{}", counts.join("_")) } else { String::new() };
        let kept = if marks.is_empty() { vec![0; primes.len()] } else { primes.to_vec() };
        let meaning = Expr::primed_function(name, kept, vec![Expr::zero(); primes.len()]);
        let own = self.identifier(name, &marks, &meaning).map_err(|error| error.blaming(e))?;
        let code = match self.language {
            Language::SymPy if primed => {
                let dummies: Vec<String> = (0..codes.len()).map(|slot| format!("Symbol('_{slot}')")).collect();
                let by: Vec<String> = dummies.iter().zip(&counts).map(|(x, count)| format!("({x}, {count})")).collect();
                let dummies = dummies.join(", ");
                let slope = format!("Derivative(Function('{own}')({dummies}), {})", by.join(", "));
                format!("Subs({slope}, [{dummies}], [{}])", codes.join(", "))
            }
            Language::SymPy => self.call(&format!("Function('{own}')"), &codes),
            Language::Mathematica if primed => self.call(&format!("Derivative[{}][{own}]", counts.join(", ")), &codes),
            _ => self.call(&own, &codes),
        };
        Ok((code, Binding::Atom))
    }

    fn elementary(&self, name: &str, argument: &[String]) -> (String, Binding) {
        let reciprocals =
            [("cot", "tan"), ("sec", "cos"), ("csc", "sin"), ("coth", "tanh"), ("sech", "cosh"), ("csch", "sinh")];
        let name = match (self.language, name.strip_prefix("arc"), reciprocals.iter().find(|pair| pair.0 == name)) {
            (Language::C, _, Some((_, other))) => {
                return (format!("1.0/{}", self.call(other, argument)), Binding::Product);
            }
            (Language::Mathematica, Some(inverted), _) => format!("Arc{}", capital(inverted)),
            (Language::Mathematica, None, _) => capital(name),
            (_, Some(inverted), _) => format!("a{inverted}"),
            _ => name.into(),
        };
        (self.call(&name, argument), Binding::Atom)
    }

    /// A symbol or a component, perhaps under partial derivatives.
    fn field(&mut self, e: &Expr) -> Result<String> {
        let (context, (derivatives, core)) = (self.context, e.peel_derivatives());
        let ordinary = |(operator, index): &(&Name, &Index)| {
            context.operator(operator) == Some(&Operator::Partial)
                && !index.is_up()
                && context.is_coordinate(&index.name)
        };
        let plain = |(_, indices): &(&Name, &[Index])| indices.iter().all(|index| context.is_component(index));
        let Some((name, indices)) = core.as_tensor().filter(plain).filter(|_| derivatives.iter().all(ordinary)) else {
            return Err(Error::algebra("only scalars, components and their partial derivatives can be exported")
                .with_hint("use `evaluate` to take components, and `simplify` to work out derivatives"));
        };
        let declared = context.tensor(name, indices.len());
        let arguments = match &declared.dependence {
            Dependence::Coordinates(own) => own.clone(),
            _ => self.varies.get(core).cloned().unwrap_or_default(),
        };
        if !derivatives.is_empty() && (declared.coordinate || declared.is_constant()) {
            return Err(Error::algebra("this derivative can be worked out").with_hint("`simplify` it first"));
        }
        if declared.imaginary {
            return Ok("I".into());
        }
        if name.as_str() == r"\pi" && indices.is_empty() && arguments.is_empty() && !declared.coordinate {
            let spellings = ["pi", "Pi", "3.141592653589793"];
            return Ok(spellings[self.language as usize].into());
        }
        let mark = |index: &Index| format!("_{}{}", if index.is_up() { "up_" } else { "" }, word(&index.name));
        let mut marks: String = indices.iter().map(mark).collect();
        let mut by: Vec<&Name> = derivatives.iter().map(|(_, index)| &index.name).collect();
        by.sort();
        if self.language == Language::C {
            marks.extend(by.iter().map(|coordinate| format!("_d{}", word(coordinate))));
            let slope = |inner, name: &&Name| Expr::derivative(r"\partial", Index::down(*name), inner);
            return self.identifier(name, &marks, &by.iter().fold(core.clone(), slope));
        }
        let own = self.identifier(name, &marks, core)?;
        let mut symbols = |names: Vec<&Name>| -> Result<Vec<String>> {
            names.into_iter().map(|name| self.field(&Expr::symbol(name))).collect()
        };
        let (by, arguments) = (symbols(by)?, symbols(arguments.iter().collect())?);
        let (head, derivative) = match self.language {
            Language::SymPy if arguments.is_empty() => return Ok(format!("Symbol('{own}')")),
            Language::SymPy => (format!("Function('{own}')"), "Derivative"),
            _ if arguments.is_empty() => return Ok(own),
            _ => (own, "D"),
        };
        let applied = self.call(&head, &arguments);
        Ok(if by.is_empty() { applied } else { self.call(derivative, &[vec![applied], by].concat()) })
    }

    /// The identifier for `meaning`: its name without LaTeX, then `marks`, and a further mark if that is reserved.
    fn identifier(&mut self, name: &Name, marks: &str, meaning: &Expr) -> Result<String> {
        let mut own = word(name) + marks;
        match self.language {
            Language::C if RESERVED_IN_C.split(' ').any(|reserved| reserved == own) => own.push('_'),
            Language::Mathematica => {
                own = own.replace('_', "$");
                let greek =
                    name.strip_prefix('\\').filter(|word| GREEK.split(' ').any(|own| own == word.to_lowercase()));
                if let Some(word) = greek.filter(|word| *word != "pi") {
                    let size = if word.starts_with(char::is_uppercase) { "Capital" } else { "" };
                    own = format!("\\[{size}{}]{}", capital(word), &own[word.len()..]);
                }
                let capital_word = own.starts_with(char::is_uppercase) && own.bytes().all(|c| c.is_ascii_alphabetic());
                if capital_word && (own.len() > 1 || RESERVED_IN_MATHEMATICA.contains(&own)) {
                    own.push('$');
                }
            }
            _ => {}
        }
        let known = self.meanings.entry(own.clone()).or_insert_with(|| meaning.clone());
        if known != meaning {
            return Err(Error::algebra(format!("`{known:?}` and `{meaning:?}` would both be written `{own}`"))
                .with_hint("rename one of them"));
        }
        Ok(own)
    }
}

fn capital(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}

/// The letters and digits of a name: `\hat{\phi}2` is `hatphi2`.
fn word(name: &Name) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).collect()
}

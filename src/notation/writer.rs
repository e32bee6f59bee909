//! From a tree to text, in each style.

use super::indices::{has_rank, is_exponent, is_exponential, split};
use super::lines::{Break, unbroken};
use super::{latex, unicode};
use crate::context::{Context, Operator};
use crate::expr::elementary::is_elementary;
use crate::expr::{Expr, Index, Name, Node, Rational};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// The input notation, with each term's negative powers gathered in a denominator. It reads back as an equal value.
    Plain,
    /// For a terminal: `∂`, Greek letters, raised and lowered indices, order labels.
    Unicode,
    /// Needs only amsmath and amssymb.
    Latex,
    /// The input notation, which reads back as the very same tree.
    Input,
}

/// An expression on one line.
pub(crate) fn write(e: &Expr, context: &Context, style: Style) -> String {
    unbroken(&Writer { context, style, width: usize::MAX, abandoned: &|| false }.statement(e))
}

/// Writes text with a `Break` wherever a line may end.
pub(super) struct Writer<'c> {
    pub context: &'c Context,
    pub style: Style,
    /// LaTeX cannot break inside a fraction or between `\left` and `\right`, so those are kept below this width.
    pub width: usize,
    /// Whether nobody will look at the text, so that sums can be left unfinished.
    pub abandoned: &'c dyn Fn() -> bool,
}

/// A base and a positive numerical exponent, in a denominator.
type Divisor<'e> = (&'e Expr, Expr);

/// Whether `name(arguments)` is more likely a product without its space, as `r(r - 2 M)` is.
pub(super) fn looks_like_product(name: &Name, arguments: &[Expr], context: &Context) -> bool {
    let symbol = context.tensor(name, 0);
    let mentioned = |argument: &Expr| argument.any(&|part| part.as_symbol() == Some(name));
    match arguments {
        [argument] if !name.is_wildcard() => {
            // A function would not have the symbol's weight.
            symbol.is_constant()
                || symbol.weights.iter().any(|(_, weight)| *weight != 0)
                || (symbol.coordinate && argument.as_symbol().is_none())
                || mentioned(argument)
        }
        _ => false,
    }
}

impl Writer<'_> {
    fn typeset(&self) -> bool {
        matches!(self.style, Style::Unicode | Style::Latex)
    }

    fn minus(&self) -> &'static str {
        if self.style == Style::Unicode { "−" } else { "-" }
    }

    pub fn statement(&self, e: &Expr) -> String {
        match (e.node(), self.style) {
            (Node::Equation(left, right), _) => self.relation(left, "=", right),
            (Node::Rule(left, right), Style::Latex) => self.relation(left, r"\to", right),
            (Node::Rule(left, right), Style::Unicode) => self.relation(left, "→", right),
            (Node::Rule(left, right), _) => self.relation(left, "->", right),
            (Node::List(items), style) => {
                let comma = if style == Style::Latex { r",\;" } else { "," };
                let written: Vec<String> = items.iter().map(|item| self.statement(item)).collect();
                let inside = written.join(&format!("{comma}{}", Break::Item));
                match &items[..] {
                    _ if style == Style::Latex => format!(r"\bigl\{{{inside}\bigr\}}"),
                    [only] if !only.is_statement() && !self.typeset() => format!("{{{inside},}}"),
                    _ => format!("{{{inside}}}"),
                }
            }
            _ => self.sum(e, Break::Term),
        }
    }

    fn relation(&self, left: &Expr, sign: &str, right: &Expr) -> String {
        format!("{}{}{sign} {}", self.statement(left), Break::Inner, self.statement(right))
    }

    fn sum(&self, e: &Expr, between: Break) -> String {
        let mut text = String::from(if e.is_zero() { "0" } else { "" });
        for (i, term) in e.terms().iter().enumerate().take_while(|_| !(self.abandoned)()) {
            let (coefficient, factors) = term.split_coefficient();
            if i > 0 {
                text.push(between.into());
                text.extend([if coefficient.is_negative() { self.minus() } else { "+" }, " "]);
            } else if coefficient.is_negative() {
                text.push_str(self.minus());
            }
            text.push_str(&self.term(&coefficient.abs(), factors));
        }
        text
    }

    fn inner(&self, e: &Expr) -> String {
        if e.is_statement() { self.statement(e) } else { self.sum(e, Break::Inner) }
    }

    fn is_long(&self, text: &str) -> bool {
        self.width < text.len() && 3 * latex::width(text) > 2 * self.width
    }

    fn bracket(&self, text: &str) -> String {
        match self.style {
            Style::Latex if self.is_long(text) => format!(r"\Bigl({text}\Bigr)"),
            Style::Latex => format!(r"\left({}\right)", unbroken(text)),
            _ => format!("({text})"),
        }
    }

    fn divisor<'e>(&self, factor: &'e Expr) -> Option<Divisor<'e>> {
        let Node::Power { base, exponent } = factor.node() else { return None };
        let exponent = exponent.as_number().filter(|exponent| exponent.is_negative())?;
        (!matches!(base.node(), Node::Power { .. })).then(|| (base, exponent.abs().into()))
    }

    /// A term without its sign.
    fn term(&self, coefficient: &Rational, factors: &[Expr]) -> String {
        // The exact style keeps the order of factors, so only those at the end can become divisors.
        let kept = match self.style {
            Style::Input => factors.iter().rposition(|factor| self.divisor(factor).is_none()).map_or(0, |i| i + 1),
            _ => 0,
        };
        let (mut above, mut below): (Vec<&Expr>, Vec<String>) = (Vec::new(), Vec::new());
        let mut divisors = Vec::new();
        for (i, factor) in factors.iter().enumerate() {
            match self.divisor(factor).filter(|_| i >= kept) {
                Some(divisor) => divisors.push(divisor),
                None => above.push(factor),
            }
        }
        below.extend(divisors.iter().map(|(base, exponent)| self.divided_by(base, exponent)));
        if self.style == Style::Latex {
            return self.latex_term(coefficient, &above, below);
        }
        let mut number = coefficient.to_string();
        if let (Style::Plain | Style::Unicode, [], [_, ..]) = (self.style, &above[..], &below[..])
            && !coefficient.is_integer()
        {
            number = coefficient.numerator().to_string();
            below.insert(0, coefficient.denominator().to_string());
        }
        let mut text = self.factors(&above);
        if above.is_empty() {
            text = number;
        } else if !coefficient.is_one() {
            text = format!("{number} {text}");
        }
        if self.style == Style::Unicode && !below.is_empty() && above.last().is_some_and(|last| is_derivative(last)) {
            text = format!("({text})");
        }
        match below.len() {
            0 => text,
            2.. if self.style != Style::Input => format!("{text}/({})", below.join(&Break::Factor.to_string())),
            _ => format!("{text}/{}", below.join("/")),
        }
    }

    fn divided_by(&self, base: &Expr, exponent: &Expr) -> String {
        match base.node() {
            _ if !exponent.is_one() => self.power(base, exponent),
            Node::Tensor { .. } | Node::Function { .. } => self.factor(base),
            _ => self.base(base),
        }
    }

    /// Scalars stand in one fraction; tensors and long factors follow it.
    fn latex_term(&self, coefficient: &Rational, above: &[&Expr], mut below: Vec<String>) -> String {
        let (numerator, denominator) = (coefficient.numerator().to_string(), coefficient.denominator().to_string());
        let mut after = self.factors(above);
        let mut inverse = String::new();
        if self.is_long(&below.join(" ")) {
            let divisor = if let [only] = &below[..] { only.clone() } else { below.join(&Break::Factor.to_string()) };
            inverse = format!("{}^{{-1}}", self.bracket(latex::without_brackets(&divisor, below.len())));
            below.clear();
        }
        let mut top = if numerator == "1" { String::new() } else { numerator };
        if !below.is_empty() && !self.is_long(&after) && !above.iter().any(|factor| factor.has_indices()) {
            let count = above.len() + usize::from(!top.is_empty());
            top = latex::without_brackets(latex::side_by_side(&[top, std::mem::take(&mut after)]).trim(), count).into();
        }
        if denominator != "1" {
            below.insert(0, denominator);
        }
        if top.is_empty() && !(below.is_empty() && after.len() + inverse.len() > 0) {
            top.push('1');
        }
        if !below.is_empty() {
            let bottom = latex::side_by_side(&below);
            top = unbroken(&format!(r"\frac{{{top}}}{{{}}}", latex::without_brackets(&bottom, below.len())));
        }
        let text = latex::side_by_side(&[top, after]);
        if text.is_empty() || inverse.is_empty() {
            text + &*inverse
        } else {
            format!("{text}{}{inverse}", Break::Factor)
        }
    }

    fn factors(&self, factors: &[&Expr]) -> String {
        let mut text = String::new();
        for (i, factor) in factors.iter().enumerate() {
            let mut own = self.factor(factor);
            // Without braces a derivative would seem to act on the next factor too.
            if self.typeset() && is_derivative(factor) && factors.get(i + 1).is_some_and(|next| !is_derivative(next)) {
                own = self.bracket(&own);
            }
            if i > 0 {
                if self.style == Style::Latex {
                    text.push_str(latex::between_factors(&own));
                }
                text.push(Break::Factor.into());
            }
            text.push_str(&own);
        }
        text
    }

    fn factor(&self, e: &Expr) -> String {
        match e.node() {
            Node::Tensor { name, indices } => self.tensor(name, indices),
            Node::Derivative { .. } if self.typeset() => self.typeset_derivative(e),
            Node::Derivative { .. } => self.derivative(e),
            Node::Function { name, primes, arguments } => self.function(name, primes, arguments),
            Node::Power { base, exponent } => self.power(base, exponent),
            Node::Packed(_) if self.style == Style::Latex => {
                format!(r"\langle\text{{{} terms}}\rangle", e.term_count())
            }
            Node::Packed(_) => format!("<{} terms>", e.term_count()),
            _ => self.bracket(&self.inner(e)),
        }
    }

    /// An expression that an exponent can follow.
    fn base(&self, e: &Expr) -> String {
        match e.node() {
            Node::Number(value) if value.is_integer() && !value.is_negative() => value.to_string(),
            Node::Tensor { indices, .. } if indices.is_empty() || !self.typeset() => self.factor(e),
            Node::Derivative { .. } if !self.typeset() => self.factor(e),
            Node::Function { .. } => self.factor(e),
            _ => self.bracket(&self.inner(e)),
        }
    }

    fn power(&self, base: &Expr, exponent: &Expr) -> String {
        let root = exponent.as_number() == Some(&Rational::new(1, 2));
        if self.style == Style::Latex {
            let inside = self.inner(base);
            if root && !self.is_long(&inside) {
                return format!(r"\sqrt{{{}}}", unbroken(&inside));
            }
            let exponent = exponent.as_number().map_or_else(|| unbroken(&self.inner(exponent)), Rational::to_string);
            let base = match base.node() {
                Node::Tensor { indices, .. } if indices.is_empty() => latex::as_base(inside),
                Node::Function { .. } => inside,
                Node::Number(value) if value.is_integer() && !value.is_negative() => inside,
                _ => self.bracket(&inside),
            };
            return format!("{base}^{{{exponent}}}");
        }
        match (self.style, exponent.as_integer()) {
            (Style::Unicode, Some(n)) => self.base(base) + &*unicode::exponent(n),
            (Style::Unicode, _) if root => format!("√{}", self.base(base)),
            _ if root => format!(r"\sqrt{{{}}}", self.inner(base)),
            _ if exponent.as_symbol().is_some() || exponent.as_integer().is_some_and(|n| n > 0) => {
                format!("{}**{}", self.base(base), self.inner(exponent))
            }
            _ => format!("{}**({})", self.base(base), self.inner(exponent)),
        }
    }

    fn tensor(&self, name: &Name, indices: &[Index]) -> String {
        match self.style {
            Style::Latex => latex::tensor(name, indices, self.context),
            Style::Unicode => unicode::tensor(name, indices, self.context),
            _ if indices.first().is_some_and(Index::is_any) => format!("{name}{{#}}"),
            _ if indices.is_empty() && (self.context.operator(name).is_some() || name.as_str() == r"\Box") => {
                format!("{name}{{}}")
            }
            _ => self.with_scripts(name, indices),
        }
    }

    fn with_scripts(&self, name: &Name, indices: &[Index]) -> String {
        let mut text = name.to_string();
        let mut groups = indices.chunk_by(|a, b| a.height == b.height).peekable();
        while let Some(group) = groups.next() {
            let like_power = matches!(group, [only] if only.is_up() && is_exponent(&only.name))
                && !has_rank(name, indices.len(), self.context);
            if groups.peek().is_none() && (like_power || is_exponential(name, indices, self.context)) {
                text.push_str("{}");
            }
            text.push_str(if group[0].is_up() { "^{" } else { "_{" });
            for (i, index) in group.iter().enumerate() {
                if i > 0 && !(index.name.starts_with('\\') && group[i - 1].name.starts_with('\\')) {
                    text.push(' ');
                }
                let whole = index.name.len() == 1 || split(&index.name, self.context).len() == 1;
                text.extend(if whole { ["", &index.name, ""] } else { ["{", &index.name, "}"] });
            }
            text.push('}');
        }
        text
    }

    /// Partial derivatives share one pair of braces.
    fn derivative(&self, e: &Expr) -> String {
        let (derivatives, core) = e.peel_derivatives();
        let merge = |a: &(&Name, &Index), b: &(&Name, &Index)| {
            a.0 == b.0 && self.context.operator(a.0) == Some(&Operator::Partial)
        };
        derivatives.chunk_by(merge).rev().fold(self.inner(core), |inside, group| {
            let indices: Vec<Index> = group.iter().map(|(_, index)| (*index).clone()).collect();
            format!("{}{{{inside}}}", self.with_scripts(group[0].0, &indices))
        })
    }

    fn typeset_derivative(&self, e: &Expr) -> String {
        let (derivatives, core) = e.peel_derivatives();
        let operators = derivatives.iter().map(|(operator, index)| self.tensor(operator, std::slice::from_ref(index)));
        let operators: String = operators.collect();
        match core.node() {
            Node::Tensor { .. } | Node::Function { .. } => format!("{operators} {}", self.factor(core)),
            _ => operators + &*self.bracket(&self.inner(core)),
        }
    }

    fn function(&self, name: &Name, primes: &[u32], arguments: &[Expr]) -> String {
        let inside = arguments.iter().map(|argument| self.inner(argument)).collect::<Vec<_>>().join(", ");
        let counts = primes.iter().map(u32::to_string).collect::<Vec<_>>().join(",");
        let marks = match primes {
            [count @ 1..=3] => "'".repeat(*count as usize),
            _ if primes.iter().all(|&count| count == 0) => {
                let unclear = !self.typeset() && looks_like_product(name, arguments, self.context);
                if unclear { "'[0]" } else { "" }.into()
            }
            _ if self.style == Style::Latex => format!("^{{({counts})}}"),
            _ => format!("'[{counts}]"),
        };
        match self.style {
            Style::Latex if is_elementary(name) => latex::elementary(name) + &*self.bracket(&inside),
            Style::Latex => {
                let name = self.tensor(name, &[]);
                let name = if marks.is_empty() { name } else { latex::as_base(name) };
                format!(r"{name}{marks}\!{}", self.bracket(&inside))
            }
            Style::Unicode if is_elementary(name) => format!("{}({inside})", &name[1..]),
            Style::Unicode => format!("{}{}({inside})", self.tensor(name, &[]), marks.replace('\'', "′")),
            _ => format!("{name}{marks}({inside})"),
        }
    }
}

fn is_derivative(e: &Expr) -> bool {
    matches!(e.node(), Node::Derivative { .. })
}

/// The name that `name` is an order of, and that order: `h2` is order 2 of `h`, if it was declared an order.
pub(super) fn order_label(name: &str, rank: usize, context: &Context) -> Option<(Name, usize)> {
    let order = context.tensor(name, rank).order.as_ref()?.order;
    let parent = name.strip_suffix(&order.to_string()).filter(|parent| !parent.is_empty())?;
    Some((parent.into(), order))
}

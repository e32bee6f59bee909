//! One operand of a product: a tensor, a bracket, or a function or derivative with what it acts on.
//!
//! Where print and habit allow two readings, as in `\sin \omega t`, neither is chosen.

use super::names::{elementary, is_unsupported, spell};
use super::reader::{Reader, Rest, expect_value, number, take};
use super::syntax::{MAX_NESTING, POWER_HINT, Pair, Rule, Span, first, span, too_deep};
use crate::context::Operator;
use crate::control::MAX_ORDER;
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name};

/// The parts of the grammar's `factor`.
struct Factor<'t> {
    head: Pair<'t>,
    primes: Option<Pair<'t>>,
    scripts: Vec<Pair<'t>>,
    /// Grows over the arguments that the factor takes.
    span: Span,
}

impl<'t> Factor<'t> {
    fn new(pair: &Pair<'t>) -> Self {
        let mut parts = pair.clone().into_inner().skip(1).peekable();
        let primes = parts.next_if(|part| part.as_rule() == Rule::primes);
        Self { head: first(pair), primes, scripts: parts.collect(), span: span(pair) }
    }

    fn next(rest: &Rest<'t>) -> Option<Self> {
        rest.front().filter(|pair| pair.as_rule() == Rule::factor).map(Self::new)
    }

    fn is_bracket(&self) -> bool {
        matches!(self.head.as_rule(), Rule::round | Rule::square | Rule::curly)
    }

    /// What a bracket holds.
    fn inside(&self) -> Option<Pair<'t>> {
        self.head.clone().into_inner().next().filter(|_| self.is_bracket())
    }

    fn is_hash(&self) -> bool {
        self.head.as_rule() == Rule::curly && self.inside().is_some_and(|list| list.as_str() == "#")
    }

    fn refuse<T>(&self, message: impl Into<String>, hint: impl Into<String>) -> Result<T> {
        Err(Error::notation(message).with_hint(hint).at(self.span.clone()))
    }

    fn expect_bare(&self) -> Result<()> {
        self.expect_no_primes()?;
        let Some(script) = self.scripts.first() else { return Ok(()) };
        let error = Error::notation("only a name can carry an index").at(span(script));
        Err(if script.as_str().contains('^') { error.with_hint(POWER_HINT) } else { error })
    }

    fn expect_no_primes(&self) -> Result<()> {
        match self.primes {
            Some(_) => self.refuse(
                "a prime belongs to an unknown function with its argument",
                r"write `a'(t)` or `\partial_{t}{a}`",
            ),
            None => Ok(()),
        }
    }
}

impl Reader<'_> {
    /// Reads the next factor of a term, with any that it acts on. `owner` is blamed if there is none.
    pub(super) fn operand(&mut self, rest: &mut Rest, owner: &Span) -> Result<(Expr, Span)> {
        let Some(pair) = take(rest, Rule::factor) else {
            return Err(Error::notation("this has nothing to act on")
                .with_hint(r"give it an argument, as in `\partial_{a}{f}` or `\sin(x)`")
                .at(owner.clone()));
        };
        let mut factor = Factor::new(&pair);
        if self.depth == MAX_NESTING {
            return Err(too_deep().at(factor.span));
        }
        self.depth += 1;
        let value = match factor.head.as_rule() {
            Rule::name => self.named(&mut factor, rest),
            _ => self.enclosed(&factor),
        };
        self.depth -= 1;
        let value = value.map_err(|error| error.at(factor.span.clone()))?;
        Ok((self.placed(value, factor.span.clone())?, factor.span))
    }

    /// A number, a splice or a bracket. A tensor in braces or in a splice takes the indices after it.
    fn enclosed(&mut self, factor: &Factor) -> Result<Expr> {
        let rule = factor.head.as_rule();
        let value = match rule {
            Rule::number => number(factor.head.as_str())?.into(),
            Rule::splice => self.fresh_splice(&factor.head)?,
            _ => self.bracket(factor)?,
        };
        match value.as_tensor() {
            Some((name, own)) if !factor.scripts.is_empty() && matches!(rule, Rule::curly | Rule::splice) => {
                factor.expect_no_primes()?;
                Ok(Expr::tensor(name, self.indices(name, own, &factor.scripts)?))
            }
            _ => factor.expect_bare().map(|()| value),
        }
    }

    fn bracket(&mut self, factor: &Factor) -> Result<Expr> {
        let curly = factor.head.as_rule() == Rule::curly;
        let Some(list) = factor.inside() else {
            return if curly { Ok(Expr::list(Vec::new())) } else { factor.refuse("empty brackets", "remove them") };
        };
        let mut items = self.items(&list)?;
        let single = list.clone().into_inner().len() == 1;
        if single && !(curly && items.iter().any(Expr::is_statement)) {
            return Ok(items.remove(0));
        }
        if !curly {
            let hint = "a list stands in braces, and a function has no space before its bracket, as in `f(x, y)`";
            return factor.refuse("unexpected comma in these brackets", hint);
        }
        Ok(self.list(&list, items))
    }

    fn named(&mut self, factor: &mut Factor, rest: &mut Rest) -> Result<Expr> {
        let name = Name::from(spell(factor.head.as_str()));
        self.expect_usable(&name, factor)?;
        if let Some(function) = elementary(&name) {
            return self.elementary(function, factor, rest);
        }
        if matches!(name.as_str(), r"\frac" | r"\tfrac" | r"\dfrac") {
            return self.fraction(factor, rest);
        }
        let touching = Factor::next(rest).filter(|next| next.span.start == factor.span.end && next.is_bracket());
        if let Some(next) = &touching {
            let plain = factor.scripts.is_empty() && factor.primes.is_none();
            let any = next.is_hash() && (plain || self.declaring);
            // `D{}` is the symbol `D`, even where `D` is a derivative.
            if any || (plain && next.head.as_str() == "{}") {
                next.expect_bare()?;
                rest.pop_front();
                factor.span.end = next.span.end;
                return Ok(Expr::tensor(name, if any { vec![Index::any()] } else { Vec::new() }));
            }
        }
        let acts = !self.declaring || !rest.is_empty();
        if acts && self.context.operator(&name).is_some() {
            return self.derivative(&name, factor, rest);
        }
        if acts && name.as_str() == r"\Box" {
            return self.wave_operator(factor, rest);
        }
        match touching {
            Some(next) if next.head.as_rule() == Rule::round && factor.scripts.is_empty() => {
                rest.pop_front();
                factor.span.end = next.span.end;
                return self.function(name, factor, &next);
            }
            Some(next) => expect_product(&name, &next)?,
            None => {}
        }
        factor.expect_no_primes()?;
        let indices = self.indices(&name, &[], &factor.scripts)?;
        Ok(Expr::tensor(name, indices))
    }

    pub(super) fn expect_supported(name: &Name) -> Result<()> {
        if is_unsupported(name) || !name.is_ascii() {
            return Err(Error::notation(format!("`{name}` is not part of the notation")));
        }
        Ok(())
    }

    fn expect_usable(&self, name: &Name, factor: &Factor) -> Result<()> {
        Self::expect_supported(name)?;
        let stem = name.stem();
        if stem.len() < name.len() && stem.starts_with('\\') && (elementary(stem).is_some() || stem.ends_with("frac")) {
            return factor
                .refuse(format!("digits run into `{stem}`"), r"use brackets, as in `\sin(2 x)` or `\frac{1}{2}`");
        }
        if name.len() > 1 && name.ends_with('#') && !self.declaring {
            return factor.refuse(format!("`{name}` only declares indices"), "a tensor with any indices is `A{#}`");
        }
        Ok(())
    }

    /// What a function or a derivative acts on: a bracket, or else one operand. Also says if it was a bracket.
    fn argument(&mut self, factor: &mut Factor, rest: &mut Rest) -> Result<(Expr, bool)> {
        let bracket = Factor::next(rest).filter(Factor::is_bracket);
        let (value, place) = match &bracket {
            Some(bracket) => {
                rest.pop_front();
                let value = self.enclosed(bracket).map_err(|error| error.at(bracket.span.clone()))?;
                (value, bracket.span.clone())
            }
            None => self.operand(rest, &factor.span)?,
        };
        expect_value(&value, &place)?;
        factor.span.end = place.end;
        if bracket.is_none() && rest.front().is_some_and(|next| next.as_rule() == Rule::raise) {
            return factor.refuse(
                "it is unclear what the power after this applies to",
                r"use brackets, as in `\sin(x)**2`, `\sin(x**2)` or `\partial_{t}{a}**2`",
            );
        }
        Ok((value, bracket.is_some()))
    }

    fn fraction(&mut self, factor: &mut Factor, rest: &mut Rest) -> Result<Expr> {
        factor.expect_bare()?;
        let mut part = || match Factor::next(rest).filter(|next| next.head.as_rule() == Rule::curly) {
            Some(next) => next.expect_bare().and_then(|()| self.argument(factor, rest)).map(|(value, _)| value),
            None => factor.refuse("a fraction needs two arguments in braces", r"write `\frac{a}{b}`"),
        };
        let (numerator, denominator) = (part()?, part()?);
        Ok(Expr::product([numerator, denominator.recip()?]))
    }

    fn elementary(&mut self, function: &str, factor: &mut Factor, rest: &mut Rest) -> Result<Expr> {
        factor.expect_no_primes()?;
        let count = |script: &Pair| script.as_str().strip_prefix('^')?.trim_matches(['{', '}', ' ']).parse().ok();
        let mut exponent = match (&factor.scripts[..], factor.scripts.first().and_then(count)) {
            ([], _) => Expr::one(),
            ([_], Some(count @ 1_i64..)) if function != r"\sqrt" => count.into(),
            _ => {
                let hint = format!("write a power as `{function}(x)**n`");
                return factor.refuse(format!("`{function}` takes no index"), hint);
            }
        };
        if function == r"\sqrt" {
            let degree = Factor::next(rest).is_some_and(|next| next.head.as_str().starts_with('[')) && rest.len() > 1;
            exponent = if degree { self.argument(factor, rest)?.0 } else { 2.into() }.recip()?;
        }
        let (argument, bracketed) = self.argument(factor, rest)?;
        if !bracketed && !self.ends_argument(rest) {
            return factor.refuse(
                format!("it is unclear where the argument of `{function}` ends"),
                format!("use brackets, as in `{function}(a b)` or `{function}(a) b`"),
            );
        }
        Expr::power(if function == r"\sqrt" { argument } else { Expr::function(function, vec![argument]) }, exponent)
    }

    /// Whether every reader would stop here in `\sin x ...`: at the end, a function or a derivative.
    fn ends_argument(&self, rest: &Rest) -> bool {
        rest.iter().find(|next| next.as_rule() == Rule::factor).is_none_or(|next| {
            let head = first(next);
            let name = if head.as_rule() == Rule::name { spell(head.as_str()) } else { String::new() };
            elementary(&name).is_some() || self.context.operator(&name).is_some()
        })
    }

    fn function(&mut self, name: Name, factor: &Factor, bracket: &Factor) -> Result<Expr> {
        bracket.expect_bare()?;
        let Some(list) = bracket.inside() else {
            return factor.refuse("a function needs an argument", "a symbol is written without brackets");
        };
        let arguments = self.items(&list)?;
        let product = format!("`{name}(...)` is a function; for a product leave a space, as in `{name} (...)`");
        if factor.primes.is_none() && super::writer::looks_like_product(&name, &arguments, self.context) {
            let hint = format!("{product}, and for a field of some coordinates declare `{name}::Depends(...)`");
            return factor.refuse(format!("`{name}` is a symbol here, and cannot also be a function"), hint);
        }
        for (argument, place) in arguments.iter().zip(list.into_inner()) {
            expect_value(argument, &span(&place))?;
            if !self.declaring && !argument.has_wildcards() && !self.context.free_indices(argument).is_empty() {
                let error = Error::indices("a function must be of a scalar, but this has free indices");
                return Err(error.with_hint(product).at(span(&place)));
            }
        }
        let primes: Option<Vec<u32>> = match factor.primes.as_ref().map(Pair::as_str) {
            None => Some(vec![0; arguments.len()]),
            Some(text) if text.ends_with(']') => {
                text.trim_matches(['\'', '[', ']']).split(',').map(|count| count.trim().parse().ok()).collect()
            }
            Some(text) => Some(vec![text.chars().count() as u32]),
        };
        match primes.filter(|all| all.len() == arguments.len() && all.iter().all(|&n| n as usize <= 1000 * MAX_ORDER)) {
            Some(primes) => Ok(Expr::primed_function(name, primes, arguments)),
            None => factor.refuse(
                "these primes do not say how often each argument is differentiated",
                "count them in order: `f'[2,0](x, y)` is the second derivative by `x`",
            ),
        }
    }

    fn derivative(&mut self, operator: &Name, factor: &mut Factor, rest: &mut Rest) -> Result<Expr> {
        factor.expect_no_primes()?;
        let indices = self.indices(operator, &[], &factor.scripts)?;
        if indices.is_empty() || indices.iter().any(Index::is_any) {
            let message = format!("`{operator}` is a derivative, and needs an index");
            return factor.refuse(message, format!("write `{operator}_{{a}}{{f}}`"));
        }
        let argument = self.differentiated(factor, rest)?;
        Ok(indices.into_iter().rev().fold(argument, |inner, index| Expr::derivative(operator, index, inner)))
    }

    fn differentiated(&mut self, factor: &mut Factor, rest: &mut Rest) -> Result<Expr> {
        match self.argument(factor, rest)? {
            (value, false) if value.as_number().is_some() => {
                factor.refuse("this derivative acts on a number alone", r"use braces, as in `\partial_{a}{2 f}`")
            }
            (value, _) => Ok(value),
        }
    }

    /// `\Box{f}` is `\nabla^{a}{\nabla_{a}{f}}`, or the same in partials where the metric is constant.
    fn wave_operator(&mut self, factor: &mut Factor, rest: &mut Rest) -> Result<Expr> {
        factor.expect_bare()?;
        let mut choices = Vec::new();
        for (id, set) in self.context.sets().iter().enumerate() {
            let Some(metric) = &set.metric else { continue };
            let own =
                |operator: &Operator| matches!(operator, Operator::Covariant { metric: own, .. } if own == metric);
            match self.context.operators().iter().find(|(_, operator)| own(operator)) {
                Some((name, _)) => choices.push((name.clone(), id)),
                None if self.context.tensor(metric, 2).is_constant() => choices.push((r"\partial".into(), id)),
                None => {}
            }
        }
        let [(operator, set)] = &choices[..] else {
            return factor.refuse(
                r"`\Box` needs exactly one metric that is constant or has a covariant derivative",
                r"write it out, as in `\nabla^{a}{\nabla_{a}{f}}`",
            );
        };
        let index = Index::down(self.fresh_index(*set));
        let inner = Expr::derivative(operator, index.clone(), self.differentiated(factor, rest)?);
        Ok(Expr::derivative(operator, index.flipped(), inner))
    }
}

/// Refuses a bracket that touches a tensor and looks like its argument, as in `D_{a}{f}` and `h_{a b}(t)`.
fn expect_product(name: &Name, bracket: &Factor) -> Result<()> {
    if bracket.head.as_str().starts_with('{') && bracket.scripts.is_empty() {
        return bracket.refuse(
            format!("`{name}` is not a declared derivative, so it takes no argument in braces"),
            format!("declare `{name}{{#}}::Derivative`, or leave a space for a product"),
        );
    }
    let is_name = |item: Pair| {
        item.clone()
            .into_inner()
            .flatten()
            .nth(3)
            .is_some_and(|head| head.as_rule() == Rule::name && span(&head) == span(&item))
    };
    let only_names = |list: Pair| list.into_inner().all(is_name);
    if bracket.head.as_rule() != Rule::curly && bracket.inside().is_some_and(only_names) {
        return bracket.refuse(
            format!("`{name}` takes no arguments here"),
            "a tensor is a field already, which `::Depends(t)` narrows; for a product leave a space",
        );
    }
    Ok(())
}

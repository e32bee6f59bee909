//! Declarations: properties under their Cadabra names, read and written.

use super::names::spell;
use super::reader::Reader;
use super::syntax::{Pair, Rule, Span, first, is_name, span};
use super::writer::{Style, write};
use crate::context::{Context, Declaration, Position, Property, UNDECLARED};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node};

/// Properties without arguments. Writing takes the first name of each.
const SIMPLE: [(&str, Property); 13] = [
    ("Coordinate", Property::Coordinate),
    ("Constant", Property::Constant),
    ("ImaginaryI", Property::ImaginaryI),
    ("Symmetric", Property::Symmetric),
    ("AntiSymmetric", Property::AntiSymmetric),
    ("RiemannTensor", Property::RiemannTensor),
    ("WeylTensor", Property::WeylTensor),
    ("Metric", Property::Metric),
    ("InverseMetric", Property::Metric),
    ("KroneckerDelta", Property::KroneckerDelta),
    ("Traceless", Property::Traceless),
    ("PartialDerivative", Property::PartialDerivative),
    ("Derivative", Property::Derivative),
];

#[rustfmt::skip]
const WITH_ARGUMENTS: [&str; 10] = [
    "Indices", "Integer", "Depends", "TableauSymmetry", "Transverse", "CovariantDerivative", "Weight", "LaTeXForm",
    "Perturbation", "Equals",
];

/// Properties of Cadabra that state what always holds here.
#[rustfmt::skip]
const IMPLIED: [&str; 11] = [
    "Symbol", "Commuting", "SelfCommuting", "CommutingAsProduct", "CommutingAsSum", "WeightInherit", "DependsInherit",
    "IndexInherit", "Distributable", "NumericalFlat", "Accent",
];

/// Properties of Cadabra that would change results, and that the algebra does not have.
#[rustfmt::skip]
const REFUSED: [&str; 25] = [
    "AntiCommuting", "NonCommuting", "SelfAntiCommuting", "SelfNonCommuting", "Spinor", "DiracBar", "GammaMatrix",
    "GammaTraceless", "SigmaMatrix", "SigmaBarMatrix", "EpsilonTensor", "Diagonal", "DAntiSymmetric",
    "SatisfiesBianchi", "Determinant", "Trace", "ImplicitIndex", "Matrix", "DifferentialForm", "ExteriorDerivative",
    "Vielbein", "InverseVielbein", "Tableau", "FilledTableau", "SortOrder",
];

/// The names of the properties that have an effect.
pub(crate) fn properties() -> impl Iterator<Item = &'static str> {
    SIMPLE.into_iter().map(|(name, _)| name).chain(WITH_ARGUMENTS)
}

/// The arguments of one property that are still to be read.
struct Arguments<'t> {
    property: &'t str,
    /// Each with its key, if it has one.
    rest: Vec<(Option<&'t str>, Argument<'t>)>,
}

struct Argument<'t> {
    value: Pair<'t>,
    /// The end of a range.
    last: Option<Pair<'t>>,
    span: Span,
}

impl<'t> Arguments<'t> {
    fn new(property: &Pair<'t>) -> Self {
        let rest = property.clone().into_inner().skip(1).filter_map(|argument| {
            let mut parts = argument.clone().into_inner().peekable();
            let key = parts.next_if(|part| part.as_rule() == Rule::word).map(|key| key.as_str());
            Some((key, Argument { value: parts.next()?, last: parts.next(), span: span(&argument) }))
        });
        Self { property: first(property).as_str(), rest: rest.collect() }
    }

    fn take(&mut self, key: Option<&str>) -> Option<Argument<'t>> {
        let place = self.rest.iter().position(|(own, _)| *own == key)?;
        Some(self.rest.remove(place).1)
    }

    fn optional(&mut self, key: &str) -> Option<Argument<'t>> {
        self.take(Some(key))
    }

    /// The argument with this key, or else the first without one.
    fn leading(&mut self, key: &str) -> Option<Argument<'t>> {
        self.optional(key).or_else(|| self.take(None))
    }

    fn required(&mut self, key: &str) -> Result<Argument<'t>> {
        self.leading(key).ok_or_else(|| Error::declaration(format!("`{}` needs `{key}=...`", self.property)))
    }

    fn unnamed(&mut self) -> Vec<Argument<'t>> {
        self.rest.extract_if(.., |(key, _)| key.is_none()).map(|(_, argument)| argument).collect()
    }

    /// Accepts a key only with the value that always holds here.
    fn only(&mut self, key: &str, value: &str) -> Result<()> {
        match self.optional(key) {
            Some(argument) if argument.value.as_str() != value => {
                argument.refuse(format!("`{}` supports only `{key}={value}`", self.property))
            }
            _ => Ok(()),
        }
    }

    fn finish(self) -> Result<()> {
        match self.rest.first() {
            Some((Some(key), argument)) => {
                argument.refuse(format!("`{}` does not support `{key}=` here", self.property))
            }
            Some((None, argument)) => argument.refuse(format!("`{}` does not take this argument", self.property)),
            None => Ok(()),
        }
    }
}

impl Argument<'_> {
    fn refuse<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Error::declaration(message).at(self.span.clone()))
    }

    fn string(&self) -> Option<&str> {
        self.value.as_str().strip_prefix('"')?.strip_suffix('"')
    }

    fn expression(&self, reader: &mut Reader) -> Result<Expr> {
        if self.value.as_rule() != Rule::sum || self.last.is_some() {
            return self.refuse("expected a formula here");
        }
        let value = reader.sum(&self.value)?;
        reader.brackets.expect_closed().map(|()| value)
    }

    /// The name of a symbol or a tensor.
    fn name(&self, reader: &mut Reader) -> Result<Name> {
        match self.expression(reader)?.as_tensor() {
            Some((name, _)) if !name.is_wildcard() => Ok(name.clone()),
            _ => self.refuse("expected a name here"),
        }
    }

    /// The name of a weight or of an index set, which may be any word or string.
    fn label(&self, reader: &mut Reader) -> Result<Name> {
        let text = self.value.as_str();
        match self.string() {
            Some(text) => Ok(text.into()),
            None if self.last.is_none() && text.chars().all(|c| c.is_alphanumeric() || c == '_') => {
                Ok(spell(text).into())
            }
            None => self.name(reader),
        }
    }

    fn integer(&self, reader: &mut Reader) -> Result<i64> {
        self.expression(reader)?.as_integer().map_or_else(|| self.refuse("expected a whole number here"), Ok)
    }

    fn counts(&self, reader: &mut Reader) -> Result<Vec<usize>> {
        let count = |item: &Expr| usize::try_from(item.as_integer()?).ok();
        let counts: Option<_> = self.expression(reader)?.items().iter().map(count).collect();
        counts.map_or_else(|| self.refuse("expected whole numbers here, none of them negative"), Ok)
    }
}

impl Reader<'_> {
    /// What `subjects::Property(...)` declares.
    pub(super) fn declarations(mut self, statement: &Pair) -> Result<Vec<Declaration>> {
        let list = first(statement);
        let pair = statement.clone().into_inner().next_back().unwrap_or_else(|| list.clone());
        self.declaring = true;
        let mut subjects: Vec<Expr> = self.items(&list)?.iter().flat_map(Expr::items).cloned().collect();
        self.brackets.expect_closed()?;
        if subjects.is_empty() {
            return Err(Error::declaration("this declaration has no subject").at(span(&list)));
        }
        let mut arguments = Arguments::new(&pair);
        let mut properties = Vec::new();
        // Cadabra gives several tableaux in one `TableauSymmetry`.
        while properties.is_empty() || (arguments.property == "TableauSymmetry" && !arguments.rest.is_empty()) {
            properties.push(self.property(&mut arguments).map_err(|error| error.at(span(&pair)))?);
            if !arguments.rest.iter().any(|(key, _)| *key == Some("shape")) {
                break;
            }
        }
        arguments.finish()?;
        // Functions and derivatives are fields that inherit weights, whether or not they are said to be.
        if properties.iter().all(|own| matches!(own, Property::Implied(_)) || *own == Property::Depends(Vec::new())) {
            subjects.retain(|subject| !matches!(subject.node(), Node::Function { .. } | Node::Derivative { .. }));
        }
        for (subject, property) in subjects.iter().flat_map(|subject| properties.iter().map(move |own| (subject, own)))
        {
            self.expect_subject(subject, property).map_err(|error| error.at(span(&list)))?;
        }
        let declare = |property| Declaration { subjects: subjects.clone(), property };
        Ok(properties.into_iter().filter(|_| !subjects.is_empty()).map(declare).collect())
    }

    fn expect_subject(&self, subject: &Expr, property: &Property) -> Result<()> {
        use Property::*;
        if matches!(subject.node(), Node::Derivative { .. }) {
            return Err(Error::declaration("a derivative of a tensor cannot have a property of its own")
                .with_hint("declare it on the tensor, or apply the condition as a rule with `substitute`"));
        }
        let Some((name, indices)) = subject.as_tensor() else { return Ok(()) };
        if name.ends_with('#') && !matches!(property, Indices { .. } | Integer { .. } | Implied(_)) {
            return Err(Error::declaration(format!("`{name}` only declares indices"))
                .with_hint("a tensor with any indices is `A{#}`"));
        }
        let suits_operator = match property {
            PartialDerivative | Derivative | CovariantDerivative { .. } | LaTeXForm(_) | Implied(_) => true,
            Weight { value, .. } => *value == 0,
            Depends(coordinates) => coordinates.is_empty(),
            _ => indices.is_empty(),
        };
        if self.context.operator(name).is_some() && !suits_operator {
            return Err(Error::declaration(format!("`{name}` is a derivative, which cannot have this property")));
        }
        Ok(())
    }

    fn property(&mut self, arguments: &mut Arguments) -> Result<Property> {
        let name = arguments.property;
        if let Some((_, property)) = SIMPLE.iter().find(|(known, _)| *known == name) {
            if *property == Property::Metric {
                // No abstract identity depends on the signature.
                arguments.optional("signature");
            }
            return Ok(property.clone());
        }
        Ok(match name {
            "Indices" => self.index_set(arguments)?,
            "Integer" => self.range(arguments)?,
            "Depends" => self.dependence(arguments)?,
            "TableauSymmetry" => Property::TableauSymmetry {
                shape: arguments.required("shape")?.counts(self)?,
                slots: arguments.required("indices")?.counts(self)?,
            },
            "Transverse" => Property::Transverse(self.unnamed(arguments)?),
            "CovariantDerivative" => Property::CovariantDerivative {
                metric: arguments.required("metric")?.name(self)?,
                riemann: arguments.leading("riemann").map(|argument| argument.name(self)).transpose()?,
            },
            "Weight" => {
                arguments.only("type", "multiplicative")?;
                let label = arguments.required("label")?.label(self)?;
                Property::Weight { label, value: arguments.leading("value").map_or(Ok(1), |own| own.integer(self))? }
            }
            "LaTeXForm" => latex_form(&arguments.required("form")?)?,
            "Perturbation" => self.perturbation(arguments)?,
            "Equals" => {
                self.declaring = false;
                Property::Equals(arguments.required("value")?.expression(self)?)
            }
            "WeightInherit" => {
                arguments.only("type", "multiplicative")?;
                arguments.only("self", "0")?;
                arguments.leading("label");
                arguments.optional("value");
                Property::Implied(name.into())
            }
            _ if IMPLIED.contains(&name) => Property::Implied(name.into()),
            _ => return Err(unknown(name)),
        })
    }

    fn unnamed(&mut self, arguments: &mut Arguments) -> Result<Vec<Expr>> {
        let values: Vec<Expr> = arguments.unnamed().iter().map(|own| own.expression(self)).collect::<Result<_>>()?;
        Ok(values.iter().flat_map(Expr::items).cloned().collect())
    }

    fn index_set(&mut self, arguments: &mut Arguments) -> Result<Property> {
        let name = arguments.leading("name").map(|argument| argument.label(self)).transpose()?;
        let position = match arguments.optional("position") {
            None => Position::Free,
            Some(argument) => match argument.label(self)?.as_str() {
                "free" => Position::Free,
                "fixed" | "independent" => Position::Fixed,
                _ => return argument.refuse("`position` is `free`, `fixed` or `independent`"),
            },
        };
        let mut values: Vec<Name> = Vec::new();
        if let Some(argument) = arguments.optional("values") {
            for item in argument.expression(self)?.items() {
                let number = item.as_integer().filter(|n| *n >= 0).map(|n| Name::from(n.to_string()));
                match item.as_symbol().cloned().or(number) {
                    Some(value) if !values.contains(&value) && !value.is_wildcard() => values.push(value),
                    _ => return argument.refuse("the values of an index are distinct coordinates or whole numbers"),
                }
            }
        }
        Ok(Property::Indices { name, position, values })
    }

    fn range(&mut self, arguments: &mut Arguments) -> Result<Property> {
        let Some(argument) = arguments.leading("range") else { return Ok(Property::Implied("Integer".into())) };
        let Some(last) = &argument.last else { return argument.refuse("expected a range, such as `0..3`") };
        let (first, last) = (self.sum(&argument.value)?, self.sum(last)?);
        if first.is_statement() || last.is_statement() || first.packed_terms() + last.packed_terms() > 0 {
            return argument.refuse("the ends of a range are numbers or formulas written out");
        }
        Ok(Property::Integer { first, last })
    }

    fn dependence(&mut self, arguments: &mut Arguments) -> Result<Property> {
        let items = self.unnamed(arguments)?;
        let tensors: Option<Vec<_>> = items.iter().map(Expr::as_tensor).collect();
        let Some(tensors) = tensors.filter(|all| !all.is_empty() && all.iter().all(|(name, _)| !name.is_wildcard()))
        else {
            return Err(Error::declaration(r"`Depends` takes coordinates, as in `Depends(t, r)`, or `\partial{#}`"));
        };
        // A derivative, an abstract index or the position vector stands for every coordinate.
        let general = |(name, indices): &(&Name, &[Index])| {
            let index = self.context.set_id(name) != UNDECLARED && !self.context.is_coordinate(name);
            index || !indices.is_empty() || self.context.operator(name).is_some()
        };
        let coordinates = tensors.iter().map(|(name, _)| (*name).clone());
        Ok(Property::Depends(if tensors.iter().any(general) { Vec::new() } else { coordinates.collect() }))
    }

    fn perturbation(&mut self, arguments: &mut Arguments) -> Result<Property> {
        let of = arguments.required("of")?.name(self)?;
        let label = arguments.required("label")?.label(self)?;
        let order = arguments.required("order")?;
        match usize::try_from(order.integer(self)?) {
            Ok(order) => Ok(Property::Perturbation { of, label, order }),
            Err(_) => order.refuse("an order cannot be negative"),
        }
    }
}

fn latex_form(argument: &Argument) -> Result<Property> {
    let Some(form) = argument.string().filter(|form| !form.trim().is_empty()) else {
        return argument.refuse(r#"expected LaTeX in quotation marks, as in `LaTeXForm("\hat{h}")`"#);
    };
    let visible = form.replace(r"\{", "").replace(r"\}", "");
    let depth = visible.chars().try_fold(0_usize, |depth, c| match c {
        '{' => Some(depth + 1),
        '}' => depth.checked_sub(1),
        _ => Some(depth),
    });
    if depth != Some(0) || form.contains(char::is_control) {
        return argument.refuse("a LaTeX form is one line whose braces match");
    }
    Ok(Property::LaTeXForm(form.into()))
}

fn unknown(name: &str) -> Error {
    if REFUSED.contains(&name) {
        return Error::declaration(format!("the Cadabra property `{name}` is not supported"));
    }
    let known = SIMPLE.into_iter().map(|(known, _)| known).chain(WITH_ARGUMENTS).chain(IMPLIED).chain(REFUSED);
    let distance = |known: &str| strsim::osa_distance(&known.to_lowercase(), &name.to_lowercase());
    let error = Error::declaration(format!("unknown property `{name}`"));
    match known.min_by_key(|known| distance(known)).filter(|known| 2 * distance(known) <= known.len()) {
        Some(nearest) => error.with_hint(format!("did you mean `{nearest}`?")),
        None => error,
    }
}

/// One line that reads back as the same declaration.
pub(crate) fn write_declaration(declaration: &Declaration, context: &Context) -> String {
    let subjects = joined(declaration.subjects.iter().map(|subject| write(subject, context, Style::Input)));
    let property = write_property(&declaration.property, context);
    if declaration.subjects.len() == 1 {
        format!("{subjects}::{property}")
    } else {
        format!("{{{subjects}}}::{property}")
    }
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

pub(crate) fn write_property(property: &Property, context: &Context) -> String {
    let input = |e: &Expr| write(e, context, Style::Input);
    let label = |name: &Name| {
        let word = is_name(name) && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if word { name.to_string() } else { format!("\"{name}\"") }
    };
    match property {
        Property::Indices { name, position, values } => {
            let position = if *position == Position::Free { "position=free" } else { "position=fixed" };
            let values = (!values.is_empty()).then(|| format!("values={{{}}}", joined(values)));
            format!("Indices({})", joined(name.iter().map(label).chain([position.into()]).chain(values)))
        }
        Property::Integer { first, last } => format!("Integer({}..{})", input(first), input(last)),
        Property::Depends(coordinates) if coordinates.is_empty() => r"Depends(\partial{#})".into(),
        Property::Depends(coordinates) => format!("Depends({})", joined(coordinates)),
        Property::TableauSymmetry { shape, slots } => {
            format!("TableauSymmetry(shape={{{}}}, indices={{{}}})", joined(shape), joined(slots))
        }
        Property::Transverse(others) if others.is_empty() => "Transverse".into(),
        Property::Transverse(others) => format!("Transverse({})", joined(others.iter().map(input))),
        Property::CovariantDerivative { metric, riemann: None } => format!("CovariantDerivative(metric={metric})"),
        Property::CovariantDerivative { metric, riemann: Some(riemann) } => {
            format!("CovariantDerivative(metric={metric}, riemann={riemann})")
        }
        Property::Weight { label: own, value } => format!("Weight(label={}, value={value})", label(own)),
        Property::LaTeXForm(form) => format!("LaTeXForm(\"{form}\")"),
        Property::Perturbation { of, label: own, order } => {
            format!("Perturbation(of={of}, label={}, order={order})", label(own))
        }
        Property::Equals(value) => format!("Equals({})", input(value)),
        Property::Implied(name) => name.to_string(),
        simple => SIMPLE.iter().find(|(_, known)| known == simple).map_or("", |(name, _)| name).into(),
    }
}

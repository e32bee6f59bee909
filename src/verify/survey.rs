//! What an equation or a series mentions: the index sets, coordinates and tensors that a sample must provide.

use super::chart::homes;
use super::series::{Claim, Scope};
use super::verdict::cannot_judge;
use crate::context::{Context, Dependence, Operator, Property, SetId};
use crate::error::Result;
use crate::expr::elementary::is_elementary;
use crate::expr::{Expr, Height, Index, Name, Node, Rational};
use hashbrown::{HashMap, HashSet};
use std::collections::BTreeSet;

/// The derivatives that act on a subexpression.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Under {
    Nothing,
    Derivative,
    /// The covariant derivative of a curved metric.
    Connection,
}

pub(super) struct Survey<'a> {
    pub context: &'a Context,
    /// The series to be checked, if it is one.
    pub series: Option<&'a Claim>,
    /// The sets of the abstract indices, and those of them along which something is differentiated.
    pub sets: BTreeSet<SetId>,
    pub differentiated: BTreeSet<SetId>,
    /// Component indices on tensors, and on derivatives.
    pub components: BTreeSet<Name>,
    pub directions: BTreeSet<Name>,
    pub coordinates: BTreeSet<Name>,
    /// By name and rank.
    pub tensors: BTreeSet<(Name, usize)>,
    pub operators: BTreeSet<Name>,
    /// The height at which a tensor has its declared dependence, where the metric would spoil it at the other.
    pub anchors: HashMap<(Name, usize), Height>,
    /// The elementary functions and the powers that are not whole, inner ones first.
    pub sites: Vec<(Scope<'a>, Expr)>,
    pub has_logarithms: bool,
    /// The numbers under roots.
    pub radicands: Vec<Rational>,
    /// The most index names in a term, and the most slots of a tensor with its derivatives.
    pub width: usize,
    pub rank: usize,
    seen: HashSet<(Scope<'a>, Under, Expr)>,
    claims: HashSet<(Scope<'a>, Under)>,
}

impl<'a> Survey<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            series: None,
            sets: BTreeSet::new(),
            differentiated: BTreeSet::new(),
            components: BTreeSet::new(),
            directions: BTreeSet::new(),
            coordinates: BTreeSet::new(),
            tensors: BTreeSet::new(),
            operators: BTreeSet::new(),
            anchors: HashMap::new(),
            sites: Vec::new(),
            has_logarithms: false,
            radicands: Vec::new(),
            width: 0,
            rank: 0,
            seen: HashSet::new(),
            claims: HashSet::new(),
        }
    }

    pub fn include(&mut self, e: &Expr) -> Result<()> {
        self.expression(e, Scope::BACKGROUND, Under::Nothing)
    }

    pub fn include_claim(&mut self, claim: &'a Claim) -> Result<()> {
        self.series = Some(claim);
        self.claim(claim, Under::Nothing)?;
        claim.orders.iter().try_for_each(|order| self.include(order))
    }

    /// Takes in the sets that only component indices belong to.
    pub fn finish(mut self) -> Result<Self> {
        homes(&self)?.into_values().try_for_each(|set| self.set(set))?;
        Ok(self)
    }

    /// The set whose metric a covariant derivative belongs to.
    pub fn set_of_operator(&self, operator: &str) -> Option<SetId> {
        let Operator::Covariant { metric, .. } = self.context.operator(operator)? else { return None };
        self.context.sets().iter().position(|set| set.metric.as_ref() == Some(metric))
    }

    pub fn has_connection(&self, operator: &str) -> bool {
        matches!(self.context.operator(operator), Some(Operator::Covariant { .. })) && !self.context.commutes(operator)
    }

    fn claim(&mut self, claim: &'a Claim, under: Under) -> Result<()> {
        if !self.claims.insert((Scope::of(claim), under)) {
            return Ok(());
        }
        claim.parts.iter().try_for_each(|part| self.claim(part, Under::Nothing))?;
        claim.lhs.node().own_indices().iter().try_for_each(|index| self.index(index))?;
        match &claim.definition {
            Some(definition) => self.expression(definition, Scope::of(claim), under),
            None => claim.orders.iter().try_for_each(|order| self.expression(order, Scope::BACKGROUND, under)),
        }
    }

    fn expression(&mut self, e: &Expr, scope: Scope<'a>, under: Under) -> Result<()> {
        if e.has_wildcards() || e.is_statement() {
            return Err(cannot_judge("a wildcard, or a list inside an equation, has no value"));
        }
        for term in e.terms() {
            let mut names = HashSet::new();
            term.visit_indices(&mut |index| names.extend([&index.name]));
            self.width = self.width.max(names.len());
        }
        self.rank = self.rank.max(self.context.free_indices(e).len());
        self.walk(e, scope, under)
    }

    fn walk(&mut self, e: &Expr, scope: Scope<'a>, under: Under) -> Result<()> {
        match e.node() {
            Node::Number(_) => Ok(()),
            Node::Tensor { .. } if !self.seen.insert((scope, under, e.clone())) => Ok(()),
            Node::Tensor { name, indices } => {
                indices.iter().try_for_each(|index| self.index(index))?;
                let heights: Vec<Height> = indices.iter().map(|index| index.height).collect();
                match scope.series_of(self.context, name, &heights) {
                    Some(part) => self.claim(part, under),
                    None => {
                        self.anchor(e, under)?;
                        self.tensor(name, indices.len(), under)?;
                        let declared = self.context.tensor(name, indices.len());
                        declared.value.iter().try_for_each(|(_, value)| self.walk(value, scope, under))
                    }
                }
            }
            Node::Derivative { operator, index, argument } => {
                let (derivatives, core) = e.peel_derivatives();
                self.rank = self.rank.max(derivatives.len() + core.node().own_indices().len());
                self.derivative(operator, index)?;
                let own = if self.has_connection(operator) { Under::Connection } else { Under::Derivative };
                self.walk(argument, scope, under.max(own))
            }
            Node::Function { .. } | Node::Power { .. } => self.function(e, scope, under),
            Node::Sum(all) | Node::Product(all) => all.iter().try_for_each(|child| self.walk(child, scope, under)),
            _ => Err(cannot_judge("an equation or a list is part of an expression")),
        }
    }

    fn function(&mut self, e: &Expr, scope: Scope<'a>, under: Under) -> Result<()> {
        if !self.seen.insert((scope, under, e.clone())) {
            return Ok(());
        }
        e.node().children().try_for_each(|child| self.expression(child, scope, under))?;
        match e.node() {
            Node::Power { base, exponent } if exponent.as_integer().is_none() => {
                self.has_logarithms |= exponent.as_number().is_none();
                base.visit(&mut |part| self.radicands.extend(part.as_number().cloned()));
                self.sites.push((scope, e.clone()));
            }
            Node::Function { name, .. } if is_elementary(name) => {
                self.has_logarithms |= name.as_str() == r"\log";
                self.sites.push((scope, e.clone()));
            }
            _ => {}
        }
        Ok(())
    }

    fn derivative(&mut self, operator: &Name, index: &Index) -> Result<()> {
        self.operators.insert(operator.clone());
        if let Some(set) = self.set_of_operator(operator) {
            self.differentiated.insert(set);
            self.set(set)?;
        }
        if !self.context.is_component(index) {
            self.differentiated.insert(self.context.set_id(&index.name));
            return self.index(index);
        }
        self.directions.insert(index.name.clone());
        if index.is_up() || self.context.operator(operator) != Some(&Operator::Partial) {
            self.components.insert(index.name.clone());
        }
        self.coordinate(&index.name);
        Ok(())
    }

    fn index(&mut self, index: &Index) -> Result<()> {
        if !self.context.is_component(index) {
            return self.set(self.context.set_id(&index.name));
        }
        self.components.insert(index.name.clone());
        self.coordinate(&index.name);
        Ok(())
    }

    fn coordinate(&mut self, name: &Name) {
        if !name.stem().is_empty() {
            self.coordinates.insert(name.clone());
        }
    }

    fn set(&mut self, id: SetId) -> Result<()> {
        if !self.sets.insert(id) {
            return Ok(());
        }
        let context = self.context;
        context.sets()[id].metric.iter().try_for_each(|metric| self.tensor(metric, 2, Under::Nothing))?;
        // What is declared about the curvature shapes the metric, whether or not the curvature is mentioned.
        for (operator, kind) in context.operators() {
            let Operator::Covariant { riemann: Some(riemann), .. } = kind else { continue };
            for rank in [0, 2, 4] {
                let declared = context.tensor(riemann, rank);
                let restricts =
                    declared.value.is_some() || declared.traceless || declared.dependence != Dependence::Field;
                if restricts && self.set_of_operator(operator) == Some(id) {
                    self.tensor(riemann, rank, Under::Nothing)?;
                }
            }
        }
        Ok(())
    }

    fn tensor(&mut self, name: &Name, rank: usize, under: Under) -> Result<()> {
        let declared = self.context.tensor(name, rank);
        let new = self.tensors.insert((name.clone(), rank));
        if let Some((subject, value)) = &declared.value {
            subject.node().own_indices().iter().try_for_each(|index| self.index(index))?;
            self.expression(value, Scope::BACKGROUND, under)?;
        }
        if !new {
            return Ok(());
        }
        self.rank = self.rank.max(rank);
        if let Dependence::Coordinates(own) = &declared.dependence {
            self.coordinates.extend(own.iter().cloned());
        }
        if declared.coordinate && rank == 0 {
            self.coordinate(name);
        }
        if let Some(set) = self.context.curvature_of(name, rank).and_then(|operator| self.set_of_operator(operator)) {
            self.differentiated.insert(set);
            self.set(set)?;
        }
        let mut partners = declared.transverse_to.clone();
        for declaration in
            self.context.declarations().iter().filter(|own| matches!(own.property, Property::Transverse(_)))
        {
            let subjects = declaration.subjects.iter().filter_map(Expr::as_tensor);
            let subjects = subjects.map(|(own, indices)| (own.clone(), indices.len()));
            partners.extend(
                subjects.filter(|(own, n)| self.context.tensor(own, *n).transverse_to.contains(&(name.clone(), rank))),
            );
        }
        partners.iter().try_for_each(|(partner, rank)| self.tensor(partner, *rank, Under::Nothing))
    }

    /// Notes the height of a differentiated tensor that varies with less than the metric does.
    fn anchor(&mut self, e: &Expr, under: Under) -> Result<()> {
        let Some((name, indices)) = e.as_tensor() else { return Ok(()) };
        let declared = self.context.tensor(name, indices.len());
        if under == Under::Nothing || declared.pinned || declared.kronecker || declared.value.is_some() {
            return Ok(());
        }
        for index in indices {
            let all = self.context.sets();
            let sets = if self.context.is_component(index) {
                all
            } else {
                std::slice::from_ref(self.context.set_of(&index.name))
            };
            let mut metrics = sets.iter().filter_map(|set| set.metric.as_ref());
            if metrics.all(|metric| is_within(&self.context.tensor(metric, 2).dependence, &declared.dependence)) {
                continue;
            }
            let anchor = *self.anchors.entry((name.clone(), indices.len())).or_insert(index.height);
            if under == Under::Connection && declared.is_constant() {
                let why = format!("`{name}` is declared constant, but a curved background has no such tensor");
                return Err(cannot_judge(why).blaming(e));
            }
            let is_partial = |operator: &Name| self.context.operator(operator) == Some(&Operator::Partial);
            if anchor != index.height && (under == Under::Derivative || self.operators.iter().any(is_partial)) {
                let why = format!("`{name}` cannot have its declared dependence at both heights, as the metric varies");
                return Err(cannot_judge(why).with_hint("declare what the metric depends on").blaming(e));
            }
        }
        Ok(())
    }
}

fn is_within(narrow: &Dependence, wide: &Dependence) -> bool {
    match (narrow, wide) {
        (Dependence::Constant, _) | (_, Dependence::Field) => true,
        (Dependence::Coordinates(narrow), Dependence::Coordinates(wide)) => narrow.iter().all(|own| wide.contains(own)),
        _ => false,
    }
}

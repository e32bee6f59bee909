//! Partial and covariant derivatives of tables.
//!
//! `\nabla_{t}{u^{r}}` is a component of the tensor ∇u, which the other components of `u` enter. So the indices
//! under a covariant derivative are first opened, to run over all the coordinates, and are picked again afterwards.

use super::chart::{Chart, Extent};
use super::evaluator::Evaluator;
use super::table::{Grid, Key, Place, Rows, Sums, Table};
use super::value::Value;
use crate::context::{Names, Operator, SetId};
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Node, Rational};
use crate::scalar::Direction;

impl Evaluator {
    /// The partial derivative of one component.
    pub fn slope(&mut self, value: &Value, place: Place) -> Result<Value> {
        self.arithmetic.derivative(value, &Direction::Coordinate(r"\partial".into(), self.chart.name(place).clone()))
    }

    /// The partial derivatives along `places`, which are the values of a new first slot.
    pub fn gradient(&mut self, grid: &Grid, operator: &Name, places: &[Place]) -> Result<Grid> {
        self.arithmetic.afford_products(grid.entries().len() * places.len())?;
        let mut entries = Vec::new();
        for &place in places {
            let direction = Direction::Coordinate(operator.clone(), self.chart.name(place).clone());
            for (key, value) in grid.entries() {
                let key: Key = [place].iter().chain(key).copied().collect();
                entries.push((key, self.arithmetic.derivative(value, &direction)?));
            }
        }
        Ok(self.arithmetic.grid(entries))
    }

    pub fn derivative(&mut self, operator: &Name, index: &Index, argument: &Expr) -> Result<Table> {
        self.chart.expect_coordinates(&self.context, index)?;
        let metric = match self.context.clone().operator(operator) {
            Some(Operator::Partial) => return self.partial(operator, index, argument),
            Some(Operator::Covariant { metric, .. }) => self.standing_for(metric)?,
            _ if operator.as_str() == r"\nabla" => self.own_metric(operator)?,
            _ => {
                return Err(Error::algebra(format!(
                    "`{operator}` is a derivative with no connection to evaluate it by"
                ))
                .with_hint("declare it `::PartialDerivative` or `::CovariantDerivative(metric=g)`"));
            }
        };
        let set = self.set_of_metric(&metric);
        let summands = self.summands(argument, set)?;
        if summands.len() > 1 {
            let terms = summands.into_iter().map(|term| Expr::derivative(operator, index.clone(), term));
            return self.table(&Expr::sum(terms));
        }
        let along_coordinate = |part: &Expr| {
            matches!(part.node(), Node::Derivative { operator, index, .. }
                if self.context.operator(operator) == Some(&Operator::Partial) && self.context.is_component(index))
        };
        if self.context.is_component(index) && argument.any(&along_coordinate) {
            return Err(unclear(argument));
        }
        let (mut names, mut originals) = (Names::of(argument), Vec::new());
        names.insert(&index.name);
        let opened = self.opened(argument, set, &mut names, &mut originals)?;
        self.expect_within(index, set)?;
        let table = self.table(&opened)?;
        let mut grid = self.covariant(&table, &metric)?;
        if index.is_up() {
            grid = self.move_slot(&grid, 0, Height::Up, &Some(metric))?;
        }
        let original = |own: &Index| originals.iter().find(|pair| pair.0 == own.name).map(|pair| pair.1.clone());
        let inner = table.indices.iter().map(|own| original(own).unwrap_or_else(|| own.clone()));
        self.bind(grid, &[index.clone()].into_iter().chain(inner).collect::<Vec<_>>())
    }

    fn partial(&mut self, operator: &Name, index: &Index, argument: &Expr) -> Result<Table> {
        let (table, set) = (self.table(argument)?, Chart::set_of(&self.context, index));
        let places = match self.context.is_component(index) {
            _ if index.is_up() => self.chart.coordinates().collect(),
            true => vec![self.chart.place(&index.name)?],
            false => self.chart.range(set)?.places.clone(),
        };
        let mut grid = self.gradient(&table.grid, operator, &places)?;
        if index.is_up() {
            let mover = self.mover(set)?;
            grid = self.move_slot(&grid, 0, Height::Up, &mover)?;
        }
        self.bind(grid, &[std::slice::from_ref(index), &table.indices].concat())
    }

    /// ∇_c T^a_b = ∂_c T^a_b + Γ^a_{ce} T^e_b − Γ^e_{cb} T^a_e, and so on for every slot.
    fn covariant(&mut self, table: &Table, metric: &Name) -> Result<Grid> {
        let places = self.places_of(metric)?;
        let slopes = self.gradient(&table.grid, &r"\partial".into(), &places)?;
        if table.indices.is_empty() {
            return Ok(slopes);
        }
        let gamma = self.christoffel(metric)?;
        let products = table.grid.entries().len() * table.indices.len() * gamma.entries().len() / places.len();
        self.arithmetic.afford_products(products)?;
        let mut sums = Sums::default();
        sums.add_grid(&slopes, &Rational::ONE);
        for &c in &places {
            let (mut upper, mut lower) = (Rows::new(), Rows::new());
            for (key, value) in gamma.entries().iter().filter(|(key, _)| key[1] == c) {
                upper.entry(key[2]).or_default().push((key[0], value.clone()));
                lower.entry(key[0]).or_default().push((key[2], value.negated()));
            }
            for (slot, index) in table.indices.iter().enumerate() {
                sums.add_mapped(&[c], &table.grid, slot, if index.is_up() { &upper } else { &lower });
            }
        }
        self.arithmetic.total(sums)
    }

    /// Whether an index takes other values than those of `set`.
    fn is_closed(&self, index: &Index, set: SetId) -> bool {
        let range = |set: SetId| self.chart.range(set).ok();
        self.context.is_component(index) || range(self.context.set_id(&index.name)) != range(set)
    }

    /// Whether a tensor or a covariant derivative in `e` has a component index, or `e` a free one that is closed.
    fn has_closed_index(&self, e: &Expr, set: SetId) -> bool {
        let picks = |part: &Expr| match part.node() {
            Node::Derivative { operator, .. } if self.context.operator(operator) == Some(&Operator::Partial) => false,
            node => node.own_indices().iter().any(|index| self.context.is_component(index)),
        };
        e.any(&picks) || self.context.free_indices(e).iter().any(|index| self.is_closed(index, set))
    }

    /// Refuses an index with a value that the connection on `set` does not reach.
    fn expect_within(&self, index: &Index, set: SetId) -> Result<()> {
        let reach = self.chart.range(set)?;
        let within = match self.context.is_component(index) {
            true => reach.places.contains(&self.chart.place(&index.name)?),
            false => {
                let own = self.chart.range(self.context.set_id(&index.name))?;
                own == reach || (own.extent == Extent::Part && own.places.iter().all(|own| reach.places.contains(own)))
            }
        };
        if within {
            return Ok(());
        }
        Err(Error::indices(format!("this covariant derivative has no connection for the index `{}`", index.name))
            .with_hint("an index that runs over some of the coordinates is declared with `values={x, y, z}`"))
    }

    /// The expression with a fresh index of `set` for each closed one, which is noted in `originals`.
    fn opened(&self, e: &Expr, set: SetId, names: &mut Names, originals: &mut Vec<(Name, Index)>) -> Result<Expr> {
        if !self.has_closed_index(e, set) {
            return Ok(e.clone());
        }
        let mut open = |index: &Index| {
            if !self.is_closed(index, set) {
                return Ok(index.clone());
            }
            self.expect_within(index, set)?;
            let name = names.fresh(&self.context, set);
            originals.push((name.clone(), index.clone()));
            Ok(Index::new(name, index.height))
        };
        match e.node() {
            Node::Tensor { name, indices } => Ok(Expr::tensor(name, indices.iter().map(open).collect::<Result<_>>()?)),
            Node::Derivative { operator, index, argument }
                if self.context.operator(operator) != Some(&Operator::Partial) || !self.context.is_component(index) =>
            {
                let index = open(index)?;
                Ok(Expr::derivative(operator, index, self.opened(argument, set, names, originals)?))
            }
            Node::Product(_) => e.map_children(|factor| self.opened(factor, set, names, originals)),
            _ => Err(unclear(e)),
        }
    }

    /// The terms of `e`, once the brackets that hold closed indices are multiplied out.
    fn summands(&self, e: &Expr, set: SetId) -> Result<Vec<Expr>> {
        let mut all = Vec::new();
        match e.node() {
            _ if !self.has_closed_index(e, set) => all.push(e.clone()),
            Node::Sum(terms) => {
                for term in terms {
                    all.extend(self.summands(term, set)?);
                }
            }
            Node::Derivative { operator, index, argument } => {
                let inner = self.summands(argument, set)?;
                all.extend(inner.into_iter().map(|term| Expr::derivative(operator, index.clone(), term)));
            }
            Node::Product(factors) => {
                all.push(Expr::one());
                for factor in factors {
                    let terms = self.summands(factor, set)?;
                    self.arithmetic.afford_products(all.len() * terms.len())?;
                    let times = |a: &Expr, b: &Expr| Expr::product([a.clone(), b.clone()]);
                    all = all.iter().flat_map(|a| terms.iter().map(move |b| times(a, b))).collect();
                }
            }
            _ => all.push(e.clone()),
        }
        Ok(all)
    }
}

fn unclear(e: &Expr) -> Error {
    Error::algebra(
        "it is unclear whether this is a scalar or a component of a tensor, so it has no covariant derivative",
    )
    .with_hint("write it with abstract indices, evaluate it, and take the component with `get_component`")
    .blaming(e)
}

//! Random fields that are traceless, transverse or null.
//!
//! The conditions are solved degree by degree: at each they are linear in the Taylor coefficients of that degree. A
//! random field is corrected by a solution, so it stays random among those that obey them. Of two tensors that are
//! transverse to each other, one is made first and constrains the other.

use super::field::{Field, Slot};
use super::jet::Cut;
use super::linear::solve;
use super::number::{Number, PRIME};
use super::random::least_order;
use super::series::Scope;
use super::verdict::{Step, Stop, expect_real, refuse};
use super::world::World;
use crate::context::{Dependence, Operator};
use crate::expr::{Height, Name};
use std::rc::Rc;

/// The most unknowns at one degree.
const MAX_UNKNOWNS: usize = 3000;
/// The draws from here on are not those of a spanning set.
const SPARE_DRAWS: u64 = 1 << 32;

type Tensor = (Name, usize);

impl<'a> World<'a> {
    /// Changes the coefficients of one degree of the tensor `name` so that `violation` goes away. `response` is the
    /// change in the violation that a step brings. Returns whether that was possible.
    pub fn correct(
        &mut self,
        name: &Name,
        field: &mut Field,
        degree: usize,
        violation: &[Number],
        mut response: impl FnMut(&mut Self, Field) -> Step<Vec<Number>>,
    ) -> Step<bool> {
        if violation.iter().all(|x| x.is_zero()) {
            return Ok(true);
        }
        let mut monomials = self.allowed_monomials(&self.context.tensor(name, field.slots.len()).dependence, degree);
        monomials.retain(|monomial| self.ring.of_degree(degree).contains(monomial));
        let directions = self.spanning_set(name, &field.slots, MAX_UNKNOWNS / monomials.len().max(1))?;
        let unknowns: Vec<(usize, &Field)> =
            monomials.iter().flat_map(|&m| directions.iter().map(move |own| (m, own))).collect();
        self.ring.control.afford(2 * unknowns.len() * size_of_val(violation))?;
        let add = |field: &mut Field, (monomial, direction): (usize, &Field), factor: Number| {
            let len = field.data.len() / direction.data.len();
            field.data.chunks_mut(len).zip(&direction.data).for_each(|(jet, &x)| jet[monomial] += factor * x);
        };
        let mut columns = Vec::new();
        for &unknown in &unknowns {
            let mut step = self.ring.zero(field.slots.clone(), Cut::degree(degree))?;
            add(&mut step, unknown, Number::ONE);
            columns.push(response(self, step)?);
        }
        columns.push(violation.to_vec());
        expect_real(columns.iter().flatten())?;
        let equations = (0..violation.len()).map(|row| columns.iter().map(|column| column[row].re).collect());
        let Some(solution) = solve(equations, unknowns.len(), PRIME, &self.ring.control)? else { return Ok(false) };
        unknowns.iter().zip(solution).for_each(|(&unknown, x)| add(field, unknown, -Number::real(x)));
        Ok(true)
    }

    /// Tensors that have less freedom come first.
    fn precedence(&self, (name, rank): &Tensor) -> impl Ord + use<> {
        let declared = self.context.tensor(name, *rank);
        let given = declared.value.is_some() || declared.coordinate || self.context.curvature_of(name, *rank).is_some();
        let breadth = match &declared.dependence {
            Dependence::Constant => 0,
            Dependence::Coordinates(own) => own.len(),
            Dependence::Field => usize::MAX,
        };
        (!given, breadth, *rank, !declared.transverse_to.contains(&(name.clone(), *rank)), name.clone())
    }

    /// The tensors made before this one with which its contractions vanish, and itself if it is null.
    fn partners(&self, own: &Tensor) -> Vec<Tensor> {
        let lists = |a: &Tensor, b: &Tensor| self.context.tensor(&a.0, a.1).transverse_to.contains(b);
        let related = self.chart.survey.tensors.iter().filter(|other| lists(own, other) || lists(other, own));
        related.filter(|other| self.precedence(other) <= self.precedence(own)).cloned().collect()
    }

    /// The field with one slot at the height that is summed with `other`, if it can be put there.
    fn facing(&mut self, field: &Rc<Field>, place: usize, other: Slot) -> Step<Option<Rc<Field>>> {
        let mut slots = field.slots.clone();
        slots[place] = self.chart.dual(other);
        if field.slots[place].set != other.set || (slots != field.slots && !self.has_metric(other.set)) {
            return Ok(None);
        }
        self.moved(field.clone(), &slots, Scope::BACKGROUND).map(Some)
    }

    fn trace(&mut self, field: &Rc<Field>, a: usize, b: usize) -> Step<Option<Field>> {
        let Some(field) = self.facing(field, b, field.slots[a])? else { return Ok(None) };
        let labels: Vec<usize> = (0..field.slots.len()).map(|place| if place == b { a } else { place }).collect();
        let kept: Vec<usize> = labels.iter().copied().filter(|&label| label != a).collect();
        self.ring.arrange((&field, &labels), &kept).map(Some)
    }

    fn contraction(&self, (a, i): (&Field, usize), (b, j): (&Field, usize)) -> Step<Field> {
        let first: Vec<usize> = (0..a.slots.len()).collect();
        let second: Vec<usize> =
            (0..b.slots.len()).map(|place| if place == j { i } else { first.len() + place }).collect();
        let kept: Vec<usize> = first.iter().chain(&second).copied().filter(|&label| label != i).collect();
        self.ring.contract((a, &first), (b, &second), &kept)
    }

    /// The divergence on one slot: by the set's covariant derivative if it has one, and else by the partial.
    fn divergence(&mut self, name: &Name, field: &Rc<Field>, place: usize) -> Step<Option<Field>> {
        let (slot, survey) = (field.slots[place], self.chart.survey);
        if field.cut.degree == 0 || self.chart.variables_of(slot.set).is_none() {
            return Ok(None);
        }
        let covariant = self.chart.connection_of(slot.set).next().map(|(operator, _)| operator.clone());
        let varies = !self.context.moves_through(slot.set, r"\partial") && self.has_metric(slot.set);
        let generic = survey.operators.iter().any(|own| self.context.operator(own) == Some(&Operator::Generic));
        if covariant.is_none() && (varies || generic) {
            return refuse(format!("it is not declared by which derivative the divergence of `{name}` vanishes"));
        }
        let operator = covariant.unwrap_or_else(|| r"\partial".into());
        let slope = self.derivative(&operator, self.chart.dual(slot), field, Scope::BACKGROUND)?;
        self.trace(&slope, 0, place + 1)
    }

    /// Everything that must vanish and is linear in the field.
    fn linear_conditions(&mut self, name: &Name, field: &Rc<Field>) -> Step<Vec<Field>> {
        let (rank, degree) = (field.slots.len(), field.cut.degree);
        let (declared, own) = (self.context.tensor(name, rank), (name.clone(), rank));
        let mut conditions = Vec::new();
        for (place, &slot) in field.slots.iter().enumerate() {
            for other in (0..place).filter(|_| declared.traceless) {
                conditions.extend(self.trace(field, other, place)?);
            }
            if declared.divergence_free {
                conditions.extend(self.divergence(name, field, place)?);
            }
            for partner in self.partners(&own) {
                let rigid = !self.context.sets()[slot.set].moves_indices();
                if partner.1 > 1 && (partner == own || rigid) {
                    return refuse(format!("it cannot make `{name}` transverse to `{}`", partner.0));
                }
                // Without a metric, the two heights of a null vector are two tensors, and the upper comes first.
                if partner != own || (rigid && slot.height == Height::Down) {
                    let other = self.tensor(&partner.0, &vec![self.chart.dual(slot); partner.1], degree)?;
                    for j in 0..partner.1 {
                        conditions.push(self.contraction((field, place), (&other, j))?);
                    }
                }
            }
        }
        Ok(conditions)
    }

    fn is_null(&self, name: &Name, slots: &[Slot]) -> bool {
        let moves = matches!(slots, [slot] if self.context.sets()[slot.set].moves_indices());
        moves && self.context.tensor(name, 1).transverse_to.contains(&(name.clone(), 1))
    }

    fn dot(&mut self, a: &Field, b: &Rc<Field>) -> Step<Field> {
        let b = self.moved(b.clone(), &[self.chart.dual(a.slots[0])], Scope::BACKGROUND)?;
        self.contraction((a, 0), (&b, 0))
    }

    /// The highest coefficients of the linear conditions on `field`, and of its product with the vector `null`.
    fn violation(&mut self, name: &Name, field: Field, null: Option<&Field>) -> Step<Vec<Number>> {
        let field = Rc::new(field);
        let mut conditions = self.linear_conditions(name, &field)?;
        conditions.extend(null.map(|null| self.dot(null, &field)).transpose()?);
        Ok(conditions.iter().flat_map(|condition| self.ring.leading(condition)).collect())
    }

    fn impose(&mut self, name: &Name, field: &mut Field, degree: usize, null: bool) -> Step<()> {
        let so_far = self.ring.recut(field, Cut::degree(degree))?;
        let violation = self.violation(name, so_far.clone(), null.then_some(&so_far))?;
        let twice = null.then(|| so_far.scaled(Number::real(2)));
        if self.correct(name, field, degree, &violation, |world, step| world.violation(name, step, twice.as_ref()))? {
            return Ok(());
        }
        refuse(format!("it finds no field `{name}` that obeys all that is declared about it"))
    }

    /// A null vector at the point: where a random line of solutions of the linear conditions meets the light cone.
    fn null_vector(&mut self, name: &Name, start: Field) -> Step<Field> {
        let start = Rc::new(start);
        for draw in SPARE_DRAWS..SPARE_DRAWS + 16 {
            let mut along = self.random(name, &start.slots, 0, draw)?;
            self.impose(name, &mut along, 0, false)?;
            let along = Rc::new(along);
            let [a, b, c] =
                [self.dot(&along, &along)?, self.dot(&along, &start)?, self.dot(&start, &start)?].map(|x| x.data[0]);
            let (discriminant, mut null) = (b * b - a * c, Field::clone(&start));
            if c.is_zero() || discriminant.is_zero() || discriminant.is_positive() {
                null.add((discriminant.sqrt() - b) * a.recip().unwrap_or_default(), &along);
                return Ok(null);
            }
        }
        Err(Stop::Negative)
    }

    /// A random field that obeys all that is declared about `name`.
    pub fn constrained(&mut self, name: &Name, slots: &[Slot], degree: usize) -> Step<Field> {
        let declared = self.context.tensor(name, slots.len());
        let transverse = !self.partners(&(name.clone(), slots.len())).is_empty();
        if !(declared.traceless || declared.divergence_free || transverse) {
            return self.random(name, slots, degree, 0);
        }
        if !declared.tableaux.is_empty() && slots.iter().any(|slot| *slot != slots[0]) {
            return refuse(format!("`{name}` has a Young tableau, a constraint and indices of different kinds"));
        }
        let source = least_order(&declared.symmetry, slots);
        if !source.is_sorted() {
            let least = self.tensor(name, &source.iter().map(|&place| slots[place]).collect::<Vec<_>>(), degree)?;
            let sign = if declared.symmetry.negates(&source) == Some(true) { -Number::ONE } else { Number::ONE };
            return Ok(self.ring.arrange((&least, &source), &(0..slots.len()).collect::<Vec<_>>())?.scaled(sign));
        }
        let null = self.is_null(name, slots);
        let mut point = self.random(name, slots, 0, 0)?;
        self.impose(name, &mut point, 0, false)?;
        let point = if null { self.null_vector(name, point)? } else { point };
        if transverse && point.is_zero() {
            return refuse(format!("only zero is transverse to all that `{name}` is declared transverse to"));
        }
        let mut field = self.random(name, slots, degree, 0)?;
        field.data.iter_mut().step_by(self.ring.count(degree)).zip(point.data).for_each(|(x, y)| *x = y);
        (1..=degree).try_for_each(|degree| self.impose(name, &mut field, degree, null))?;
        Ok(field)
    }

    /// Refuses a value from `Equals` that breaks what else is declared about its tensor.
    pub fn expect_obedient(&mut self, name: &Name, field: &Rc<Field>) -> Step<()> {
        let declared = self.context.tensor(name, field.slots.len());
        let mut conditions = self.linear_conditions(name, field)?;
        if self.is_null(name, &field.slots) {
            conditions.push(self.dot(field, field)?);
        }
        let places: Vec<usize> = (0..field.slots.len()).collect();
        for (source, odd) in declared.symmetry.generators(places.len()) {
            let mut swapped = self.ring.arrange((field, &places), &source)?;
            if swapped.slots == field.slots {
                swapped.add(if odd { Number::ONE } else { -Number::ONE }, field);
                conditions.push(swapped);
            }
        }
        let allowed = self.allowed_monomials(&declared.dependence, field.cut.degree);
        let count = self.ring.count(field.cut.degree);
        let varies =
            field.data.iter().enumerate().any(|(i, x)| !x.is_zero() && allowed.binary_search(&(i % count)).is_err());
        if varies || !conditions.iter().all(Field::is_zero) {
            return refuse(format!("the value of `{name}` does not obey what else is declared about it"));
        }
        Ok(())
    }
}

//! Matching the left side of a rule against a tree, through symmetries, commuting derivatives and index heights.

use crate::context::{Context, UNDECLARED};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node, Rational};
use crate::normal::Algebra;
use std::sync::Arc;

/// The most ways in which one pattern may fit one place.
const MAX_MATCHES: usize = 200_000;

/// One way in which a pattern fits.
#[derive(Clone)]
pub(super) struct Match {
    /// Indices of the pattern, and what stands in their places.
    pub indices: Vec<(Index, Index)>,
    /// What each `A??` stands for.
    pub objects: Vec<(Name, Expr)>,
    /// What each `A?` stands for.
    pub names: Vec<(Name, Name)>,
    /// The indices of each `A{#}`.
    pub any_indices: Vec<(Name, Vec<Index>)>,
    /// The target is this multiple of the pattern.
    pub ratio: Rational,
    /// Derivatives of the target that the pattern lacks, outermost first.
    pub derivatives: Vec<(Name, Index)>,
    /// Arguments of the pattern, one for each prime that the target has more.
    pub primes: Vec<Expr>,
}

impl Default for Match {
    fn default() -> Self {
        let (indices, objects, names, any_indices, derivatives, primes) = Default::default();
        Self { indices, objects, names, any_indices, ratio: Rational::ONE, derivatives, primes }
    }
}

pub(super) struct Matcher<'a> {
    pub algebra: &'a mut Algebra,
    pub context: Arc<Context>,
    /// The free indices of the whole pattern.
    pub free: &'a [Index],
}

/// The slots of a pattern and of its target, derivatives first.
struct Slots<'e> {
    pattern: Vec<&'e Index>,
    target: Vec<&'e Index>,
    /// For each slot of the pattern, the target's slots that may take it, the likeliest first.
    candidates: Vec<Vec<usize>>,
    /// The operators of the pattern, outermost first.
    operators: Vec<&'e Name>,
    /// The tensor of the target, and how many derivatives it has.
    tensor: Option<(&'e Name, &'e [Index])>,
    depth: usize,
}

pub(super) fn object_wildcard(e: &Expr) -> Option<&Name> {
    e.as_symbol().filter(|name| name.is_object_wildcard())
}

/// Records a value, and says whether it agrees with what is known.
fn bind<T: PartialEq + Clone>(known: &mut Vec<(Name, T)>, name: &Name, value: &T) -> bool {
    let earlier = known.iter().find(|(own, _)| own == name).map(|(_, earlier)| earlier == value);
    known.extend(earlier.is_none().then(|| (name.clone(), value.clone())));
    earlier.unwrap_or(true)
}

pub(super) fn expect_few(matches: usize) -> Result<()> {
    if matches > MAX_MATCHES {
        return Err(Error::limit(format!("a pattern fits in more than the limit of {MAX_MATCHES} ways")));
    }
    Ok(())
}

impl Matcher<'_> {
    /// The ways in which `pattern` is all of `target`. If `outermost`, the target may be a derivative of it.
    pub fn factor(&mut self, pattern: &Expr, target: &Expr, so_far: &Match, outermost: bool) -> Result<Vec<Match>> {
        self.algebra.control().check()?;
        if let Some(name) = object_wildcard(pattern) {
            let mut found = so_far.clone();
            return Ok(bind(&mut found.objects, name, target).then_some(found).into_iter().collect());
        }
        match (pattern.node(), target.node()) {
            (Node::Tensor { .. } | Node::Derivative { .. }, Node::Tensor { .. } | Node::Derivative { .. }) => {
                self.derived(pattern, target, so_far, outermost)
            }
            (Node::Function { .. }, Node::Function { .. }) => self.function(pattern, target, so_far, outermost),
            (Node::Power { .. }, Node::Power { .. }) => self.arguments(pattern, target, so_far.clone()),
            (Node::Sum(wanted), Node::Sum(terms)) => self.all_of(wanted, terms, so_far, true),
            (Node::Product(_), _) | (_, Node::Product(_)) => {
                let ((own, wanted), (coefficient, factors)) = (pattern.split_coefficient(), target.split_coefficient());
                let mut ratio = &coefficient * &own.recip()?;
                let mut factors = factors.to_vec();
                if !ratio.is_one() && wanted.iter().any(|factor| object_wildcard(factor).is_some()) {
                    factors.insert(0, std::mem::replace(&mut ratio, Rational::ONE).into());
                }
                self.all_of(wanted, &factors, &Match { ratio: &so_far.ratio * &ratio, ..so_far.clone() }, false)
            }
            (Node::Number(own), Node::Number(value)) if !own.is_zero() && !value.is_zero() => {
                Ok(vec![Match { ratio: &(&so_far.ratio * value) * &own.recip()?, ..so_far.clone() }])
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Gives each pattern a target of its own. Returns the matches, each with the places that it has taken.
    ///
    /// As the terms of a sum, all must be the same multiple of their patterns.
    pub fn some_of(
        &mut self,
        patterns: &[&Expr],
        targets: &[Expr],
        so_far: &Match,
        summed: bool,
    ) -> Result<Vec<(Match, Vec<usize>)>> {
        let mut states = vec![(so_far.clone(), Vec::new())];
        for &pattern in patterns {
            let mut next = Vec::new();
            let kept = if summed { self.context.free_indices(pattern) } else { Vec::new() };
            for (state, taken) in &states {
                let start = Match { ratio: if summed { &so_far.ratio } else { &state.ratio }.clone(), ..state.clone() };
                for place in (0..targets.len()).filter(|place| !taken.contains(place)) {
                    for mut found in self.factor(pattern, &targets[place], &start, false)? {
                        if summed && !taken.is_empty() && found.ratio != state.ratio {
                            continue;
                        }
                        // The next term may use this one's dummies again.
                        let outer = |name: &Name| state.indices.iter().any(|own| own.0.name == *name);
                        found
                            .indices
                            .retain(|(own, _)| !summed || outer(&own.name) || kept.iter().any(|k| k.name == own.name));
                        next.push((found, [&taken[..], &[place]].concat()));
                    }
                }
                expect_few(next.len())?;
            }
            states = next;
        }
        Ok(states)
    }

    /// Matches all the terms or factors. The last `A??` takes those that are left over.
    fn all_of(&mut self, patterns: &[Expr], targets: &[Expr], so_far: &Match, summed: bool) -> Result<Vec<Match>> {
        let rest = patterns.iter().rposition(|pattern| object_wildcard(pattern).is_some());
        if targets.len() < patterns.len() || (rest.is_none() && targets.len() > patterns.len()) {
            return Ok(Vec::new());
        }
        let others: Vec<&Expr> =
            (0..patterns.len()).filter(|&place| Some(place) != rest).map(|place| &patterns[place]).collect();
        let mut matches = Vec::new();
        for (found, taken) in self.some_of(&others, targets, so_far, summed)? {
            let left = (0..targets.len()).filter(|place| !taken.contains(place)).map(|place| targets[place].clone());
            match rest {
                None => matches.push(found),
                Some(_) if summed && found.ratio != so_far.ratio => {}
                Some(rest) => {
                    let left = if summed { Expr::sum(left) } else { Expr::product(left) };
                    matches.extend(self.factor(&patterns[rest], &left, &found, false)?);
                }
            }
        }
        Ok(matches)
    }

    /// The ways in which `pattern` is exactly the scalar `target`, whose dummies are private.
    pub fn scalar(&mut self, pattern: &Expr, target: &Expr, so_far: &Match) -> Result<Vec<Match>> {
        if !pattern.has_wildcards() {
            let simple = |e: &Expr| e.as_symbol().is_some() || e.as_number().is_some();
            let equal =
                pattern == target || (!(simple(pattern) && simple(target)) && self.algebra.equal(pattern, target)?);
            return Ok(equal.then(|| so_far.clone()).into_iter().collect());
        }
        let mut private = Matcher { algebra: self.algebra, context: self.context.clone(), free: &[] };
        let matches = private.factor(pattern, target, &Match { indices: Vec::new(), ..so_far.clone() }, false)?;
        let exact = matches.into_iter().filter(|found| found.ratio == so_far.ratio);
        Ok(exact.map(|found| Match { indices: so_far.indices.clone(), ..found }).collect())
    }

    fn arguments(&mut self, pattern: &Expr, target: &Expr, so_far: Match) -> Result<Vec<Match>> {
        let mut matches = vec![so_far];
        for (own, other) in pattern.node().children().zip(target.node().children()) {
            let each: Vec<Vec<Match>> =
                matches.iter().map(|found| self.scalar(own, other, found)).collect::<Result<_>>()?;
            matches = each.concat();
        }
        Ok(matches)
    }

    /// A rule for `V(x)` also gives `V'(x)`.
    fn function(&mut self, pattern: &Expr, target: &Expr, so_far: &Match, outermost: bool) -> Result<Vec<Match>> {
        let (Node::Function { name: own, primes: had, arguments }, Node::Function { name, primes, .. }) =
            (pattern.node(), target.node())
        else {
            return Ok(Vec::new());
        };
        let mut found = so_far.clone();
        if had.len() != primes.len() || !self.name(own, name, &mut found) {
            return Ok(Vec::new());
        }
        for ((had, has), argument) in had.iter().zip(primes).zip(arguments).filter(|((had, has), _)| had != has) {
            let alone = arguments.iter().filter(|other| other.any(&|part| part == argument)).count() == 1;
            if has < had || !outermost || !alone || argument.as_symbol().is_none() {
                return Ok(Vec::new());
            }
            found.primes.extend((*had..*has).map(|_| argument.clone()));
        }
        self.arguments(pattern, target, found)
    }

    fn name(&self, own: &Name, name: &Name, found: &mut Match) -> bool {
        if own.is_wildcard() { bind(&mut found.names, own, name) } else { own == name }
    }

    /// Matches tensors and derivatives. The pattern's derivatives are the target's innermost ones, unless they act on
    /// `A??`, which takes all but the outermost.
    fn derived(&mut self, pattern: &Expr, target: &Expr, so_far: &Match, outermost: bool) -> Result<Vec<Match>> {
        let ((own, own_core), (derivatives, core)) = (pattern.peel_derivatives(), target.peel_derivatives());
        let absorbs = object_wildcard(own_core).is_some();
        let Some(spare) = derivatives.len().checked_sub(own.len()).filter(|&spare| spare == 0 || outermost || absorbs)
        else {
            return Ok(Vec::new());
        };
        let offset = if absorbs { 0 } else { spare };
        let (mut found, mut own_indices, mut tensor) = (so_far.clone(), &[][..], None);
        if let Some((own_name, slots)) = own_core.as_tensor().filter(|_| !absorbs) {
            let Some((name, indices)) = core.as_tensor() else { return Ok(Vec::new()) };
            let deltas = || self.context.is_delta(own_name, slots) && self.context.is_delta(name, indices);
            let fits = match slots.first().is_some_and(Index::is_any) {
                true => bind(&mut found.any_indices, own_name, &indices.to_vec()),
                false => slots.len() == indices.len(),
            };
            if !fits || !(self.name(own_name, name, &mut found) || deltas()) {
                return Ok(Vec::new());
            }
            if !slots.first().is_some_and(Index::is_any) {
                (own_indices, tensor) = (slots, Some((name, indices)));
            }
        }
        if own.iter().zip(&derivatives[offset..]).any(|(a, b)| a.0 != b.0) {
            return Ok(Vec::new());
        }
        let slots = self.slots(&own, own_indices, &derivatives, core, tensor, offset);
        let mut order: Vec<usize> = (0..slots.pattern.len()).collect();
        order.sort_by_key(|&slot| self.is_free(slots.pattern[slot]));
        let (mut assigned, mut matches) = (Vec::new(), Vec::new());
        self.assign(&slots, &order, &mut vec![usize::MAX; order.len()], &found, &mut assigned)?;
        for (mut found, source) in assigned {
            let left: Vec<_> =
                (0..derivatives.len()).filter(|slot| !source.contains(slot)).map(|slot| derivatives[slot]).collect();
            if absorbs {
                matches.extend(self.factor(own_core, &core.clone().with_derivatives(&left), &found, false)?);
                continue;
            }
            found.derivatives.extend(left.iter().map(|&(operator, index)| (operator.clone(), index.clone())));
            match own_core.node() {
                Node::Tensor { .. } => matches.push(found),
                _ => matches.extend(self.factor(own_core, core, &found, false)?),
            }
        }
        Ok(matches)
    }

    fn slots<'e>(
        &self,
        own: &[(&'e Name, &'e Index)],
        own_indices: &'e [Index],
        derivatives: &[(&'e Name, &'e Index)],
        core: &Expr,
        tensor: Option<(&'e Name, &'e [Index])>,
        offset: usize,
    ) -> Slots<'e> {
        let (context, depth) = (&self.context, derivatives.len());
        let commute = |outer: usize| {
            let [(operator, a), (other, b)] = [derivatives[outer], derivatives[outer + 1]];
            let varies = context.blocks_any(operator);
            let on_scalar = || {
                outer + 2 == depth && context.free_indices(core).is_empty() && core.leaf().is_some_and(|own| own.1 == 0)
            };
            let free = context.commutes(operator) || (context.set_of_operator(operator).is_some() && on_scalar());
            operator == other && free && !(varies && (a.is_up() || b.is_up()))
        };
        let reaches = |a: usize, b: usize| (a.min(b)..a.max(b)).all(commute);
        let first = |slot: usize, others: &mut dyn Iterator<Item = usize>| -> Vec<usize> {
            [slot].into_iter().chain(others.filter(|&other| other != slot)).collect()
        };
        let mut candidates: Vec<Vec<usize>> = (offset..offset + own.len())
            .map(|slot| first(slot, &mut (0..depth).filter(|&other| reaches(slot, other))))
            .collect();
        if let Some((name, indices)) = tensor {
            let symmetry = &context.tensor(name, indices.len()).symmetry;
            let class = |slot: usize| symmetry.cell_of(slot).map(|cell| cell.class);
            for slot in 0..indices.len() {
                let alike = (0..indices.len()).filter(|&other| class(slot).is_some() && class(slot) == class(other));
                candidates.push(first(depth + slot, &mut alike.map(|other| depth + other)));
            }
        }
        Slots {
            pattern: own.iter().map(|own| own.1).chain(own_indices).collect(),
            target: derivatives.iter().map(|own| own.1).chain(tensor.into_iter().flat_map(|own| own.1)).collect(),
            operators: own.iter().map(|own| own.0).collect(),
            candidates,
            tensor,
            depth,
        }
    }

    fn is_free(&self, index: &Index) -> bool {
        self.free.iter().any(|own| own.name == index.name)
    }

    /// Tries the target's slots for the pattern's slots in `order`. One way to place its free indices is enough.
    fn assign(
        &self,
        slots: &Slots,
        order: &[usize],
        source: &mut Vec<usize>,
        so_far: &Match,
        matches: &mut Vec<(Match, Vec<usize>)>,
    ) -> Result<()> {
        self.algebra.control().check()?;
        let Some((&slot, later)) = order.split_first() else {
            let own: Vec<usize> = source[slots.operators.len()..].iter().map(|place| place - slots.depth).collect();
            let negates = slots
                .tensor
                .map_or(Some(false), |(name, _)| self.context.tensor(name, own.len()).symmetry.negates(&own));
            let signed = |negative| Match {
                ratio: if negative { -&so_far.ratio } else { so_far.ratio.clone() },
                ..so_far.clone()
            };
            matches.extend(negates.map(|negative| (signed(negative), source.clone())));
            return expect_few(matches.len());
        };
        let before = matches.len();
        for &place in &slots.candidates[slot] {
            if source.contains(&place) {
                continue;
            }
            if let Some(found) = self.index(slots, slot, slots.target[place], so_far) {
                source[slot] = place;
                self.assign(slots, later, source, &found, matches)?;
                source[slot] = usize::MAX;
                if matches.len() > before && self.is_free(slots.pattern[slot]) {
                    break;
                }
            }
        }
        Ok(())
    }

    fn index(&self, slots: &Slots, slot: usize, index: &Index, so_far: &Match) -> Option<Match> {
        let (context, own) = (&self.context, slots.pattern[slot]);
        if context.is_component(own) {
            return (own.name == index.name && own.height == index.height).then(|| so_far.clone());
        }
        let (component, own_set) = (context.is_component(index), context.set_id(&own.name));
        let set = if component { own_set } else { context.set_id(&index.name) };
        if (own_set != set && own_set != UNDECLARED) || (component && !self.is_free(own)) {
            return None;
        }
        if own.height != index.height && !context.is_cartesian(set) {
            let held = slots.tensor.filter(|_| slot >= slots.operators.len()).is_some_and(|(name, indices)| {
                context.tensor(name, indices.len()).keeps_heights() || context.is_identity(name, indices)
            });
            let blocked = slots.operators.iter().take(slot).any(|operator| context.blocks(operator, set));
            if held || blocked || !context.sets()[set].moves_indices() {
                return None;
            }
        }
        let mut found = so_far.clone();
        match so_far.indices.iter().find(|(known, _)| known.name == own.name) {
            Some((_, known)) if known.name != index.name || (self.is_free(own) && known.height != index.height) => {
                return None;
            }
            Some(_) => {}
            None => found.indices.push((own.clone(), index.clone())),
        }
        Some(found)
    }
}

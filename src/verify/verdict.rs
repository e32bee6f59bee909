//! From samples to a verdict, or to a refusal that says why there is none.

use super::chart::Chart;
use super::laws::{Question, Sampler};
use super::number::Number;
use super::survey::Survey;
use super::world::World;
use crate::control::Control;
use crate::error::{Error, Result};
use std::fmt::Display;

/// Samples of an equation with roots. One that holds for only one sign of a root passes each by a chance of a half.
const SAMPLES_WITH_ROOTS: usize = 24;

/// Why the evaluation of a sample ended early.
pub(super) enum Stop {
    Error(Error),
    /// A denominator vanishes.
    Pole,
    /// Something under a root or a logarithm is negative here, so another sample is needed.
    Negative,
    /// An elementary function is needed at a new argument.
    Unknown(Question),
}

pub(super) type Step<T> = std::result::Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Error(error) => error,
            Stop::Pole => cannot_judge("it has a division by zero, or by something with no zeroth order"),
            Stop::Negative => cannot_judge("no sample makes everything under its roots and logarithms positive"),
            Stop::Unknown(_) => cannot_judge("the arguments of its functions do not settle"),
        }
    }
}

pub(super) fn cannot_judge(why: impl Display) -> Error {
    Error::algebra(format!("`verify` cannot judge this: {why}"))
}

pub(super) fn refuse<T>(why: impl Display) -> Step<T> {
    Err(cannot_judge(why).into())
}

pub(super) fn too_large(why: &str) -> Stop {
    Error::limit(format!("`verify` cannot judge this within its limits: {why}")).into()
}

pub(super) fn expect_real<'a>(mut numbers: impl Iterator<Item = &'a Number>) -> Step<()> {
    if numbers.all(|x| x.im == 0) { Ok(()) } else { refuse("a metric or a constraint on a tensor is not real") }
}

type Test<'a> = &'a dyn Fn(&mut World) -> Step<bool>;

/// Whether `test` passes in every world that obeys the declarations.
pub(super) fn judge(survey: &Survey, control: &Control, test: Test) -> Result<bool> {
    let mut held = false;
    for chart in Chart::all(survey)? {
        match judge_on(&chart, control, test) {
            Ok(true) => held = true,
            Ok(false) => return Ok(false),
            // A formula for any dimension may have a pole in one of them.
            Err(Stop::Pole) => {}
            Err(stop) => return Err(stop.into()),
        }
    }
    if held { Ok(true) } else { Err(Stop::Pole.into()) }
}

fn judge_on(chart: &Chart, control: &Control, test: Test) -> Step<bool> {
    let mut sampler = Sampler::new(chart, control)?;
    let mut sample = || {
        sampler.sample(|world| match (test(world)?, world.functions.doubt(chart.survey)) {
            (false, Some(doubt)) => refuse(doubt),
            (holds, _) => Ok((holds, world.functions.has_varying_roots())),
        })
    };
    let (holds, has_roots) = sample()?;
    for _ in 1..if has_roots { SAMPLES_WITH_ROOTS } else { 1 } {
        if sample()?.0 != holds {
            return refuse("it holds for one sign of a root and not for the other");
        }
    }
    Ok(holds)
}

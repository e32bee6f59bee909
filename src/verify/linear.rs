//! Linear equations modulo a prime.

use super::number::inverse;
use crate::control::Control;
use crate::error::Result;

/// One solution of the equations, each its coefficients followed by its right side. Free unknowns are zero.
pub(super) fn solve(
    equations: impl Iterator<Item = Vec<u64>>,
    unknowns: usize,
    prime: u64,
    control: &Control,
) -> Result<Option<Vec<u64>>> {
    let add_times =
        |x: u64, a: u64, b: u64| ((u128::from(a) * u128::from(b) + u128::from(x)) % u128::from(prime)) as u64;
    // Each row is 1 at its pivot, and 0 before it and at the pivots of the rows above.
    let mut rows: Vec<(usize, Vec<u64>)> = Vec::new();
    for mut row in equations {
        control.check()?;
        for (pivot, known) in &rows {
            if row[*pivot] != 0 {
                let factor = prime - row[*pivot];
                let pairs = row.iter_mut().zip(known).skip(*pivot).filter(|(_, y)| **y != 0);
                pairs.for_each(|(x, &y)| *x = add_times(*x, factor, y));
            }
        }
        let Some(pivot) = row.iter().position(|&x| x != 0) else { continue };
        let Some(scale) = inverse(row[pivot], prime).filter(|_| pivot < unknowns) else { return Ok(None) };
        row.iter_mut().for_each(|x| *x = add_times(0, *x, scale));
        rows.push((pivot, row));
    }
    let mut solution = vec![0; unknowns];
    for (pivot, row) in rows.iter().rev() {
        solution[*pivot] = row.iter().zip(&solution).fold(row[unknowns], |sum, (&a, &x)| add_times(sum, prime - a, x));
    }
    Ok(Some(solution))
}

//! Solves symmetric, positive definite systems in place.

use super::all_pole::dot;
use crate::math::vectorised;

/// A pivot is kept above this share of its diagonal entry, so that a singular system has a finite answer.
const LEAST_PIVOT: f64 = 1e-13;

pub struct Cholesky {
    /// The lower triangle, row after row, with the diagonal inverted.
    factor: Box<[f64]>,
    size: usize,
}

/// Where a row of the triangle starts.
#[inline(always)]
fn start_of(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Cholesky {
    pub fn new(max_size: usize) -> Self {
        Self { factor: vec![0.0; start_of(max_size)].into(), size: 0 }
    }

    /// `entry` is asked only for the lower triangle: row, then column.
    pub fn factorise(&mut self, size: usize, entry: impl Fn(usize, usize) -> f64) {
        self.size = size;
        for row in 0..size {
            for (column, slot) in self.factor[start_of(row)..start_of(row + 1)].iter_mut().enumerate() {
                *slot = entry(row, column);
            }
        }
        factorise(&mut self.factor, size);
    }

    /// Turns the right-hand side into the solution.
    pub fn solve(&self, values: &mut [f64]) {
        let rows = (0..self.size).map(|index| (index, &self.factor[start_of(index)..start_of(index + 1)]));
        for (index, row) in rows.clone() {
            values[index] = (values[index] - dot(&row[..index], values)) * row[index];
        }
        for (index, row) in rows.rev() {
            values[index] *= row[index];
            let solved = values[index];
            values[..index].iter_mut().zip(row).for_each(|(value, entry)| *value -= entry * solved);
        }
    }
}

vectorised! {
    /// Column by column, so that the entries of each do not wait for one another.
    fn factorise(triangle: &mut [f64], size: usize) {
        for column in 0..size {
            let (pivot_row, mut below) = triangle[start_of(column)..].split_at_mut(column + 1);
            let (known, pivot) = (&pivot_row[..column], pivot_row[column]);
            let inverse =
                (pivot - dot(known, known)).max(LEAST_PIVOT * pivot).max(f64::MIN_POSITIVE).sqrt().recip();
            for len in column + 2..=size {
                let row;
                (row, below) = below.split_at_mut(len);
                row[column] = (row[column] - dot(known, row)) * inverse;
            }
            pivot_row[column] = inverse;
        }
    }
}

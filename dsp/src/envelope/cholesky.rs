//! Solves symmetric, positive definite systems in place.

use super::all_pole::dot;
use crate::math::vectorised;

/// A pivot is kept above this share of its diagonal entry, so that a singular system has a finite answer.
const LEAST_PIVOT: f64 = 1e-13;

pub struct Cholesky {
    /// The lower triangle, in rows of `size`, with the diagonal inverted.
    factor: Box<[f64]>,
    size: usize,
}

impl Cholesky {
    pub fn new(max_size: usize) -> Self {
        Self { factor: vec![0.0; max_size * max_size].into(), size: 0 }
    }

    /// `entry` is asked only for the lower triangle: row, then column.
    pub fn factorise(&mut self, size: usize, entry: impl Fn(usize, usize) -> f64) {
        self.size = size;
        for (row, entries) in self.factor.chunks_exact_mut(size).take(size).enumerate() {
            for (column, slot) in entries[..=row].iter_mut().enumerate() {
                *slot = entry(row, column);
            }
        }
        factorise(&mut self.factor[..size * size], size);
    }

    /// Turns the right-hand side into the solution.
    pub fn solve(&self, values: &mut [f64]) {
        let rows = self.factor[..self.size * self.size].chunks_exact(self.size).enumerate();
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
    fn factorise(matrix: &mut [f64], size: usize) {
        for column in 0..size {
            let (pivot_row, below) = matrix[column * size..].split_at_mut(size);
            let (known, pivot) = (&pivot_row[..column], pivot_row[column]);
            let inverse = (pivot - dot(known, known)).max(LEAST_PIVOT * pivot).max(f64::MIN_POSITIVE).sqrt().recip();
            for row in below.chunks_exact_mut(size) {
                row[column] = (row[column] - dot(known, row)) * inverse;
            }
            pivot_row[column] = inverse;
        }
    }
}

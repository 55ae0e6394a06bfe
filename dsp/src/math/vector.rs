//! Reductions over slices, kept in independent lanes so that they vectorise.

use std::hint::black_box;

use super::fast;

/// The width of an AVX2 register, and of two NEON or SSE ones.
pub const LANES: usize = 8;
/// Lags that [`correlate`] sums at once: enough vectors that no addition waits for the last.
pub const LAG_BLOCK: usize = 8 * LANES;
/// The same, for a long sum.
const CHAINED: usize = 4 * LANES;
pub type Lanes = [f32; LANES];

/// As `std::array::from_fn`, which is not always inlined and then loses the caller's vector width.
#[inline(always)]
pub fn array<const N: usize>(value: impl Fn(usize) -> f32) -> [f32; N] {
    let mut values = [0.0; N];
    for (index, slot) in values.iter_mut().enumerate() {
        *slot = value(index);
    }
    values
}

#[inline(always)]
pub fn lanes(value: impl Fn(usize) -> f32) -> Lanes {
    array(value)
}

/// The first vector of `values`.
#[inline(always)]
pub fn load(values: &[f32]) -> Lanes {
    let values = &values[..LANES];
    lanes(|lane| values[lane])
}

#[inline(always)]
pub fn store(slots: &mut [f32], values: Lanes) {
    slots[..LANES].copy_from_slice(&values);
}

/// As the array's own `map`, which is not always inlined either.
#[inline(always)]
pub fn map<const N: usize>(values: [f32; N], change: impl Fn(f32) -> f32) -> [f32; N] {
    array(|index| change(values[index]))
}

/// The nearest whole numbers to `positions`, which are -0.5 or more.
#[inline(always)]
pub fn indices<const N: usize>(positions: [f32; N]) -> [u32; N] {
    let mut indices = [0; N];
    for (index, position) in indices.iter_mut().zip(positions) {
        *index = fast::nearest_index(position) as u32;
    }
    // If the compiler saw that each is used alone, it would work them out one by one.
    if N > 1 { black_box(indices) } else { indices }
}

/// The entries of `table` that are nearest to `positions`.
#[inline(always)]
pub fn look_up<const N: usize>(table: &[f32], positions: [f32; N]) -> [f32; N] {
    let last = table.len() as i32 as f32 - 1.0;
    let indices = indices(map(positions, |position| fast::clamp(position, 0.0, last)));
    array(|i| table[indices[i] as usize])
}

/// The sum of a power of two of values, by halves.
#[inline(always)]
pub fn total<const N: usize>(mut values: [f32; N]) -> f32 {
    const { assert!(N.is_power_of_two()) };
    let mut half = N / 2;
    while half > 0 {
        for index in 0..half {
            values[index] += values[index + half];
        }
        half /= 2;
    }
    values[0]
}

/// The sum of the lanes that a loop has added up. If the compiler saw this sum from the loop, it would run the loop two
/// lanes wide to suit it.
#[inline(always)]
pub fn reduce(sums: Lanes) -> f32 {
    total(black_box(sums))
}

/// The sum of `term` over the pairs of two slices, as far as the shorter goes.
#[inline(always)]
pub fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let len = a.len().min(b.len());
    let ((a_long, a), (b_long, b)) = (a[..len].as_chunks::<CHAINED>(), b[..len].as_chunks::<CHAINED>());
    let mut chains = [0.0; CHAINED];
    for (a, b) in a_long.iter().zip(b_long) {
        for lane in 0..CHAINED {
            chains[lane] += term(a[lane], b[lane]);
        }
    }
    let mut sums = [0.0; LANES];
    if !a_long.is_empty() {
        chains.as_chunks::<LANES>().0.iter().for_each(|chain| add(&mut sums, chain));
    }
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    a_rest.iter().zip(b_rest).fold(reduce(sums), |sum, (&a, &b)| sum + term(a, b))
}

#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

/// Fills `out` with the dot products of a short `kernel` and `signal` from every `stride`th sample on.
#[inline(always)]
pub fn decimate(signal: &[f32], kernel: &[Lanes], stride: usize, out: &mut [f32]) {
    /// Sums that are made side by side, so that no addition waits for the last.
    const ROWS: usize = 4;
    for (block, out) in out.chunks_mut(ROWS).enumerate() {
        let row = |row: usize| {
            let start = (block * ROWS + row.min(out.len() - 1)) * stride;
            &signal[start..].as_chunks::<LANES>().0[..kernel.len()]
        };
        let (rows, mut sums) = ([row(0), row(1), row(2), row(3)], [[0.0; LANES]; ROWS]);
        for (index, taps) in kernel.iter().enumerate() {
            for (sums, row) in sums.iter_mut().zip(rows) {
                *sums = lanes(|lane| sums[lane] + row[index][lane] * taps[lane]);
            }
        }
        // As in `reduce`.
        out.iter_mut().zip(black_box(&sums)).for_each(|(out, sums)| *out = total(*sums));
    }
}

/// `taps` as whole vectors, with zeros before them.
pub fn kernel(taps: impl ExactSizeIterator<Item = f32>) -> Box<[Lanes]> {
    let padded: Vec<f32> =
        std::iter::repeat_n(0.0, taps.len().next_multiple_of(LANES) - taps.len()).chain(taps).collect();
    padded.as_chunks().0.into()
}

#[inline(always)]
pub fn sum(values: &[f32]) -> f32 {
    sum_pairs(values, values, |value, _| value)
}

/// The largest value; the lowest number there is for none.
#[inline(always)]
pub fn largest(values: &[f32]) -> f32 {
    largest_by(values, |value| value)
}

#[inline(always)]
pub fn largest_magnitude(values: &[f32]) -> f32 {
    largest_by(values, f32::abs)
}

#[inline(always)]
fn largest_by(values: &[f32], measure: impl Fn(f32) -> f32) -> f32 {
    let (blocks, rest) = values.as_chunks::<LANES>();
    let mut lanes = [f32::MIN; LANES];
    for block in blocks {
        for lane in 0..LANES {
            lanes[lane] = fast::max(lanes[lane], measure(block[lane]));
        }
    }
    black_box(lanes).into_iter().chain(rest.iter().map(|&value| measure(value))).fold(f32::MIN, fast::max)
}

/// The index of the first largest value; 0 for none.
pub fn index_of_largest(values: &[f32]) -> usize {
    let most = largest(values);
    values.iter().position(|&value| value == most).unwrap_or(0)
}

/// Adds `terms` to `sums`, one by one.
#[inline(always)]
pub fn add(sums: &mut [f32], terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

/// Replaces each value with the sum of all up to it.
#[inline(always)]
pub fn accumulate(values: &mut [f32]) {
    // Within a block the sums do not wait for the total, so blocks overlap in the processor.
    let mut total = 0.0;
    let (blocks, rest) = values.as_chunks_mut::<LANES>();
    for block in blocks {
        let mut within = 0.0;
        for value in block {
            within += *value;
            *value = total + within;
        }
        total += within;
    }
    for value in rest {
        total += *value;
        *value = total;
    }
}

/// Adds to `sums[lag]` the dot product of `span` and `signal[lag..]`. The lags are a multiple of [`LAG_BLOCK`].
#[inline(always)]
pub fn correlate(span: &[f32], signal: &[f32], sums: &mut [f32]) {
    for (block, sums) in sums.as_chunks_mut::<LAG_BLOCK>().0.iter_mut().enumerate() {
        let mut lanes = *sums;
        for (sample, lagged) in span.iter().zip(signal[block * LAG_BLOCK..].windows(LAG_BLOCK)) {
            for lane in 0..LAG_BLOCK {
                lanes[lane] += sample * lagged[lane];
            }
        }
        *sums = lanes;
    }
}

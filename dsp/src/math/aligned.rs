//! Buffers whose vectors do not straddle cache lines.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::vector::{LANES, Lanes};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Vector(Lanes);

/// A slice of whole vectors.
#[derive(Clone)]
pub struct Aligned(Box<[Vector]>);

impl Aligned {
    /// `len` is rounded up to a multiple of [`LANES`].
    pub fn zeros(len: usize) -> Self {
        Self(vec![Vector::zeroed(); len.div_ceil(LANES)].into())
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        cast_slice(&self.0)
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        cast_slice_mut(&mut self.0)
    }
}

//! The unit of a plan: a span of a spectrum, moved, scaled and turned.

use crate::math::vector::{self, LANES, Lanes, lanes};
use crate::math::{Portable, fast};

/// Regions quieter than this (-170 dB) are left out, before their products can be denormal.
pub const INAUDIBLE_LEVEL: f32 = -19.6;

/// A span of the output spectrum, copied from `offset` bins lower in the source.
#[derive(Clone, Copy)]
pub struct Region<T = f32> {
    /// Output bins at which the region is at half strength, so that neighbours join without a seam.
    pub low: T,
    pub high: T,
    /// The width in bins of each edge's ramp.
    pub ramp: T,
    pub offset: T,
    /// The frequency of the partial that it is copied from, and that of the one which it stands for, before the shift.
    /// They differ only for a remapped harmonic.
    pub source: T,
    pub original: T,
    /// The natural log of the gain.
    pub level: T,
    /// Radians added to the phase.
    pub angle: T,
}

/// A vector of regions. A mix has hundreds of narrow ones, so all that is done to them is done to a batch.
pub type Batch = Region<Lanes>;

impl Batch {
    const SILENT: Self = Self {
        low: [0.0; LANES],
        high: [0.0; LANES],
        ramp: [1.0; LANES],
        source: [0.0; LANES],
        original: [0.0; LANES],
        offset: [0.0; LANES],
        level: [f32::NEG_INFINITY; LANES],
        angle: [0.0; LANES],
    };

    #[inline(always)]
    pub fn centres(&self) -> Lanes {
        lanes(|i| 0.5 * (self.low[i] + self.high[i]))
    }

    #[inline(always)]
    pub(super) fn amplify(&mut self, levels: Lanes) {
        self.level = lanes(|i| self.level[i] + levels[i]);
    }
}

/// A list of regions that never grows beyond its first room.
pub struct Regions {
    batches: Box<[Batch]>,
    len: usize,
}

impl Regions {
    pub fn with_room(regions: usize) -> Self {
        Self { batches: vec![Batch::SILENT; regions.div_ceil(LANES)].into(), len: 0 }
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Regions come lowest first, so if the list were ever full, it would lose only the very top.
    #[inline(always)]
    pub(super) fn push(&mut self, region: Region) {
        let (Some(batch), i) = (self.batches.get_mut(self.len / LANES), self.len % LANES) else { return };
        if i == 0 {
            batch.level = Batch::SILENT.level;
        }
        (batch.low[i], batch.high[i], batch.ramp[i]) = (region.low, region.high, region.ramp);
        (batch.offset[i], batch.source[i], batch.original[i]) =
            (region.offset, region.source, region.original);
        (batch.level[i], batch.angle[i]) = (region.level, region.angle);
        self.len += 1;
    }

    /// The last is filled up with silent regions.
    #[inline(always)]
    pub fn batches(&self) -> &[Batch] {
        &self.batches[..self.len.div_ceil(LANES)]
    }

    #[inline(always)]
    pub(super) fn batches_mut(&mut self) -> &mut [Batch] {
        &mut self.batches[..self.len.div_ceil(LANES)]
    }

    /// The highest bin that any reaches.
    pub fn top(&self) -> f32 {
        self.batches().iter().flat_map(|batch| batch.high).take(self.len).fold(0.0, fast::max)
    }

    /// Scales by `air` whatever refills the band that `pitch_ratio` empties below bin `top`.
    pub(super) fn apply_air(&mut self, top: f32, pitch_ratio: f32, air: f32) {
        if pitch_ratio >= 1.0 || air == 1.0 {
            return;
        }
        let (emptied, level) = (top * pitch_ratio, air.max(f32::MIN_POSITIVE).portable_ln());
        for batch in self.batches_mut() {
            batch.amplify(vector::map(batch.centres(), |centre| if centre > emptied { level } else { 0.0 }));
        }
    }
}

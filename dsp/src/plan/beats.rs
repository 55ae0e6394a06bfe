//! Keeps an upward shift from deepening the beats of a chord.
//!
//! Partials too close for the window to part make one peak, whose phase swings as they beat. Scaled like
//! a change of pitch, the swing would grow into a warble. So small swings are left as they came.

use crate::analysis::Peak;
use crate::framing::Framing;
use crate::math::{fast, glide_share};

/// The swing that a partial of half the amplitude causes. Whatever goes beyond it is a change of pitch.
const MAX_SWING_RADIANS: f32 = 0.5;
/// Longer than a beat that is heard as one, and short enough that a new note is soon in tune.
const MEMORY_S: f32 = 0.15;
/// A peak this many bins from the frequency that was remembered there is a new partial.
const NEW_PARTIAL_BINS: f32 = 3.0;
/// Above this, the partials of a chord are weak and their beats fast.
const TOP_HZ: f32 = 4000.0;

#[derive(Clone, Copy, Default)]
struct Partial {
    /// In bins.
    mean_frequency: f32,
    /// How far the phase is ahead of that frequency's.
    swing: f32,
}

pub struct Beats {
    /// By input bin.
    partials: Box<[Partial]>,
    share: f32,
    radians_per_hop: f32,
}

impl Beats {
    pub fn new(framing: &Framing) -> Self {
        Self {
            partials: vec![Partial::default(); (TOP_HZ / framing.bin_hz()) as usize].into(),
            share: glide_share(framing.hop_s(), MEMORY_S),
            radians_per_hop: framing.radians_per_bin(framing.hop as f32),
        }
    }

    pub fn reset(&mut self) {
        self.partials.fill(Partial::default());
    }

    /// The frequency of `peak` over the last hop, without its swing.
    #[inline(always)]
    pub fn steadied(&mut self, peak: &Peak) -> f32 {
        let Some(span) = self.partials.get_mut(peak.low as usize..=peak.high as usize) else {
            return peak.frequency;
        };
        let last = span[(peak.bin - peak.low) as usize];
        let stray = peak.frequency - last.mean_frequency;
        let stray = if stray.abs() < NEW_PARTIAL_BINS { stray } else { 0.0 };
        let swing = (1.0 - self.share) * last.swing + stray * self.radians_per_hop;
        let swing = fast::clamp(swing, -MAX_SWING_RADIANS, MAX_SWING_RADIANS);
        span.fill(Partial { mean_frequency: peak.frequency - (1.0 - self.share) * stray, swing });
        peak.frequency - (swing - last.swing) / self.radians_per_hop
    }
}

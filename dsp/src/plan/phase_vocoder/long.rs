//! The phase vocoder of `short.rs` on the long window's peaks, in the bands that the short frame leaves to it.

use std::ops::Range;

use super::rotation::Rotation;
use super::short::moved;
use crate::analysis::{Analysis, LongWindow, Peaks};
use crate::math::{approach, fast, wrap};
use crate::plan::context::FrameContext;
use crate::plan::region::{Region, Regions};

/// Spans of the short frame's bins that are shifted through the long window, lowest first.
pub struct LongSpans(Vec<Range<u32>>);

impl LongSpans {
    pub fn new(bins: usize) -> Self {
        Self(Vec::with_capacity(bins / 2))
    }

    /// Takes from the short frame's `peaks` those that the long window reaches, but for any that came with a transient.
    pub fn take_from(&mut self, peaks: &mut Peaks, analysis: &Analysis) {
        self.0.clear();
        let Some(long) = analysis.long_window() else { return };
        let (top, transient) =
            ((long.framing.top_bin as f32 * long.framing.bin_scale) as u32, analysis.transients.current());
        peaks.all.retain(|peak| {
            let stays = peak.high > top
                || transient.is_some_and(|transient| transient.owns(peak, &analysis.front.frame));
            match self.0.last_mut() {
                _ if stays => {}
                Some(span) if span.end == peak.low => span.end = peak.high,
                _ => self.0.push(peak.low..peak.high),
            }
            stays
        });
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn all(&self) -> &[Range<u32>] {
        &self.0
    }
}

pub struct LongVocoder {
    /// By bin of the long window.
    rotation: Rotation,
    /// Whether that is up to date.
    running: bool,
}

impl LongVocoder {
    pub fn new(bins: usize) -> Self {
        Self { rotation: Rotation::new(bins), running: false }
    }

    pub fn reset(&mut self) {
        self.running = false;
    }

    /// Before the short frame is planned: takes up its phases, if the long window is new.
    pub fn start(&mut self, long: &LongWindow, short: &Rotation) {
        if !std::mem::replace(&mut self.running, true) {
            self.rotation.set(0..usize::MAX, |bin| short.at(bin * long.framing.bin_scale));
        }
    }

    /// Plans the peaks within the context's spans, in the long window's bins. Afterwards both frames have the same
    /// phases everywhere, so that a partial can pass from one to the other.
    pub fn plan(
        &mut self,
        context: &FrameContext,
        long: &LongWindow,
        ratio: f32,
        short: &mut Rotation,
        plan: &mut Regions,
    ) {
        let easing = if ratio == 1.0 { context.easing_radians() } else { 0.0 };
        let (gained_per_bin, scale) = ((ratio - 1.0) * long.radians_per_hop, long.framing.bin_scale);
        let mut done = 0;
        self.rotation.begin_frame();
        for span in context.long_spans {
            let [start, end] = [span.start, span.end].map(|bin| bin as f32 / scale);
            let first = long.peaks.all.partition_point(|peak| peak.high as f32 <= start);
            for peak in long.peaks.all[first..].iter().take_while(|peak| (peak.low as f32) < end) {
                let angle =
                    approach(wrap(self.rotation.before(peak) + gained_per_bin * peak.frequency), 0.0, easing);
                self.rotation.turn_next(peak, angle);
                let whole = moved(peak, ratio, angle);
                let (low, high) =
                    (fast::max(whole.low, start + whole.offset), fast::min(whole.high, end + whole.offset));
                plan.push(Region { low, high, ..whole });
            }
            self.rotation.set(done..start as usize, |bin| short.at(bin * scale));
            done = end as usize;
            short.set(span.start as usize..span.end as usize, |bin| self.rotation.at(bin / scale));
        }
        self.rotation.set(done..usize::MAX, |bin| short.at(bin * scale));
    }
}

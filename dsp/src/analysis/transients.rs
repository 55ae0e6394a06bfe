//! Transients: follows each onset through the frames that it touches, and says which peaks came with it.

use super::stft::frame::Frame;
use super::stft::peaks::Peak;
use crate::input::{Input, MIN_GAP_S};
use crate::math::fast;

/// As many onsets as can lie in the longest window at once.
const MAX_PENDING: usize = 4;
/// An onset this share of a grain before the centre has left it; the last of a grain weighs nothing.
const PASSED_GRAINS: f32 = 0.2;
/// A peak belongs to the transient if it has this many times the power that was there before.
const RISE: f32 = 4.0;

/// An onset that lies ahead of the frame's centre, or just behind it.
#[derive(Clone, Copy)]
pub struct Transient<'a> {
    /// Whether the onset is still to come.
    pub ahead: bool,
    /// The angle that keeps the onset in its place, for each bin that a region is moved by.
    pub angle_per_offset: f32,
    power_before: &'a [f32],
}

impl Transient<'_> {
    /// Whether `peak` came with the transient, and is not a note ringing on beneath it.
    pub fn owns(&self, peak: &Peak, frame: &Frame) -> bool {
        let bins = peak.low as usize..=peak.high as usize;
        // No note rings above the top of sound.
        let before = self.power_before.get(bins.clone()).unwrap_or_default();
        frame.power[bins].iter().sum::<f32>() > RISE * before.iter().sum::<f32>()
    }
}

pub struct Transients {
    /// The input positions of the onsets, oldest first; the empty places are at the end.
    pending: [Option<u64>; MAX_PENDING],
    /// By bin, the least power that a frame has had while they came nearer.
    power_before: Box<[f32]>,
    /// The input position of the newest onset.
    pub last_seen: Option<u64>,
    /// The phase that a frequency of one bin gains from the frame's centre to the onset.
    radians_ahead: Option<f32>,
}

impl Transients {
    pub fn new(bins: usize) -> Self {
        Self {
            pending: [None; _],
            power_before: vec![0.0; bins].into(),
            last_seen: None,
            radians_ahead: None,
        }
    }

    pub fn reset(&mut self) {
        (self.pending, self.last_seen, self.radians_ahead) = Default::default();
    }

    /// Call before `frame` advances, since an onset is judged against what came before it.
    pub fn update(&mut self, input: &Input, frame: &Frame) {
        let framing = &frame.framing;
        // One transient may reach the channels at different times.
        let earliest = self.last_seen.map_or(0, |last| last + (MIN_GAP_S * input.sample_rate_hz) as u64);
        let onsets = frame.channels.iter().filter_map(|&channel| input.onsets[channel].latest);
        let new = onsets.filter(|&onset| onset >= earliest).min();
        self.last_seen = new.or(self.last_seen);
        if new.is_some() && self.pending[0].is_none() {
            self.power_before.fill(f32::MAX);
        }
        if let Some(free) = self.pending.iter_mut().find(|onset| onset.is_none()) {
            *free = new;
        }

        let delay_of = |onset: u64| framing.look_ahead as f32 - (input.position - onset) as f32;
        let passed = -PASSED_GRAINS * framing.grain as f32;
        // Of two hits, the one that is nearer to the centre matters more to the grain.
        let next = self.pending[1].map_or(f32::MAX, delay_of);
        if self.pending[0].take_if(|onset| delay_of(*onset) < passed.max(-next)).is_some() {
            self.pending.rotate_left(1);
        }
        let delay = self.pending[0].map(delay_of).filter(|&delay| delay >= passed);
        self.radians_ahead = delay.map(|delay| framing.radians_per_bin(delay));
        // Only what lasts until the onset rings on beneath it: neither a note that ends, nor a hit that has just come.
        if new.is_some() || delay.is_some_and(|delay| delay + framing.hop as f32 > 0.5 * framing.grain as f32)
        {
            self.power_before
                .iter_mut()
                .zip(&frame.power)
                .for_each(|(least, &now)| *least = fast::min(*least, now));
        }
    }

    pub fn current(&self) -> Option<Transient<'_>> {
        self.radians_ahead.map(|radians| Transient {
            ahead: radians > 0.0,
            angle_per_offset: -radians,
            power_before: &self.power_before,
        })
    }
}

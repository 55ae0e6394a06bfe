//! A frame's spectra and its pitch: all that an envelope needs, and so all that is asked of a sidechain.

use super::Fundamental;
use super::channels::Channels;
use super::frame::{self, Frame};
use super::offset::Offsets;
use super::pitch::{self, Pitch, PitchTracker};
use super::solo::Solo;
use crate::framing::{Framing, Schedule, Task, Windows};
use crate::input::Input;
use crate::math::fft::RealFft;
use crate::math::vector;

/// A hop whose mean square is under -160 dB is silent, and a frame of such hops is skipped.
const SILENCE: f32 = 1e-16;
/// With no pitch to go by, an envelope joins peaks this far apart: formants, but not notes.
const UNVOICED_SPACING_HZ: f32 = 300.0;
/// No window parts closer harmonics than these.
const LEAST_SPACING_HZ: f32 = 55.0;

pub struct Outline {
    pub silent: bool,
    pub windows: Windows,
    pub channels: Channels,
    pub offsets: Offsets,
    pub frame: Frame,
    pub pitch: Pitch,
    /// `None` for unvoiced sound.
    pub fundamental: Option<Fundamental>,
    tracker: PitchTracker,
    solo: Solo,
    /// How many of the newest samples are silent.
    quiet: usize,
}

impl Outline {
    pub fn new(framing: Framing, windows: Windows, input: &Input) -> Self {
        Self {
            silent: true,
            windows,
            channels: Channels::new(&input.low_band, Schedule::new(Task::Context, &framing).interval_s),
            offsets: Offsets::default(),
            frame: Frame::new(framing, input.channels.len()),
            pitch: Pitch::default(),
            fundamental: None,
            tracker: PitchTracker::new(&framing, &input.low_band),
            solo: Solo::default(),
            quiet: usize::MAX,
        }
    }

    pub fn reset(&mut self) {
        (self.solo, self.quiet) = (Solo::default(), usize::MAX);
        self.channels.reset();
        self.fall_silent();
    }

    /// What follows a pause is most likely the same kind of sound, so that much is remembered.
    fn fall_silent(&mut self) {
        self.silent = true;
        self.windows.reset();
        self.frame.reset();
        self.tracker.reset();
        (self.offsets, self.pitch, self.fundamental) = Default::default();
    }

    /// Moves on to the frame that ends with the newest input. `notes` is from 0 if the sound has lately been
    /// noise, to 1.
    pub fn advance(&mut self, input: &Input, notes: f32, fft: &mut RealFft) {
        let framing = self.frame.framing;
        let powers = frame::mean_squares(&input.channels, framing.hop);
        self.quiet = if vector::sum(&powers) < SILENCE { self.quiet.saturating_add(framing.hop) } else { 0 };
        if self.quiet >= self.windows.current().analysis.len() {
            if !self.silent {
                self.fall_silent();
            }
            return;
        }
        self.silent = false;
        self.channels.choose_lead(&powers, framing.hop_s());
        let lead = self.channels.lead;
        self.pitch = self.tracker.track(&input.low_band, lead, notes);
        // The notes of a chord lie closer than any pitch tells.
        self.windows
            .follow(if self.solo.holds { self.pitch.hz } else { Some(pitch::LOWEST_HZ) }, self.solo.holds);
        self.offsets.follow(&input.channels, &framing);
        let window = self.windows.current();
        if window.predicted > 0 {
            self.frame.predictor.advance(input, &self.offsets.levels, lead, self.pitch.nearest_hz, &framing);
        } else {
            self.frame.predictor.skip();
        }
        self.frame.advance(&input.channels, &self.offsets.levels, window, fft);
        self.fundamental =
            self.pitch.hz.map(|hz| Fundamental::refine(&self.frame, lead, hz, window, self.fundamental));
        if let Some(fundamental) = self.fundamental {
            self.solo.follow(&self.frame, fundamental.spacing, self.pitch.clarity);
        }
    }

    /// Whether the sound has lately been one voice, and not chords or a mix.
    pub fn is_solo(&self) -> bool {
        self.solo.holds
    }

    /// The fundamental, if the partials are its harmonics and not the notes of a chord.
    pub fn voice(&self) -> Option<Fundamental> {
        self.fundamental.filter(|_| self.solo.holds)
    }

    /// The distance in bins between the peaks that an envelope should join.
    pub fn peak_spacing(&self) -> f32 {
        let unvoiced = UNVOICED_SPACING_HZ / self.frame.framing.bin_hz();
        let spacing = self.fundamental.map_or(unvoiced, |fundamental| fundamental.spacing);
        spacing.max(if self.solo.holds { LEAST_SPACING_HZ / self.frame.framing.bin_hz() } else { unvoiced })
    }

    /// The pitch at the frame's centre.
    pub fn centre_pitch_hz(&self) -> Option<f32> {
        self.fundamental.map(|fundamental| fundamental.spacing * self.frame.framing.bin_hz())
    }

    /// The mean pitch over the last hop.
    pub fn pitch_hz(&self) -> Option<f32> {
        self.fundamental.map(|fundamental| fundamental.mean * self.frame.framing.bin_hz())
    }
}

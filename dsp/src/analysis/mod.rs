//! Analyse: spectra, pitch, peaks, attacks and hiss. Nothing here depends on the controls.

mod attack;
mod frame;
mod fundamental;
mod hiss;
mod offset;
mod peaks;
pub mod pitch;
mod prediction;
mod solo;

pub use attack::Attack;
pub use frame::{Frame, centre_on_zero};
pub use fundamental::Fundamental;
pub use hiss::log_flatness;
pub use peaks::{Peak, Peaks};

use crate::Mode;
use crate::framing::{Framing, Windows};
use crate::input::Input;
use crate::math::fft::Planner;
use attack::Attacks;
use offset::Offsets;
use pitch::{Pitch, PitchTracker};
use solo::Solo;

/// A frame whose mean square is under -160 dB is skipped.
const SILENCE: f32 = 1e-16;
/// With no pitch to go by, an envelope joins peaks this far apart: formants, but not notes.
const UNVOICED_SPACING_HZ: f32 = 300.0;

/// All that is known of the current frame.
pub struct Analysis {
    pub silent: bool,
    pub windows: Windows,
    pub offsets: Offsets,
    pub frame: Frame,
    pub pitch: Pitch,
    /// `None` for unvoiced sound.
    pub fundamental: Option<Fundamental>,
    pub attacks: Attacks,
    /// The frequency in bins above which the frame is a consonant or breath.
    pub hiss_edge: Option<f32>,
    tracker: PitchTracker,
    solo: Solo,
}

impl Analysis {
    pub fn new(planner: &mut Planner, mode: Mode, framing: Framing, input: &Input) -> Self {
        Self {
            silent: true,
            windows: Windows::new(mode, framing),
            offsets: Offsets::default(),
            frame: Frame::new(planner, framing, input.channels.len()),
            pitch: Pitch::default(),
            fundamental: None,
            attacks: Attacks::new(framing.bins()),
            hiss_edge: None,
            tracker: PitchTracker::new(input.low_band.rate_hz),
            solo: Solo::default(),
        }
    }

    pub fn reset(&mut self) {
        self.solo = Solo::default();
        self.fall_silent();
    }

    /// What follows a pause is most likely the same kind of sound, so that much is remembered.
    fn fall_silent(&mut self) {
        self.silent = true;
        self.windows.reset();
        self.frame.reset();
        self.attacks.reset();
        self.tracker.reset();
        (self.offsets, self.pitch, self.fundamental, self.hiss_edge) = Default::default();
    }

    /// Moves on to the frame that ends with the newest input.
    pub fn advance(&mut self, input: &Input) {
        if frame::mean_square(&input.channels, self.windows.current().analysis.len()) < SILENCE {
            if !self.silent {
                self.fall_silent();
            }
            return;
        }
        self.silent = false;
        self.pitch = self.tracker.track(&input.low_band, self.frame.framing.fall);
        self.attacks.update(input, &self.frame);
        self.windows.follow(self.pitch.hz);
        self.offsets.follow(&input.channels, &self.frame.framing);
        self.frame.advance(&input.channels, &self.offsets.levels, self.windows.current(), self.pitch.hz);
        let lag = self.windows.current().lag;
        self.fundamental =
            self.pitch.hz.map(|hz| Fundamental::refine(&self.frame, hz, lag, self.fundamental));
        if let Some(fundamental) = self.fundamental {
            self.solo.follow(&self.frame, fundamental.spacing, self.pitch.clarity);
        }
        self.hiss_edge = hiss::hiss_edge(&self.frame, self.fundamental, self.hiss_edge.is_some());
    }

    /// The fundamental, if the partials are its harmonics and not the notes of a chord.
    pub fn voice(&self) -> Option<Fundamental> {
        self.fundamental.filter(|_| self.solo.holds)
    }

    /// The distance in bins between the peaks that an envelope should join.
    pub fn peak_spacing(&self) -> f32 {
        let unvoiced = UNVOICED_SPACING_HZ / self.frame.framing.bin_hz();
        let spacing = self.fundamental.map_or(unvoiced, |fundamental| fundamental.spacing);
        if self.solo.holds { spacing } else { spacing.max(unvoiced) }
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

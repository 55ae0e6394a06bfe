//! Analyse: spectra, pitch, peaks, attacks and hiss. Nothing here depends on the controls.

mod attack;
mod frame;
mod fundamental;
mod hiss;
mod peaks;
pub mod pitch;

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
use pitch::{Pitch, PitchTracker};

/// A frame whose mean square is under -160 dB is skipped.
const SILENCE: f32 = 1e-16;

/// All that is known of the current frame.
pub struct Analysis {
    pub silent: bool,
    pub windows: Windows,
    pub frame: Frame,
    pub pitch: Pitch,
    /// `None` for unvoiced sound.
    pub fundamental: Option<Fundamental>,
    pub attacks: Attacks,
    /// The frequency in bins above which the frame is a consonant or breath.
    pub hiss_edge: Option<f32>,
    tracker: PitchTracker,
}

impl Analysis {
    pub fn new(planner: &mut Planner, mode: Mode, framing: Framing, input: &Input) -> Self {
        Self {
            silent: true,
            windows: Windows::new(mode, framing),
            frame: Frame::new(planner, framing, input.channels.len()),
            pitch: Pitch::default(),
            fundamental: None,
            attacks: Attacks::new(framing.bins()),
            hiss_edge: None,
            tracker: PitchTracker::new(input.low_band.rate_hz),
        }
    }

    pub fn reset(&mut self) {
        self.silent = true;
        self.windows.reset();
        self.frame.reset();
        self.attacks.reset();
        self.tracker.reset();
        (self.pitch, self.fundamental, self.hiss_edge) = Default::default();
    }

    /// Moves on to the frame that ends with the newest input.
    pub fn advance(&mut self, input: &Input) {
        if frame::mean_square(&input.channels, self.windows.current().analysis.len()) < SILENCE {
            if !self.silent {
                self.reset();
            }
            return;
        }
        self.silent = false;
        self.pitch = self.tracker.track(&input.low_band, self.frame.framing.fall);
        self.attacks.update(input, &self.frame);
        self.windows.follow(self.pitch.hz);
        self.frame.advance(&input.channels, self.windows.current());
        self.fundamental = self.pitch.hz.map(|hz| Fundamental::refine(&self.frame, hz, self.fundamental));
        self.hiss_edge = hiss::hiss_edge(&self.frame, self.fundamental.is_some(), self.hiss_edge.is_some());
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

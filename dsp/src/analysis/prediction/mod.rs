//! Continues the input past its newest sample.
//!
//! A window's fall must span about two periods to part the harmonics, and the latency does not allow
//! that. Only the end of the window is guessed; the grain is always the real input.
//!
//! There are two ways: to repeat the last period, which follows a voice through its glides; and to let the
//! partials ring on, which suits a chord. Both are tried on the sound that has just come, and each is trusted as
//! far as it was the more right.

mod repeat;
mod ringing;

use super::earlier::{Period, SPARE};
use crate::framing::{Framing, Schedule, Task};
use crate::input::Input;
use crate::math::{Portable, flushed, glide_share, ramp};
use repeat::{PeriodFinder, Repeat};
use ringing::Ringing;

/// The repeat's advantage: from where it has no trust, to where it has all.
const TRUSTED_ADVANTAGE: [f32; 2] = [-0.4, -0.1];
/// The errors scatter, so the advantage is averaged over about a syllable.
const ERROR_MEMORY_S: f32 = 0.2;
/// An error under this share of the power (-40 dB) is as good as none.
const LEAST_ERROR: f32 = 1e-4;

/// How to continue the current frame, in every channel.
pub struct Predictor {
    finder: PeriodFinder,
    /// `None` while it has no trust.
    repeat: Option<Repeat>,
    ringing: Ringing,
    /// The log of the ringing's error over the repeat's, of late.
    advantage: f32,
    /// From 0 for ringing alone to 1 for the repeat alone.
    pub trust: f32,
    /// When the ringing is fitted while it is in use, and when it is tried against the repeat.
    fits: Schedule,
    trials: Schedule,
    /// Whether it has missed a fit.
    stale: bool,
}

impl Predictor {
    pub fn new(framing: &Framing) -> Self {
        Self {
            finder: PeriodFinder::default(),
            repeat: None,
            ringing: Ringing::new(framing.sample_rate_hz),
            advantage: 0.0,
            trust: 0.0,
            fits: Schedule::new(Task::Ringing, framing),
            trials: Schedule::new(Task::Trial, framing),
            stale: true,
        }
    }

    pub fn reset(&mut self) {
        (self.finder, self.repeat, self.advantage, self.stale) = (PeriodFinder::default(), None, 0.0, true);
        self.fits.reset();
        self.trials.reset();
    }

    /// Counts a hop whose window needs no prediction.
    pub fn skip(&mut self) {
        self.stale |= self.fits.tick();
        self.trials.tick();
    }

    /// Fits itself to the input less its `offsets`. `tracked_hz` is the pitch that best fits channel `lead`
    /// around the frame's centre.
    pub fn advance(
        &mut self,
        input: &Input,
        offsets: &[f32],
        lead: usize,
        tracked_hz: Option<f32>,
        framing: &Framing,
    ) {
        let found = tracked_hz.map(|hz| self.finder.find(input, lead, hz, framing));
        self.stale |= self.fits.tick();
        let trial_due = self.trials.tick();
        let tried = found.map(|(_, error)| error).filter(|_| trial_due);
        self.trust =
            found.map_or(0.0, |_| ramp(self.advantage, [TRUSTED_ADVANTAGE[0], TRUSTED_ADVANTAGE[1]]));
        if (self.trust < 1.0 || tried.is_some()) && std::mem::take(&mut self.stale) {
            self.ringing.fit(&input.channels, offsets, [lead, (lead + 1) % input.channels.len()]);
        }
        if let Some(repeat_error) = tried {
            let ringing_error = self.ringing.error(&input.channels[lead], offsets[lead]);
            let advantage = ((ringing_error + LEAST_ERROR) / (repeat_error + LEAST_ERROR)).portable_ln();
            self.advantage +=
                glide_share(self.trials.interval_s, ERROR_MEMORY_S) * (advantage - self.advantage);
            self.advantage = flushed(self.advantage);
        }
        self.repeat = found.map(|(repeat, _)| repeat).filter(|_| self.trust > 0.0);
    }

    /// The period that is repeated, and how many samples the ringing starts from.
    pub fn sources(&self) -> (Option<Period>, usize) {
        (self.repeat.map(|repeat| repeat.period), if self.trust < 1.0 { self.ringing.span() } else { 0 })
    }

    /// Continues the first `known` samples of `signal` to all but its last [`SPARE`]. The newest `join` of them
    /// fade into a repeat.
    pub fn extend(&self, signal: &mut [f32], known: usize, join: usize) {
        signal[known..].fill(0.0);
        if self.trust < 1.0 {
            self.ringing.extend(signal, known, signal.len() - SPARE);
        }
        if let Some(repeat) = self.repeat {
            repeat::extend(signal, known - join, join, repeat, self.trust);
        }
    }
}

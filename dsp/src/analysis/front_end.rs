//! A frame's STFT and its pitch: all that an envelope needs, and so all that is asked of a sidechain.

use super::extrapolation::periodic::{Extension, PeriodFinder};
use super::pitch::fundamental::Fundamental;
use super::pitch::octave;
use super::pitch::stillness::Stillness;
use super::pitch::tracker::{Pitch, PitchTracker};
use super::stft::frame;
use super::stft::frame::Frame;
use super::stft::offset::Offsets;
use super::voicing::monophony::{Feedback, Monophony};
use crate::framing::Windows;
use crate::input::Input;
use crate::limits::{ByChannel, Transfer};
use crate::math::fft::RealFft;
use crate::math::{POWER_FLOOR, one_pole_coefficient, vector};

/// A hop whose mean square is under -160 dB is silent, and a frame of such hops is skipped.
const SILENCE: f32 = 1e-16;
/// With no pitch to go by, an envelope joins peaks this far apart: formants in noise, and no single note of a chord.
const UNVOICED_SPACING_HZ: [f32; 2] = [300.0, 600.0];
/// A pitch this certain gets the window that suits it, even if the sound is not taken for one voice.
const SURE_CERTAINTY: f32 = 0.5;
/// Another channel takes the lead when it has this many times the power: 6 dB.
const LEAD_RATIO: f32 = 4.0;
/// Its power is followed over this time, so that a late copy does not take the lead at the end of every note.
const POWER_MEMORY_S: f32 = 0.2;

pub struct FrontEnd {
    pub silent: bool,
    pub windows: Windows,
    /// Which of the frame's channels the pitch is read in: the loudest, or one that is nearly.
    pub lead: usize,
    /// By the input's channel, the mean square of late.
    pub powers: ByChannel,
    pub offsets: Offsets,
    pub frame: Frame,
    pub pitch: Pitch,
    /// `None` for unvoiced sound.
    pub fundamental: Option<Fundamental>,
    pub stillness: Stillness,
    /// From 0 to 1: how far the sound is notes that no one pitch explains.
    chordal: f32,
    tracker: PitchTracker,
    finder: PeriodFinder,
    pub monophony: Monophony,
    /// How many of the newest samples are silent.
    quiet: usize,
}

impl FrontEnd {
    /// It starts with the first `channels` of `input`.
    pub fn new(windows: Windows, input: &Input, channels: usize) -> Self {
        let framing = windows.framing;
        Self {
            silent: true,
            windows,
            lead: 0,
            powers: ByChannel::default(),
            offsets: Offsets::default(),
            frame: Frame::new(framing, channels),
            pitch: Pitch::default(),
            fundamental: None,
            tracker: PitchTracker::new(&framing, &input.pitch_band),
            stillness: Stillness::default(),
            chordal: 0.0,
            finder: PeriodFinder::default(),
            monophony: Monophony::new(framing.bins()),
            quiet: usize::MAX,
        }
    }

    pub fn reset(&mut self) {
        self.quiet = usize::MAX;
        self.monophony.reset();
        (self.lead, self.powers) = Default::default();
        self.fall_silent();
    }

    /// Hands the input's `channel` to another front end, and says how its place changed.
    pub fn give_channel(&mut self, channel: usize, to: &mut Self) -> Transfer {
        let place = |frame: &Frame| frame.channels.partition_point(|&other| other < channel);
        let transfer = Transfer { from: place(&self.frame), to: place(&to.frame) };
        self.lead -= usize::from(transfer.from <= self.lead && self.lead > 0);
        to.lead += usize::from(transfer.to <= to.lead && !to.frame.channels.is_empty());
        to.powers[channel] = self.powers[channel];
        self.offsets.give_channel(channel, &mut to.offsets);
        self.frame.give_channel(transfer, &mut to.frame);
        transfer
    }

    fn choose_lead(&mut self, newest: &ByChannel) {
        let (channels, share) =
            (&self.frame.channels, one_pole_coefficient(self.frame.framing.hop_s(), POWER_MEMORY_S));
        for &channel in channels {
            self.powers[channel] += share * (newest[channel] + POWER_FLOOR - self.powers[channel]);
        }
        let power = |place: usize| self.powers[channels[place]];
        let loudest =
            (0..channels.len()).fold(0, |best, place| if power(place) > power(best) { place } else { best });
        if power(loudest) > LEAD_RATIO * power(self.lead) {
            self.lead = loudest;
        }
    }

    /// What follows a pause is most likely the same kind of sound, so that much is remembered.
    pub fn fall_silent(&mut self) {
        self.silent = true;
        self.windows.reset();
        self.frame.reset();
        self.tracker.reset();
        (self.offsets, self.finder, self.stillness, self.pitch, self.fundamental) = Default::default();
    }

    /// Moves on to the frame that ends with the newest input.
    pub fn advance(&mut self, input: &Input, feedback: Feedback, fft: &mut RealFft) {
        let framing = self.frame.framing;
        let powers = frame::mean_squares(&input.channels, &self.frame.channels, framing.hop);
        self.choose_lead(&powers);
        self.quiet = if vector::sum(&powers) < SILENCE { self.quiet.saturating_add(framing.hop) } else { 0 };
        if self.quiet >= self.windows.current().analysis.len() + self.windows.current().unused {
            if !self.silent {
                self.fall_silent();
            }
            return;
        }
        self.silent = false;
        let lead = self.frame.channels[self.lead];
        let tracked = self.tracker.track(&input.pitch_band, lead, feedback.notes);
        let expected = tracked.hz.map_or(1, |hz| octave::expected_number(hz, self.pitch.hz));
        self.pitch = tracked.divided(expected);
        // Feedback: the last frame's monophony chooses this one's window. What is not one voice has the long window for
        // its bass, and wants a short one for its treble.
        let resolved = self.monophony.holds || self.pitch.certainty > SURE_CERTAINTY;
        self.windows.follow(self.pitch.hz.filter(|_| resolved), resolved);
        self.offsets.follow(&input.channels, &self.frame.channels, &framing);
        let window = self.windows.current();
        // The last period of a chord is no guide to the next.
        let repeated = self.pitch.nearest_hz.filter(|_| window.predicted > 0 && resolved);
        self.frame.extension =
            repeated.map_or(Extension::NONE, |hz| self.finder.find(input, lead, hz, &framing));
        self.frame.advance(&input.channels, &self.offsets.levels, window, fft);
        if let Some(hz) = tracked.hz {
            self.pitch = tracked.divided(octave::harmonic_number(&self.frame, window, hz, expected));
        }
        self.fundamental =
            self.pitch.hz.map(|hz| Fundamental::refine(&self.frame, self.lead, hz, window, self.fundamental));
        let f0 = self.fundamental.map(|fundamental| fundamental.measured);
        self.stillness.follow(f0, framing.hop_s());
        // Pulses at a rate that stands still are a low note, or the beats of a chord.
        let feedback =
            Feedback { fry: if self.stillness.is_still() { 0.0 } else { feedback.fry }, ..feedback };
        self.monophony.follow(&self.frame, self.lead, f0, self.stillness.is_still(), feedback);
        self.chordal =
            feedback.notes * if self.monophony.holds { 1.0 - self.monophony.explained } else { 1.0 };
    }

    /// Whether the sound has lately been one voice, and not a duet, chords or a mix.
    pub fn is_monophonic(&self) -> bool {
        self.monophony.holds
    }

    /// The fundamental, if the partials are its harmonics and not the notes of a chord.
    pub fn voice(&self) -> Option<Fundamental> {
        self.fundamental.filter(|_| self.monophony.holds || self.monophony.explained > 0.0)
    }

    /// The distance in bins between the peaks that an envelope should join.
    pub fn peak_spacing(&self) -> f32 {
        let [noise_hz, chord_hz] = UNVOICED_SPACING_HZ;
        let unvoiced = (noise_hz + self.chordal * (chord_hz - noise_hz)) / self.frame.framing.bin_hz();
        let voiced = self.fundamental.map_or(unvoiced, |fundamental| fundamental.f0_bins);
        // Under a pitch that is too low, the envelope would follow the partials, and take them away as they move.
        voiced + (1.0 - self.monophony.explained).powi(2) * (unvoiced - voiced).max(0.0)
    }

    /// The pitch at the frame's centre.
    pub fn centre_pitch_hz(&self) -> Option<f32> {
        self.fundamental.map(|fundamental| fundamental.f0_bins * self.frame.framing.bin_hz())
    }

    /// The mean pitch over the last hop.
    pub fn pitch_hz(&self) -> Option<f32> {
        self.fundamental.map(|fundamental| fundamental.mean * self.frame.framing.bin_hz())
    }
}

//! The table of modes. All that differs between them is here, and no other file asks which one it is in.

use crate::Mode;

/// How a mode makes its voices.
#[derive(Clone, Copy, PartialEq)]
pub enum Synthesis {
    /// One voice by remapping its harmonics, and all else by the phase vocoder.
    Remapping,
    /// All by the phase vocoder. A voice is expected to have other notes under it.
    PhaseVocoder,
    /// From the pitch and the envelope alone.
    Resynthesis,
}

/// One row of the table.
///
/// The analysis window rises to the frame's centre and falls after it. The latency is the look-ahead plus half a grain.
/// For a low voice the window grows for free: back into the past, and on into a prediction of the future. Pairs are
/// for the highest and the lowest pitch.
pub struct Design {
    pub synthesis: Synthesis,
    pub hop_ms: f32,
    /// The length of output that a frame adds to. Grains cross-fade over this length less a hop.
    pub grain_ms: f32,
    /// How much of the input lies after the frame's centre.
    pub look_ahead_ms: f32,
    pub rise_ms: [f32; 2],
    /// How far the window goes on past the newest sample; negative where it ends before that.
    pub prediction_ms: [f32; 2],
    /// The least that the FFT spans: the longest window must fit.
    pub transform_ms: f32,
    /// A glide is the difference of two readings of the pitch. The closer those are, the longer it is averaged.
    pub glide_smoothing_s: f32,
    /// The envelope is estimated once in so many hops, and at once for a new sound.
    pub envelope_hops: usize,
    /// An estimate's jitter would modulate the harmonics; much slower than this would slur consonants.
    pub envelope_smoothing_s: f32,
    /// Whether MIDI Out holds a first note back until a scoop would be over. It takes latency to afford that.
    pub waits_for_scoops: bool,
    /// The window for the bass and the middle of what is not one voice.
    pub long: Option<LongDesign>,
}

/// What the long window's fall lacks of the input is predicted.
#[derive(Clone, Copy)]
pub struct LongDesign {
    /// The most for its rise and for its fall: in a busy mix, and in a held chord.
    pub half_ms: [f32; 2],
    /// The time that the prediction is fitted to, and the time that its taps span: at least the lowest note's period.
    pub fitted_ms: f32,
    pub taps_ms: f32,
    /// The work of fitting, in samples through a stage of the lattice. The more is predicted, the more it pays.
    pub work_per_s: f32,
}

/// Room for four periods of a 63 Hz voice.
const VOICE: Design = Design {
    synthesis: Synthesis::Remapping,
    hop_ms: 8.0,
    grain_ms: 16.0,
    look_ahead_ms: 16.9,
    rise_ms: [16.0, 33.0],
    prediction_ms: [0.0, 12.5],
    transform_ms: 64.0,
    glide_smoothing_s: 0.004,
    envelope_hops: 2,
    envelope_smoothing_s: 0.003,
    waits_for_scoops: true,
    long: Some(LongDesign { half_ms: [40.0, 80.0], fitted_ms: 170.0, taps_ms: 45.0, work_per_s: 4e6 }),
};

/// Prediction makes up most of the fall. A longer hop would save work, but its quicker fades turn a pop into a burst.
const LIVE: Design = Design {
    synthesis: Synthesis::Remapping,
    hop_ms: 3.2,
    grain_ms: 6.4,
    look_ahead_ms: 4.8,
    rise_ms: [14.0, 23.0],
    prediction_ms: [9.5, 14.5],
    transform_ms: 42.5,
    glide_smoothing_s: 0.012,
    envelope_hops: 2,
    envelope_smoothing_s: 0.003,
    waits_for_scoops: false,
    long: Some(LongDesign { half_ms: [32.0, 80.0], fitted_ms: 170.0, taps_ms: 37.0, work_per_s: 7e6 }),
};

/// The look-ahead goes to the long window, which then needs less prediction. The short one ends early.
const MUSIC: Design = Design {
    synthesis: Synthesis::PhaseVocoder,
    hop_ms: 10.67,
    grain_ms: 32.0,
    look_ahead_ms: 42.6,
    rise_ms: [26.0, 37.0],
    prediction_ms: [-16.0, -16.0],
    transform_ms: 64.0,
    glide_smoothing_s: 0.005,
    envelope_hops: 3,
    envelope_smoothing_s: 0.003,
    waits_for_scoops: true,
    long: Some(LongDesign { half_ms: [32.0, 125.0], fitted_ms: 240.0, taps_ms: 70.0, work_per_s: 4e6 }),
};

/// Its harmonics are copies of one tone's spectrum, so it has one window. Its envelope is the sound, and may not lag.
const RESYNTH: Design = Design {
    synthesis: Synthesis::Resynthesis,
    hop_ms: 5.334,
    grain_ms: 16.0,
    look_ahead_ms: 16.9,
    rise_ms: [25.0, 25.0],
    prediction_ms: [0.0, 0.0],
    transform_ms: 42.5,
    glide_smoothing_s: 0.005,
    envelope_hops: 1,
    envelope_smoothing_s: 0.0,
    waits_for_scoops: true,
    long: None,
};

impl Design {
    pub fn of(mode: Mode) -> &'static Self {
        match mode {
            Mode::Voice => &VOICE,
            Mode::Live => &LIVE,
            Mode::Music => &MUSIC,
            Mode::Resynth => &RESYNTH,
        }
    }
}

//! The pitches of one frame, as plain data for a display or a key finder.

use crate::analysis::Analysis;
use crate::limits::VOICES;

/// What was sung in one frame, and what was made of it. [`Engine::process_watched`](crate::Engine::process_watched)
/// gives every one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pitches {
    /// The time since the frame before, which depends on the Mode.
    pub duration_s: f32,
    /// The pitch of the input, if it is voiced.
    pub sung_hz: Option<f32>,
    /// Whether the input is one voice, and no chord or mix.
    pub solo: bool,
    /// As [`Snapshot::correction_target_hz`](crate::Snapshot::correction_target_hz).
    pub correction_target_hz: Option<f32>,
    /// As [`Snapshot::voices_hz`](crate::Snapshot::voices_hz).
    pub voices_hz: [Option<f32>; VOICES],
}

impl Pitches {
    /// The input's part of it.
    pub(crate) fn heard_in(analysis: &Analysis) -> Self {
        Self {
            duration_s: analysis.frame.framing.hop_s(),
            sung_hz: analysis.pitch_hz(),
            solo: analysis.is_solo(),
            ..Self::default()
        }
    }
}

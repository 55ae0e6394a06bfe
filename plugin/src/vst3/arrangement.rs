//! The widths of the buses, as agreed with the host. nice-plug is told that all are as wide as the output,
//! since it can match nothing else.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{SpeakerArr, SpeakerArrangement};

use crate::layouts::MAX_CHANNELS;

/// In channels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arrangement {
    pub input: usize,
    /// `None` if there is no such bus.
    pub sidechain: Option<usize>,
    pub output: usize,
}

impl Default for Arrangement {
    fn default() -> Self {
        Self { input: MAX_CHANNELS, sidechain: Some(MAX_CHANNELS), output: MAX_CHANNELS }
    }
}

impl Arrangement {
    /// `None` if the plugin cannot take what the host proposes.
    pub fn proposed(inputs: &[SpeakerArrangement], outputs: &[SpeakerArrangement]) -> Option<Self> {
        let width = |speakers: &SpeakerArrangement| speakers.count_ones() as usize;
        let ([input] | [input, _], [output]) = (inputs, outputs) else { return None };
        let proposed =
            Self { input: width(input), sidechain: inputs.get(1).map(width), output: width(output) };
        let widest = proposed.output.max(proposed.sidechain.unwrap_or(0));
        ((1..=proposed.output).contains(&proposed.input) && widest <= MAX_CHANNELS).then_some(proposed)
    }

    pub fn input_width(self, index: i32) -> Option<usize> {
        [Some(self.input), self.sidechain].get(usize::try_from(index).ok()?).copied()?
    }
}

pub fn speakers(width: usize) -> SpeakerArrangement {
    match width {
        0 => SpeakerArr::kEmpty,
        1 => SpeakerArr::kMono,
        _ => SpeakerArr::kStereo,
    }
}

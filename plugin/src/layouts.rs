//! The channel layouts on offer. CLAP hosts store a layout by position, so the list only grows at the end.

use nice_plug::prelude::{AudioIOLayout, NonZeroU32, PortNames, new_nonzero_u32};

/// The most channels that a port has.
pub const MAX_CHANNELS: usize = 2;

const MONO: NonZeroU32 = new_nonzero_u32(1);
const STEREO: NonZeroU32 = new_nonzero_u32(2);

/// In VST3 the buses are agreed apart from this list, and may have any mix of these widths.
pub const ALL: &[AudioIOLayout] = &[
    layout("Stereo with sidechain", STEREO, STEREO, &[STEREO]),
    layout("Mono with sidechain", MONO, MONO, &[MONO]),
    layout("Stereo", STEREO, STEREO, &[]),
    layout("Mono", MONO, MONO, &[]),
    layout("Mono to stereo", MONO, STEREO, &[]),
];

const fn layout(
    name: &'static str,
    input: NonZeroU32,
    output: NonZeroU32,
    sidechain: &'static [NonZeroU32],
) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: Some(input),
        main_output_channels: Some(output),
        aux_input_ports: sidechain,
        aux_output_ports: &[],
        names: PortNames { layout: Some(name), aux_inputs: &["Sidechain"], ..PortNames::const_default() },
    }
}

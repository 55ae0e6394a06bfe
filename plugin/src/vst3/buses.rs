//! A host's audio buses, cut down to what nice-plug can take.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{AudioBusBuffers, AudioBusBuffers__type0};

const ABSENT: AudioBusBuffers = AudioBusBuffers {
    numChannels: 0,
    silenceFlags: 0,
    __field0: AudioBusBuffers__type0 { channelBuffers32: std::ptr::null_mut() },
};

/// Bus `index` with at most `channels`, or an absent one if the host left it out or gave it no memory.
///
/// # Safety
/// `buses` is null or holds `count` buses, each of whose lists of channels is null or as long as it says.
pub unsafe fn fitted(
    buses: *const AudioBusBuffers,
    count: i32,
    index: usize,
    channels: i32,
) -> AudioBusBuffers {
    if buses.is_null() || index as i32 >= count {
        return ABSENT;
    }
    // SAFETY: the caller's promise, with `index` and `channel` checked against it. Both forms of the
    // union are a pointer to pointers.
    unsafe {
        let mut bus = *buses.add(index);
        bus.numChannels = bus.numChannels.min(channels);
        let list = bus.__field0.channelBuffers32;
        let has_memory =
            !list.is_null() && (0..bus.numChannels).all(|channel| !(*list.add(channel as usize)).is_null());
        if has_memory && bus.numChannels > 0 { bus } else { ABSENT }
    }
}

//! nice-plug's VST3 wrapper, with two mends.
//!
//! It aborts or reads out of bounds unless a block's buses are exactly as agreed, and hosts differ: Ardour 7
//! agrees on mono and then sends two channels, and an unused sidechain may be left out. It also reports no
//! tail until the first block, which is after hosts have asked.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI32, AtomicU32};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Class;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use timbrel_dsp::{Engine, Mode, Settings};

use super::buses;
use crate::Timbrel;

#[derive(Default)]
pub struct Instance {
    wrapper: Wrapper<Timbrel>,
    /// The width of the output when the host last activated the plugin. No bus is wider.
    channels: AtomicI32,
    tail_samples: AtomicU32,
}

impl Class for Instance {
    type Interfaces =
        (IComponent, IAudioProcessor, IEditController, IMidiMapping, IProcessContextRequirements);
}

/// Methods that go to the wrapper as they are.
macro_rules! forward {
    ($interface:ident: $($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $result {
            // SAFETY: the host's promises for this call hold for the same call on the wrapper.
            unsafe { $interface::$method(&self.wrapper, $($argument),*) }
        }
    )+};
}

impl IPluginBaseTrait for Instance {
    forward! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl IComponentTrait for Instance {
    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
        getBusInfo(media: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: int32, on: TBool) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }

    unsafe fn setActive(&self, on: TBool) -> tresult {
        let mut speakers: SpeakerArrangement = 0;
        // SAFETY: the only pointer is to a local variable.
        unsafe {
            self.wrapper.getBusArrangement(BusDirections_::kOutput as BusDirection, 0, &mut speakers);
            self.channels.store(speakers.count_ones() as i32, Relaxed);
            self.wrapper.setActive(on)
        }
    }
}

impl IAudioProcessorTrait for Instance {
    forward! { IAudioProcessorTrait:
        setBusArrangements(
            inputs: *mut SpeakerArrangement, input_count: int32, outputs: *mut SpeakerArrangement, output_count: int32
        ) -> tresult;
        getBusArrangement(direction: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32;
        setProcessing(on: TBool) -> tresult;
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        unsafe {
            let tail_samples =
                setup.as_ref().map_or(0, |setup| longest_tail_samples(setup.sampleRate as f32));
            self.tail_samples.store(tail_samples, Relaxed);
            self.wrapper.setupProcessing(setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's block is null or valid, with as many buses as it says. The copy points to the
        // same samples, and to lists of buses that outlive the call.
        unsafe {
            let Some(mut block) = data.as_ref().copied() else { return kInvalidArgument };
            let mut output = buses::fitted(block.outputs, block.numOutputs, 0, self.channels.load(Relaxed));
            let mut inputs =
                [0, 1].map(|index| buses::fitted(block.inputs, block.numInputs, index, output.numChannels));
            if output.numChannels > 0 {
                (*block.outputs).silenceFlags = 0;
            }
            (block.inputs, block.numInputs) = (inputs.as_mut_ptr(), inputs.len() as i32);
            (block.numOutputs, block.outputs) = (output.numChannels.min(1), &raw mut output);
            self.wrapper.process(&mut block)
        }
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.tail_samples.load(Relaxed)
    }
}

/// VST3 cannot announce a new tail, so it must cover every mode.
fn longest_tail_samples(sample_rate_hz: f32) -> u32 {
    let mut settings = Settings::default();
    let Ok(mut engine) = Engine::new(sample_rate_hz, 1, &settings) else { return 0 };
    let tail_of = |&mode: &Mode| {
        settings.mode = mode;
        engine.set(&settings);
        engine.tail_samples() as u32
    };
    Mode::ALL.iter().map(tail_of).max().unwrap_or(0)
}

impl IEditControllerTrait for Instance {
    forward! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParameterInfo(index: int32, info: *mut ParameterInfo) -> tresult;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        setComponentHandler(handler: *mut IComponentHandler) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }
}

impl IMidiMappingTrait for Instance {
    forward! { IMidiMappingTrait:
        getMidiControllerAssignment(bus: int32, channel: int16, number: CtrlNumber, id: *mut ParamID) -> tresult;
    }
}

impl IProcessContextRequirementsTrait for Instance {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

#[cfg(test)]
mod tests {
    use std::ptr::null_mut;

    use super::*;

    const LENGTH: usize = 4096;

    fn bus(channels: &mut [*mut f32]) -> AudioBusBuffers {
        let __field0 = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
        AudioBusBuffers { numChannels: channels.len() as i32, silenceFlags: 0, __field0 }
    }

    #[test]
    fn a_mono_instance_takes_buses_that_are_wider_left_out_or_without_memory() {
        for input_count in [1, 2] {
            let (instance, mut mono) = (Instance::default(), [SpeakerArr::kMono; 2]);
            let [mut left, mut right] = [[0.25; LENGTH]; 2];
            let [mut output, mut spare] = [[f32::NAN; LENGTH]; 2];
            let mut main = [left.as_mut_ptr(), right.as_mut_ptr()];
            let (mut sidechain, mut out) = ([null_mut(); 2], [output.as_mut_ptr(), spare.as_mut_ptr()]);
            let mut inputs = [bus(&mut main), bus(&mut sidechain)][..input_count].to_vec();
            let mut outputs = bus(&mut out);

            // SAFETY: zero is valid in every field of these structures, and each buffer outlives the calls.
            let latency = unsafe {
                let mut setup = ProcessSetup {
                    sampleRate: 48_000.0,
                    maxSamplesPerBlock: LENGTH as i32,
                    ..std::mem::zeroed()
                };
                let mut block = ProcessData {
                    numSamples: LENGTH as i32,
                    numInputs: input_count as i32,
                    inputs: inputs.as_mut_ptr(),
                    numOutputs: 1,
                    outputs: &mut outputs,
                    ..std::mem::zeroed()
                };
                assert_eq!(
                    instance.setBusArrangements(mono.as_mut_ptr(), 2, mono.as_mut_ptr(), 1),
                    kResultOk
                );
                assert_eq!([instance.setupProcessing(&mut setup), instance.setActive(1)], [kResultOk; 2]);
                assert!(instance.getTailSamples() > instance.getLatencySamples());
                assert_eq!(instance.process(&mut block), kResultOk);
                instance.getLatencySamples() as usize
            };
            assert!(output[latency..].iter().all(|sample| (sample - 0.25).abs() < 1e-4));
        }
    }
}

//! nice-plug's VST3 wrapper, with [`Buses`], [`Changes`] and [`Delays`] put in front of it.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use atomic_refcell::AtomicRefCell;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};
use parking_lot::Mutex;

use super::buses::Buses;
use super::changes::Changes;
use super::delays::Delays;
use crate::Timbrel;
use crate::link::Link;

pub struct Instance {
    wrapper: Wrapper<Timbrel>,
    link: Link,
    /// The width of the output while the plugin is active; else 0.
    channels: AtomicUsize,
    /// Only the audio thread borrows it.
    changes: AtomicRefCell<Changes>,
    /// Processing takes neither of these locks.
    delays: Mutex<Delays>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
}

impl Default for Instance {
    fn default() -> Self {
        let link = Link::claim();
        let wrapper = link.offer(Wrapper::default);
        Self {
            changes: AtomicRefCell::new(Changes::new(&wrapper)),
            wrapper,
            link,
            channels: AtomicUsize::new(0),
            delays: Mutex::default(),
            handler: Mutex::default(),
        }
    }
}

impl Instance {
    fn latency_samples(&self) -> u32 {
        self.delays.lock().latency(self.link.params.settings().mode)
    }

    /// Runs a call that may set the Mode between blocks, and tells the host if the latency has changed.
    fn watching_latency(&self, call: impl FnOnce() -> tresult) -> tresult {
        let before = self.latency_samples();
        let result = call();
        let handler = self.handler.lock().clone().filter(|_| self.channels.load(Relaxed) > 0);
        if let Some(handler) = handler.filter(|_| self.latency_samples() != before) {
            // SAFETY: `handler` holds a reference to the host's object.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
        result
    }

    fn play(&self, buses: &Buses, samples: Range<usize>) -> tresult {
        if samples.is_empty() {
            return kResultOk;
        }
        // SAFETY: the part points into the host's block, which outlives `buses`.
        buses.with_part(samples, |part| unsafe { self.wrapper.process(part) })
    }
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
        getState(state: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host's promises for this call hold for the same call on the wrapper.
        self.watching_latency(|| unsafe { IComponentTrait::setState(&self.wrapper, state) })
    }

    unsafe fn setActive(&self, on: TBool) -> tresult {
        let mut speakers: SpeakerArrangement = 0;
        // SAFETY: the only pointer is to a local variable.
        unsafe {
            self.wrapper.getBusArrangement(BusDirections_::kOutput as BusDirection, 0, &mut speakers);
            self.channels.store(if on == 0 { 0 } else { speakers.count_ones() as usize }, Relaxed);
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
        setProcessing(on: TBool) -> tresult;
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        unsafe {
            let delays = setup.as_ref().map(|setup| Delays::at(setup.sampleRate as f32));
            *self.delays.lock() = delays.unwrap_or_default();
            self.wrapper.setupProcessing(setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's block is null or valid.
        let (Some(block), Ok(mut changes)) = (unsafe { data.as_ref() }, self.changes.try_borrow_mut()) else {
            return kInvalidArgument;
        };
        // SAFETY: a valid block holds what it says.
        let (buses, changes) =
            unsafe { (Buses::new(*block, self.channels.load(Relaxed)), changes.read(block, &self.link)) };
        let mut done = 0;
        for (offset, change) in changes {
            let until = offset.min(buses.length);
            self.play(&buses, done..until);
            change.apply(&self.link);
            done = until;
        }
        self.play(&buses, done..buses.length)
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.latency_samples()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.delays.lock().tail
    }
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
        createView(name: FIDString) -> *mut IPlugView;
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        // SAFETY: there are no pointers.
        self.watching_latency(|| unsafe { self.wrapper.setParamNormalized(id, value) })
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        unsafe {
            *self.handler.lock() = ComRef::from_raw(handler).map(|handler| handler.to_com_ptr());
            self.wrapper.setComponentHandler(handler)
        }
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
        for (input_count, expected) in [(0, 0.0), (1, 0.25), (2, 0.25)] {
            let (instance, mut mono) = (Instance::default(), [SpeakerArr::kMono; 2]);
            let [mut left, mut right] = [[0.25; LENGTH]; 2];
            let [mut output, mut spare] = [[0.5; LENGTH]; 2];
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
            assert!(output[latency..].iter().all(|sample| (sample - expected).abs() < 1e-4));
        }
    }
}

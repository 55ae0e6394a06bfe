//! nice-plug's VST3 wrapper, with our own buses, automation, parameter list and delays put in front of it.

use std::ops::Range;
use std::slice::from_raw_parts;

use atomic_refcell::AtomicRefCell;
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};
use parking_lot::Mutex;

use super::arrangement::{Arrangement, speakers};
use super::buses::{Buses, MOST_PART_SAMPLES, Scratch};
use super::changes::Changes;
use super::parameters::{Parameters, Target};
use crate::delays::Delays;
use crate::link::Link;
use crate::{Timbrel, guard};

const INPUT: BusDirection = BusDirections_::kInput as BusDirection;

/// What processing needs while the plugin is active.
struct Playing {
    arrangement: Arrangement,
    scratch: Box<Scratch>,
}

/// What the host has said on its main thread.
#[derive(Default)]
struct Agreed {
    arrangement: Arrangement,
    delays: Delays,
    handler: Option<ComPtr<IComponentHandler>>,
    active: bool,
    /// The latency that the host knows of, or has been told to ask for.
    known_latency: u32,
}

pub struct Instance {
    wrapper: Wrapper<Timbrel>,
    link: Link,
    parameters: Parameters,
    /// The audio thread borrows it, and so does activation, which a host keeps apart from processing.
    audio: AtomicRefCell<(Changes, Option<Playing>)>,
    /// Processing never takes this lock, and no call to the host is made under it.
    agreed: Mutex<Agreed>,
}

impl Default for Instance {
    fn default() -> Self {
        let link = Link::claim();
        let wrapper = link.offer(Wrapper::default);
        let parameters = Parameters::new(&wrapper);
        Self { wrapper, link, parameters, audio: AtomicRefCell::default(), agreed: Mutex::default() }
    }
}

impl Instance {
    /// The host is taken to know it from now on.
    fn latency_samples(&self) -> u32 {
        let mut agreed = self.agreed.lock();
        agreed.known_latency = agreed.delays.latency(self.link.params.settings().mode);
        agreed.known_latency
    }

    /// Runs a call that may set the Mode between blocks, and tells the host if the latency has changed.
    fn watching_latency(&self, call: impl FnOnce() -> tresult) -> tresult {
        let result = answer(call);
        let before = self.agreed.lock().known_latency;
        let handler =
            Some(self.agreed.lock()).filter(|agreed| agreed.active).and_then(|agreed| agreed.handler.clone());
        if let Some(handler) = handler.filter(|_| self.latency_samples() != before) {
            // SAFETY: `handler` holds a reference to the host's object.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
        result
    }

    fn play(&self, buses: &Buses, samples: Range<usize>, scratch: &mut Scratch) {
        for start in samples.clone().step_by(MOST_PART_SAMPLES) {
            let part = start..samples.end.min(start + MOST_PART_SAMPLES);
            // SAFETY: the part points into the host's block, which outlives `buses`, and into `scratch`.
            buses.with_part(part, scratch, |part| unsafe { self.wrapper.process(part) });
        }
    }
}

impl Class for Instance {
    type Interfaces =
        (IComponent, IAudioProcessor, IEditController, IMidiMapping, IProcessContextRequirements);
}

/// The result of a call, or an error if it panics.
fn answer(call: impl FnOnce() -> tresult) -> tresult {
    guard::contain(call).unwrap_or(kInternalError)
}

/// Methods that go to the wrapper as they are. One that panics returns the value after `or`.
macro_rules! forward {
    ($interface:ident or $failure:expr; $($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $result {
            // SAFETY: the host's promises for this call hold for the same call on the wrapper.
            guard::contain(|| unsafe { $interface::$method(&self.wrapper, $($argument),*) }).unwrap_or($failure)
        }
    )+};
}

impl IPluginBaseTrait for Instance {
    forward! { IPluginBaseTrait or kInternalError;
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl IComponentTrait for Instance {
    forward! { IComponentTrait or kInternalError;
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: int32, on: TBool) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }

    forward! { IComponentTrait or 0;
        getBusCount(media: MediaType, direction: BusDirection) -> int32;
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        direction: BusDirection,
        index: int32,
        info: *mut BusInfo,
    ) -> tresult {
        let is_audio_input = (media, direction) == (MediaTypes_::kAudio as MediaType, INPUT);
        let width = self.agreed.lock().arrangement.input_width(index).filter(|_| is_audio_input);
        // SAFETY: the host's promises for this call hold for the same call on the wrapper, which checks `info`.
        answer(|| unsafe {
            let result = self.wrapper.getBusInfo(media, direction, index, info);
            if let Some(width) = width.filter(|_| result == kResultOk) {
                (*info).channelCount = width as int32;
            }
            result
        })
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the host's promises for this call hold for the same call on the wrapper.
        self.watching_latency(|| unsafe { IComponentTrait::setState(&self.wrapper, state) })
    }

    unsafe fn setActive(&self, on: TBool) -> tresult {
        let Ok(mut audio) = self.audio.try_borrow_mut() else { return kResultFalse };
        // SAFETY: there are no pointers.
        let result = answer(|| unsafe { self.wrapper.setActive(on) });
        self.latency_samples();
        let mut agreed = self.agreed.lock();
        agreed.active = on != 0 && result == kResultOk;
        audio.1 = agreed
            .active
            .then(|| Playing { arrangement: agreed.arrangement, scratch: Box::new([[0.0; _]; _]) });
        result
    }
}

impl IAudioProcessorTrait for Instance {
    forward! { IAudioProcessorTrait or kInternalError;
        canProcessSampleSize(size: int32) -> tresult;
        setProcessing(on: TBool) -> tresult;
    }

    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        if inputs.is_null() || outputs.is_null() || input_count < 0 || output_count < 0 {
            return kInvalidArgument;
        }
        // SAFETY: the host's lists are as long as it says, and ours as long as the wrapper is told.
        unsafe {
            let lists = (
                from_raw_parts(inputs, input_count as usize),
                from_raw_parts(outputs, output_count as usize),
            );
            let Some(arrangement) = Arrangement::proposed(lists.0, lists.1) else { return kResultFalse };
            self.agreed.lock().arrangement = arrangement;
            let mut even = [speakers(arrangement.output); 2];
            let even = even.as_mut_ptr();
            answer(|| self.wrapper.setBusArrangements(even, input_count, even, 1))
        }
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        out: *mut SpeakerArrangement,
    ) -> tresult {
        let arrangement = self.agreed.lock().arrangement;
        let width = if direction == INPUT {
            arrangement.input_width(index)
        } else {
            (index == 0).then_some(arrangement.output)
        };
        // SAFETY: the host's pointer is null or valid.
        let (Some(width), Some(out)) = (width, unsafe { out.as_mut() }) else { return kInvalidArgument };
        *out = speakers(width);
        kResultOk
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        answer(|| unsafe {
            let delays = setup.as_ref().map(|setup| Delays::at(setup.sampleRate as f32));
            self.agreed.lock().delays = delays.unwrap_or_default();
            self.wrapper.setupProcessing(setup)
        })
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's block is null or valid.
        let (Some(block), Ok(mut audio)) = (unsafe { data.as_ref() }, self.audio.try_borrow_mut()) else {
            return kInvalidArgument;
        };
        let (changes, playing) = &mut *audio;
        answer(|| {
            // SAFETY: a valid block holds what it says.
            let changes = unsafe { changes.read(block, &self.parameters, &self.link) };
            let Some(Playing { arrangement, scratch }) = playing else {
                changes.for_each(|(_, change)| change.apply(&self.link));
                return kResultOk;
            };
            // SAFETY: as above.
            let (buses, mut done) = (unsafe { Buses::new(*block, *arrangement) }, 0);
            for (offset, change) in changes {
                let until = offset.min(buses.length);
                self.play(&buses, done..until, scratch);
                change.apply(&self.link);
                done = until;
            }
            self.play(&buses, done..buses.length, scratch);
            kResultOk
        })
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.latency_samples()
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.agreed.lock().delays.tail
    }
}

impl IEditControllerTrait for Instance {
    forward! { IEditControllerTrait or kInternalError;
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
    }

    forward! { IEditControllerTrait or 0.0;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
    }

    forward! { IEditControllerTrait or std::ptr::null_mut();
        createView(name: FIDString) -> *mut IPlugView;
    }

    unsafe fn getParameterCount(&self) -> int32 {
        self.parameters.infos.len() as int32
    }

    unsafe fn getParameterInfo(&self, index: int32, out: *mut ParameterInfo) -> tresult {
        let Some(&info) = self.parameters.infos.get(index as usize).filter(|_| !out.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: the host gives room for the answer.
        unsafe { out.write(info) };
        kResultOk
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        // SAFETY: there are no pointers.
        self.parameters.resting_value(id).unwrap_or_else(|| unsafe { self.wrapper.getParamNormalized(id) })
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        self.watching_latency(|| match self.parameters.target(id).filter(|_| value.is_finite()) {
            Some(Target::Control(control)) => {
                self.link.edit(control, value as f32);
                kResultOk
            }
            Some(Target::Controller { .. }) => kResultOk,
            None => kInvalidArgument,
        })
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's pointer is null or valid.
        answer(|| unsafe {
            let held = ComRef::from_raw(handler).map(|handler| handler.to_com_ptr());
            let _released_after_the_lock = std::mem::replace(&mut self.agreed.lock().handler, held);
            self.wrapper.setComponentHandler(handler)
        })
    }
}

impl IMidiMappingTrait for Instance {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        out: *mut ParamID,
    ) -> tresult {
        let mut id = 0;
        // SAFETY: the wrapper writes to a local variable, and the host's pointer is null or valid.
        unsafe {
            let found = self.wrapper.getMidiControllerAssignment(bus, channel, number, &mut id) == kResultOk;
            let Some(out) = out.as_mut().filter(|_| found && self.parameters.target(id).is_some()) else {
                return kResultFalse;
            };
            *out = id;
        }
        kResultOk
    }
}

impl IProcessContextRequirementsTrait for Instance {
    forward! { IProcessContextRequirementsTrait or 0;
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

//! An active VST3 instance.

use std::ffi::c_void;
use std::mem::zeroed;

use timbrel_dsp::Control;
use timbrel_tests::plugin_under_test;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use crate::host::{Host, Lists, Points};

pub const RATE: f32 = 48_000.0;

pub struct Instance {
    pub processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub host: ComWrapper<Host>,
}

impl Instance {
    /// The CLAP bundle and the VST3 bundle hold the same library.
    pub fn load() -> Self {
        unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(plugin_under_test()).unwrap()));
            let entry =
                library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory").unwrap();
            let mut object: *mut c_void = std::ptr::null_mut();
            let (class, interface) = (b"TimbrelPitchShft".as_ptr().cast(), IComponent::IID.as_ptr().cast());
            ComPtr::from_raw(entry()).unwrap().createInstance(class, interface, &mut object);
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            let host = ComWrapper::new(Host::default());
            let instance =
                Self { processor: component.cast().unwrap(), controller: component.cast().unwrap(), host };

            instance.controller.setComponentHandler(instance.host.as_com_ref().unwrap().as_ptr());
            let mut mono = [SpeakerArr::kMono; 2];
            instance.processor.setBusArrangements(mono.as_mut_ptr(), 2, mono.as_mut_ptr(), 1);
            let mut setup =
                ProcessSetup { sampleRate: RATE.into(), maxSamplesPerBlock: RATE as i32, ..zeroed() };
            assert_eq!(
                [instance.processor.setupProcessing(&mut setup), component.setActive(1)],
                [kResultOk; 2]
            );
            instance.host.calls.lock().unwrap().clear();
            instance
        }
    }

    pub fn id(&self, control: Control) -> ParamID {
        unsafe {
            let mut info = zeroed();
            self.controller.getParameterInfo(control as i32, &mut info);
            info.id
        }
    }

    pub fn play(&self, input: &[f32], automation: Vec<Points>, events: Vec<Event>) -> Vec<f32> {
        let mut audio = input.to_vec();
        let mut channel = audio.as_mut_ptr();
        let __field0 = AudioBusBuffers__type0 { channelBuffers32: &mut channel };
        let mut buses = [AudioBusBuffers { numChannels: 1, silenceFlags: 0, __field0 }; 2];
        let [inputs, outputs] = &mut buses;
        let lists = ComWrapper::new(Lists(automation.into_iter().map(ComWrapper::new).collect(), events));
        let mut block = ProcessData {
            numSamples: audio.len() as i32,
            numInputs: 1,
            numOutputs: 1,
            inputs,
            outputs,
            inputParameterChanges: lists.as_com_ref().unwrap().as_ptr(),
            inputEvents: lists.as_com_ref().unwrap().as_ptr(),
            ..unsafe { zeroed() }
        };
        assert_eq!(unsafe { self.processor.process(&mut block) }, kResultOk);
        audio
    }
}

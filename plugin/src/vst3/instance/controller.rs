//! The instance as a controller: its parameters, and which MIDI controllers they stand for.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use super::{Instance, answer, forward};
use crate::vst3::parameters::Target;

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

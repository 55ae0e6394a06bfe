//! The editor's gestures as the host's.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::ParamSetter;
use timbrel_dsp::{Control, Settings};
use timbrel_gui::Host;

use crate::params::{Parameter, Parameters, with_param};

pub struct Bridge {
    pub params: Arc<Parameters>,
    pub context: GuiContext,
    /// The size that the window is to take after this frame.
    pub wanted_size: Option<[u32; 2]>,
}

impl Bridge {
    fn parts(&self, control: Control) -> (ParamSetter<'_>, &Parameter) {
        (self.context.param_setter(), self.params.of(control))
    }
}

impl Host for Bridge {
    fn settings(&self) -> Settings {
        self.params.base_settings()
    }

    fn begin_gesture(&mut self, control: Control) {
        let (setter, parameter) = self.parts(control);
        with_param!(parameter, param => setter.begin_set_parameter(param));
    }

    fn set(&mut self, control: Control, value: f32) {
        let (setter, parameter) = self.parts(control);
        let (min, max) = control.range().into_inner();
        with_param!(parameter, param => setter.set_parameter_normalized(param, (value - min) / (max - min)));
    }

    fn end_gesture(&mut self, control: Control) {
        let (setter, parameter) = self.parts(control);
        with_param!(parameter, param => setter.end_set_parameter(param));
    }

    fn resize(&mut self, size: [u32; 2]) {
        self.wanted_size = Some(size);
    }
}

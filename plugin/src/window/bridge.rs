//! The editor's gestures as the host's.

use std::sync::{Arc, Weak};

use nice_plug::context::gui::GuiContext;
use timbrel_dsp::{Control, Settings};
use timbrel_gui::Host;

use super::errands::{Courier, Errand};
use crate::params::{Parameters, with_param};

#[derive(Clone, Copy)]
pub enum Edit {
    Begin,
    Set(f32),
    End,
}

/// Passes edits to the host, on the thread that calls it.
#[derive(Clone)]
pub struct Setter {
    pub params: Arc<Parameters>,
    pub context: GuiContext,
    /// A host may destroy the plugin with its window open. An edit would then panic in nice-plug.
    pub plugin_alive: Weak<()>,
}

impl Setter {
    pub fn perform(&self, control: Control, edit: Edit) {
        if self.plugin_alive.strong_count() == 0 {
            return;
        }
        let (setter, (min, max)) = (self.context.param_setter(), control.range().into_inner());
        with_param!(self.params.of(control), param => match edit {
            Edit::Begin => setter.begin_set_parameter(param),
            Edit::Set(value) => setter.set_parameter_normalized(param, (value - min) / (max - min)),
            Edit::End => setter.end_set_parameter(param),
        });
    }
}

pub struct Bridge {
    pub setter: Setter,
    /// Present if the host takes edits only on a thread other than the one that draws.
    pub courier: Option<Courier>,
    /// The size that the window is to take after this frame.
    pub wanted_size: Option<[u32; 2]>,
}

impl Bridge {
    fn edit(&mut self, control: Control, edit: Edit) {
        match &self.courier {
            Some(courier) => courier.add(Errand::Edit(control, edit)),
            None => self.setter.perform(control, edit),
        }
    }
}

impl Host for Bridge {
    fn settings(&self) -> Settings {
        self.setter.params.base_settings()
    }

    fn begin_gesture(&mut self, control: Control) {
        self.edit(control, Edit::Begin);
    }

    fn set(&mut self, control: Control, value: f32) {
        self.edit(control, Edit::Set(value));
    }

    fn end_gesture(&mut self, control: Control) {
        self.edit(control, Edit::End);
    }

    fn resize(&mut self, size: [u32; 2]) {
        self.wanted_size = Some(size);
    }
}

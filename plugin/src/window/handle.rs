//! An open window, as its host holds it.

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle};
use nice_plug_egui::{EguiEditorHandle, baseview};

use super::errands::Errands;
use super::thread_end;
use crate::telemetry::Switch;

/// The fields are in the order in which they must be dropped.
pub struct OpenWindow {
    pub window: baseview::Window,
    pub _thread_end: thread_end::Wait,
    /// The standalone app has no host to run them.
    pub errands: Option<Errands>,
    pub telemetry: Switch,
}

pub struct Handle(pub EguiEditorHandle);

impl EditorHandle for Handle {
    type Window = OpenWindow;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, open: &OpenWindow) {
        self.0.host_main_thread_callback(&open.window);
        if let Some(errands) = &open.errands {
            errands.run(Some(&open.window));
        }
    }

    fn run_until_closed(open: OpenWindow) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(open.window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, open: &OpenWindow) -> Result<(), Self::Error> {
        self.0.set_parent(parent, &open.window)
    }

    fn show(&self, open: &OpenWindow) -> Result<(), Self::Error> {
        open.telemetry.turn(true);
        self.0.show(&open.window)
    }

    fn hide(&self, open: &OpenWindow) -> Result<(), Self::Error> {
        open.telemetry.turn(false);
        self.0.hide(&open.window)
    }

    fn set_size(&self, size: NativeSize<u32>, open: &OpenWindow) -> Result<(), Self::Error> {
        self.0.set_size(size, &open.window)
    }

    fn adjust_size(&self, size: NativeSize<u32>, open: &OpenWindow) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &open.window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, open: &OpenWindow) -> Result<(), Self::Error> {
        self.0.set_fallback_scale_factor(scale, &open.window)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.0.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}

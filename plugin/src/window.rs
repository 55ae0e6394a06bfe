//! The editor in a host's window.

use std::error::Error;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor, ParamSetter, ParentWindowHandle, ResizeHint};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};
use parking_lot::Mutex;
use timbrel_dsp::{Control, Settings};
use timbrel_gui::{Host, Session};
use timbrel_presets::UserFolder;

use crate::params::{Parameter, Parameters, with_param};
use crate::telemetry::Receiver;

/// What outlives each opening of the window.
struct Lasting {
    editor: timbrel_gui::Editor,
    receiver: Receiver,
}

/// Opens the editor. nice-plug-egui fixes a window's size before any state is loaded, so each opening
/// gets an editor of its own, at the size that the session holds by then.
pub struct Window {
    params: Arc<Parameters>,
    lasting: Arc<Mutex<Lasting>>,
    /// Pixels per point, as last seen.
    scale: Arc<Mutex<f64>>,
}

impl Window {
    pub fn new(params: Arc<Parameters>, receiver: Receiver) -> Self {
        let editor = timbrel_gui::Editor::new(UserFolder::standard().ok());
        Self {
            params,
            lasting: Arc::new(Mutex::new(Lasting { editor, receiver })),
            scale: Arc::new(Mutex::new(1.0)),
        }
    }

    fn logical_size(&self) -> LogicalSize<f32> {
        logical(self.params.session.lock().size)
    }
}

fn logical([width, height]: [u32; 2]) -> LogicalSize<f32> {
    LogicalSize::new(width as f32, height as f32)
}

impl Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let app = App {
            host: Bridge { params: self.params.clone(), context: context.clone() },
            lasting: self.lasting.clone(),
            scale: self.scale.clone(),
            needs_size: true,
        };
        // Open at the size that the host was told. The scale is known only now, so the first frame corrects it.
        let state = EguiEditorState::from_size(self.size(), 1.0);
        let settings = EguiNiceSettings::new().with_tile("Timbrel").with_resize_hint(self.resize_hint());
        let editor =
            create_egui_editor(state, RepaintNotifier::new(), settings, app).ok_or("egui gave no editor")?;
        editor.spawn(parent, wait_for_parent, fallback_scale_factor, context, host)
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.logical_size().into(), *self.scale.lock())
    }

    // No largest size: on X11, baseview would read it in pixels when the scale comes from the host.
    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_max_logical_size(Some(logical(Session::MIN_SIZE)), None)
    }
}

/// One opening of the window.
struct App {
    host: Bridge,
    lasting: Arc<Mutex<Lasting>>,
    scale: Arc<Mutex<f64>>,
    /// The window has just opened or been made too small, and is to be given the session's size.
    needs_size: bool,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        timbrel_gui::Editor::prepare(&context);
        *self.scale.lock() = frame.baseview_window().scale_factor();
        self.lasting.lock().receiver.set_observed(true);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        // Work on a copy: a host may save the state from within a gesture, which takes the same lock.
        let before = self.host.params.session.lock().clone();
        let mut session = before.clone();
        if std::mem::take(&mut self.needs_size) {
            let size = logical(session.size);
            ui.ctx().send_viewport_cmd(egui::ViewportCommand::InnerSize(egui::vec2(size.width, size.height)));
        }
        let Lasting { editor, receiver } = &mut *self.lasting.lock();
        editor.show(ui, &mut self.host, &receiver.read(), &mut session);
        if session != before {
            *self.host.params.session.lock() = session;
        }
    }

    fn resized(&mut self, size: WindowSize) {
        *self.scale.lock() = size.scale_factor;
        let [width, height]: [u32; 2] = size.logical.cast::<u32>().into();
        self.needs_size = width < Session::MIN_SIZE[0] || height < Session::MIN_SIZE[1];
        if !self.needs_size {
            self.host.params.session.lock().size = [width, height];
        }
    }
}

// nice-plug-egui 0.6 never calls `editor_closed`.
impl Drop for App {
    fn drop(&mut self) {
        // A host may destroy the plugin with its window open. Ending a gesture would then panic in nice-plug.
        if Arc::strong_count(&self.lasting) == 1 {
            return;
        }
        let Lasting { editor, receiver } = &mut *self.lasting.lock();
        receiver.set_observed(false);
        editor.close(&mut self.host);
    }
}

/// The editor's gestures as the host's.
struct Bridge {
    params: Arc<Parameters>,
    context: GuiContext,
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
}

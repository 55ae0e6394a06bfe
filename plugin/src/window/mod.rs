//! The editor in a host's window.

mod bridge;
mod handle;
mod thread_end;

use std::error::Error;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor, ParentWindowHandle, ResizeHint};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};
use parking_lot::Mutex;
use timbrel_gui::Session;
use timbrel_presets::UserFolder;

use crate::params::Parameters;
use crate::telemetry::Receiver;
use bridge::Bridge;
use handle::{Handle, HostLink, OpenWindow, Resizer};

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
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let host = host.map(HostLink::new);
        // The window opens at the size that the host was told, before the scale was known. Its first
        // frame corrects that.
        let wanted_size = Some(self.params.session.lock().size);
        let (token, _thread_end) = thread_end::pair();
        let app = App {
            token: Some(token),
            host: Bridge { params: self.params.clone(), context: context.clone(), wanted_size },
            resizer: host.as_ref().map(|host| host.resizer.clone()),
            lasting: self.lasting.clone(),
            scale: self.scale.clone(),
        };
        let state = EguiEditorState::from_size(self.size(), 1.0);
        let settings = EguiNiceSettings::new().with_tile("Timbrel").with_resize_hint(self.resize_hint());
        let editor =
            create_egui_editor(state, RepaintNotifier::new(), settings, app).ok_or("egui gave no editor")?;
        let methods = host.as_ref().map(HostLink::methods);
        let SpawnedEditor { handle, window } =
            editor.spawn(parent, wait_for_parent, fallback_scale_factor, context, methods)?;
        Ok(SpawnedEditor { handle: Handle(handle), window: OpenWindow { window, host, _thread_end } })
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
    resizer: Option<Resizer>,
    token: Option<thread_end::Token>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(token) = self.token.take() {
            token.hold_on_this_thread();
        }
        timbrel_gui::Editor::prepare(&context);
        *self.scale.lock() = frame.baseview_window().scale_factor();
        self.lasting.lock().receiver.set_observed(true);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        // Work on a copy: a host may save the state from within a gesture, which takes the same lock.
        let before = self.host.params.session.lock().clone();
        let mut session = before.clone();
        let Lasting { editor, receiver } = &mut *self.lasting.lock();
        editor.show(ui, &mut self.host, &receiver.read(), &mut session);
        if session != before {
            *self.host.params.session.lock() = session;
        }

        let Some(size) = self.host.wanted_size.take().map(logical) else { return };
        let points = egui::vec2(size.width, size.height);
        match &mut self.resizer {
            _ if ui.ctx().content_rect().size().round() == points => {}
            Some(resizer) => resizer.request(size, *self.scale.lock()),
            None => ui.ctx().send_viewport_cmd(egui::ViewportCommand::InnerSize(points)),
        }
    }

    fn resized(&mut self, size: WindowSize) {
        *self.scale.lock() = size.scale_factor;
        let [width, height]: [u32; 2] = size.logical.cast::<u32>().into();
        let too_small = width < Session::MIN_SIZE[0] || height < Session::MIN_SIZE[1];
        let mut session = self.host.params.session.lock();
        self.host.wanted_size = too_small.then_some(session.size);
        if !too_small {
            session.size = [width, height];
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

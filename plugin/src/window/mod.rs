//! The editor in a host's window.

mod app;
mod bridge;
mod errands;
mod handle;
mod thread_end;
mod visibility;

use std::error::Error;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor, ParentWindowHandle, PluginApi, ResizeHint};
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor};
use parking_lot::Mutex;
use timbrel_gui::Session;
use timbrel_presets::UserFolder;

use crate::params::Parameters;
use crate::telemetry::Receiver;
use app::{App, Lasting, logical};
use bridge::{Bridge, Setter};
use errands::Errands;
use handle::{Handle, OpenWindow};

/// Opens the editor. nice-plug-egui fixes a window's size before any state is loaded, so each opening
/// gets an editor of its own, at the size that the session holds by then.
pub struct Window {
    params: Arc<Parameters>,
    lasting: Arc<Mutex<Lasting>>,
    /// Pixels per point, as last seen.
    scale: Arc<Mutex<f64>>,
    alive: Arc<()>,
}

impl Window {
    pub fn new(params: Arc<Parameters>, receiver: Receiver) -> Self {
        let editor = timbrel_gui::Editor::new(UserFolder::standard().ok());
        Self {
            params,
            lasting: Arc::new(Mutex::new(Lasting { editor, receiver })),
            scale: Arc::new(Mutex::new(1.0)),
            alive: Arc::new(()),
        }
    }

    fn logical_size(&self) -> LogicalSize<f32> {
        logical(self.params.session.lock().size)
    }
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
        let plugin_alive = Arc::downgrade(&self.alive);
        let setter = Setter { params: self.params.clone(), context: context.clone(), plugin_alive };
        let errands = host.map(|host| Errands::new(host, setter.clone()));
        // Other systems draw on the main thread, where a resize in mid-frame would re-enter egui.
        let courier =
            errands.as_ref().filter(|_| cfg!(target_os = "linux")).map(|errands| errands.courier.clone());
        // CLAP's edits are queued for the audio thread, which any thread may do.
        let edit_courier = courier.clone().filter(|_| context.plugin_api() == PluginApi::Vst3);
        let telemetry = self.lasting.lock().receiver.switch();
        // The window opens at the size that the host was told, before the scale was known. Its first
        // frame corrects that.
        let wanted_size = Some(self.params.session.lock().size);
        let (token, _thread_end) = thread_end::pair();
        let app = App {
            token: Some(token),
            visibility: None,
            host: Bridge { setter, courier: edit_courier, wanted_size },
            courier,
            lasting: self.lasting.clone(),
            scale: self.scale.clone(),
        };
        let state = EguiEditorState::from_size(self.size(), 1.0);
        let settings = EguiNiceSettings::new().with_tile("Timbrel").with_resize_hint(self.resize_hint());
        let editor =
            create_egui_editor(state, RepaintNotifier::new(), settings, app).ok_or("egui gave no editor")?;
        let methods = errands.as_ref().map(Errands::methods);
        let SpawnedEditor { handle, window } =
            editor.spawn(parent, wait_for_parent, fallback_scale_factor, context, methods)?;
        Ok(SpawnedEditor {
            handle: Handle(handle),
            window: OpenWindow { window, _thread_end, errands, telemetry },
        })
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.logical_size().into(), *self.scale.lock())
    }

    #[allow(unsafe_code, reason = "it sets the whole process up for sharp drawing on Windows")]
    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller's promise is the same: no host shares this process.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() }
    }

    // No largest size: on X11, baseview would read it in pixels when the scale comes from the host.
    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_max_logical_size(Some(logical(Session::MIN_SIZE)), None)
    }
}

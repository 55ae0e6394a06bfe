//! One opening of the window: its frames, its size and its end.

use std::sync::Arc;
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{Frame, KeyCapture, NiceEguiApp};
use parking_lot::Mutex;
use timbrel_gui::Session;

use super::bridge::Bridge;
use super::errands::{Courier, Errand};
use super::thread_end;
use super::visibility::Visibility;
use crate::telemetry::Receiver;

/// How often a hidden window looks whether it is shown again.
const HIDDEN_FRAME: Duration = Duration::from_millis(120);

/// What outlives each opening of the window.
pub struct Lasting {
    pub editor: timbrel_gui::Editor,
    pub receiver: Receiver,
}

pub fn logical([width, height]: [u32; 2]) -> LogicalSize<f32> {
    LogicalSize::new(width as f32, height as f32)
}

pub struct App {
    pub host: Bridge,
    pub lasting: Arc<Mutex<Lasting>>,
    pub scale: Arc<Mutex<f64>>,
    pub courier: Option<Courier>,
    pub token: Option<thread_end::Token>,
    /// Known on X11 only.
    pub visibility: Option<Visibility>,
}

impl App {
    fn draw(&mut self, ui: &mut egui::Ui) {
        let Lasting { editor, receiver } = &mut *self.lasting.lock();
        if let Some(hidden) = self.visibility.as_ref().map(Visibility::is_hidden) {
            receiver.switch().turn(!hidden);
            if hidden {
                editor.close(&mut self.host);
                return ui.ctx().request_repaint_after(HIDDEN_FRAME);
            }
        }
        // Work on a copy: a host may save the state from within a gesture, which takes the same lock.
        let before = self.host.setter.params.session.lock().clone();
        let mut session = before.clone();
        editor.show(ui, &mut self.host, &receiver.read(), &mut session);
        if session != before {
            *self.host.setter.params.session.lock() = session;
        }
    }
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
        self.visibility = Visibility::of(frame.baseview_window());
        let receiver = &mut self.lasting.lock().receiver;
        // What was left unread when the window last closed is stale.
        receiver.read();
        receiver.switch().turn(true);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.draw(ui);
        // The space bar and the other shortcuts are the host's.
        let typing = ui.ctx().text_edit_focused();
        frame.set_key_capture(if typing { KeyCapture::CaptureAll } else { KeyCapture::IgnoreAll });

        if let Some(size) = self.host.wanted_size.take().map(logical) {
            let points = egui::vec2(size.width, size.height);
            match &self.courier {
                _ if ui.ctx().content_rect().size().round() == points => {}
                Some(courier) => courier.add(Errand::Resize(size, *self.scale.lock())),
                None => ui.ctx().send_viewport_cmd(egui::ViewportCommand::InnerSize(points)),
            }
        }
        self.courier.iter_mut().for_each(Courier::deliver);
    }

    fn resized(&mut self, size: WindowSize) {
        *self.scale.lock() = size.scale_factor;
        let [width, height]: [u32; 2] = size.logical.cast::<u32>().into();
        let too_small = width < Session::MIN_SIZE[0] || height < Session::MIN_SIZE[1];
        let mut session = self.host.setter.params.session.lock();
        self.host.wanted_size = too_small.then_some(session.size);
        if !too_small {
            session.size = [width, height];
        }
    }
}

// nice-plug-egui 0.6 never calls `editor_closed`.
impl Drop for App {
    fn drop(&mut self) {
        let Lasting { editor, receiver } = &mut *self.lasting.lock();
        receiver.switch().turn(false);
        editor.close(&mut self.host);
    }
}

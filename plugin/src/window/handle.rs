//! An open window, which asks its host for a new size before taking it.
//!
//! baseview resizes itself first and tells the host afterwards. In a GTK host such as Ardour, the first
//! step is ignored and the second never comes.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::Arc;

use nice_plug::editor::dpi::{LogicalSize, NativeSize, Size};
use nice_plug::editor::{EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle};
use nice_plug_egui::{EguiEditorHandle, baseview};
use parking_lot::Mutex;

use super::thread_end;

/// A size, and the pixels per point to go with it.
type Request = (LogicalSize<f32>, f64);

/// The host's resizing, shared with baseview on the main thread.
#[derive(Clone)]
pub struct Callbacks(Rc<RefCell<Box<dyn HostCallbacks>>>);

impl HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.0.try_borrow_mut()?.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        if let Ok(mut host) = self.0.try_borrow_mut() {
            host.destroyed();
        }
    }
}

/// Carries a request from the thread that draws to the host's main thread.
#[derive(Clone)]
pub struct Resizer {
    pending: Arc<Mutex<Option<Request>>>,
    caller: Arc<Mutex<Box<dyn HostMainThreadCaller>>>,
}

impl Resizer {
    pub fn request(&mut self, size: LogicalSize<f32>, scale: f64) {
        *self.pending.lock() = Some((size, scale));
        self.call_main_thread();
    }
}

impl HostMainThreadCaller for Resizer {
    fn call_main_thread(&mut self) {
        self.caller.lock().call_main_thread();
    }
}

/// The plugin's share of a host's methods.
#[derive(Clone)]
pub struct HostLink {
    callbacks: Callbacks,
    pub resizer: Resizer,
}

impl HostLink {
    pub fn new(host: HostMethods) -> Self {
        Self {
            callbacks: Callbacks(Rc::new(RefCell::new(host.callbacks))),
            resizer: Resizer {
                pending: Arc::default(),
                caller: Arc::new(Mutex::new(host.main_thread_caller)),
            },
        }
    }

    /// baseview's share.
    pub fn methods(&self) -> HostMethods {
        HostMethods {
            callbacks: Box::new(self.callbacks.clone()),
            main_thread_caller: Box::new(self.resizer.clone()),
        }
    }
}

pub struct OpenWindow {
    pub window: baseview::Window,
    /// The standalone app has none.
    pub host: Option<HostLink>,
    /// After `window`, so that it is dropped once that has been told to close.
    pub _thread_end: thread_end::Wait,
}

pub struct Handle(pub EguiEditorHandle);

impl EditorHandle for Handle {
    type Window = OpenWindow;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, open: &OpenWindow) {
        self.0.host_main_thread_callback(&open.window);
        let Some(host) = &open.host else { return };
        let Some((size, scale)) = host.resizer.pending.lock().take() else { return };
        if host.callbacks.clone().request_resize(size.into(), scale).is_ok()
            && let Err(error) = open.window.resize(size)
        {
            nice_plug::nice_error!("Timbrel cannot resize its window: {error}");
        }
    }

    fn run_until_closed(open: OpenWindow) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(open.window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, open: &OpenWindow) -> Result<(), Self::Error> {
        self.0.set_parent(parent, &open.window)
    }

    fn show(&self, open: &OpenWindow) -> Result<(), Self::Error> {
        self.0.show(&open.window)
    }

    fn hide(&self, open: &OpenWindow) -> Result<(), Self::Error> {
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

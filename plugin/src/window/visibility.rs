//! Whether the window can be seen. Ardour closes an editor by hiding the window around it, and says nothing.

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::protocol::xproto::{ConnectionExt, MapState};
use x11rb::rust_connection::RustConnection;

pub struct Visibility {
    connection: RustConnection,
    window: u32,
}

impl Visibility {
    pub fn of(window: &WindowContext) -> Option<Self> {
        let window = match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            RawWindowHandle::Xlib(handle) => handle.window as _,
            _ => return None,
        };
        Some(Self { connection: x11rb::connect(None).ok()?.0, window })
    }

    pub fn is_hidden(&self) -> bool {
        let attributes =
            self.connection.get_window_attributes(self.window).ok().and_then(|asked| asked.reply().ok());
        attributes.is_some_and(|attributes| attributes.map_state != MapState::VIEWABLE)
    }
}

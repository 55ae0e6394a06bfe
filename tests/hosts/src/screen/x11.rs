//! A virtual X11 screen: its windows, its pointer, its keys, and pictures of it.

use std::env;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clack_extensions::gui::{GuiSize, Window};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, ConnectionExt as _};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::Picture;

/// The name that VST3 has for this kind of window.
pub const VST3_KIND: &std::ffi::CStr = c"X11EmbedWindowID";
const SPACE: u8 = 65;
const TAB: u8 = 23;
/// Set in the copy of the program that runs on the virtual screen.
const INSIDE_VARIABLE: &str = "TIMBREL_VIRTUAL_SCREEN";
/// Room for two editors side by side, or one at 200 %.
const SCREEN: &str = "-screen 0 2800x1600x24";

/// Runs this program again under Xvfb, where it calls `work`. No window opens on the user's own screen.
pub fn on_virtual_screen(work: impl FnOnce(&Screen) -> Result<()>) -> Result<()> {
    if env::var_os(INSIDE_VARIABLE).is_some() {
        let (connection, number) = x11rb::connect(None)?;
        let root = connection.setup().roots[number].root;
        return work(&Screen { connection, root });
    }
    let status = Command::new("xvfb-run")
        .args(["--auto-servernum", "--server-args", SCREEN])
        .arg(env::current_exe()?)
        .args(env::args_os().skip(1))
        .env(INSIDE_VARIABLE, "1")
        .status()
        .context("cannot run xvfb-run; `cargo xtask test` installs it")?;
    ensure!(status.success(), "the run on the virtual screen ended with {status}");
    Ok(())
}

pub struct Screen {
    connection: RustConnection,
    root: u32,
}

/// A host's window, for an editor to be embedded in.
pub struct Pane<'a> {
    screen: &'a Screen,
    window: u32,
    pub size: GuiSize,
}

impl Screen {
    /// Opens an empty window `left` pixels from the screen's edge.
    pub fn pane(&self, left: i16, size: GuiSize) -> Result<Pane<'_>> {
        let (connection, window) = (&self.connection, self.connection.generate_id()?);
        let (width, height, class) =
            (size.width as u16, size.height as u16, xproto::WindowClass::INPUT_OUTPUT);
        connection.create_window(
            0,
            window,
            self.root,
            left,
            0,
            width,
            height,
            0,
            class,
            0,
            &xproto::CreateWindowAux::new().event_mask(xproto::EventMask::KEY_PRESS),
        )?;
        connection.map_window(window)?.check()?;
        Ok(Pane { screen: self, window, size })
    }
}

impl Pane<'_> {
    pub fn handle(&self) -> *mut std::ffi::c_void {
        self.window as _
    }

    pub fn for_clap(&self) -> Window<'static, 'static> {
        Window::from_x11_handle(self.window as _)
    }

    /// Waits a moment, as an event loop would.
    pub fn idle(&self) {
        std::thread::sleep(super::GLANCE);
    }

    /// Presses and releases the space bar, or else Tab.
    pub fn tap(&self, space: bool) -> Result<()> {
        for kind in [xproto::KEY_PRESS_EVENT, xproto::KEY_RELEASE_EVENT] {
            let code = if space { SPACE } else { TAB };
            self.screen.connection.xtest_fake_input(kind, code, x11rb::CURRENT_TIME, x11rb::NONE, 0, 0, 0)?;
        }
        Ok(self.screen.connection.sync()?)
    }

    /// For each key that has reached the host since the last call, whether it is the space bar.
    pub fn take_keys(&self) -> Result<Vec<bool>> {
        let mut keys = Vec::new();
        while let Some(event) = self.screen.connection.poll_for_event()? {
            if let x11rb::protocol::Event::KeyPress(key) = event {
                keys.push(key.detail == SPACE);
            }
        }
        Ok(keys)
    }

    pub fn fit(&mut self, size: GuiSize) -> Result<()> {
        self.size = size;
        let geometry = xproto::ConfigureWindowAux::new().width(size.width).height(size.height);
        Ok(self.screen.connection.configure_window(self.window, &geometry)?.check()?)
    }

    /// Hides or shows the window, without a word to the editor in it.
    pub fn set_shown(&self, shown: bool) -> Result<()> {
        let connection = &self.screen.connection;
        Ok(if shown { connection.map_window(self.window) } else { connection.unmap_window(self.window) }?
            .check()?)
    }

    pub fn move_pointer(&self, x: i16, y: i16) -> Result<()> {
        Ok(self.screen.connection.warp_pointer(x11rb::NONE, self.window, 0, 0, 0, 0, x, y)?.check()?)
    }

    /// Presses or releases the left button.
    pub fn press(&self, down: bool) -> Result<()> {
        let kind = if down { xproto::BUTTON_PRESS_EVENT } else { xproto::BUTTON_RELEASE_EVENT };
        self.screen.connection.xtest_fake_input(kind, 1, x11rb::CURRENT_TIME, x11rb::NONE, 0, 0, 0)?;
        Ok(self.screen.connection.sync()?)
    }

    pub fn picture(&self) -> Result<Picture> {
        let (GuiSize { width, height }, format) = (self.size, xproto::ImageFormat::Z_PIXMAP);
        let image = self
            .screen
            .connection
            .get_image(format, self.window, 0, 0, width as u16, height as u16, !0)?
            .reply()?;
        let pixels =
            image.data.as_chunks().0.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect();
        Ok(Picture { width: width as usize, height: height as usize, pixels })
    }

    pub fn close(self) -> Result<()> {
        Ok(self.screen.connection.destroy_window(self.window)?.check()?)
    }
}

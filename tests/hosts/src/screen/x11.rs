//! A virtual X11 screen: its windows, its pointer, and pictures of it.

use std::env;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clack_extensions::gui::GuiSize;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{self, ConnectionExt as _};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

/// Set in the copy of the program that runs on the virtual screen.
const INSIDE_VARIABLE: &str = "TIMBREL_VIRTUAL_SCREEN";
/// Room for two editors side by side, or one at 200 %.
const SCREEN: &str = "-screen 0 2800x1600x24";
/// The pause between two looks at a window.
pub const GLANCE: Duration = Duration::from_millis(20);
/// Only bounds the wait for an editor that never responds.
pub const MOST_GLANCES: usize = 3000;

/// Stops an audio thread however the test ends.
pub struct Stop<'a>(pub &'a AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, SeqCst);
    }
}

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
    pub window: u32,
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
            &Default::default(),
        )?;
        connection.map_window(window)?.check()?;
        Ok(Pane { screen: self, window, size })
    }
}

impl Pane<'_> {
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

pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// Red, green and blue, row by row.
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Whether both the blue and the amber curves cross the plot, away from any control.
    pub fn shows_curves(&self) -> bool {
        let rows = self.pixels.chunks(self.width).take(self.height * 11 / 20).skip(self.height / 5);
        let plot = rows.flat_map(|row| &row[self.width / 4..self.width * 3 / 4]);
        let warmth = plot.map(|&[red, _, blue]| i32::from(red) - i32::from(blue));
        let (blue, amber) =
            (warmth.clone().filter(|&warmth| warmth < -60), warmth.filter(|&warmth| warmth > 60));
        blue.count().min(amber.count()) > self.width / 4
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let file = File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
        let mut encoder = png::Encoder::new(BufWriter::new(file), self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::High);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}

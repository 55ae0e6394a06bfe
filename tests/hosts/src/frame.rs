//! The CLAP plugin's editor, embedded in a host's window.

use anyhow::{Context, Result, bail};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui};

use crate::Plugin;
use crate::screen::{MOST_GLANCES, Pane, Screen};

pub struct Frame<'a> {
    pub pane: Pane<'a>,
    gui: PluginGui,
}

impl Screen {
    /// Opens a plugin's editor `left` pixels from the screen's edge, with `scale` pixels a point.
    pub fn open(&self, plugin: &mut Plugin, left: i16, scale: f64) -> Result<Frame<'_>> {
        let gui: PluginGui = plugin.extension()?;
        let handle = plugin.instance.plugin_handle();
        let api_type = GuiApiType::default_for_current_platform().context("no kind of window")?;
        gui.create(&handle, GuiConfiguration { api_type, is_floating: false })?;
        gui.set_scale(&handle, scale)?;
        let pane = self.pane(left, gui.get_size(&handle).context("the editor has no size")?)?;
        // A busy host is slow to show the window that it has made.
        (0..5).for_each(|_| pane.idle());
        #[allow(unsafe_code, reason = "the window is handed to foreign code")]
        // SAFETY: the window must outlive the editor, and `Frame::close` destroys the editor first.
        unsafe { gui.set_parent(&handle, pane.for_clap()) }?;
        gui.show(&handle)?;
        Ok(Frame { pane, gui })
    }
}

impl Frame<'_> {
    /// Does what a host's event loop does, then waits a moment.
    pub fn idle(&mut self, plugin: &mut Plugin) -> Result<()> {
        plugin.idle();
        if let Some(size) =
            plugin.instance.access_shared_handler(|requests| requests.resize.lock().ok()?.take())
        {
            self.pane.fit(size)?;
        }
        self.pane.idle();
        Ok(())
    }

    pub fn wait_for(
        &mut self,
        what: &str,
        plugin: &mut Plugin,
        mut is_so: impl FnMut(&Frame, &mut Plugin) -> Result<bool>,
    ) -> Result<()> {
        for _ in 0..MOST_GLANCES {
            self.idle(plugin)?;
            if is_so(self, plugin)? {
                return Ok(());
            }
        }
        bail!("gave up waiting for {what}")
    }

    /// Resizes as the user would by the window's border, to the nearest size that the editor takes.
    pub fn resize(&mut self, plugin: &mut Plugin, width: u32, height: u32) -> Result<()> {
        let handle = plugin.instance.plugin_handle();
        let size =
            self.gui.adjust_size(&handle, GuiSize { width, height }).context("the editor cannot resize")?;
        self.pane.fit(size)?;
        Ok(self.gui.set_size(&handle, size)?)
    }

    pub fn close(self, plugin: &mut Plugin) -> Result<()> {
        let handle = plugin.instance.plugin_handle();
        self.gui.hide(&handle)?;
        self.gui.destroy(&handle);
        self.pane.close()
    }
}

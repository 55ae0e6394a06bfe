//! Wine, in a prefix and on a virtual screen of its own.

use std::ffi::OsStr;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

use crate::system::{self, run};

/// Rust's library takes its random numbers from a DLL that Wine 8 lacks. This stands in for it, in the prefix only.
const RANDOM_NUMBERS: &str = "
__declspec(dllimport) unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) { return SystemFunction036(bytes, count); }
";

pub struct Wine {
    prefix: PathBuf,
    screen: Child,
    display: String,
}

impl Wine {
    /// On a screen of 1920 by 1080.
    pub fn start(folder: &Path) -> Result<Self> {
        system::require_packages(&[system::VIRTUAL_SCREEN, &["wine", "wine64"]].concat())?;
        let mut xvfb = Command::new("Xvfb");
        let mut screen = xvfb
            .args(["-displayfd", "1", "-noreset", "-screen", "0", "1920x1080x24"])
            .stdout(Stdio::piped())
            .spawn()?;
        let number = BufReader::new(screen.stdout.take().context("Xvfb has no output")?).lines().next();
        let display = format!(":{}", number.context("Xvfb did not start")??);
        let wine = Self { prefix: folder.join("wine"), screen, display };

        run(&mut wine.command("wineboot"))?;
        let library = wine.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            let source = wine.prefix.join("random.c");
            fs::write(&source, RANDOM_NUMBERS)?;
            run(Command::new("x86_64-w64-mingw32-gcc")
                .args(["-shared", "-o"])
                .args([library, source])
                .arg("-ladvapi32"))?;
        }
        Ok(wine)
    }

    /// Has `command`, and what it starts, use this Wine.
    pub fn surround<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        // Without the override, a new prefix asks to download .NET and a browser.
        command.envs([
            ("DISPLAY", self.display.as_str()),
            ("WINEDEBUG", "-all"),
            ("WINEDLLOVERRIDES", "mscoree,mshtml="),
            ("LC_ALL", "C.UTF-8"),
        ]);
        command.env("WINEPREFIX", &self.prefix).env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine")
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new("wine");
        self.surround(&mut command).arg(program);
        command
    }

    pub fn set_scale(&self, percent: u32) -> Result<()> {
        let dots_per_inch = (96 * percent / 100).to_string();
        let key = [
            "add",
            r"HKCU\Control Panel\Desktop",
            "/v",
            "LogPixels",
            "/t",
            "REG_DWORD",
            "/f",
            "/d",
            &dots_per_inch,
        ];
        run(self.command("reg").args(key))?;
        // It is read as Wine starts.
        run(self.surround(&mut Command::new("wineserver")).arg("--wait"))
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        // Either may have ended already.
        let _ = self.surround(&mut Command::new("wineserver")).arg("--kill").status();
        let _ = self.screen.kill().and_then(|()| self.screen.wait());
    }
}

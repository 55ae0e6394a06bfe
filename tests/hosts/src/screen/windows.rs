//! The Windows desktop: its windows, its pointer, its keys, and pictures of it.
#![allow(unsafe_code, reason = "Win32 is a C interface")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a call whose arguments outlive it")]

use std::cell::RefCell;
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, ensure};
use clack_extensions::gui::{GuiSize, Window};
use windows_sys::Win32::Foundation::{HWND, POINT};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

use super::Picture;

/// The name that VST3 has for this kind of window.
pub const VST3_KIND: &std::ffi::CStr = c"HWND";

/// Calls `work` with the desktop to itself, since there is one pointer.
pub fn on_virtual_screen(work: impl FnOnce(&Screen) -> Result<()>) -> Result<()> {
    static DESKTOP: Mutex<()> = Mutex::new(());
    let _alone = DESKTOP.lock().unwrap_or_else(PoisonError::into_inner);
    unsafe { SetProcessDPIAware() };
    work(&Screen { keys: RefCell::default() })
}

pub struct Screen {
    keys: RefCell<Vec<(HWND, bool)>>,
}

/// A host's window, for an editor to be embedded in.
pub struct Pane<'a> {
    screen: &'a Screen,
    window: HWND,
    pub size: GuiSize,
}

impl Screen {
    /// Opens an empty window `left` pixels from the screen's edge.
    pub fn pane(&self, left: i16, size: GuiSize) -> Result<Pane<'_>> {
        let (width, height, none) = (size.width as i32, size.height as i32, null_mut());
        let window = unsafe {
            let class =
                WNDCLASSW { lpfnWndProc: Some(DefWindowProcW), lpszClassName: w!("Pane"), ..zeroed() };
            RegisterClassW(&class);
            let style = WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN;
            CreateWindowExW(
                WS_EX_TOPMOST,
                w!("Pane"),
                w!("Host"),
                style,
                left.into(),
                0,
                width,
                height,
                none,
                none,
                none,
                none,
            )
        };
        ensure!(!window.is_null(), "cannot open a window");
        Ok(Pane { screen: self, window, size })
    }
}

impl Pane<'_> {
    pub fn handle(&self) -> *mut std::ffi::c_void {
        self.window
    }

    pub fn for_clap(&self) -> Window<'static, 'static> {
        unsafe { Window::from_win32_hwnd(self.window) }
    }

    /// Runs the thread's event loop for a moment.
    pub fn idle(&self) {
        let until = std::time::Instant::now() + super::GLANCE;
        while std::time::Instant::now() < until {
            unsafe {
                let mut message = zeroed();
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                    std::thread::sleep(super::GLANCE / 10);
                    continue;
                }
                if message.message == WM_KEYDOWN {
                    self.screen.keys.borrow_mut().push((message.hwnd, message.wParam == VK_SPACE.into()));
                }
                DispatchMessageW(&message);
            }
        }
    }

    /// Presses and releases the space bar, or else Tab.
    pub fn tap(&self, space: bool) -> Result<()> {
        let (key, place) = if space { (VK_SPACE, 0x39) } else { (VK_TAB, 0x0f) };
        [0, KEYEVENTF_KEYUP].into_iter().for_each(|flags| unsafe { keybd_event(key as u8, place, flags, 0) });
        Ok(())
    }

    /// For each key that has reached the host since the last call, whether it is the space bar.
    pub fn take_keys(&self) -> Result<Vec<bool>> {
        let keys = self.screen.keys.take().into_iter();
        Ok(keys.filter_map(|(window, space)| (window == self.window).then_some(space)).collect())
    }

    pub fn fit(&mut self, size: GuiSize) -> Result<()> {
        self.size = size;
        let (width, height) = (size.width as i32, size.height as i32);
        let done =
            unsafe { SetWindowPos(self.window, null_mut(), 0, 0, width, height, SWP_NOMOVE | SWP_NOZORDER) };
        ensure!(done != 0, "cannot resize a window");
        Ok(())
    }

    pub fn move_pointer(&self, x: i16, y: i16) -> Result<()> {
        let corner = self.corner();
        ensure!(
            unsafe { SetCursorPos(corner.x + i32::from(x), corner.y + i32::from(y)) } != 0,
            "cannot move the pointer"
        );
        unsafe { mouse_event(MOUSEEVENTF_MOVE, 0, 0, 0, 0) };
        Ok(())
    }

    /// Presses or releases the left button.
    pub fn press(&self, down: bool) -> Result<()> {
        unsafe { mouse_event(if down { MOUSEEVENTF_LEFTDOWN } else { MOUSEEVENTF_LEFTUP }, 0, 0, 0, 0) };
        Ok(())
    }

    pub fn picture(&self) -> Result<Picture> {
        let (width, height, corner) = (self.size.width as i32, self.size.height as i32, self.corner());
        let mut pixels = vec![[0u8; 4]; (width * height) as usize];
        let rows = unsafe {
            let desktop = GetDC(null_mut());
            let (memory, bitmap) =
                (CreateCompatibleDC(desktop), CreateCompatibleBitmap(desktop, width, height));
            let before = SelectObject(memory, bitmap);
            BitBlt(memory, 0, 0, width, height, desktop, corner.x, corner.y, SRCCOPY);
            SelectObject(memory, before);
            let mut format: BITMAPINFO = zeroed();
            let size = size_of::<BITMAPINFOHEADER>() as u32;
            format.bmiHeader = BITMAPINFOHEADER {
                biSize: size,
                biWidth: width,
                biHeight: -height,
                biPlanes: 1,
                biBitCount: 32,
                ..zeroed()
            };
            let rows = GetDIBits(
                memory,
                bitmap,
                0,
                height as u32,
                pixels.as_mut_ptr().cast(),
                &mut format,
                DIB_RGB_COLORS,
            );
            DeleteObject(bitmap);
            DeleteDC(memory);
            ReleaseDC(null_mut(), desktop);
            rows
        };
        ensure!(rows == height, "cannot read the screen");
        let pixels = pixels.into_iter().map(|[blue, green, red, _]| [red, green, blue]).collect();
        Ok(Picture { width: width as usize, height: height as usize, pixels })
    }

    pub fn close(self) -> Result<()> {
        ensure!(unsafe { DestroyWindow(self.window) } != 0, "cannot close a window");
        Ok(())
    }

    fn corner(&self) -> POINT {
        let mut corner = POINT::default();
        unsafe { ClientToScreen(self.window, &mut corner) };
        corner
    }
}

//! The Windows desktop: its windows, its pointer, its keys, and pictures of it.
#![allow(unsafe_code, reason = "Win32 is a C interface")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a call whose arguments outlive it")]

use std::cell::RefCell;
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, ensure};
use clack_extensions::gui::{GuiSize, Window};
use windows_sys::Win32::Foundation::{HMODULE, HWND, LPARAM, POINT, RECT};
use windows_sys::Win32::Graphics::Gdi::{ClientToScreen, GetDC, ReleaseDC};
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::System::LibraryLoader::GetModuleFileNameW;
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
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
    /// How many of this thread's windows were made by a library that is no longer loaded.
    pub fn orphans(&self) -> usize {
        unsafe extern "system" fn count(window: HWND, orphans: LPARAM) -> i32 {
            unsafe {
                let maker = GetWindowLongPtrW(window, GWLP_HINSTANCE) as HMODULE;
                *(orphans as *mut usize) +=
                    usize::from(GetModuleFileNameW(maker, [0; 8].as_mut_ptr(), 8) == 0);
            }
            1
        }
        let mut orphans = 0usize;
        unsafe { EnumThreadWindows(GetCurrentThreadId(), Some(count), &raw mut orphans as LPARAM) };
        orphans
    }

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

    /// The editor's last frame, as far as it lies in the pane. Debian's Wine 8 shows no child window's OpenGL on
    /// the desktop, so this reads the front buffer, or else the back one, which a software renderer keeps.
    pub fn picture(&self) -> Result<Picture> {
        let (width, height) = (self.size.width as usize, self.size.height as usize);
        let mut pixels = vec![[0u8; 3]; width * height];
        unsafe {
            let (editor, mut area) = (GetWindow(self.window, GW_CHILD), RECT::default());
            GetWindowRect(editor, &mut area);
            let corner = self.corner();
            if IsWindowVisible(editor) != 0 && (area.left, area.top) == (corner.x, corner.y) {
                let surface = GetDC(editor);
                let reader = wglCreateContext(surface);
                ensure!(wglMakeCurrent(surface, reader) != 0, "cannot read the editor's window");
                glPixelStorei(GL_PACK_ALIGNMENT, 1);
                let bottom = area.bottom - area.top - height as i32;
                for buffer in [GL_FRONT, GL_BACK] {
                    if pixels.iter().all(|&pixel| pixel == [0; 3]) {
                        let out = pixels.as_mut_ptr().cast();
                        glReadBuffer(buffer);
                        glReadPixels(0, bottom, width as i32, height as i32, GL_RGB, GL_UNSIGNED_BYTE, out);
                    }
                }
                wglMakeCurrent(null_mut(), null_mut());
                wglDeleteContext(reader);
                ReleaseDC(editor, surface);
            }
        }
        Ok(Picture { width, height, pixels: pixels.rchunks(width).flatten().copied().collect() })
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

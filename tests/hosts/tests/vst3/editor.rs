//! The editor in a VST3 host's window.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use anyhow::{Result, bail};
use clack_extensions::gui::GuiSize;
use timbrel_tests::screen::{GLANCE, MOST_GLANCES, Pane, Screen, Stop, VST3_KIND, on_virtual_screen};
use vst3::ComPtr;

use crate::*;

fn wait_for(
    what: &str,
    plugin: &Instance,
    pane: &Pane,
    mut is_so: impl FnMut() -> Result<bool>,
) -> Result<()> {
    for _ in 0..MOST_GLANCES {
        plugin.host.idle();
        if is_so()? {
            return Ok(());
        }
        pane.idle();
    }
    bail!("gave up waiting for {what}")
}

fn open<'a>(screen: &'a Screen, plugin: &Instance) -> Result<(ComPtr<IPlugView>, Pane<'a>)> {
    unsafe {
        let view = ComPtr::from_raw(plugin.controller.createView(ViewType::kEditor)).unwrap();
        let mut size: ViewRect = zeroed();
        view.getSize(&mut size);
        let pane = screen.pane(0, GuiSize { width: size.right as u32, height: size.bottom as u32 })?;
        view.setFrame(plugin.host.as_com_ref().unwrap().as_ptr());
        assert_eq!(view.attached(pane.handle(), VST3_KIND.as_ptr()), kResultOk);
        wait_for("curves", plugin, &pane, || Ok(pane.picture()?.shows_curves()))?;
        Ok((view, pane))
    }
}

/// Hosts take the frame away before or after the view.
fn close(view: ComPtr<IPlugView>, pane: Pane, frame_first: bool) -> Result<()> {
    unsafe {
        if frame_first {
            view.setFrame(std::ptr::null_mut());
        }
        assert_eq!(view.removed(), kResultOk);
        view.setFrame(std::ptr::null_mut());
    }
    pane.close()
}

fn reopen_and_edit(screen: &Screen, plugin: &Instance) -> Result<()> {
    for round in 0..6 {
        let (view, pane) = open(screen, plugin)?;
        close(view, pane, round % 2 == 0)?;
    }
    let (view, pane) = open(screen, plugin)?;
    drag_transpose(&pane, plugin)?;
    close(view, pane, true)?;
    check_gesture(plugin);
    // This host sends no edit back with the audio.
    assert!(unsafe { plugin.controller.getParamNormalized(plugin.id(Control::Transpose)) } > 0.5);
    Ok(())
}

/// As Ardour closes an editor.
#[cfg(target_os = "linux")]
fn hide_in_mid_drag(screen: &Screen, plugin: &Instance) -> Result<()> {
    let (view, pane) = open(screen, plugin)?;
    pane.press(false)?;
    drag_transpose(&pane, plugin)?;
    pane.set_shown(false)?;
    wait_for("the hidden editor to let go", plugin, &pane, || Ok(plugin.host.has_seen("end")))?;
    check_gesture(plugin);
    pane.press(false)?;
    pane.set_shown(true)?;
    wait_for("curves again", plugin, &pane, || Ok(pane.picture()?.shows_curves()))?;
    close(view, pane, false)
}

/// Leaves the button down.
fn drag_transpose(pane: &Pane, plugin: &Instance) -> Result<()> {
    let mut y = pane.size.height as i16 - 120;
    pane.move_pointer(70, y)?;
    pane.idle();
    pane.press(true)?;
    wait_for("an edit", plugin, pane, || {
        y -= 1;
        pane.move_pointer(70, y).map(|()| plugin.host.has_seen("set"))
    })
}

fn check_gesture(plugin: &Instance) {
    let mut calls = std::mem::take(&mut *plugin.host.calls.lock().unwrap());
    calls.dedup();
    assert_eq!(calls, ["begin", "set", "end"].map(|call| (call, thread::current().id())));
}

/// The editor's last values are still on their way to the main thread.
fn close_in_mid_drag_while_stopped(screen: &Screen, plugin: &Instance) -> Result<()> {
    let (view, pane) = open(screen, plugin)?;
    pane.press(false)?;
    unsafe { plugin.processor.setProcessing(0) };
    drag_transpose(&pane, plugin)?;
    for step in 1..20 {
        pane.move_pointer(70, pane.size.height as i16 - 140 - 5 * step)?;
        pane.idle();
    }
    close(view, pane, false)?;
    check_gesture(plugin);
    Ok(())
}

#[test]
fn the_editor_reopens_under_automation_and_edits_on_the_main_thread() -> Result<()> {
    on_virtual_screen(|screen| {
        let (plugin, done) = (Instance::load(), AtomicBool::new(false));
        let formant = plugin.id(Control::Formant);
        unsafe { plugin.processor.setProcessing(1) };
        thread::scope(|scope| {
            scope.spawn(|| {
                let voice = voice();
                let blocks = voice[4800..19_200].chunks(240).cycle();
                for (block, value) in
                    blocks.zip([0.60, 0.61].into_iter().cycle()).take_while(|_| !done.load(SeqCst))
                {
                    plugin.play(block, vec![Points(formant, vec![(0, value)])], vec![]);
                    thread::sleep(GLANCE / 4);
                }
            });
            let _stop = Stop(&done);
            reopen_and_edit(screen, &plugin)?;
            #[cfg(target_os = "linux")]
            hide_in_mid_drag(screen, &plugin)?;
            close_in_mid_drag_while_stopped(screen, &plugin)
        })
    })
}

//! The VST3 interface driven directly, for what the JUCE hosts cannot be made to do.
#![cfg(target_os = "linux")]
#![allow(unsafe_code, non_snake_case, reason = "VST3 is a C++ interface")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a call whose arguments outlive it")]

mod host;
mod instance;

use std::mem::zeroed;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use anyhow::{Result, bail};
use clack_extensions::gui::GuiSize;
use timbrel_dsp::Control;
use timbrel_signals::measure::peak;
use timbrel_signals::{Tract, Voice};
use timbrel_tests::screen::{GLANCE, MOST_GLANCES, Pane, Screen, Stop, on_virtual_screen};
use vst3::ComPtr;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use host::Points;
use instance::{Instance, RATE};

fn voice() -> Vec<f32> {
    Voice::steady(Tract::A, 200.0).render(0.5, RATE)
}

#[test]
fn a_mode_set_between_blocks_changes_the_latency_at_once() {
    let plugin = Instance::load();
    let before = unsafe { plugin.processor.getLatencySamples() };
    unsafe { plugin.controller.setParamNormalized(plugin.id(Control::Mode), 2.0 / 3.0) };
    let latency = unsafe { plugin.processor.getLatencySamples() } as usize;
    assert!(plugin.host.has_seen("latency") && latency > before as usize);

    let input = voice();
    let output = plugin.play(&input, vec![], vec![]);
    assert_eq!(output[latency..], input[..input.len() - latency]);
}

#[test]
fn notes_in_a_block_without_audio_are_played() {
    let note = |kind| unsafe {
        let mut event = Event { r#type: kind as u16, ..zeroed() };
        (event.__field0.noteOn.pitch, event.__field0.noteOn.velocity) = (60, 1.0);
        vec![event]
    };
    let plugin = Instance::load();
    let harmony = Points(plugin.id(Control::Midi), vec![(0, 1.0)]);
    plugin.play(&[], vec![harmony], note(Event_::EventTypes_::kNoteOnEvent));
    assert!(peak(&plugin.play(&voice(), vec![], vec![])[12_000..]) > 0.05);
    plugin.play(&[], vec![], note(Event_::EventTypes_::kNoteOffEvent));
    assert!(peak(&plugin.play(&voice(), vec![], vec![])[12_000..]) < 1e-4);
}

#[test]
fn a_flood_of_automation_ends_on_its_last_value() {
    let (plugin, input) = (Instance::load(), voice());
    let (id, count) = (plugin.id(Control::Transpose), input.len() as i32);
    let ramp = (0..count).map(|offset| (offset, 0.75 * f64::from(offset + 1) / f64::from(count))).collect();
    assert!(peak(&plugin.play(&input, vec![Points(id, ramp)], vec![])) < 2.0);
    assert_eq!(unsafe { plugin.controller.getParamNormalized(id) }, 0.75);
}

fn wait_for(what: &str, plugin: &Instance, mut is_so: impl FnMut() -> Result<bool>) -> Result<()> {
    for _ in 0..MOST_GLANCES {
        plugin.host.idle();
        if is_so()? {
            return Ok(());
        }
        thread::sleep(GLANCE);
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
        assert_eq!(view.attached(pane.window as _, kPlatformTypeX11EmbedWindowID), kResultOk);
        wait_for("curves", plugin, || Ok(pane.picture()?.shows_curves()))?;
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

    let (view, pane) = open(screen, plugin)?;
    pane.press(false)?;
    drag_transpose(&pane, plugin)?;
    pane.set_shown(false)?;
    wait_for("the hidden editor to let go", plugin, || Ok(plugin.host.has_seen("end")))?;
    check_gesture(plugin);
    pane.press(false)?;
    pane.set_shown(true)?;
    wait_for("curves again", plugin, || Ok(pane.picture()?.shows_curves()))?;
    close(view, pane, false)
}

/// Leaves the button down.
fn drag_transpose(pane: &Pane, plugin: &Instance) -> Result<()> {
    let mut y = pane.size.height as i16 - 120;
    pane.move_pointer(70, y)?;
    pane.press(true)?;
    wait_for("an edit", plugin, || {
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
    unsafe { plugin.processor.setProcessing(0) };
    drag_transpose(&pane, plugin)?;
    for step in 1..20 {
        pane.move_pointer(70, pane.size.height as i16 - 140 - 5 * step)?;
        thread::sleep(GLANCE);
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
            close_in_mid_drag_while_stopped(screen, &plugin)
        })
    })
}

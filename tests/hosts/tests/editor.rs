//! The plugin's editor inside a host's window, with audio running on another thread.
#![cfg(target_os = "linux")]

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use anyhow::Result;
use timbrel_dsp::Control;
use timbrel_signals::{Tract, Voice, measure};
use timbrel_tests::frame::Frame;
use timbrel_tests::screen::{GLANCE, Screen, Stop, on_virtual_screen};
use timbrel_tests::{Plugin, Stream, plugin_under_test};

const RATE: f32 = 48_000.0;
/// The editor's accent colour.
const AMBER: [u8; 3] = [0xFF, 0xB2, 0x42];

/// Curves, and the resize grip in the far corner: the editor fills its window.
fn wait_for_drawing(frame: &mut Frame, plugin: &mut Plugin) -> Result<()> {
    frame.wait_for("a full picture", plugin, |frame, _| {
        let picture = frame.pane.picture()?;
        let mut corner =
            picture.pixels.rchunks(picture.width).take(9).flat_map(|row| &row[picture.width - 9..]);
        Ok(picture.shows_curves() && corner.any(|pixel| pixel[1] > 70))
    })
}

/// Holds the button and moves the pointer a step at a time, until something has happened.
fn drag_until(
    frame: &mut Frame,
    plugin: &mut Plugin,
    [mut x, mut y]: [i16; 2],
    [step_x, step_y]: [i16; 2],
    is_done: impl Fn(&Frame, &mut Plugin) -> Result<bool>,
) -> Result<()> {
    frame.pane.move_pointer(x, y)?;
    frame.pane.press(true)?;
    frame.wait_for("a drag to take effect", plugin, |frame, plugin| {
        (x, y) = (x + step_x, y + step_y);
        frame.pane.move_pointer(x, y)?;
        is_done(frame, plugin)
    })?;
    frame.pane.press(false)
}

fn use_editors(screen: &Screen, [first, second]: &mut [Plugin; 2]) -> Result<()> {
    let mut kept_open = screen.open(second, 1450, 1.0)?;
    wait_for_drawing(&mut kept_open, second)?;

    let mut frame = screen.open(first, 0, 1.0)?;
    wait_for_drawing(&mut frame, first)?;
    let transpose_knob = [70, frame.pane.size.height as i16 - 120];
    drag_until(&mut frame, first, transpose_knob, [0, -1], |_, plugin| {
        Ok(plugin.text(Control::Transpose)? != "+7 st")
    })?;

    frame.resize(first, 10, 10)?;
    assert_eq!((frame.pane.size.width, frame.pane.size.height), (1060, 640));
    wait_for_drawing(&mut frame, first)?;
    drag_until(&mut frame, first, [1054, 634], [1, 1], |frame, _| Ok(frame.pane.size.width > 1080))?;
    frame.close(first)?;
    frame = screen.open(first, 0, 1.0)?;
    assert!(frame.pane.size.width > 1080 && frame.pane.size.height > 660);

    frame.resize(first, 1300, 800)?;
    wait_for_drawing(&mut frame, first)?;
    for _ in 0..20 {
        frame.close(first)?;
        frame = screen.open(first, 0, 1.0)?;
        wait_for_drawing(&mut frame, first)?;
        assert_eq!((frame.pane.size.width, frame.pane.size.height), (1300, 800));
    }
    frame.close(first)?;
    wait_for_drawing(&mut kept_open, second)?;
    assert_eq!(second.text(Control::Transpose)?, "+7 st");
    kept_open.close(second)?;

    // The size comes back with the project, and is in points.
    second.load_state(&first.save_state()?)?;
    let mut doubled = screen.open(second, 0, 2.0)?;
    wait_for_drawing(&mut doubled, second)?;
    assert_eq!((doubled.pane.size.width, doubled.pane.size.height), (2600, 1600));
    doubled.resize(second, 2400, 1400)?;
    wait_for_drawing(&mut doubled, second)?;
    doubled.resize(second, 10, 10)?;
    doubled.wait_for("room for every control", second, |frame, _| Ok(frame.pane.size.width >= 2120))?;
    doubled.resize(second, 2400, 1400)?;
    doubled.close(second)?;
    doubled = screen.open(second, 0, 2.0)?;
    wait_for_drawing(&mut doubled, second)?;
    assert_eq!((doubled.pane.size.width, doubled.pane.size.height), (2400, 1400));
    doubled.close(second)
}

/// The process would abort.
fn destroy_plugin_in_mid_drag(screen: &Screen) -> Result<()> {
    let mut plugin = Plugin::load(&plugin_under_test())?;
    let mut stream = plugin.activate(RATE, 960)?;
    let mut frame = screen.open(&mut plugin, 0, 1.0)?;
    let mut y = frame.pane.size.height as i16 - 120;
    frame.pane.move_pointer(70, y)?;
    frame
        .wait_for("the window", &mut plugin, |frame, _| Ok(frame.pane.picture()?.pixels.contains(&AMBER)))?;
    frame.pane.press(true)?;
    frame.wait_for("a gesture", &mut plugin, |frame, _| {
        y -= 1;
        frame.pane.move_pointer(70, y)?;
        stream.play(&[0.0], &[])?;
        Ok(!stream.edits.is_empty())
    })?;
    plugin.deactivate(stream);
    drop(plugin);
    frame.pane.press(false)
}

#[test]
fn two_embedded_editors_draw_edit_resize_and_reopen_while_audio_runs() -> Result<()> {
    on_virtual_screen(|screen| {
        let mut plugins = [Plugin::load(&plugin_under_test())?, Plugin::load(&plugin_under_test())?];
        let mut streams: Vec<Stream> = Vec::new();
        for plugin in &mut plugins {
            plugin.set(Control::Transpose, 7.0)?;
            plugin.set(Control::Formant, -4.0)?;
            streams.push(plugin.activate(RATE, 960)?);
        }
        let (voice, stopped) = (Voice::steady(Tract::A, 200.0).render(1.0, RATE), AtomicBool::new(false));
        thread::scope(|scope| {
            let _stop = Stop(&stopped);
            scope.spawn(|| {
                for block in voice[9600..38_400].chunks(960).cycle().take_while(|_| !stopped.load(SeqCst)) {
                    streams
                        .iter_mut()
                        .for_each(|stream| assert!(measure::peak(&stream.play(block, &[]).unwrap()) < 1.0));
                    thread::sleep(GLANCE);
                }
            });
            use_editors(screen, &mut plugins)
        })?;

        let transpose = Some(plugins[0].parameters()?[Control::Transpose as usize].id);
        streams[0].edits.dedup();
        assert_eq!(streams[0].edits, [("begin", transpose), ("set", transpose), ("end", transpose)]);
        assert_eq!(streams[1].edits, []);
        plugins.iter_mut().zip(streams).for_each(|(plugin, stream)| plugin.deactivate(stream));
        destroy_plugin_in_mid_drag(screen)
    })
}

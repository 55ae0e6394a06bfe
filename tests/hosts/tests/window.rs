//! The editor's window among a host's: its size, its keys, and its edits and faults while no audio runs.
#![cfg(not(target_os = "macos"))]

use anyhow::Result;
use timbrel_dsp::Control;
use timbrel_signals::measure::{Spectrum, cents};
use timbrel_signals::{Tract, Voice, ratio};
use timbrel_tests::frame::Frame;
use timbrel_tests::screen::{Screen, on_virtual_screen};
use timbrel_tests::{Event, Plugin, debug_plugin, plugin_under_test};

const RATE: f32 = 48_000.0;
/// The editor's accent colour.
const AMBER: [u8; 3] = [0xFF, 0xB2, 0x42];

fn open<'a>(screen: &'a Screen, plugin: &mut Plugin) -> Result<Frame<'a>> {
    let mut frame = screen.open(plugin, 0, 1.0)?;
    frame.wait_for("the editor", plugin, |frame, _| Ok(frame.pane.picture()?.pixels.contains(&AMBER)))?;
    Ok(frame)
}

fn opens_at_the_size_that_it_first_gave_and_fills_it(screen: &Screen) -> Result<()> {
    let mut plugin = Plugin::load(&plugin_under_test())?;
    for _ in 0..3 {
        let mut frame = screen.open(&mut plugin, 0, 1.0)?;
        let size = frame.pane.size;
        frame.wait_for("the grip in the corner", &mut plugin, |frame, _| {
            let picture = frame.pane.picture()?;
            let mut corner =
                picture.pixels.rchunks(picture.width).take(9).flat_map(|row| &row[picture.width - 9..]);
            Ok(picture.pixels.contains(&AMBER) && corner.any(|pixel| pixel[1] > 70))
        })?;
        assert_eq!(frame.pane.size, size);
        frame.close(&mut plugin)?;
    }
    Ok(())
}

#[cfg(windows)]
fn leaves_no_window_that_calls_into_an_unloaded_library(screen: &Screen) -> Result<()> {
    let mut plugin = Plugin::load(&plugin_under_test())?;
    open(screen, &mut plugin)?.close(&mut plugin)?;
    drop(plugin);
    assert_eq!(screen.orphans(), 0);
    Ok(())
}

fn takes_tab_and_leaves_the_space_bar_to_the_host(screen: &Screen) -> Result<()> {
    let mut plugin = Plugin::load(&plugin_under_test())?;
    let mut frame = open(screen, &mut plugin)?;
    frame.pane.move_pointer(300, 300)?;
    for down in [true, false] {
        frame.pane.press(down)?;
        (0..10).try_for_each(|_| frame.idle(&mut plugin))?;
    }
    frame.pane.tap(false)?;
    frame.pane.tap(true)?;
    let mut keys = Vec::new();
    frame.wait_for("a key to reach the host", &mut plugin, |frame, _| {
        keys = frame.pane.take_keys()?;
        Ok(!keys.is_empty())
    })?;
    assert_eq!(keys, [true]);
    frame.close(&mut plugin)
}

fn keeps_an_edit_while_the_host_runs_no_audio(screen: &Screen) -> Result<()> {
    let mut plugin = Plugin::load(&plugin_under_test())?;
    let mut stream = plugin.activate(RATE, 512)?;
    let mut frame = open(screen, &mut plugin)?;
    let (x, mut y) = (frame.pane.size.width as i16 / 16, frame.pane.size.height as i16 / 6 * 5);
    frame.pane.move_pointer(x, y)?;
    frame.idle(&mut plugin)?;
    frame.pane.press(true)?;
    frame.wait_for("the value to move", &mut plugin, |frame, plugin| {
        y -= 1;
        frame.pane.move_pointer(x, y)?;
        Ok(plugin.text(Control::Transpose)? != "0 st")
    })?;
    frame.pane.press(false)?;
    frame.close(&mut plugin)?;

    let mut restored = Plugin::load(&plugin_under_test())?;
    restored.load_state(&plugin.save_state()?)?;
    stream.play(&[0.0], &[])?;
    assert_eq!(stream.edits.iter().map(|edit| edit.0).collect::<Vec<_>>(), ["begin", "set", "end"]);
    assert_eq!(restored.text(Control::Transpose)?, plugin.text(Control::Transpose)?);
    plugin.deactivate(stream);
    Ok(())
}

fn a_panic_in_the_editor_leaves_the_sound_and_the_next_window_whole(screen: &Screen) -> Result<()> {
    let mut plugin = Plugin::load(&debug_plugin())?;
    plugin.set(Control::Transpose, 5.0)?;
    let mut stream = plugin.activate(RATE, 512)?;
    let mut frame = open(screen, &mut plugin)?;
    stream.play(&[0.0], &[(0, Event::Set(Control::Tuning, 400.2))])?;
    frame
        .wait_for("the notice", &mut plugin, |frame, _| Ok(!frame.pane.picture()?.pixels.contains(&AMBER)))?;

    let output = stream.play(
        &Voice::steady(Tract::A, 200.0).render(1.0, RATE),
        &[(0, Event::Set(Control::Tuning, 440.0))],
    )?;
    let (found_hz, level_db) = Spectrum::new(&output[12_000..], RATE).partial_near(200.0 * ratio(5.0));
    assert!(cents(found_hz, 200.0 * ratio(5.0)).abs() < 3.0 && level_db > -40.0);
    frame.close(&mut plugin)?;
    open(screen, &mut plugin)?.close(&mut plugin)?;
    plugin.deactivate(stream);
    Ok(())
}

fn says_so_after_a_panic_in_processing(screen: &Screen) -> Result<()> {
    let mut plugin = Plugin::load(&debug_plugin())?;
    let mut stream = plugin.activate(RATE, 512)?;
    let mut frame = open(screen, &mut plugin)?;
    let is_warning =
        |&[red, green, blue]: &[u8; 3]| red > 120 && red / 2 > green && green.abs_diff(blue) < 12;
    assert!(!frame.pane.picture()?.pixels.iter().any(is_warning));
    stream.play(&[0.0], &[(0, Event::Set(Control::Tuning, 400.1))])?;
    frame.wait_for("the message", &mut plugin, |frame, _| {
        Ok(frame.pane.picture()?.pixels.iter().any(is_warning))
    })?;
    frame.close(&mut plugin)?;
    plugin.deactivate(stream);
    Ok(())
}

/// One test, since they share the screen's pointer.
#[test]
fn the_window_behaves_among_a_hosts() -> Result<()> {
    on_virtual_screen(|screen| {
        opens_at_the_size_that_it_first_gave_and_fills_it(screen)?;
        #[cfg(windows)]
        leaves_no_window_that_calls_into_an_unloaded_library(screen)?;
        takes_tab_and_leaves_the_space_bar_to_the_host(screen)?;
        keeps_an_edit_while_the_host_runs_no_audio(screen)?;
        a_panic_in_the_editor_leaves_the_sound_and_the_next_window_whole(screen)?;
        says_so_after_a_panic_in_processing(screen)
    })
}

//! A program of its own, since another test's instance would keep the library loaded.

use std::thread;

use timbrel_dsp::Control;
use timbrel_signals::{measure, sine};
use timbrel_tests::{Event, Plugin, plugin_under_test};

#[test]
fn a_thread_that_ran_the_plugin_can_end_after_the_plugin_is_unloaded() {
    let load_play_and_unload = || {
        let mut plugin = Plugin::load(&plugin_under_test()).unwrap();
        let mut stream = plugin.activate(48_000.0, 512).unwrap();
        let events = [(0, Event::Set(Control::Transpose, 3.0))];
        let output = stream.play(&sine(220.0, 0.3, 0.2, 48_000.0), &events).unwrap();
        plugin.deactivate(stream);
        measure::peak(&output)
    };
    for _ in 0..3 {
        assert!(thread::spawn(load_play_and_unload).join().unwrap() > 0.1);
    }
}

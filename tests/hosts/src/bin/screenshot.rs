//! Photographs the editor at work on a generated voice: `screenshot BUNDLE OUT.png`.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use timbrel_dsp::Control;
use timbrel_signals::{Tract, Voice, filtered, mixed, noise, samples};
use timbrel_tests::Plugin;
use timbrel_tests::screen::{GLANCE, on_virtual_screen};

const RATE_HZ: f32 = 48_000.0;
/// Long enough for the display to settle, even where it is drawn in software.
const SECONDS: f32 = 4.0;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [bundle, out] = arguments.as_slice() else { bail!("usage: screenshot BUNDLE OUT.png") };
    on_virtual_screen(|screen| {
        let mut plugin = Plugin::load(Path::new(bundle))?;
        for (control, value) in
            [(Control::Transpose, 7.0), (Control::Formant, 2.5), (Control::Correct, 100.0)]
        {
            plugin.set(control, value)?;
        }
        let tract = Tract::E;
        let voice = Voice { tract, pitch_hz: 197.5, vibrato_cents: 4.0 }.render(SECONDS + 1.0, RATE_HZ);
        let breath =
            filtered(&noise(0.003, SECONDS + 1.0, RATE_HZ, 1), RATE_HZ, |hz| tract.response(hz).norm());
        let sound = mixed(&voice, &breath);

        let block = samples(GLANCE.as_secs_f32(), RATE_HZ);
        let mut stream = plugin.activate(RATE_HZ, block)?;
        let mut frame = screen.open(&mut plugin, 0, 2.0)?;
        frame.pane.move_pointer(0, 0)?;
        for piece in sound[..samples(SECONDS, RATE_HZ)].chunks(block) {
            stream.play(piece, &[])?;
            frame.idle(&mut plugin)?;
        }
        let picture = frame.pane.picture()?;
        frame.close(&mut plugin)?;
        plugin.deactivate(stream);
        ensure!(picture.shows_curves(), "the editor drew no curves");
        picture.save(Path::new(out))
    })
}

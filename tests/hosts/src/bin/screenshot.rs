//! Photographs the editor at work on a generated voice: `screenshot BUNDLE SPECTRUM.png [PITCH.png]`.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use timbrel_dsp::{Control, Interval, Key, Scale};
use timbrel_signals::{Tract, Voice, faded, filtered, mixed, noise, ratio, samples};
use timbrel_tests::Plugin;
use timbrel_tests::screen::{GLANCE, Picture, Screen, on_virtual_screen};

const RATE_HZ: f32 = 48_000.0;
const SCALE: i16 = 2;
/// In points, in a window of the default size.
const PITCH_TAB: [i16; 2] = [945, 75];
const TUNE_TAB: [i16; 2] = [456, 627];
const FIND_KEY: [i16; 2] = [940, 534];
/// Semitones from G3, a little out of tune, and seconds.
const TUNE: [(f32, f32); 12] = [
    (0.2, 0.6),
    (4.3, 0.5),
    (6.8, 0.9),
    (5.2, 0.4),
    (3.7, 0.4),
    (2.2, 0.9),
    (-0.8, 0.5),
    (2.3, 0.5),
    (9.2, 0.7),
    (6.8, 0.5),
    (4.2, 0.5),
    (-0.2, 1.2),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let ([bundle, spectrum] | [bundle, spectrum, _]) = arguments.as_slice() else {
        bail!("usage: screenshot BUNDLE SPECTRUM.png [PITCH.png]")
    };
    on_virtual_screen(|screen| {
        let controls = [
            (Control::Transpose, 7.0),
            (Control::Formant, 1.5),
            (Control::FormantMid, 2.5),
            (Control::Correct, 100.0),
        ];
        let held = sung(197.5, 4.0, 5.0);
        let picture = photograph(screen, bundle, &controls, &[], &held[..samples(4.0, RATE_HZ)])?;
        ensure!(picture.shows_curves(), "the editor drew no curves");
        picture.save(Path::new(spectrum))?;

        let Some(pitch) = arguments.get(2) else { return Ok(()) };
        let controls = [
            (Control::Correct, 100.0),
            (Control::Key, Key::G as usize as f32),
            (Control::Scale, Scale::Major as usize as f32),
            (Control::Harmony1, Interval::ThirdAbove as usize as f32),
        ];
        let note = |(step_st, seconds): (f32, f32)| {
            faded(sung(196.0 * ratio(step_st), 22.0, seconds), samples(0.03, RATE_HZ))
        };
        let tune = TUNE.map(note).concat().repeat(2);
        let tune = &tune[..tune.len() - samples(0.2, RATE_HZ)];
        photograph(screen, bundle, &controls, &[PITCH_TAB, TUNE_TAB, FIND_KEY], tune)?.save(Path::new(pitch))
    })
}

fn sung(pitch_hz: f32, vibrato_cents: f32, seconds: f32) -> Vec<f32> {
    let tract = Tract::E;
    let breath = filtered(&noise(0.003, seconds, RATE_HZ, 1), RATE_HZ, |hz| tract.response(hz).norm());
    mixed(&Voice { tract, pitch_hz, vibrato_cents }.render(seconds, RATE_HZ), &breath)
}

fn photograph(
    screen: &Screen,
    bundle: &str,
    controls: &[(Control, f32)],
    clicks: &[[i16; 2]],
    sound: &[f32],
) -> Result<Picture> {
    let mut plugin = Plugin::load(Path::new(bundle))?;
    controls.iter().try_for_each(|&(control, value)| plugin.set(control, value))?;
    let block = samples(GLANCE.as_secs_f32(), RATE_HZ);
    let mut stream = plugin.activate(RATE_HZ, block)?;
    let mut frame = screen.open(&mut plugin, 0, SCALE.into())?;
    for (&[x, y], down) in clicks.iter().flat_map(|place| [(place, false), (place, true), (place, false)]) {
        frame.pane.move_pointer(SCALE * x, SCALE * y)?;
        frame.pane.press(down)?;
        (0..25).try_for_each(|_| frame.idle(&mut plugin))?;
    }
    frame.pane.move_pointer(0, 0)?;
    for piece in sound.chunks(block) {
        stream.play(piece, &[])?;
        frame.idle(&mut plugin)?;
    }
    let picture = frame.pane.picture()?;
    frame.close(&mut plugin)?;
    plugin.deactivate(stream);
    Ok(picture)
}

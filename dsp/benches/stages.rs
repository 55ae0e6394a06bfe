//! The time that each stage takes for one frame of a breathy stereo vowel at 48 kHz, up a fifth.

mod common;

use common::{Frames, RATE_HZ};
use divan::Bencher;
use timbrel_dsp::internals::{Choir, Conductor, Cue, Renderer, Score};
use timbrel_dsp::{Engine, Estimator, Mode, Settings};
use timbrel_signals::{Tract, Voice, mixed, noise};

fn main() {
    divan::main();
}

fn vowel() -> Vec<Vec<f32>> {
    let voice = Voice { tract: Tract::A, pitch_hz: 180.0, vibrato_cents: 30.0 }.render(2.0, RATE_HZ);
    [1, 2].map(|seed| mixed(&voice, &noise(0.002, 2.0, RATE_HZ, seed))).into()
}

fn settings(mode: Mode) -> Settings {
    let mut settings = Settings::default();
    (settings.mode, settings.transpose_st) = (mode, 7.0);
    settings
}

#[divan::bench(args = Mode::ALL)]
fn analyse(bencher: Bencher, mode: &Mode) {
    let mut frames = Frames::new(*mode, vowel());
    bencher.bench_local(|| frames.advance());
}

#[divan::bench(args = Estimator::ALL)]
fn estimate(bencher: Bencher, estimator: &Estimator) {
    let (mut frames, mut settings) = (Frames::new(Mode::Voice, vowel()), settings(Mode::Voice));
    settings.estimator = *estimator;
    bencher.bench_local(|| frames.estimators.estimate(&settings, &frames.analysis, &mut frames.envelope));
}

/// A frame's plans, added into the output spectra.
fn singer(mode: Mode) -> (Frames, Renderer, impl FnMut(&Frames, &mut Renderer)) {
    let (mut frames, settings) = (Frames::new(mode, vowel()), settings(mode));
    frames.estimators.estimate(&settings, &frames.analysis, &mut frames.envelope);
    let mut choir = Choir::new(&mut frames.planner, mode, &frames.analysis);
    let renderer = Renderer::new(&mut frames.planner, &frames.analysis.frame.framing, 2);
    let mut conductor = Conductor::default();
    conductor.reset(&Cue { settings, keyboard: Default::default() });
    let sing = move |frames: &Frames, renderer: &mut Renderer| {
        let envelope = &frames.envelope;
        let score = Score {
            settings: &settings,
            parts: &conductor.parts,
            envelope,
            target: envelope,
            wet_share: 1.0,
        };
        renderer.begin_frame(0.0);
        choir.sing(&frames.analysis, &score, renderer);
    };
    (frames, renderer, sing)
}

#[divan::bench(args = Mode::ALL)]
fn plan_and_apply(bencher: Bencher, mode: &Mode) {
    let (frames, mut renderer, mut sing) = singer(*mode);
    bencher.bench_local(|| sing(&frames, &mut renderer));
}

#[divan::bench(args = Mode::ALL)]
fn overlap_add(bencher: Bencher, mode: &Mode) {
    let (frames, mut renderer, mut sing) = singer(*mode);
    sing(&frames, &mut renderer);
    bencher.bench_local(|| renderer.finish_frame(frames.analysis.windows.current()));
}

#[divan::bench(args = Mode::ALL, sample_count = 20)]
fn whole_engine_for_two_seconds(bencher: Bencher, mode: &Mode) {
    let (mut engine, input) =
        (Engine::new(RATE_HZ, 2, &settings(*mode)).expect("the rate is in range"), vowel());
    bencher.with_inputs(|| input.clone()).bench_local_refs(|channels| engine.process(channels));
}

//! Delay, blocks, the null, the tail and reset, at every rate.

use timbrel_dsp::{ConfigError, Engine, Mode, NoteEvent, Speaker};
use timbrel_signals::measure::{difference_db, peak};
use timbrel_signals::{faded, mixed, noise, samples, sung_phrase};

use crate::*;

const MODES: [&str; 4] = ["voice", "live", "music", "resynth"];

/// A consonant, the start of a vowel and a little noise, so that every technique has work.
fn material(seconds: f32, rate: f32) -> Vec<f32> {
    let mut voice = timbrel_signals::Voice::steady(timbrel_signals::Tract::A, 190.0).render(0.25, rate);
    voice.splice(..0, noise(0.1, 0.08, rate, 1));
    let repeated: Vec<f32> = voice.iter().copied().cycle().take(samples(seconds, rate)).collect();
    mixed(&repeated, &noise(0.001, seconds, rate, 2))
}

#[test]
fn latency_is_within_each_modes_promise_whatever_the_controls() {
    for rate in RATES.into_iter().chain([22_050.0, 32_000.0, 88_200.0, 176_400.0]) {
        let mut engine = Engine::new(rate, 1, &settings("")).unwrap();
        for (mode, limit_ms) in MODES.into_iter().zip([25.0, 8.0, 70.0, 25.0]) {
            engine.set(&settings(&format!("mode={mode}")));
            let latency = engine.latency_samples();
            assert!(1000.0 * latency as f32 / rate <= limit_ms, "{mode} at {rate} Hz: {latency}");
            engine.set(&settings(&format!("mode={mode} transpose=-24 estimator=dap correct=100 bypass=on")));
            assert_eq!(engine.latency_samples(), latency);
        }
    }
}

#[test]
fn the_measured_delay_is_the_reported_one() {
    for rate in RATES {
        let input = noise(0.3, 0.2, rate, 3);
        // The last goes through the transforms; the others may take a short cut.
        for changes in ["", "bypass=on transpose=5", "mix=0 transpose=5", "contrast=99"] {
            for (mode, block) in MODES[..3].iter().zip([1, 441, 4096]) {
                let mut engine = Engine::new(rate, 1, &settings(&format!("mode={mode} {changes}"))).unwrap();
                let mut output = [input.clone()];
                stream(&mut engine, &mut output, &[], |_, _| block);
                let part = &input[samples(0.05, rate)..][..400];
                let fit = |delay: &usize| {
                    let later = &output[0][samples(0.05, rate) + delay..];
                    (1e3 * part.iter().zip(later).map(|(a, b)| a * b).sum::<f32>()) as i64
                };
                let delay = (0..samples(0.09, rate)).max_by_key(fit);
                assert_eq!(delay, Some(engine.latency_samples()), "{mode} {changes} at {rate} Hz");
            }
        }
    }
}

#[test]
fn the_output_does_not_depend_on_how_blocks_are_split() {
    for rate in RATES {
        let (input, sidechain) = (material(0.5, rate), noise(0.1, 0.5, rate, 4));
        let change_at = samples(0.2, rate);
        for (mode, next_mode) in MODES.iter().zip(MODES.iter().cycle().skip(1)) {
            let first = settings(&format!("mode={mode} transpose=-5 morph=30"));
            let second = settings(&format!("mode={next_mode} transpose=3 mix=80 midi=transpose"));
            let run = |block: &mut dyn FnMut() -> usize| {
                let mut engine = Engine::new(rate, 2, &first).unwrap();
                let mut output = [input.clone(), input.iter().map(|sample| -0.5 * sample).collect()];
                stream(&mut engine, &mut output, &sidechain, |engine, position| {
                    if position == change_at {
                        engine.set(&second);
                        engine.note(NoteEvent::On { note: 62, velocity: 1.0 });
                    }
                    if position < change_at { block().min(change_at - position) } else { block() }
                });
                output
            };
            let whole = run(&mut || input.len());
            let mut random = fastrand::Rng::with_seed(5);
            assert!(run(&mut || random.usize(0..700)) == whole, "{mode} at {rate} Hz");
            assert!(run(&mut || if rate > RATE { 37 } else { 1 }) == whole, "{mode} at {rate} Hz");
        }
    }
}

#[test]
fn no_shift_nulls_from_the_start_and_within_a_second_of_an_excursion() {
    let mut checks = Checks::default();
    for rate in RATES {
        let input = material(1.7, rate);
        for mode in &MODES[..3] {
            let rest = settings(&format!("mode={mode}"));
            let away = settings(&format!("mode={mode} transpose=-7.3 formant=2"));
            let output = perform(&rest, rate, &[&input], &[], |engine, time| {
                engine.set(if (0.3..0.5).contains(&time) { &away } else { &rest });
            });
            let residue = |start_s: f32, end_s: f32| {
                let span = samples(start_s, rate)..samples(end_s, rate);
                difference_db(&output[0][span.clone()], &input[span])
            };
            checks.under(residue(0.0, 0.22), -100.0, ("before", mode, rate));
            checks.over(residue(0.35, 0.5), -3.0, ("during", mode, rate));
            checks.under(residue(1.5, 1.7), -80.0, ("after", mode, rate));
        }
    }
}

#[test]
fn nothing_sounds_after_the_tail() {
    for (rate, mode) in
        [8000.0, 44_100.0, 96_000.0].into_iter().flat_map(|rate| MODES.map(|mode| (rate, mode)))
    {
        let mut engine = Engine::new(rate, 1, &settings(&format!("mode={mode} transpose=-9"))).unwrap();
        let input = material(0.2, rate);
        let mut output = [[&input[..], &vec![0.0; samples(0.4, rate)]].concat()];
        stream(&mut engine, &mut output, &[], |_, _| 256);
        assert!(peak(&output[0][input.len()..]) > 0.01);
        assert_eq!(peak(&output[0][input.len() + engine.tail_samples()..]), 0.0, "{mode} at {rate} Hz");
    }
}

#[test]
fn a_reset_engine_is_a_new_one() {
    let (phrase, input) = (sung_phrase(RATE), material(0.4, RATE));
    for (mode, shift) in matrix(MODES, ["transpose=-4", "transpose=-24 formant=7"]) {
        let wanted = settings(&format!("mode={mode} {shift} correct=100 morph=50 output=-3"));
        let mut used =
            Engine::new(RATE, 1, &settings("mode=live midi=harmony estimator=whisper morph=80")).unwrap();
        used.note(NoteEvent::On { note: 64, velocity: 0.7 });
        stream(&mut used, &mut [phrase[..20_011].to_vec()], &input, |_, _| 333);
        used.set(&wanted);
        stream(&mut used, &mut [phrase[..9001].to_vec()], &input, |_, _| 333);
        assert_no_alloc(|| used.reset());
        let [old, new] = [used, Engine::new(RATE, 1, &wanted).unwrap()].map(|mut engine| {
            let mut output = [input.clone()];
            stream(&mut engine, &mut output, &phrase, |_, _| 128);
            output
        });
        assert!(old == new, "{mode} {shift}");
    }
}

#[test]
fn every_channel_gets_the_same_treatment() {
    let input = faded(material(0.5, RATE), 500);
    let gains = [1.0, -1.0, 0.5, -0.5, 0.0, 0.25, -0.25, 0.0];
    let channels = gains.map(|gain| scaled(&input, gain));
    for &mode in Mode::ALL.iter().filter(|&&mode| mode != Mode::Resynth) {
        let mut wanted = settings("transpose=5");
        wanted.mode = mode;
        let output = perform(&wanted, RATE, &channels.each_ref().map(Vec::as_slice), &[], |_, _| {});
        assert!(peak(&output[0]) > 0.1);
        for (channel, gain) in output.iter().zip(gains) {
            assert!(*channel == scaled(&output[0], gain), "{mode:?}, gain {gain}");
        }
    }
}

#[test]
fn rates_and_channel_counts_out_of_range_are_refused() {
    let refusal = |rate, channels| Engine::new(rate, channels, &settings("")).err();
    assert_eq!(refusal(7999.0, 1), Some(ConfigError::SampleRate(7999.0)));
    assert_eq!(refusal(384_001.0, 1), Some(ConfigError::SampleRate(384_001.0)));
    assert!(refusal(f32::NAN, 1).is_some());
    assert_eq!(
        [0, 9].map(|channels| refusal(RATE, channels)),
        [0, 9].map(|count| Some(ConfigError::Channels(count)))
    );
}

#[test]
fn every_frame_is_watched_at_any_block_size_and_watching_changes_nothing() {
    let phrase = timbrel_signals::sung_phrase(RATE);
    for mode in ["voice", "live", "music"] {
        let settings = settings(&format!("mode={mode} correct=100 harmony-1=third-above"));
        let [small, odd, whole] = [16, 777, phrase.len()].map(|block| {
            let (mut engine, mut sound) = (Engine::new(RATE, 1, &settings).unwrap(), phrase.clone());
            let mut frames = Vec::with_capacity(2000);
            for block in sound.chunks_mut(block) {
                assert_no_alloc(|| {
                    engine.process_watched(&mut [block], &[[0.0; 0]; 0], |frame| frames.push(frame))
                });
            }
            (frames, sound)
        });
        assert!(small == odd && small == whole);
        let (frames, mut unwatched) = (whole.0, [phrase.clone()]);
        Engine::new(RATE, 1, &settings).unwrap().process(&mut unwatched);
        assert!(unwatched[0] == whole.1);
        assert_eq!(frames.len(), phrase.len() / (frames[0].duration_s * RATE).round() as usize);
        assert!(
            frames.iter().filter(|frame| frame.voices_hz[1] > frame.correction_target_hz).count()
                > frames.len() / 2
        );
    }
}

#[test]
fn the_lfe_passes_unshifted_and_in_time_and_leaves_the_others_alone() {
    let (voice, rumble) = (material(0.5, RATE), timbrel_signals::sine(50.0, 0.5, 0.5, RATE));
    for mode in MODES {
        let wanted = settings(&format!("mode={mode} transpose=5 output=-6"));
        let [with, without] = [rumble.clone(), vec![0.0; rumble.len()]].map(|lfe| {
            let mut engine = Engine::with_speakers(RATE, &[Speaker::Centre, Speaker::Lfe], &wanted).unwrap();
            let mut output = [voice.clone(), lfe];
            stream(&mut engine, &mut output, &[], |_, _| 333);
            output.map(|channel| channel[engine.latency_samples()..].to_vec())
        });
        let lowered: Vec<f32> = rumble.iter().map(|sample| sample * 10f32.powf(-0.3)).collect();
        assert!(difference_db(&with[1], &lowered[..with[1].len()]) < -120.0, "{mode}");
        assert!(with[0] == without[0] && peak(&with[0]) > 0.05, "{mode}");
    }
}

#[test]
fn an_unwatched_engine_sleeps_while_it_changes_nothing_and_wakes_without_a_click() {
    let mut checks = Checks::default();
    let input = timbrel_signals::sine(220.0, 0.5, 1.6, RATE);
    for (mode, resting) in matrix(SHIFTING_MODES, ["", "bypass=on transpose=4"]) {
        let [rest, awake] =
            [resting, "transpose=4"].map(|changes| settings(&format!("mode={mode} {changes}")));
        let output = perform(&rest, RATE, &[&input], &[], |engine, time| {
            engine.set_watched(false);
            assert!(!(0.4..0.5).contains(&time) || engine.decisions().all(|frame| frame.pitch_hz.is_none()));
            engine.set(if time < 0.5 { &rest } else { &awake });
        })
        .remove(0);
        checks.under(
            difference_db(between(&output, 0.0, 0.4), between(&input, 0.0, 0.4)),
            -100.0,
            ("asleep", mode),
        );
        let click_db = timbrel_signals::measure::peak_above_db(between(&output, 0.3, 0.9), 4000.0, RATE);
        checks.under(click_db, -60.0, ("click", mode, resting));
        checks.under(peak(&track_st(between(&output, 0.6, 1.5), 61.0)), 0.1, ("awake", mode, resting));
    }
}

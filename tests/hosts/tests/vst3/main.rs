//! The VST3 interface driven directly, for what the JUCE hosts cannot be made to do.
#![cfg(not(target_os = "macos"))]
#![allow(unsafe_code, non_snake_case, reason = "VST3 is a C++ interface")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a call whose arguments outlive it")]

mod command;
mod editor;
mod host;
mod instance;

use std::mem::zeroed;

use timbrel_dsp::Control;
use timbrel_signals::measure::{Spectrum, difference_db, peak};
use timbrel_signals::{Tract, Voice};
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

#[test]
fn a_ramp_of_two_points_in_a_long_block_sounds_as_it_does_in_short_ones() {
    let input = &voice()[..8 * 2048];
    let render = |block: usize| {
        let plugin = Instance::load();
        let ramp = |control, from: f64, to: f64, start: usize| {
            let at = |offset: usize| {
                (offset as i32, from + (to - from) * (start + offset) as f64 / input.len() as f64)
            };
            Points(plugin.id(control), vec![at(0), at(block - 1)])
        };
        let play = |(index, sound)| {
            let start = index * block;
            plugin.play(
                sound,
                vec![
                    ramp(Control::Transpose, 0.5, 0.75, start),
                    ramp(Control::TransitionWidth, 0.0, 0.5, start),
                ],
                vec![],
            )
        };
        input.chunks(block).enumerate().flat_map(play).collect::<Vec<f32>>()
    };
    let long = render(2048);
    assert!(difference_db(&long, &render(32)) < -80.0 && difference_db(&long, input) > -6.0);
}

#[test]
fn a_value_set_while_processing_is_suspended_is_kept_and_an_echo_of_automation_is_not() {
    let plugin = Instance::load();
    let (transpose, formant) = (plugin.id(Control::Transpose), plugin.id(Control::Formant));
    unsafe { plugin.processor.setProcessing(1) };
    plugin.play(&[0.0], vec![Points(formant, vec![(0, 0.25)])], vec![]);
    let kept = [transpose, formant].map(|id| unsafe {
        plugin.controller.setParamNormalized(id, 0.75);
        plugin.controller.getParamNormalized(id)
    });
    assert_eq!(kept, [0.75, 0.25]);
}

#[test]
fn every_mix_of_mono_and_stereo_buses_is_agreed_and_heard() {
    let (sung, lent) = (voice(), Voice::steady(Tract::E, 110.0).render(0.5, RATE));
    for widths @ [input, sidechain, output] in
        [[1, 1, 1], [1, 2, 1], [1, 1, 2], [1, 2, 2], [2, 1, 2], [2, 2, 2]]
    {
        let plugin = Instance::with_buses(widths);
        let agreed = [(0, 0), (0, 1), (1, 0)].map(|(direction, index)| unsafe {
            let (mut speakers, mut info) = (0, zeroed());
            plugin.processor.getBusArrangement(direction, index, &mut speakers);
            plugin.component.getBusInfo(MediaTypes_::kAudio as _, direction, index, &mut info);
            [speakers.count_ones() as usize, info.channelCount as usize]
        });
        assert_eq!(agreed, widths.map(|width| [width; 2]));

        // As in a JUCE host, the outputs share the memory of the inputs, the sidechain's too.
        let mut channels = [vec![sung.clone(); input], vec![lent.clone(); sidechain]].concat();
        plugin.process(
            &mut channels,
            widths,
            vec![Points(plugin.id(Control::Morph), vec![(0, 1.0)])],
            vec![],
        );
        for channel in &channels[..output] {
            let error_db =
                Spectrum::new(&channel[9600..], RATE).formant_error_db(200.0, Tract::E, 250.0..4000.0);
            assert!(error_db < 2.0, "{widths:?}: {error_db}");
        }
    }
}

#[test]
fn only_the_controllers_in_use_are_offered_under_their_first_ids_and_choices_are_lists() {
    let plugin = Instance::load();
    let info = |index: i32| unsafe {
        let mut info: ParameterInfo = zeroed();
        (plugin.controller.getParameterInfo(index, &mut info) == kResultOk).then_some(info)
    };
    let infos: Vec<ParameterInfo> = (0..).map_while(info).collect();
    assert_eq!(
        [infos.len(), unsafe { plugin.controller.getParameterCount() } as usize],
        [Control::ALL.len() + 176; 2]
    );
    let is_list =
        |control: Control| infos[control as usize].flags & ParameterInfo_::ParameterFlags_::kIsList != 0;
    assert!(is_list(Control::Mode) && is_list(Control::Harmony1) && !is_list(Control::Transpose));

    let mapping = plugin.controller.cast::<IMidiMapping>().unwrap();
    let id = |channel: i16, number: i16| unsafe {
        let mut id = 0;
        (mapping.getMidiControllerAssignment(0, channel, number, &mut id) == kResultOk).then_some(id)
    };
    let first = (1 << 31) - 2080;
    assert_eq!([id(0, 64), id(2, 129), id(0, 1)], [Some(first + 64), Some(first + 2 * 130 + 129), None]);
    let wheel = infos.iter().find(|info| Some(info.id) == id(2, 129)).unwrap();
    assert_eq!((16_383.0 * wheel.defaultNormalizedValue).round(), 8192.0);
}

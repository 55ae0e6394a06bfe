"""What comes out of the VST3, in each layout and from a keyboard."""

import numpy as np
import pytest

from hosting import FORMANTS_I_HZ, RATE, Spectrum, difference_db, harmonics, noise, shifted_hz, vowel


def key_hz(key):
    return shifted_hz(440, key - 69)


def test_automation_moves_the_pitch_and_keeps_the_formants(open_host):
    automation = [(RATE + 17, "Transpose", "+7"), (2 * RATE + 301, "Transpose", "-5")]
    output = open_host().play(vowel(140, 3), automation=automation)[0]
    for second, semitones in enumerate([0, 7, -5]):
        spectrum, pitch_hz = Spectrum(output, second), shifted_hz(140, semitones)
        assert spectrum.sounds(pitch_hz)
        assert spectrum.formant_error_db(harmonics(pitch_hz)) < 2.5


@pytest.mark.parametrize("with_sidechain", [False, True])
@pytest.mark.parametrize("channels", [1, 2])
def test_every_layout_shifts_and_morphs_only_toward_a_sidechain(open_host, channels, with_sidechain):
    host = open_host(channels=channels, sidechain=channels * with_sidechain)
    assert (host.plugin.num_input_channels, host.plugin.num_output_channels) == (channels, channels)
    host.set({"Transpose": "3", "Morph": "100"})
    sidechain = vowel(110, 1, FORMANTS_I_HZ) if with_sidechain else None
    pitch_hz = shifted_hz(150, 3)
    for channel in host.play(vowel(150, 1), sidechain=sidechain):
        spectrum = Spectrum(channel)
        assert spectrum.sounds(pitch_hz)
        own = spectrum.formant_error_db(harmonics(pitch_hz))
        assert (spectrum.formant_error_db(harmonics(pitch_hz), FORMANTS_I_HZ) < own) == with_sidechain


def test_a_chord_comes_out_in_tune_with_the_formants_of_the_input(open_host):
    chord = [53, 57, 60, 64]
    host = open_host().set({"MIDI": "Harmony", "Spread": "0"})
    spectrum = Spectrum(host.play(vowel(150, 1), midi=[(100, 0x90, key, 127) for key in chord])[0])
    for key in chord:
        assert spectrum.sounds(key_hz(key))
        # Harmonics that another voice shares would beat.
        others_hz = np.concatenate([harmonics(key_hz(other)) for other in chord if other != key])
        own_hz = np.array([hz for hz in harmonics(key_hz(key)) if np.abs(others_hz - hz).min() > 10])
        assert len(own_hz) >= 3
        assert spectrum.formant_error_db(own_hz) < 2.5


def test_the_wheel_bends_and_the_pedal_sustains(open_host):
    midi = [
        (0, 0x90, 57, 100),
        (1000, 0xB0, 64, 127),
        (2000, 0x80, 57, 0),
        (RATE, 0xE0, 127, 127),
        (2 * RATE, 0xB0, 64, 0),
    ]
    output = open_host().set({"MIDI": "Harmony"}).play(vowel(150, 3), midi=midi)[0]
    assert Spectrum(output, 0).sounds(key_hz(57))
    assert Spectrum(output, 1).sounds(key_hz(59))
    assert np.abs(output[-RATE // 2 :]).max() < 1e-4


def test_the_hosts_own_bypass_keeps_the_delay(open_host):
    host, sound = open_host().set({"Transpose": "7", "Preserve": "0"}), noise(RATE)
    latency = host.plugin.latency_samples
    assert difference_db(host.play(sound)[0, latency:], sound[:-latency]) > -10
    host.plugin.bypass = True
    output = host.play(sound)[0]
    assert host.text("Bypass") == "On"
    assert difference_db(output[RATE // 2 :], sound[RATE // 2 - latency : -latency]) < -100


def test_in_a_second_host_a_typed_zero_nulls_after_a_shift(in_pedalboard):
    plugin, sound = in_pedalboard, vowel(150, 1)
    transpose = next(parameter for parameter in plugin._parameters if parameter.name == "Transpose")

    def render(text):
        transpose.raw_value = transpose.get_raw_value_for_text(text)
        return plugin(np.stack([sound, sound]), RATE, buffer_size=256)[0]

    assert Spectrum(render("+5 st")).sounds(shifted_hz(150, 5))
    assert difference_db(render("0"), sound) < -100

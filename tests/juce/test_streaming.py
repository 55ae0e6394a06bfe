"""What hosts do to a VST3's stream: rates, blocks, resets, restarts, and many at once."""

import time
from concurrent.futures import ThreadPoolExecutor

import minihost
import numpy as np
import pytest

from hosting import RATE, difference_db, noise, vowel

SHIFTED = {"Transpose": "5", "Formant": "-2"}
# Only bounds the wait for a notice that never comes.
MOST_POLLS = 3000


def assert_delay_is_as_reported(host, samples):
    sound = noise(samples)
    output, latency = host.play(sound)[0], host.plugin.latency_samples
    assert difference_db(output[samples // 2 :], sound[samples // 2 - latency : -latency]) < -80


def test_the_delay_is_the_reported_one_through_changes_of_rate_and_block_size(open_host):
    host = open_host(block=4096)
    for rate, block in [(44_100, 64), (96_000, 4096), (8000, 1), (384_000, 1000), (48_000, 333)]:
        host.plugin.sample_rate, host.blocks = rate, [block]
        assert_delay_is_as_reported(host, rate // 4)
        assert host.plugin.latency_samples <= 0.025 * rate


def test_live_is_at_most_8_ms_late_and_as_reported(open_host):
    host = open_host(block=64)
    host.set({"Mode": "Live"})
    host.play(noise(4800))
    for rate in [44_100, 48_000, 96_000]:
        host.plugin.sample_rate = rate
        assert_delay_is_as_reported(host, rate // 4)
        assert host.plugin.latency_samples <= 0.008 * rate


def test_a_change_of_mode_tells_the_host_the_new_latency_and_does_not_click(open_host):
    host, notices = open_host(), []
    host.plugin.set_change_callback(notices.append)
    tone = (0.5 * np.sin(2 * np.pi * 330 * np.arange(RATE // 2) / RATE)).astype(np.float32)
    for mode in ["Music", "Live", "Voice"]:
        host.play(tone)
        notices.clear()
        before = host.plugin.latency_samples
        output = host.play(tone, automation=[(len(tone) - 100, "Mode", mode)])[0]
        for _ in range(MOST_POLLS):
            host.plugin.poll_callbacks()
            if any(flags & minihost.MH_CHANGE_LATENCY for flags in notices):
                break
            time.sleep(0.01)
        else:
            pytest.fail(f"the host was not told of {mode}")
        assert host.plugin.latency_samples != before, mode

        # The fourth difference leaves a click whole, and nothing of the tone.
        output = np.concatenate([output, host.play(tone)[0]])
        assert np.abs(np.diff(output, 4)).max() < 1e-3, mode
        assert_delay_is_as_reported(host, RATE)
        host.play(tone)


def test_blocks_of_any_length_and_offline_rendering_give_the_same_samples(open_host):
    sound, automation = vowel(150, 0.4), [(5001, "Transpose", "-3"), (9000, "Contrast", "140")]
    expected = open_host().set(SHIFTED).play(sound, automation=automation)
    assert np.abs(expected).max() > 0.1
    for blocks, offline in [([1], False), ([0, 1, 0, 511, 7, 512], False), ([512], True)]:
        host = open_host().set(SHIFTED)
        host.blocks, host.plugin.non_realtime = blocks, offline
        assert np.array_equal(host.play(sound, automation=automation), expected), (blocks, offline)


def test_a_reset_in_mid_sound_leaves_nothing_behind(open_host):
    host, sound = open_host().set(SHIFTED), vowel(150, 0.3)
    first = host.play(sound)
    host.plugin.reset()
    assert np.array_equal(host.play(sound), first)
    assert np.abs(first[:, -100:]).max() > 0.01
    host.plugin.reset()
    assert not host.play(np.zeros_like(sound)).any()


def test_the_tail_is_known_before_the_first_block_and_covers_the_slowest_mode(open_host):
    host = open_host()
    tail = round(host.plugin.tail_seconds * RATE)
    host.set({"Transpose": "-12", "Mode": "Music"}).play(vowel(150, 0.5))
    after = np.abs(host.play(np.zeros(RATE, np.float32)))
    assert after[:, :tail].max() > 0.05
    assert after[:, tail:].max() < 1e-6


def test_many_instances_on_many_threads_do_not_hear_each_other(open_host):
    sound = vowel(180, 0.3)
    hosts = [open_host().set({"Transpose": str(3 * (index % 4))}) for index in range(20)]
    alone = [host.play(sound) for host in hosts[:4]]
    assert not np.array_equal(alone[0], alone[1])
    with ThreadPoolExecutor(16) as pool:
        for index, output in enumerate(pool.map(lambda host: host.play(sound), hosts[4:])):
            assert np.array_equal(output, alone[index % 4])

"""Scores Timbrel and its peers on the same material. docs/quality.md explains the measures."""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

import contenders
from measures import MUSIC_SUITES, VOICE_SUITES, Material
from textures import TEXTURE_SUITES

HERE = Path(__file__).parent
SUITES = VOICE_SUITES | TEXTURE_SUITES | MUSIC_SUITES
# The option that names the recordings without which a suite has nothing to measure.
NEEDS = {"voices": "clips", "music": "clips", "unity": "clips", "nudge": "takes"}
HIGHER_IS_BETTER = {"voice_purity_db", "pulse_shape", "round_trip_pesq", "chord_purity_db", "bleed_purity_db"}


def score(shifter: contenders.Shifter, suites: list[str], material: Material, cases: bool) -> dict[str, float]:
    means = {}
    for suite in suites:
        for measure, values in SUITES[suite](shifter, material).items():
            means[measure] = float(np.mean(values))
            if cases:
                print(measure, np.round(values, 2).tolist(), file=sys.stderr)
    return means


def cpu_seconds(runs: dict[str, contenders.Arguments], material: Material) -> dict[str, float]:
    """CPU time for a minute of stereo singing and speech at 48 kHz, up a fifth: best of five, in turn."""
    voice = np.concatenate([signal.resample_poly(x, 48_000, rate) for x, rate in material.recordings("sing", "speech")])
    voice = np.resize(voice, 60 * 48_000)
    best = dict.fromkeys(runs, np.inf)
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(f"{folder}/in.wav", np.stack([voice, 0.7 * np.roll(voice, 13)], axis=1), 48_000, "FLOAT")
        for _ in range(5):
            for name, arguments in runs.items():
                Path(f"{folder}/out.wav").unlink(missing_ok=True)
                start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
                subprocess.run(arguments(f"{folder}/in.wav", f"{folder}/out.wav", 7, True), check=True, capture_output=True)
                best[name] = min(best[name], sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start)
    return best


def shortfalls(scores: dict[str, float], targets: dict[str, float]) -> list[str]:
    def holds(measure: str) -> bool:
        return scores[measure] >= targets[measure] if measure in HIGHER_IS_BETTER else scores[measure] <= targets[measure]

    return [f"{m} {scores[m]:.2f} (target {targets[m]})" for m in scores if m in targets and not holds(m)]


def print_table(columns: dict[str, dict[str, float]]) -> None:
    print(f"{'':21}" + "".join(f"{name:>17}" for name in columns))
    for measure in dict.fromkeys(m for name, column in columns.items() if name != "target" for m in column):
        cells = (f"{column[measure]:17.2f}" if measure in column else f"{'-':>17}" for column in columns.values())
        print(f"{measure:19}{'↑' if measure in HIGHER_IS_BETTER else '↓':2}" + "".join(cells))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    product = parser.add_mutually_exclusive_group()
    product.add_argument("--cli", help="the command, with any options: 'target/release/timbrel --mode live'")
    product.add_argument("--vst3", help="the VST3 bundle, run in a JUCE host")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=TEXT", help="a parameter, with --vst3")
    parser.add_argument("--peers", nargs="*", choices=contenders.PEERS, default=[], help="score these as well")
    parser.add_argument("--suites", nargs="*", choices=SUITES, help="default: all for which there is material")
    parser.add_argument("--speed", action="store_true", help="time --cli beside the streaming peers instead")
    parser.add_argument("--targets", help="a section of targets.json; exit 1 where the product falls short of it")
    parser.add_argument("--targets-file", type=Path, default=HERE / "targets.json")
    parser.add_argument("--clips", type=Path, help="a folder of recordings named KIND-*.flac")
    parser.add_argument("--takes", type=Path, help="the same, for the real parts of breath, rasp and nudge")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cases", action="store_true", help="print every case's value too")
    options = parser.parse_args()
    if options.targets and not (options.cli or options.vst3):
        parser.error("--targets needs --cli or --vst3")
    lacking = {suite: option for suite, option in NEEDS.items() if not getattr(options, option)}
    options.suites = options.suites or [suite for suite in SUITES if suite not in lacking]
    for suite in lacking.keys() & set(options.suites):
        parser.error(f"{suite} needs recordings; give their folder with --{lacking[suite]}")
    if options.speed and not options.clips:
        parser.error("--speed needs recordings; give their folder with --clips")
    material = Material(options.clips, options.takes, options.seed)

    columns = {}
    if options.speed:
        runs = {"timbrel": contenders.cli_arguments(options.cli)} if options.cli else {}
        runs |= {name: contenders.peer_arguments(name) for name in contenders.PEERS if name not in contenders.VOICE_ONLY}
        seconds = cpu_seconds(runs, material)
        columns = {name: {"cpu_seconds": s, "cpu_vs_signalsmith": s / seconds["signalsmith"]} for name, s in seconds.items()}
    else:
        if options.cli:
            shifter = contenders.through_files(contenders.cli_arguments(options.cli))
            columns["timbrel"] = score(shifter, options.suites, material, options.cases)
        if options.vst3:
            shifter = contenders.vst3(options.vst3, dict(setting.split("=", 1) for setting in options.set))
            columns["timbrel"] = score(shifter, options.suites, material, options.cases)
        for name in options.peers:
            suites = [s for s in options.suites if s not in MUSIC_SUITES or name not in contenders.VOICE_ONLY]
            columns[name] = score(contenders.peer(name), suites, material, options.cases)

    if options.targets:
        columns["target"] = json.loads(options.targets_file.read_text())[options.targets]
    print_table(columns)
    if not options.targets:
        return 0
    if not columns["timbrel"].keys() & columns["target"].keys():
        parser.error(f"none of the measures taken has a target in {options.targets!r}")
    short = shortfalls(columns["timbrel"], columns["target"])
    print("short: " + "; ".join(short) if short else "every target measured is met")
    return int(bool(short))


if __name__ == "__main__":
    sys.exit(main())

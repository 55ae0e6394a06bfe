//! The plugin against the command, under the same automation.

use std::process::Command;

use crate::*;

/// Raw 32-bit floats follow it.
const WAV_HEADER: &[u8] = b"RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0\x03\0\x01\0\x80\xbb\0\0\0\xee\x02\0\x04\0\x20\0data\xff\xff\xff\xff";

#[test]
fn the_commands_automation_sounds_as_a_hosts() {
    let (input, plugin, folder) =
        (voice()[..14_400].to_vec(), Instance::load(), tempfile::tempdir().unwrap());
    let lanes = vec![
        Points(plugin.id(Control::Transpose), vec![(0, 0.5), (4800, 0.5), (12_000, 0.625)]),
        Points(plugin.id(Control::Mix), vec![(0, 0.5), (14_400, 1.0)]),
        Points(plugin.id(Control::Estimator), vec![(0, 0.0), (9696, 1.0)]),
    ];
    let last_estimator = Control::Estimator.choices().last().unwrap();
    let table = format!(
        "seconds,transpose,mix,estimator\n0,0,50,true envelope\n0.1,0\n0.202,,,{last_estimator}\n0.25,6\n0.3,,100"
    );
    let latency = unsafe { plugin.processor.getLatencySamples() } as usize;
    let hosted = plugin.play(&[&input[..], &vec![0.0; latency]].concat(), lanes, vec![]).split_off(latency);

    let samples = input.iter().flat_map(|sample| sample.to_le_bytes());
    std::fs::write(
        folder.path().join("in.wav"),
        WAV_HEADER.iter().copied().chain(samples).collect::<Vec<u8>>(),
    )
    .unwrap();
    std::fs::write(folder.path().join("moves.csv"), table).unwrap();
    // Cargo builds it when it tests the whole workspace.
    let program = timbrel_tests::debug_plugin().ancestors().nth(2).unwrap().join("timbrel");
    let output = Command::new(program)
        .current_dir(&folder)
        .args(["in.wav", "-", "--automation", "moves.csv"])
        .output()
        .unwrap();
    let bytes = &output.stdout[output.stdout.len() - 4 * input.len()..];
    let shifted: Vec<f32> = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    let apart_db = difference_db(&shifted, &hosted);
    assert!(apart_db < -80.0 && difference_db(&hosted, &input) > -6.0, "{apart_db}");
}

//! Refines the tracked pitch from the phases of the harmonics.

use super::Frame;

/// The first pass uses harmonics so low that a rough pitch cannot miss them; the second gains precision.
const HARMONICS_BY_PASS: [usize; 2] = [4, 12];
/// The phases are not believed beyond this share of the tracked pitch.
const MAX_CHANGE: f32 = 0.06;
/// A change of more than this share in a frame is a new note, not a glide.
const MAX_GLIDE: f32 = 0.1;

/// The fundamental frequency, in bins.
#[derive(Clone, Copy, Debug)]
pub struct Fundamental {
    /// The mean over the last hop: what the phases advanced by.
    pub mean: f32,
    /// At the frame's centre: where the harmonics lie.
    pub spacing: f32,
    /// Whether the last frame had the same harmonics.
    pub continued: bool,
}

impl Fundamental {
    /// A least-squares fit of the harmonics' frequencies, weighted by their amplitudes.
    pub fn refine(frame: &Frame, tracked_hz: f32, last: Option<Self>) -> Self {
        let tracked = tracked_hz / frame.framing.bin_hz();
        let mut mean = tracked;
        for harmonics in HARMONICS_BY_PASS {
            let (mut moment, mut weight) = (0.0, 0.0);
            for n in (1..=harmonics).map(|n| n as f32) {
                let bin = (n * mean + 0.5) as usize;
                let Some(power) = frame.power.get(bin) else { break };
                let amplitude = power.powf(FIT_POWER);
                moment += amplitude * n * frame.frequency(bin, n * mean);
                weight += amplitude * n * n;
            }
            mean = (moment / weight).max(tracked * (1.0 - MAX_CHANGE)).min(tracked * (1.0 + MAX_CHANGE));
        }
        let glide = last.map(|last| mean - last.mean).filter(|glide| glide.abs() < MAX_GLIDE * mean);
        Self { mean, spacing: mean + EXTRAPOLATE * glide.unwrap_or(0.0), continued: glide.is_some() }
    }
}
const EXTRAPOLATE: f32 = 0.5;
const FIT_POWER: f32 = 0.5;

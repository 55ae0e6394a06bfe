//! Spectral stationarity: whether a sound with no one period holds notes, as a chord does and a whisper does not.
//!
//! The ripple of a noise's spectrum is new in every window, and that of notes stays where it was.

use crate::analysis::stft::frame::Frame;
use crate::bands;
use crate::framing::{Framing, Window};
use crate::math::vector;
use crate::math::{POWER_FLOOR, Portable, fast, flushed, one_pole_coefficient, smoothstep, vectorised};

/// Notes are sought below this.
const TOP_HZ: f32 = 3200.0;
/// Frames at least this share of a window apart have next to none of their noise in common.
const LAG_SHARE: f32 = 0.8;
/// The ripple, and the share of it that lasts, are remembered for about as long as a quick note.
const MEMORY_S: f32 = 0.1;
/// From the share of the ripple that lasts in a scream to that in the densest orchestra.
const LASTING: [f32; 2] = [0.06, 0.13];
/// Nothing counts as more, so that noise after a held chord is soon known. A clear voice counts as this much,
/// though its harmonics glide.
const MAX_LASTING: f32 = 0.4;
/// A window whose peaks reached this far would see nothing but formants, which always last.
const FORMANT_SCALE_HZ: f32 = 320.0;
/// A loud sound makes what follows count as a pause for about this long.
const LOUDNESS_MEMORY_S: f32 = 1.0;
/// What has this many times the power of the loudest of late is a new sound, and notes are expected again.
const NEW_SOUND_RISE: f32 = 8.0;
/// From the power of a pause to that of a sound, against the loudest of late.
const LOUD: [f32; 2] = [0.003, 0.05];

pub struct Stationarity {
    /// From 0 to 1: whether there are notes.
    pub notes: f32,
    /// The last frames' ripple by bin, newest first.
    ripples: Box<[Box<[f32]>]>,
    /// The average of those before them.
    remembered: Box<[f32]>,
    /// The share that has lasted: of late, and the last time that there was more than a pause. A new sound
    /// is taken to be of the same kind as that one until it shows otherwise.
    lately: f32,
    when_loud: f32,
    loudest: f32,
    /// What they start from: enough to pass for notes until a new sound can be compared with itself.
    expected: f32,
    /// How many bins lie between a peak and the valley beside it.
    reach: usize,
    /// The share that lasts in a whisper, because its formants are as narrow as the window's peaks.
    formant_share: f32,
    interval_s: f32,
}

impl Stationarity {
    pub fn new(framing: &Framing, shortest: &Window, interval_s: f32) -> Self {
        let reach = shortest.lobe_bins.round() as usize;
        let bins = (TOP_HZ / framing.bin_hz()).min(framing.top_of_sound() - 2.0 * reach as f32) as usize;
        let zeros: Box<[f32]> = vec![0.0; bins - bins % bands::WIDTH].into();
        let lag = (LAG_SHARE * shortest.analysis.len() as f32 / (interval_s * framing.sample_rate_hz)).ceil()
            as usize;
        let expected = LASTING[1] * (lag as f32 * interval_s / MEMORY_S).portable_exp();
        Self {
            notes: 1.0,
            ripples: vec![zeros.clone(); lag].into(),
            remembered: zeros,
            lately: expected,
            when_loud: expected,
            expected,
            loudest: 0.0,
            reach,
            formant_share: (shortest.lobe_bins * framing.bin_hz() / FORMANT_SCALE_HZ).powi(2),
            interval_s,
        }
    }

    /// Notes are expected: one left unshifted is worse than a breath that is moved.
    pub fn reset(&mut self) {
        self.ripples.iter_mut().chain([&mut self.remembered]).for_each(|ripple| ripple.fill(0.0));
        (self.notes, self.lately, self.when_loud, self.loudest) = (1.0, self.expected, self.expected, 0.0);
    }

    /// `power` is by band. A frame is taken to hold notes as far as it is a clear `voice`.
    pub fn measure(&mut self, frame: &Frame, power: &[f32], voice: f32) {
        self.ripples.rotate_right(1);
        let lasting =
            fast::max(lasting_share(self, &frame.level, power) - self.formant_share, voice * MAX_LASTING);
        let lasting = fast::min(lasting, MAX_LASTING);
        let power = vector::sum(&power[..self.remembered.len() / bands::WIDTH]);
        if power > NEW_SOUND_RISE * self.loudest {
            self.when_loud = fast::max(self.when_loud, self.expected);
        }
        self.loudest =
            fast::max(power, self.loudest * (1.0 - one_pole_coefficient(self.interval_s, LOUDNESS_MEMORY_S)));
        let (loud, share) =
            (smoothstep(power / self.loudest, LOUD), one_pole_coefficient(self.interval_s, MEMORY_S));
        self.lately += share * (lasting - self.lately);
        self.when_loud += share * loud * (lasting - self.when_loud);
        self.notes = smoothstep(self.lately + loud * (self.when_loud - self.lately), LASTING);
    }
}

vectorised! {
    /// Takes in the ripple of `level`, and returns how much of it was there before.
    fn lasting_share(this: &mut Stationarity, level: &[f32], power: &[f32]) -> f32 {
        let share = one_pole_coefficient(this.interval_s, MEMORY_S);
        let ripple = &mut this.ripples[0];
        // The newest takes the place of the oldest, which goes into the memory.
        for (remembered, old) in this.remembered.iter_mut().zip(ripple.iter()) {
            *remembered = flushed(*remembered + share * (old - *remembered));
        }
        for (ripple, ((below, here), above)) in
            ripple.iter_mut().zip(level.iter().zip(&level[this.reach..]).zip(&level[2 * this.reach..]))
        {
            *ripple = here - 0.5 * (below + above);
        }
        let (mut lasting, mut all) = ([0.0; bands::WIDTH], [POWER_FLOOR; bands::WIDTH]);
        let pairs = ripple
            .as_chunks::<{ bands::WIDTH }>()
            .0
            .iter()
            .zip(this.remembered.as_chunks::<{ bands::WIDTH }>().0);
        for ((ripple, remembered), around) in pairs.zip(power.windows(2)) {
            // By a fourth root of their power, weak bands still have a say.
            let weight = (around[0] + around[1]).sqrt().sqrt();
            lasting = bands::bins(|i| lasting[i] + weight * ripple[i] * remembered[i]);
            all = bands::bins(|i| all[i] + weight * ripple[i] * ripple[i]);
        }
        vector::reduce(lasting) / vector::reduce(all)
    }
}

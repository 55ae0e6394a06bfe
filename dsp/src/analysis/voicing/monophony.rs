//! How far one pitch explains the frame, and whether the sound has lately been one voice or several notes.
//!
//! The tracker finds a period in a duet or a chord too: that of the louder singer, or a low pitch of which all the
//! notes are near multiples. Treated as that pitch's harmonics, they would be rebuilt as other notes. The first case
//! shows as peaks between the harmonics, and the second as harmonics that are missing.

use crate::analysis::stft::frame::Frame;
use crate::analysis::stft::peaks::Peaks;
use crate::math::{
    DB_PER_NEPER, POWER_FLOOR, approach, fast, flushed, one_pole_coefficient, smoothstep, vector,
};
use crate::spectrum;

/// Peaks are judged up to here; higher harmonics stray in any voice.
const TOP_HZ: f32 = 1500.0;
/// Rumble, pops and hum lie under this, and are no second voice.
pub const RUMBLE_HZ: f32 = 90.0;
/// Peaks above this count for less and less, since breath lies high and the strongest partials of a note lie low.
const TILT_HZ: f32 = 600.0;
/// A peak this far from the nearest harmonic is another sound's.
const STRAY_HZ: f32 = 20.0;
/// From the share of stray power in a clear voice to that in a duet.
const STRAY_DB: [f32; 2] = [-21.0, -12.0];
/// With no pitch every peak is stray, breath's too, so they count this much less.
const UNPITCHED_DB: f32 = -14.0;
/// From the phase coherence of a stray peak that is breath to that of a note.
const STEADY: [f32; 2] = [0.35, 0.65];
/// A stray peak that is not steady is more likely breath than a second singer, and counts for this share.
const UNSTEADY_SHARE: f32 = 0.4;
/// Enough harmonics to hold the first overtones of a triad.
const HARMONICS: usize = 16;
/// A harmonic under this share of its neighbours' amplitude is missing: no tract has so narrow a valley.
const HOLE_DEPTH: f32 = 0.125;
/// From the share of missing harmonics that a high voice may have to that of a chord.
const MISSING: [f32; 2] = [0.06, 0.2];
/// Over these pitches the short window stops parting the harmonics, and so cannot tell one note from several.
const UNRESOLVED_HZ: [f32; 2] = [62.0, 52.0];
/// A voice is in doubt only for moments, as a note starts or breaks, and this outlasts them.
const MEMORY_S: f32 = 0.15;
/// The remembered doubt under which the sound is one voice again, and that over which it is not. Between them,
/// a frame's own doubt goes from being ignored to counting in full.
const POLYPHONIC: [f32; 2] = [0.1, 0.6];
/// A pitch that stands still has no movement to pass for doubt, so its doubt counts this many times.
const STILL_WEIGHT: f32 = 3.0;
/// Beats unsettle the pitch of a ringing chord now and then, but it stands still for most of this time.
const RINGING_S: f32 = 1.0;
/// One note may stand out of a mix for about this long.
const PHRASE_S: f32 = 3.0;
/// A pitch this many times under the usual one is more likely a pop's, or the common period of two notes.
const FALL_RATIO: [f32; 2] = [2.1, 2.8];
/// The share that is explained takes at least this long from one end to the other.
const FADE_S: f32 = 0.016;

/// Readings of the frame before, which the pitch and monophony need before this frame's can be taken from them.
/// With the choice of window, this is the only feedback in the analysis.
#[derive(Clone, Copy)]
pub struct Feedback<'a> {
    /// From 0 if the sound has lately been noise, to 1 for notes.
    pub notes: f32,
    /// From 0 to 1: whether it is separate pulses, which are one voice whatever their spectrum.
    pub fry: f32,
    /// By bin, the phase coherence of what does not repeat at the pitch.
    pub phase_coherence: &'a [f32],
}

pub struct Monophony {
    /// From 0 to 1: how far the frame is the harmonics of its pitch.
    pub explained: f32,
    /// Whether the sound has lately been one voice, and not a duet, chords or a mix.
    pub holds: bool,
    /// How long it has.
    held_s: f32,
    /// Averages of the frames' doubt and of their power.
    doubt: f32,
    power: f32,
    /// The share of the time in which the pitch has lately stood still.
    still_share: f32,
    /// The running mean of the log of the pitch; `None` before there is one.
    register: Option<f32>,
    /// By bin, the power of the lead channel. A late copy in another would pass for a second singer.
    spectrum: Box<[f32]>,
    peaks: Peaks,
}

impl Monophony {
    /// A voice is expected, so that its first note is treated as one.
    pub fn new(bins: usize) -> Self {
        Self {
            explained: 1.0,
            holds: true,
            held_s: f32::MAX,
            doubt: 0.0,
            power: 0.0,
            still_share: 0.0,
            register: None,
            spectrum: vec![0.0; bins].into(),
            peaks: Peaks::new(bins),
        }
    }

    pub fn reset(&mut self) {
        (self.explained, self.holds, self.held_s) = (1.0, true, f32::MAX);
        (self.doubt, self.power, self.still_share, self.register) = Default::default();
    }

    /// `f0` is in bins, and `still` if it has not moved of late.
    pub fn follow(&mut self, frame: &Frame, lead: usize, f0: Option<f32>, still: bool, feedback: Feedback) {
        let (step_s, bin_hz) = (frame.framing.hop_s(), frame.framing.bin_hz());
        let top = frame.framing.top_of_sound().min(fast::max(TOP_HZ / bin_hz, 1.5 * f0.unwrap_or(0.0)));
        let missing = f0.map_or(0.0, |f0| missing_share(frame, f0));
        let stray_db =
            0.5 * DB_PER_NEPER * fast::ln(self.stray_share(frame, lead, f0, top, feedback.phase_coherence));
        let doubt = (1.0 - feedback.fry)
            * match f0 {
                Some(f0) => smoothstep(stray_db, STRAY_DB)
                    .max(smoothstep(missing, MISSING))
                    .max(smoothstep(f0 * bin_hz, UNRESOLVED_HZ)),
                None => smoothstep(stray_db + UNPITCHED_DB, STRAY_DB) * feedback.notes,
            };

        let power = vector::sum(&frame.power[(RUMBLE_HZ / bin_hz) as usize..top as usize]);
        self.power += one_pole_coefficient(step_s, MEMORY_S) * (power - self.power);
        // The faint end of a note is unclear in any voice, and counts for little.
        let share = one_pole_coefficient(step_s, MEMORY_S) * fast::min(power / self.power, 1.0);
        self.doubt += share * (doubt - self.doubt);
        let stilling = one_pole_coefficient(step_s, RINGING_S) * (f32::from(still) - self.still_share);
        self.still_share = flushed(self.still_share + stilling);
        let evidence = self.doubt * if still { STILL_WEIGHT } else { 1.0 };
        // A chord that rings on has not turned into a voice, however its upper notes fade.
        let rings_on = !self.holds && (still || self.still_share > 0.5);
        self.holds = evidence < POLYPHONIC[usize::from(self.holds)] && !rings_on;
        self.held_s = if self.holds { self.held_s + step_s } else { 0.0 };

        let fallen = f0.map_or(0.0, |f0| {
            let register = self.register.get_or_insert(fast::ln(f0));
            *register += share * (fast::ln(f0) - *register);
            smoothstep(fast::exp(*register) / f0, FALL_RATIO)
        });

        // If many harmonics are missing, the frame is doubted at once.
        let heeded = fast::max(
            smoothstep(self.doubt, POLYPHONIC),
            smoothstep(missing, [MISSING[1], 2.0 * MISSING[1]]),
        );
        let goal = if self.holds { (1.0 - f0.map_or(0.0, |_| doubt) * heeded) * (1.0 - fallen) } else { 0.0 };
        self.explained = approach(self.explained, goal, step_s / FADE_S);
    }

    /// Whether the sound was polyphonic so lately that one voice may be only the loudest note of it.
    pub fn is_new(&self) -> bool {
        self.held_s < PHRASE_S
    }

    /// The share of the peaks' power that lies off the harmonics of `f0`.
    fn stray_share(
        &mut self,
        frame: &Frame,
        lead: usize,
        f0: Option<f32>,
        top: f32,
        phase_coherence: &[f32],
    ) -> f32 {
        let (now, before, powers) =
            (&frame.now[lead..=lead], &frame.before[lead..=lead], &mut self.spectrum[..top as usize]);
        spectrum::mean_power(now, powers);
        self.peaks.divide(powers);
        self.peaks.measure_frequencies(now, before, frame.framing.radians_per_bin(frame.framing.hop as f32));
        let bin_hz = frame.framing.bin_hz();
        let lowest = f0.map_or(f32::MAX, |f0| 0.5 * f0).min(RUMBLE_HZ / bin_hz);
        let [mut stray, mut all] = [POWER_FLOOR; 2];
        for peak in self.peaks.all.iter().filter(|peak| peak.frequency > lowest) {
            let power = powers[peak.bin as usize] / (1.0 + (peak.frequency * bin_hz / TILT_HZ).powi(2));
            let off_hz =
                f0.map_or(STRAY_HZ, |f0| bin_hz * (peak.frequency - f0 * fast::round(peak.frequency / f0)));
            let astray = power * fast::min((off_hz / STRAY_HZ).powi(4), 1.0);
            let steady = smoothstep(phase_coherence.get(peak.bin as usize).copied().unwrap_or(1.0), STEADY);
            stray += astray * (UNSTEADY_SHARE + (1.0 - UNSTEADY_SHARE) * steady);
            all += power;
        }
        stray / all
    }
}

/// The share of the first harmonics that are missing, each weighted by its neighbours' amplitude.
fn missing_share(frame: &Frame, f0: f32) -> f32 {
    let amplitude =
        |n: usize| frame.power.get(((n + 1) as f32 * f0 + 0.5) as usize).map_or(0.0, |power| power.sqrt());
    let amplitudes: [f32; HARMONICS] = std::array::from_fn(amplitude);
    let strongest = |part: &[f32]| part.iter().copied().fold(0.0, fast::max);
    let (mut missing, mut total) = (0.0, f32::MIN_POSITIVE);
    for (n, &amplitude) in amplitudes.iter().enumerate() {
        let (below, above) = (&amplitudes[n.saturating_sub(2)..n], &amplitudes[n + 1..HARMONICS.min(n + 3)]);
        let around = fast::min(strongest(below), strongest(above));
        missing += if amplitude < HOLE_DEPTH * around { around } else { 0.0 };
        total += fast::max(amplitude, around);
    }
    missing / total
}

//! Plans the part that has no pitch. It sounds once, however many voices there are.

use super::loudness::{Leveller, Loudness};
use super::shares::Shares;
use super::strips::Strips;
use super::{Plan, Scene, Warp};
use crate::bands::{self, Bands};
use crate::framing::Framing;
use crate::limits::ByChannel;
use crate::math::{POWER_FLOOR, fast, vectorised};

/// A voice's breath follows the make-up gain of its harmonics this far either way (6 dB), to stay in balance.
const MAX_COUPLING: f32 = 2.0;

/// What the voices leave, summed by their powers.
#[derive(Default)]
struct Sums {
    power: f32,
    by_channel: ByChannel,
    parted: f32,
    make_up: f32,
}

pub struct Aperiodic {
    /// The share of the input's power that stays.
    staying: Bands,
    sums: Sums,
    strips: Strips,
    leveller: Leveller,
}

impl Aperiodic {
    pub fn new(framing: &Framing) -> Self {
        Self {
            staying: bands::zeros(framing),
            sums: Sums::default(),
            strips: Strips::new(framing),
            leveller: Leveller::new(framing),
        }
    }

    pub fn reset(&mut self) {
        self.strips.reset();
        self.leveller.reset();
    }

    /// Starts a frame.
    pub fn clear(&mut self) {
        self.staying.fill(0.0);
        self.sums = Sums::default();
    }

    /// Takes in what one voice leaves. It sounds with `gains`, times `make_up`.
    pub fn add_voice(&mut self, shares: &Shares, gain: f32, gains: &ByChannel, make_up: f32) {
        let power = gain * gain + POWER_FLOOR;
        self.sums.power += power;
        let weight = power / self.sums.power;
        blend(&mut self.staying, &shares.shifted, weight);
        self.sums.parted += weight * (shares.parted - self.sums.parted);
        self.sums.make_up += weight * (make_up - self.sums.make_up);
        self.sums.by_channel.iter_mut().zip(gains).for_each(|(sum, gain)| *sum += gain * gain);
    }

    /// `lead` is the warp of the leading voice.
    pub fn plan(
        &mut self,
        scene: &Scene,
        loudness: &Loudness,
        lead: &Warp,
        [breath, air]: [f32; 2],
        plan: &mut Plan,
    ) {
        if self.sums.parted == 0.0 {
            return;
        }
        let analysis = scene.analysis;
        let emptied = if lead.pitch_ratio < 1.0 {
            scene.top_of_sound() * lead.pitch_ratio / lead.noise.ratio
        } else {
            f32::MAX
        };
        plan.split.keep(analysis, &self.staying, (emptied, air));
        let regions = &mut plan.aperiodic.regions;
        self.strips.plan(scene, &lead.noise, regions);
        let (wanted, planned) = loudness.of_staying(regions, &self.staying, analysis.texture.floor_top, lead);
        let own = if regions.all().is_empty() { 1.0 } else { self.leveller.gain(wanted, planned) };
        let coupling = fast::clamp(self.sums.make_up / own, 1.0 / MAX_COUPLING, MAX_COUPLING);
        let coupling = 1.0 + analysis.texture.voicing * (coupling - 1.0);
        plan.aperiodic.gains = self.sums.by_channel.map(|power| own * coupling * power.sqrt());
        plan.split.scale(breath);
        // The floor is the room's, so it does not rise and fall with the voice.
        plan.split.floor_gain = self.sums.parted.sqrt() / coupling;
        plan.aperiodic_sounds = true;
    }
}

vectorised! {
    /// Moves `staying` toward what is not `shifted`.
    fn blend(staying: &mut [f32], shifted: &[f32], weight: f32) {
        for (staying, shifted) in staying.iter_mut().zip(shifted) {
            *staying += weight * (1.0 - shifted - *staying);
        }
    }
}

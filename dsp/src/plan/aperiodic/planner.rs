//! Plans the part that has no pitch. It sounds once, however many voices there are.

use super::noise_bands::NoiseBands;
use super::shares::Shares;
use crate::bands::{self, Bands};
use crate::framing::Framing;
use crate::limits::ByChannel;
use crate::math::vector::{LANES, Lanes, lanes};
use crate::math::{POWER_FLOOR, fast, vectorised};
use crate::plan::context::FrameContext;
use crate::plan::layers::Plan;
use crate::plan::prewarp::warp::Prewarp;

/// What the voices leave, summed by their powers.
#[derive(Default)]
struct Sums {
    power: f32,
    by_channel: ByChannel,
    separated: f32,
}

pub struct Aperiodic {
    /// The share of the input's power that stays.
    staying: Bands,
    /// The gain of what stays.
    gains: Bands,
    sums: Sums,
    noise_bands: NoiseBands,
}

impl Aperiodic {
    pub fn new(framing: &Framing) -> Self {
        let zeros = || bands::zeros(framing);
        Self {
            staying: zeros(),
            gains: zeros(),
            sums: Sums::default(),
            noise_bands: NoiseBands::new(framing),
        }
    }

    pub fn reset(&mut self) {
        self.noise_bands.reset();
    }

    /// Starts a frame.
    pub fn clear(&mut self) {
        self.staying.fill(0.0);
        self.sums = Sums::default();
    }

    /// Takes in what one voice leaves. It sounds with `gain`, and in each channel with `gains`.
    pub fn add_voice(&mut self, shares: &Shares, gain: f32, gains: &ByChannel) {
        let power = gain * gain + POWER_FLOOR;
        self.sums.power += power;
        let weight = power / self.sums.power;
        blend(&mut self.staying, &shares.shifted, weight);
        self.sums.separated += weight * (shares.separated - self.sums.separated);
        self.sums.by_channel.iter_mut().zip(gains).for_each(|(sum, gain)| *sum += gain * gain);
    }

    /// `leader_warp` is the warp of the leading voice, and `make_up` its log gain by input bin.
    pub fn plan(
        &mut self,
        context: &FrameContext,
        leader_warp: &Prewarp,
        make_up: impl Fn(Lanes) -> Lanes,
        [breath, air]: [f32; 2],
        plan: &mut Plan,
    ) {
        if self.sums.separated == 0.0 {
            return;
        }
        let emptied = if leader_warp.pitch_ratio < 1.0 {
            context.top_of_sound() * leader_warp.pitch_ratio / leader_warp.noise.ratio
        } else {
            f32::MAX
        };
        for (run, levels) in self.gains.chunks_mut(LANES).enumerate() {
            levels
                .iter_mut()
                .zip(make_up(lanes(|i| bands::centre(run * LANES + i))))
                .for_each(|(slot, level)| *slot = level);
        }
        to_gains(&mut self.gains, breath, (emptied, air));
        plan.split.keep(context.analysis, &self.staying, &self.gains);
        self.noise_bands.plan(context, &leader_warp.noise, &mut plan.aperiodic.regions);
        plan.aperiodic.gains = self.sums.by_channel.map(f32::sqrt);
        // The floor is the room's, so it has no part in the voice's make-up gain.
        plan.split.floor_gain = self.sums.separated.sqrt();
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

    /// Turns log gains by band into gains, times `breath`, and above `air.0` bins times `air.1` too.
    fn to_gains(levels: &mut [f32], breath: f32, air: (f32, f32)) {
        for (band, level) in levels.iter_mut().enumerate() {
            *level = fast::exp(*level) * breath * if bands::centre(band) > air.0 { air.1 } else { 1.0 };
        }
    }
}

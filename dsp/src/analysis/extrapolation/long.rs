//! Continues the sub-band of every channel past its newest sample, by linear prediction.
//!
//! One model serves all the channels. It is fitted to what has come since the last onset, again and again, with the
//! same work in every hop. So a young sound gets small models often, and an old one large models seldom.

use super::burg::{Lattice, Model};
use crate::framing::LongFraming;
use crate::input::SubBand;
use crate::limits::{ByChannel, Transfer, by_channel};
use crate::math::vector::{self, LAG_BLOCK};
use crate::math::{POWER_FLOOR, vectorised};

/// A model has this many taps for each sample that it is fitted to; more would fit the noise.
const ORDER_SHARE: f32 = 0.45;
/// The least that is fitted, even just after an onset.
const LEAST_FITTED_S: f32 = 0.012;
/// A multiplication in a prediction, as a share of the work of one sample in a stage of the lattice.
const PREDICTION_WORK: f32 = 0.25;

/// One channel's past, and what is predicted of it.
struct Continued {
    samples: Box<[f32]>,
    /// How many of them are predicted.
    ahead: usize,
}

/// What is next to do for the coming model.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Start,
    Fit,
    Predict,
}

pub struct Extrapolator {
    channels: Vec<Continued>,
    /// How many of each one's samples are the past.
    past: usize,
    /// The one in use, and the coming one.
    models: [Model; 2],
    lattice: Lattice,
    step: Step,
    credit: f32,
    framing: LongFraming,
    /// The sub-band's position at the last hop; `None` if the past is stale.
    position: Option<u64>,
    /// The energy of the newest samples, and that of the error with which they were predicted.
    pub energy: f32,
    pub error: f32,
}

impl Extrapolator {
    pub fn new(framing: LongFraming, channels: usize) -> Self {
        let past = framing.longest_fit.max(framing.longest_rise + framing.fall);
        let len = past + framing.longest_prediction + 4 * LAG_BLOCK;
        Self {
            channels: by_channel(channels, |_| Continued { samples: vec![0.0; len].into(), ahead: 0 }),
            past,
            models: [(); 2].map(|()| Model::new(framing.most_taps, framing.longest_prediction)),
            lattice: Lattice::new(framing.longest_fit),
            step: Step::Start,
            credit: 0.0,
            framing,
            position: None,
            energy: 0.0,
            error: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.position = None;
    }

    pub fn give_channel(&mut self, transfer: Transfer, to: &mut Self) {
        transfer.apply(&mut self.channels, &mut to.channels);
    }

    /// One channel's past and its prediction.
    pub fn signal(&self, channel: usize) -> (&[f32], &[f32]) {
        let (past, future) = self.channels[channel].samples.split_at(self.past);
        (past, &future[..self.models[0].horizon])
    }

    /// Takes in what has come to each of the sub-band's `channels` since the last hop, less its offset.
    pub fn take_in(&mut self, band: &SubBand, channels: &[usize], offsets: &ByChannel) {
        let new = self.position.replace(band.position).map(|last| (band.position - last) as usize);
        (self.energy, self.error) = (POWER_FLOOR, 0.0);
        if new.is_none() {
            (self.models[0].order, self.models[0].horizon) = (0, 0);
            self.models[0].finish();
            self.start_again();
        }
        for (own, &channel) in self.channels.iter_mut().zip(channels) {
            let model = &self.models[0];
            let offset = offsets[channel];
            let samples = band.channels[channel].latest(new.unwrap_or(self.past));
            if new.is_none() {
                own.samples.iter_mut().zip(samples).for_each(|(own, sample)| *own = sample - offset);
                own.ahead = 0;
                own.top_up(model, self.past);
                continue;
            }
            for run in samples.chunks(LAG_BLOCK) {
                let [energy, error] = own.take_in(run, offset, model, self.past);
                (self.energy, self.error) = (self.energy + energy, self.error + error);
            }
        }
    }

    /// Drops the fit that is under way.
    pub fn start_again(&mut self) {
        (self.step, self.credit) = (Step::Start, 0.0);
    }

    /// Does a hop's share of the fitting, for a sound that is `age` samples old, of which `wanted` more would be of use.
    pub fn work(&mut self, age: usize, wanted: usize, lead: usize) {
        self.credit = self.credit.min(0.0) + self.framing.work_per_hop;
        let mut started = false;
        // Every step but the start uses up credit, and there is one start.
        while self.credit > 0.0 {
            let coming = &mut self.models[1];
            let prediction_work =
                PREDICTION_WORK * ((coming.order + LAG_BLOCK) * (coming.horizon + LAG_BLOCK)) as f32;
            match self.step {
                Step::Start if std::mem::replace(&mut started, true) => break,
                Step::Start => self.start_fit(age, wanted, lead),
                Step::Fit if !self.lattice.is_done(coming) => self.credit -= self.lattice.step(coming) as f32,
                Step::Fit => {
                    coming.finish();
                    (self.step, self.credit) = (Step::Predict, self.credit - prediction_work);
                }
                // All at once, or the channels would differ and the image move.
                Step::Predict => {
                    for channel in &mut self.channels {
                        channel.ahead = 0;
                        channel.top_up(coming, self.past);
                        self.credit -= prediction_work;
                    }
                    self.models.swap(0, 1);
                    self.step = Step::Start;
                }
            }
        }
    }

    /// Any sum of the channels has the partials of all, as long as they do not cancel.
    fn start_fit(&mut self, age: usize, wanted: usize, lead: usize) {
        let len = age.clamp((LEAST_FITTED_S * self.framing.rate_hz) as usize, self.framing.longest_fit);
        let newest = |channel: usize| &self.channels[channel].samples[self.past - len..self.past];
        self.lattice.start(len, |sum| {
            sum.fill(0.0);
            (0..self.channels.len()).for_each(|channel| add_in_phase(newest(channel), newest(lead), sum));
        });
        self.models[1].order = ((ORDER_SHARE * len as f32) as usize).min(self.framing.most_taps);
        // It is trusted for as long as it has seen.
        self.models[1].horizon = len.min(wanted);
        self.step = Step::Fit;
    }
}

impl Continued {
    /// Moves on by `run`, at most a block. Returns its energy, and that of the error with which it was predicted.
    fn take_in(&mut self, run: &[f32], offset: f32, model: &Model, past: usize) -> [f32; 2] {
        let mut actual = [0.0; LAG_BLOCK];
        let actual = &mut actual[..run.len()];
        actual.iter_mut().zip(run).for_each(|(actual, sample)| *actual = sample - offset);
        let error = vector::sum_pairs(actual, &self.samples[past..], |a, b| (a - b) * (a - b));
        let corrected = run.len() + (self.ahead - run.len()).next_multiple_of(LAG_BLOCK);
        model.correct(actual, &mut self.samples[past..past + corrected]);
        self.samples.copy_within(run.len()..past + self.ahead, 0);
        self.ahead -= run.len();

        self.top_up(model, past);
        [vector::dot(actual, actual), error]
    }

    /// Predicts as far as the model is trusted, and at least a block.
    fn top_up(&mut self, model: &Model, past: usize) {
        while self.ahead < model.horizon.max(LAG_BLOCK) {
            self.ahead += LAG_BLOCK;
            model.extend(&mut self.samples[..past + self.ahead]);
        }
    }
}

vectorised! {
    fn add_in_phase(samples: &[f32], lead: &[f32], sum: &mut [f32]) {
        let sign = vector::dot(samples, lead).signum();
        sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sign * sample);
    }
}

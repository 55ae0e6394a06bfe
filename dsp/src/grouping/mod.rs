//! Sorts the channels into groups, each of which holds one sound.
//!
//! A group is analysed once and gets one plan, which keeps its stereo image. Channels that hold different sounds
//! need a pitch, an envelope and a plan each.

mod coherence;
mod delay;

use crate::framing::{Framing, Schedule, Task};
use crate::input::Input;
use crate::limits::{ByChannel, MAX_CHANNELS};
use crate::math::fft::Transforms;
use coherence::{Coherence, CoherenceMeter, MEMORY_S};
use delay::{Delay, DelayFinder};

/// Channels part under the first coherence, which two singers seldom reach. They join over the second, which an
/// orchestra in a hall does.
const COHERENT: [f32; 2] = [0.36, 0.55];

/// Two channels, and whether they hold one sound.
#[derive(Clone)]
struct Pair {
    linked: bool,
    delay: Delay,
    coherence: Coherence,
    /// How long its readings have been up to date.
    watched_s: Option<f32>,
}

pub struct Grouping {
    /// By channel, the first of its group.
    pub firsts: [usize; MAX_CHANNELS],
    /// By channel, how many samples it is later than the first of its group.
    pub delays: ByChannel,
    /// Each channel with each one before it, in order.
    pairs: Box<[Pair]>,
    finder: DelayFinder,
    meter: CoherenceMeter,
    turns: Schedule,
}

impl Grouping {
    pub fn new(ffts: &mut Transforms, framing: &Framing, input: &Input) -> Self {
        let (turns, channels) = (Schedule::new(Task::Grouping, framing), input.channels.len());
        let finder = DelayFinder::new(&input.pitch_band, turns.interval_s);
        let meter = CoherenceMeter::new(ffts, &input.sub_band, turns.interval_s);
        let (delay, coherence) = (finder.no_delay(), meter.unmeasured());
        let pair = Pair { linked: true, delay, coherence, watched_s: None };
        Self {
            firsts: [0; MAX_CHANNELS],
            delays: ByChannel::default(),
            pairs: vec![pair; channels * (channels - 1) / 2].into(),
            finder,
            meter,
            turns,
        }
    }

    /// One sound is expected.
    pub fn reset(&mut self) {
        (self.firsts, self.delays) = Default::default();
        self.pairs.iter_mut().for_each(|pair| pair.watched_s = None);
        self.turns.reset();
    }

    /// Counts a hop. Each channel joins the first earlier group whose sound it holds, or starts one. Returns
    /// whether the groups have changed.
    pub fn advance(&mut self, input: &Input) -> bool {
        if !self.turns.tick() {
            return false;
        }
        let before = self.firsts;
        for channel in 1..input.channels.len() {
            (self.firsts[channel], self.delays[channel]) = (channel, 0.0);
            for earlier in 0..channel {
                let index = channel * (channel - 1) / 2 + earlier;
                if self.firsts[channel] != channel || self.firsts[earlier] != earlier {
                    self.pairs[index].watched_s = None;
                } else if self.compare(index, input, [earlier, channel], before[earlier] == before[channel]) {
                    self.firsts[channel] = earlier;
                    self.delays[channel] = self.pairs[index].delay.seconds * input.sample_rate_hz;
                }
            }
        }
        self.firsts != before
    }

    /// Whether the `channels` of pair `index` hold one sound. If they were not watched, they start as `together` says.
    fn compare(&mut self, index: usize, input: &Input, channels: [usize; 2], together: bool) -> bool {
        let pair = &mut self.pairs[index];
        if pair.watched_s.is_none() {
            pair.linked = together;
            pair.delay.reset();
            pair.coherence.reset();
        }
        let watched_s = pair.watched_s.get_or_insert(0.0);
        if channels.iter().all(|&channel| input.onsets[channel].is_silent()) {
            return pair.linked;
        }
        if self.finder.compare(&input.pitch_band, channels, &mut pair.delay) {
            // They were compared at the wrong moments.
            pair.coherence.reset();
        }
        let coherence =
            self.meter.measure(&input.sub_band, channels, pair.delay.seconds, &mut pair.coherence);
        *watched_s = (*watched_s + self.turns.interval_s).min(MEMORY_S);
        // In their first frames, any two sounds seem coherent.
        if pair.linked || *watched_s == MEMORY_S {
            pair.linked = coherence > COHERENT[usize::from(!pair.linked)];
        }
        pair.linked
    }
}

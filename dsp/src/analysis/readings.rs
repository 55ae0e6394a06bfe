//! Takes every reading of a frame, in order.

use super::front_end::FrontEnd;
use super::pitch::fundamental::Fundamental;
use super::stft::frame::Frame;
use super::stft::long_window::LongWindow;
use super::transients::Transients;
use super::voicing::mask::VoicingMask;
use super::voicing::monophony::Feedback;
use super::voicing::tract::Tract;
use crate::framing::{LongFraming, Schedule, Task, Windows};
use crate::input::Input;
use crate::limits::by_channel;
use crate::math::fft::{RealFft, Transforms};
use crate::modes::Synthesis;
use crate::spectrum::Spectrum;

/// All that is known of the current frame. [`Analysis::advance`] takes the readings in order.
pub struct Analysis {
    pub front: FrontEnd,
    pub transients: Transients,
    pub mask: VoicingMask,
    pub tract: Tract,
    /// By channel, the frame of the sound less itself one period earlier, up to the top of sound. All are
    /// current while there are interferers.
    pub residuals: Vec<Spectrum>,
    /// `None` in a mode that has none.
    long: Option<LongWindow>,
    periodicity_turns: Schedule,
    stationarity_turns: Schedule,
    /// Whether a voice is rebuilt from its harmonics, so that other tones must be told from them.
    separates_interferers: bool,
}

impl Analysis {
    /// It starts with all of the input's channels if it is the `first`, and else with none.
    pub fn new(ffts: &mut Transforms, windows: Windows, input: &Input, first: bool) -> Self {
        let (framing, channels) = (windows.framing, if first { input.channels.len() } else { 0 });
        Self {
            transients: Transients::new(framing.top_of_sound() as usize + 1),
            mask: VoicingMask::new(&framing, windows.current()),
            tract: Tract::default(),
            residuals: by_channel(channels, |_| Spectrum::new(framing.top_of_sound() as usize + 1)),
            long: LongFraming::new(&framing, &input.sub_band)
                .map(|long| LongWindow::new(ffts, long, channels)),
            periodicity_turns: Schedule::new(Task::Periodicity, &framing),
            stationarity_turns: Schedule::new(Task::Stationarity, &framing),
            separates_interferers: framing.design.synthesis == Synthesis::Remapping,
            front: FrontEnd::new(windows, input, channels),
        }
    }

    pub fn reset(&mut self) {
        self.front.reset();
        self.fall_silent();
    }

    /// Hands the input's `channel` to the analysis of another sound.
    pub fn give_channel(&mut self, channel: usize, to: &mut Self) {
        let transfer = self.front.give_channel(channel, &mut to.front);
        transfer.apply(&mut self.residuals, &mut to.residuals);
        if let Some((own, other)) = self.long.as_mut().zip(to.long.as_mut()) {
            own.give_channel(transfer, other);
        }
    }

    /// The long window's frame, while it is in use.
    pub fn long_window(&self) -> Option<&LongWindow> {
        self.long.as_ref().filter(|long| long.is_ready())
    }

    /// The time that it spans, or 0.
    pub fn long_window_s(&self) -> f32 {
        self.long_window().map_or(0.0, LongWindow::length_s)
    }

    /// Only a shift needs the long window, so it is advanced apart from the rest, and only while it is `wanted`.
    /// A voice that `needs_short_frame` does not get it.
    pub fn advance_long_window(&mut self, input: &Input, wanted: bool, needs_short_frame: bool) {
        let (front, Some(long)) = (&self.front, &mut self.long) else { return };
        // A window this long would smear a voice's vibrato, and has nothing to resolve in noise.
        let polyphonic = front.voice().is_none() && !front.is_monophonic();
        let steady =
            polyphonic || (!needs_short_frame && (front.stillness.is_still() || front.monophony.is_new()));
        if wanted && steady && !front.silent && self.mask.stationarity.notes > 0.0 {
            let age = input.position - self.transients.last_seen.unwrap_or(0);
            long.advance(&input.sub_band, &front.frame.channels, &front.offsets.levels, front.lead, age);
        } else {
            long.reset();
        }
    }

    /// Skips a frame as if it were silent.
    pub fn pause(&mut self) {
        if !self.front.silent {
            self.front.fall_silent();
            self.fall_silent();
        }
    }

    fn fall_silent(&mut self) {
        self.long.iter_mut().for_each(LongWindow::reset);
        self.transients.reset();
        self.mask.reset();
        self.tract = Tract::default();
        self.periodicity_turns.reset();
        self.stationarity_turns.reset();
    }

    /// Moves on to the frame that ends with the newest input.
    pub fn advance(&mut self, input: &Input, fft: &mut RealFft) {
        let (was_silent, was_voice) = (self.front.silent, self.front.voice().is_some());
        self.transients.update(input, &self.front.frame);
        let VoicingMask { stationarity, fry, phase_coherence, .. } = &self.mask;
        self.front.advance(
            input,
            Feedback { notes: stationarity.notes, fry: *fry, phase_coherence: &phase_coherence.by_bin },
            fft,
        );
        if self.front.silent {
            if !was_silent {
                self.fall_silent();
            }
            return;
        }
        self.measure_periodicity(input, was_voice, fft);

        let (front, mask, stationarity_due) =
            (&mut self.front, &mut self.mask, self.stationarity_turns.tick());
        mask.observe(&front.frame);
        let voice_ended = was_voice && front.voice().is_none();
        if voice_ended || was_silent || (stationarity_due && mask.voicing < 1.0) {
            mask.measure_tonality(&front.frame);
        }
        if stationarity_due {
            mask.stationarity.measure(&front.frame, &mask.power, front.pitch.certainty);
        }
        mask.follow(front);
        self.tract.follow(&front.frame.framing, mask, front.voice());
    }

    /// Reads what repeats and what is steady in their turn; a new note cannot wait for that.
    fn measure_periodicity(&mut self, input: &Input, was_voice: bool, fft: &mut RealFft) {
        let voice = self.front.voice();
        let FrontEnd { frame, windows, lead, fundamental, .. } = &mut self.front;
        let (lead, fundamental, framing) = (*lead, *fundamental, frame.framing);
        let mut take_residual =
            |frame: &mut Frame, channel: usize, voice: Fundamental, residual: &mut Spectrum| {
                frame.cut_residual(
                    &input.channels[frame.channels[channel]],
                    windows.current(),
                    [voice.f0_bins, voice.glide],
                    &mut fft.time,
                );
                residual.transform(fft);
            };
        let VoicingMask { period_coherence, phase_coherence, .. } = &mut self.mask;
        let due = self.periodicity_turns.tick();
        let measured = due || voice.is_some_and(|voice| !(was_voice && voice.continued));
        match fundamental {
            Some(fundamental) => {
                period_coherence.turn(fundamental.mean * framing.radians_per_bin(framing.hop as f32));
                if measured {
                    take_residual(frame, lead, fundamental, &mut self.residuals[lead]);
                    let heard = 1.0 - windows.current().predicted_share;
                    period_coherence.measure(
                        &frame.now[lead],
                        &self.residuals[lead],
                        heard,
                        &framing,
                        fundamental.f0_bins,
                    );
                }
            }
            None => period_coherence.reset(),
        }
        if due {
            phase_coherence.measure(if fundamental.is_some() {
                &self.residuals[lead]
            } else {
                &frame.now[lead]
            });
        }
        match voice.filter(|_| self.separates_interferers) {
            Some(voice) if due => phase_coherence.find_interferers(&frame.power, voice.f0_bins),
            Some(_) => {}
            None => phase_coherence.interferers.clear(),
        }
        if let Some(voice) = voice.filter(|_| !phase_coherence.interferers.is_empty()) {
            let stale =
                self.residuals.iter_mut().enumerate().filter(|&(channel, _)| channel != lead || !measured);
            stale.for_each(|(channel, residual)| take_residual(frame, channel, voice, residual));
        }
    }
}

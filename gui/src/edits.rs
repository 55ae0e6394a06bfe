//! Turns what widgets do into host gestures, so that a drag or a turn of the wheel is one undo step.

use timbrel_dsp::{Control, Settings};
use timbrel_presets::Preset;

use crate::Host;
use crate::model::feel;
use crate::model::relevance::{Surroundings, why_idle};

/// Wheel clicks closer together than this are one gesture.
const WHEEL_PAUSE_S: f64 = 0.4;

/// A control that the user is holding.
pub(crate) struct Gesture {
    control: Control,
    /// Where the hand is. Snapping it would lose slow movements.
    unsnapped: f32,
    /// What the host was last told, once it has been told anything.
    sent: Option<f32>,
    /// The gesture ends after the first frame that is later than this.
    held_until_s: f64,
}

/// One frame's access to the controls.
pub(crate) struct Edits<'a> {
    host: &'a mut dyn Host,
    gestures: &'a mut Vec<Gesture>,
    now_s: f64,
    surroundings: Surroundings,
    /// The host's values, overlaid with edits that it may not have applied yet.
    settings: Settings,
}

impl<'a> Edits<'a> {
    pub fn new(
        host: &'a mut dyn Host,
        gestures: &'a mut Vec<Gesture>,
        now_s: f64,
        surroundings: Surroundings,
    ) -> Self {
        let mut settings = host.settings();
        for gesture in gestures.iter() {
            if let Some(value) = gesture.sent {
                gesture.control.set(&mut settings, value);
            }
        }
        Self { host, gestures, now_s, surroundings, settings }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn value(&self, control: Control) -> f32 {
        control.get(&self.settings)
    }

    pub fn why_idle(&self, control: Control) -> Option<&'static str> {
        why_idle(control, &self.settings, self.surroundings)
    }

    /// Moves a control that is being dragged. Call it on every frame of the drag.
    pub fn drag(&mut self, control: Control, fine: bool, moved: impl FnOnce(f32) -> f32) {
        self.hold(control, fine, 0.0, moved);
    }

    /// Moves a control by clicks of the wheel or presses of an arrow key.
    pub fn nudge(&mut self, control: Control, fine: bool, clicks: f32) {
        self.hold(control, fine, WHEEL_PAUSE_S, |value| value + clicks * feel::wheel_step(control, fine));
    }

    /// Sets a control in a gesture of its own.
    pub fn set(&mut self, control: Control, value: f32) {
        self.end_where(|gesture| gesture.control == control);
        self.hold(control, true, 0.0, |_| value);
        self.end_where(|gesture| gesture.control == control);
    }

    pub fn reset(&mut self, control: Control) {
        self.set(control, control.get(&Settings::default()));
    }

    /// Sets every control that a preset holds.
    pub fn load(&mut self, settings: &Settings) {
        for control in Preset::controls() {
            self.set(control, control.get(settings));
        }
    }

    /// Ends the gestures that nothing holds any more.
    pub fn end_frame(mut self) {
        let now_s = self.now_s;
        self.end_where(|gesture| gesture.held_until_s < now_s);
    }

    fn hold(&mut self, control: Control, fine: bool, linger_s: f64, moved: impl FnOnce(f32) -> f32) {
        let current = self.value(control);
        let index =
            self.gestures.iter().position(|gesture| gesture.control == control).unwrap_or_else(|| {
                self.gestures.push(Gesture { control, unsnapped: current, sent: None, held_until_s: 0.0 });
                self.gestures.len() - 1
            });
        let gesture = &mut self.gestures[index];
        gesture.held_until_s = self.now_s + linger_s;

        let (min, max) = control.range().into_inner();
        let unsnapped = moved(gesture.unsnapped).clamp(min, max);
        // A still hand must not snap a fine value, as when Shift is let go before the button.
        if std::mem::replace(&mut gesture.unsnapped, unsnapped) == unsnapped {
            return;
        }
        let value = feel::snap(control, unsnapped, fine);
        if value != current {
            if gesture.sent.replace(value).is_none() {
                self.host.begin_gesture(control);
            }
            self.host.set(control, value);
            control.set(&mut self.settings, value);
        }
    }

    pub fn end_where(&mut self, is_over: impl Fn(&Gesture) -> bool) {
        for gesture in self.gestures.extract_if(.., |gesture| is_over(gesture)) {
            if gesture.sent.is_some() {
                self.host.end_gesture(gesture.control);
            }
        }
    }
}

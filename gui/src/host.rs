//! What the editor needs from the program around it.

use timbrel_dsp::{Control, Pitches, Settings, Snapshot};

/// The owner of the controls and the window. Every `set` lies between a `begin_gesture` and an `end_gesture`.
pub trait Host {
    /// The value of every control. It may lag behind `set`.
    fn settings(&self) -> Settings;
    /// The user takes hold of a control.
    fn begin_gesture(&mut self, control: Control);
    /// The user moves a control to a value in its range.
    fn set(&mut self, control: Control, value: f32);
    /// The user lets go of a control.
    fn end_gesture(&mut self, control: Control);
    /// The user drags the window's corner to this width and height, in points.
    fn resize(&mut self, size: [u32; 2]);
}

/// What the audio thread has measured since the last frame was drawn.
#[derive(Clone, Copy, Debug, Default)]
pub struct Readings<'a> {
    /// The engine's latest frame, if there is a new one.
    pub snapshot: Option<&'a Snapshot>,
    /// The pitches of every frame since the last reading.
    pub pitches: &'a [Pitches],
    /// The largest input sample, left and right, where 1 is full scale.
    pub input_peaks: [f32; 2],
    /// The largest output sample, left and right.
    pub output_peaks: [f32; 2],
    /// The delay, unless the host has yet to start the engine.
    pub latency_ms: Option<f32>,
    /// Whether the output has one channel.
    pub mono: bool,
    /// Whether the host runs at a rate that the engine cannot, so that the sound passes unchanged.
    pub rate_unsupported: bool,
    /// Whether the engine has failed, so that the sound passes unchanged.
    pub engine_failed: bool,
}

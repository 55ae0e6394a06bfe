//! Plan: which part of the input goes where, with what gain. A plan is plain data, the same for every
//! channel, which is what keeps the stereo image.

mod aperiodic;
mod context;
mod layers;
mod make_up;
mod phase_vocoder;
mod placement;
mod planner;
mod prewarp;
mod region;
mod remapping;
mod request;
mod resynth;
mod synthesiser;
mod technique;
mod voice;

pub use aperiodic::noise::Noise;
pub use aperiodic::split::{Comb, Extraction, Split};
pub use context::EASING_S;
pub use layers::{Layer, Plan, VoicePlan};
pub use placement::Lag;

pub use prewarp::warp::Prewarp;
pub use region::{Batch, INAUDIBLE_LEVEL, Regions};
pub use request::{Outcome, Request, leader};
pub use synthesiser::Synthesiser;
pub use technique::needs_short_frame;

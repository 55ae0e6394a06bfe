//! Envelope pre-warping, which keeps the formants in place, or moves them.

pub mod bend;
pub mod gain;
pub mod warp;

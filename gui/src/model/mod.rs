//! What the editor shows and how it responds, free of any toolkit's types.

pub mod axes;
pub mod ballistics;
pub mod feel;
pub mod notes;
pub mod relevance;
pub mod rounding;
pub mod transition;

//! What the editor shows and how it responds, free of any toolkit's types.

pub mod axes;
pub mod ballistics;
pub mod feel;
pub mod formants;
pub mod history;
pub mod key_search;
pub mod melody;
pub mod notes;
pub mod pages;
pub mod relevance;
pub mod rounding;
pub mod transition;

/// `text` with minus signs, which are as wide as a plus, in place of hyphens.
pub fn with_minus(text: &str) -> String {
    text.replace('-', "−")
}

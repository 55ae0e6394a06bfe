//! What a file holds beside its sound: tags, pictures, and WAV's chunks for samplers and broadcasters.

mod chunks;
mod tags;

pub use chunks::{Chunk, is_carried};
pub use tags::Tags;

#[derive(Clone, Default)]
pub struct Metadata {
    pub tags: Tags,
    /// WAV chunks, which only WAV can hold.
    pub chunks: Vec<Chunk>,
    /// The names of what cannot be carried over.
    pub left_behind: Vec<String>,
}

impl Metadata {
    /// Makes it true of a sound that has moved by `shift_st`, which is `None` if that changes over time.
    /// Returns a warning if it cannot.
    pub fn follow_shift(&mut self, shift_st: Option<f32>) -> Option<&'static str> {
        self.tags.drop_false(shift_st.is_some_and(|shift_st| shift_st % 12.0 == 0.0));
        self.chunks.iter_mut().for_each(|chunk| chunk.follow_shift(shift_st.unwrap_or(0.0)));
        let stale = shift_st.is_none() && self.chunks.iter().any(Chunk::has_root_note);
        stale.then_some("its root note stays as it was, since the shift changes over time")
    }

    /// A warning that names what an output has not got: what was never read, and `more`.
    pub fn loss(&self, more: Vec<String>) -> Option<String> {
        let mut names = [self.left_behind.clone(), self.tags.left_behind.clone(), more].concat();
        names.sort();
        names.dedup();
        (!names.is_empty()).then(|| format!("left behind: {}", names.join(", ")))
    }
}

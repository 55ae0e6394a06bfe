//! The first size of a window that has to fit its screen.

use timbrel_gui::Session;

/// What a host puts around the editor, in the system's points: borders, a title and a row of buttons.
const HOST_FRAME: [f32; 2] = [16.0, 72.0];
/// Smaller than this, the labels cannot be read.
const LEAST_ZOOM: f32 = 0.6;

/// The part of the screen that windows may use.
#[derive(Clone, Copy)]
pub struct Screen {
    pub pixels: [f32; 2],
    pub pixels_per_point: f32,
    pub is_alone: bool,
    /// baseview will take a point for a pixel.
    pub scale_is_missed: bool,
}

impl Screen {
    /// Below 1 if even the smallest layout is too large for it.
    pub fn zoom(self) -> f32 {
        let share = |axis: usize| self.room(axis) / Session::MIN_SIZE[axis] as f32;
        share(0).min(share(1)).clamp(LEAST_ZOOM, 1.0)
    }

    /// The zoom to ask of egui, which multiplies it by baseview's scale.
    pub fn egui_zoom(self) -> f32 {
        self.zoom() * if self.scale_is_missed { self.pixels_per_point } else { 1.0 }
    }

    /// As much of `size` as fits at [`Self::zoom`].
    pub fn fit(self, size: [u32; 2]) -> [u32; 2] {
        [0, 1].map(|axis| size[axis].min((self.room(axis) / self.zoom()) as u32).max(Session::MIN_SIZE[axis]))
    }

    fn room(self, axis: usize) -> f32 {
        self.pixels[axis] / self.pixels_per_point - HOST_FRAME[axis]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_fits_1080_lines_under_a_task_bar_at_every_usual_scale() {
        for pixels_per_point in [1.0, 1.25, 1.5, 1.75] {
            let screen = Screen {
                pixels: [1920.0, 1080.0 - 48.0 * pixels_per_point],
                pixels_per_point,
                is_alone: true,
                scale_is_missed: false,
            };
            let size = screen.fit(Session::default().size);
            let height = (size[1] as f32 * screen.zoom() + HOST_FRAME[1]) * pixels_per_point;
            assert!(
                height <= screen.pixels[1] + 0.1 && size[1] >= Session::MIN_SIZE[1],
                "{pixels_per_point}"
            );
            assert_eq!(size == Session::default().size, pixels_per_point < 1.5);
        }
    }
}

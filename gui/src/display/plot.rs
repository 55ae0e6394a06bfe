//! The plot's place on the screen, and its grid.

use egui::{Align2, Painter, Pos2, Rect, Stroke, StrokeKind, pos2, vec2};

use crate::model::axes;
use crate::theme;

/// The room above 0 dB, which keeps the transition's handles clear of the curves.
pub const HEADROOM: f32 = 36.0;

#[derive(Clone)]
pub struct Plot {
    pub rect: Rect,
    /// Clipped to `rect`.
    pub painter: Painter,
}

impl Plot {
    pub fn new(painter: &Painter, rect: Rect) -> Self {
        Self { rect, painter: painter.with_clip_rect(rect) }
    }

    pub fn x(&self, position: f32) -> f32 {
        egui::lerp(self.rect.x_range(), position)
    }

    pub fn y(&self, level_db: f32) -> f32 {
        egui::lerp(self.scale().bottom_up_range(), axes::level_position(level_db))
    }

    /// The part of the plot that the axes span.
    fn scale(&self) -> Rect {
        self.rect.with_min_y(self.rect.top() + HEADROOM)
    }

    /// The frequency in hertz and the level in decibels at a point.
    pub fn value_at(&self, point: Pos2) -> (f32, f32) {
        let share = (point - self.scale().min) / self.scale().size();
        (axes::frequency_at(share.x), axes::level_at(1.0 - share.y))
    }

    /// The grid, with its frequencies below the plot and its levels to the right.
    pub fn grid(&self, unclipped: &Painter) {
        let crisp = |coordinate: f32| unclipped.round_to_pixel_center(coordinate);
        for (frequency_hz, label) in axes::grid_hz() {
            let x = crisp(self.x(axes::frequency_position(frequency_hz)));
            let colour = if label.is_some() { theme::GRID } else { theme::GRID_MINOR };
            unclipped.vline(x, self.rect.y_range(), Stroke::new(1.0, colour));
            if let Some(label) = label {
                let at = pos2(x, self.rect.bottom() + 11.0);
                unclipped.text(at, Align2::CENTER_CENTER, label, theme::font(10.5), theme::TEXT_FAINT);
            }
        }
        let unit_at = self.rect.right_bottom() + vec2(0.0, 11.0);
        unclipped.text(unit_at, Align2::RIGHT_CENTER, "Hz", theme::font(10.5), theme::TEXT_FAINT);
        let line = Stroke::new(1.0, theme::GRID);
        unclipped.rect_stroke(self.rect, 0.0, line, StrokeKind::Outside);
        for level_db in axes::GRID_DB {
            unclipped.hline(self.rect.x_range(), crisp(self.y(level_db)), line);
            let label = if level_db == 0.0 { "0 dB".to_owned() } else { format!("−{}", -level_db) };
            let at = pos2(self.rect.right() + 6.0, self.y(level_db));
            unclipped.text(at, Align2::LEFT_CENTER, label, theme::font(10.5), theme::TEXT_FAINT);
        }
    }

    /// A small label beside a point, on whichever side has room. Returns its place.
    pub fn tag(&self, point: Pos2, text: &str) -> Rect {
        let galley = self.painter.layout_no_wrap(text.to_owned(), theme::font(11.5), theme::TEXT);
        let (padding, offset) = (vec2(8.0, 4.0), 12.0);
        let size = galley.size() + 2.0 * padding;
        let fits_right = point.x + offset + size.x < self.rect.right();
        let fits_above = point.y - offset - size.y > self.rect.top();
        let left = if fits_right { point.x + offset } else { point.x - offset - size.x };
        let top = if fits_above { point.y - offset - size.y } else { point.y + offset };
        let place = Rect::from_min_size(pos2(left, top).round(), size);
        self.painter.rect_filled(place, 5.0, theme::RAISED);
        self.painter.galley(place.min + padding, galley, theme::TEXT);
        place
    }
}

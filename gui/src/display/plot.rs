//! The plot's place on the screen, and its grid.

use egui::{Align2, Painter, Pos2, Rect, Stroke, pos2, vec2};

use crate::model::axes;
use crate::theme;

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
        egui::lerp(self.rect.bottom_up_range(), axes::level_position(level_db))
    }

    /// The frequency in hertz and the level in decibels at a point.
    pub fn value_at(&self, point: Pos2) -> (f32, f32) {
        let share = (point - self.rect.min) / self.rect.size();
        (axes::frequency_at(share.x), axes::level_at(1.0 - share.y))
    }

    /// The grid, with its frequencies below the plot.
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
        let unit_at = self.rect.right_bottom() + vec2(-8.0, 11.0);
        unclipped.text(unit_at, Align2::RIGHT_CENTER, "Hz", theme::font(10.5), theme::TEXT_FAINT);
        for y in axes::GRID_DB
            .map(|level_db| self.y(level_db))
            .into_iter()
            .chain([self.rect.top(), self.rect.bottom()])
        {
            unclipped.hline(self.rect.x_range(), crisp(y), Stroke::new(1.0, theme::GRID));
        }
    }

    pub fn level_labels(&self) {
        for level_db in axes::GRID_DB {
            let label = if level_db == 0.0 { "0 dB".to_owned() } else { format!("−{}", -level_db) };
            let at = pos2(self.rect.right() - 8.0, self.y(level_db) + 2.0);
            self.painter.text(at, Align2::RIGHT_TOP, label, theme::font(10.5), theme::TEXT_FAINT);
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

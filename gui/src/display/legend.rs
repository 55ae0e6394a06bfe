//! The names of a view's four curves, each of which hides its curve on a click.

use egui::{Align2, Color32, Painter, Rect, Ui, Vec2, vec2};

use crate::theme;
use crate::widgets::button;

const ENTRY_SIZE: Vec2 = vec2(90.0, 21.0);

pub trait Entry: Copy {
    /// By columns.
    const ALL: [Self; 4];

    fn label(self) -> &'static str;

    /// What it is, to follow "Shows or hides".
    fn meaning(self) -> &'static str;

    /// Draws a piece of the curve.
    fn swatch(self, painter: &Painter, rect: Rect);
}

#[derive(Default)]
pub struct Legend {
    hidden: [bool; 4],
}

impl Legend {
    /// Draws it at the right of `room`, and returns the curves to draw.
    pub fn show<E: Entry>(&mut self, ui: &Ui, room: Rect) -> Vec<E> {
        let corner = room.right_center() - vec2(2.0 * ENTRY_SIZE.x + theme::GAP, ENTRY_SIZE.y);
        for (index, (entry, hidden)) in E::ALL.into_iter().zip(&mut self.hidden).enumerate() {
            let cell = vec2((index / 2) as f32, (index % 2) as f32);
            let place = Rect::from_min_size(corner.round() + cell * ENTRY_SIZE, ENTRY_SIZE);
            let response = button::area(ui, place, &format!("{} curve", entry.label()), Some(!*hidden));
            let mut painter = ui.painter().clone();
            button::face(&painter, &response, Color32::TRANSPARENT);
            painter.multiply_opacity(if *hidden { 0.3 } else { 1.0 });
            entry.swatch(
                &painter,
                Rect::from_center_size(place.left_center() + vec2(16.0, 0.0), vec2(16.0, 9.0)),
            );
            let at = place.left_center() + vec2(30.0, 0.0);
            painter.text(at, Align2::LEFT_CENTER, entry.label(), theme::font(11.5), theme::TEXT_QUIET);
            *hidden ^= response.on_hover_text(format!("Shows or hides {}.", entry.meaning())).clicked();
        }
        E::ALL.into_iter().zip(self.hidden).filter_map(|(entry, hidden)| (!hidden).then_some(entry)).collect()
    }
}

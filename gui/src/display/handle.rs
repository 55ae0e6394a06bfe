//! What every handle on the plot does: it is dragged sideways, and shows its value while it is held.

use egui::{Color32, CursorIcon, Pos2, Rect, Sense, Ui, Vec2, vec2};
use timbrel_dsp::Control;

use super::plot::Plot;
use crate::edits::Edits;
use crate::model::feel;
use crate::widgets::{adjust, drag_movement, id, is_fine};

pub const GRAB_SIZE: f32 = 20.0;

/// The nearest place to `point` at which a handle can be caught.
pub fn in_reach(plot: &Plot, point: Pos2) -> Pos2 {
    plot.rect.shrink(GRAB_SIZE / 2.0).clamp(point)
}

/// `moved` gives a value after a movement along the axis. Returns whether the pointer or the focus is on it.
pub fn grip(
    ui: &Ui,
    plot: &Plot,
    (place, colour): (Pos2, Color32),
    edits: &mut Edits,
    control: Control,
    moved: impl Fn(f32, f32) -> f32,
) -> bool {
    let name = format!("{} handle", control.name());
    let response = ui
        .interact(Rect::from_center_size(place, Vec2::splat(GRAB_SIZE)), id(&name), Sense::click_and_drag())
        .on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
    if let Some(movement) = drag_movement(ui, &response) {
        edits.drag(control, is_fine(ui), |value| moved(value, movement.x / plot.rect.width()));
    }
    adjust(ui, &response, edits, control, &name);

    let held = response.hovered() || response.dragged() || response.has_focus();
    if held {
        plot.painter.circle_filled(place, GRAB_SIZE / 2.0 + 1.0, colour.gamma_multiply(0.25));
        let text = format!("{}  {}", control.name(), feel::text(control, edits.value(control)));
        Plot::new(ui.painter(), plot.rect).tag(place + vec2(8.0, 0.0), &text);
    }
    held
}

//! The pad that moves Transpose sideways and Formant up and down.

use egui::accesskit::Role;
use egui::{Align2, Pos2, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo, pos2, vec2};
use timbrel_dsp::Control;

use super::{arrow_presses, asks_for_reset, describe, drag_movement, id, is_fine, painter_for};
use crate::edits::Edits;
use crate::model::feel;
use crate::theme;

const PUCK_RADIUS: f32 = 7.0;
/// A drag that starts this near the puck carries it; one that starts further away fetches it first.
const GRAB_RADIUS: f32 = 16.0;

pub fn pad(ui: &Ui, rect: Rect, edits: &mut Edits) {
    let field = rect.shrink(PUCK_RADIUS + 3.0);
    let puck = |edits: &Edits| -> Pos2 {
        let travel = |control| feel::travel(control, edits.value(control));
        field.lerp_inside(vec2(travel(Control::Transpose), 1.0 - travel(Control::Formant)))
    };

    let response = ui.interact(rect, id("pad"), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Transpose and Formant pad"));
    if let Some(mut moved) = drag_movement(ui, &response) {
        let fine = is_fine(ui);
        if let Some(start) = ui.input(|input| input.pointer.press_origin())
            && response.drag_started()
            && !fine
            && start.distance(puck(edits)) > GRAB_RADIUS
        {
            moved += start - puck(edits);
        }
        let by = moved / field.size();
        for (control, by) in [(Control::Transpose, by.x), (Control::Formant, -by.y)] {
            edits.drag(control, fine, |value| feel::turned(control, value, by));
        }
    }
    let arrows = arrow_presses(ui, &response);
    for (control, presses) in [(Control::Transpose, arrows.x), (Control::Formant, arrows.y)] {
        if presses != 0.0 {
            edits.nudge(control, is_fine(ui), presses);
        }
    }
    let values =
        [Control::Transpose, Control::Formant].map(|control| feel::text(control, edits.value(control)));
    describe(&response, |node| node.set_value(values.join(", ")));
    if asks_for_reset(ui, &response) {
        edits.reset(Control::Transpose);
        edits.reset(Control::Formant);
    }

    theme::surface(ui.painter(), rect, theme::WELL);
    let painter = painter_for(ui, edits, Control::Transpose);
    for (share, colour) in [(0.25, theme::GRID), (0.75, theme::GRID), (0.5, theme::RAISED)] {
        let crossing = field.lerp_inside(Vec2::splat(share));
        let inside = rect.shrink(1.0);
        painter.vline(painter.round_to_pixel_center(crossing.x), inside.y_range(), Stroke::new(1.0, colour));
        painter.hline(inside.x_range(), painter.round_to_pixel_center(crossing.y), Stroke::new(1.0, colour));
    }
    let inside = rect.shrink(6.0);
    for (at, anchor, word) in [
        (inside.left_center(), Align2::LEFT_CENTER, "Low"),
        (inside.right_center(), Align2::RIGHT_CENTER, "High"),
        (inside.center_top(), Align2::CENTER_TOP, "Small"),
        (inside.center_bottom(), Align2::CENTER_BOTTOM, "Large"),
    ] {
        let galley = painter.layout_no_wrap(word.to_owned(), theme::font(10.0), theme::TEXT_FAINT);
        let place = anchor.anchor_size(at, galley.size());
        painter.rect_filled(place.expand2(vec2(4.0, 2.0)), 0.0, theme::WELL);
        painter.galley(place.min, galley, theme::TEXT_FAINT);
    }

    let (puck, origin) = (puck(edits), field.center());
    let guide = Stroke::new(1.0, theme::OUTPUT.gamma_multiply(0.35));
    painter.line_segment([puck, pos2(puck.x, origin.y)], guide);
    painter.line_segment([puck, pos2(origin.x, puck.y)], guide);
    painter.circle_filled(origin, 3.0, theme::INPUT);
    let halo = if response.hovered() || response.dragged() { 0.28 } else { 0.14 };
    painter.circle_filled(puck, PUCK_RADIUS + 4.0, theme::OUTPUT.gamma_multiply(halo));
    painter.circle(puck, PUCK_RADIUS, theme::OUTPUT, Stroke::new(1.5, theme::WELL));
    response.on_hover_text("Drag sideways for Transpose, and up or down for Formant.");
}

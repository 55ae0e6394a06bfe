//! Buttons, menu rows and their icons.

use egui::accesskit::Role;
use egui::{Align2, Color32, Painter, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::id;
use crate::theme;

const RADIUS: f32 = 5.0;
const MENU_ROW_HEIGHT: f32 = 22.0;

/// A clickable area with an accessible name, which is also its identity.
pub fn area(ui: &Ui, rect: Rect, name: &str, selected: Option<bool>) -> Response {
    named_area(ui, rect, name, name, selected)
}

/// As [`area`], for one whose name changes.
pub fn named_area(ui: &Ui, rect: Rect, identity: &str, name: &str, selected: Option<bool>) -> Response {
    let response = ui.interact(rect, id(identity), Sense::click());
    response.widget_info(|| WidgetInfo { selected, ..WidgetInfo::labeled(Role::Button, true, name) });
    response
}

/// The face of a button, lit under the pointer.
pub fn face(painter: &Painter, response: &Response, resting: Color32) {
    let lit = if resting == Color32::TRANSPARENT {
        theme::RAISED
    } else {
        resting.lerp_to_gamma(theme::TEXT, 0.08)
    };
    painter.rect_filled(response.rect, RADIUS, if response.hovered() { lit } else { resting });
}

/// A button with a word on it. One that is selected takes the accent colour.
pub fn text(ui: &Ui, rect: Rect, label: &str, name: &str, selected: Option<bool>) -> Response {
    let response = area(ui, rect, name, selected);
    let (fill, ink, font) = match selected {
        Some(true) => (theme::OUTPUT, theme::WELL, theme::strong(12.0)),
        Some(false) => (theme::PANEL, theme::TEXT_QUIET, theme::font(12.0)),
        None => (theme::RAISED, theme::TEXT, theme::font(12.0)),
    };
    face(ui.painter(), &response, fill);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, label, font, ink);
    response
}

/// An arrowhead that points along a unit vector.
pub fn chevron(painter: &Painter, centre: Pos2, direction: Vec2, colour: Color32) {
    let (tip, back, side) = (centre + 2.0 * direction, centre - 2.0 * direction, 4.0 * direction.rot90());
    painter.line(vec![back + side, tip, back - side], Stroke::new(1.5, colour));
}

/// One of a row of tabs on a sunken ground.
pub fn tab(ui: &Ui, rect: Rect, label: &str, name: &str, current: bool) -> Response {
    let response = area(ui, rect, name, Some(current));
    let (fill, ink) = if current { (theme::HOVERED, theme::TEXT) } else { (theme::WELL, theme::TEXT_QUIET) };
    face(ui.painter(), &response, fill);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, label, theme::font(12.0), ink);
    response
}

/// One row of an open menu, with a dot if it is the current one.
pub fn menu_row(ui: &mut Ui, width: f32, label: &str, current: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(width, MENU_ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::MenuItem, true, current, label));
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    let painter = ui.painter().with_clip_rect(rect);
    face(&painter, &response, Color32::TRANSPARENT);
    if current {
        painter.circle_filled(rect.left_center() + vec2(10.0, 0.0), 2.5, theme::OUTPUT);
    }
    let ink = if current { theme::OUTPUT } else { theme::TEXT };
    fitted_text(&painter, rect.with_min_x(rect.left() + 20.0), Align2::LEFT_CENTER, label, 12.5, ink);
    response
}

/// Closes the menu of `opener`. If a key chose from it, the focus goes back there.
pub fn close_menu(ui: &Ui, opener: &Response) {
    egui::Popup::close_all(ui.ctx());
    if !ui.input(|input| input.pointer.any_click()) {
        opener.request_focus();
    }
}

/// One line of text, cut with an ellipsis where it does not fit.
pub fn fitted_text(painter: &Painter, rect: Rect, anchor: Align2, text: &str, size: f32, ink: Color32) {
    let mut job = egui::text::LayoutJob::simple_singleline(text.to_owned(), theme::font(size), ink);
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    painter.galley(anchor.align_size_within_rect(galley.size(), rect).min, galley, ink);
}

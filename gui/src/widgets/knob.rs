//! A knob, with its name and a value that can be typed over.

use std::f32::consts::PI;

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Color32, CursorIcon, FontId, Key, Painter, Pos2, Rect, Sense, Stroke, TextEdit, Ui, Vec2, pos2,
    vec2,
};
use timbrel_dsp::{Control, ParseError};

use super::{adjust, button, drag_movement, id, is_fine, painter_for};
use crate::edits::Edits;
use crate::model::feel;
use crate::theme;

/// A knob turns through three quarters of a circle.
const SWEEP: f32 = 1.5 * PI;

/// The proportions of a knob.
pub struct Style {
    pub radius: f32,
    pub arc_width: f32,
    pub colour: Color32,
    pub name_font: FontId,
    pub value_font: FontId,
    /// How far the pointer moves for the whole range.
    pub drag_points: f32,
    /// Marks around the dial, in equal steps from end to end; every sixth is longer.
    pub tick_steps: usize,
}

impl Style {
    pub fn large(radius: f32) -> Self {
        Self {
            radius,
            arc_width: 5.0,
            colour: theme::OUTPUT,
            name_font: theme::strong(13.0),
            value_font: theme::strong(20.0),
            drag_points: 480.0,
            tick_steps: 24,
        }
    }

    pub fn small() -> Self {
        Self {
            radius: 18.0,
            arc_width: 3.0,
            colour: theme::OUTPUT.lerp_to_gamma(theme::TEXT_QUIET, 0.3),
            name_font: theme::font(11.0),
            value_font: theme::font(11.5),
            drag_points: 200.0,
            tick_steps: 0,
        }
    }
}

/// Draws a knob in the middle of `rect`.
///
/// # Errors
/// If the user has just typed something that is no value of the control.
pub fn knob(
    ui: &mut Ui,
    rect: Rect,
    edits: &mut Edits,
    control: Control,
    label: &str,
    style: &Style,
) -> Result<(), ParseError> {
    let margin = if style.tick_steps > 0 { 16.0 } else { 3.0 };
    let (name_height, value_height) = (style.name_font.size + 4.0, style.value_font.size + 6.0);
    let dial_height = 2.0 * style.radius + 1.3 * margin;
    let top = (rect.center().y - (name_height + dial_height + value_height) / 2.0).round();
    let centre = pos2(rect.center().x.round(), top + name_height + margin + style.radius);
    let grip = Rect::from_x_y_ranges(rect.x_range(), top..=top + name_height + dial_height);

    let response = ui.interact(grip, id(control), Sense::click_and_drag());
    if let Some(moved) = drag_movement(ui, &response) {
        let by = (moved.x - moved.y) / style.drag_points;
        edits.drag(control, is_fine(ui), |value| feel::turned(control, value, by));
    }
    adjust(ui, &response, edits, control, control.name());

    let painter = painter_for(ui, edits, control);
    let lit = response.hovered() || response.dragged() || response.has_focus();
    let name_ink = if lit || style.tick_steps > 0 { theme::TEXT } else { theme::TEXT_QUIET };
    painter.text(pos2(centre.x, top), Align2::CENTER_TOP, label, style.name_font.clone(), name_ink);
    dial(
        &painter,
        centre,
        style,
        [feel::arc_origin(control), feel::travel(control, edits.value(control))],
        lit,
    );

    let value_size = vec2(rect.width().min(5.2 * style.value_font.size), value_height);
    let value_rect = Align2::CENTER_TOP.anchor_size(pos2(centre.x, grip.bottom()), value_size);
    value(ui, &painter, value_rect, edits, control, &style.value_font)
}

fn dial(painter: &Painter, centre: Pos2, style: &Style, [origin, travel]: [f32; 2], lit: bool) {
    let at = |travel: f32, radius: f32| centre + radius * Vec2::angled(-PI / 2.0 + (travel - 0.5) * SWEEP);
    let arc = |from: f32, to: f32, colour: Color32| {
        let steps = (48.0 * (to - from).abs()).ceil() as usize;
        if steps > 0 {
            let points =
                (0..=steps).map(|step| at(egui::lerp(from..=to, step as f32 / steps as f32), style.radius));
            painter.line(points.collect(), Stroke::new(style.arc_width, colour));
        }
        for end in [from, to] {
            painter.circle_filled(at(end, style.radius), style.arc_width / 2.0, colour);
        }
    };
    arc(0.0, 1.0, theme::WELL);
    arc(origin, travel, style.colour);

    for tick in (0..=style.tick_steps).filter(|_| style.tick_steps > 0) {
        let (length, ink) = if tick % 6 == 0 { (5.0, theme::TEXT_QUIET) } else { (2.5, theme::HOVERED) };
        let ends =
            [0.0, length].map(|out| at(tick as f32 / style.tick_steps as f32, style.radius + 6.0 + out));
        painter.line_segment(ends, Stroke::new(1.2, ink));
    }

    let cap = style.radius - 1.6 * style.arc_width;
    let fill = if lit { theme::HOVERED } else { theme::RAISED };
    painter.circle_filled(centre + vec2(0.0, 0.07 * cap), cap + 0.5, Color32::from_black_alpha(90));
    painter.circle(centre, cap, fill, Stroke::new(1.0, fill.lerp_to_gamma(theme::TEXT, 0.08)));
    let pointer = [0.4, 0.88].map(|share| at(travel, share * cap));
    painter.line_segment(pointer, Stroke::new(0.6 * style.arc_width, theme::TEXT));
}

/// The value as text, which a click turns into a field to type in.
fn value(
    ui: &mut Ui,
    painter: &Painter,
    rect: Rect,
    edits: &mut Edits,
    control: Control,
    font: &FontId,
) -> Result<(), ParseError> {
    let (name, field_id) = (format!("{} value", control.name()), id((control, "field")));
    let shown = feel::text(control, edits.value(control));
    let Some(mut typed) = ui.data(|data| data.get_temp::<String>(field_id)) else {
        let response = button::area(ui, rect, &name, None).on_hover_cursor(CursorIcon::Text);
        button::face(painter, &response, Color32::TRANSPARENT);
        painter.text(rect.center(), Align2::CENTER_CENTER, &shown, font.clone(), theme::TEXT);
        if response.clicked() {
            focus_and_select(ui, field_id, &shown);
            ui.data_mut(|data| data.insert_temp(field_id, shown));
        }
        return Ok(());
    };

    let field = TextEdit::singleline(&mut typed).id(field_id).font(font.clone()).margin(vec2(2.0, 1.0));
    let response = ui.place(rect, field.align(Align2::CENTER_CENTER).char_limit(24)).accessible_name(name);
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(field_id, typed));
        return Ok(());
    }
    ui.data_mut(|data| data.remove::<String>(field_id));
    if !typed.trim().is_empty() && !ui.input(|input| input.key_pressed(Key::Escape)) {
        edits.set(control, control.parse(&typed)?);
    }
    Ok(())
}

/// Readies a text field so that typing replaces what it holds.
pub fn focus_and_select(ui: &Ui, field_id: egui::Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), field_id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ui.ctx(), field_id);
    ui.memory_mut(|memory| memory.request_focus(field_id));
}

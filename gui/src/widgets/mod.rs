//! The editor's own widgets. Each is placed in a rectangle that its caller chooses.

pub mod button;
pub mod choice;
pub mod keys;
pub mod knob;
pub mod pad;

use egui::{Event, EventFilter, Id, Key, MouseWheelUnit, Painter, Response, RichText, Ui, Vec2, WidgetInfo};
use timbrel_dsp::Control;

use crate::edits::Edits;
use crate::model::feel;
use crate::theme;

/// With Shift, one point of a drag moves Transpose by about a cent.
const FINE_DRAG: f32 = 0.08;
/// How far a touchpad scrolls for one click of a wheel.
const POINTS_PER_CLICK: f32 = 40.0;

pub fn id(name: impl std::hash::Hash + std::fmt::Debug) -> Id {
    Id::unique(("timbrel", name))
}

pub fn is_fine(ui: &Ui) -> bool {
    ui.input(|input| input.modifiers.shift || input.modifiers.command)
}

/// How far a drag has moved in this frame, scaled down if it is fine.
pub fn drag_movement(ui: &Ui, response: &Response) -> Option<Vec2> {
    // A drag is recognised only after some movement, which must count too.
    let moved = if response.drag_started() { response.total_drag_delta()? } else { response.drag_delta() };
    response.dragged().then(|| moved * if is_fine(ui) { FINE_DRAG } else { 1.0 })
}

/// A painter that is dimmed if the control has no effect.
pub fn painter_for(ui: &Ui, edits: &Edits, control: Control) -> Painter {
    let active = ui.ctx().animate_bool(id((control, "active")), edits.why_idle(control).is_none());
    let mut painter = ui.painter().clone();
    painter.multiply_opacity(egui::lerp(theme::IDLE_OPACITY..=1.0, active));
    painter
}

/// What anything that turns a control does besides dragging: wheel, arrow keys, reset, name and tooltip.
pub fn adjust(ui: &Ui, response: &Response, edits: &mut Edits, control: Control, name: &str) {
    if response.double_clicked() {
        edits.reset(control);
    }
    nudge(ui, response, edits, control);
    let value = edits.value(control);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(feel::text(control, value)),
        ..WidgetInfo::slider(true, value.into(), name)
    });
    explain(response, edits, control);
}

/// Follows the wheel over a widget, and the arrow keys while it has the focus.
pub fn nudge(ui: &Ui, response: &Response, edits: &mut Edits, control: Control) {
    let (hovered, focused) = (response.hovered(), response.has_focus());
    if focused {
        let filter = EventFilter { vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    }
    let clicks_of = |event: &Event| match event {
        // Some systems turn the wheel sideways while Shift is down.
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } if hovered => {
            (delta.x + delta.y) / POINTS_PER_CLICK
        }
        Event::MouseWheel { delta, .. } if hovered => delta.x + delta.y,
        Event::Key { key: Key::ArrowUp, pressed: true, .. } if focused => 1.0,
        Event::Key { key: Key::ArrowDown, pressed: true, .. } if focused => -1.0,
        _ => 0.0,
    };
    let clicks: f32 = ui.input(|input| input.events.iter().map(clicks_of).sum());
    if clicks != 0.0 {
        // Lists run downward.
        let direction = if control.choices().is_empty() { 1.0 } else { -1.0 };
        edits.nudge(control, is_fine(ui), direction * clicks);
    }
}

/// The control's tooltip, with the reason if it is dimmed.
pub fn explain(response: &Response, edits: &Edits, control: Control) {
    response.clone().on_hover_ui(|ui| {
        ui.label(control.help());
        if let Some(reason) = edits.why_idle(control) {
            ui.label(RichText::new(format!("No effect {reason}.")).color(theme::OUTPUT));
        }
    });
}

/// Gives painted text to screen readers, and a place for a tooltip.
pub fn announce(ui: &Ui, rect: egui::Rect, name: &str, text: &str) -> Response {
    let response = ui.interact(rect, id(name), egui::Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(egui::accesskit::Role::Label, true, text));
    response
}

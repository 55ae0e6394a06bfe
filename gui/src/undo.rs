//! Undo and Redo, as buttons and as keys.

use std::f32::consts::PI;

use egui::{Key, Modifiers, Rect, Stroke, Ui, Vec2, vec2};

use crate::edits::Edits;
use crate::model::history::Way;
use crate::session::Session;
use crate::theme;
use crate::widgets::{button, describe};

pub fn show(ui: &Ui, [undo, redo]: [Rect; 2], edits: &mut Edits, session: &mut Session) {
    let typed = shortcut(ui);
    for (rect, way, name, help) in [
        (undo, Way::Undo, "Undo", "Undoes the last thing done in this window."),
        (redo, Way::Redo, "Redo", "Does again what was last undone."),
    ] {
        let (response, possible) = (button::area(ui, rect, name, None), edits.can_go(way));
        if !possible {
            describe(&response, |node| node.set_disabled());
        }
        button::face(ui.painter(), &response, theme::PANEL);
        arrow(ui, rect, way, if possible { 1.0 } else { 0.3 });
        if response.on_hover_text(help).clicked() || typed == Some(way) {
            edits.go(way, session);
        }
    }
}

/// A field that is being typed in has an undo of its own. On a Mac the host gets every key too, unless something
/// here has the focus, and would undo as well.
fn shortcut(ui: &Ui) -> Option<Way> {
    let chords = [
        (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, Way::Redo),
        (Modifiers::COMMAND, Key::Y, Way::Redo),
        (Modifiers::COMMAND, Key::Z, Way::Undo),
    ];
    let pressed =
        |(modifiers, key, way)| ui.input_mut(|input| input.consume_key(modifiers, key)).then_some(way);
    let is_shared = cfg!(target_os = "macos") && ui.memory(|memory| memory.focused().is_none());
    chords.into_iter().filter(|_| !ui.ctx().text_edit_focused() && !is_shared).find_map(pressed)
}

/// An arrow that turns back on itself.
fn arrow(ui: &Ui, rect: Rect, way: Way, opacity: f32) {
    let (side, ink) = (if way == Way::Undo { -1.0 } else { 1.0 }, theme::TEXT.gamma_multiply(opacity));
    let at = |offset: Vec2| rect.center() + vec2(-side * offset.x, offset.y + 1.5);
    let bend = (0..=8).map(|step| vec2(2.0, 0.0) + 4.0 * Vec2::angled(PI * (step as f32 / 8.0 - 0.5)));
    let line = [vec2(-5.0, -4.0)].into_iter().chain(bend).chain([vec2(-2.0, 4.0)]);
    ui.painter().line(line.map(at).collect(), Stroke::new(1.5, ink));
    button::chevron(ui.painter(), at(vec2(-4.0, -4.0)), vec2(0.85 * side, 0.0), ink);
}

//! The computer's keyboard: which keys are the editor's, and where its focus is.

use egui::{Key, Modifiers, Stroke, StrokeKind, Ui};

use crate::theme;

/// The keys that the editor has a use for at present. All others are the host's shortcuts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyClaim {
    pub(crate) typing: bool,
    pub(crate) focused: bool,
    pub(crate) has_history: bool,
}

impl KeyClaim {
    /// Every key that can be claimed while no text is being typed.
    pub const KEYS: [Key; 11] = [
        Key::Tab,
        Key::Enter,
        Key::Escape,
        Key::Delete,
        Key::Backspace,
        Key::ArrowLeft,
        Key::ArrowRight,
        Key::ArrowUp,
        Key::ArrowDown,
        Key::Y,
        Key::Z,
    ];

    /// Whether the editor wants a key, which is `None` if it is not among [`Self::KEYS`].
    /// `command` is Ctrl, or ⌘ on a Mac.
    pub fn takes(self, key: Option<Key>, command: bool) -> bool {
        match key {
            _ if self.typing => true,
            Some(Key::Y | Key::Z) => command && self.has_history,
            Some(Key::Tab) => !command,
            Some(_) => self.focused,
            None => false,
        }
    }
}

/// The space bar starts the host's transport, and must not press a button as well.
pub(crate) fn leave_space_to_host(ui: &Ui) {
    if !ui.ctx().text_edit_focused() {
        ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Space));
    }
}

/// Rings whatever has the focus. Returns whether anything has.
pub(crate) fn show_focus(ui: &Ui) -> bool {
    let focused = ui.memory(|memory| memory.focused());
    if let Some(response) =
        focused.filter(|_| !ui.ctx().text_edit_focused()).and_then(|id| ui.ctx().read_response(id))
    {
        let painter = ui.ctx().layer_painter(response.layer_id);
        // Dark under light, so that it shows on any ground.
        for stroke in [Stroke::new(4.0, theme::WELL), Stroke::new(2.0, theme::TEXT)] {
            painter.rect_stroke(response.rect, 6.0, stroke, StrokeKind::Middle);
        }
    }
    focused.is_some()
}

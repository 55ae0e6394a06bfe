//! The A/B comparison.

use egui::{Rect, Ui};

use crate::edits::Edits;
use crate::session::{Session, Side};
use crate::widgets::button;

pub fn show(ui: &Ui, [a, b, copy]: [Rect; 3], edits: &mut Edits, session: &mut Session) {
    let heard = |edits: &Edits, session: &Session| Side {
        settings: *edits.settings(),
        preset: session.preset.clone(),
    };
    for (rect, label, is_b) in [(a, "A", false), (b, "B", true)] {
        let current = session.on_side_b == is_b;
        let response = button::text(ui, rect, label, &format!("Side {label}"), Some(current));
        if response.on_hover_text("Switches between two settings, to compare them.").clicked() && !current {
            let left = heard(edits, session);
            let other = session.other_side.clone().unwrap_or_else(|| left.clone());
            edits.change_session(session, |session| {
                (session.on_side_b, session.other_side, session.preset) = (is_b, Some(left), other.preset);
            });
            edits.load(&other.settings);
        }
    }
    let label = if session.on_side_b { "B → A" } else { "A → B" };
    let response = button::text(ui, copy, label, "Copy to the other side", Some(false));
    if response.on_hover_text("Copies this setting to the other side.").clicked() {
        let side = heard(edits, session);
        edits.change_session(session, |session| session.other_side = Some(side));
    }
}

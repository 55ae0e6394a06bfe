//! The button that listens for the key, and the one that takes its answer.

use egui::{Align2, Rect, Ui};
use timbrel_dsp::Control;

use super::{announce, button};
use crate::edits::Edits;
use crate::model::key_search::KeySearch;
use crate::theme;

const ROW_HEIGHT: f32 = 26.0;

pub fn show(ui: &Ui, rect: Rect, edits: &mut Edits, search: &mut KeySearch) {
    let (asking, answering) =
        (rect.with_max_y(rect.top() + ROW_HEIGHT), rect.with_min_y(rect.bottom() - ROW_HEIGHT));
    let listening = search.is_listening();
    let response = button::text(ui, asking, "Find Key", "Find Key", listening.then_some(true));
    if response.on_hover_text("Listens to the singing for its key. A few phrases are enough.").clicked() {
        if listening { search.stop() } else { search.start() }
    }

    let text = search.text();
    let Some(answer) = search.answer else {
        button::fitted_text(ui.painter(), answering, Align2::CENTER_CENTER, &text, 11.5, theme::TEXT_FAINT);
        announce(ui, answering, "no key", &text);
        return;
    };
    let response = button::named_area(ui, answering, "found key", &format!("Use {text}"), None);
    button::face(ui.painter(), &response, theme::RAISED);
    button::fitted_text(
        ui.painter(),
        answering.shrink(3.0),
        Align2::CENTER_CENTER,
        &text,
        11.5,
        theme::OUTPUT,
    );
    if response.on_hover_text(format!("Sets Key, Scale and Tuning to {text}.")).clicked() {
        edits.set(Control::Key, answer.key as usize as f32);
        edits.set(Control::Scale, answer.scale as usize as f32);
        edits.set(Control::Tuning, answer.tuning_hz);
        search.stop();
    }
}

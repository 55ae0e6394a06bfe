//! The bar along the top: the name, Mode with its latency, and Bypass.

use egui::{Align2, Painter, Pos2, Rect, Stroke, Ui, pos2, vec2};
use timbrel_dsp::Control;

use crate::edits::Edits;
use crate::theme::{self, GAP};
use crate::widgets::{button, choice, explain};

pub const HEIGHT: f32 = 28.0;
const NAME_WIDTH: f32 = 124.0;
const MODE_WIDTH: f32 = 244.0;
const LATENCY_WIDTH: f32 = 112.0;

/// Draws the two ends of the bar, and returns the room between them.
pub fn show(ui: &Ui, rect: Rect, edits: &mut Edits, latency_ms: Option<f32>) -> Rect {
    let painter = ui.painter();
    emblem(painter, rect.left_center() + vec2(6.0, 8.0));
    painter.text(
        rect.left_center() + vec2(40.0, 0.0),
        Align2::LEFT_CENTER,
        "Timbrel",
        theme::strong(17.0),
        theme::TEXT,
    );

    let bypass = rect.with_min_x(rect.right() - crate::display::meters::WIDTH);
    let (name, bypassed) = (Control::Bypass.name(), edits.settings().bypass);
    let response = button::text(ui, bypass, name, name, Some(bypassed));
    explain(&response, edits, Control::Bypass);
    if response.clicked() {
        edits.set(Control::Bypass, f32::from(!bypassed));
    }

    let latency = rect.with_min_x(bypass.left() - LATENCY_WIDTH).with_max_x(bypass.left());
    if let Some(latency_ms) = latency_ms {
        let text = format!("{latency_ms:.1} ms latency");
        painter.text(latency.center(), Align2::CENTER_CENTER, &text, theme::font(11.5), theme::TEXT_QUIET);
        crate::widgets::announce(ui, latency, "latency", &text)
            .on_hover_text("The delay of this mode, which hosts make up for on playback.");
    }
    let mode = rect.with_min_x(latency.left() - MODE_WIDTH).with_max_x(latency.left());
    choice::segments(ui, mode, edits, Control::Mode);
    rect.with_min_x(rect.left() + NAME_WIDTH).with_max_x(mode.left() - 2.0 * GAP)
}

/// Harmonics under a formant.
fn emblem(painter: &Painter, bottom_left: Pos2) {
    let height =
        |x: f32| 2.0 + 15.0 * (-((x - 9.0) / 6.0).powi(2)).exp() + 7.0 * (-((x - 21.0) / 4.0).powi(2)).exp();
    let on_curve = |x: f32| bottom_left + vec2(x, -height(x));
    for x in [4.5, 9.5, 14.5, 20.5] {
        let top = on_curve(x) + vec2(0.0, 4.0);
        painter.line_segment([pos2(top.x, bottom_left.y + 1.0), top], Stroke::new(2.0, theme::INPUT));
    }
    painter.line((0..=27).map(|x| on_curve(x as f32)).collect(), Stroke::new(2.0, theme::OUTPUT));
}

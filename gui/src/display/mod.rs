//! The live display: what came in, and what is being made of it.

mod curves;
pub mod meters;
mod pitch;
mod plot;
mod transition;

use egui::{Align2, Color32, Rect, Sense, Stroke, Ui, Vec2, pos2, vec2};

use crate::edits::Edits;
use crate::model::axes;
use crate::model::ballistics::Scene;
use crate::model::notes::Note;
use crate::theme;
use crate::widgets::{announce, button, id};
use curves::Curve;
use plot::Plot;

/// The strip above the plot, for notes and the legend.
const STRIP_HEIGHT: f32 = 54.0;
/// The strips to its right and below it, for levels and frequencies.
const AXES_ROOM: Vec2 = vec2(38.0, 22.0);

#[derive(Default)]
pub struct Display {
    pub scene: Scene,
    hidden: [bool; Curve::ALL.len()],
}

impl Display {
    pub fn show(&mut self, ui: &Ui, rect: Rect, edits: &mut Edits) {
        theme::surface(ui.painter(), rect, theme::WELL);
        let (strip, below) = rect.shrink(1.0).split_top_bottom_at_y(rect.top() + STRIP_HEIGHT);
        let plot = Plot::new(ui.painter(), Rect::from_min_max(below.min, below.max - AXES_ROOM));
        let background = ui.interact(plot.rect, id("plot"), Sense::hover());

        plot.grid(ui.painter());
        let mut lit = plot.clone();
        lit.painter.multiply_opacity(if edits.settings().bypass { theme::IDLE_OPACITY } else { 1.0 });
        for curve in Curve::ALL.into_iter().filter(|&curve| !self.hidden[curve as usize]) {
            curve.draw(&lit, &self.scene);
        }
        pitch::markers(&lit, &self.scene.shown);
        let resting = theme::TEXT_FAINT.gamma_multiply((1.0 - 4.0 * self.scene.presence).max(0.0));
        plot.painter.text(
            plot.rect.center(),
            Align2::CENTER_CENTER,
            "Waiting for sound",
            theme::font(14.0),
            resting,
        );

        let on_handle = transition::show(ui, &plot, &mut self.scene, edits);
        if let Some(pointer) = background.hover_pos().filter(|_| !on_handle) {
            cursor(ui, &plot, pointer, edits.settings().tuning_hz);
        }
        pitch::readout(ui, strip, &self.scene.shown, edits.settings());
        self.legend(ui, strip);
    }

    fn legend(&mut self, ui: &Ui, strip: Rect) {
        let painter = ui.painter();
        let freeze =
            Align2::RIGHT_CENTER.anchor_size(strip.right_center() - vec2(12.0, 0.0), vec2(60.0, 24.0));
        let response = button::text(ui, freeze, "Freeze", "Freeze", Some(self.scene.frozen));
        self.scene.frozen ^= response.on_hover_text("Holds the display still; the sound goes on.").clicked();

        let mut right = freeze.left() - 10.0;
        for curve in Curve::ALL.into_iter().rev() {
            let hidden = &mut self.hidden[curve as usize];
            let galley =
                painter.layout_no_wrap(curve.label().to_owned(), theme::font(11.5), theme::TEXT_QUIET);
            let place = freeze.with_min_x((right - galley.size().x - 38.0).round()).with_max_x(right);
            let response = button::area(ui, place, &format!("{} curve", curve.label()), Some(!*hidden));
            button::face(painter, &response, Color32::TRANSPARENT);
            let mut painter = painter.clone();
            painter.multiply_opacity(if *hidden { 0.3 } else { 1.0 });
            curve.swatch(
                &painter,
                Rect::from_center_size(place.left_center() + vec2(16.0, 0.0), vec2(16.0, 9.0)),
            );
            painter.galley(
                pos2(place.left() + 30.0, place.center().y - galley.size().y / 2.0),
                galley,
                theme::TEXT,
            );
            *hidden ^= response.on_hover_text(curve.help()).clicked();
            right = place.left();
        }
    }
}

/// A hairline through the pointer, with its frequency, note and level.
fn cursor(ui: &Ui, plot: &Plot, pointer: egui::Pos2, tuning_hz: f32) {
    let (frequency_hz, level_db) = plot.value_at(pointer);
    let note = Note::nearest(frequency_hz, tuning_hz);
    let level = crate::model::with_minus(&format!("{level_db:.0} dB"));
    let text =
        format!("{}  ·  {} {}  ·  {level}", axes::frequency_text(frequency_hz), note.name, note.cents_text());

    let hairline = Stroke::new(1.0, theme::TEXT.gamma_multiply(0.16));
    plot.painter.vline(plot.painter.round_to_pixel_center(pointer.x), plot.rect.y_range(), hairline);
    plot.painter.hline(plot.rect.x_range(), plot.painter.round_to_pixel_center(pointer.y), hairline);
    announce(ui, plot.tag(pointer, &text), "cursor", &text);
}

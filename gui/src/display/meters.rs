//! The input and output peak meters.

use egui::{Align2, Color32, Rect, Ui, pos2, vec2};

use crate::Readings;
use crate::model::ballistics::Meter;
use crate::theme;
use crate::widgets::announce;

pub const WIDTH: f32 = 72.0;
const BAR_WIDTH: f32 = 5.0;
const MARKS_DB: [f32; 6] = [0.0, -6.0, -12.0, -24.0, -36.0, -48.0];

#[derive(Default)]
pub struct Meters {
    input: [Meter; 2],
    output: [Meter; 2],
}

impl Meters {
    pub fn advance(&mut self, readings: &Readings, elapsed_s: f32) {
        let peaks = readings.input_peaks.into_iter().chain(readings.output_peaks);
        for (meter, peak) in self.input.iter_mut().chain(&mut self.output).zip(peaks) {
            meter.advance(peak, elapsed_s);
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.input.iter().chain(&self.output).all(|meter| meter.held_db == Meter::FLOOR_DB)
    }

    pub fn show(&self, ui: &Ui, rect: Rect) {
        let painter = ui.painter();
        theme::surface(painter, rect, theme::WELL);
        let scale = rect.with_min_y(rect.top() + 28.0).with_max_y(rect.bottom() - 23.0);
        for mark_db in MARKS_DB {
            let at = pos2(scale.center().x, y(scale, mark_db));
            painter.text(at, Align2::CENTER_CENTER, mark_db.abs(), theme::font(9.5), theme::TEXT_FAINT);
        }
        for (title, meters, colour, offset) in
            [("In", &self.input, theme::INPUT, -18.0), ("Out", &self.output, theme::OUTPUT, 18.0)]
        {
            let x = (scale.center().x + offset).round();
            theme::caption(painter, pos2(x, rect.top() + 9.0), Align2::CENTER_TOP, title);
            for (meter, left) in meters.iter().zip([x - BAR_WIDTH - 1.0, x + 1.0]) {
                bar(ui, scale.with_min_x(left).with_max_x(left + BAR_WIDTH), meter, colour);
            }
            let peak_db = meters[0].held_db.max(meters[1].held_db);
            let figure = if peak_db > Meter::FLOOR_DB {
                format!("{:+}", peak_db.ceil() as i32)
            } else {
                "–".to_owned()
            };
            let figure = crate::model::with_minus(&figure).replace("+0", "0");
            let ink = if peak_db > 0.0 { theme::WARNING } else { theme::TEXT_QUIET };
            painter.text(
                pos2(x, scale.bottom() + 11.0),
                Align2::CENTER_CENTER,
                &figure,
                theme::font(10.5),
                ink,
            );
            let column = Rect::from_center_size(pos2(x, rect.center().y), vec2(WIDTH / 2.0, rect.height()));
            announce(ui, column, title, &format!("{title} peak {figure} dB"))
                .on_hover_text("The peak level, in decibels from full scale.");
        }
    }
}

fn y(scale: Rect, level_db: f32) -> f32 {
    egui::lerp(scale.bottom_up_range(), Meter::position(level_db))
}

fn bar(ui: &Ui, track: Rect, meter: &Meter, colour: Color32) {
    let painter = ui.painter();
    painter.rect_filled(track, 1.5, theme::GRID);
    let lit = track.with_min_y(y(track, meter.level_db));
    painter.rect_filled(lit, 1.5, colour.gamma_multiply(0.85));
    if meter.level_db > 0.0 {
        painter.rect_filled(lit.with_max_y(y(track, 0.0)), 1.5, theme::WARNING);
    }
    if meter.held_db > Meter::FLOOR_DB {
        let top = y(track, meter.held_db);
        let ink = if meter.held_db > 0.0 { theme::WARNING } else { theme::TEXT };
        painter.rect_filled(track.with_min_y(top).with_max_y(top + 1.5), 0.0, ink);
    }
}

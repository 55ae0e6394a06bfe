//! Colours and type.
//!
//! Blue is always the input and amber the output. The two differ in hue for every common kind of colour
//! blindness, and their curves differ in stroke as well.

use std::sync::Arc;

use egui::epaint::text::VariationCoords;
use egui::{
    Align2, Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Painter,
    Pos2, Rect, Shadow, Stroke, StrokeKind, TextStyle, Theme, vec2,
};

pub const WINDOW: Color32 = Color32::from_rgb(0x12, 0x14, 0x1A);
/// The display, the pad, and anything else that is sunk into a panel.
pub const WELL: Color32 = Color32::from_rgb(0x0A, 0x0C, 0x11);
pub const PANEL: Color32 = Color32::from_rgb(0x1B, 0x1E, 0x27);
pub const RAISED: Color32 = Color32::from_rgb(0x29, 0x2E, 0x3A);
pub const HOVERED: Color32 = Color32::from_rgb(0x37, 0x3D, 0x4C);
pub const EDGE: Color32 = Color32::from_rgb(0x26, 0x2A, 0x35);
pub const GRID: Color32 = Color32::from_rgb(0x1C, 0x20, 0x2A);
pub const GRID_MINOR: Color32 = Color32::from_rgb(0x12, 0x15, 0x1C);

pub const TEXT: Color32 = Color32::from_rgb(0xEC, 0xEE, 0xF3);
pub const TEXT_QUIET: Color32 = Color32::from_rgb(0xA6, 0xAD, 0xBD);
pub const TEXT_FAINT: Color32 = Color32::from_rgb(0x7C, 0x84, 0x96);

pub const INPUT: Color32 = Color32::from_rgb(0x56, 0xB4, 0xE9);
pub const OUTPUT: Color32 = Color32::from_rgb(0xFF, 0xB2, 0x42);
pub const TRANSITION: Color32 = Color32::from_rgb(0xD9, 0xD2, 0xF0);
pub const WARNING: Color32 = Color32::from_rgb(0xFF, 0x5F, 0x56);

/// A control without effect stays legible, since it can still be set.
pub const IDLE_OPACITY: f32 = 0.42;
pub const GAP: f32 = 8.0;
pub const RADIUS: f32 = 8.0;

const STRONG: &str = "strong";

pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::empty();
    for (name, weight, families) in [
        ("regular", 440.0, vec![FontFamily::Proportional, FontFamily::Monospace]),
        (STRONG, 620.0, vec![strong(1.0).family]),
    ] {
        let mut data = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE);
        data.tweak.coords = VariationCoords::new([(b"wght", weight)]);
        fonts.font_data.insert(name.to_owned(), Arc::new(data));
        fonts.families.extend(families.into_iter().map(|family| (family, vec![name.to_owned()])));
    }
    context.set_fonts(fonts);

    context.set_theme(Theme::Dark);
    // The host sets the scale; egui's zoom keys would resize the window behind its back.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.text_styles.extend([(TextStyle::Body, font(12.5)), (TextStyle::Button, font(12.5))]);
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.6;
        style.spacing.tooltip_width = 280.0;
        style.spacing.menu_margin = Margin::same(8);
        style.spacing.item_spacing = vec2(6.0, 4.0);

        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        visuals.window_fill = PANEL;
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.menu_corner_radius = CornerRadius::same(RADIUS as u8);
        visuals.popup_shadow =
            Shadow { offset: [0, 6], blur: 18, spread: 0, color: Color32::from_black_alpha(140) };
        visuals.extreme_bg_color = WELL;
        visuals.selection.bg_fill = OUTPUT.gamma_multiply(0.35);
        visuals.selection.stroke = Stroke::new(1.0, OUTPUT);
        visuals.text_cursor.stroke = Stroke::new(1.5, OUTPUT);
    });
}

/// A rounded surface with a hairline edge.
pub fn surface(painter: &Painter, rect: Rect, fill: Color32) {
    painter.rect(rect, RADIUS, fill, Stroke::new(1.0, EDGE), StrokeKind::Inside);
}

/// A small spaced-out heading in capitals.
pub fn caption(painter: &Painter, at: Pos2, anchor: Align2, text: &str) {
    let format =
        egui::TextFormat { extra_letter_spacing: 0.9, ..egui::TextFormat::simple(strong(9.5), TEXT_FAINT) };
    let galley = painter.layout_job(egui::text::LayoutJob::single_section(text.to_uppercase(), format));
    painter.galley(anchor.anchor_size(at, galley.size()).min, galley, TEXT_FAINT);
}

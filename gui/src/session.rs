//! What the editor keeps in the host's project, beside the controls.

use std::collections::BTreeMap;

use timbrel_dsp::Settings;
use timbrel_presets::{Preset, factory};

/// One side of the A/B comparison.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Side {
    pub settings: Settings,
    /// The preset that the settings started from.
    pub preset: Preset,
}

/// The window's size, the current preset and the A/B comparison.
#[derive(Clone, Debug, PartialEq)]
pub struct Session {
    /// The window's width and height, in points.
    pub size: [u32; 2],
    /// The preset last loaded or saved, as it was then.
    pub(crate) preset: Preset,
    pub(crate) on_side_b: bool,
    /// The side that is not being heard, once there has been one.
    pub(crate) other_side: Option<Side>,
}

impl Default for Session {
    fn default() -> Self {
        Self { size: [1140, 720], preset: factory().swap_remove(0), on_side_b: false, other_side: None }
    }
}

impl Session {
    /// The smallest window, in points, in which no label is cut.
    pub const MIN_SIZE: [u32; 2] = [1060, 640];
    /// The largest window, in points, that the grip or a saved project asks for.
    pub const MAX_SIZE: [u32; 2] = [2560, 1440];

    /// The session as named text. The names are part of the saved state, and kept for good.
    pub fn to_fields(&self) -> BTreeMap<String, String> {
        let mut fields = vec![
            ("width", self.size[0].to_string()),
            ("height", self.size[1].to_string()),
            ("preset-name", self.preset.name.clone()),
            ("preset", self.preset.to_text()),
            ("side", if self.on_side_b { "B" } else { "A" }.to_owned()),
        ];
        if let Some(other) = &self.other_side {
            fields.extend([
                ("other-settings", Preset::new("", other.settings).to_text()),
                ("other-preset-name", other.preset.name.clone()),
                ("other-preset", other.preset.to_text()),
            ]);
        }
        fields.into_iter().map(|(name, text)| (name.to_owned(), text)).collect()
    }

    /// Reads [`Session::to_fields`]. A field that is missing or unreadable takes its default.
    pub fn from_fields(fields: &BTreeMap<String, String>) -> Self {
        let default = Self::default();
        let length = |field: &str, axis: usize| {
            let points = fields.get(field).and_then(|text| text.parse().ok());
            points.unwrap_or(default.size[axis]).clamp(Self::MIN_SIZE[axis], Self::MAX_SIZE[axis])
        };
        let preset = |field: &str| {
            let name = fields.get(&format!("{field}-name")).map_or("", String::as_str);
            Preset::salvage(name, fields.get(field)?)
        };
        let preset_or_default = |field: &str| preset(field).unwrap_or_else(|| default.preset.clone());
        Self {
            size: [length("width", 0), length("height", 1)],
            preset: preset_or_default("preset"),
            on_side_b: fields.get("side").is_some_and(|side| side == "B"),
            other_side: preset("other-settings")
                .map(|other| Side { settings: other.settings, preset: preset_or_default("other-preset") }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_session_survives_its_fields() {
        let presets = factory();
        let other_side = Some(Side { settings: presets[1].settings, preset: presets[2].clone() });
        let session = Session { size: [1300, 800], preset: presets[3].clone(), on_side_b: true, other_side };
        assert_eq!(Session::from_fields(&session.to_fields()), session);
    }

    #[test]
    fn a_later_release_keeps_its_other_side() {
        let text = "timbrel-preset = 2\nshimmer = 40 %\nestimator = Neural\ntranspose = +5 st\n";
        let session = Session::from_fields(&[("other-settings".into(), text.into())].into());
        assert_eq!(session.other_side.unwrap().settings.transpose_st, 5.0);
    }

    #[test]
    fn damaged_fields_give_a_usable_window() {
        let fields = [("width", "99999"), ("height", "tall"), ("preset", "?"), ("other-settings", "?")];
        let session = Session::from_fields(&fields.map(|(name, text)| (name.into(), text.into())).into());
        let default = Session::default();
        assert_eq!(session, Session { size: [Session::MAX_SIZE[0], default.size[1]], ..default });
    }
}

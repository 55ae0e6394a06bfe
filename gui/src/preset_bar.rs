//! Choosing and saving presets.

use egui::{
    Align2, Color32, Key, Popup, PopupCloseBehavior, Rect, RichText, ScrollArea, Sense, TextEdit, Ui, Vec2,
    vec2,
};
use timbrel_presets::{Error, Preset, UserFolder, factory, same_name};

use crate::edits::Edits;
use crate::model::feel;
use crate::session::Session;
use crate::theme::{self, GAP};
use crate::widgets::{button, describe, id, knob};
use crate::{comparison, undo};

const MAX_WIDTH: f32 = 560.0;
const ARROW_WIDTH: f32 = 28.0;
const WORD_WIDTH: f32 = 54.0;
const COLUMN_WIDTH: f32 = 180.0;

pub struct PresetBar {
    folder: Option<UserFolder>,
    factory: Vec<Preset>,
    /// The folder as it was when the user last reached for it.
    user_names: Vec<String>,
    /// The broken preset that the arrows last stopped at, so that they can pass it.
    stepped_to: Option<String>,
    name_to_save: String,
}

impl PresetBar {
    pub fn new(folder: Option<UserFolder>) -> Self {
        Self {
            folder,
            factory: factory(),
            user_names: Vec::new(),
            stepped_to: None,
            name_to_save: String::new(),
        }
    }

    /// Draws the bar in the middle of `room`.
    ///
    /// # Errors
    /// If what the user has just asked for failed. Nothing has changed then.
    pub fn show(
        &mut self,
        ui: &Ui,
        room: Rect,
        edits: &mut Edits,
        session: &mut Session,
    ) -> Result<(), Error> {
        let mut rest =
            Rect::from_center_size(room.center().round(), vec2(room.width().min(MAX_WIDTH), room.height()));
        let mut take_right = |width: f32, gap: f32| {
            let taken = rest.with_min_x(rest.right() - width);
            rest = rest.with_max_x(taken.left() - gap);
            taken
        };
        let [redo, undo] = [take_right(ARROW_WIDTH, 2.0), take_right(ARROW_WIDTH, GAP)];
        let copy = take_right(WORD_WIDTH, 2.0);
        let sides = [take_right(ARROW_WIDTH, 2.0), take_right(ARROW_WIDTH, GAP)];
        let save = take_right(WORD_WIDTH, GAP / 2.0);

        let chosen = self.chooser(ui, rest, edits, session);
        let saved = self.saver(ui, save, edits, session);
        comparison::show(ui, [sides[1], sides[0], copy], edits, session);
        undo::show(ui, [undo, redo], edits, session);
        chosen.and(saved)
    }

    fn chooser(
        &mut self,
        ui: &Ui,
        rect: Rect,
        edits: &mut Edits,
        session: &mut Session,
    ) -> Result<(), Error> {
        let painter = ui.painter();
        painter.rect_filled(rect, 6.0, theme::WELL);
        let mut step = None;
        for (place, direction, name) in [
            (rect.with_max_x(rect.left() + ARROW_WIDTH), Vec2::LEFT, "Previous preset"),
            (rect.with_min_x(rect.right() - ARROW_WIDTH), Vec2::RIGHT, "Next preset"),
        ] {
            let response = button::area(ui, place, name, None).on_hover_text(name);
            button::face(painter, &response, Color32::TRANSPARENT);
            button::chevron(painter, place.center(), direction, theme::TEXT_QUIET);
            step = step.or(response.clicked().then_some(direction.x as isize));
        }

        let response = button::area(ui, rect.shrink2(vec2(ARROW_WIDTH, 0.0)), "Presets", None);
        button::face(painter, &response, Color32::TRANSPARENT);
        let edited = Preset::controls().any(|control| {
            feel::snap(control, control.get(&session.preset.settings), true) != edits.value(control)
        });
        let title = format!("{}{}", session.preset.name, if edited { " *" } else { "" });
        describe(&response, |node| node.set_value(title.as_str()));
        button::fitted_text(painter, response.rect, Align2::CENTER_CENTER, &title, 13.0, theme::TEXT);
        let response =
            response.on_hover_text("Opens the list of presets; a star means that this one was changed.");

        let listed = if step.is_some() || response.clicked() { self.list_folder() } else { Ok(()) };
        let menu = Popup::menu(&response).gap(4.0).accessible_name("Preset list");
        let picked = menu.show(|ui| self.menu(ui, &session.preset.name)).and_then(|menu| menu.inner);
        if picked.is_some() {
            button::close_menu(ui, &response);
        }
        if let Some(name) = picked.or_else(|| Some(self.neighbour(&session.preset.name, step?))) {
            self.stepped_to = Some(name.clone());
            let preset = match self.factory.iter().find(|preset| preset.name == name) {
                Some(preset) => preset.clone(),
                None => self.folder()?.load(&name)?,
            };
            self.stepped_to = None;
            edits.change_session(session, |session| session.preset = preset);
            edits.load(&session.preset.settings);
        }
        listed
    }

    /// The two columns of presets. Returns the one that was clicked.
    fn menu(&self, ui: &mut Ui, current: &str) -> Option<String> {
        let mut picked = None;
        let mut column = |ui: &mut Ui, title: &str, rows: Vec<(&str, &str)>| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let (heading, _) = ui.allocate_exact_size(vec2(COLUMN_WIDTH, 22.0), Sense::hover());
            theme::caption(ui.painter(), heading.left_center() + vec2(20.0, 0.0), Align2::LEFT_CENTER, title);
            if rows.is_empty() {
                let place = heading.translate(vec2(20.0, 22.0));
                button::fitted_text(
                    ui.painter(),
                    place,
                    Align2::LEFT_CENTER,
                    "None saved yet",
                    12.5,
                    theme::TEXT_FAINT,
                );
            }
            ScrollArea::vertical().id_salt(title).max_height(400.0).min_scrolled_height(400.0).show(
                ui,
                |ui| {
                    for (name, description) in rows {
                        let row = button::menu_row(ui, COLUMN_WIDTH, name, name == current);
                        if row.clicked() {
                            picked = Some(name.to_owned());
                        }
                        if !description.is_empty() {
                            row.on_hover_text(description);
                        }
                    }
                },
            );
        };
        ui.horizontal_top(|ui| {
            let factory =
                self.factory.iter().map(|preset| (preset.name.as_str(), preset.description.as_str()));
            ui.vertical(|ui| column(ui, "Factory", factory.collect()));
            ui.vertical(|ui| {
                column(ui, "Yours", self.user_names.iter().map(|name| (name.as_str(), "")).collect())
            });
        });
        picked
    }

    fn neighbour(&self, current: &str, step: isize) -> String {
        let names: Vec<&String> =
            self.factory.iter().map(|preset| &preset.name).chain(&self.user_names).collect();
        let from = self.stepped_to.as_deref().unwrap_or(current);
        let index = names.iter().position(|name| *name == from).map_or(0, |index| index as isize + step);
        names[index.rem_euclid(names.len() as isize) as usize].clone()
    }

    fn saver(&mut self, ui: &Ui, rect: Rect, edits: &Edits, session: &mut Session) -> Result<(), Error> {
        let field_id = id("preset name");
        let response = button::text(ui, rect, "Save", "Save preset", None)
            .on_hover_text("Saves the controls as a preset of yours.");
        if response.clicked() {
            self.list_folder()?;
            self.name_to_save = self.suggested_name(&session.preset.name);
        }
        let popup = Popup::menu(&response).gap(4.0).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let form = popup.accessible_name("Save form").show(|ui| {
            ui.label(RichText::new("Save as").color(theme::TEXT_QUIET));
            let field = TextEdit::singleline(&mut self.name_to_save).id(field_id).margin(vec2(6.0, 5.0));
            let field = ui.add(field.desired_width(COLUMN_WIDTH)).accessible_name("Preset name");
            if response.clicked() || ui.is_sizing_pass() {
                knob::focus_and_select(ui, field_id, &self.name_to_save);
            }
            let verb = if self.is_taken(&self.name_to_save) { "Replace" } else { "Save" };
            let (place, _) = ui.allocate_exact_size(vec2(field.rect.width(), 26.0), Sense::hover());
            button::text(ui, place, verb, verb, None).clicked()
                || (field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)))
        });
        if form.is_some_and(|form| form.inner) {
            let mut preset = Preset::new(&self.name_to_save, *edits.settings());
            let path = self.folder()?.save(&preset)?;
            // A preset that replaces another keeps that one's spelling.
            preset.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            session.preset = preset;
            Popup::close_all(ui.ctx());
        }
        Ok(())
    }

    /// A name that can be saved as it is, since some hosts keep all keys to themselves.
    fn suggested_name(&self, current: &str) -> String {
        let numbered = (1..).map(|number| format!("My Preset {number}"));
        let mut unused = numbered.filter(|name| !self.is_taken(name));
        unused.next().filter(|_| !self.is_taken(current)).unwrap_or_else(|| current.to_owned())
    }

    fn is_taken(&self, name: &str) -> bool {
        self.user_names.iter().any(|taken| same_name(taken, name))
    }

    fn list_folder(&mut self) -> Result<(), Error> {
        self.user_names = self.folder.as_ref().map(UserFolder::names).transpose()?.unwrap_or_default();
        Ok(())
    }

    fn folder(&self) -> Result<&UserFolder, Error> {
        self.folder.as_ref().ok_or(Error::NoFolder)
    }
}

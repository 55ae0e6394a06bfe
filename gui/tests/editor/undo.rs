//! Undo and Redo.

use crate::*;

#[test]
fn each_handle_follows_the_pointer_and_is_undone_and_redone() {
    let mut user = User::new();
    user.settings().transpose_st = 3.0;
    for control in [Control::Transition, Control::TransitionWidth].into_iter().chain(Control::FORMANT_BANDS) {
        let (name, before) = (format!("{} handle", control.name()), *user.settings());
        let start = user.hover(&name);
        user.drag(&name, vec2(27.0, 0.0));
        assert_eq!(user.gestures(), [control]);
        assert!((user.place(&name).x - start.x - 27.0).abs() < 1.5, "{name}");
        user.check_undo(before, &[control]);
    }
    assert_eq!(user.settings().formant_bands_st, [3.0; 3]);
}

#[test]
fn a_note_the_pad_and_a_turn_of_the_wheel_are_a_step_each() {
    let mut user = User::new();
    user.turn_to("Note F Sharp");
    user.click("Note F Sharp");
    assert_eq!((user.gestures(), user.settings().notes[6]), (vec![Control::NoteFSharp], false));
    user.check_undo(Settings::default(), &[Control::NoteFSharp]);

    let before = *user.settings();
    user.drag("Transpose and Formant pad", vec2(30.0, 30.0));
    user.gestures();
    user.check_undo(before, &[Control::Transpose, Control::Formant]);

    let before = *user.settings();
    user.hover("Mix");
    (0..4).for_each(|_| user.wheel(-1.0));
    user.gestures();
    user.check_undo(before, &[Control::Mix]);
}

#[test]
fn a_preset_and_a_change_of_side_come_back_with_their_names() {
    let mut user = User::new();
    let mut states = Vec::new();
    let state = |user: &mut User| (*user.settings(), user.harness.state().session.clone());
    for button in ["Next preset", "Side B", "Next preset", "Copy to the other side"] {
        states.push(state(&mut user));
        user.click(button);
    }
    let last = state(&mut user);
    user.press(Modifiers::NONE, Key::Tab);
    for expected in states.into_iter().rev() {
        user.press(Modifiers::COMMAND, Key::Z);
        assert_eq!(state(&mut user), expected);
    }
    (0..2).for_each(|_| user.press(Modifiers::COMMAND, Key::Y));
    (0..2).for_each(|_| user.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z));
    assert_eq!(state(&mut user), last);
}

#[test]
fn automation_never_enters_the_history() {
    let mut user = User::new();
    user.click("Mode Music");
    user.settings().transpose_st = 5.0;
    user.gestures();
    user.clicks("Undo", 2);
    assert_eq!(user.gestures(), [Control::Mode]);
    assert_eq!((user.settings().mode, user.settings().transpose_st), (Mode::Voice, 5.0));
}

#[test]
fn the_history_ends_when_the_host_loads_another_session() {
    let mut user = User::new();
    user.click("Side B");
    user.click("Mode Music");
    user.harness.state_mut().session = Session::default();
    user.gestures();
    user.click("Undo");
    assert_eq!(user.gestures(), []);
}

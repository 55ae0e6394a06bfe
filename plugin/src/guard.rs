//! Keeps a panic from reaching the host, which it would abort with all the user's unsaved work.

use std::panic::{AssertUnwindSafe, catch_unwind};

use nice_plug::util::permit_alloc;
use timbrel_dsp::Settings;

/// Where a test can have a panic, by setting Tuning to a value of its own.
#[derive(Clone, Copy)]
pub enum Place {
    Processing,
    Editor,
}

/// `None` if `work` panicked, which nice-plug's hook has logged by then. The caller must not trust what it changed.
pub fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// As [`contain`], for work that a test build can make panic.
pub fn contain_in<T>(place: Place, settings: &Settings, work: impl FnOnce() -> T) -> Option<T> {
    const FAULTY_TUNINGS_HZ: [f32; 2] = [400.1, 400.2];
    let injects = cfg!(all(feature = "injected-faults", debug_assertions));
    if injects && settings.tuning_hz == FAULTY_TUNINGS_HZ[place as usize] {
        // A panic allocates, at which a debug build would abort.
        return permit_alloc(|| {
            contain(|| {
                work();
                panic!("a test asked for this fault")
            })
        });
    }
    contain(work)
}

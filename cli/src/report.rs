//! Messages on standard error. If that is closed, there is nobody left to tell.

use std::io::{Write, stderr};

pub fn warning(message: &str) {
    let _ = writeln!(stderr(), "warning: {message}");
}

pub fn error(error: &anyhow::Error) {
    let _ = writeln!(stderr(), "error: {error:#}");
}

/// What was done as asked, and is worth knowing.
pub fn note(message: &str) {
    let _ = writeln!(stderr(), "note: {message}");
}

//! Waits for the thread that draws a window on X11, which baseview 0.4 often leaves running when the
//! window closes. A host that quits just then crashes in the OpenGL driver.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// Far longer than closing takes. It only keeps a stuck driver from hanging the host.
const PATIENCE: Duration = Duration::from_secs(5);

thread_local! {
    static HELD_UNTIL_EXIT: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

pub fn pair() -> (Token, Wait) {
    let (sender, receiver) = channel();
    (Token(sender), Wait(receiver))
}

pub struct Token(Sender<()>);

impl Token {
    /// Call it on the thread that draws. Other systems draw on the host's own, which does not end.
    pub fn hold_on_this_thread(self) {
        if cfg!(target_os = "linux") {
            HELD_UNTIL_EXIT.set(Some(self.0));
        }
    }
}

/// Dropping it waits until its token is gone.
pub struct Wait(Receiver<()>);

impl Drop for Wait {
    fn drop(&mut self) {
        // Nothing is ever sent: the error is the news.
        let _ = self.0.recv_timeout(PATIENCE);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::sync::Arc;

    #[test]
    fn the_wait_outlasts_all_that_the_thread_owns() {
        let ((token, wait), resource) = (super::pair(), Arc::new(()));
        let owned = resource.clone();
        std::thread::spawn(move || {
            token.hold_on_this_thread();
            std::thread::sleep(super::PATIENCE / 100);
            drop(owned);
        });
        drop(wait);
        assert_eq!(Arc::strong_count(&resource), 1);
    }
}

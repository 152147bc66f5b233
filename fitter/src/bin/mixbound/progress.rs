//! Progress on standard error, shown only once the work has proved long.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::terminal;

const QUIET_AT_FIRST: Duration = Duration::from_secs(1);
const BETWEEN_REDRAWS: Duration = Duration::from_millis(200);
const BETWEEN_LINES: Duration = Duration::from_secs(10);

/// Takes how many steps are done, and how many there are.
pub type Reporter = Arc<dyn Fn(usize, usize) + Send + Sync>;

/// Runs `work` under a bar on a terminal, and with a line now and then in a log.
pub fn show<T>(activity: &str, work: impl FnOnce(Reporter) -> T) -> T {
    let steps = Arc::new(Mutex::new((0, 0)));
    let latest = || *steps.lock().unwrap_or_else(PoisonError::into_inner);
    let reported = steps.clone();
    let reporter = move |done, total| {
        let mut steps = reported.lock().unwrap_or_else(PoisonError::into_inner);
        *steps = (steps.0.max(done), total);
    };
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        // Without a thread to show it, the work is merely silent.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let goes_on = |pause| ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout);
            watch(activity, latest, goes_on);
        });
        let _running = running;
        work(Arc::new(reporter))
    })
}

fn watch(activity: &str, latest: impl Fn() -> (usize, usize), goes_on: impl Fn(Duration) -> bool) {
    let start = Instant::now();
    if !goes_on(QUIET_AT_FIRST) {
        return;
    }
    let style = ProgressStyle::with_template("{msg} {wide_bar}").ok();
    let bar = style
        .filter(|_| io::stderr().is_terminal())
        .map(|style| terminal::BARS.add(ProgressBar::new(1).with_style(style)));
    loop {
        let ((done, total), seconds) = (latest(), start.elapsed().as_secs());
        let line = match total {
            0 => format!("{activity}: the first step, {seconds} s"),
            _ => format!("{activity}: {done} of {total} steps, {seconds} s"),
        };
        match &bar {
            Some(bar) => {
                bar.set_length(total.max(1) as u64);
                bar.set_position(done as u64);
                bar.set_message(line);
            }
            None => terminal::note(line),
        }
        if !goes_on(if bar.is_some() {
            BETWEEN_REDRAWS
        } else {
            BETWEEN_LINES
        }) {
            return bar.iter().for_each(ProgressBar::finish_and_clear);
        }
    }
}

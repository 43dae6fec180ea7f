//! Several files at once.

use crate::Console;
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// As much as a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// Does `work` for each item on up to `jobs` threads, by default one for each core, with a progress bar if standard
/// error is a terminal. `report` gets the results in the order of the items, on this thread, and may print.
pub fn in_parallel<T: Sync, R: Send>(
    console: &Console,
    jobs: Option<NonZero<usize>>,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut report: impl FnMut(&T, R),
) {
    if let [item] = items {
        return report(item, work(item));
    }
    let threads = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get).min(items.len());
    let progress = progress_bar(console, items.len());
    let (taken, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    let worker = |sender: mpsc::Sender<(usize, R)>| loop {
        let index = taken.fetch_add(1, Ordering::Relaxed);
        if items.get(index).is_none_or(|item| sender.send((index, work(item))).is_err()) {
            break;
        }
    };
    thread::scope(|scope| {
        let spawn = |sender| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || worker(sender));
        if (0..threads).map_while(|_| spawn(sender.clone()).ok()).count() == 0 {
            worker(sender.clone());
        }
        drop(sender);
        let (mut finished, mut reported) = (BTreeMap::new(), 0);
        for (index, result) in receiver {
            finished.insert(index, result);
            progress.inc(1);
            while let Some((item, result)) = items.get(reported).zip(finished.remove(&reported)) {
                progress.suspend(|| report(item, result));
                reported += 1;
            }
        }
    });
    progress.finish_and_clear();
}

fn progress_bar(console: &Console, length: usize) -> ProgressBar {
    match ProgressStyle::with_template("[{bar:30}] {pos}/{len}") {
        Ok(style) if !console.quiet => ProgressBar::new(length as u64).with_style(style.progress_chars("=> ")),
        _ => ProgressBar::hidden(),
    }
}

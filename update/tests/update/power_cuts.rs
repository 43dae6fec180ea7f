//! Cuts the power at every write and erase.

use crate::flash::{Flash, Tear};
use crate::update;

const TEARS: [Tear; 8] = {
    use Tear::*;
    [Nothing, Start(4), Start(21), Start(31), End(4), SomeBits, Noise, Everything]
};

/// The flash after each cut that can interrupt `work`.
fn cuts<T>(before: &Flash, tears: &[Tear], work: impl Fn(&mut Flash) -> T) -> Vec<Flash> {
    let cut = |operations, tear| {
        let mut flash = before.clone();
        flash.cut = Some((operations, tear));
        work(&mut flash);
        std::mem::take(&mut flash.is_off).then_some(flash)
    };
    tears.iter().flat_map(|&tear| (0..).map_while(move |operations| cut(operations, tear))).collect()
}

/// A device that has run these modules in turn, from sequence 6 on.
fn device(modules: &[usize]) -> Flash {
    let mut flash = Flash::new();
    for (&module, sequence) in modules.iter().zip(6..) {
        assert_eq!(flash.install_and_confirm(&update(module, sequence)), Ok(module));
    }
    flash
}

/// Starts the device, checks that it refuses what is older and takes what is newer, and gives the module it started.
fn recover(mut flash: Flash, least: impl Fn(Option<usize>) -> u64) -> Option<usize> {
    let started = flash.start().inspect_err(|code| assert_eq!(*code, "no-module")).ok();
    if let Some(older) = least(started).checked_sub(1) {
        assert_eq!(flash.install(&update(0, older)), Err("rolled-back"));
    }
    assert_eq!(flash.start().ok(), started);
    assert_eq!((flash.install_and_confirm(&update(2, 9)), flash.start()), (Ok(2), Ok(2)));
    started
}

#[test]
fn the_device_starts_with_the_old_module_or_the_new_and_never_goes_back() {
    let new = update(2, 9);
    for (history, old, sequence) in [(&[][..], None, 0), (&[0], Some(0), 6), (&[0, 1], Some(1), 7)] {
        let interrupted = cuts(&device(history), &TEARS, |flash| flash.install_and_confirm(&new));
        assert!(interrupted.len() > 20 * TEARS.len());
        let least = |started| if started == old { sequence } else { 9 };
        let mut started: Vec<_> = interrupted.into_iter().map(|flash| recover(flash, least)).collect();
        started.sort_unstable();
        started.dedup();
        assert_eq!(started, [old, Some(2)]);
    }
}

#[test]
fn a_roll_back_can_be_cut_again_and_again_and_the_sequence_stays_raised() {
    let mut flash = device(&[0]);
    assert_eq!(flash.install(&update(1, 8)), Ok(1));
    for once in cuts(&flash, &TEARS, Flash::start) {
        for flash in cuts(&once, &[Tear::Noise], Flash::start).into_iter().chain([once]) {
            assert_eq!(recover(flash, |_| 8), Some(0));
        }
    }
}

#[test]
fn the_update_after_a_cut_confirmation_can_be_cut_too() {
    let (mut flash, next) = (device(&[0]), update(2, 9));
    assert_eq!(flash.install(&update(1, 8)), Ok(1));
    for mut once in cuts(&flash, &[Tear::Nothing, Tear::Noise, Tear::Everything], |flash| flash.slots().confirm()) {
        let running = once.start().unwrap();
        for twice in cuts(&once, &[Tear::Noise], |flash| flash.install(&next)) {
            assert_eq!(recover(twice, |_| 8), Some(running));
        }
    }
}

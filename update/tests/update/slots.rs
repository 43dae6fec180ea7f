use crate::flash::{Flash, LAYOUT};
use crate::{MODULES, pack, update};
use pcc_update::{Layout, Refusal, Slots};

fn running_the_first_module() -> Flash {
    let mut flash = Flash::new();
    assert_eq!(flash.start(), Err("no-module"));
    assert_eq!(flash.install_and_confirm(&update(0, 7)), Ok(0));
    flash
}

#[test]
fn a_refused_update_changes_neither_the_module_nor_the_sequence() {
    let mut flash = running_the_first_module();
    let (before, (bundle, pin)) = (flash.slots().status(), MODULES[1]);
    let pins = format!("# sequence: 99\n{pin}  module\n");
    for (container, code) in [
        (pack(bundle, &pins, &[]), "bad-signature"),
        (pack(bundle, &pins, &[9]), "bad-signature"),
        (pack(MODULES[2].0, &pins, &[1]), "pin-mismatch"),
        (pack(bundle, &format!("{pin}  module\n"), &[1]), "rolled-back"),
        (update(1, 6), "rolled-back"),
        (update(1, 99)[..200].into(), "damaged"),
        (bundle.into(), "not-an-update"),
        (vec![0; LAYOUT.slots[0].len() + 1], "size-limit"),
    ] {
        assert_eq!(flash.install(&container), Err(code));
        assert_eq!((flash.slots().status(), flash.start()), (before.clone(), Ok(0)));
    }
}

#[test]
fn a_module_on_trial_gives_way_to_the_old_one_unless_it_is_confirmed() {
    let mut flash = running_the_first_module();
    let new = update(1, 8);
    assert_eq!(flash.install(&new), Ok(1));
    let status = flash.slots().status().unwrap();
    let active = status.active.unwrap();
    assert!(
        status.is_on_trial && status.sequence == 8 && flash.bytes[active.start as usize..active.end as usize] == new
    );
    assert_eq!(flash.install(&update(2, 9)), Err("on-trial"));
    flash.slots().roll_back().unwrap();
    flash.slots().confirm().unwrap();
    assert_eq!((flash.start(), flash.install(&update(0, 7))), (Ok(0), Err("rolled-back")));
    assert_eq!((flash.install(&new), flash.start()), (Ok(1), Ok(0)));
    assert_eq!((flash.install_and_confirm(&new), flash.start()), (Ok(1), Ok(1)));
}

#[test]
fn losing_either_record_loses_nothing() {
    for area in LAYOUT.records {
        let mut flash = running_the_first_module();
        flash.bytes[area.start as usize + 4] ^= 4;
        assert_eq!((flash.start(), flash.install(&update(1, 6))), (Ok(0), Err("rolled-back")));
    }
}

#[test]
fn a_write_that_silently_fails_is_noticed() {
    for area in LAYOUT.records {
        let mut flash = running_the_first_module();
        flash.worn = Some(area.start as usize + 4);
        assert_eq!((flash.install(&update(1, 8)), flash.start()), (Err("flash"), Ok(0)));
    }
}

#[test]
fn nothing_is_received_before_an_update_begins() {
    assert_eq!(running_the_first_module().slots().receive(b"x"), Err(Refusal::NotReceiving));
}

#[test]
fn areas_must_be_whole_sectors_inside_the_flash_and_apart() {
    for second in [2304..4608, 2560..4864, 2560..4600, 2624..4608, 2560..2560, 0..256] {
        let layout = Layout { slots: [LAYOUT.slots[0].clone(), second], ..LAYOUT };
        assert_eq!(Slots::new(Flash::new(), layout, |_, _| &[]).unwrap_err(), Refusal::BadLayout);
    }
}

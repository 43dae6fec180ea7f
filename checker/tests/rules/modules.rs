//! What passes between a module and its firmware.

use crate::harness::*;

fn module(body: &str) -> Case {
    case(&format!(
        r#"@numbered; @layout 1 (1); @layout 2 (8, 8: 1);
           @export "run" (object(16, 0x0)) i64; @extern "send" (const_buffer(1, 0x0), size) i64;
           global seen; var x; own := alloc(16) @layout 2;
           while 1 do {{
             called := @await(); lent := @borrow(0, 16) @layout 2;
             {body}
           }}"#
    ))
}

#[test]
fn each_exchange_is_an_effect() {
    let exchanges = [
        "x := @await()",
        "x := @argument(0)",
        "x := @borrow(0, 1)",
        "@give_back(0, lent)",
        "@reply(1)",
        "@import(1, 0, 0)",
    ];
    for exchange in exchanges {
        module(exchange).check();
        module(&format!("{exchange} // remove refused effect-removed")).check();
    }
}

#[test]
fn its_operands_are_fresh() {
    for exchange in ["y := @borrow(0, x)", "@give_back(0, x)", "@reply(x)", "@import(1, own, x)"] {
        module(&format!("x := 1; // remove\n{exchange} // refused stale-operand")).check();
    }
}

#[test]
fn all_that_an_import_may_read_is_fresh() {
    let sent = |buffer: &str, verdict: &str| {
        module(&format!("@i64[own] := 1; // remove\n@import(1, {buffer}, 8) {verdict}")).check();
    };
    sent("lent", "");
    sent("@window(own + 8, 8)", "");
    sent("own", "// refused stale-read");
}

#[test]
fn a_held_store_counts_before_an_import() {
    let text = "@i64[own] := 1; // hold\nx := @import(1, own, 8); // refused stale-read\n@i64[own] := 2";
    module(text).check_as_if("1, own, 8", "1, lent, 8");
}

#[test]
fn all_of_a_block_that_is_given_back_is_fresh() {
    module("@i64[own] := 1; // remove\n@give_back(0, lent)").check();
    module("@i64[lent] := 1; // remove\n@give_back(0, lent) // refused stale-read").check();
    module("@i64[lent] := 1; // remove\n@give_back(0, @window(lent + 8, 8) - 8) // refused stale-read").check();
}

#[test]
fn an_address_that_goes_to_the_firmware_is_exposed() {
    module("@ptr[lent] := own;\n@give_back(0, lent) // refused not-exposed").check_lie(|it| it.exposed = Some(ANY));
}

#[test]
fn the_firmware_may_write_any_integer() {
    let folded = |pointer: &str, before: &str, verdict: &str| {
        module(&format!("{before}; x := @ptr[{pointer}];\nif x then print(1) // fold {verdict}"))
    };
    folded("own", "@import(1, own, 8)", "refused guard-not-constant").all_fixed().check_lie(|it| {
        *tag(it, 6) = pcc_analysis::certificate::Tag::KeepFalse;
    });
    folded("lent", "@reply(0)", "refused guard-not-constant").check_lie(|it| {
        *tag(it, 6) = pcc_analysis::certificate::Tag::KeepFalse;
    });
}

#[test]
fn what_one_call_leaves_a_later_one_may_read() {
    module("if called then\n@reply(seen); // refused stale-operand\nseen := 1 // remove").check();
    module("seen := 2; @reply(seen);\nseen := 1 // remove").check();
}

#[test]
fn a_borrowed_block_does_not_start_at_zero() {
    let guard = "\nx := @ptr[p];\nif x then // fold\n@reply(1)";
    let allocated = module(&format!("p := alloc(16) @layout 2;{guard}"));
    allocated.check();
    let guard = guard.replace("// fold", "");
    module(&format!("p := @borrow(1, 16) @layout 2; // refused cell-type{guard}")).check_certificate_of(&allocated);
}

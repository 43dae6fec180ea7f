//! Programs with the verdict on its line. `proved` and `bounded` lines are accepted as such. A line marked `aborts`
//! does abort on some input, and the claim that it cannot is refused. A loop marked `unbounded` gets no measure.

use crate::harness::{EDGES, Subject};
use pcc_checker::{Policy, verify};
use pcc_runtime::Status;

const BYTES: &str = "@numbered; @keep_aborts; input m, n; @layout 1 (4); @layout 2 (8: 0, 4, 4); @layout 3 (8);";
const CELLS: &str = "@keep_aborts; input m, n;";

pub fn assert_verdicts(header: &str, body: &str) -> Subject {
    let subject = Subject::new(&format!("{header}\n{body}"));
    let optimization = pcc_analysis::optimize(&subject.program).unwrap();
    let inputs: Vec<[i64; 2]> = EDGES.iter().flat_map(|&m| EDGES.map(|n| [m, n])).collect();
    subject.assert_promise(&subject.check(&subject.certificate()).unwrap(), &inputs);
    assert_eq!(subject.marked().count(), body.matches("// ").count(), "each comment marks one statement");
    for (index, mark) in subject.marked() {
        let (verdict, stmt) = (optimization.verdicts[index], subject.program.stmts().nth(index).unwrap());
        let line = subject.sources.position(stmt.span).line - 1;
        let holds = if mark.ends_with("bounded") { verdict.is_bounded } else { verdict.proved };
        assert_eq!(holds, matches!(mark, "proved" | "bounded"), "line {line} is not {mark}: {:?}", optimization.doubts);
        if mark == "aborts" {
            let aborts_here = |inputs: &[i64; 2]| match subject.run(inputs).outcome.status {
                Status::Abort { statement, .. } => std::ptr::eq(subject.program.statement(statement).unwrap(), stmt),
                _ => false,
            };
            assert!(inputs.iter().any(aborts_here), "line {line} never aborts in {body}");
            let forged = pcc_analysis::forge_assuming(&subject.program, &[], &[index]).unwrap();
            assert_eq!(verify(&forged.bundle, &forged.pin).unwrap_err().code(), "unproved", "line {line}");
        }
    }
    subject
}

#[test]
fn guard() {
    assert_verdicts(
        BYTES,
        "
        p := alloc(8);
        if n >= 0 and n < 8 then x := @u8[p + n]; // proved
        if @ult(n, 8) then x := @u8[p + n]; // proved
        if not (n < 0 or n > 7) then x := @u8[p + n]; // proved
        if m = 0 and n >= 0 and n <= 8 then x := @u8[p + n]; // aborts
        if m = 1 and n < 8 then x := @u8[p + n]; // aborts
        if m = 2 and (n >= 0 or n < 8) then x := @u8[p + n]; // aborts
        if m = 3 and @ult(3, n) and n < 8 then x := @u8[p + n]; // aborts
        if m = 4 and n >= 0 and n <= 8 and n != 8 then x := @u8[p + n]",
    );
}

#[test]
fn a_guard_on_nil_or_on_two_blocks_shows_nothing() {
    assert_verdicts(
        BYTES,
        "
        p := alloc(8); q := alloc(8);
        i := 7 / (n & 1);
        if m = 0 and i < 8 then putc(i); // aborts
        r := p + (n & 15);
        if m = 1 and r < p + 8 then x := @u8[r]; // proved
        if m = 2 and r < q + 8 then x := @u8[r] // aborts",
    );
}

#[test]
fn arithmetic() {
    assert_verdicts(
        BYTES,
        "
        p := alloc(8);
        x := @u8[p + (n & 7)]; // proved
        x := @u8[p + @urem(n, 8)]; // proved
        x := @u8[p + @ushr(n, 61)]; // proved
        x := @u8[p + @u8(n) / 32]; // proved
        if m = 0 then x := @u8[p + n % 8]; // aborts
        if m = 1 then x := @u8[p + (n >> 61)]; // aborts
        if m = 2 and n >= 0 and n + 1 <= 8 then x := @u8[p + n]; // aborts
        if n != 0 then @check_divisor(n); // proved
        if m = 3 then @check_divisor(n) // aborts",
    );
}

#[test]
fn narrow() {
    assert_verdicts(
        BYTES,
        "
        p := alloc(8); i := @u16(n); j := @u32(n);
        if @u32(i + 4) <= 8 then x := @i32[p + i]; // proved
        if @u32(j + 4) <= 8 then x := @i32[p + j] // aborts",
    );
}

#[test]
fn quotient() {
    assert_verdicts(
        BYTES,
        "
        size := @u8(n) + 1; p := alloc(size); i := @u32(m);
        x := @u8[p + i % size]; // proved
        x := @u8[p + (i & size - 1)]; // proved
        if i < size / 4 then x := @i32[@index(p, i, 4)]; // proved
        if i < 4 and i <= size / 4 then x := @i32[@index(p, i, 4)]; // aborts
        x := @u8[p + (i & size)] // aborts",
    );
}

#[test]
fn window_and_move() {
    assert_verdicts(
        BYTES,
        "
        p := alloc(16) @layout 2; w := @window(p, 8);
        x := @u8[w + (n & 7)]; // proved
        x := @i32[@widen(w) + 4]; // proved
        if m = 0 then x := @u8[w + (n & 15)]; // aborts
        if m = 1 then x := @u8[@window(p + 12, 8) + (n & 7)]; // aborts
        near := w + 32767; far := w + 32768;
        x := @u8[near + -32767 * 1]; // proved
        if m = 2 then x := @u8[far + -32768 * 1] // aborts",
    );
}

#[test]
fn witness_and_define() {
    assert_verdicts(
        BYTES,
        "
        size := @u8(n); p := alloc(size * 4); i := @u8(m);
        if i >= size then @exit(0);
        x := @i32[@index(p, i, 4)]; // proved
        i := i + 1;
        x := @i32[@index(p, i - 1, 4)]; // proved
        j := i - 1;
        i := size;
        x := @i32[@index(p, j, 4)]; // proved
        if m = 1 then x := @i32[@index(p, i, 4)]; // aborts
        size := 200;
        if j + 1 < size then x := @i32[@index(p, j + 1, 4)] // aborts",
    );
}

#[test]
fn join() {
    assert_verdicts(
        BYTES,
        "
        size := @u8(n); p := alloc(size); count := @u8(m);
        if count > size then count := size;
        @fill(p, 1, count); // proved
        if count > 2 then count := count + 1;
        @fill(p, 1, count) // aborts",
    );
}

#[test]
fn a_minimum_is_below_both() {
    assert_verdicts(
        BYTES,
        "
        a := @u8(m); b := @u8(n); p := alloc(a); q := alloc(b);
        if a < b then least := a else least := b;
        @copy(p, q, least); // proved
        if a < b then most := b else most := a;
        @copy(p, q, most) // aborts",
    );
}

#[test]
fn compare() {
    assert_verdicts(
        BYTES,
        "
        a := @u8(m); b := @u8(n); p := alloc(1);
        if a < b then { if b <= a then x := @u8[p + 1] } // proved
        if a < b then { if b = a then x := @u8[p + 1] } // proved
        if 2 * a = 7 then x := @u8[p + 1]; // proved
        x := @u8[p + 1 / ((a & 6) | 2)]; // proved
        if a <= b and n = 1 then { if b <= a then x := @u8[p + 1] } // aborts
        if a <= b and n = 2 then { if b = a then x := @u8[p + 1] } // aborts
        if 2 * a = 8 then x := @u8[p + 1] // aborts",
    );
}

#[test]
fn initialise() {
    assert_verdicts(
        BYTES,
        "
        p := alloc(4); whole := alloc(16) @layout 3; gap := alloc(24) @layout 3; early := alloc(8) @layout 3;
        @ptr[whole] := p; @ptr[whole + 8] := p; @ptr[gap] := p; @ptr[gap + 16] := p;
        r := @ptr[early]; @ptr[early] := p;
        if m = 0 then x := @u8[r]; // aborts
        r := @ptr[@index(whole, n & 1, 8)];
        x := @u8[r]; // proved
        r := @ptr[@index(gap, n & 1, 8)];
        if m = 1 then x := @u8[r]; // aborts
        short := alloc(16) @layout 3; other := alloc(8) @layout 3; @ptr[short] := p;
        r := @ptr[@index(short, n & 1, 8)];
        if m = 2 then x := @u8[r]; // aborts
        maybe := alloc(8) @layout 3; if n then @ptr[maybe] := p;
        r := @ptr[maybe];
        if m = 3 then x := @u8[r] // aborts",
    );
}

#[test]
fn base() {
    assert_verdicts(
        BYTES,
        "
        a := alloc(8); k := @number(a); p := @address(k + (m & 7)); q := @address(k + (m & 3)); i := @i8(n);
        @i8[p + i] := 1;
        x := @u8[p + i]; // proved
        if m = 0 then x := @u8[p + (i + 1)]; // aborts
        if m = 8 then x := @u8[p + (i - 1)]; // aborts
        if m = 4 then x := @u8[q + i]; // aborts
        @fill(q, 0, 4 + (n & 1));
        x := @u8[q + 3]; // proved
        x := @u8[q + 4 + (m & 1)] // aborts",
    );
}

#[test]
fn an_inner_loop_keeps_the_facts_of_two_outer_ones() {
    assert_verdicts(
        BYTES,
        "
        a := alloc(16); b := alloc(16); c := alloc(16); d := alloc(16); e := alloc(32);
        sizes := @constant(@u8: 1, 1, 1, 1, 1, 200); k := 0; total := 0; more := 0; i := 0;
        while i < 2 do {
          j := 0;
          while j < 3 do {
            size := @u8[sizes + k]; p := a + total; q := b + total; r := c + total; s := d + total; t := e + more;
            at := @u8(n);
            while not at & 128 do {
              x := @u8[p + at];
              y := @u8[q + at]; // proved
              if x < y then x := @u8[r + at] else x := @u8[s + at];
              at := x | 128
            };
            x := @u8[t + (at & 127)]; // aborts
            k := k + 1; total := total + size; more := more + (size + 1); j := j + 1
          };
          i := i + 1
        }",
    );
}

#[test]
fn a_running_total_keeps_an_address() {
    assert_verdicts(
        BYTES,
        "
        a := alloc(16); b := alloc(16); short := alloc(15); sizes := @constant(@u8: 5, 5, 5, 200); total := 0; i := 0;
        while i < @u8(n) % 4 + 1 do {
          size := @u8[sizes + i]; p := a + total; q := b + total; r := short + total;
          x := @u8[p];
          x := @u8[q]; // proved
          x := @u8[r]; // aborts
          total := total + size; i := i + 1
        }",
    );
}

#[test]
fn pair() {
    assert_verdicts(
        BYTES,
        "
        proc paired(p, end) {
          while p < end do { // bounded
            x := @u8[p]; // proved
            putc(x); p := p + 1
          }
        }
        proc apart(p, end) {
          while p < end do {
            x := @u8[p]; // aborts
            putc(x); p := p + 1
          }
        }
        a := alloc(4); b := alloc(9);
        paired(a, a + 4); paired(b + 1, b + 9);
        apart(a, a + 4); if m = 0 then apart(a, b + 4)",
    );
}

#[test]
fn measures_that_shrink_by_a_part() {
    let subject = assert_verdicts(
        BYTES,
        "
        p := alloc(200); x := @u32(n); lo := 0; hi := 200; s := 1;
        while x do { putc(x % 10); x := x / 10 } // bounded
        while s < 8 do { putc(s); s := s * 2 } // bounded
        while lo < hi do { // bounded
          middle := lo + (hi - lo) / 2;
          c := @u8[p + middle]; // proved
          if c < m then lo := middle + 1 else hi := middle
        }
        print(lo)",
    );
    assert!(subject.check(&subject.certificate()).unwrap().bound().unwrap().steps < 150);
    assert_verdicts(
        BYTES,
        "
        lo := 0; hi := 200; x := @u8(n);
        while x do { putc(x); x := (x + 1) / 2 } // unbounded
        while lo < hi do { middle := (lo + hi) / 2; if m then lo := middle else hi := middle } // unbounded
        print(lo)",
    );
}

#[test]
fn one_site_of_several_lengths() {
    assert_verdicts(
        BYTES,
        "
        proc make(size) { p := alloc(size); return p }
        small := make(4); large := make(8);
        x := @i32[large]; // proved
        x := @i64[small] // aborts",
    );
}

#[test]
fn passed() {
    assert_verdicts(
        BYTES,
        "
        p := alloc(8); q := alloc(@u8(m));
        x := @u8[p + n]; // aborts
        @i8[p + n] := x + 1; // proved
        x := @i32[q]; // aborts
        x := @i16[q + 2]; // proved
        x := @i16[q + 3] // aborts",
    );
}

#[test]
fn null_and_read_only() {
    assert_verdicts(
        BYTES,
        "
        p := 0; text := @constant(@u8: \"abc\\0\");
        if n & 1 then p := alloc(4);
        if p then x := @i32[p]; // proved
        q := p + 1;
        if m = 0 and q then x := @u8[q]; // aborts
        if m = 1 then x := @u8[p]; // aborts
        x := @u8[text + 3]; // proved
        if m = 2 then @i8[text] := 1; // aborts
        if m = 5 then {
          free(p); // proved
          @exit(0)
        }
        if m = 3 then free(text); // aborts
        if m = 4 then free(q) // aborts",
    );
}

#[test]
fn strings() {
    assert_verdicts(
        BYTES,
        "
        proc length(s) {
          while 1 do { // bounded
            c := @u8[s]; // proved
            if c = 0 then break;
            putc(c); s := s + 1
          }
        }
        proc runs_off(s) {
          while 1 do {
            c := @u8[s]; // aborts
            if c = 0 then break;
            s := s + 1
          }
        }
        a := @constant(@u8: \"abc\\0\"); b := @constant(@u8: \"longer\\0\"); c := @constant(@u8: \"abc\");
        length(a); length(b); runs_off(c)",
    );
}

#[test]
fn cells_and_data() {
    assert_verdicts(
        BYTES,
        "
        p := alloc(8); table := @constant(@i32: 1, 7, 3, 8) @layout 1; good := @constant(@i32: 1, 7) @layout 1;
        i := @i32[@index(good, n & 1, 4)];
        x := @u8[p + i]; // proved
        i := @i32[@index(table, n & 3, 4)];
        if m = 0 then x := @u8[p + i]; // aborts
        s := alloc(16) @layout 2; t := alloc(16) @layout 2; u := alloc(16) @layout 2;
        @i32[s + 8] := n & 7; @i32[s + 12] := 100; @copy(t, s, 16); @copy(u + 8, s + 12, 4);
        i := @i32[t + 8];
        x := @u8[p + i]; // proved
        i := @i32[u + 8];
        if m = 1 then x := @u8[p + i]; // aborts
        v := alloc(4) @layout 1; @i32[v] := 1; @i8[v + 1] := 1; i := @i32[v];
        if m = 2 then x := @u8[p + i]; // aborts
        w := alloc(4) @layout 1; @fill(w, 1, 4); i := @i32[w];
        if m = 3 then x := @u8[p + i] // aborts",
    );
}

#[test]
fn a_known_cell_changes_through_an_alias_or_a_callee() {
    assert_verdicts(
        BYTES,
        "
        global count;
        proc set(s, value) { @i32[s + 8] := value; count := value }
        proc other() { putc(1) }
        s := alloc(16) @layout 2; t := alloc(16) @layout 2; set(s, @u8(n));
        alias := t; if m & 1 then alias := s;
        i := @u32[s + 8];
        if i >= 8 or count >= 8 then @exit(0);
        other(); j := @u32[s + 8];
        x := @u8[@window(s, 8) + j]; // proved
        x := @u8[@window(s, 8) + count]; // proved
        if m = 1 then { @i32[alias + 8] := 9; j := @u32[s + 8];
          x := @u8[@window(s, 8) + j] } // aborts
        set(s, 9); j := @u32[s + 8];
        if m = 0 then x := @u8[@window(s, 8) + j]; // aborts
        x := @u8[@window(s, 8) + count] // aborts",
    );
}

#[test]
fn a_store_may_overshoot_until_something_can_read_it() {
    assert_verdicts(
        BYTES,
        "
        global p, head, early;
        proc peek() { x := @u8[p + early] } // aborts
        proc step() {
          x := @u8[p + head]; // proved
          head := head + 1; if head = 8 then head := 0;
          early := early + 1; peek(); if early = 8 then early := 0
        }
        p := alloc(8);
        while n > 0 do { step(); n := n - 1 }",
    );
}

#[test]
fn a_global_is_zero_until_it_is_assigned() {
    assert_verdicts(
        BYTES,
        "
        global early, late;
        proc read() {
          x := @u8[early]; // proved
          x := @u8[late] // aborts
        }
        early := alloc(1);
        if n then read();
        late := alloc(1); read()",
    );
}

#[test]
fn release() {
    assert_verdicts(
        BYTES,
        "
        global cache;
        proc scratch(p) { own := alloc(4); @i32[own] := 1; free(own);
          x := @u8[p] } // proved
        proc flush() { free(cache) }
        a := alloc(4); b := alloc(4); c := alloc(4); cache := c; alias := a;
        scratch(a); free(b);
        x := @u8[a]; // proved
        if m = 0 then x := @u8[b]; // aborts
        flush();
        x := @u8[a]; // proved
        if m = 1 then x := @u8[c]; // aborts
        free(a); // proved
        if m = 2 then x := @u8[alias]; // aborts
        free(alias) // aborts",
    );
}

#[test]
fn a_block_of_an_earlier_round_may_have_ended() {
    assert_verdicts(
        BYTES,
        "
        old := alloc(4); i := 0;
        while i < 3 do {
          new := alloc(4);
          x := @u8[new]; // proved
          x := @u8[old]; // aborts
          old := new; free(new); i := i + 1
        }",
    );
}

#[test]
fn the_cell_heap() {
    assert_verdicts(
        CELLS,
        "
        p := cons(1, 2, 3); a := alloc(4);
        x := [p + 2]; // proved
        y := [a + x]; // proved
        if m = 0 then y := [p + x]; // aborts
        dispose(p + 1); // proved
        y := [p];
        y := [p + 1] // aborts",
    );
}

#[test]
fn call() {
    assert_verdicts(
        BYTES,
        "
        proc fits(p, count) { i := 0; while i < count do {
          x := @i32[@index(p, i, 4)]; // proved
          i := i + 1 } }
        proc overruns(p, count) { while count > 0 do {
          x := @u8[p]; // aborts
          p := p + 1; count := count - 1 } }
        a := alloc(8); size := @u8(n); b := alloc(size * 4);
        fits(a, 2); fits(b, size); overruns(b, size); overruns(a + 1, 8)",
    );
}

#[test]
fn loops_and_measures() {
    assert_verdicts(
        BYTES,
        "
        p := alloc(24); end := p + 24; q := p;
        while q != end do { // bounded
          @i32[q] := 1; // proved
          q := q + 4 }
        i := 0; q := p;
        while i < 3 do { j := 0; while j < 2 do {
          @i32[q] := 1; // proved
          q := q + 4; j := j + 1 } i := i + 1 }
        q := p;
        while m = 0 and q < end do {
          @i32[q] := 1; // aborts
          q := q + 7 }
        i := 0;
        while i < @u16(n) do i := @u8(i + 1); // unbounded
        i := 9;
        while i > 0 do if n then i := i - 1; // unbounded
        i := 9;
        while i != 0 do i := i - 2 // unbounded",
    );
}

#[test]
fn bound() {
    let subject = assert_verdicts(BYTES, "
        proc inner(x) { own := alloc(10); @i8[own] := x; j := 0; while j < 4 do { y := @u8[own]; putc(y); j := j + 1 } free(own) }
        i := 0;
        while i < 20 do { inner(i); kept := alloc(3); print(kept); i := i + 2 } // bounded");
    let (verified, run) = (subject.check(&subject.certificate()).unwrap(), subject.run(&[]).outcome);
    let bound = verified.bound().unwrap();
    assert!((run.steps..=run.steps * 5 / 4).contains(&bound.steps) && bound.depth == 1, "{bound:?} for {run:?}");
    assert!((run.peak_cells..=run.peak_cells + 3).contains(&bound.bytes), "{bound:?} for {run:?}");
    assert_eq!((verified.require(Policy::Safe), verified.require(Policy::Bounded)), (Ok(()), Ok(())));
}

#[test]
fn policies_that_are_not_met() {
    let code = |text: &str, policy| {
        let subject = Subject::new(text);
        subject.check(&subject.certificate()).unwrap().require(policy).map_err(|refusal| refusal.code())
    };
    let recursive = "@keep_aborts; input n; proc f(n) { if n > 0 then f(n - 1) } f(n); print(1)";
    assert_eq!((code(recursive, Policy::Safe), code(recursive, Policy::Bounded)), (Ok(()), Err("not-bounded")));
    let faulty = "@keep_aborts; input n; x := [n]; print(1)";
    assert_eq!((code(faulty, Policy::Safe), code(faulty, Policy::Bounded)), (Err("not-safe"), Ok(())));
    assert_eq!(
        (code("print(1)", Policy::Safe), code("print(1)", Policy::Bounded)),
        (Err("not-safe"), Err("not-bounded"))
    );
}

#[test]
fn serve() {
    let steps = |body: &str| {
        let body = body.replace("ANSWER", "k := @await(); @reply(k);").replace("WORK", &"putc(1);".repeat(20));
        let subject = Subject::new(&format!("@numbered; @keep_aborts; @export \"f\" () void; {body}"));
        subject.check(&subject.certificate()).unwrap().bound().map(|bound| bound.steps)
    };
    assert_eq!(steps("while 1 do { ANSWER }"), Some(3));
    assert_eq!(steps("WORK while 1 do { ANSWER }"), Some(3));
    for body in [
        "c := getc(); while 1 do { if c then continue; ANSWER }",
        "while 1 do { WORK ANSWER }",
        "c := getc(); if c then while 1 do { ANSWER }",
        "k := @await(); WORK @reply(k); while 1 do { ANSWER }",
        "while 1 do { ANSWER if k then break } WORK while 1 do { ANSWER }",
    ] {
        assert_eq!(steps(body), None, "{body}");
    }
    assert!(steps("c := getc(); WORK if c then { ANSWER }") > Some(20));

    let no_module = Subject::new("@numbered; @keep_aborts; while 1 do { k := @await() }");
    assert_eq!(no_module.check(&no_module.certificate()).unwrap().bound(), None);
}

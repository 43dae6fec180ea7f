//! The page of `pcc-produce explain --html`, in a real browser.

mod browser;
#[path = "../common/mod.rs"]
mod common;
#[path = "../common/tools.rs"]
mod tools;

use browser::Browser;
use common::Scratch;
use serde_json::json;

// WebDriver's codes for keys.
const TAB: char = '\u{e004}';
const ENTER: char = '\u{e007}';
const END: char = '\u{e010}';
const HOME: char = '\u{e011}';
const UP: char = '\u{e013}';
const DOWN: char = '\u{e015}';

const LIST: &str = "input n; output total;
list := nil;
while n > 0 do {
  list := cons(n, list);
  rounds := rounds + 1;
  n := n - 1
};
first := [list];
unused := first; total := first
";

fn open(browser: &Browser, file: &str, text: &str, fragment: &str) -> Scratch {
    let scratch = Scratch::with(&[(file, text)]);
    scratch.run(&format!("pcc-produce explain {file} --html page.html")).exits(0);
    browser.open(&scratch.path("page.html"), fragment);
    scratch
}

fn selected(browser: &Browser) -> String {
    browser.eval("document.querySelector('[aria-selected=true]').id").as_str().unwrap().into()
}

fn texts(browser: &Browser, selector: &str) -> Vec<String> {
    serde_json::from_value(
        browser.eval(&format!("[...document.querySelectorAll('{selector}')].map(e => e.textContent)")),
    )
    .unwrap()
}

#[test]
fn the_page_works_by_keyboard_and_by_mouse() {
    let Some(browser) = Browser::start() else { return };
    let _page = open(&browser, "list.wp", LIST, "");
    assert_eq!(texts(&browser, "#source del"), ["rounds := rounds + 1", "unused := first"]);
    assert_eq!(selected(&browser), "L4");
    assert_eq!(texts(&browser, "#optimized .selected"), ["  list := cons(n, 0);"]);

    browser.press(&['n']);
    assert_eq!(texts(&browser, "#reason strong"), ["removed (dead-assignment)"]);
    browser.press(&[DOWN, DOWN, DOWN, DOWN, UP]);
    assert_eq!(selected(&browser), "L8");
    assert_eq!(texts(&browser, "#reason a"), ["8", "9"]);
    assert_eq!(texts(&browser, "#live ul:first-of-type li"), ["list", "list@4+0"]);
    assert_eq!(texts(&browser, "#live ul:last-of-type li"), ["first"]);
    let arrows = browser.eval("document.querySelector('#graph svg').ariaLabel");
    assert_eq!(arrows, "list may point to list@4+0; list@4+1 may point to list@4+0");

    // Past the optimized program and the reason's pane, to the chain's second link.
    browser.press(&[TAB, TAB, TAB, TAB, ENTER]);
    assert_eq!(selected(&browser), "L9");
    browser.press(&[HOME, 'n', 'f']);
    assert_eq!(selected(&browser), "L8");

    browser.click("#L2");
    assert_eq!(browser.eval("location.hash"), "#L2");
    browser.click("#optimized .row:last-child");
    assert_eq!(selected(&browser), "L9");
    assert_eq!(browser.log(), json!([]));
}

#[test]
fn the_page_is_light_or_dark() {
    let Some(browser) = Browser::start() else { return };
    let _page = open(&browser, "list.wp", LIST, "");
    let is_dark = || browser.eval("getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0] < 128") == true;
    browser.prefer_scheme("light");
    assert!(!is_dark());
    browser.prefer_scheme("dark");
    assert!(is_dark());
    browser.click("#theme");
    assert!(!is_dark());
}

#[test]
fn source_text_stays_text() {
    let Some(browser) = Browser::start() else { return };
    let lines = ["int puts(const char *);", "int main(void) {", "\tputs(\"</script><!-- <b id=x>&amp;</b>\");", "}"];
    let _page = open(&browser, "<i>&lt;.c", &lines.join("\n"), "#L3");
    assert_eq!(texts(&browser, "#source code"), lines);
    assert_eq!(texts(&browser, "h1"), ["<i>&lt;.c"]);
    assert!(texts(&browser, "#reason code")[0].contains("</script><!-- <b id=x>&amp;</b>"));
    assert_eq!(browser.eval("document.querySelectorAll('b, i').length"), 0);
    assert_eq!(browser.log(), json!([]));
}

#[test]
fn the_page_works_on_five_thousand_lines() {
    let Some(browser) = Browser::start() else { return };
    let step = |k| format!("p{k} := cons(sum, list);\nlist := p{k};\nx := [list];\nunused := x;\nsum := sum + x;\n");
    let text = format!("input sum; output sum;\nlist := nil;\n{}", (0..1000).map(step).collect::<String>());
    let page = open(&browser, "long.wp", &text, "#L3");
    assert_eq!(
        browser.eval("document.querySelector('#reason li:last-child').textContent"),
        "5002assigns the output sum"
    );
    browser.open(&page.path("page.html"), "#L2502");
    let top =
        |pane: &str| browser.eval(&format!("document.querySelector('{pane} .selected').getBoundingClientRect().top"));
    assert_eq!(top("#source"), top("#optimized"));
    browser.press(&[END, 'p']);
    assert_eq!(selected(&browser), "L5001");
    let is_in_sight = "(({x, y}) => document.elementFromPoint(x + 5, y + 5).closest('.row') === L5001)(L5001.getBoundingClientRect())";
    assert_eq!(browser.eval(is_in_sight), true);
    assert_eq!(browser.log(), json!([]));
}

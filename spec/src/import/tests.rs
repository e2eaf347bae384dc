//! The steps that several formats share.

use super::expression::{self, Macros};
use super::{assert_table, c_text, paste, timing_table};

fn spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn each_operator_gives_what_it_does_in_c() {
    let value = |text: &str| expression::figure(text, &Macros::new());
    for (operator, results) in [
        ("||", [0, 1, 1, 1]),
        ("&&", [0, 0, 0, 1]),
        ("|", [0, 3, 6, 7]),
        ("&", [0, 0, 0, 2]),
        ("==", [1, 0, 0, 0]),
        ("!=", [0, 1, 1, 1]),
        ("<<", [0, 0, 6, 48]),
    ] {
        let found =
            [(0, 0), (0, 3), (6, 0), (6, 3)].map(|(a, b)| value(&format!("{a}{operator}{b}")));
        assert_eq!(found, results.map(|result| Ok(f64::from(result))), "{operator}");
    }
    assert_table(
        |text| value(text).map_or("none".into(), |value| value.to_string()),
        "50 >> 2 => 12
        20 - 2 * 3 - 9 / 2 => 10
        9 + -2 => 7
        !0 + !0 + !7 => 2
        010 => 8
        (u32)5 + 2 * (int)3 => 11
        (65.5) => 65.5
        1e3 => none",
    );
    // The number and the four brackets that are put round it count towards the 200 tokens.
    assert_eq!(
        [195, 196].map(|signs| value(&format!("{}0", "!".repeat(signs))).is_ok()),
        [true, false]
    );
}

#[test]
fn only_a_branch_that_is_surely_dead_is_left_out() {
    assert_table(
        |text| spaced(&c_text::live_code(text)),
        "#if 0¶a¶#else¶b¶#endif¶c => b c
        #if 1¶a¶#elif X¶b¶#endif¶c => a c
        #if 0¶a¶#elif X¶b¶#else¶c¶#endif => b c
        #if X¶a¶#elif 0¶b¶#else¶c¶#endif => a c
        #if 0¶#if 1¶a¶#endif¶b¶#endif¶c => c
        #if 0¶#if 0¶a¶#endif¶b¶#endif¶c => c",
    );
}

#[test]
fn markup_is_removed_and_the_text_in_it_is_kept() {
    let cleaned = |text: &str| paste::clean(&paste::plain_lines(text)).text;
    assert_table(
        |text| cleaned(text).trim().replace('\n', "¶"),
        "&lt;&gt;&amp;&quot;&apos;&nbsp;&ndash;&times;&#65;&#x42;&other; => <>&\"' -xAB&other;
        a\u{200b}\u{201c}\u{2018}\u{2013}\u{d7}\u{ff21}\u{3000}\u{e9} => a\"'-xA \u{e9}
        \"a<b>c\" => \"a<b>c\"
        \"a<b>c\"</span> => \"ac\"
        <p>\"a<b>c\" => \"ac\"
        <td>a<br>b</td> => a¶b
        a <1¶>;¶> > b => a <1¶>;¶b
        -a¶b => -a¶b
        -a¶+b => b
        -a¶+hsync => -a +hsync
        +a¶-hsync => a -hsync
        -a;¶b; => b;
        -a;¶b => -a;¶b
        -a¶+b¶@@ -1 +1 @@¶-c¶+1 => -a¶+b¶1
        a¶  @@ -1 +1 @@¶  -b¶  +c¶text => a¶c¶text
        1c1¶< a¶b => 1c1¶b
        < a¶b => < a¶b
        1c1¶<a¶b => 1c1¶<a¶b
        Modeline 1 2 3¶4 5 6 7 8¶9¶10 => Modeline 1 2 3 4 5 6 7 8 9¶10
        Modeline 1 2 3¶word => Modeline 1 2 3¶word
        a,b:1¶2,c:3 => a,b:12,c:3
        a,b:1¶x:2,c:3 => a,b:1¶x:2,c:3
        [ 1.5] (II) a [ 2.5] (WW) b (EE) c => [ 1.5] (II) a¶[ 2.5] (WW) b¶(EE) c",
    );
    let is_post =
        |bytes: usize| cleaned(&format!("<td>a\n{}</td>", "b".repeat(bytes - 2))).contains("a\n");
    assert_eq!([200, 201].map(is_post), [false, true]);
}

#[test]
fn a_row_loses_only_its_working_its_footnote_marks_and_its_formulas() {
    assert_table(
        |text| spaced(&timing_table::row::plain(text)),
        "a: w+y = 3 => a 3
        a: w - y = 3 => a 3
        a: w x y = 3 => a 3
        a: word = 3 => a word 3
        a: 1 + 2 = n => a 1 + 2 n
        a: 1 + 2 = 3 + 0 => a 1 + 2 3 + 0
        a: 1 + 2 = 3 us => a 1 + 2 3 us
        a: 1 + 2, b = 3 => a 1 + 2, b 3
        clock 80 (1) => clock 80
        clock (1) => clock 1
        clock 80 (12) (a) => clock 80 12 a
        total (hfp + hbp) 9 => total h 9
        total (vfp + vbp) 9 => total v 9
        v total (hfp + hbp) 9 => v total 9
        back porch (sync + blank) 9 => back porch sync + blank 9
        back porch (blank - sync) 9 => back porch 9
        gap (hfp + hbp) 9 => gap hfp + hbp 9
        total (hfp) (a + b) 9 => total hfp a + b 9",
    );
    let is_row = |bytes| !timing_table::row::plain(&"a".repeat(bytes)).is_empty();
    assert_eq!([240, 241].map(is_row), [true, false]);
}

//! Linux's framebuffer timings, as `fbset` and U-Boot's mode strings write them. The left and upper
//! margins are back porches, and the clock is a period in picoseconds.

use crate::import::description::{Found, Interface};
use crate::import::figures::Key::{
    ClockHz, FrameRateHz, H, IsDoubleScanned, IsInterlaced, LineRateHz, NominalRateHz, V,
};
use crate::import::figures::Part::{Active, BackPorch, FrontPorch, IsPositive, Sync};
use crate::import::pattern::regex;
use crate::import::scanner::Field::{Figure, Flag, Shared, Word};
use crate::import::scanner::Starts::{Mode, Nothing};
use crate::import::scanner::{Dialect, Record};

const HIGH: &[&str] = &["high", "1"];
const TRUE: &[&str] = &["true", "1"];

pub static FBSET: Dialect = Dialect {
    marker: r"\bgeometry \d+ \d+ \d|\bfbset\b[^\n]*\s-(?:g|xres)\b",
    // Remove comments, but keep the `D: ... V: ... Hz` comment. Its rates are used to check the timing.
    prepare: |text| {
        regex!(r"#+\s*(D:[^\n#]*?V:\s*[\d.,]+\s*Hz)|#[^\n]*").replace_all(text, "$1").into_owned()
    },
    phrases: &[
        (Mode, r#"\bmode "([^"\n]*)"|\bfbset\b"#, &[Word("name")]),
        (Nothing, r"(?:\bgeometry|\s-g) # #", &[Figure(H(Active), 1.0), Figure(V(Active), 1.0)]),
        (
            Nothing,
            r"(?:\btimings|\s-t) # # # # # # #",
            &[
                Word("period"),
                Figure(H(BackPorch), 1.0),
                Figure(H(FrontPorch), 1.0),
                Figure(V(BackPorch), 1.0),
                Figure(V(FrontPorch), 1.0),
                Figure(H(Sync), 1.0),
                Figure(V(Sync), 1.0),
            ],
        ),
        (
            Nothing,
            r"\bD: ?# ?MHz, ?H: ?# ?kHz, ?V: ?# ?Hz",
            &[Word("clock"), Figure(LineRateHz, 1e3), Figure(FrameRateHz, 1.0)],
        ),
        (Nothing, r"\bhsync (high|low|[01])\b", &[Flag(H(IsPositive), HIGH)]),
        (Nothing, r"\bvsync (high|low|[01])\b", &[Flag(V(IsPositive), HIGH)]),
        (Nothing, r"\blaced (true|false|[01])\b", &[Flag(IsInterlaced, TRUE)]),
        (Nothing, r"\bdouble (true|false|[01])\b", &[Flag(IsDoubleScanned, TRUE)]),
        (Nothing, r"\s-xres #", &[Figure(H(Active), 1.0)]),
        (Nothing, r"\s-yres #", &[Figure(V(Active), 1.0)]),
        (Nothing, r"\s-pixclock #", &[Word("period")]),
        (Nothing, r"\s-left #", &[Figure(H(BackPorch), 1.0)]),
        (Nothing, r"\s-right #", &[Figure(H(FrontPorch), 1.0)]),
        (Nothing, r"\s-upper #", &[Figure(V(BackPorch), 1.0)]),
        (Nothing, r"\s-lower #", &[Figure(V(FrontPorch), 1.0)]),
        (Nothing, r"\s-hslen #", &[Figure(H(Sync), 1.0)]),
        (Nothing, r"\s-vslen #", &[Figure(V(Sync), 1.0)]),
    ],
    describe: |mut record| {
        let Some(period_ps) = record.number("period").filter(|ps| *ps != 0.0) else {
            let [width_px, height_px] =
                [H, V].map(|axis| record.figures.get(axis(Active)).unwrap_or_default());
            return Err(format!(
                "the fbset mode has a size but no timings, as most drivers now report none; use the panel's EDID, or give {width_px}x{height_px}@60 as the panel"
            ));
        };
        record.figures.set_clock_period(period_ps)?;
        record.figures.describe("fbset mode", record.word("name"))
    },
    ..Dialect::defaults()
};

/// U-Boot's mode strings. The keys are those of `video_get_params` in U-Boot's `videomodes.c`.
pub static U_BOOT: Dialect = Dialect {
    marker: r"\bpclk(?:_khz)?: ?\d",
    prepare: |text| {
        let live = regex!(r"(?m)^[ \t]*(?:#[ \t]*define|(#.*|//.*))").replace_all(text, "");
        // Require a comma-separated list, so that the "pclk: 49.00 MHz" that `cvt` prints is not mistaken for a
        // mode string.
        if regex!(r"\ble: ?\d+,|,\s*le: ?\d|,pclk").is_match(&live) {
            live.into_owned()
        } else {
            String::new()
        }
    },
    phrases: &[
        (Nothing, r"\bx: ?#", &[Figure(H(Active), 1.0)]),
        (Nothing, r"\by: ?#", &[Figure(V(Active), 1.0)]),
        (Nothing, r"\bpclk: ?#", &[Word("period")]),
        (Nothing, r"\bpclk_khz: ?#", &[Figure(ClockHz, 1e3)]),
        (Nothing, r"\brefresh: ?#", &[Figure(NominalRateHz, 1.0)]),
        (Nothing, r"\ble: ?#", &[Figure(H(BackPorch), 1.0)]),
        (Nothing, r"\bri: ?#", &[Figure(H(FrontPorch), 1.0)]),
        (Nothing, r"\bup: ?#", &[Figure(V(BackPorch), 1.0)]),
        (Nothing, r"\blo: ?#", &[Figure(V(FrontPorch), 1.0)]),
        (Nothing, r"\bhs: ?#", &[Figure(H(Sync), 1.0)]),
        (Nothing, r"\bvs: ?#", &[Figure(V(Sync), 1.0)]),
        (Nothing, r"\bsync: ?#", &[Word("sync")]),
        (Nothing, r"\bvmode: ?#", &[Word("vmode")]),
        (Nothing, r"\bdepth: ?#", &[Word("depth")]),
        (
            Nothing,
            r"\bCONFIG_VIDEO_LCD_PANEL_(LVDS|PARALLEL|MIPI|EDP)\w*=y",
            &[Shared("interface")],
        ),
    ],
    describe: describe_mode_string,
    ..Dialect::defaults()
};

fn describe_mode_string(mut record: Record) -> Found {
    let [sync, vmode] = ["sync", "vmode"].map(|name| record.whole(name).unwrap_or(0));
    record.figures.set_framebuffer_flags(sync, vmode);
    let period_ps = record.number("period").unwrap_or(0.0);
    record.figures.set_clock_period(period_ps)?;
    let mut description = record.figures.describe("U-Boot mode string", "")?;
    description.link.colour_bits = match record.whole("depth") {
        Some(18) => Some(6),
        Some(24) => Some(8),
        _ => None,
    };
    description.link.interface = Interface::named(record.word("interface"));
    Ok(description)
}

//! The structs that hold a timing: Linux's `drm_display_mode`, `display_timing`, `videomode` and
//! `fb_videomode`, and U-Boot's `ctfb_res_modes`.

use super::blocks::Block;
use crate::import::description::Found;
use crate::import::expression::{self, Macros};
use crate::import::figures::Figures;
use crate::import::figures::Key::{
    self, ClockHz, H, IsDoubleScanned, IsInterlaced, NominalRateHz, V,
};
use crate::import::figures::Part::{
    Active, BackPorch, FrontPorch, IsPositive, Sync, SyncEnd, SyncStart, Total,
};
use crate::import::pattern::regex;

pub const KIND: &str = "C struct";
const FIELDS: [(&str, Key, f64); 27] = [
    ("clock", ClockHz, 1e3),
    ("hdisplay", H(Active), 1.0),
    ("hsync_start", H(SyncStart), 1.0),
    ("hsync_end", H(SyncEnd), 1.0),
    ("htotal", H(Total), 1.0),
    ("vdisplay", V(Active), 1.0),
    ("vsync_start", V(SyncStart), 1.0),
    ("vsync_end", V(SyncEnd), 1.0),
    ("vtotal", V(Total), 1.0),
    ("vrefresh", NominalRateHz, 1.0),
    ("pixelclock", ClockHz, 1.0),
    ("hactive", H(Active), 1.0),
    ("hfront_porch", H(FrontPorch), 1.0),
    ("hsync_len", H(Sync), 1.0),
    ("hback_porch", H(BackPorch), 1.0),
    ("vactive", V(Active), 1.0),
    ("vfront_porch", V(FrontPorch), 1.0),
    ("vsync_len", V(Sync), 1.0),
    ("vback_porch", V(BackPorch), 1.0),
    ("pixclock_khz", ClockHz, 1e3),
    ("xres", H(Active), 1.0),
    ("right_margin", H(FrontPorch), 1.0),
    ("left_margin", H(BackPorch), 1.0),
    ("yres", V(Active), 1.0),
    ("lower_margin", V(FrontPorch), 1.0),
    ("upper_margin", V(BackPorch), 1.0),
    ("refresh", NominalRateHz, 1.0),
];
/// The next three constants list a struct's or macro's field names in order, for initializers that give values by position.
const FB_VIDEOMODE: &str = "name refresh xres yres pixclock left_margin right_margin upper_margin lower_margin hsync_len vsync_len sync vmode";
const CTFB_RES_MODES: &str = "xres yres refresh pixclock pixclock_khz left_margin right_margin upper_margin lower_margin hsync_len vsync_len sync vmode";
const DRM_MODE: &str = "name type clock hdisplay hsync_start hsync_end htotal hskew vdisplay vsync_start vsync_end vtotal vscan flags";

/// Adds named fields to `block` for the positional values in a mode table's row or in a `DRM_MODE` macro.
pub fn name_the_items(block: &mut Block<'_>) {
    let is_number = |item: &str| item.starts_with(|c: char| c.is_ascii_digit());
    let of_macro =
        block.items.iter().find_map(|item| item.split_once("DRM_MODE(")?.1.strip_suffix(')'));
    let (order, items) = match (of_macro, &block.items[..]) {
        (Some(arguments), _) => (DRM_MODE, arguments.split(',').map(str::trim).collect()),
        (_, items @ [first, ..])
            if (*first == "NULL" || first.starts_with('"'))
                && (11..=14).contains(&items.len())
                && items[1..4].iter().all(|item| is_number(item)) =>
        {
            (FB_VIDEOMODE, items.to_vec())
        }
        (_, items @ [first, .., last])
            if items.len() == 13 && is_number(first) && last.starts_with("FB_VMODE") =>
        {
            (CTFB_RES_MODES, items.to_vec())
        }
        _ => return,
    };
    block.fields.extend(order.split(' ').zip(items));
}

/// Returns the block's fields. A nested triple is flattened to `hactive.min`, `hactive.typ` and `hactive.max`.
fn fields<'a>(blocks: &[Block<'a>], block: &Block<'a>) -> Vec<(String, &'a str)> {
    let mut fields: Vec<_> =
        block.fields.iter().map(|(name, value)| ((*name).to_owned(), *value)).collect();
    for child in block.children.iter().map(|child| &blocks[*child]) {
        let columns: &[&str] =
            if child.items.len() == 3 { &["min", "typ", "max"] } else { &["typ"] };
        let items = columns
            .iter()
            .copied()
            .zip(child.items.iter().copied())
            .filter(|_| child.items.len() == columns.len());
        let name = child.name();
        fields.extend(
            items
                .chain(child.fields.iter().copied())
                .map(|(column, value)| (format!("{name}.{column}"), value)),
        );
    }
    fields
}

/// Parses `block` as a timing. Returns `None` if `block` is any other struct. The panel is called `name` unless the
/// struct has its own `name` field.
pub fn describe(
    blocks: &[Block<'_>],
    block: &Block<'_>,
    name: &str,
    macros: &Macros,
) -> Option<Found> {
    let fields = fields(blocks, block);
    let text = |name: &str| {
        fields
            .iter()
            .find(|(field, _)| field.strip_suffix(".typ").unwrap_or(field) == name)
            .map(|(_, value)| *value)
    };
    let width = ["hdisplay", "hactive", "xres"].into_iter().find_map(text)?;
    // Skip driver code that copies these fields from variables: only constants describe a panel.
    let has_blanking = ["htotal", "hsync_len", "left_margin", "hback_porch"]
        .into_iter()
        .any(|name| text(name).is_some());
    if !has_blanking
        || regex!(r"[a-z]{2}|->").is_match(width) && expression::value(width, macros).is_err()
    {
        return None;
    }
    let own_name = text("name").and_then(|name| expression::strings(name, macros).pop());
    Some(
        figures(&fields, macros)
            .and_then(|figures| figures.describe(KIND, own_name.as_deref().unwrap_or(name))),
    )
}

fn figures(fields: &[(String, &str)], macros: &Macros) -> Result<Figures, String> {
    let text = |name: &str| {
        let mut values = fields.iter().filter(|(field, _)| field == name).map(|(_, value)| *value);
        let first = values.next();
        match values.find(|other| Some(*other) != first) {
            Some(_) => Err(format!(
                "the {KIND} gives `{name}` twice, with different values; delete the wrong one"
            )),
            None => Ok(first),
        }
    };
    let evaluate = |name: &str, text: &str| {
        let value = expression::value(text, macros).map(|value| value as f64);
        value.map_err(|cause| {
            format!("the {KIND}'s `{name}` cannot be worked out: {cause}; write it as a number")
        })
    };
    let number = |name: &str| text(name)?.map(|text| evaluate(name, text)).transpose();
    let mut figures = Figures::default();
    for (name, key, scale) in FIELDS {
        if let Some(value) = number(name)?.or(number(&format!("{name}.typ"))?) {
            figures.set(key, value * scale);
        }
        if let Some(limits) = number(&format!("{name}.min"))?.zip(number(&format!("{name}.max"))?) {
            figures.set_limits(key, [limits.0 * scale, limits.1 * scale]);
        }
    }
    if let Some(period) = text("pixclock")? {
        // Framebuffer drivers use `pixclock` and ignore `refresh`, which boards often leave at 60.
        figures.is_rate_unused = true;
        match period.strip_prefix("KHZ2PICOS") {
            Some(khz) => figures.set(ClockHz, 1e3 * evaluate("pixclock", khz)?),
            None => figures.set_clock_period(
                picoseconds(period).map_or_else(|| evaluate("pixclock", period), Ok)?,
            )?,
        }
    }

    let words = [text("flags")?, text("sync")?, text("vmode")?].map(Option::unwrap_or_default);
    let [flags, sync, vmode] = words.map(|word| expression::value(word, macros).unwrap_or(0));
    figures.set_framebuffer_flags(sync, vmode);
    let is_drm = text("hdisplay")?.is_some();
    let words = words.join(" ");
    for (key, drm_bit, names) in [
        (H(IsPositive), 0x01, regex!("_PHSYNC|_HSYNC_HIGH|_HOR_HIGH_ACT")),
        (V(IsPositive), 0x04, regex!("_PVSYNC|_VSYNC_HIGH|_VERT_HIGH_ACT")),
        (IsInterlaced, 0x10, regex!("_INTERLACE")),
        (IsDoubleScanned, 0x20, regex!(r"_DBLSCAN|_DOUBLESCAN|VMODE_DOUBLE")),
    ] {
        if names.is_match(&words) || (is_drm && flags & drm_bit != 0) {
            figures.set(key, 1.0);
        }
    }
    Ok(figures)
}

/// Evaluates a clock period written as `1000000000000ULL / hertz`. This function divides in floating point, whereas the
/// general expression evaluator would truncate the period to whole picoseconds.
fn picoseconds(text: &str) -> Option<f64> {
    let (_, [hertz]) =
        regex!(r"\A\(?1000000000000[uUlL]*\s*/\s*([1-9][0-9]*)\)?\z").captures(text)?.extract();
    Some(1e12 / hertz.parse::<f64>().ok()?)
}

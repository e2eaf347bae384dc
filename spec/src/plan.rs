//! A plan: a video mode that the panel accepts and the board can generate, with the power sequence delays.

mod delays;
mod edp_stream;
mod live;
mod mode_choice;
mod oscillator;
mod pwm;
mod serial;
mod timing_margins;

use std::num::NonZeroU8;

use serde::Serialize;

pub use delays::Delays;
pub use edp_stream::{EdpStream, Transceivers};
pub use live::{LiveVideo, SamplingEdge};
pub use pwm::Pwm;
pub use serial::{BAUD_RATES, DEFAULT_BAUD};

use crate::memory::MemoryKind;
use crate::mode::LONGEST_PERIOD;
use crate::{Lane, Lvds, Mode, ModeSource, Panel, Row, units};

/// The picture memory assumed when there is no board. `SMALL_PICTURE_MEMORY_BITS` is that of the smallest LVDS
/// board, and `EDP_PICTURE_MEMORY_BITS` is that of the smallest eDP board.
const SMALL_PICTURE_MEMORY_BITS: u32 = 1 << 17;
const EDP_PICTURE_MEMORY_BITS: u32 = 1 << 21;

/// What a plan needs to know about a board.
pub trait BoardLimits {
    /// The board's name for use in messages, as its maker writes it.
    fn title(&self) -> &str;

    /// The free-running clock that times the power sequence.
    fn oscillator_mhz(&self) -> NonZeroU8;

    /// The bit rate that one pair's pads are rated for.
    fn rated_pair_mbps(&self) -> f64;

    /// Every pixel clock that the board's PLL can generate for one LVDS link, including clocks above the pads' rating.
    fn pixel_clocks_hz(&self) -> Vec<u64>;

    /// The number of LVDS pairs on the board.
    fn lvds_pairs(&self) -> usize {
        Lane::ALL.len()
    }

    /// The board's ID in the serial protocol; 0 for a board that is not built in.
    fn number(&self) -> u8 {
        0
    }

    /// The block RAM available for storing a picture.
    fn picture_memory_bits(&self) -> u32 {
        SMALL_PICTURE_MEMORY_BITS
    }

    /// The board's external memory, if any. A frame buffer may use it.
    fn memory(&self) -> Option<MemoryKind> {
        None
    }

    /// The board's eDP transmitters, if any. A board with transmitters needs an oscillator of an even
    /// number of MHz, at least 12.
    fn transceivers(&self) -> Option<Transceivers> {
        None
    }

    /// Returns the bits per colour (6 or 8) of the board's parallel video input while the LVDS pairs
    /// `lanes` are in use.
    ///
    /// # Errors
    /// If the board has no video input with those lanes. The text gives the cause, and on a second line the fix.
    fn video_input_bits(&self, _lanes: &[Lane]) -> Result<u32, String> {
        Err(format!("the {} has no pins for a video input\n  use another board", self.title()))
    }

    /// Like [`Self::video_input_bits`], but returns the total bits of all three colours: 24, 18, 16 or 15.
    ///
    /// # Errors
    /// If the board has no video input while `lanes` are in use.
    fn video_input_depth_bits(&self, lanes: &[Lane]) -> Result<u32, String> {
        self.video_input_bits(lanes).map(|bits| 3 * bits)
    }

    /// The highest frequencies at which the live video design meets timing. The first is for the video source's clock,
    /// and the second is for one LVDS link's pixel clock.
    fn live_speeds_mhz(&self) -> Option<[f64; 2]> {
        None
    }
}

/// The user's changes to the default plan. Start from `Overrides::default()` and set only the fields to change.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overrides {
    /// The mode to start from. The default is the panel's own mode, or the nearest usable mode if the
    /// board cannot drive that.
    pub mode: Option<ModeSource>,
    /// The requested pixel clock. The plan uses the nearest clock that the board can generate.
    pub pixel_clock_mhz: Option<f64>,
    /// The horizontal blanking: front porch + sync + back porch.
    pub h_blanking_clocks: Option<u32>,
    /// The vertical blanking: front porch + sync + back porch.
    pub v_blanking_lines: Option<u32>,
    /// The PWM duty of an LED backlight.
    pub brightness_percent: Option<f64>,
    /// The PWM frequency of an LED backlight.
    pub pwm_frequency_hz: Option<f64>,
    /// Allows a bit rate over the pads' rating. The panel's limits still hold.
    pub overclock: bool,
    /// Adds the serial interface, which lets a host set the power, brightness and pattern and read the EDID.
    pub remote_control: bool,
    /// Enables live parallel video, sampled on this edge of the source's clock.
    pub live_input: Option<SamplingEdge>,
    /// Asks the live video source for half the panel's width and height.
    pub live_half_size: bool,
    /// The number of colour wires from the live video source: 24, 18, 16 or 15. By default, as many as can be used.
    pub live_depth_bits: Option<u32>,
    /// Inverts the output enable of a Gowin chip's LVDS pads. Use it if the wire check shows that the
    /// enable's polarity is reversed.
    pub invert_pair_enable: bool,
    /// The clock that times the power sequence, for a plan with no board.
    pub oscillator_mhz: Option<NonZeroU8>,
    /// The serial port's baud rate, one of [`BAUD_RATES`]. The default is [`DEFAULT_BAUD`].
    pub baud: Option<u32>,
}

/// Why planning failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// A limit of the panel, the board or the design would be broken.
    #[error("{problem}\n  {advice}")]
    #[non_exhaustive]
    OutsideLimit {
        /// The value and the limit that it breaks.
        problem: String,
        /// The nearest values that work.
        advice: String,
    },
    /// An override has no meaning for this panel.
    #[error("{0}")]
    NotApplicable(String),
}

fn refuse<T>(problem: String, advice: &str) -> Result<T, PlanError> {
    Err(PlanError::OutsideLimit { problem, advice: advice.to_owned() })
}

/// How a plan compares with one datasheet row: the range of planned values, and the margin to the row's limits.
/// The range covers every supply rise and fall time that the datasheet allows.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Margin {
    /// The datasheet row, with its limits.
    #[serde(flatten)]
    pub row: Row,
    /// The least planned value.
    pub lowest: f64,
    /// The greatest planned value.
    pub highest: f64,
    /// The distance to the nearer limit, if there is a limit.
    pub margin: Option<f64>,
}

impl Margin {
    fn new(row: Row, lowest: f64, highest: f64) -> Self {
        let (lowest, highest) = (units::round(lowest), units::round(highest));
        let margin =
            row.margin(lowest).zip(row.margin(highest)).map(|(a, b)| units::round(a.min(b)));
        Self { row, lowest, highest, margin }
    }

    fn exact(row: Row, value: f64) -> Self {
        Self::new(row, value, value)
    }

    /// Widens this margin's range of values to include the range of `other`. Both must be for the same datasheet row.
    fn widened(self, other: &Self) -> Self {
        Self::new(self.row, self.lowest.min(other.lowest), self.highest.max(other.highest))
    }
}

/// A mode, power sequence delays and a brightness that are within every limit. A plan is immutable.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    panel: Panel,
    mode: Mode,
    edp: Option<EdpStream>,
    live: Option<LiveVideo>,
    mode_source: ModeSource,
    oscillator_mhz: NonZeroU8,
    baud: u32,
    controlled_board: Option<u8>,
    inverts_pair_enable: bool,
    delays: Delays,
    pwm: Option<Pwm>,
    margins: Vec<Margin>,
    notes: Vec<String>,
}

impl Panel {
    /// The number of pixels that the panel's link sends per clock: 1, 2 or 4. The design has one copy of the pixel
    /// source for each of these pixels.
    pub fn pixels_per_clock(&self) -> u32 {
        let link = self.link();
        link.edp().map(|edp| edp.lanes).or(link.lvds().map(|lvds| lvds.links())).unwrap_or(1)
    }

    /// The block RAM available on `board` to each of the [`Self::pixels_per_clock`] pixel sources.
    pub fn source_memory_bits(&self, board: Option<&dyn BoardLimits>) -> u32 {
        let usual_bits = if self.link().edp().is_some() {
            EDP_PICTURE_MEMORY_BITS
        } else {
            SMALL_PICTURE_MEMORY_BITS
        };
        board.map_or(usual_bits, BoardLimits::picture_memory_bits) / self.pixels_per_clock()
    }

    /// Checks the panel's size and link against the design, and against `board` if given. No video mode is checked.
    ///
    /// # Errors
    /// If the panel is too large, has an odd width on two links, or needs pairs or lanes that the board lacks.
    pub fn check_drivable(&self, board: Option<&dyn BoardLimits>) -> Result<(), PlanError> {
        let (name, (width_px, height_px)) = (self.name(), self.typical_mode().size_px());
        let most_px = LONGEST_PERIOD - 2;
        if width_px.max(height_px) > most_px {
            return refuse(
                format!(
                    "{name} is {width_px}x{height_px}; the design counts up to {most_px} each way"
                ),
                "no setting works",
            );
        }
        let (lvds, edp) = (self.link().lvds(), self.link().edp());
        if lvds.is_some_and(|lvds| !width_px.is_multiple_of(lvds.links())) {
            return refuse(
                format!("{name} is {width_px} pixels wide, and two links send pixels in pairs"),
                "check the width, or give --links 1",
            );
        }
        let Some(board) = board else { return Ok(()) };
        let (title, pairs) = (board.title(), lvds.map_or(0, |lvds| lvds.lanes().len()));
        match (edp, board.transceivers()) {
            (Some(_), None) => refuse(
                format!(
                    "{name} takes DisplayPort at 1.62 Gb/s or more, and the {title} has no transceivers"
                ),
                "use a board that has; or if the cable shows an LVDS panel after all, give --mapping jeida-18",
            ),
            (Some(edp), Some(has)) if edp.lanes > has.lanes => refuse(
                format!("{name} has {} lanes and the {title} has {}", edp.lanes, has.lanes),
                &format!("give --lanes {}", has.lanes),
            ),
            _ if pairs > board.lvds_pairs() => refuse(
                format!("{name} needs {pairs} pairs and the {title} has {}", board.lvds_pairs()),
                if lvds.is_some_and(|lvds| 4 * lvds.links() as usize <= board.lvds_pairs()) {
                    "a jeida-24 panel also works with --mapping jeida-18"
                } else {
                    "use a board with more pairs"
                },
            ),
            _ => Ok(()),
        }
    }
}

impl Plan {
    /// Creates a plan for `panel` on `board`. With no board, any pixel clock is assumed to be available.
    ///
    /// # Errors
    /// If a limit would be broken; the error gives the limit and the nearest value that works.
    pub fn new(
        panel: &Panel,
        board: Option<&dyn BoardLimits>,
        overrides: &Overrides,
    ) -> Result<Self, PlanError> {
        let (choice, live) = match overrides.live_input {
            Some(edge) => {
                let (choice, live) = live::choose(panel, board, overrides, edge)?;
                (choice, Some(live))
            }
            None if overrides.live_half_size || overrides.live_depth_bits.is_some() => {
                return Err(PlanError::NotApplicable(
                    "--scale and --input-bits are for live video\n  leave them out".to_owned(),
                ));
            }
            None => {
                panel.check_drivable(board)?;
                (mode_choice::choose(panel, board, overrides)?, None)
            }
        };
        let [shortest, longest] =
            live.as_ref().map_or([choice.mode; 2], |live| [live.shortest, live.longest]);
        let mut margins = timing_margins::between(panel.timing(), &shortest, &longest);
        let pwm = pwm::choose(panel, overrides)?;
        let delays = delays::choose(panel, &longest, pwm, &mut margins)?;
        if let Some((pwm, led)) = pwm.zip(panel.backlight().led()) {
            margins.push(Margin::exact(led.pwm_frequency.row("pwm_frequency"), pwm.frequency_hz()));
            margins.push(Margin::exact(led.duty_row(pwm.frequency_hz()), pwm.duty_percent()));
        }
        let transceivers = board.and_then(BoardLimits::transceivers).unwrap_or(Transceivers::IDEAL);
        let edp = panel.link().edp().map(|link| EdpStream::new(link, transceivers, &choice.mode));
        let oscillator_mhz = oscillator::choose(panel, board, overrides)?;
        Ok(Self {
            baud: serial::choose(oscillator_mhz, overrides.baud)?,
            edp,
            live,
            panel: panel.clone(),
            mode: choice.mode,
            mode_source: choice.source,
            oscillator_mhz,
            controlled_board: overrides
                .remote_control
                .then(|| board.map_or(0, BoardLimits::number)),
            inverts_pair_enable: overrides.invert_pair_enable,
            delays,
            pwm,
            margins,
            notes: choice.notes,
        })
    }

    /// The panel that the plan is for.
    pub fn panel(&self) -> &Panel {
        &self.panel
    }

    /// The mode, with the actual pixel clock that the board generates.
    pub fn mode(&self) -> &Mode {
        &self.mode
    }

    /// The LVDS link's layout, or `None` for eDP.
    pub fn lvds(&self) -> Option<Lvds> {
        self.panel.link().lvds()
    }

    /// The eDP stream's layout, or `None` for LVDS.
    pub fn edp(&self) -> Option<&EdpStream> {
        self.edp.as_ref()
    }

    /// The live video settings, if any. With live video, [`Self::mode`] is the panel's mode while there
    /// is no input signal.
    pub fn live(&self) -> Option<&LiveVideo> {
        self.live.as_ref()
    }

    /// Whether the design inverts the output enable of the LVDS pads.
    pub fn inverts_pair_enable(&self) -> bool {
        self.inverts_pair_enable
    }

    /// The mode as one LVDS link carries it. With two links, the clock and all horizontal figures are halved.
    pub fn link_mode(&self) -> Mode {
        self.on_one_link(&self.mode)
    }

    /// Like [`Self::link_mode`], but converts `mode` instead of the plan's own mode.
    #[doc(hidden)]
    pub fn on_one_link(&self, mode: &Mode) -> Mode {
        let links = self.lvds().map_or(1, |lvds| lvds.links());
        let mut mode = *mode;
        mode.pixel_clock_hz /= u64::from(links);
        let line = &mut mode.horizontal;
        for part in [&mut line.active, &mut line.front_porch, &mut line.sync, &mut line.back_porch]
        {
            *part /= links;
        }
        mode
    }

    /// The clock that the pixel sources run on: one LVDS link's pixel clock, or eDP's word clock.
    pub fn source_clock_hz(&self) -> u64 {
        self.edp()
            .map_or(self.link_mode().pixel_clock_hz, |stream| stream.link.rate.symbol_rate_hz() / 2)
    }

    /// Which of the panel's modes the plan started from.
    pub fn mode_source(&self) -> ModeSource {
        self.mode_source
    }

    /// The oscillator frequency: the board's if there is a board, and otherwise [`Overrides::oscillator_mhz`]. With
    /// neither, it is 100 MHz for LVDS and 12 MHz for eDP.
    pub fn oscillator_mhz(&self) -> NonZeroU8 {
        self.oscillator_mhz
    }

    /// The serial port's rate.
    pub fn baud(&self) -> u32 {
        self.baud
    }

    /// The length of one serial bit, in oscillator clocks.
    pub fn clocks_per_bit(&self) -> u32 {
        serial::clocks_per_bit(self.oscillator_mhz, self.baud)
    }

    /// The [board ID](BoardLimits::number) that the serial interface reports. `None` if the design has
    /// no serial interface.
    pub fn controlled_board(&self) -> Option<u8> {
        self.controlled_board
    }

    /// The power sequencer's waits.
    pub fn delays(&self) -> &Delays {
        &self.delays
    }

    /// The PWM settings for the LED backlight, if the plan has any.
    pub fn pwm(&self) -> Option<Pwm> {
        self.pwm
    }

    /// The planned value of each datasheet row, and its distance from the nearer limit.
    pub fn margins(&self) -> &[Margin] {
        &self.margins
    }

    /// Messages for the user about choices that the planner made automatically.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

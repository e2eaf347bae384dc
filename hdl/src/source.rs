//! The interface between the design and whatever draws the picture.

use std::ops::{Deref, DerefMut};

use paneldrive_spec::Plan;
use rust_hdl::prelude::*;

use crate::content::Role;
use crate::dither::Dithered;
use crate::patterns::overlay::Overlaid;
use crate::video::Colour;
use crate::{Columns, Content, DesignError};

const LONGEST_LATENCY_CLOCKS: usize = 32;

/// The signals of a [`PixelSource`], as the source sees them. A source that holds another passes them
/// all on with `PixelPort::link`.
#[derive(LogicInterface, Default)]
#[non_exhaustive]
pub struct PixelPort {
    /// The pixel clock. One pixel is asked for on each rising edge.
    pub clock: Signal<In, Clock>,
    /// High while `x` and `y` are in the picture. It is low for at least two clocks between lines.
    pub active: Signal<In, Bit>,
    /// The column, from 0 at the left. It rises by [`Columns::step`](crate::Columns) in each clock,
    /// and may end just past the picture if that does not divide the width.
    pub x: Signal<In, Bits<12>>,
    /// The row, from 0 at the top.
    pub y: Signal<In, Bits<12>>,
    /// Frames since video started, wrapping. It changes only between pictures.
    pub frame: Signal<In, Bits<16>>,
    /// A byte from the board's serial port, while `has_typed`.
    pub typed: Signal<In, Bits<8>>,
    /// High for one clock with each such byte.
    pub has_typed: Signal<In, Bit>,
    /// The [number](crate::Pattern::number) of a pattern to show instead, or 0. It changes only between pictures.
    pub(crate) pattern: Signal<In, Bits<4>>,
    /// A colour that comes from outside the source.
    pub(crate) given: Signal<In, Colour>,
    /// The pixel's red. An 18-bit panel shows the top six bits of each colour.
    pub red: Signal<Out, Bits<8>>,
    /// The pixel's green.
    pub green: Signal<Out, Bits<8>>,
    /// The pixel's blue.
    pub blue: Signal<Out, Bits<8>>,
}

/// A rust-hdl block that gives a colour for each position.
///
/// ```
/// use paneldrive_hdl::{PixelPort, pixel_source};
/// use rust_hdl::prelude::*;
///
/// #[derive(LogicBlock, Default)]
/// struct Gradient {
///     port: PixelPort,
/// }
///
/// impl Logic for Gradient {
///     #[hdl_gen]
///     fn update(&mut self) {
///         self.port.red.next = bit_cast::<8, 12>(self.port.x.val());
///         self.port.green.next = bit_cast::<8, 12>(self.port.y.val());
///         self.port.blue.next = bit_cast::<8, 16>(self.port.frame.val());
///     }
/// }
///
/// pixel_source!(Gradient, latency_clocks: 0);
/// ```
pub trait PixelSource: Block + Send {
    /// The block's port. It must be a field named `port`, because that name reaches the Verilog.
    fn port(&self) -> &PixelPort;

    /// The same port.
    fn port_mut(&mut self) -> &mut PixelPort;

    /// The registers between a position and its colour, from 0 to 32.
    fn latency_clocks(&self) -> usize;
}

/// Makes a block whose [`PixelPort`] is the field `port` a [`PixelSource`], with this many registers
/// between a position and its colour.
#[macro_export]
macro_rules! pixel_source {
    ($block:ty, latency_clocks: $latency_clocks:expr) => {
        $crate::pixel_source!(@impl [] $block, port, |_| $latency_clocks);
    };
    (@impl [$($generics:tt)*] $block:ty, $port:ident, $latency_clocks:expr) => {
        impl<$($generics)*> $crate::PixelSource for $block {
            fn port(&self) -> &$crate::PixelPort {
                &self.$port
            }

            fn port_mut(&mut self) -> &mut $crate::PixelPort {
                &mut self.$port
            }

            fn latency_clocks(&self) -> usize {
                let of: fn(&Self) -> usize = $latency_clocks;
                of(self)
            }
        }
    };
}

/// Holds any source so that `hdl_gen` code can write `self.source.port.x`. The macro turns that
/// path into the Verilog name `source$port$x`, and cannot follow a method call.
pub(crate) struct SourceSlot {
    pub port: PortOf,
}

pub(crate) struct PortOf(Box<dyn PixelSource>);

impl SourceSlot {
    pub fn new(source: Box<dyn PixelSource>) -> Result<Self, DesignError> {
        let latency_clocks = source.latency_clocks();
        if latency_clocks > LONGEST_LATENCY_CLOCKS {
            return Err(DesignError::SourceTooSlow {
                latency_clocks,
                limit_clocks: LONGEST_LATENCY_CLOCKS,
            });
        }
        let mut finder = PortFinder::default();
        source.accept("source", &mut finder);
        if !finder.is_found {
            return Err(DesignError::PortMisnamed);
        }
        Ok(Self { port: PortOf(source) })
    }

    /// One copy of `content`, dithered if the panel's link is.
    pub fn of(plan: &Plan, content: &dyn Content, columns: Columns) -> Result<Self, DesignError> {
        content.check(plan)?;
        let mut source = Self::new(content.source(plan.mode(), columns))?;
        if plan.controlled_board().is_some() && content.role() == Role::Drawn {
            source = Self::new(Box::new(Overlaid::new(source, plan.mode(), columns)))?;
        }
        Ok(if plan.panel().link().is_dithered() { source.dithered() } else { source })
    }

    pub fn dithered(self) -> Self {
        Self { port: PortOf(Box::new(Dithered::new(self))) }
    }

    pub fn latency_clocks(&self) -> usize {
        self.port.0.latency_clocks()
    }
}

impl Deref for PortOf {
    type Target = PixelPort;

    fn deref(&self) -> &PixelPort {
        self.0.port()
    }
}

impl DerefMut for PortOf {
    fn deref_mut(&mut self) -> &mut PixelPort {
        self.0.port_mut()
    }
}

impl Logic for SourceSlot {
    fn update(&mut self) {}
}

impl Block for SourceSlot {
    fn connect_all(&mut self) {
        self.port.0.connect_all();
    }

    fn update_all(&mut self) {
        self.port.0.update_all();
    }

    fn has_changed(&self) -> bool {
        self.port.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.port.0.accept(name, probe);
    }
}

#[derive(Default)]
struct PortFinder {
    depth: usize,
    is_found: bool,
}

impl Probe for PortFinder {
    fn visit_start_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth += 1;
    }

    fn visit_start_namespace(&mut self, name: &str, _node: &dyn Block) {
        self.is_found |= self.depth == 1 && name == "port";
    }

    fn visit_end_scope(&mut self, _name: &str, _node: &dyn Block) {
        self.depth -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::brief_plan;
    use crate::{PanelDriver, Pattern, to_verilog};

    /// It holds a block whose own port is rightly named, which must not count.
    #[derive(LogicBlock)]
    struct Misnamed {
        inner: SourceSlot,
        pixels: PixelPort,
    }

    impl Logic for Misnamed {
        fn update(&mut self) {}
    }

    pixel_source!(@impl [] Misnamed, pixels, |_| 0);

    /// Its port comes after a block of its own.
    #[derive(LogicBlock, Default)]
    struct Slow {
        stage: DFF<Bit>,
        port: PixelPort,
    }

    impl Logic for Slow {
        fn update(&mut self) {}
    }

    pixel_source!(Slow, latency_clocks: 3);

    #[test]
    fn a_port_is_found_after_other_blocks_and_the_latency_is_kept() {
        assert_eq!(SourceSlot::new(Box::new(Slow::default())).unwrap().latency_clocks(), 3);
    }

    #[test]
    fn a_sources_port_reaches_the_verilog_by_its_name() {
        let plan = brief_plan();
        let bars = || Pattern::Bars.source(plan.mode(), Columns::ALL);
        let verilog = to_verilog(&mut PanelDriver::new(&plan, &Pattern::Bars).unwrap()).unwrap();
        assert!(
            verilog.contains(".port$red(sources$0$port$red)")
                && verilog.contains("module top$video$sources$0$sweep(")
        );
        let misnamed =
            Misnamed { inner: SourceSlot::new(bars()).unwrap(), pixels: PixelPort::default() };
        assert_eq!(SourceSlot::new(Box::new(misnamed)).err(), Some(DesignError::PortMisnamed));
    }
}

//! Ways in which an eDP panel may be awkward or broken.

use std::fmt;
use std::str::FromStr;

macro_rules! quirks {
    ($($variant:ident $name:literal $meaning:literal)+) => {
        /// One such way. It is written as `sim --quirk` takes it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Quirk {
            $(#[doc = $meaning] $variant),+
        }

        impl Quirk {
            /// Every quirk, with its name and its meaning.
            pub const ALL: &[(Self, &str, &str)] = &[$((Self::$variant, $name, $meaning)),+];
        }
    };
}

quirks! {
    SlowWake "slow-wake" "HPD comes as late as the datasheet allows, and AUX is then silent for 20 ms."
    Defer "defer" "Every request is deferred seven times."
    ShortReplies "short-replies" "A read gives at most three bytes, and an I2C write is at first left incomplete."
    Nack "nack" "Every DPCD request is refused once."
    FastAux "fast-aux" "AUX half-bits last 0.4 us, and a reply starts after 100 us."
    SlowAux "slow-aux" "They last 0.6 us, and a reply starts after 300 us."
    SlowTraining "slow-training" "It asks for 4 ms before each reading in training."
    MoreDrive "more-drive" "It locks only at swing 2 and equalises only at pre-emphasis 1."
    PlainFraming "plain-framing" "It does not offer enhanced framing."
    StandardSeed "standard-seed" "It does not offer the alternate scrambler seed."
    NoEdid "no-edid" "Nothing answers at the EDID's address."
    DropOut "drop-out" "It loses lock a millisecond after it is first lit, and pulses HPD."
    QuietDropOut "quiet-drop-out" "It does so with no pulse."
    Unplug "unplug" "It then drops HPD for 3 ms and forgets its settings."
    DropOutForGood "drop-out-for-good" "It drops out and never locks again."
    NoHotPlug "no-hpd" "HPD stays low."
    Silent "silent" "AUX is never answered."
    DeferForGood "defer-for-good" "Every request is deferred without end."
    OneSlowLane "one-slow-lane" "It offers one lane at RBR."
    OtherEdid "other-edid" "Its EDID gives another size."
    NoClockLock "no-clock-lock" "It never recovers the clock."
    NoEqualisation "no-equalisation" "It never equalises."
}

impl fmt::Display for Quirk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::ALL[*self as usize].1)
    }
}

impl FromStr for Quirk {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names = || Self::ALL.iter().map(|(_, name, _)| *name).collect::<Vec<_>>().join(", ");
        Self::ALL
            .iter()
            .find(|(_, name, _)| *name == text)
            .map(|(quirk, ..)| *quirk)
            .ok_or_else(|| format!("give one of {}", names()))
    }
}

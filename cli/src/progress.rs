//! Progress on stderr. It is drawn only on a terminal, and cleared when dropped.

use std::num::NonZeroU8;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const BAR_STEPS: u64 = 1000;

fn styled(bar: ProgressBar, template: &str, message: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are fixed");
    let bar = bar
        .with_style(style)
        .with_message(message.to_owned())
        .with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}

/// A bar for each power cycle in turn. It takes the share of the work that is done.
pub fn cycles(count: NonZeroU8) -> impl Iterator<Item = impl FnMut(f64)> {
    (1..=count.get()).map(move |number| {
        let message = format!("power cycle {number} of {count}");
        let bar =
            styled(ProgressBar::new(BAR_STEPS), "{msg} {bar:40} {percent:>3}% {elapsed}", &message);
        move |share| bar.set_position((share * BAR_STEPS as f64) as u64)
    })
}

pub fn while_doing<T>(message: &str, work: impl FnOnce() -> T) -> T {
    let _spinner = spinner(message);
    work()
}

/// Takes the name of each step, for work whose length is unknown.
pub fn spinner(message: &str) -> impl FnMut(&str) + use<> {
    let spinner = styled(ProgressBar::new_spinner(), "{spinner} {msg} {elapsed}", message);
    move |step| spinner.set_message(step.to_owned())
}

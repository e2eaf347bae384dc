//! Turns the virtual eDP panel's measurements into checks.

use paneldrive_spec::{Basis, Row, Text};

use super::faults::Faults;
use super::{Spans, VirtualEdpPanel};
use crate::measure::Spread;
use crate::measure::timeline::Span;
use crate::panel::power_checks::{self, Gap, Judge, Nesting};
use crate::panel::video_checks;
use crate::report::Report;
use crate::report::check::Check;

impl VirtualEdpPanel {
    /// Checks all measurements against the panel's limits. A check that was never exercised does not pass.
    pub fn finish(mut self) -> Report {
        self.timeline.finish();
        let Spans { hpd, lanes_on, aux_driven, training, touch_reset_n, touch_en } =
            &mut self.spans;
        for spans in [hpd, lanes_on, aux_driven, training, touch_reset_n, touch_en] {
            spans
                .iter_mut()
                .filter(|span| span.is_open)
                .for_each(|span| span.end_fs = self.timeline.end_fs);
        }
        let checks = of(&self);
        self.timeline.edp_traces = vec![("HPD", self.spans.hpd), ("Lanes", self.spans.lanes_on)];
        Report::new(self.panel, checks, self.stream.video.frames, self.timeline)
    }
}

fn of(screen: &VirtualEdpPanel) -> Vec<Check> {
    let (panel, frames) = (&screen.panel, &screen.stream.video.frames);
    let mut checks = video_checks::of_timing(panel, screen.stream.video.measured.pixel_fs, frames);
    checks.extend(of_protocol(screen));
    checks.extend(video_checks::of_picture(panel, frames));
    checks.extend(frames.live.iter().flat_map(|live| live.checks(panel)));
    checks.extend(of_start_up(screen));
    let inputs = [
        &screen.spans.lanes_on,
        &screen.spans.aux_driven,
        &screen.spans.touch_reset_n,
        &screen.spans.touch_en,
    ];
    checks.extend(power_checks::of(panel, &screen.timeline, frames.line_fs, &inputs));
    if screen.aux_brightness_percent.ends().is_some() {
        // The lower limit of 0.001 % rejects only a brightness of zero, as it is just under one step of a 16-bit brightness.
        let row = Row::new("aux_brightness", "%", Some(0.001), Some(100.0));
        checks.push(Check::new(row, screen.aux_brightness_percent));
    }
    checks
}

fn of_protocol(screen: &VirtualEdpPanel) -> Vec<Check> {
    let (measured, aux, registers) =
        (&screen.stream.video.measured, &screen.aux, &screen.registers);
    let within = |name, unit, min: f64, max: f64, values| {
        Check::new(Row::new(name, unit, Some(min), Some(max)), values)
    };
    // `none` builds a check that the count of `faults` is zero. The check passes only if `witness` holds a measurement,
    // as proof that the panel received something.
    let none = |name, faults: &Faults, witness: Spread| {
        Check::of_faults(name, "errors", faults.count, witness.ends().is_some())
            .with_detail(faults.first.clone())
    };
    let if_seen = |check: Check, reason| {
        if check.measured.is_none() && measured.line_symbols.ends().is_some() {
            check.not_applicable(reason)
        } else {
            check
        }
    };
    let has_trained = screen.spans.training.iter().any(|span| !span.is_open);
    let readings = Some(registers.most_readings.into()).filter(|count| *count > 0.0 || has_trained);
    let mut buffer = within("receive_buffer", "bytes", 0.0, 64.0, measured.buffer_bytes);
    buffer.row.basis =
        Basis::Assumed(Text::new("a buffer of 64 bytes a lane, read from once it is half full"));
    let mut checks = vec![
        within("aux_half_bit", "us", 0.4, 0.6, aux.half_bit_us),
        within("aux_preamble", "zeros", 26.0, 32.0, aux.preamble_zeros),
        none("aux_errors", &aux.faults, aux.half_bit_us),
        none("training_errors", &registers.faults, aux.half_bit_us),
        within("training_readings", "reads", 1.0, 80.0, readings.into_iter().collect()),
        if_seen(
            within("lane_skew", "symbols", 2.0, 2.0, registers.skew_symbols),
            "there is one lane",
        ),
        none("code_errors", &screen.lanes.faults, measured.line_symbols),
        none("framing_errors", &measured.framing, measured.line_symbols),
        none("attribute_errors", &measured.attributes, measured.line_symbols),
        none("header_mvid_errors", &measured.header_mvid, measured.line_symbols),
        Check::new(Row::new("idle_patterns", "headers", Some(5.0), None), measured.idle_patterns),
        within("idle_period", "symbols", 8192.0, 8192.0, measured.idle_symbols),
        if_seen(
            within("scrambler_reset", "headers", 512.0, 512.0, measured.headers_per_reset),
            "fewer than 512 headers were sent",
        ),
        if_seen(
            within("transfer_unit", "symbols", 32.0, 64.0, measured.unit_symbols),
            "no line has filler",
        ),
        buffer,
    ];
    if measured.clock_error_symbols.ends().is_some() {
        let mut clock = within("stream_clock", "symbols", -4.0, 4.0, measured.clock_error_symbols);
        clock.row.basis = Basis::Assumed(Text::new(
            "a header may be four symbols from where an asynchronous stream's Mvid puts it",
        ));
        checks.push(clock);
    }
    checks
}

fn of_start_up(screen: &VirtualEdpPanel) -> Vec<Check> {
    let (power, spans, timeline) = (screen.panel.power(), &screen.spans, &screen.timeline);
    let judge = Judge(timeline);
    // `gaps` returns one time interval for each span in `later`. The interval runs from the most recent `edge` (start
    // or end) of a span in `earlier` to the start of the span in `later`.
    let gaps = |earlier: &[Span], edge: fn(&Span) -> u64, later: &[Span]| -> Vec<Gap> {
        let gap = |span: &Span| {
            Some((
                earlier.iter().map(edge).rfind(|time_fs| *time_fs <= span.start_fs)?,
                span.start_fs,
            ))
        };
        later.iter().filter_map(gap).collect()
    };
    let mut checks = Vec::new();
    if let Some(rows) = &power.edp {
        let trainings: Vec<Gap> = spans
            .training
            .iter()
            .filter(|span| !span.is_open)
            .map(|span| (span.start_fs, span.end_fs))
            .collect();
        checks.extend([
            judge.delay(
                rows.hpd_to_training.row("hpd_to_training"),
                &gaps(&spans.hpd, |hpd| hpd.start_fs, &spans.training),
                None,
            ),
            judge.delay(rows.training.row("training"), &trainings, None),
            judge.delay(
                rows.link_idle.row("link_idle"),
                &gaps(&spans.training, |training| training.end_fs, &timeline.link),
                None,
            ),
        ]);
    }
    if let Some(rows) = &power.touch {
        let (in_vdd, in_reset) = (
            Nesting::of(&timeline.vdd, &spans.touch_reset_n),
            Nesting::of(&spans.touch_reset_n, &spans.touch_en),
        );
        checks.extend([
            judge
                .delay(
                    rows.supply_to_reset.row("supply_to_reset"),
                    &in_vdd.leads,
                    Some(&power.vdd_rise),
                )
                .with_arrow(None),
            judge
                .delay(rows.reset_to_enable.row("reset_to_enable"), &in_reset.leads, None)
                .with_arrow(None),
        ]);
    }
    checks
}

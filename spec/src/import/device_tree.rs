//! The panels in a Linux device tree, by the `panel-lvds`, `panel-timing` and `display-timings` bindings.

mod blob;
mod cells;
mod preprocess;
mod tree;

use std::path::Path;

pub use blob::is_blob;

use super::{Description, Found};
use crate::Mapping;
use crate::mode::{StatedAxis, StatedMode};
use preprocess::Source;
use tree::{NodeId, Tree};

const GENERIC_DRIVERS: [&str; 4] = ["panel-lvds", "panel-dpi", "simple-panel", "lvds-panel"];

pub fn find_in_blob(bytes: &[u8]) -> Result<Vec<Found>, String> {
    find(
        &blob::to_source(bytes)
            .ok_or("the compiled device tree is truncated or damaged; copy it again")?,
        None,
    )
}

pub fn find(text: &str, folder: Option<&Path>) -> Result<Vec<Found>, String> {
    let source = Source::read(text, folder)?;
    let reader = Reader { tree: Tree::parse(&source.text)?, source };
    let tree = &reader.tree;
    let unread = reader.source.unread_includes.join(", ");
    let mut found = Vec::new();
    for node in tree.nodes() {
        let is_listed =
            tree.parent(node).is_some_and(|parent| tree.name(parent) == "display-timings");
        let timing = if tree.name(node) == "display-timings" {
            reader.native_timing(node)
        } else {
            (!is_listed && reader.is_timing(node)).then_some(Ok(node))
        };
        let panel = tree.parent(node).unwrap_or(node);
        found.extend(timing.map(|timing| reader.describe(panel, timing?)));
    }
    if found.is_empty() {
        let fix = if unread.is_empty() {
            "take one from the panel's EDID or datasheet".to_owned()
        } else {
            format!("it may be in {unread}, which is not beside it")
        };
        return Err(format!(
            "the device tree has no timing, as `panel-timing` or `display-timings`; {fix}"
        ));
    }
    for description in found.iter_mut().flatten().filter(|_| !unread.is_empty()) {
        description.warnings.push(format!("These includes were not found, so anything that they say about the panel is left out: {unread}."));
    }
    Ok(found)
}

struct Reader {
    tree: Tree,
    source: Source,
}

impl Reader {
    fn is_timing(&self, node: NodeId) -> bool {
        self.tree.name(node) == "panel-timing"
            || ["hactive", "vactive"].iter().any(|name| self.tree.property(node, name).is_some())
    }

    /// The binding makes the first timing the native one unless another is named.
    fn native_timing(&self, list: NodeId) -> Option<Result<NodeId, String>> {
        let timings: Vec<NodeId> =
            self.tree.children(list).filter(|node| self.is_timing(*node)).collect();
        let first = *timings.first()?;
        let Some(reference) = self.tree.property(list, "native-mode") else {
            return Some(Ok(first));
        };
        let labelled = reference
            .split_once('&')
            .and_then(|(_, label)| self.tree.referred_to(label.trim_end_matches(['>', ' '])));
        let has_handle = |node| {
            ["phandle", "linux,phandle"]
                .iter()
                .any(|name| self.tree.property(node, name) == Some(reference))
        };
        let native =
            timings.iter().copied().find(|node| labelled == Some(*node) || has_handle(*node));
        Some(native.or((timings.len() == 1).then_some(first)).ok_or_else(|| {
            "`native-mode` names none of the timings beside it; correct it".to_owned()
        }))
    }

    /// The minimum, typical and maximum, which are the same where one value is given.
    fn triple(&self, node: NodeId, name: &str) -> Result<[u64; 3], String> {
        let text = self
            .tree
            .property(node, name)
            .ok_or_else(|| format!("the device tree's timing has no `{name}`; add it"))?;
        let impossible = |cause: &str| {
            format!(
                "the device tree's `{name}` is impossible: {cause}; give <value> or <min typ max>"
            )
        };
        match cells::evaluate(text, &self.source.macros).map_err(|cause| impossible(&cause))?[..] {
            [value] => Ok([value; 3]),
            [min, typ, max] if [min, typ, max].is_sorted() => Ok([min, typ, max]),
            [_, _, _] => Err(impossible("its three values are out of order")),
            ref cells => Err(impossible(&format!("it has {} values", cells.len()))),
        }
    }

    /// With the range of the blanking, if there is one.
    fn axis(&self, timing: NodeId, prefix: char) -> Result<(StatedAxis, Option<[u64; 2]>), String> {
        let part = |name: &str| self.triple(timing, &format!("{prefix}{name}"));
        let [active, front, sync, back] =
            [part("active")?, part("front-porch")?, part("sync-len")?, part("back-porch")?];
        let [least, blanking, most] =
            [0, 1, 2].map(|index| front[index] + sync[index] + back[index]);
        let sync_positive = self.level(timing, &format!("{prefix}sync-active"))? == Some(1);
        let axis = StatedAxis {
            active: active[1],
            blanking,
            front_porch: front[1],
            sync: sync[1],
            sync_positive,
        };
        Ok((axis, (least < most).then_some([least, most])))
    }

    fn level(&self, node: NodeId, name: &str) -> Result<Option<u64>, String> {
        self.tree
            .property(node, name)
            .map(|_| self.triple(node, name).map(|[_, value, _]| value))
            .transpose()
    }

    fn strings(&self, node: NodeId, name: &str) -> Vec<String> {
        self.tree
            .property(node, name)
            .map(|text| cells::strings(text, &self.source.macros))
            .unwrap_or_default()
    }

    fn mapping(&self, panel: NodeId) -> Result<Option<Mapping>, String> {
        if let Some(text) = self.tree.property(panel, "data-mapping") {
            let name = self.strings(panel, "data-mapping").pop().unwrap_or_else(|| text.to_owned());
            return name
                .parse()
                .map(Some)
                .map_err(|cause| format!("the device tree's `data-mapping` has an {cause}"));
        }
        // The i.MX bridge keeps the timing, and has its own names.
        Ok(
            match (
                self.strings(panel, "fsl,data-mapping").concat().as_str(),
                self.level(panel, "fsl,data-width")?,
            ) {
                (_, Some(18)) => Some(Mapping::Jeida18),
                ("jeida", Some(24)) => Some(Mapping::Jeida24),
                ("spwg", Some(24)) => Some(Mapping::Vesa24),
                _ => None,
            },
        )
    }

    fn describe(&self, panel: NodeId, timing: NodeId) -> Found {
        let tree = &self.tree;
        let [least_hz, pixel_clock_hz, most_hz] = self.triple(timing, "clock-frequency")?;
        let ((horizontal, h_blanking_clocks), (vertical, v_blanking_lines)) =
            (self.axis(timing, 'h')?, self.axis(timing, 'v')?);
        if tree.property(timing, "doublescan").is_some() {
            return Err("the device tree's timing is double-scanned, and a panel takes each line once; remove `doublescan`".to_owned());
        }
        let is_interlaced = tree.property(timing, "interlaced").is_some();

        let models = self
            .strings(panel, "compatible")
            .into_iter()
            .filter(|name| !GENERIC_DRIVERS.contains(&name.as_str()));
        let node_name = Some(tree.name(panel).trim_start_matches(['&', '/']).to_owned());
        let name =
            models.chain(self.strings(panel, "label")).chain(node_name).next().unwrap_or_default();
        let stated = StatedMode { pixel_clock_hz, is_interlaced, horizontal, vertical };
        let mut description = Description::of_stated("device tree", &name, stated)?;
        if self.level(timing, "de-active")? == Some(0) {
            description.warnings.push(
                "The device tree has DE active low. On LVDS it is sent active high.".to_owned(),
            );
        }

        let ports: Vec<NodeId> =
            tree.children(panel).flat_map(|ports| tree.children(ports)).collect();
        let port_for = |pixels: &str| {
            ports
                .iter()
                .find(|port| tree.property(**port, &format!("dual-lvds-{pixels}-pixels")).is_some())
        };
        let is_dual = port_for("odd").or(port_for("even")).is_some();
        let is_lvds_binding =
            self.strings(panel, "compatible").iter().any(|name| name == "panel-lvds");
        // Without ports a tree may be a fragment, and a clock that one link cannot carry speaks for two.
        let is_single =
            is_lvds_binding && !ports.is_empty() && super::assumed_links(&description.mode).0 == 1;
        Ok(Description {
            mapping: self.mapping(panel)?,
            is_dual: (is_dual || is_single).then_some(is_dual),
            is_mirrored: tree.property(panel, "data-mirror").is_some(),
            are_links_swapped: port_for("even").is_some_and(|port| tree.name(*port) == "port@0"),
            pixel_clock_hz: (least_hz < most_hz).then_some([least_hz, most_hz]),
            h_blanking_clocks,
            v_blanking_lines,
            ..description
        })
    }
}

//! Searching a folder of descriptions, and looking a model up in it.

use std::fs;
use std::sync::Mutex;

use paneldrive_spec::{Match, Panel, PdfReader, ReadOptions, Search};
use tempfile::TempDir;

use crate::formats::driver;
use crate::writers::*;

fn named_edid(mode: Figures, model: &str) -> Vec<u8> {
    let text = format!("{:13}", format!("{model}\n"));
    patched(edid(mode), 108, &[&[0, 0, 0, 0xfe, 0], text.as_bytes()].concat())
}

/// Every notation of one panel, a second version with another mode, and a driver.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    fs::create_dir(folder.path().join("deep")).unwrap();
    let texts = dumps(&named_edid(WSVGA, "Q101AB01 V3"));
    for number in [0, 8, 12, 13, 16, 22, 29, 30] {
        write(&format!("deep/{number}"), texts[number].as_bytes());
    }
    write("wide", &texts[18].encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    write("binary", &named_edid(FULL_HD, "Q101AB01 V5"));
    write("driver.c", driver(9).as_bytes());
    write("notes.txt", b"Q101AB01 V3 is in the drawer");
    write("huge", &vec![b'x'; 2 << 20]);
    folder
}

#[test]
fn equal_modes_are_grouped_and_the_best_match_comes_first() {
    let folder = folder();
    let found = |text: &str| {
        let matches = Search::run(text, folder.path(), &|_, _| {}).unwrap().matches;
        Vec::from_iter(
            matches
                .iter()
                .map(|found| (found.name.to_string(), found.count, found.pick.map(usize::from))),
        )
    };
    let (v3, v5) = (("Q101AB01 V3".to_owned(), 9, None), ("Q101AB01 V5".to_owned(), 1, None));
    assert_eq!(found("q101ab01 v.3"), std::slice::from_ref(&v3));
    assert_eq!(found("Q101AB01-V5 rev 2"), std::slice::from_ref(&v5));
    assert_eq!(found("ABC 1234"), [v3, v5]);
    assert_eq!(found("acme,model7x"), [("acme,model7x".to_owned(), 1, Some(8))]);
    assert_eq!(found("nothing"), []);
}

#[cfg(unix)]
#[test]
fn what_cannot_be_searched_is_skipped_and_counted() {
    let folder = folder();
    for (target, link) in [("..", "deep/up"), (".", "here"), ("self", "self"), ("gone", "broken")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    let skipped = Search::run("q101", folder.path(), &|_, _| {}).unwrap().skipped;
    assert_eq!(
        [skipped.foreign, skipped.huge, skipped.link_loops, skipped.unreadable],
        [1, 1, 3, 1]
    );
}

#[test]
fn a_model_or_a_compatible_is_looked_up_and_never_guessed() {
    let folder = folder();
    let mut options = ReadOptions::default();
    options.lookup_folder = Some(folder.path().to_owned());
    let panel = Panel::open("Q101AB01 V.5", &options).unwrap();
    assert!(figures(&panel) == FULL_HD && panel.warnings()[0].raw().contains("binary"));
    let error = Panel::open("Q101AB01", &options).unwrap_err().to_string();
    assert!(
        error.contains("1: Q101AB01 V3, 1024x600") && error.contains("2: Q101AB01 V5"),
        "{error}"
    );
    assert!(Panel::open("101AB", &options).is_err());

    let tree = folder.path().join("board.dts");
    fs::write(
        &tree,
        "/ { compatible = \"acme,board\"; panel { compatible = \"acme,model7x\"; }; };",
    )
    .unwrap();
    assert_eq!(Panel::open(&tree, &options).unwrap().own_mode().size_px(), (1007, 700));
    for name in [tree.as_os_str(), "Q101AB01".as_ref()] {
        let error = Panel::find(name).unwrap_err().to_string();
        assert!(
            ["linuxhw/EDID", "PANELDRIVE_PANELS", "detect"]
                .iter()
                .all(|words| error.contains(words)),
            "{error}"
        );
    }
}

#[test]
fn a_file_is_searched_by_the_timing_that_it_is_read_by() {
    let folder = tempfile::tempdir().unwrap();
    let dump = hex::encode(named_edid(FULL_HD, "Q101AB01 V5"));
    let text = format!("{}/* {dump} */", device_tree(WSVGA, ""));
    fs::write(folder.path().join("board.dts"), &text).unwrap();
    assert_eq!(figures(&crate::read(&text)), WSVGA);
    let count = |text| Search::run(text, folder.path(), &|_, _| {}).unwrap().matches.len();
    assert_eq!([count("acme,p1"), count("Q101AB01")], [1, 0]);
}

fn folder_of<'a>(files: impl IntoIterator<Item = (&'a str, Vec<u8>)>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

fn matches(text: &str, folder: &TempDir) -> Vec<Match> {
    Search::run(text, folder.path(), &|_, _| {}).unwrap().matches
}

fn names(text: &str, folder: &TempDir) -> String {
    Vec::from_iter(matches(text, folder).iter().map(|found| found.name.raw())).join(" ")
}

#[test]
fn names_rank_by_their_fit_and_six_characters_make_a_model() {
    let files =
        [("0qrs567", "OTHER"), ("a", "XQRS567"), ("b", "QRS567X"), ("c", "QRS567"), ("d", "RS567")];
    let folder = folder_of((20..).zip(files).map(|(porch, (file, model))| {
        (file, named_edid([51_200_000, 1024, 160, 20, 140, 600, 12, 3, porch], model))
    }));
    assert_eq!(names("qrs567", &folder), "QRS567 QRS567X XQRS567 OTHER");
    assert_eq!(names("qrs56", &folder), "XQRS567 QRS567X QRS567 OTHER");
    assert_eq!(names("qrs567z", &folder), "QRS567");
}

#[test]
fn a_spare_timing_is_listed_only_if_its_name_fits_better() {
    let image = [named_edid(WSVGA, "QRS567X"), named_edid(FULL_HD, "QRS567")].concat();
    let folder = folder_of([("image", image)]);
    assert_eq!(["qrs567", "qrs5"].map(|text| names(text, &folder)), ["QRS567 QRS567X", "QRS567X"]);
}

#[test]
fn a_match_gives_its_link_and_each_other_name_once() {
    let toml = |name| Panel::find(name).unwrap().toml().as_bytes().to_vec();
    let versions = [("a", "QRS V1"), ("b", "QRS V2"), ("c", "QRS V2"), ("d", "QRS V1")];
    let versions = versions.map(|(file, model)| (file, named_edid(FULL_HD, model)));
    let others =
        [("e", toml("b133han04")), ("f", toml("b133ew01")), ("g", named_edid(WSVGA, "TUV"))];
    let folder = folder_of(versions.into_iter().chain(others));
    assert_eq!(
        ["qrs", "tuv", "b133han04", "b133ew01"].map(|text| matches(text, &folder).remove(0).link),
        [
            "LVDS, jeida-18, two links",
            "LVDS, jeida-18, one link",
            "eDP",
            "LVDS, jeida-18, one link"
        ]
    );
    let group = matches("qrs", &folder).remove(0);
    assert_eq!(
        (group.count, Vec::from_iter(group.other_names.iter().map(|name| name.raw()))),
        (4, vec!["QRS V2"])
    );
}

#[test]
fn a_pick_counts_the_answers_of_a_look_up_from_one() {
    let folder =
        folder_of([("a", named_edid(WSVGA, "QRS567 V1")), ("b", named_edid(FULL_HD, "QRS567 V2"))]);
    let picked = |number: usize| {
        let mut options = ReadOptions::default();
        (options.lookup_folder, options.pick) =
            (Some(folder.path().into()), number.try_into().ok());
        options.pick_name = Some("ignored in the file that is found".into());
        Panel::open("QRS567", &options).ok().map(|panel| figures(&panel))
    };
    assert_eq!([1, 2, 3].map(picked), [Some(WSVGA), Some(FULL_HD), None]);
}

#[test]
fn each_skipped_file_is_counted_under_its_reason() {
    let text = |rest| format!("Modeline \"qrs567\" {} {rest}", modeline(WSVGA)).into_bytes();
    let folder = folder_of([
        ("largest", vec![b'x'; 1 << 20]),
        ("huge", vec![b'x'; (1 << 20) + 1]),
        ("prose", b"qrs567 is on the porch".to_vec()),
        ("unrelated", b"something else is on the porch".to_vec()),
        ("qrs567-interlaced", text("Interlace")),
        ("qrs567.pdf", text("")),
        ("qrs567-scan.pdf", b"%PDF-".to_vec()),
        ("other.pdf", text("")),
    ]);
    let counts = |reader| {
        let Search { matches, skipped, .. } =
            Search::run_with_pdfs("qrs567", folder.path(), reader, &|_, _| {}).unwrap();
        [matches.len(), skipped.huge, skipped.foreign, skipped.unreadable]
    };
    assert_eq!(
        [None, Some(PdfReader(|_| Ok(Vec::new())))].map(counts),
        [[0, 1, 5, 1], [1, 1, 3, 2]]
    );
}

#[cfg(unix)]
#[test]
fn links_that_leave_the_folder_are_followed_and_special_files_are_not_opened() {
    let (folder, outside) = (folder_of([]), folder_of([("edid", named_edid(WSVGA, "QRS567"))]));
    let socket = folder.path().join("socket");
    std::os::unix::net::UnixListener::bind(&socket).unwrap();
    for (target, link) in
        [(outside.path(), "a"), (&outside.path().join("edid"), "b"), (&socket, "c")]
    {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    let Search { matches, files, skipped, .. } =
        Search::run("qrs567", folder.path(), &|_, _| {}).unwrap();
    assert_eq!([matches[0].count, files, skipped.foreign, skipped.link_loops], [2, 2, 2, 0]);
}

#[test]
fn progress_counts_up_to_the_number_of_files() {
    let names = Vec::from_iter((0..130).map(|number| number.to_string()));
    let folder = folder_of(names.iter().map(|name| (name.as_str(), Vec::new())));
    let calls = Mutex::new(Vec::new());
    Search::run("a", folder.path(), &|done, all| calls.lock().unwrap().push((done, all))).unwrap();
    let mut calls = calls.into_inner().unwrap();
    calls.sort_unstable();
    assert_eq!(calls, [(128, 130), (130, 130)]);
}

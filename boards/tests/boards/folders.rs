//! An output folder replaces its own files and keeps everyone else's.

use std::fs;
use std::path::Path;

use paneldrive_boards::{Board, FolderError, OutputFolder};
use paneldrive_spec::Panel;

fn contents(folder: &Path) -> Vec<(String, String)> {
    let read = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())
    };
    let mut files: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .flatten()
        .map(read)
        .filter(|(name, _)| name != "paneldrive.json")
        .collect();
    files.sort();
    files
}

fn named(files: &[(&str, &str)]) -> Vec<(String, String)> {
    files.iter().map(|(name, text)| ((*name).to_owned(), (*text).to_owned())).collect()
}

#[test]
fn its_own_files_are_replaced_and_removed() {
    let root = tempfile::tempdir().unwrap();
    let path = root.path().join("new/deep");
    OutputFolder::open(&path).unwrap().remove_own("top.bin").unwrap();
    assert!(!path.exists());
    for text in ["first", "second"] {
        let mut folder = OutputFolder::open(&path).unwrap();
        folder.write("top.v", text.as_bytes()).unwrap();
        folder.write("top.bin", text.as_bytes()).unwrap();
    }
    OutputFolder::open(&path).unwrap().clear("top.bin").unwrap();
    assert_eq!(contents(&path), named(&[("top.v", "second")]));
}

#[test]
fn a_users_files_and_edits_are_kept() {
    let root = tempfile::tempdir().unwrap();
    let path = root.path();
    for name in ["top.v", "top.v.kept-1", "top.bin", "notes.txt", "paneldrive.json"] {
        fs::write(path.join(name), format!("my {name}")).unwrap();
    }
    let mut folder = OutputFolder::open(path).unwrap();
    folder.remove_own("notes.txt").unwrap();
    folder.write("top.v", b"ours").unwrap();
    folder.clear("top.bin").unwrap();
    assert_eq!(folder.kept().len(), 3);
    fs::write(path.join("top.v"), "ours, edited").unwrap();
    OutputFolder::open(path).unwrap().write("top.v", b"ours again").unwrap();
    let expected = [
        ("notes.txt", "my notes.txt"),
        ("paneldrive.json.kept-1", "my paneldrive.json"),
        ("top.bin.kept-1", "my top.bin"),
        ("top.v", "ours again"),
        ("top.v.kept-1", "my top.v.kept-1"),
        ("top.v.kept-2", "my top.v"),
        ("top.v.kept-3", "ours, edited"),
    ];
    assert_eq!(contents(path), named(&expected));
}

#[test]
fn a_format_1_folder_opens_and_a_later_one_is_left_alone() {
    let root = tempfile::tempdir().unwrap();
    let manifest = r#"{
        "format": 1,
        "bitstream": { "board": "alchitry-cu", "panel_toml": "format = 1", "source": "bars" },
        "files": { "top.bin": "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" }
    }"#;
    fs::write(root.path().join("top.bin"), "abc").unwrap();
    fs::write(
        root.path().join("paneldrive.json"),
        manifest.replace("\"format\": 1", "\"format\": 2"),
    )
    .unwrap();
    assert!(matches!(OutputFolder::open(root.path()), Err(FolderError::TooNew { format: 2, .. })));
    fs::write(root.path().join("paneldrive.json"), manifest).unwrap();
    OutputFolder::open(root.path()).unwrap().clear("top.bin").unwrap();
    assert_eq!(contents(root.path()), []);
}

#[test]
fn a_folder_that_was_missing_is_locked_at_its_first_write() {
    let root = tempfile::tempdir().unwrap();
    let path = root.path().join("new");
    let [mut first, mut second] = [0, 1].map(|_| OutputFolder::open_locked(&path).unwrap());
    first.write("top.v", b"first").unwrap();
    assert!(matches!(OutputFolder::open_locked(&path), Err(FolderError::Busy { .. })));
    drop(first);
    assert!(matches!(second.write("top.v", b"second"), Err(FolderError::Busy { .. })));
    assert_eq!(fs::read(path.join("top.v")).unwrap(), b"first");
}

#[test]
fn the_target_is_recorded_until_its_bitstream_is_removed() {
    let root = tempfile::tempdir().unwrap();
    let mut folder = OutputFolder::open(root.path()).unwrap();
    let text = Board::all()[0].toml().replace("Cu V1", "Cu V9");
    for board in [Board::all()[0], Board::from_toml(&text, "").unwrap()] {
        folder.write_probe(b"bits", &board).unwrap();
        folder.write("top.v", b"").unwrap();
        folder.remove_own("top.v").unwrap();
        let target = folder.target().unwrap();
        assert_eq!(target.board_toml.is_some(), board != Board::all()[0]);
        assert_eq!(target.open_board().unwrap(), board);
        assert!(target.is_probe() && !target.is_wire_check() && folder.has_own_bitstream());
    }
    folder.write("top.json", b"").unwrap();
    fs::write(root.path().join("top.fs"), "mine").unwrap();
    folder.clear_bitstreams().unwrap();
    assert!(folder.target().is_none() && !folder.has_own_bitstream());
    assert_eq!(contents(root.path()), named(&[("top.fs.kept-1", "mine")]));
}

#[test]
fn only_a_gowins_own_first_revision_with_pairs_is_outdated() {
    for (board, source, revision, bytes, is_outdated) in [
        ("tang-nano-9k", "bars", 0, "built", true),
        ("tang-nano-9k", "bars", 1, "built", false),
        ("tang-nano-9k", "probe", 0, "built", false),
        ("tang-nano-9k", "bars", 0, "replaced", false),
        ("alchitry-cu", "bars", 0, "built", false),
    ] {
        let root = tempfile::tempdir().unwrap();
        let open = || OutputFolder::open(root.path()).unwrap();
        let (board, panel) = (Board::find(board).unwrap(), Panel::find("b133xw04").unwrap());
        fs::write(open().write_bitstream(b"built", &board, &panel, source).unwrap(), bytes)
            .unwrap();
        let manifest = root.path().join("paneldrive.json");
        let text = fs::read_to_string(&manifest).unwrap();
        fs::write(manifest, text.replace("\"revision\": 1", &format!("\"revision\": {revision}")))
            .unwrap();
        assert_eq!(
            open().refuse_outdated_build().is_err(),
            is_outdated,
            "{source} {revision} {bytes}"
        );
    }
}

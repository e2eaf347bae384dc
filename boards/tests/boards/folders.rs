//! An output folder replaces its own files and keeps everyone else's.

use std::fs;
use std::path::Path;

use paneldrive_boards::{FolderError, OutputFolder};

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

//! Reading a file that the user names.

use std::io::Read;
use std::path::Path;

use crate::Error;

/// Reads the file, or returns an error if it is over `most_bytes` long.
pub fn read(path: &Path, most_bytes: u64) -> Result<Vec<u8>, Error> {
    let refuse =
        |cause: String| Error::bad_input(format!("cannot read {}: {cause}", path.display()));
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes))
        .map_err(|cause| refuse(format!("{cause}\n  check the path")))?;
    if bytes.len() as u64 > most_bytes {
        return Err(refuse(format!("it is over {} MiB\n  give a smaller file", most_bytes >> 20)));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_may_be_as_long_as_the_limit_and_no_longer() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(2 << 20).unwrap();
        assert_eq!(read(file.path(), 2 << 20).unwrap().len(), 2 << 20);
        file.as_file().set_len((2 << 20) + 1).unwrap();
        let error = read(file.path(), 2 << 20).err().unwrap();
        assert!(format!("{error:?}").contains("it is over 2 MiB"));
    }
}

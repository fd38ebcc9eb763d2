//! Tells from a dump's headers whether it is whole, and from this system. ClrMD would read a cut-off one in silence.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use crate::command::console::grouped;
use crate::command::error::{Error, Result};
use crate::command::paths;
use crate::model::{Os, Runtime};

pub fn admit(path: &Path) -> Result<()> {
    let fail = |problem: &dyn std::fmt::Display| Error::in_file(path, problem);
    let metadata = std::fs::metadata(path).map_err(|error| paths::unreadable(path, &error))?;
    if !metadata.is_file() {
        return Err(fail(&"this is not a file").with_help("give a dump, or a running process with --pid"));
    }
    let mut headers = Headers(BufReader::new(File::open(path).map_err(|error| paths::unreadable(path, &error))?));
    let Some(format) = Format::of(&mut headers) else {
        let cause = if metadata.len() == 0 { "the file is empty" } else { "this is not a dump" };
        return Err(fail(&cause).with_help("dotnet-dump collect takes one, and so does the runtime's createdump"));
    };
    if format != Format::of_host() {
        return Err(fail(&format!("it is from another platform, {}", format.system()))
            .with_help(format!("the runtime's debugging library needs {} too: inspect it there", format.system())));
    }
    match format.length(&mut headers) {
        Ok(length) if length <= metadata.len() => Ok(()),
        Ok(length) => {
            Err(fail(&format!("the dump is cut off: it has {} of {} bytes", grouped(metadata.len()), grouped(length))))
        }
        Err(error) if matches!(error.kind(), ErrorKind::UnexpectedEof | ErrorKind::InvalidInput) => {
            Err(fail(&"the dump is cut off, within its headers"))
        }
        Err(error) => Err(fail(&error)),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Elf,
    MachO,
    Minidump,
}

impl Format {
    fn of(file: &mut Headers) -> Option<Self> {
        const CORE_FILE: u64 = 4;
        // A file that ends before it says what kind it is has been cut off.
        let mut is_core = |at: u64| file.number(at, 2).map_or(true, |kind| kind == CORE_FILE);
        let (is_elf_core, is_mach_core) = (is_core(16), is_core(12));
        match &file.number(0, 4).ok()?.to_le_bytes()[..4] {
            b"\x7fELF" if is_elf_core => Some(Self::Elf),
            b"\xcf\xfa\xed\xfe" if is_mach_core => Some(Self::MachO),
            b"MDMP" => Some(Self::Minidump),
            _ => None,
        }
    }

    fn of_host() -> Self {
        match Runtime::host(Runtime::NEWEST).os {
            Os::Windows => Self::Minidump,
            Os::Mac => Self::MachO,
            _ => Self::Elf,
        }
    }

    fn system(self) -> &'static str {
        match self {
            Self::Elf => "Linux",
            Self::MachO => "macOS",
            Self::Minidump => "Windows",
        }
    }

    /// How long the file should be.
    fn length(self, file: &mut Headers) -> io::Result<u64> {
        match self {
            Self::Elf => file.end_of_elf_segments(),
            Self::MachO => file.end_of_mach_segments(),
            Self::Minidump => file.end_of_minidump_streams(),
        }
    }
}

struct Headers(BufReader<File>);

impl Headers {
    fn number(&mut self, at: u64, size: usize) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.0.seek(SeekFrom::Start(at))?;
        self.0.read_exact(&mut bytes[..size])?;
        Ok(u64::from_le_bytes(bytes))
    }

    /// The end of a stretch of the file, from the places of its start and its size.
    fn end(&mut self, start_at: u64, size_at: u64, size: usize) -> io::Result<u64> {
        Ok(self.number(start_at, size)?.saturating_add(self.number(size_at, size)?))
    }

    fn end_of_elf_segments(&mut self) -> io::Result<u64> {
        const SIXTY_FOUR_BITS: u64 = 2;
        // The inspector tells that any other is from another platform.
        if self.number(4, 1)? != SIXTY_FOUR_BITS {
            return Ok(0);
        }
        let (table, entry_size, count) = (self.number(32, 8)?, self.number(54, 2)?, self.number(56, 2)?);
        let mut end = 0;
        for entry in (0..count).map(|index| table.saturating_add(index * entry_size).min(i64::MAX as u64)) {
            end = end.max(self.end(entry + 8, entry + 32, 8)?);
        }
        Ok(end)
    }

    fn end_of_mach_segments(&mut self) -> io::Result<u64> {
        const SEGMENT: u64 = 0x19;
        let (mut command, mut end) = (32, 0);
        for _ in 0..self.number(16, 4)? {
            if self.number(command, 4)? == SEGMENT {
                end = end.max(self.end(command + 40, command + 48, 8)?);
            }
            command += self.number(command + 4, 4)?.max(8);
        }
        Ok(end)
    }

    fn end_of_minidump_streams(&mut self) -> io::Result<u64> {
        const FULL_MEMORY: u64 = 9;
        let (count, directory, mut end) = (self.number(8, 4)?, self.number(12, 4)?, 0);
        for entry in (0..count).map(|index| directory + index * 12) {
            end = end.max(self.end(entry + 8, entry + 4, 4)?);
            if self.number(entry, 4)? == FULL_MEMORY {
                // The ranges' bytes follow each other from one start.
                let list = self.number(entry + 8, 4)?;
                let mut memory_end = self.number(list + 8, 8)?;
                for range in 0..self.number(list, 8)? {
                    memory_end = memory_end.saturating_add(self.number(list + 16 + range * 16 + 8, 8)?);
                }
                end = end.max(memory_end);
            }
        }
        Ok(end)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// The format of a file of these 32-bit words, and the length that its headers ask for.
    fn length_of(words: &[u32]) -> (&'static str, u64) {
        let mut file = tempfile::tempfile().unwrap();
        words.iter().for_each(|word| file.write_all(&word.to_le_bytes()).unwrap());
        let mut headers = Headers(BufReader::new(file));
        let format = Format::of(&mut headers).unwrap();
        (format.system(), format.length(&mut headers).unwrap())
    }

    #[test]
    fn a_minidump_ends_with_its_last_range_of_memory() {
        let (header, directory) = ([u32::from_le_bytes(*b"MDMP"), 0, 1, 16], [9, 48, 28]);
        let ranges = [2, 0, 1000, 0, 0x7000, 0, 4096, 0, 0x9000, 0, 8192, 0];
        assert_eq!(length_of(&[&header[..], &directory, &ranges].concat()), ("Windows", 1000 + 4096 + 8192));
    }

    #[test]
    fn a_mach_o_core_ends_with_its_last_segment() {
        let (header, thread) = ([0xfeed_facf, 0, 0, 4, 2, 0, 0, 0], [4, 16, 0, 0]);
        let segment = [0x19, 72, 0, 0, 0, 0, 0x7000, 0, 8192, 0, 16_384, 0, 4096, 0, 0, 0, 0, 0];
        assert_eq!(length_of(&[&header[..], &thread, &segment].concat()), ("macOS", 16_384 + 4096));
    }
}

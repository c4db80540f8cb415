//! Lets many threads read at once from a file that Python has open.

use pyo3::prelude::*;

use crate::io::parse::Stored;

/// The part of an open file that is yet to be read.
pub(super) struct FileRest {
    file: system::SharedFile,
    start: u64,
    size: u64,
}

impl FileRest {
    /// `None` if the `TextFile` must convert what it reads, or the system will not share it.
    pub(super) fn of(text: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let rest = text.call_method0("stored_rest")?;
        if rest.is_none() {
            return Ok(None);
        }
        let start = rest.getattr("start")?.extract()?;
        let size = rest.getattr("size")?.extract()?;
        let file = system::SharedFile::of(&rest.getattr("descriptor")?)?;
        Ok(file.map(|file| Self { file, start, size }))
    }
}

impl Stored for FileRest {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> bool {
        self.file.read_exact_at(buffer, self.start + offset).is_ok()
    }
}

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::io;
    use std::os::fd::BorrowedFd;
    use std::os::unix::fs::FileExt;

    use pyo3::prelude::*;

    pub(super) struct SharedFile(File);

    impl SharedFile {
        pub(super) fn of(descriptor: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
            let number = descriptor.extract()?;
            // SAFETY: the number is that of the file which the `TextFile` keeps open meanwhile.
            let borrowed = unsafe { BorrowedFd::borrow_raw(number) };
            Ok(borrowed.try_clone_to_owned().ok().map(|own| Self(own.into())))
        }

        pub(super) fn read_exact_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
            self.0.read_exact_at(buffer, offset)
        }
    }
}

/// Threads that share a handle, or copies of one, take turns at it and move each other's position.
/// So each reader opens the file again: by handle, as the name may be another file's by now.
#[cfg(windows)]
mod system {
    use std::fs::File;
    use std::io::{self, Read, Seek, SeekFrom};
    use std::os::windows::io::{AsRawHandle, HandleOrInvalid, OwnedHandle, RawHandle};

    use crossbeam_channel::{Receiver, Sender, unbounded};
    use pyo3::prelude::*;

    const GENERIC_READ: u32 = 0x8000_0000;
    const SHARE_READ_WRITE_DELETE: u32 = 7;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn ReOpenFile(file: RawHandle, access: u32, sharing: u32, flags: u32) -> HandleOrInvalid;
    }

    fn reopen(handle: RawHandle) -> io::Result<File> {
        // SAFETY: the system checks the handle, and gives either a new one or the invalid one.
        let new = unsafe { ReOpenFile(handle, GENERIC_READ, SHARE_READ_WRITE_DELETE, 0) };
        OwnedHandle::try_from(new).map(File::from).map_err(|_| io::Error::last_os_error())
    }

    pub(super) struct SharedFile {
        original: File,
        /// Handles that no thread is using. There are never more than have read at once.
        idle: Receiver<File>,
        give_back: Sender<File>,
    }

    impl SharedFile {
        pub(super) fn of(descriptor: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
            let runtime = descriptor.py().import("msvcrt")?;
            let handle: usize = runtime.call_method1("get_osfhandle", (descriptor,))?.extract()?;
            let (give_back, idle) = unbounded();
            Ok(reopen(handle as RawHandle).ok().map(|original| Self { original, idle, give_back }))
        }

        pub(super) fn read_exact_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
            let mut file =
                self.idle.try_recv().or_else(|_| reopen(self.original.as_raw_handle()))?;
            file.seek(SeekFrom::Start(offset))?;
            file.read_exact(buffer)?;
            self.give_back.send(file).map_err(io::Error::other)
        }
    }
}

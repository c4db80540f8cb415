//! Allocation that fails with an error instead of aborting, and hints to the memory system.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};

use crate::{Error, Result};

/// A zeroed vector. Large ones are untouched, so whoever fills them also pays their page faults.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    let mut items =
        bytemuck::allocation::try_zeroed_vec(len).map_err(|()| out_of_memory::<T>(len))?;
    advise(&mut items, Advice::HugePages);
    Ok(items)
}

/// Zeroed items that start on a cache line, so that a vector's worth never lies across two.
pub(crate) struct Lined<T> {
    words: Vec<u64>,
    len: usize,
    items: PhantomData<T>,
}

impl<T: Pod> Lined<T> {
    const LINE: usize = 64;

    pub fn zeroed(len: usize) -> Result<Self> {
        let words = zeroed(len.saturating_mul(size_of::<T>()).saturating_add(Self::LINE) / 8)?;
        Ok(Self { words, len, items: PhantomData })
    }

    #[inline(always)]
    pub fn items(&mut self) -> &mut [T] {
        let skipped = self.words.as_ptr().addr().wrapping_neg() % Self::LINE / 8;
        bytemuck::cast_slice_mut(&mut self.words[skipped..][..self.len * size_of::<T>() / 8])
    }
}

pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity).map_err(|_| out_of_memory::<T>(capacity))?;
    Ok(items)
}

/// An empty vector whose pages are mapped in one go, which costs less than a fault for each.
pub(crate) fn about_to_fill<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = with_capacity(capacity)?;
    advise(items.spare_capacity_mut(), Advice::Populate);
    Ok(items)
}

pub(crate) fn collect<T>(source: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut items = with_capacity(source.len())?;
    items.extend(source);
    Ok(items)
}

pub(crate) fn out_of_memory<T>(len: usize) -> Error {
    Error::OutOfMemory(len.saturating_mul(size_of::<T>()))
}

/// Fallible growth, for vectors whose size depends on the input.
pub(crate) trait Grow<T> {
    fn make_room(&mut self, additional: usize) -> Result<()>;
    fn try_push(&mut self, item: T) -> Result<()>;
    fn try_extend(&mut self, items: &[T]) -> Result<()>
    where
        T: Copy;
    /// With no branch on `wanted`, for conditions that do not predict.
    fn push_if(&mut self, wanted: bool, item: T) -> Result<()>
    where
        T: Copy;
}

impl<T> Grow<T> for Vec<T> {
    #[inline]
    fn make_room(&mut self, additional: usize) -> Result<()> {
        self.try_reserve(additional)
            .map_err(|_| out_of_memory::<T>(self.len().saturating_add(additional)))
    }

    #[inline(always)]
    fn try_push(&mut self, item: T) -> Result<()> {
        if self.len() == self.capacity() {
            self.make_room(1)?;
        }
        self.push(item);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, items: &[T]) -> Result<()>
    where
        T: Copy,
    {
        self.make_room(items.len())?;
        self.extend_from_slice(items);
        Ok(())
    }

    #[inline(always)]
    fn push_if(&mut self, wanted: bool, item: T) -> Result<()>
    where
        T: Copy,
    {
        let len = self.len() + usize::from(wanted);
        self.try_push(item)?;
        self.truncate(len);
        Ok(())
    }
}

/// Shortens a vector to `len`, and gives the pages past that back at once, as the allocator might
/// not.
pub(crate) fn release<T: Pod>(items: &mut Vec<T>, len: usize) {
    advise(&mut items[len..], Advice::Discard);
    items.truncate(len);
}

enum Advice {
    /// They spare most page faults and TLB misses, which dominate random access to big arrays.
    HugePages,
    /// The items may read as zero afterwards.
    Discard,
    /// Kernels before 5.14 ignore it.
    Populate,
}

#[cfg(target_os = "linux")]
fn advise<T: Zeroable>(items: &mut [T], advice: Advice) {
    // SAFETY: this only reads a constant of the system.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let (unit, advice) = match advice {
        Advice::HugePages => (2 << 20, libc::MADV_HUGEPAGE),
        Advice::Discard => (page, libc::MADV_DONTNEED),
        Advice::Populate => (page, libc::MADV_POPULATE_WRITE),
    };
    let bytes = size_of_val(items);
    let start = items.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(unit);
    let length = bytes.saturating_sub(skipped) / unit * unit;
    if length > 0 {
        // SAFETY: the range lies inside `items`, and is at worst zeroed, which suits their type.
        unsafe { libc::madvise(start.add(skipped).cast(), length, advice) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise<T>(_: &mut [T], _: Advice) {}

/// Starts loading `items[index]` into the cache. Any index is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    if size_of::<T>() != 0 {
        prefetch_address(items.as_ptr().wrapping_add(index));
    }
}

/// Any address is harmless.
#[inline(always)]
pub(crate) fn prefetch_address<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults and changes no register.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}

/// Starts taking `item` from other cores' caches, so that the atomic writes of a batch do not wait
/// for their lines one after another.
#[inline(always)]
pub(crate) fn prefetch_for_write<T>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and x86-64 processors without this one ignore it.
    unsafe {
        std::arch::asm!("prefetchw [{}]", in(reg) item, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(target_arch = "x86_64"))]
    prefetch(std::slice::from_ref(item), 0);
}

/// An atomic word seen as a `u64`, with relaxed ordering throughout.
pub(crate) trait Word: Sync + Sized + 'static {
    type Plain: Pod + Send + Sync + Into<u64>;

    /// Lends plain words to several threads.
    fn share(words: &mut [Self::Plain]) -> &[Self];
    fn plain(value: u64) -> Self::Plain;
    fn get(&self) -> u64;
    fn set(&self, value: u64);
    /// Compare-and-swap; on failure, gives what the word holds.
    fn replace(&self, old: u64, new: u64) -> std::result::Result<(), u64>;

    /// A thread that is the `only_writer` spares the atomic instruction.
    fn add(&self, value: u64, only_writer: bool);

    /// Lowers the word to `value`, and gives what it held if that was larger.
    #[inline(always)]
    fn lower(&self, value: u64) -> Option<u64> {
        let mut old = self.get();
        while value < old {
            match self.replace(old, value) {
                Ok(()) => return Some(old),
                Err(now) => old = now,
            }
        }
        None
    }
}

macro_rules! word {
    ($atomic:ty, $plain:ty) => {
        impl Word for $atomic {
            type Plain = $plain;

            fn share(words: &mut [$plain]) -> &[Self] {
                const { assert!(align_of::<$atomic>() == align_of::<$plain>()) };
                // SAFETY: the layouts match, and the exclusive borrow rules out plain access.
                unsafe { &*(std::ptr::from_mut(words) as *const [Self]) }
            }

            #[inline(always)]
            fn plain(value: u64) -> $plain {
                value as $plain
            }

            #[inline(always)]
            fn get(&self) -> u64 {
                self.load(Relaxed).into()
            }

            #[inline(always)]
            fn set(&self, value: u64) {
                self.store(value as $plain, Relaxed);
            }

            #[inline(always)]
            fn add(&self, value: u64, only_writer: bool) {
                match only_writer {
                    true => self.set(self.get().wrapping_add(value)),
                    false => _ = self.fetch_add(value as $plain, Relaxed),
                }
            }

            #[inline(always)]
            fn replace(&self, old: u64, new: u64) -> std::result::Result<(), u64> {
                let swapped = self.compare_exchange(old as $plain, new as $plain, Relaxed, Relaxed);
                swapped.map(drop).map_err(u64::from)
            }
        }
    };
}

word!(AtomicU32, u32);
word!(AtomicU64, u64);

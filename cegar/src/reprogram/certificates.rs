//! The certificates that one thread has found: "whatever holds all of *needs* and none of *breaks* fails".

use super::{
    bits,
    clamps::{Clamp, Clamps},
    subsets::{Path, SetMap},
};
use crate::verifier;

/// The number of a certificate. It changes when idle ones are forgotten.
pub(super) type Certificate = u32;

pub(super) struct Certificates {
    words: usize,
    /// `words` words a certificate.
    breaks: Vec<u64>,
    needs: Vec<Clamp>,
    /// By certificate, and one more: where its needs begin.
    need_starts: Vec<u32>,
    /// By certificate: whether it has ruled something out since the last forgetting.
    used: Vec<bool>,
    by_needs: SetMap,
}

impl Certificates {
    pub fn new(words: usize) -> Self {
        let by_needs = SetMap::default();
        Certificates { words, breaks: Vec::new(), needs: Vec::new(), need_starts: vec![0], used: Vec::new(), by_needs }
    }

    pub fn len(&self) -> usize {
        self.used.len()
    }

    #[inline]
    pub fn breaks(&self, certificate: Certificate) -> &[u64] {
        &self.breaks[certificate as usize * self.words..][..self.words]
    }

    pub fn needs(&self, certificate: Certificate) -> &[Clamp] {
        let index = certificate as usize;
        &self.needs[self.need_starts[index] as usize..self.need_starts[index + 1] as usize]
    }

    #[inline]
    pub fn mark_used(&mut self, certificate: Certificate) {
        self.used[certificate as usize] = true;
    }

    pub fn add(&mut self, failure: &verifier::Certificate, clamps: &Clamps) -> Certificate {
        let start = self.breaks.len();
        self.breaks.resize(start + self.words, 0);
        for clamp in failure.breaks.iter().filter_map(|&node| clamps.of(node)) {
            bits::insert(&mut self.breaks[start..], clamp);
        }
        self.needs.extend(failure.needs.iter().filter_map(|&node| clamps.of(node)));
        self.file()
    }

    pub fn add_copy(&mut self, needs: &[Clamp], breaks: &[u64]) {
        self.breaks.extend_from_slice(breaks);
        self.needs.extend_from_slice(needs);
        self.file();
    }

    /// Completes the certificate whose breaks and needs were just appended.
    fn file(&mut self) -> Certificate {
        let certificate = self.len() as Certificate;
        let start = self.need_starts[certificate as usize] as usize;
        self.needs[start..].sort_unstable();
        self.by_needs.insert(&self.needs[start..], certificate);
        self.need_starts.push(self.needs.len() as u32);
        self.used.push(false);
        certificate
    }

    /// The certificates that need nothing.
    pub fn unconditional(&self) -> impl Iterator<Item = Certificate> + '_ {
        self.by_needs.unconditional()
    }

    /// Whether `test` holds of any certificate that needs `last` and applies to `path` with `last`.
    #[inline]
    pub fn any_with(&self, path: &Path, last: Clamp, mut test: impl FnMut(Certificate) -> bool) -> bool {
        self.by_needs.any_with(path, last, |certificate| {
            let breaks = self.breaks(certificate);
            !path.clamps().iter().any(|&clamp| bits::contains(breaks, clamp)) && test(certificate)
        })
    }

    /// Keeps only certificates that were used since the last time, newest first, up to half of those held.
    pub fn forget_idle(&mut self) {
        let old = std::mem::replace(self, Certificates::new(self.words));
        let used = (0..old.len() as Certificate).rev().filter(|&certificate| old.used[certificate as usize]);
        for certificate in used.take(old.len() / 2).collect::<Vec<_>>().into_iter().rev() {
            self.add_copy(old.needs(certificate), old.breaks(certificate));
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.breaks) + size_of_val(&*self.needs) + 5 * self.len() + self.by_needs.bytes()
    }
}

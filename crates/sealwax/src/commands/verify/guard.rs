//! The replay guard of a run.

use std::path::PathBuf;

use myco_envelope::{ReplayFile, ReplayGuard};
use sealwax_core::Verdict;

use crate::failure::{Failure, Result};

pub(super) enum Guard {
    Memory(ReplayGuard),
    File(Box<ReplayFile>, PathBuf),
}

impl Guard {
    pub(super) fn open(guard: ReplayGuard, path: Option<PathBuf>) -> Result<Self> {
        let Some(path) = path else {
            return Ok(Self::Memory(guard));
        };
        let file = ReplayFile::open(&path, guard).map_err(|it| Failure::bad_state(&path, &it))?;
        Ok(Self::File(Box::new(file), path))
    }

    /// Refuses the replays among `verdicts`. After a failure, none of them may be shown.
    pub(super) fn judge(&mut self, mut verdicts: Vec<&mut Verdict<'_>>) -> Result {
        verdicts.retain(|it| it.replayable().is_some());
        let messages = verdicts.iter().filter_map(|it| it.replayable());
        let answers = match self {
            Self::Memory(guard) => messages.map(|it| guard.admit(it)).collect(),
            Self::File(file, path) => {
                (file.admit_all(messages)).map_err(|it| Failure::bad_state(path, &it))?
            }
        };
        std::iter::zip(verdicts, answers).for_each(|(it, answer)| it.set_arrival(answer));
        Ok(())
    }
}

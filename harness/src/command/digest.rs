//! Short, stable names for any content.

use itertools::Itertools;
use sha2::{Digest, Sha256};

/// It is safe in a file's name.
pub fn digest(content: impl AsRef<[u8]>) -> String {
    format!("{:02x}", Sha256::digest(content)[..4].iter().format(""))
}

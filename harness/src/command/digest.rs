//! Short, stable names for text.

use itertools::Itertools;
use sha2::{Digest, Sha256};

/// It is safe in a file's name.
pub fn digest(text: &str) -> String {
    format!("{:02x}", Sha256::digest(text)[..4].iter().format(""))
}

//! The name by which a case and its record know their method.

use serde::{Deserialize, Deserializer, Serialize};

use super::interned::interned;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct MethodName(&'static str);

impl MethodName {
    pub(crate) const FEAST: Self = Self("feast");
    pub(crate) const FEAST2: Self = Self("feast2");
    pub(crate) const F2P: Self = Self("f2p");
    pub(crate) const F2P_LO: Self = Self("f2p-lo");
    pub(crate) const AUTO: Self = Self("auto");

    pub(crate) fn new(name: &str) -> Self {
        Self(interned(name))
    }

    pub(crate) fn name(self) -> &'static str {
        self.0
    }

    /// Whether it is one of the three that the paper compares.
    pub(crate) fn is_papers(self) -> bool {
        matches!(self, Self::FEAST | Self::FEAST2 | Self::F2P)
    }

    /// Whether it reports through the public trait alone: a study's program or Rust type, or our variant.
    pub(crate) fn is_added(self) -> bool {
        !self.is_papers() && self != Self::AUTO
    }

    /// Its name in tables and figures, unless a study gives it another.
    pub(crate) fn label(self) -> String {
        match self {
            Self::FEAST => "FEAST".into(),
            Self::FEAST2 => "FEAST_{2}".into(),
            Self::F2P => "F_{2}P".into(),
            Self::F2P_LO => "F_{2}P-LO".into(),
            Self::AUTO => "automatic".into(),
            _ => f2p_plot::markup::prose(self.0),
        }
    }
}

impl<'de> Deserialize<'de> for MethodName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(|name| Self::new(&name))
    }
}

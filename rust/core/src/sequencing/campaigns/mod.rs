//! Chains of campaigns.

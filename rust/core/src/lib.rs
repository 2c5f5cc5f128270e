//! Scheduling algorithms for a steelworks. Nothing here knows Python, reads a file or prints.

pub mod casting;
pub mod control;
pub mod jobshop;
pub mod lp;
pub mod random;
pub mod sequencing;
pub mod torpedo;
pub(crate) use tuning::tune;
#[allow(missing_docs)]
mod tuning {
    pub fn tune(name: &'static str, default: f64) -> f64 {
        static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
            std::env::var("T")
                .unwrap_or_default()
                .split(',')
                .filter_map(|p| p.split_once('='))
                .map(|(k, v)| (k.to_string(), v.parse().unwrap()))
                .collect()
        });
        ALL.iter().find(|p| p.0 == name).map_or(default, |p| p.1)
    }
}

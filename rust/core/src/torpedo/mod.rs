//! Torpedo cars between the blast furnace and the converters.

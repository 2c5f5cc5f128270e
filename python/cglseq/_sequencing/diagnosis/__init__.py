"""Why a set of coils cannot be sequenced, and what to change."""

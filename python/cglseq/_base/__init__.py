"""What every solver shares: errors, options, a run, versioned documents and batches of jobs."""

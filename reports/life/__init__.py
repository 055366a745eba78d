"""Life-data results for people and for programs."""

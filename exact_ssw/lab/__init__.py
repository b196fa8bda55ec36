"""Plan an experiment and judge its records."""

"""Many networks or visibilities at once."""

"""Numbers, errors, files, text, work and time. Nothing here knows of networks."""

"""Certificates as files, and the call of the checker."""

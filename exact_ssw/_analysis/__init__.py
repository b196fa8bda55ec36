"""The questions that users ask: chooses methods and builds certificates."""

"""The small files that come beside the history, such as stock and events."""

"""Doing a command's work in blocks of series: here, in local processes, or on a cluster."""

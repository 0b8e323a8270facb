"""Limits, signals, threads, timers and events."""

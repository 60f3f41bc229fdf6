"""Runs roles as supervised jobs in one process, with its log and embedded servers."""

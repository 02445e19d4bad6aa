"""The Problem class and the papers' test problems."""

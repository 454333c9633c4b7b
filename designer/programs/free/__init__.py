"""Tight frames whose low-pass filter is designed too."""

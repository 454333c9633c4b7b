"""The high-pass filters of a low-pass filter that is settled: completed, or fitted in windows."""

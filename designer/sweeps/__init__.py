"""Many searches at once: a plan, its tasks, the processes that run them, and the coordinator that stores them."""

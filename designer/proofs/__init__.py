"""Results, their certificates, and the checker. Nothing here imports a solver."""

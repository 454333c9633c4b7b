"""Which bank is better: measures, experiments, figures and the report."""

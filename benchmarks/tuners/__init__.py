"""The default tuner against irace, SMAC3 and Optuna."""

"""The panels of the five steps, one module a step. assets/steps/ has their scripts."""

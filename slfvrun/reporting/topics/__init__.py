"""The figures of each topic of the analysis that has any. Each module has a list, `FIGURES`."""

"""Types and genealogies, traced back lazily. docs/engine.md says why they are exact."""

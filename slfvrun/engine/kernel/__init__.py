"""The tuned kernel, which both engines run. docs/engine.md says why it is exact."""

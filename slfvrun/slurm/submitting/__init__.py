"""The command `submit`: deciding what to queue or replace, and queueing it."""

"""Flags to one library call, and errors to messages. Commands import what they need late."""

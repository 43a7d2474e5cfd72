"""Shape laws, which are the laws of an event's outline and size. Read `law.py` first."""

"""One module for each topic that config/topics.py lists. `catalogue.py` loads them."""

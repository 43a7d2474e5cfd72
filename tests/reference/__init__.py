"""The literal processes, which draw every event. The engines are tested against them."""

"""What runs inside an array task, on a compute node."""

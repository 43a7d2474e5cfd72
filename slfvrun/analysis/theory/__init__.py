"""What theory predicts, against which the estimates are set."""

"""What a submission leaves on disk. Later releases must go on reading all of it."""

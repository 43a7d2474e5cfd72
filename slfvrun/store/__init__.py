"""Where results lie on disk, the formats of their files, and reading and writing them safely."""

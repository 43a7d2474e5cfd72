"""What has become of the submitted jobs, and the commands `status` and `cancel`."""

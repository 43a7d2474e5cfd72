"""Array jobs. No controller stays behind: the shards and the queue say what is done."""

"""`snapshot`: pictures and animations of one replicate."""

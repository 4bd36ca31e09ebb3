"""What is minimised: the similarity that the data imply, and the loss on it."""

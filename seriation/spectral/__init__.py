"""The Laplacian, its lowest eigenvectors, and the orders that they give."""

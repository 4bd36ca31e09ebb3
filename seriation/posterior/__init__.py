"""One probabilistic model of each item's latent time: the prior from the data, and the evidence of the constraints."""

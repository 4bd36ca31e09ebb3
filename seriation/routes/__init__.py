"""The ways from a checked problem to an order. `dispatch.route_of` says which one a call takes."""

"""Running the stages: their order, their plugins and contracts, components, and warnings about a map."""

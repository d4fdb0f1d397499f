"""For planners: from a town's records to a recommended service, and how far it holds."""

"""Records of trips or of stops, as arrays with every row accounted for."""

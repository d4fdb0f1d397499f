"""The paper's tables and figures, each recomputed with its checks."""

"""What a cell costs with whole buses, tabulated, and where a design finds its entries."""

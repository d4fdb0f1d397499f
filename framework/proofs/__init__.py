"""Problems made of independent blocks that share resources priced by their peak use."""

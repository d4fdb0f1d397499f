"""From a town to a recommended service, and how that changes with its inputs."""

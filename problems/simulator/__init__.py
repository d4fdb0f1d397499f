"""Running a plan with riders who come at random. It uses no formula for waits or for tours."""

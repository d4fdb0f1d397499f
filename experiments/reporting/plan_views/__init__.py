"""A plan as words, tables and figures, for every command that shows one."""

"""What a study found, as words, tables, figures and exports."""

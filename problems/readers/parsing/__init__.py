"""What the readers of spreadsheets and of records share: formats, vocabulary and policy."""

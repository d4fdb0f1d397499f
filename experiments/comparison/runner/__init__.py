"""The one runner under studies, tuning and reliability: its tasks, and where they are stored."""

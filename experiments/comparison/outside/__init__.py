"""Results that a study did not compute: other studies' folders, tables and IOHprofiler's logs."""

"""TAK apps: Cursor on Target, the picture that they are shown, and their connection package."""

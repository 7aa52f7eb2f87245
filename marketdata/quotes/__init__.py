"""Quote files: recognised by content, checked, and put in time order for replay."""

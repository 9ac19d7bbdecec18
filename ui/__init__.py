"""The workbench and the menu. They hold no science: every number comes from the core."""

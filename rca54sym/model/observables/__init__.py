"""What is measured on a time state. Each observable is a function of a process."""

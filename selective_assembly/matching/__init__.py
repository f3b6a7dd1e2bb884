"""Match parts one by one."""

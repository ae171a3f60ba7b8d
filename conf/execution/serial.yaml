# Everything in one process, which suits a debugger or a small memory.
workers: 1

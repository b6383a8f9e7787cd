"""When a plan is asked for, the process that makes it, and what is flown without one."""

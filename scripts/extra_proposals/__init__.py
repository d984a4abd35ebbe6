"""Beyond the paper: step distributions that beat the normal one."""

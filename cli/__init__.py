"""The command line: options, progress, messages and exit statuses. It computes nothing."""

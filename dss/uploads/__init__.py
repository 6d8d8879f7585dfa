"""App: files on their way into a study, read and checked on a worker."""

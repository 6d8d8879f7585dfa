"""Work done on a worker. The job's row in PostgreSQL is the truth; the broker only wakes workers."""

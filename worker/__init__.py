"""Jobs: their records in Redis, the Celery task that runs them, and recovery."""

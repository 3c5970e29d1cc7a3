"""The one loop of every job: ask, run, store, tell. It resumes, retries and notices outages."""

"""The process that holds the log and runs the pipeline, and the jobs that it is given."""

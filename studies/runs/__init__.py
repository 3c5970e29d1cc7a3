"""What the studies share: the open experiment, the target that makes a run, and scores."""

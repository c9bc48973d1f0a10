"""Many runs of one case, on this machine's cores or on a cluster."""

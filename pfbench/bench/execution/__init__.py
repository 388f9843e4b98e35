"""Where cells run: always in a worker process, so that a hang or a crash costs only its cell."""

"""The paper's seven steps, for its six variants."""

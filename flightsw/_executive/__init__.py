"""The executive: `app` takes a tick, `executive` cuts it into stretches, `pilot` flies each, `shaper` limits it."""

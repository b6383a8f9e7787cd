"""One flight app, flown for years: transfer after transfer, under random faults, and watched for trends."""

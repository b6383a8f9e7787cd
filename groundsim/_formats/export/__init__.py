"""A run as CCSDS messages in KVN: 502.0-B-2 for the orbit and 504.0-B-2 for the attitude."""

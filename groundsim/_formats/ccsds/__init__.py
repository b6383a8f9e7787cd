"""CCSDS orbit messages (502.0-B), read as they are really saved."""

"""CCSDS orbit and attitude messages (502.0-B and 504.0-B), read as they are really saved and written strictly."""

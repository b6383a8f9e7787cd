"""The live page of `groundsim fly --watch`."""

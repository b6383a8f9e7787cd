"""Code that runs on the board. It is sent there with each session, and needs only the standard library.

The exception is `rehearsal`, which is part of each release and imports the flight app.
"""

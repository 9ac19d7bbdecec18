"""The kriging solver, and what is built on it."""

"""The Processing algorithms: each declares its parameters, reads, calls the core and writes."""
